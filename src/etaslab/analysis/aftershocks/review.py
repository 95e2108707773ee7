"""How an earlier forecast is doing against the earthquakes that have come since."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.analysis.forecast.summary import Forecast
from etaslab.catalog.dates import parse_instant
from etaslab.catalog.distances import Place, distances_from, to_km

TRACK_STEPS = 40
SHORTEST_SHARE = 1e-3  # of the first span, at which the track's second point lies
QUANTILES = {"q2.5": 0.025, "q25": 0.25, "q75": 0.75, "q97.5": 0.975}


class Review(NamedTuple):
    """For so many `days` from `start`, `low` to `high` events were forecast and `observed` came.

    `chance` is what that forecast gave for the magnitude and span that the new page leads with.
    """

    start: Any
    days: float
    magnitude: float
    low: int
    high: int
    observed: int
    chance: float | None = None

    @property
    def verdict(self) -> str:
        if self.observed > self.high:
            return "more"
        return "fewer" if self.observed < self.low else "within"


def count_track(forecast: Forecast, magnitude: float) -> dict[str, Any]:
    """Return quantiles of the running count from `magnitude` up, at `days` from the start.

    Within the first span, the few catalogs that were kept give the quantiles their shape, and all
    the catalogs give them their end. Later points are the table's longer horizons.
    """
    days = forecast.days * np.append(0.0, np.geomspace(SHORTEST_SHARE, 1, TRACK_STEPS))
    events = forecast.events[forecast.events["magnitude"] >= magnitude - 1e-9]
    step = np.searchsorted(days[:-1], events["time"] - forecast.fit.window.end).clip(1)
    paths = np.zeros((len(forecast.capped), len(days)))
    np.add.at(paths, (events["catalog_id"], step), 1)
    running = paths.cumsum(axis=1)
    table = forecast.table
    rows = table[(table["magnitude"] == magnitude) & (table["days"] >= forecast.days)]
    track: dict[str, Any] = {"magnitude": magnitude, "days": [*days[:-1], *rows["days"]]}
    for name, level in QUANTILES.items():
        ends = [
            np.quantile(forecast.row_counts[i], level, method="inverted_cdf") for i in rows.index
        ]
        shape = np.quantile(running, level, axis=0)
        track[name] = [*(ends[0] * shape[:-1] / max(shape[-1], 1)).round(2), *ends]
    return track


def earlier_chance(earlier: Mapping[str, Any], days: float, magnitude: float) -> float | None:
    """Return an earlier forecast's chance of an event from `magnitude` up, if it gave one."""
    rows = list(earlier["table"])
    if earlier["track"]["days"][TRACK_STEPS] == days:  # its first span
        rows.append(earlier["usual"] | {"days": days})
    matches = (row for row in rows if (row["days"], row["magnitude"]) == (days, magnitude))
    return next((row["probability"] for row in matches), None)


def review_forecast(earlier: Mapping[str, Any], sequence: Sequence) -> Review | None:
    """Count what has come in an earlier forecast's zone, given that forecast's `aftershocks.json`.

    Return None if it is of another place, or does not start before this sequence's `now`.
    """
    # The earlier zone may reach beyond this one.
    events, track = sequence.known or sequence.events, earlier["track"]
    start = parse_instant(earlier["now"], events.dated, "an earlier forecast's start")
    centre = Place(**earlier["centre"]) if earlier["centre"] else None
    if start >= sequence.now - 1e-6 or (centre is None) != (sequence.centre is None):
        return None
    if centre and sequence.centre and np.hypot(*to_km(sequence.centre, *centre)) > sequence.radius:
        return None
    days = min(sequence.now - start, track["days"][-1])
    came = (events.time > start + 1e-10) & (events.time <= start + days + 1e-10)
    came &= events.magnitude >= track["magnitude"] - 1e-9
    came &= distances_from(events, centre) <= earlier["radius"]
    # Aftershocks pile up about evenly in the logarithm of time.
    low, high = (
        np.interp(np.log(days), np.log(track["days"][1:]), track[key][1:])
        for key in ("q2.5", "q97.5")
    )
    low = low if days >= track["days"][1] else 0.0
    return Review(
        earlier["now"], days, track["magnitude"], int(low), int(np.ceil(high)), int(came.sum())
    )
