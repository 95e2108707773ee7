"""The true rate in a window, which is that of all the events that occur, recorded or not."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.models.observations import Observations
from etaslab.models.protocol import Formula, Values
from etaslab.models.traits import Traits
from etaslab.numerics.autodiff import Value, add_up, sum_of_logs
from etaslab.numerics.exponential_sums import DIGITS


class Layout(NamedTuple):
    """Where a window's events are, and the sources that their aftershocks spread from.

    Attributes:
        targets: For each event, its time and its kilometres east and north.
        event, geometry: For each source, its event's row and its row of `PairList.geometry`.
    """

    targets: FloatArray
    event: IntArray
    geometry: FloatArray


class Process:
    """R(t) = B(t) + sum over t_i < t of productivity_i g(t - t_i), in events per day.

    Where a method takes `productivities`, they are those that the method of that name returned.
    """

    def __init__(self, model: Traits, data: Observations, threads: int = 1) -> None:
        self.model, self.data, self.threads = model, data, threads
        self.window, self.times, self.triggering = data.window, data.times, model.triggering

    def productivities(self, values: Values) -> list[Value]:
        """Return each event's rate of direct aftershocks at lag zero, in an array for each term."""
        return self.triggering.productivities(values, self.times, self.data.excess)

    def within_region(self, values: Values, productivities: list[Value]) -> list[Value]:
        """Keep the share of each productivity whose aftershocks fall in the region."""
        return productivities

    def rate_at(self, times: FloatArray, digits: int = DIGITS) -> Formula:
        """Prepare R at these times, as a formula of the values and the region's productivities."""
        background, triggered = (
            self.model.background,
            self.triggering.sum_at(self.times, times, digits),
        )
        return lambda values, each: background.rate(values, times) + triggered(values, each)

    def rate(self, values: Values, times: FloatArray) -> FloatArray:
        return self.rate_at(times)(values, self.within_region(values, self.productivities(values)))

    def sum_of_log_rates(
        self, values: Values, productivities: list[Value], rates: Value = None
    ) -> Value:
        """Sum the log of the rate at the counted events. `rates` is R there, if it is known."""
        if rates is None:
            background = self.model.background.rate(values, self.data.counted_times)
            rates = background + self._triggered_at_counted(values, productivities)
        return sum_of_logs(rates)

    def background_count(self, values: Values) -> Value:
        return self.model.background_count(values, self.window.start, self.window.end)

    def triggered_count(self, values: Values, productivities: list[Value]) -> Value:
        """Return the number of aftershocks that are expected in the window and the region."""
        inside = self.within_region(values, productivities)
        return self.triggering.total_offspring(values, inside, *self.lags)

    def cumulative(self, values: Values, times: FloatArray) -> FloatArray:
        """Integrate R from the window's start to each of `times`."""
        start, inside = self.window.start, self.within_region(values, self.productivities(values))
        triggered = [
            term.decay.cumulative(term.own(values), self.times, each, start, times)
            for term, each in zip(self.triggering.terms, inside, strict=True)
        ]
        return self.model.background.count(values, start, times) + add_up(triggered)

    def triggered_at_events(self, values: Values) -> Value:
        """Return the triggered rate at each counted event, on the same scale as B(t).

        An event's probability of being a background event is B / (B + this).
        """
        return self._triggered_at_counted(values, self.productivities(values))

    def local_background(self, values: Values) -> Value:
        """Return the background's rate at each counted event, and in space at its place."""
        return self.model.background.rate(values, self.data.counted_times)

    def local_triggered(self, values: Values) -> Value:
        """Return the rate that all the earlier events trigger there, in the same unit."""
        return self.triggered_at_events(values)

    def kernels(self, values: Values) -> Sequence[tuple]:
        """Give the fields of `Kernels` for each term, whose sum over pairs is `local_triggered`."""
        ones, laws = np.ones(len(self.times)), self.triggering.laws(values)
        terms = zip(self.productivities(values), laws, strict=True)
        return [(each * ones, ones, 1.0, law) for each, law in terms]

    @property
    def layout(self) -> Layout:
        """Events without places all lie at one point."""
        rows = np.zeros((len(self.times), 8))
        rows[:, 0], rows[:, -1] = self.times, 1.0
        return Layout(rows[:, :3].copy(), np.arange(len(rows)), rows)

    def quicken_background(self, values: Values) -> None:
        """Let `local_background` be approximate near these values, if it is slow."""

    def refine_near(self, values: Values, precisely: bool) -> bool:
        """Make any approximate sums quick and accurate near these values. Say if they changed.

        Unless `precisely`, a maximum found there is only within a few standard errors of its place.
        """
        return False

    def reuse_geometry(self, other: "Process") -> None:
        """Take over what was costly to work out for the same events under another background."""

    @cached_property
    def lags(self) -> tuple[FloatArray, FloatArray]:
        """The first and the last lag at which each event triggers within the window."""
        return self.triggering.lags(self.times, self.window.start, self.window.end)

    @cached_property
    def _triggered_at_counted(self) -> Formula:
        return self.triggering.sum_at(self.times, self.data.counted_times)
