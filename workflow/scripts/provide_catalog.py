from etaslab.study.case_studies.catalog_files import provide_catalog
from etaslab.study.plumbing.jobs import arguments, job_log

with job_log(snakemake.log[0]):
    provide_catalog(snakemake.output[0], **arguments(snakemake.params))
