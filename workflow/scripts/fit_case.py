from etaslab.catalog.read import read_written
from etaslab.inference.storage import save_fit
from etaslab.study.case_studies.fits import fit_case
from etaslab.study.plumbing.jobs import arguments, job_log

with job_log(snakemake.log[0]):
    catalog = read_written(snakemake.input.catalog)
    save_fit(fit_case(catalog, **arguments(snakemake.params)), snakemake.output[0])
