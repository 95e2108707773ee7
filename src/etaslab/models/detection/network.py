"""The base of the parts that estimate from a catalog how its events were lost.

Each states one function: of the true events above a magnitude at some time, the share that is
recorded, given the events recorded before. The recorded rate and an event's own chance follow.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.dates import time_step
from etaslab.catalog.magnitudes import LN10
from etaslab.models.detection.detection import Detection, LostEvents, Points
from etaslab.models.magnitudes import Magnitudes
from etaslab.models.observations import Observations
from etaslab.models.protocol import Formula, Values
from etaslab.numerics.autodiff import Value
from etaslab.numerics.jit import kernel

# This share of events is detected by a law with no hard edge, so that one event that the fitted
# network could not have recorded does not make the likelihood zero.
OUTLIER_SHARE = 1e-3
NARROWEST_BIN = 1e-3
CANCELLATION = 1e-12  # of a share; an absolute floor would reward endless rates that go unseen
FINEST_LAG = 1e-4  # days; no network recovers much sooner
EVENTS_FOR_STEP = 10
EVENTS_FOR_GAPS = 200  # enough for the gaps to show which lags matter


@dataclass(frozen=True)
class Network(Detection):
    """A network whose losses are fitted, by the likelihood of the times and the magnitudes.

    Attributes:
        unrecorded_triggers: Whether to add what the lost events are expected to trigger.
        name: The value of the setting `detection` that chooses it, if any does.
    """

    unrecorded_triggers: bool = True

    name: ClassVar[str | None] = None
    scores_magnitudes = True
    multimodal = True  # a long c, or a short one and many lost events

    @property
    def is_costly(self) -> bool:
        return self.unrecorded_triggers

    def share_at(self, data: Observations, law: Magnitudes, points: Points) -> Formula:
        """Prepare the share that is recorded, as a formula of the true rate above each floor."""
        raise NotImplementedError

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"detection": self.name}

    def finest_lag(self, data: Observations) -> float:
        short = data.gap_quantiles[0] / 5
        return short if len(data.counted_times) >= EVENTS_FOR_GAPS else min(short, FINEST_LAG)

    def breaks(self, data: Observations) -> FloatArray:
        history = History(data)
        return np.add.outer(history.times, [history.step / 2, 1.5 * history.step]).ravel()

    def recorded_at(self, data: Observations, law: Magnitudes, points: Points) -> Formula:
        share = self.share_at(data, law, points)
        return lambda values, rates: rates * share(values, rates)

    def log_chances(self, data: Observations, law: Magnitudes) -> Formula:
        of_each = self.log_chance_of_each(data, law)
        return lambda values, rates: of_each(values, rates).sum()

    def log_chance_of_each(self, data: Observations, law: Magnitudes) -> Formula:
        """An event's chance of detection is the mean over the magnitudes that round to its own.

        For a bin of width w, with the shares S recorded above its lower and its upper edge, that is
        (S(lower) - exp(-beta w) S(upper)) / (1 - exp(-beta w)).
        """
        sample, n = data.sample, len(data.counted_times)
        width = max(sample.width, NARROWEST_BIN)
        twice = np.tile(np.arange(n), 2)  # for the lower and the upper edge of each event's bin
        edges = sample.above_lowest_edge[twice] + np.repeat([-width / 2, width / 2], n)
        share = self.share_at(data, law, Points(data.counted_times[twice], edges))

        def log_chances(values: Values, rates: Value) -> Value:
            beta = law.beta(values, sample)
            shares = share(values, rates[twice] * np.exp(-beta * edges))
            beyond = -beta * width
            in_bin = (1 + CANCELLATION) * shares[:n] - np.exp(beyond) * shares[n:]
            return np.log(in_bin / -np.expm1(beyond))

        return log_chances

    def lost_events(
        self, data: Observations, nodes: Points, recorded: Formula
    ) -> LostEvents | None:
        """The lost events are taken to be the smallest ones, as many as the rate is short by."""
        if not self.unrecorded_triggers:
            return None
        floor = nodes.floor if nodes.floor.any() else 0.0

        def span(values: Values, rates: Value) -> Value:
            rates = rates + 1e-100
            return np.log(rates / recorded(values, rates)) / (LN10 * values["b"]) - floor

        return LostEvents(slice(None), 1.0, floor, span)


class History:
    """The recorded events that can hide others: those in the region, from magnitude `least` up.

    Attributes:
        excess: Magnitudes above the lower edge of the lowest bin.
        step: The days to which times are rounded, or 0.
    """

    def __init__(self, data: Observations, least: float | None = None) -> None:
        magnitudes = data.window.events.magnitude
        hides = data.inside if least is None else data.inside & (magnitudes >= least)
        self.times, self.excess = data.times[hides], magnitudes[hides] - data.sample.lowest_edge
        self.step = 0.0
        times = data.times
        if len(np.unique(times)) >= EVENTS_FOR_STEP:
            self.step = time_step(times) or time_step(60 * times) / 60  # down to whole seconds

    @cached_property
    def latest_larger(self) -> IntArray:
        return latest_larger(self.excess)

    def locate(self, points: Points) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
        """Return the latest event before each point or -1, the point's time, and its cell's ends.

        Just after an event, times are rounded as the catalog's are. Otherwise the lags that no
        pair of events can have would pass for a blind time.
        """
        times = points.times
        last = np.searchsorted(self.times, times) - 1
        begin, end = times, times
        if points.cells:
            begin = points.cells.begins
            end = np.append(begin[1:], begin[-1:] + points.cells.weights[-1:])
        if self.step and len(self.times):
            steps = np.rint((times - self.times[last]) / self.step)
            near, rounded = (last >= 0) & (steps < 2), self.times[last] + steps * self.step
            last = np.searchsorted(self.times, times - self.step / 2) - 1
            times, begin, end = (np.where(near, rounded, each) for each in (times, begin, end))
        return last, times, begin, end


@kernel
def latest_larger(magnitudes: FloatArray) -> IntArray:
    """Find for each event the latest earlier one that is larger, or -1 if there is none.

    Following these from the last event visits all that can matter: about log n events.
    """
    found = np.empty(len(magnitudes), dtype=np.int64)
    for j in range(len(magnitudes)):
        i = j - 1
        while i >= 0 and magnitudes[i] <= magnitudes[j]:
            i = found[i]
        found[j] = i
    return found
