from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.study.spacetime.background import fit_replicates
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    write_table(fit_replicates(**arguments(snakemake.params)), snakemake.output[0])
