from importlib import import_module

from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.study.robustness.trials import run_trials
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    trial = import_module(f"etaslab.study.robustness.{snakemake.wildcards.experiment}").trial
    table = run_trials(trial, chunk=snakemake.wildcards.chunk, **arguments(snakemake.params))
    write_table(table, snakemake.output[0])
