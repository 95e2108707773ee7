from etaslab.inference.storage import save_fit
from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.study.regional.sets import fit_set

with job_log(snakemake.log[0]):
    save_fit(fit_set(**arguments(snakemake.params)), snakemake.output[0])
