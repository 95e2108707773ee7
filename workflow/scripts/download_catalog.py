from etaslab.study.case_studies.catalog_files import download
from etaslab.study.plumbing.jobs import job_log

with job_log(snakemake.log[0]):
    download(snakemake.output[0], **snakemake.params.origin)
