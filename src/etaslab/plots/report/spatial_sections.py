"""The report's sections for a space-time fit."""

from dataclasses import asdict
from functools import singledispatch

import numpy as np
import pandas as pd

from etaslab.analysis.declustering.thinning import background_table, thinned
from etaslab.analysis.spatial import spatial_process
from etaslab.inference.result import Fit
from etaslab.models.model import Model
from etaslab.models.regional.model import RegionalModel
from etaslab.plots import regional
from etaslab.plots.maps import fit_maps
from etaslab.plots.report.layout import Section


def spatial_sections(fit: Fit) -> list[Section]:
    kept = thinned(background_table(fit), fit.seed)
    text = (
        f"Keeping each event with its background probability leaves {len(kept):,} of "
        f"{fit.n_events:,}. This is one random draw, which may lack a mainshock that had "
        "foreshocks. For each cluster's largest event, use `etaslab decluster`."
    )
    declustered = Section("Declustered catalog", text, downloads={"declustered.csv": kept})
    return [*_own_sections(fit.model, fit), declustered]


@singledispatch
def _own_sections(model: Model, fit: Fit) -> list[Section]:
    text = (
        "Grey events lie outside the region or before the window. Rates are means over the window. "
        "Red cells hold more events than the model expects, and blue ones fewer."
    )
    table = pd.DataFrame(map(asdict, spatial_process(fit).spread.given_ruptures))
    ruptures = (
        table.set_index("time").rename(columns={"length": "length (km)"}) if len(table) else None
    )
    return [Section("Maps", text, fit_maps(fit, np.random.default_rng(fit.seed)), ruptures)]


@_own_sections.register
def _regional_sections(model: RegionalModel, fit: Fit) -> list[Section]:
    decay = (
        "A larger event's decay starts later, because small events go unrecorded for longer after "
        "it. Plain ETAS, fitted to the same events, must use one starting time for all."
    )
    gain = (
        "The gain multiplies the rate. It rises above 1 when more events have lately come than "
        "were expected, as in a swarm, and falls below 1 in a lull."
    )
    usual = (
        "Where events fall when nothing has triggered them, as the window's events leave the map."
    )
    return [
        Section("Decay by magnitude", decay, regional.decay_figure(fit)),
        Section("Gain through time", gain, regional.gain_figure(fit)),
        Section("Background map", usual, regional.usual_map_figure(fit)),
    ]
