"""Drawing the study's synthetic catalogs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from etaslab.analysis.synthetic.truth import Truth
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.models.model import make_model
from etaslab.models.simulation.branching import count_ancestors


def draw_catalog(process: Mapping[str, Any], rng: np.random.Generator) -> tuple[Catalog, int]:
    """Simulate until a catalog stays under `max_events`, and return it and the redraws needed.

    `process` has the keys of the config's `simulation`, and may add `m_max_before`. Its `mainshock`
    may be None.
    """
    mainshocks = [process["mainshock"]] if process["mainshock"] else []
    m_max = math.inf if process["m_max"] is None else process["m_max"]
    truth = Truth(
        make_model("etas"),
        dict(process["truth"]),
        GutenbergRichter(process["m0"], process["b"], m_max),
        process["start"],
        process["end"],
        imposed=Catalog([m["time"] for m in mainshocks], [m["magnitude"] for m in mainshocks]),
        max_events=process["max_events"],
        m_max_before=process.get("m_max_before"),
    )
    _, events, redraws = truth.draw(rng)
    event_id, parent = events.columns["event_id"], events.columns["parent"]
    generation = count_ancestors(parent[np.argsort(event_id)])[event_id]
    columns = {"event_id": event_id, "parent": parent, "generation": generation}
    return replace(events, columns=columns), redraws


def draw_sized(
    process: Mapping[str, Any], size: int, rng: np.random.Generator
) -> tuple[Catalog, int]:
    """Simulate for as long as it takes to get `size` events, and return them and the redraws."""
    duration = 0.1 * size / process["truth"]["mu"]
    cap = 10 * size + process["max_events"]
    redraws = 0
    while True:
        end = process["start"] + duration
        catalog, more = draw_catalog({**process, "end": end, "max_events": cap}, rng)
        redraws += more
        if len(catalog) >= size:
            return catalog.subset(np.arange(len(catalog)) < size), redraws
        duration *= 2
