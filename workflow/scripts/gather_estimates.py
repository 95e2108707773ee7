from pathlib import Path

from etaslab.study.experiments.tables import estimates_table, read_records, write_summaries
from etaslab.study.plumbing.jobs import job_log
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    estimates = estimates_table(snakemake.params.layout, read_records(snakemake.input.batches))
    write_table(estimates, snakemake.output.estimates)
    if snakemake.output.get("summaries"):
        write_summaries(snakemake.params.layout, estimates, Path(snakemake.output.estimates).parent)
