from etaslab.study.paper.catalog_sets import write_simulated
from etaslab.study.plumbing.jobs import arguments, job_log

with job_log(snakemake.log[0]):
    write_simulated(snakemake.output[0], **arguments(snakemake.params))
