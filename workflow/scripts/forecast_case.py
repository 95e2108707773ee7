from pathlib import Path

from etaslab.analysis.forecast.summary import forecast
from etaslab.catalog.read import read_written
from etaslab.inference.storage import load_fit
from etaslab.plots.report.forecast_folder import write_forecast
from etaslab.study.case_studies.fits import number_tests
from etaslab.study.plumbing.jobs import job_log
from etaslab.study.plumbing.seeds import generator_for
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    seed, catalog = snakemake.params.seed, read_written(snakemake.input.catalog)
    fit = load_fit(snakemake.input.fit, snakemake.params.parts)
    result = forecast(fit, rng=generator_for(seed, "forecast"), **snakemake.params.forecast)
    write_forecast(result, Path(snakemake.output.plot).parent)
    write_table(
        number_tests(result, catalog, snakemake.params.scored_until, seed), snakemake.output.tested
    )
