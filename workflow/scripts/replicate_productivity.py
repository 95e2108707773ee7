from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.study.productivity.replicates import replicate_cases
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    errors, curves = replicate_cases(**arguments(snakemake.params))
    write_table(errors, snakemake.output.errors)
    write_table(curves, snakemake.output.curves)
