from etaslab.study.plumbing.jobs import gather, job_log
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    write_table(gather(snakemake.input.tables), snakemake.output[0])
