"""Counts what the regional model expects far from each large earthquake, and what came there.

Usage: ./run python docs/scripts/far_from_large_events.py npp_comcat_25.csv.gz region_comcat.geojson

The model is fitted to the years before 1992. Each forecast is for a day, from an hour after an
M6.5 or more. Far is over two rupture lengths and 100 km from it, and from any other of that month.
"""

import sys

import numpy as np
import pandas as pd

import etaslab
from etaslab.analysis.forecast.rate_map import rate_map
from etaslab.catalog.dates import format_instant
from etaslab.catalog.distances import place_of, to_km
from etaslab.catalog.region import Region
from etaslab.models.spread.ruptures import rupture_length

M0, LARGE, NEAREST, MONTH = 2.5, 6.5, 100.0, 30.0


def far_counts(fit: etaslab.Fit, catalog: etaslab.Catalog, event: int) -> dict[str, object]:
    start, rng = catalog.time[event] + 1 / 24, np.random.default_rng(0)
    when = format_instant(start, dated=True)
    forecast = etaslab.forecast(
        fit, 1, rng, catalog=catalog, start=when, n_catalogs=200, horizons=[]
    )
    grid = rate_map(forecast)
    middles = [(edges[1:] + edges[:-1]) / 2 for edges in (grid.longitudes, grid.latitudes)]
    cells = [each.ravel() for each in np.meshgrid(*middles, indexing="ij")]
    is_far = np.isfinite(grid.expected)
    is_recent = (catalog.time > start - MONTH) & (catalog.time < start)
    for row in np.flatnonzero(is_recent & (catalog.magnitude >= LARGE)):
        km = np.hypot(*to_km(place_of(catalog, row), *cells)).reshape(is_far.shape)
        is_far &= km > max(NEAREST, 2 * rupture_length(catalog.magnitude[row]))
    came = catalog.subset((catalog.time > start) & (catalog.time <= start + 1))
    places = came.columns["longitude"], came.columns["latitude"]
    observed = np.histogram2d(*places, [grid.longitudes, grid.latitudes])[0]
    counts = {"usual": grid.usual, "expected": grid.expected, "observed": observed}
    facts = {"day": when[:10], "magnitude": catalog.magnitude[event]}
    return facts | {name: each[is_far].sum() for name, each in counts.items()}


if __name__ == "__main__":
    events, region = etaslab.read_catalog(sys.argv[1], keep="all"), Region.from_geojson(sys.argv[2])
    events = events.subset(events.magnitude >= M0)
    model = etaslab.make_model("regional", region=region)
    fitted = etaslab.fit(etaslab.select_window(events, M0, "1981-01-01", "1992-01-01"), model)
    is_large = (events.magnitude >= LARGE) & (events.time > fitted.window.end)
    shocks = np.flatnonzero(is_large & model.in_region(events))
    table = pd.DataFrame(far_counts(fitted, events, each) for each in shocks).set_index("day")
    table["times_usual"] = table["expected"] / table["usual"]
    print(table.round(1), table[["usual", "expected", "observed"]].sum().round(), sep="\n\n")
