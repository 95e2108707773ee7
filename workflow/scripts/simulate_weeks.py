from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.study.regional.held_out import simulate_weeks
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    weeks = simulate_weeks(fit=snakemake.input.fit, **arguments(snakemake.params))
    write_table(weeks, snakemake.output[0])
