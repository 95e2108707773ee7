from etaslab.catalog.read import read_written
from etaslab.study.case_studies.fits import daily_forecasts
from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    catalog = read_written(snakemake.input.catalog)
    write_table(daily_forecasts(catalog, **arguments(snakemake.params)), snakemake.output[0])
