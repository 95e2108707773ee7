from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.study.regional.next_day import forecast_days
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    days, cells = forecast_days(fit=snakemake.input.fit, **arguments(snakemake.params))
    write_table(days, snakemake.output.days)
    write_table(cells, snakemake.output.cells)
