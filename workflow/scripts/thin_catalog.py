from pathlib import Path

from etaslab.catalog.read import read_catalog
from etaslab.catalog.write import write_catalog
from etaslab.models.detection.thinning import thin
from etaslab.study.plumbing.jobs import arguments, job_log

with job_log(snakemake.log[0]):
    complete = read_catalog(Path(snakemake.input.complete, "complete.csv"))
    write_catalog(
        thin(complete, **arguments(snakemake.params)), Path(snakemake.output[0], "incomplete.csv")
    )
