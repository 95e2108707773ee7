from pathlib import Path

from etaslab.study.paper.catalog_sets import write_cropped
from etaslab.study.plumbing.jobs import job_log

with job_log(snakemake.log[0]):
    source = Path(snakemake.input.baseline, "baseline.csv")
    history = snakemake.wildcards.history == "with"
    write_cropped(source, snakemake.output[0], snakemake.params.start_days, history)
