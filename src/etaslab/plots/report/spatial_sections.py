"""The report's sections for a space-time fit."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from etaslab.analysis.spatial import declustered_catalog, spatial_process
from etaslab.catalog.write import catalog_table
from etaslab.inference.result import Fit
from etaslab.plots import regional
from etaslab.plots.maps import fit_maps
from etaslab.plots.report.sections import Section


def spatial_sections(fit: Fit) -> list[Section]:
    kept = declustered_table(fit)
    text = (
        f"Keeping each event with its background probability leaves {len(kept):,} of "
        f"{fit.n_events:,}. This is one random draw; events.csv has the probabilities for others."
    )
    declustered = Section("Declustered catalog", text, downloads={"declustered.csv": kept})
    return [*(_regional_sections(fit) if fit.model.has_gain else [_maps(fit)]), declustered]


def _maps(fit: Fit) -> Section:
    text = (
        "Grey events lie outside the region or before the window. Rates are means over the window. "
        "Red cells hold more events than the model expects, and blue ones fewer."
    )
    table = pd.DataFrame(map(asdict, spatial_process(fit).spread.given_ruptures))
    ruptures = (
        table.set_index("time").rename(columns={"length": "length (km)"}) if len(table) else None
    )
    return Section("Maps", text, fit_maps(fit, np.random.default_rng(fit.seed)), ruptures)


def _regional_sections(fit: Fit) -> list[Section]:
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


def declustered_table(fit: Fit) -> pd.DataFrame:
    return catalog_table(declustered_catalog(fit, np.random.default_rng(fit.seed)))
