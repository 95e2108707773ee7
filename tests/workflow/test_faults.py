"""One experiment from catalog to figure, under awkward paths, killed part way and resumed."""

import os
import re
import signal
import subprocess
import time

import numpy as np
import pandas as pd
import psutil
import pytest
import yaml
from snakemake.utils import update_config

from etaslab import load_fit, write_catalog
from etaslab.study.config import load_config
from etaslab.study.paper.catalog_sets import draw_member
from etaslab.study.paper.experiments import catalog_sets, fit_batches
from etaslab.study.paper.fit_batches import fit_batch
from etaslab.study.plumbing.template import write_study
from etaslab.study.synthetic.job_settings import reference_mainshock

pytestmark = [pytest.mark.workflow, pytest.mark.whole_study, pytest.mark.xdist_group("faults")]

AWKWARD = "my results; $(touch hit) `touch hit` 'a' \"b\" <i x>&"
BATCH = f"{AWKWARD}/fits/with_history/exact"
FIGURE = f"{AWKWARD}/figures/fig09_history.png"
REPLICATES = f"{AWKWARD}/forcing/estimates.csv"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    write_study(folder)
    return folder


@pytest.fixture(scope="module")
def config(folder):
    """Load the smoke config, and then give its file an awkward results folder and catalog."""
    content = yaml.safe_load((folder / "config/config.yaml").read_text())
    smoke = yaml.safe_load((folder / "config/smoke.yaml").read_text())
    update_config(content, smoke)
    config = load_config(content)
    catalog, _ = draw_member("baseline", catalog_sets(config)["baseline"]["baseline"], config.seed)
    write_catalog(catalog, folder / f"={AWKWARD}.csv")
    smoke |= {"results": AWKWARD, "catalog_files": {"baseline": f"={AWKWARD}.csv"}}
    (folder / "config/smoke.yaml").write_text(yaml.safe_dump(smoke))
    return config


@pytest.fixture(scope="module")
def resumed(folder, config, snakemake, snakemake_command):
    """Kill a run in the middle of a batch of fits, and then run it to the end."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(snakemake_command(BATCH), cwd=folder, **quiet) as run:
        while not list((folder / BATCH).glob("day_*.nc")):
            assert run.poll() is None
            time.sleep(0.01)
        for process in [run, *psutil.Process(run.pid).children(recursive=True)]:
            os.kill(process.pid, signal.SIGKILL)
    assert not (folder / BATCH / "fits.csv").exists()
    snakemake(folder, "--unlock")
    snakemake(folder, FIGURE, REPLICATES, "--rerun-incomplete")
    return folder


def test_a_run_killed_mid_fit_resumes_to_the_same_numbers(resumed, config, tmp_path):
    variants = fit_batches(config)["with_history", "exact"]["variants"]
    catalogs = resumed / AWKWARD / "catalogs/with_history"
    fit_batch(
        "with_history", variants, catalogs, tmp_path, config.seed, reference_mainshock(config)
    )
    undisturbed = list(tmp_path.glob("*.nc"))
    assert len(undisturbed) == 4
    for file in undisturbed:
        chains = load_fit(resumed / BATCH / file.name).chains
        np.testing.assert_array_equal(chains, load_fit(file).chains)


def test_paths_from_the_config_stay_text(resumed, snakemake):
    snakemake(resumed, FIGURE, "--report", "report.html")
    assert (resumed / FIGURE).exists()
    assert not list(resumed.rglob("hit"))
    page = (resumed / "report.html").read_text()
    assert "<i x>" in page
    assert "<i x>" not in re.sub(r"(?s)<script.*?</script>", "", page)  # only as data, not markup


def test_an_experiments_fits_are_gathered_in_one_table(resumed):
    rows = pd.read_csv(resumed / REPLICATES)
    assert set(rows["background"]) == {"constant", "smooth", "forced"}
    assert rows["error"].isna().all()


def test_an_edit_to_one_method_reruns_only_its_fits(resumed, snakemake, edited_package):
    package = edited_package("inference/linearized/iteration.py")
    output = snakemake(resumed, FIGURE, REPLICATES, "--dry-run", PYTHONPATH=package)
    outputs = "".join(re.findall(r"output: .*\n", output))
    assert "fits/with_history/linearized" in outputs
    assert not re.search("/exact|/catalogs/|/forcing/", outputs)
