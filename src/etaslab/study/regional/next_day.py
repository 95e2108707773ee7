"""CSEP's next-day test: the Poisson likelihood of each day's events, by cell and magnitude bin."""

import numpy as np
import pandas as pd
from scipy.special import gammaln

from etaslab.analysis.forecast.rate_map import CELL, MAGNITUDE_BIN, grid_over
from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.read import read_written
from etaslab.errors import InputError
from etaslab.inference.storage import load_fit
from etaslab.models.regional.cell_shares import Grid, cell_shares
from etaslab.study.plumbing.seeds import generator_for
from etaslab.study.regional.sets import (
    Forecaster,
    Settings,
    days_of,
    events_of,
    held_out,
    region_of,
)

MAP_DAYS = 30  # between updates of the background's map
POINTS_FOR_TOTAL = 100_000  # enough on a day when only the sum over the cells counts
N_BINS = 51


def forecast_days(
    chosen: Settings, fit: str, n_catalogs: int, share: str, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Forecast one job's share of the days, such as `2of4`, each from the events before it.

    Returns:
        By day, the counts and the log-likelihoods of this forecast and of the `usual` one, which
        is the map at the fitted mean rate; and by cell, the counts over all these days.
    """
    fitted, events = load_fit(fit), events_of(chosen, seed)
    window, grid = held_out(chosen, events), grid_over(region_of(chosen))
    forecaster = Forecaster(fitted, window, n_catalogs, generator_for(seed, f"next_day/{share}"))
    shares, sources = cell_shares(fitted.model, fitted.values, window, grid)
    tested = _tested_cells(grid, chosen["cells"])
    targets = _targets(
        read_written(chosen["targets"]) if chosen["targets"] else events,
        grid,
        tested,
        chosen["smallest"],
    )
    large = float(forecaster.law.share_from(chosen["smallest"], np.array(forecaster.law.b)))
    by_bin = np.power(10.0, -forecaster.law.b * MAGNITUDE_BIN * np.arange(N_BINS), dtype=float)
    by_bin /= by_bin.sum()

    job, n_jobs = map(int, share.split("of"))
    days = np.array_split(days_of(chosen, events.dated, 1.0), n_jobs)[job - 1]
    rows, expected, observed = [], np.zeros(tested.shape), np.zeros(tested.shape)
    for i, day in enumerate(days):
        past, came = sources.until(day), targets[(targets["time"] // 1) == day // 1]
        if i % MAP_DAYS == 0:
            of_map = shares.of_map(past)
            usual = tested * of_map * large * fitted.n_events / fitted.window.duration
        effort = {} if len(came) else {"n_points": POINTS_FOR_TOTAL}
        total = large * forecaster.counts(day, 1.0)[0].mean()
        ours = tested * total * shares.of_span(past, day, day + 1, of_map, **effort)
        scores = {
            "log_likelihood": _score(ours, by_bin, came),
            "usual": _score(usual, by_bin, came),
        }
        rows.append({"day": day, "observed": len(came), "expected": ours.sum()} | scores)
        expected += ours
        np.add.at(observed, (came["column"], came["row"]), 1)
    column, row = np.nonzero(tested)
    corners = {
        "longitude": grid.longitudes[column].round(6),
        "latitude": grid.latitudes[row].round(6),
    }
    return pd.DataFrame(rows), pd.DataFrame(
        corners | {"expected": expected[tested], "observed": observed[tested]}
    )


def _score(expected: FloatArray, by_bin: FloatArray, came: pd.DataFrame) -> float:
    bins, counts = np.unique(came[["column", "row", "bin"]].to_numpy(), axis=0, return_counts=True)
    rates = expected[bins[:, 0], bins[:, 1]] * by_bin[bins[:, 2]]
    return float(counts @ np.log(rates) - gammaln(counts + 1).sum() - expected.sum())


def _cells_of(grid: Grid, longitude: FloatArray, latitude: FloatArray) -> tuple[IntArray, IntArray]:
    east, north = (longitude - grid.longitudes[0]) % 360, latitude - grid.latitudes[0]
    return np.floor(east / CELL + 1e-9).astype(int), np.floor(north / CELL + 1e-9).astype(int)


def _tested_cells(grid: Grid, cells: str) -> BoolArray:
    if cells == "region":
        return grid.inside > 1e-9
    try:
        from csep.core.regions import california_relm_region
    except ImportError:
        raise InputError("the relm cells come from pyCSEP; run with `./run --with peers`") from None
    tested = np.zeros(grid.inside.shape, dtype=bool)
    tested[_cells_of(grid, *california_relm_region().midpoints().T)] = True
    return tested


def _targets(events: Catalog, grid: Grid, tested: BoolArray, smallest: float) -> pd.DataFrame:
    column, row = _cells_of(grid, events.columns["longitude"], events.columns["latitude"])
    bins = np.floor((events.magnitude - smallest) / MAGNITUDE_BIN + 1e-6).astype(int)
    table = pd.DataFrame(
        {"time": events.time, "column": column, "row": row, "bin": bins.clip(max=N_BINS - 1)}
    )
    table = table[(bins >= 0) & (column < tested.shape[0]) & (row >= 0) & (row < tested.shape[1])]
    return table[tested[table["column"], table["row"]]]
