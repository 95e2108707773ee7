from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.study.plumbing.notebooks import run_notebook

with job_log(snakemake.log[0]):
    run_notebook(snakemake.input[0], snakemake.output.notebook, arguments(snakemake.params))
