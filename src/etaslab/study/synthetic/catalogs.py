"""Drawing the study's synthetic catalogs."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from etaslab.catalog.catalog import Catalog
from etaslab.errors import InputError
from etaslab.models.protocol import RunawayError
from etaslab.models.simulation.simulate import simulate

MOST_REDRAWS = 50


def draw_once(process: Mapping[str, Any], rng: np.random.Generator) -> Catalog:
    """Simulate one ETAS catalog, and raise `RunawayError` if it passes `max_events`.

    `process` has the keys of the config's `simulation`. Its `mainshock` may be None.
    """
    mainshocks = [process["mainshock"]] if process["mainshock"] else []
    imposed = Catalog([m["time"] for m in mainshocks], [m["magnitude"] for m in mainshocks])
    options = {key: process[key] for key in ("m0", "b", "max_events")}
    options["m_max"] = math.inf if process["m_max"] is None else process["m_max"]
    start, end = process["start"], process["end"]
    return simulate(process["truth"], start, end, rng, imposed=imposed, **options)


def draw_catalog(process: Mapping[str, Any], rng: np.random.Generator) -> tuple[Catalog, int]:
    """Simulate until a catalog stays under `max_events`, and return it and the redraws needed."""
    for redraws in range(MOST_REDRAWS):
        try:
            return draw_once(process, rng), redraws
        except RunawayError as error:
            cause = error
    raise InputError(f"{MOST_REDRAWS} times in a row, {cause}")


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
