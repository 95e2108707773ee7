"""Whole space-time fits, declustering included, of catalogs the size of Iran's and California's."""

import resource
import sys
import time
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.region import Region
from etaslab.catalog.window import select_window
from etaslab.inference.fitting import fit
from etaslab.models.presets import make_model
from etaslab.models.simulation import simulate
from etaslab.study.benchmarks.timing import Measurement, best_time, in_units
from etaslab.study.plumbing.seeds import generator_for

TRUTH = {"A": 0.02, "alpha": 1.7, "c": 0.01, "p": 1.1, "D": 1.0, "gamma": 1.0, "q": 1.6, "b": 1.0}
BOX = Region.box(-5, 5, -5, 5)
TARGET = Region.polygon([(-4, -4), (4.4, -4.4), (4, 4), (0.4, 2.4), (-4, 4.4)])
SMALL, SMALL_COUNTED, LARGE = 2500, 695, 50_000
RESTRICTION: dict[str, Any] = {"radius": 10.0, "radius_lengths": 2.5, "anisotropic_above": 6.0}


def run(settings: Mapping[str, Any]) -> Iterator[Measurement]:
    most = max(settings["sizes"])
    events, model = _simulated(min(SMALL, most)), make_model("spacetime", region=TARGET)
    inside = events.time[model.in_region(events)]
    window = select_window(events, 2.5, inside[-SMALL_COUNTED:][0])
    task = partial(fit, window, model, "mle")
    case = f"space-time fit, {len(window.events):,} events, {task().n_events:,} of them counted"
    yield in_units(case, best_time(task, settings["repeats"]), 60)

    window = select_window(_simulated(min(LARGE, most), **RESTRICTION), 2.5, 0)
    began, cpu_began = time.perf_counter(), time.process_time()
    result = fit(window, make_model("spacetime", region=BOX, **RESTRICTION), "mle", threads=2)
    seconds, cpu = time.perf_counter() - began, time.process_time() - cpu_began
    case = f"space-time fit with R, {len(window.events):,} events, two threads"
    yield Measurement(case, seconds / 60 if result.converged else np.inf, "minutes", 10, seconds)
    yield Measurement(f"processor time, {case}", cpu / 60, "minutes", None, cpu)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    yield Measurement(
        f"peak memory, {case}", peak / (1e9 if sys.platform == "darwin" else 1e6), "GB", 4
    )


def _simulated(size: int, **settings: Any) -> Catalog:
    """The first `size` events of a patchy background."""
    rng, centres = generator_for(0, f"benchmark/spacetime/{size}"), np.arange(-4.875, 5, 0.25)
    longitude, latitude = np.reshape(np.meshgrid(centres, centres), (2, -1))
    grid = {
        "longitude": longitude,
        "latitude": latitude,
        "rate": rng.lognormal(0, 1, len(latitude)),
    }
    model = make_model("spacetime", region=BOX, background=grid, **settings)
    events = simulate(TRUTH | {"mu": size / 15_000}, 0, 15_000, rng, model, m0=2.5, m_max=7.3)
    return events.subset(np.arange(len(events)) < size)
