from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.study.replication.replicates import repeat_study
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    table = repeat_study(chunk=snakemake.wildcards.chunk, **arguments(snakemake.params))
    write_table(table, snakemake.output[0])
