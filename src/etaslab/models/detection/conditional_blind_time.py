"""A blind time after every event, given the events that were recorded."""

import math
from functools import lru_cache, partial

import numpy as np

from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.models.detection.bands import Bands, Blindness
from etaslab.models.detection.blind_time import mean_completeness
from etaslab.models.detection.detection import Points
from etaslab.models.detection.network import OUTLIER_SHARE, History, Network
from etaslab.models.magnitudes import Magnitudes
from etaslab.models.observations import Observations
from etaslab.models.protocol import Axis, Formula, Parameter, Values
from etaslab.numerics.autodiff import Value, plain, record
from etaslab.numerics.jit import kernel

NEGLIGIBLE = 3e-4  # a chance to be blind still


class ConditionalBlindTime(Network):
    """Each event hides smaller ones for a random time of mean T, the `blind_time`.

    That time exceeds u with the chance S(u) = (1 + (u / T)^(1/s))^-(1 + s) (Burr 1942), which
    becomes a hard edge as s, the `blind_spread`, vanishes. With u the lag since the latest larger
    recorded event, and N the true rate of larger events in the region times T, an event is
    recorded with the chance

        (1 - S(u)) exp(-N) / P(N).

    The second factor is the chance that no hidden event hides it either. At a steady rate, none
    larger occurs in a blind time with the chance exp(-N), and none is recorded with the chance
    P(N) = 1 - integral from 0 to N of exp(-n) (1 - exp(-n)) / n.
    """

    name = "blind-time"
    parameters: tuple[Parameter, ...] = (Parameter("blind_time", "day"), Parameter("blind_spread"))

    @property
    def is_costly(self) -> bool:
        """Its bands of magnitude make it so, even without the lost events' triggering."""
        return True

    def share_at(self, data: Observations, law: Magnitudes, points: Points) -> Formula:
        history = History(data)

        @lru_cache(maxsize=6 if len(points.times) < 100_000 else 2)
        def bands_within(reach: float) -> Bands:
            return Bands.of(history, points, reach)

        @lru_cache(maxsize=1)  # what is lost and what is recorded both ask
        def blindness(blind_time: float, spread: float, beta: float) -> Blindness:
            reach = blind_time * NEGLIGIBLE ** (-spread / (1 + spread))
            bands = bands_within(2.0 ** math.ceil(math.log2(reach)))
            return Blindness(bands, blind_time, spread, beta)

        def share(values: Values, rates: Value) -> Value:
            numbers = values["blind_time"], values["blind_spread"], law.beta(values, data.sample)
            loads = values["blind_time"] * rates  # the true events in one blind time
            blind = blindness(*(float(plain(number)) for number in numbers))
            pull_back = partial(blind.slopes, plain(loads))
            shares = record(blind.shares(plain(loads)), [loads, *numbers], pull_back)
            return (1 - OUTLIER_SHARE) * shares + OUTLIER_SHARE / (1 + loads)

        return share

    def completeness(self, data: Observations, values: Values, rates: FloatArray) -> FloatArray:
        return mean_completeness(data, values, rates)

    def sees(
        self, values: Values, catalog: Catalog, inside: BoolArray, rng: np.random.Generator
    ) -> BoolArray:
        spread, draws = values["blind_spread"], rng.exponential(size=len(catalog))
        blind = values["blind_time"] * np.expm1(draws / (1 + spread)) ** spread
        return outside_blind_times(catalog.time, catalog.magnitude, blind * inside)

    def weak_priors(self, window: Window) -> dict[str, str]:
        """Two standard deviations take the blind time from 1.5 seconds to over an hour.

        Half of the spread's prior is an edge too sharp to tell from a hard one. With less there,
        a soft edge and a longer blind time would stand in for a hard edge.
        """
        return {"blind_time": "lognormal(-7, 2)", "blind_spread": "lognormal(-6, 4)"}

    def axes(self, data: Observations) -> dict[str, Axis]:
        short, typical = data.gap_quantiles
        return {"blind_time": Axis(1e-4 * short, 100 * typical), "blind_spread": Axis(0.002, 5.0)}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        """Guess from a low quantile of the lags since a larger event, which resists outliers."""
        history = History(data)
        larger = history.latest_larger
        lags = (history.times - history.times[larger])[larger >= 0]
        short = np.quantile(lags[lags > 0], 0.02) if lags.any() else self.finest_lag(data)
        return [
            {"blind_time": k * float(short), "blind_spread": s}
            for k, s in ((1, 0.2), (1, 0.2), (3, 1.0))
        ]


@kernel
def outside_blind_times(times: FloatArray, magnitudes: FloatArray, blind: FloatArray) -> BoolArray:
    seen = np.ones(len(times), dtype=np.bool_)
    for i in range(len(times)):
        j = i + 1
        while j < len(times) and times[j] < times[i] + blind[i]:
            seen[j] &= magnitudes[j] >= magnitudes[i]
            j += 1
    return seen
