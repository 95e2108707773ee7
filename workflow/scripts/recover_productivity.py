from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.study.productivity.recovery import recover_productivity
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    slopes, curves = recover_productivity(snakemake.input.catalogs, **arguments(snakemake.params))
    write_table(slopes, snakemake.output.slopes)
    write_table(curves, snakemake.output.curves)
