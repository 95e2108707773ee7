"""A space-time forecast as expected counts on a grid, in the CSEP ASCII format."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from etaslab.analysis.forecast.summary import Forecast
from etaslab.arrays import FloatArray
from etaslab.catalog.local_frame import is_local
from etaslab.catalog.region import Region
from etaslab.files import PathLike, whole_file
from etaslab.models.regional.cell_shares import Grid

CELL = 0.1  # degrees, as in CSEP's experiments
ROUND_CELLS = np.outer(10.0 ** np.arange(-9, 1), [1, 2, 2.5, 5]).ravel()
LOCAL_CELLS = 30  # at most, across a mine or a laboratory
MAGNITUDE_BIN = 0.1
DEPTHS = "0 700"  # km


@dataclass(frozen=True, eq=False)
class RateMap:
    """A grid of expected counts by longitude and latitude, with NaN outside the region.

    A regional forecast also has the `usual` counts: those of its map, at the catalog's mean rate.
    """

    longitudes: FloatArray
    latitudes: FloatArray
    expected: FloatArray
    usual: FloatArray | None = None

    @property
    def centres(self) -> list[FloatArray]:
        """The longitude and the latitude of each cell."""
        middles = ((edges[1:] + edges[:-1]) / 2 for edges in (self.longitudes, self.latitudes))
        return list(np.meshgrid(*middles, indexing="ij"))

    def table(self, name: str = "expected") -> pd.DataFrame:
        """Return a row for each cell in the region, with its value under this `name`."""
        longitude, latitude = self.centres
        columns = {
            "longitude": ((longitude + 180) % 360 - 180).round(8),
            "latitude": latitude.round(8),
            name: self.expected,
        }
        if self.usual is not None:
            columns["usual"] = self.usual
        inside = ~np.isnan(self.expected)
        return pd.DataFrame({key: values[inside] for key, values in columns.items()})


def rate_map(forecast: Forecast) -> RateMap:
    """Return each cell's expected count, from the model's own density or else by counting."""
    fit, window, region = forecast.fit, forecast.fit.window, forecast.fit.model.target_region
    assert region is not None
    cell = round_cell(region, LOCAL_CELLS) if is_local(*region.geometry.bounds[:2]) else CELL
    grid, events, n_catalogs = grid_over(region, cell), forecast.events, len(forecast.capped)
    mask = np.where(grid.inside > 1e-9, 1.0, np.nan)
    if known := fit.model.cell_shares(fit.values, window, grid):
        shares, past = known
        of_map = shares.of_map(past)
        of_span = shares.of_span(past, window.end, window.end + forecast.days, of_map)
        n_so_far = np.sum(fit.model.in_region(window.events) & (window.events.time >= window.start))
        usual = of_map * n_so_far * forecast.days / window.duration
        # One more event, as below, keeps the counts above zero.
        return RateMap(*grid[:2], mask * of_span * (len(events) + 1) / n_catalogs, mask * usual)
    unwrapped = grid.longitudes[0] + (events["longitude"] - grid.longitudes[0]) % 360
    counts = np.histogram2d(unwrapped, events["latitude"], grid[:2])[0]
    # One more event, spread evenly, keeps every cell possible.
    return RateMap(*grid[:2], mask * (counts + grid.inside / grid.inside.sum()) / n_catalogs)


def round_cell(region: Region, most: int) -> float:
    """Return a round number of degrees that makes up to so many cells along the longer side."""
    west, south, east, north = region.geometry.bounds
    return float(ROUND_CELLS[np.searchsorted(ROUND_CELLS, max(east - west, north - south) / most)])


def grid_over(region: Region, cell: float = CELL) -> Grid:
    west, south, east, north = region.geometry.bounds
    longitudes, latitudes = (
        cell * np.arange(math.floor(low / cell + 1e-6), math.ceil(high / cell - 1e-6) + 1)
        for low, high in [(west, east), (south, north)]
    )
    x, y = longitudes[:-1, None], latitudes[:-1]
    cells = shapely.box(x, y, x + cell, y + cell)
    inside = shapely.contains(region.geometry, cells).astype(float)
    cut = shapely.intersects(region.geometry, cells) & (inside == 0)
    inside[cut] = shapely.area(shapely.intersection(cells[cut], region.geometry)) / cell**2
    return Grid(longitudes, latitudes, inside)


def write_rate_map(forecast: Forecast, grid: RateMap, path: PathLike) -> None:
    """Write a row per cell and magnitude bin, with the Gutenberg-Richter law's share in each."""
    law = forecast.ensemble.law
    assert law is not None
    # A magnitude rounded to whole bins stands for those from half a step below it.
    lowest = law.lowest - (law.width / 2 if law.width > MAGNITUDE_BIN - 1e-6 else 0.0)
    magnitudes = np.arange(lowest, max(law.m_max, lowest + 0.2) - 1e-6, MAGNITUDE_BIN)
    shares = 10 ** (-law.b * (magnitudes - lowest))
    bins = [f"{m:.6g} {m + MAGNITUDE_BIN:.6g} %.6e 1\n" for m in magnitudes]
    side = grid.latitudes[1] - grid.latitudes[0]
    with whole_file(path) as partial, partial.open("w", encoding="utf-8") as file:
        for i, j in np.argwhere(~np.isnan(grid.expected)).tolist():
            west, south = (round(grid.longitudes[i], 11) + 180) % 360 - 180, grid.latitudes[j]
            edges = (round(float(x), 11) for x in (west, west + side, south, south + side))
            cell = f"{' '.join(map(str, edges))} {DEPTHS} "
            counts = grid.expected[i, j] * shares / shares.sum()
            file.write((cell + cell.join(bins)) % tuple(counts.tolist()))
