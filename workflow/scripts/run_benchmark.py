from importlib import import_module

from etaslab.study.benchmarks.timing import as_table
from etaslab.study.plumbing.jobs import job_log
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    suite = snakemake.wildcards.suite
    measurements = import_module(f"etaslab.study.benchmarks.{suite}").run(snakemake.params.settings)
    write_table(as_table(suite, measurements), snakemake.output[0])
