import re

import pytest

from etaslab.study.plumbing.template import write_study

pytestmark = pytest.mark.workflow


def test_a_misspelt_key_stops_the_run_before_any_job(snakemake, tmp_path):
    write_study(tmp_path)
    output = snakemake(tmp_path, "--config", "variability={n_catalog: 3}", check=False)
    assert "variability.n_catalog is not a key" in output
    assert "Traceback" not in output
    assert "rule" not in output


def test_a_hundred_thousand_fits_are_planned_as_a_few_hundred_jobs(snakemake, tmp_path):
    write_study(tmp_path)
    sizes = "calibration={catalogs: 2500, priors: [paper, weak], catalogs_per_job: 10}"
    days = "cropping={start_days: [0, 50, 100, 150, 151]}"
    output = snakemake(tmp_path, "calibration", "--dry-run", "--config", sizes, days)
    n_jobs = len(re.findall(r"output: results/smoke/calibration/coverage/batches", output))
    assert f"calibration/coverage: 100,000 fits, with 100,000 to make in {n_jobs:,} jobs" in output
    assert 250 <= n_jobs <= 1000


def test_a_stage_that_is_given_twice_is_refused(snakemake, tmp_path):
    write_study(tmp_path)
    design = "experiments:\n  a:\n    simulate: {m_max: 5}\n    simulate: {b: 1.2}"
    (tmp_path / "config/smoke.yaml").write_text(design)
    output = snakemake(tmp_path, "experiments", check=False)
    assert "gives experiments.a.simulate twice" in output
