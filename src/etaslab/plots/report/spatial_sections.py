"""The report's sections for a space-time fit."""

from dataclasses import asdict
from functools import singledispatch

import pandas as pd

from etaslab.analysis.declustering.thinning import background_table, thinned
from etaslab.analysis.forecast.rate_map import RateMap
from etaslab.analysis.rate_grids import background_grid
from etaslab.analysis.spatial import spatial_process
from etaslab.inference.result import Fit
from etaslab.models.model import Model
from etaslab.models.regional.model import RegionalModel
from etaslab.plots import regional, style
from etaslab.plots.maps import background_map_figure, fit_maps
from etaslab.plots.report.layout import Section


def spatial_sections(fit: Fit) -> list[Section]:
    kept = thinned(background_table(fit), fit.seed)
    text = (
        f"Keeping each event with its background probability leaves {len(kept):,} of "
        f"{fit.n_events:,}. This is one random draw, which may lack a mainshock that had "
        "foreshocks. For each cluster's largest event, use `etaslab decluster`."
    )
    declustered = Section("Declustered catalog", text, downloads={"declustered.csv": kept})
    background = background_grid(fit)
    return [*_own_sections(fit.model, fit, background), _map_section(fit, background), declustered]


def _map_section(fit: Fit, rates: RateMap) -> Section:
    text = "Where events fall when nothing has triggered them. `--background` reads this grid."
    if not fit.model.is_branching:
        text += " Its rates add up to the window's mean rate of all events."
    figure, table = background_map_figure(fit, rates), rates.table("rate")
    downloads = {"background_map.csv": table}
    return Section("Background map", text, figure, None, downloads, "background_map", table.copy)


@singledispatch
def _own_sections(model: Model, fit: Fit, background: RateMap) -> list[Section]:
    text = (
        "Grey events lie outside the region or before the window. Rates are means over the window. "
        "Red cells hold more events than the model expects, and blue ones fewer."
    )
    table = pd.DataFrame(map(asdict, spatial_process(fit).spread.given_ruptures))
    ruptures = (
        table.set_index("time").rename(columns={"length": "length (km)"}) if len(table) else None
    )
    figure, cells = fit_maps(fit, background)
    return [Section("Maps", text, figure, ruptures, name="fitted_maps", data=cells.copy)]


@_own_sections.register
def _regional_sections(model: RegionalModel, fit: Fit, background: RateMap) -> list[Section]:
    decay = (
        "A larger event's decay starts later, because small events go unrecorded for longer after "
        "it. Plain ETAS, fitted to the same events, must use one starting time for all."
    )
    gain = (
        "The gain multiplies the rate. It rises above 1 when more events have lately come than "
        "were expected, as in a swarm, and falls below 1 in a lull."
    )
    decays, course = regional.decay_table(fit), regional.gain_table(fit)
    of_decay = style.column_figure(regional.draw_decay, decays, height=3.0)
    of_gain = regional.gain_figure(course, fit.window.events.dated)
    return [
        Section("Decay by magnitude", decay, of_decay, name="decay_by_magnitude", data=decays.copy),
        Section("Gain through time", gain, of_gain, name="gain_in_time", data=course.copy),
    ]
