"""Time and memory against the size of the catalog."""

import resource
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from etaslab.catalog.window import select_window
from etaslab.inference.fitting import fit
from etaslab.models.direct import direct_log_likelihood
from etaslab.models.presets import make_model
from etaslab.study.benchmarks import timing
from etaslab.study.benchmarks.timing import PAPER_THETA, Measurement, best_time, in_units
from etaslab.study.plumbing.seeds import generator_for
from etaslab.study.synthetic.catalogs import draw_sized
from etaslab.threads import available_cores

LARGEST_DIRECT = 10_000
PROCESS = timing.PAPER_PROCESS | {"mainshock": None, "m_max": 7.0}  # subcritical: it can run on


def run(settings: Mapping[str, Any]) -> Iterator[Measurement]:
    sizes, fitting = sorted(settings["sizes"]), {}
    catalog, _ = draw_sized(PROCESS, sizes[-1], generator_for(0, "benchmark/long"))
    for size in sizes:
        window = select_window(catalog.subset(np.arange(len(catalog)) < size), 2.5, 0)
        repeats = settings["repeats"] if size <= LARGEST_DIRECT else min(settings["repeats"], 2)
        tasks: dict[str, Callable[[], object]] = {
            "log-likelihood": partial(make_model("etas").likelihood(window).value, PAPER_THETA),
            "maximum likelihood": partial(fit, window, method="mle"),
        }
        if size <= LARGEST_DIRECT:
            tasks["direct log-likelihood"] = partial(direct_log_likelihood, PAPER_THETA, window)
        for case, task in tasks.items():
            measured = in_units(case, best_time(task, repeats), n_events=size)
            if case == "maximum likelihood":
                fitting[size] = measured.value
            yield measured

    if len(sizes) > 1:
        small, large = sizes[-2:]
        case = f"maximum likelihood, {large:,} events against {small:,}"
        yield Measurement(case, fitting[large] / fitting[small], "times", 1.2 * large / small)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    yield Measurement(f"peak memory, up to {size:,} events", peak / 1e9, "GB", 2)
    cores = min(available_cores(), 4)
    threaded = in_units("", best_time(partial(fit, window, method="mle", threads=cores), repeats))
    case = f"maximum likelihood, {size:,} events, {cores} threads against one"
    yield Measurement(case, threaded.value / fitting[size], "times")
