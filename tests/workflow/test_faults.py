import os
import re
import signal
import subprocess
import time

import numpy as np
import psutil
import pytest
import yaml

from etaslab import load_fit
from etaslab.study.plumbing.template import write_study

pytestmark = [pytest.mark.workflow, pytest.mark.xdist_group("study")]

AWKWARD = "my results; $(touch hit) `touch hit` 'a' \"b\" <i x>&"


def test_a_run_killed_mid_fit_resumes_to_the_same_numbers(
    study, snakemake, snakemake_command, tmp_path
):
    write_study(tmp_path)
    batch = "results/smoke/fits/with_history/exact"
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(snakemake_command(batch), cwd=tmp_path, **quiet) as run:
        while not list((tmp_path / batch).glob("day_*.nc")):
            assert run.poll() is None
            time.sleep(0.01)
        for process in [run, *psutil.Process(run.pid).children(recursive=True)]:
            os.kill(process.pid, signal.SIGKILL)
    assert not (tmp_path / batch / "fits.csv").exists()

    snakemake(tmp_path, "--unlock")
    snakemake(tmp_path, batch, "--rerun-incomplete", "--cores", "1")
    undisturbed = list((study / batch).glob("*.nc"))
    assert len(undisturbed) == 4
    for file in undisturbed:
        resumed = load_fit(tmp_path / batch / file.name)
        np.testing.assert_array_equal(resumed.chains, load_fit(file).chains)


def test_paths_from_the_config_stay_text(study, snakemake, tmp_path):
    write_study(tmp_path)
    catalog = tmp_path / f"={AWKWARD}.csv"
    catalog.write_bytes((study / "results/smoke/catalogs/baseline/baseline.csv").read_bytes())
    smoke = yaml.safe_load((tmp_path / "config/smoke.yaml").read_text())
    smoke |= {"results": AWKWARD, "catalog_files": {"baseline": catalog.name}}
    (tmp_path / "config/smoke.yaml").write_text(yaml.safe_dump(smoke))
    target = f"{AWKWARD}/figures/fig09_history.png"
    snakemake(tmp_path, target)
    snakemake(tmp_path, target, "--report", "report.html")
    assert (tmp_path / target).exists()
    assert not list(tmp_path.rglob("hit"))
    page = (tmp_path / "report.html").read_text()
    assert "<i x>" in page
    assert "<i x>" not in re.sub(r"(?s)<script.*?</script>", "", page)  # only as data, not markup
