import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from etaslab.catalog.region import Region

EXPERIMENT = Path(__file__).parents[1] / "docs/floatcsep"
LONDON = "GMT0BST,M3.5.0/1,M10.5.0"  # as a rule, which needs no database of zones


@pytest.mark.parametrize(
    ("zone", "is_refused"), [("JST-9", True), ("PST8", True), (LONDON, True), ("UTC", False)]
)
def test_the_model_runs_in_utc_only(tmp_path, zone, is_refused):
    model = shutil.copy(EXPERIMENT / "model/etaslab_floatcsep.py", tmp_path)
    (tmp_path / "input").mkdir()
    (tmp_path / "input/args.txt").write_text("start_date = 2019-01-07\nend_date = 2019-01-08\n")
    (tmp_path / "etaslab").write_text('#!/bin/sh\necho simulated > "$4/catalogs.csv"\n')
    (tmp_path / "etaslab").chmod(0o755)
    environment = os.environ | {"TZ": zone, "PATH": str(tmp_path)}
    done = subprocess.run([sys.executable, model], env=environment, capture_output=True, text=True)
    assert (done.returncode != 0) == ("TZ=UTC floatcsep run" in done.stderr) == is_refused
    assert (tmp_path / "forecasts").exists() != is_refused


def test_the_region_is_pycseps_grid_in_one_piece(tmp_path, monkeypatch):
    grid = pytest.importorskip("csep.core.regions").california_relm_region()
    monkeypatch.chdir(tmp_path)
    runpy.run_path(EXPERIMENT / "write_region.py")
    region = Region.from_geojson("california.geojson")
    assert region.contains(*grid.midpoints().T).all()
    assert region.geometry.area == pytest.approx(grid.num_nodes * grid.dh**2)
    assert region.geometry.geom_type == "Polygon" and not region.geometry.interiors
