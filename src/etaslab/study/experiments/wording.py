"""An experiment in words and in small tables, for its report."""

import math
from collections.abc import Mapping
from textwrap import shorten
from typing import Any

import pandas as pd

from etaslab.catalog.dates import name_instant
from etaslab.study.experiments.outputs import Experiment
from etaslab.study.experiments.runner import Case
from etaslab.study.experiments.stages import crop_limits

OBSERVED = {
    "helmstetter": "After a mainshock M, events under F M - G - H log10(days) are lost, with "
    "F = {0[F]:g}, G = {0[G]:g} and H = {0[H]:g}.",
    "blind_time": "Each event hides smaller ones for {:g} days.",
    "coda": "An event of m0 hides smaller ones for {:g} days, and a larger one for longer.",
    "steps": "Events are lost under these steps of time and magnitude: {}.",
    "noise": "Magnitudes have random errors of {:g}.",
    "rounding": "Magnitudes are rounded to {:g}, which lifts some from under m0. The truth counts "
    "none of those, unless crop.m0 is half a step higher.",
    "shift": "Magnitudes are shifted by {:+g}.",
    "shift_from": "The shift begins at {}.",
    "mainshock_error": "The mainshocks' magnitudes are off by {:+g}.",
    "time_rounding": "Times are rounded down to {:g} days.",
    "place_error": "Each coordinate has a random error of {:g} km.",
}
TABLE_COLUMNS = 7
USUAL_FIT = {"model": "etas", "priors": "weak", "ess": 1000}


def describe(experiment: Experiment) -> dict[str, str]:
    """Return a paragraph on each stage of the example's cell, after one on what varies."""
    case, factors = experiment.example, experiment.factors
    n_cells = math.prod(map(len, factors.values()))
    varied = [f"{key} is {' or '.join(levels)}." for key, levels in factors.items()]
    if factors:
        varied.append(f"The rest describes the cell with {_listed(case.labels)}.")
    n_fits = n_cells * len(experiment.fits) * experiment.replicates
    size = f"Cells: {n_cells:,}. Catalogs in each: {experiment.replicates:,}. Fits: {n_fits:,}."
    observed = [OBSERVED[key].format(value) for key, value in case.observe.items() if value]
    lossless = (
        "As the true model records it." if case.truth.model.misses_events else "Nothing is lost."
    )
    return {
        "Design": " ".join([size, *varied]),
        "Simulate": _simulation(case),
        "Observe": " ".join(observed) or lossless,
        "Crop": _window(case),
        **{f"Fit {name}": _fit(fit) for name, fit in experiment.fits.items()},
        "Judge": _judgement(case.judge),
    }


def _simulation(case: Case) -> str:
    truth, origin = case.truth, case.simulate.get("from_fit")
    law, shocks, dated = truth.law, truth.mainshocks, truth.imposed.dated
    drawn = truth.priors.specs() if truth.priors else {}
    model = " and ".join([truth.model.name, *truth.model.own_parts])
    span = " to ".join(name_instant(day, dated) for day in (truth.start, truth.end))
    limit = f"up to M{law.m_max:.3g}" if math.isfinite(law.m_max) else "with no upper limit"
    if truth.m_max_before:
        limit += f" (M{truth.m_max_before:g} before the first mainshock)"
    events = [
        f"M{m:.2g} at {name_instant(t, dated)}"
        for t, m in zip(shocks.time, shocks.magnitude, strict=True)
    ]
    if n_history := int((truth.imposed.time < truth.start).sum()):
        events.append(f"{n_history:,} events before the start")
    return (
        f"The {model} model{f' of {origin}' if origin else ''}, from {span}, with "
        f"{_listed(truth.values | drawn)}. Magnitudes run from M{law.m0:g} {limit}, with b = "
        f"{law.b:.3g}. Put in: {', '.join(events) or 'no mainshock'}."
    )


def _window(case: Case) -> str:
    m0, start, end, first = crop_limits(case.crop, case.truth)
    span = " to ".join(name_instant(day, case.truth.imposed.dated) for day in (start, end))
    history = "No earlier event" if first == start else f"The {start - first:g} days before"
    history = "Any earlier event" if first == -math.inf else history
    return f"Events from M{m0:g} up are fitted, from {span}. {history} can trigger them."


def _judgement(judge: Mapping[str, Any]) -> str:
    judged = ["The parameters", f"the direct aftershocks of an M{judge['magnitude']:.2g}"]
    if forecast := judge.get("forecast"):
        judged.append(f"a forecast of {forecast['days']:g} days")
    return f"{', '.join(judged + judge['measures'])}."


def _fit(fit: Mapping[str, Any]) -> str:
    given = {
        key: x for key, x in fit.items() if x and x != USUAL_FIT.get(key) and key != "settings"
    }
    return f"{_listed({'model': fit['model']} | given | fit['settings'])}."


def _listed(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {_shown(value)}" for key, value in values.items())


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return f"({_listed(value)})"
    return f"{value:.4g}" if isinstance(value, float) else shorten(str(value), 200)


def without_truth(summary: pd.DataFrame) -> list[str]:
    """Say which parameters of which fits have no true value, and so no bias or coverage."""
    lacking = summary[summary["truth"].isna() & summary["parameter"].notna()]
    return [
        f"The fit {name} has no true value for {', '.join(rows['parameter'].unique())}"
        + (
            "."
            if len(rows) == len(summary.merge(rows[["fit", "parameter"]].drop_duplicates()))
            else " in some cells."
        )
        for name, rows in lacking.groupby("fit", sort=False)
    ]


def with_errors(table: pd.DataFrame, keys: list[str], column: str) -> list[pd.DataFrame]:
    """Lay out a figure and its Monte Carlo error by parameter, in tables that fit on a page."""
    rows = table.dropna(subset=[column])
    is_share = column == "coverage"
    pairs = zip(rows[column], rows[f"{column}_se"], strict=True)
    cells = [f"{100 * x:.0f} ± {100 * se:.0f}" if is_share else _rounded(x, se) for x, se in pairs]
    rows = rows.assign(cell=cells, parameter=[name.replace("_", " ") for name in rows["parameter"]])
    wide = rows.pivot_table("cell", keys, "parameter", aggfunc="first", sort=False).fillna("")
    headings = [key.replace(".", " ") for key in keys]  # so that they can wrap
    wide = wide.rename_axis(index=headings, columns=None)
    across = max(TABLE_COLUMNS - len(keys), 3) * (2 if is_share else 1)
    return [wide.iloc[:, first : first + across] for first in range(0, wide.shape[1], across)]


def _rounded(figure: float, error: float) -> str:
    """Give a figure to the digit of its error, or to the next if that begins with 1 or 2."""
    if math.isnan(error):
        return f"{figure:.2g}"
    if not 1e-6 < error < 1e5 or abs(figure) > 1e6:
        return f"{figure:.2g} ± {error:.1g}"
    places = max(-math.floor(math.log10(error / 3)), 0)
    return f"{figure:z.{places}f} ± {error:.{places}f}"
