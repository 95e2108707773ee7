"""A network that misses any event following a larger one within its blind time."""

import math

import numpy as np

from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.findings import Finding, warning
from etaslab.models.detection.detection import Detection, Points
from etaslab.models.detection.network import latest_larger
from etaslab.models.magnitudes import Magnitudes
from etaslab.models.observations import Observations
from etaslab.models.protocol import Axis, Formula, Parameter, Values
from etaslab.numerics.autodiff import Value, plain, record
from etaslab.numerics.jit import kernel
from etaslab.numerics.vector_math import exp, exprel

SAFE_RATIO = 30.0  # of the fitted c to the blind time, from the calibration's `etasi` study


class BlindTime(Detection):
    """ETAS-Incomplete (Hainzl 2021; Grimm 2022, equation 2.5).

    With the true rate R over the whole region and the blind time T, an event is recorded with the
    chance exp(-T R share of larger events). The recorded rate is (1 - exp(-T R)) / T.
    """

    parameters: tuple[Parameter, ...] = (Parameter("blind_time", "day", may_equal_minimum=True),)
    scores_magnitudes = averages = True

    def recorded_at(self, data: Observations, law: Magnitudes, points: Points) -> Formula:
        def recorded(values: Values, rates: Value) -> Value:
            blind_time = values["blind_time"]
            result, by_rate, by_time = _saturate(plain(rates), float(plain(blind_time)))
            return record(result, [rates, blind_time], lambda g: (g * by_rate, g @ by_time))

        return recorded

    def log_chances(self, data: Observations, law: Magnitudes) -> Formula:
        def log_chances(values: Values, rates: Value) -> Value:
            larger = law.share_above(values, data.sample)
            return -values["blind_time"] * (rates @ larger)

        return log_chances

    def completeness(self, data: Observations, values: Values, rates: FloatArray) -> FloatArray:
        return mean_completeness(data, values, rates)

    def warnings(self, draws: Values, window: Window) -> list[Finding]:
        blind_time, c = np.median(draws["blind_time"]), np.median(draws.get("c", math.inf))
        if c >= SAFE_RATIO * blind_time:
            return []
        sentence = (
            f"c is only {c / blind_time:.2g} times the blind time. Under {SAFE_RATIO:g} times, "
            "this model's average chance of detection makes c too large and the productivity too "
            "small"
        )
        return [warning("short-c", sentence, "use --detection blind-time")]

    def sees(
        self, values: Values, catalog: Catalog, inside: BoolArray, rng: np.random.Generator
    ) -> BoolArray:
        return _is_seen(catalog, values["blind_time"])

    def weak_priors(self, window: Window) -> dict[str, str]:
        return {"blind_time": "lognormal(-7, 2)"}

    def axes(self, data: Observations) -> dict[str, Axis]:
        return {"blind_time": Axis(0.0, 100 * data.gap_quantiles[1], "sqrt")}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        return [{"blind_time": data.gap_quantiles[0] / 2}]


@kernel
def _saturate(rates: FloatArray, blind_time: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the recorded rates, and their derivatives by the true ones and by the blind time."""
    recorded = np.empty(len(rates))
    by_rate = np.empty(len(rates))
    by_time = np.empty(len(rates))
    for i in range(len(rates)):
        busy = blind_time * rates[i]
        share, idle = exprel(-busy), exp(-busy)
        series = 1 / 2 - busy * (1 / 3 - busy * (1 / 8 - busy / 30))
        slope = series if busy < 0.005 else (share - idle) / busy
        recorded[i], by_rate[i], by_time[i] = rates[i] * share, idle, -(rates[i] ** 2) * slope
    return recorded, by_rate, by_time


def mean_completeness(data: Observations, values: Values, rates: FloatArray) -> FloatArray:
    """Return the magnitude that an event within the last blind time exceeds as often as not."""
    with np.errstate(divide="ignore"):
        return data.window.m0 + np.log10(values["blind_time"] * rates / math.log(2)) / values["b"]


def thin_by_blind_time(catalog: Catalog, blind_time: float) -> Catalog:
    """Drop each event that a larger one, recorded or not, preceded by at most `blind_time` days."""
    return catalog.subset(_is_seen(catalog, blind_time))


def _is_seen(catalog: Catalog, blind_time: float) -> BoolArray:
    larger = latest_larger(catalog.magnitude)
    return (larger < 0) | (catalog.time - catalog.time[larger] > blind_time)
