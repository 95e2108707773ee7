"""A forecast in the layout of the USGS's `forecast.json`."""

import math
from typing import Any

import numpy as np

from etaslab.analysis.aftershocks.result import FRACTILES, Aftershocks, fractiles
from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.analysis.forecast.summary import MAGNITUDES
from etaslab.arrays import IntArray
from etaslab.catalog.dates import parse_instant
from etaslab.tables import to_json

LABELS = {1.0: "1 Day", 7.0: "1 Week", 30.0: "1 Month", 365.0: "1 Year"}
BARS = [0, 1, 2, 5, 10, 20, 50, 100, 200, 500]
TIME_FRAMES = [(343.0, 365.0), (26.0, 30.0), (0.0, 7.0)]  # from this age, the advisory's days
LEVELS = FRACTILES[1:-1]
KEYS_ABOVE_MAINSHOCK = ("magnitude", "probability", "fractileValues", "barPercentages")
NAMES = {
    "sequence": "etaslab: ETAS with priors learned from past sequences",
    "reasenberg-jones": "etaslab: Reasenberg-Jones (1989, 1994) aftershock model",
}


def usgs_layout(result: Aftershocks, text: str, update_days: float | None = None) -> dict[str, Any]:
    """Return the file's content. Times are in milliseconds since 1970, or since day 0.

    Args:
        text: Free text for the USGS's page to show.
        update_days: When the next forecast will come. By default it is after the advisory's span.
    """
    sequence, spans = result.sequence, result.larger["days"].tolist()
    age, seen = sequence.now - sequence.time, sequence.aftershocks.magnitude
    start = _rounded_up(_milliseconds(sequence.now), minutes=10 if age <= 1 else 60)
    frame = next(days for from_age, days in TIME_FRAMES if age >= from_age)
    frame = frame if frame in spans else result.forecast.days
    name = NAMES[result.fit.model.name]
    return {
        "creationTime": _milliseconds(parse_instant(result.provenance["created"], True)),
        "expireTime": start + _milliseconds(max(spans)),
        "advisoryTimeFrame": _label(frame),
        "template": _template(sequence),
        "injectableText": text,
        "observations": [
            {"magnitude": magnitude, "count": int(np.sum(seen >= magnitude - 0.05 - 1e-9))}
            for magnitude in MAGNITUDES
        ],
        "model": {
            "name": f"{name} (Generic)" if result.generic else name,
            "reference": "#url",
            "parameters": _parameters(result),
        },
        "fractileProbabilities": LEVELS.tolist(),
        "barLabels": BARS,
        "forecast": [_window(result, start, days) for days in spans],
        "nextForecastTime": _rounded_up(start + _milliseconds(update_days or frame), minutes=1),
    }


def _template(sequence: Sequence) -> str:
    if sequence.is_swarm:
        return "Swarm"
    is_largest = sequence.parent is None and sequence.largest == sequence.magnitude
    return "Mainshock" if is_largest else "Earthquake of Interest"


def _parameters(result: Aftershocks) -> dict[str, Any]:
    """Give the medians to three digits, the zone, and as text what made the forecast."""
    sequence, summary = result.sequence, result.fit.summary
    numbers = summary["q50"].to_dict() | {"magMain": sequence.magnitude, "Mcat": sequence.m0}
    numbers |= {"aSigma": summary.loc["a", "sd"], "pSigma": summary.loc["p", "sd"], "F": 1.0}
    if "a_main" in numbers:
        # The USGS's ETAS writes zams. Earlier releases wrote ams, which equals it if alpha = b.
        numbers["zams"] = numbers["ams"] = numbers["a_main"]
    else:
        numbers |= {"G": result.fit.model.G, "H": result.fit.model.H}
    parameters: dict[str, Any] = {key: float(f"{x:.3g}") for key, x in numbers.items()}
    parameters["regionType"] = "circle"
    if centre := sequence.centre:
        parameters["regionCenterLat"] = round(centre.latitude, 4)
        parameters["regionCenterLon"] = round((centre.longitude + 180) % 360 - 180, 4)
    parameters["regionRadius"] = round(sequence.radius, 1)
    return parameters | result.provenance | {"options": to_json(result.provenance["options"])}


def _window(result: Aftershocks, start: int, days: float) -> dict[str, Any]:
    above = _bin(result, days, result.sequence.magnitude)
    return {
        "timeStart": start,
        "timeEnd": start + _milliseconds(days),
        "label": _label(days),
        "bins": [_bin(result, days, magnitude) for magnitude in MAGNITUDES],
        "aboveMainshockMag": {key: above[key] for key in KEYS_ABOVE_MAINSHOCK},
    }


def _bin(result: Aftershocks, days: float, magnitude: float) -> dict[str, Any]:
    row = result.rows([magnitude]).set_index("days").loc[days]
    counts = result.counts(days, magnitude)
    return {
        "magnitude": magnitude,
        "p95minimum": int(row["q2.5"]),
        "p95maximum": int(row["q97.5"]),
        "probability": float(f"{row['probability']:.4g}"),
        "median": int(row["q50"]),
        "fractileValues": fractiles(counts, LEVELS),
        "barPercentages": _bars(counts, row["probability"]),
    }


def _bars(counts: IntArray, probability: float) -> list[int]:
    """Give the percentage of catalogs in each bar. The first agrees with the `probability`."""
    if probability < 0.01:
        return [100] + [0] * (len(BARS) - 1)
    with_events = np.histogram(counts, [*BARS[1:], np.inf])[0]
    with_events[0] += not with_events.any()  # the chance is known better than a few catalogs show
    percentages = np.rint(100 * probability * with_events / with_events.sum())
    return [100 - round(100 * probability), *percentages.astype(int).tolist()]


def _rounded_up(milliseconds: int, minutes: int) -> int:
    return math.ceil(milliseconds / (60_000 * minutes)) * 60_000 * minutes


def _label(days: float) -> str:
    return LABELS.get(days, f"{days:g} Days")


def _milliseconds(days: float) -> int:
    return round(days * 86_400_000)
