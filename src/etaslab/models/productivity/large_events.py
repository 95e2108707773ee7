"""Productivity as aftershock forecasters write it, in which large events have their own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import LN10
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.observations import Observations
from etaslab.models.productivity.productivity import Productivity
from etaslab.models.protocol import Axis, Parameter, Values
from etaslab.numerics.autodiff import Value

A_AXIS = Axis(-12.0, 4.0, "linear")


@dataclass(frozen=True)
class MainshockProductivity(Productivity):
    """Only the mainshock triggers, at 10^(a + b (M - m0)) (t + c)^-p (Reasenberg and Jones 1989).

    Attributes:
        mainshock: The mainshock's time in days. By default it is that of the largest event.
    """

    mainshock: float | None = None

    borrows = "c", "p", "b"

    @property
    def parameters(self) -> tuple[Parameter, ...]:  # type: ignore[override]
        return tuple(Parameter(name, minimum=-math.inf) for name in self._names())

    def at_m0(self, values: Values) -> Value:
        return 0.0

    def growth(self, values: Values) -> Value:
        return LN10 * values["b"]

    def of(self, values: Values, times: FloatArray, excess: FloatArray) -> Value:
        at_m0 = self.at_m0(values)
        for time, a in self._own_a(values):
            if (is_own := times == time).any():
                at_m0 = at_m0 + (_at_m0(a, values) - at_m0) * is_own
        return at_m0 * np.exp(self.growth(values) * excess)

    def for_events(self, events: Catalog) -> Self:
        if self.mainshock is not None:
            return self
        if not (len(events) and np.isfinite(events.magnitude).all()):
            raise InputError("this model needs a mainshock, and a magnitude for every event")
        return replace(self, mainshock=float(events.time[events.magnitude.argmax()]))

    @property
    def own_event_times(self) -> list[float]:
        pairs = self._own_a(dict.fromkeys(self._names(), 0.0))
        return [time for time, _ in pairs if time is not None]

    def scaled(self, factor: float) -> dict[str, float]:
        return {name: math.log10(factor) for name in self._names() if not name.startswith("extra")}

    def weak_priors(self, window: Window) -> dict[str, str]:
        return {
            name: "normal(0, 0.5)" if "extra" in name else "normal(-2.4, 1)"
            for name in self._names()
        }

    def axes(self, data: Observations) -> dict[str, Axis]:
        return dict.fromkeys(self._names(), A_AXIS)

    def starts(self, data: Observations) -> list[dict[str, float]]:
        return [dict.fromkeys(self._names(), 0.0)]

    def _names(self) -> list[str]:
        return ["a"]

    def _own_a(self, values: Values) -> list[tuple[float | None, Value]]:
        """Return the time and the value of `a` for each event that has its own."""
        return [(self.mainshock, values["a"])]


@dataclass(frozen=True)
class SequenceProductivity(MainshockProductivity):
    """Every event triggers, at 10^(a + b (m - m0)) (t + c)^-p, and the mainshock has `a_main`.

    That is ETAS with alpha = b ln 10, in the form of van der Elst et al. (2022).

    Attributes:
        large_events: The times of events whose a is higher by `extra_1`, `extra_2` and so on.
        scatter: The standard deviation of such an extra, for each event that is simulated from
            `scatter_above` magnitude units over m0.
    """

    large_events: Sequence[float] = ()
    scatter: float = 0.0
    scatter_above: float = 0.0

    def at_m0(self, values: Values) -> Value:
        return _at_m0(values["a"], values)

    def random_factors(
        self, values: Values, excess: FloatArray, rng: np.random.Generator
    ) -> FloatArray | float:
        factors, large = np.ones(len(excess)), excess >= self.scatter_above
        factors[large] = 10 ** rng.normal(0.0, self.scatter, large.sum())
        return factors

    def _names(self) -> list[str]:
        return ["a_main", "a", *(f"extra_{i + 1}" for i in range(len(self.large_events)))]

    def _own_a(self, values: Values) -> list[tuple[float | None, Value]]:
        extras = (values["a"] + values[name] for name in self._names()[2:])
        return [(self.mainshock, values["a_main"]), *zip(self.large_events, extras, strict=True)]


def _at_m0(a: Value, values: Values) -> Value:
    return np.exp(LN10 * a - values["p"] * np.log(values["c"]))
