"""A background that follows a known driver, such as fluid injection."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.series import PER_DAY, RateSeries
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.findings import Finding, warning
from etaslab.models.background.constant import Background
from etaslab.models.background.response import Response
from etaslab.models.observations import Observations
from etaslab.models.protocol import Axis, Parameter, Values
from etaslab.numerics.autodiff import Value

# The forced share of the events, and the relaxation as a share of the window.
STARTS = ((0.3, 1e-2), (0.9, 0.1), (0.2, 1e-4), (0.9, 1.0))
HELD_SHARE = 0.1  # of the recorded volume; more than that after the last row is warned of


@dataclass(frozen=True)
class ForcedBackground(Background):
    """B(t) = mu + gain F(t), where F is the series' rate, delayed by `relaxation` days on average.

    F(t) is the integral of rate(s) exp(-(t - s) / relaxation) / relaxation over earlier s. So each
    unit of volume causes `gain` events directly, sooner or later.

    Attributes:
        forcing: A `RateSeries`, or whatever `read_series` takes.
    """

    forcing: Any

    parameters = (
        *Background.parameters,
        Parameter("gain", "1/volume", may_equal_minimum=True),
        Parameter("relaxation", "day"),
    )
    multimodal = True  # a quick response to the pumps, or a slow one to the volume

    def __post_init__(self) -> None:
        object.__setattr__(self, "forcing", _as_series(self.forcing))

    def settings(self) -> dict[str, Any]:
        return {"forcing": self.forcing.to_dict()}

    @property
    def driver(self) -> RateSeries:
        return self.forcing

    def rate(self, values: Values, times: FloatArray) -> Value:
        return values["mu"] + values["gain"] * self._response.level(values["relaxation"], times)

    def count(self, values: Values, start: FloatArray | float, end: FloatArray | float) -> Value:
        forced = values["gain"] * self._response.integral(values["relaxation"], start, end)
        return super().count(values, start, end) + forced

    def draw_times(
        self, values: Values, start: float, end: float, n: int, rng: np.random.Generator
    ) -> FloatArray:
        times = super().draw_times(values, start, end, n, rng)
        steady, whole = super().count(values, start, end), self.count(values, start, end)
        forced = rng.random(n) * whole > steady
        relaxation = np.broadcast_to(values["relaxation"], n)[forced]
        times[forced] = self._response.quantiles(relaxation, start, end, rng.random(forced.sum()))
        return times

    def check_span(self, start: float, end: float, dated: bool) -> None:
        series = self.driver
        series.check_axis(dated, "the forcing", "the catalog")
        window = f"the window, from {series.instant(start)} to {series.instant(end)}"
        first, last = map(series.instant, series.time[[0, -1]])
        if series.time[0] >= end or series.time[-1] < start:
            remedy = (
                ", or add a later row if its last rate holds on" if series.time[0] < end else ""
            )
            raise InputError(
                f"the forcing, from {first} to {last}, does not overlap {window}; check the "
                f"origin and the unit of its times{remedy}"
            )
        if not self._volume(end):
            raise InputError(f"the forcing has no positive rate in or before {window}")

    def following(self, schedule: Any, now: float) -> Self:
        plan = _as_series(schedule, **self.driver.reading)
        return replace(self, forcing=self.driver.switching_to(plan, now))

    def assumption(self, start: float, end: float) -> str:
        series = self.driver
        changes = series.changes(start, end)
        last = changes[-1] if len(changes) else start
        rate = f"{series.at(last):,.5g} {PER_DAY if series.unit else 'a day'}"
        then = f"the rate holds at {rate}" if series.at(last) else "nothing is injected"
        if len(later := series.changes(end, np.inf)):
            then = f"{then} (until {series.instant(later[0])}, beyond the forecast)"
        if not len(changes):
            return f"{then} from the fit's end on"
        plural = "s" if len(changes) > 1 else ""
        return (
            f"injection follows the series through its {len(changes):,} change{plural} after the "
            f"fit's end, and {then} from {series.instant(last)} on"
        )

    def warnings(self, draws: Values, window: Window) -> list[Finding]:
        return self._early_end_warnings(window) + self._slow_relaxation_warnings(draws, window)

    def _early_end_warnings(self, window: Window) -> list[Finding]:
        series, last = self.driver, self.driver.time[-1]
        held = series.rate[-1] * (window.end - last)
        if len(series.time) == 1 or held <= HELD_SHARE * self._volume(last):
            return []
        sentence = (
            f"the forcing ends at {series.instant(last)} on a rate of {series.rate[-1]:,.5g}, "
            f"which is taken to hold for the {window.end - last:.3g} days to the window's end"
        )
        remedy = (
            "if the pumps stopped, add a last row with a rate of 0, and if they ran on, add a row "
            "at the window's end"
        )
        return [warning("forcing-ends-early", sentence, remedy)]

    def _slow_relaxation_warnings(self, draws: Values, window: Window) -> list[Finding]:
        days = window.end - self.driver.changes(-np.inf, window.end)[0]
        if np.mean(draws["relaxation"] > days) < 0.05:
            return []
        sentence = (
            f"the relaxation may be longer than the {days:.3g} days since injection began, so the "
            "data say little about how events fade after a shut-in"
        )
        remedy = "fix it at a value from a similar site, with --fix relaxation=DAYS"
        return [warning("slow-relaxation", sentence, remedy)]

    def weak_priors(self, window: Window) -> dict[str, str]:
        """The gain's prior is like mu's. The relaxation's spans 30 seconds to 2 months."""
        per_event = self._volume(window.end) / max(window.n_events, 1)
        own = {"gain": f"gamma(0.5, {0.5 * per_event or 1:.6g})", "relaxation": "lognormal(-2, 3)"}
        return super().weak_priors(window) | own

    def axes(self, data: Observations) -> dict[str, Axis]:
        days = data.window.duration
        return super().axes(data) | {
            "gain": Axis(0.0, self._highest_gain(data), "sqrt"),
            "relaxation": Axis(1e-7 * days, 100 * days),
        }

    def starts(self, data: Observations) -> list[dict[str, float]]:
        window, starts = data.window, []
        for share, days in STARTS * np.array([1, window.duration]):
            reached = self._response.integral(days, window.start, window.end)
            gain = min(
                data.mean_rate * window.duration / max(reached, 1e-100), self._highest_gain(data)
            )
            starts.append({"mu": 0.02 * data.mean_rate, "gain": share * gain, "relaxation": days})
        return starts

    @cached_property
    def _response(self) -> Response:
        return Response(self.forcing)

    def _volume(self, end: float) -> float:
        return self.driver.volume(self.driver.time[0], max(end, self.driver.time[0]))

    def _highest_gain(self, data: Observations) -> float:
        """Return a gain so high that only a relaxation far beyond the window could offset it."""
        return 1000 * data.mean_rate * data.window.duration / self._volume(data.window.end)


def _as_series(source: Any, **reading: str) -> RateSeries:
    if isinstance(source, RateSeries):
        return source
    from etaslab.catalog.read_series import read_series

    return read_series(source, **reading)
