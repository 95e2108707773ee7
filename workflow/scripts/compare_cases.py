from pathlib import Path

from etaslab.catalog.read import read_written
from etaslab.plots.report.comparison_folder import write_comparison
from etaslab.study.case_studies.fits import compare_cases
from etaslab.study.plumbing.jobs import job_log

with job_log(snakemake.log[0]):
    catalog = read_written(snakemake.input.catalog)
    result = compare_cases(snakemake.input.fits, snakemake.params.cases, catalog)
    print(*result.findings, sep="\n")
    write_comparison(result, Path(snakemake.output[0]).parent)
