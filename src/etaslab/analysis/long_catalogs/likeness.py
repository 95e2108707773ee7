"""Whether synthetic catalogs are like the real one in rate, magnitudes, clustering and map."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import estimate_b_value
from etaslab.findings import Finding, warning
from etaslab.inference.result import Fit

YEAR = 365.25
RATE = "events a year"
SHORT_GAP = 0.1  # of the mean gap; without clustering, 9.5% of gaps are shorter
CELLS = 10  # along each side of the map
FAR_OFF = 2.0  # a factor on the mean rate


def likeness(fit: Fit, spans: Iterable[Catalog], rng: np.random.Generator) -> pd.DataFrame:
    """Hold the fitted events against synthetic spans as long, as the network would record them."""
    real = fit.window.events.subset(fit.likelihood.counted)
    rows, maps = [_figures(fit, real)], [_cell_counts(fit, real)]
    for span in spans:
        moved = replace(span, time=span.time + fit.window.start, dated=real.dated)
        recorded = fit.model.record(fit.estimate, moved, rng)
        rows.append(_figures(fit, recorded))
        maps.append(_cell_counts(fit, recorded))
    figures = pd.DataFrame(rows)
    if fit.model.has_places:
        figures["overlap of the maps"] = _overlaps(np.array(maps))
    synthetic = figures.iloc[1:]
    table = pd.DataFrame(
        {
            "real": figures.iloc[0],
            "mean": synthetic.mean(),
            "q2.5": synthetic.quantile(0.025, interpolation="lower"),
            "q50": synthetic.median(),
            "q97.5": synthetic.quantile(0.975, interpolation="higher"),
        }
    ).dropna()
    table["differs"] = ~table["real"].between(table["q2.5"], table["q97.5"])
    # Rare large sequences can leave the real rate within the range, and the mean far from it.
    ratio = table["mean"][RATE] / table["real"][RATE]
    table.loc[RATE, "differs"] = table["differs"][RATE] or not 1 / FAR_OFF < ratio < FAR_OFF
    return table


def _figures(fit: Fit, events: Catalog) -> dict[str, float]:
    figures, gaps = {RATE: len(events) * YEAR / fit.window.duration}, np.diff(events.time)
    if len(gaps):
        short = SHORT_GAP * fit.window.duration / len(events)
        figures["share of short gaps"] = float(np.mean(gaps < short))
    if len(events) and np.isfinite(fit.window.m0):
        b = estimate_b_value(events.magnitude, fit.window.m0)
        figures["b-value"] = b.estimate if b else np.nan
        figures["largest magnitude"] = events.magnitude.max()
    return figures


def _cell_counts(fit: Fit, events: Catalog) -> FloatArray:
    if not (fit.model.target_region and len(events)):
        return np.zeros(CELLS**2)
    west, south, east, north = fit.model.target_region.geometry.bounds
    x, y = (events.columns["longitude"] - west) % 360, events.columns["latitude"]
    return np.histogram2d(x, y, CELLS, [(0, east - west), (south, north)])[0].ravel()


def _overlaps(counts: FloatArray) -> FloatArray:
    """Return the share that each map has in common with the other synthetic ones together."""
    others = counts[1:].sum(axis=0) - counts * (np.arange(len(counts)) > 0)[:, None]
    with np.errstate(invalid="ignore"):
        shares = [each / each.sum(axis=1, keepdims=True) for each in (counts, others)]
    return np.minimum(*shares).sum(axis=1)


def unlikeness(table: pd.DataFrame) -> list[Finding]:
    differences = [
        f"{name}, {row['real']:.3g} against a mean of {row['mean']:.3g} (95%: {row['q2.5']:.3g} to "
        f"{row['q97.5']:.3g})"
        for name, row in table[table["differs"]].iterrows()
    ]
    sentence = f"the real catalog differs from synthetic ones as long, in: {'; '.join(differences)}"
    remedy = "a rare large sequence in the window does this, so fit a longer or wider catalog"
    return [warning("unlike-the-catalog", sentence, remedy)] if differences else []
