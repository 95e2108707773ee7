from pathlib import Path

from etaslab.plots.report.notebook_page import write_notebook_page
from etaslab.study.plumbing.jobs import job_log
from etaslab.study.plumbing.notebooks import run_notebook

with job_log(snakemake.log[0]):
    name, output = snakemake.wildcards.design, snakemake.output
    Path(output.figures).mkdir(exist_ok=True)
    run_notebook(snakemake.input[0], output.notebook, {"name": name})
    write_notebook_page(output.notebook, output.page, f"The experiment {name}")
