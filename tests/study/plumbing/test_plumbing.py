import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from etaslab.study.paper.experiments import UNUSED_CODE, catalog_sets, fit_batches
from etaslab.study.paper.incompleteness import helmstetter
from etaslab.study.plumbing.conda_environment import write_job_environment
from etaslab.study.plumbing.provenance import record_provenance
from etaslab.study.plumbing.source_digest import source_files
from etaslab.study.synthetic.job_settings import reference_mainshock
from etaslab.tables import write_table


def test_a_job_depends_on_the_source_it_uses_and_no_more():
    def modules(*entries):
        return {f"{file.parent.name}/{file.stem}" for file in source_files(*entries)}

    fitting = modules("etaslab.study.paper.fit_batches", "etaslab.inference.exact")
    assert {"decay/tapered", "exact/transport", "numerics/vector_math"} <= fitting
    assert not {"linearized/iteration", "plots/style"} & fitting
    assert "inference/fitting" not in modules("etaslab.study.paper.catalog_sets")


PAPER_JOBS = """
import json, sys, tempfile
from etaslab.models.detection.thinning import thin
from etaslab.inference.storage import load_fit, save_fit
from etaslab.study.paper.catalog_sets import draw_member
from etaslab.study.synthetic.variants import fit_as_configured, summary_rows

member, helmstetter, variants, mainshock = json.load(sys.stdin)
catalog = thin(draw_member("complete", member, 1)[0], helmstetter)
for variant in variants:
    fit = fit_as_configured(catalog, variant, 1)
    summary_rows(fit, mainshock)
    with tempfile.TemporaryDirectory() as folder:
        save_fit(fit, f"{folder}/fit.nc")
        load_fit(f"{folder}/fit.nc")
print(*(module.__file__ for name, module in sys.modules.items() if name.startswith("etaslab.")))
"""


def test_the_papers_jobs_load_no_file_that_they_are_said_to_do_without(configure):
    config = configure("simulation: {mainshock: {magnitude: 5.5}}")
    remedies = fit_batches(config)["remedies", "exact"]["variants"].values()
    variants = [each | {"method": "mle"} for each in remedies]
    variants += [variants[0] | {"method": method, "ess": 20} for method in ("exact", "linearized")]
    member = catalog_sets(config)["complete"]["complete"]
    job = json.dumps([member, helmstetter(config), variants, reference_mainshock(config)])
    loaded = subprocess.check_output([sys.executable, "-c", PAPER_JOBS], input=job, text=True)
    modules = ["study.paper.fit_batches", "study.paper.catalog_sets", "models.detection.thinning"]
    entries = [f"etaslab.{name}" for name in [*modules, "inference.linearized"]]
    counted = source_files(*entries, unused=UNUSED_CODE)
    assert not [file for file in counted if "regional" in file.parts or "spread" in file.parts]
    uncounted = {Path(file) for file in loaded.split()} - set(counted)
    assert {file.name for file in uncounted} == {"__init__.py"}


def test_the_jobs_conda_environment_has_no_relative_path(tmp_path):
    root = Path(__file__).parents[3]
    written = yaml.safe_load(write_job_environment(root, tmp_path / "jobs.yaml").read_text())
    *locked, own = written["dependencies"][-1]["pip"]
    assert written["channels"] == ["conda-forge"]
    assert locked == (root / "requirements.lock").read_text().splitlines()
    assert re.match(r"-e file:///|etaslab( @ |==)", own)


def test_provenance_keeps_the_runs_that_differed(tmp_path):
    for seed in (1, 2, 2):
        record_provenance(tmp_path, {"seed": seed})
    record = json.loads((tmp_path / "provenance.json").read_text())
    assert [run["config"]["seed"] for run in (record, *record["earlier_runs"])] == [2, 1]
    assert record["packages"]["numpy"] == np.__version__


def test_text_in_a_table_is_not_a_formula(tmp_path):
    write_table(
        pd.DataFrame({"name": ["=1+1", "@x", "plain"], "value": [-1.5, 2, 3]}), tmp_path / "t.csv"
    )
    assert (tmp_path / "t.csv").read_text() == "name,value\n'=1+1,-1.5\n'@x,2.0\nplain,3.0\n"
