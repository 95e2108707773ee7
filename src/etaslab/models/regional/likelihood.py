"""The regional model's likelihood, which is that of the times and of the places given them."""

from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.models.likelihood.complete import Likelihood
from etaslab.models.likelihood.objective import Estimator
from etaslab.models.likelihood.process import Layout, Process
from etaslab.models.observations import Observations
from etaslab.models.protocol import Values
from etaslab.models.regional.places import Places, survey
from etaslab.models.regional.spread import FaultSpread
from etaslab.models.regional.times import Timeline
from etaslab.models.spread.pairs.lists import Kernels
from etaslab.models.traits import Traits
from etaslab.numerics.autodiff import Remembered, Value, sum_of_logs

Regional = TypeVar("Regional", bound=Traits)

FIRST_ROUND_EVENTS = 6000  # whose places are enough for a first estimate


class RegionalProcess(Process):
    """The rate is gain(t) base(t) in the whole region, and only events in it trigger there.

    With a `stride`, only every so many events' places are scored, and each stands for the others.
    """

    def __init__(
        self, model: Traits, data: Observations, threads: int = 1, stride: int = 1
    ) -> None:
        super().__init__(model, data, threads)
        assert isinstance(model.spread, FaultSpread)
        self.spread, self.polygon, self._stride = model.spread, model.spread.plane.polygon, stride
        # A curvature is measured one parameter at a time, and each is in only one of the two.
        self._of_times = Remembered(self._log_likelihood_of_times)
        self._of_places = Remembered(lambda values: self.places.log_likelihood(values))

    @cached_property
    def places(self) -> Places:
        events = survey(self.spread, self.window.events, self.window.m0, self.threads)
        rows = np.flatnonzero(self.data.counted)[:: self._stride]
        return Places(self.spread, events, rows, self.threads)

    def log_likelihood(self, values: Values) -> Value:
        of_places = {each.name: values[each.name] for each in self.spread.parameters}
        of_times = {name: value for name, value in values.items() if name not in of_places}
        return self._of_times(of_times) + self._stride * self._of_places(of_places)

    def rate(self, values: Values, times: FloatArray) -> FloatArray:
        return np.multiply(*self.base_and_gain(values, times))

    def base_and_gain(self, values: Values, times: FloatArray) -> tuple[FloatArray, FloatArray]:
        timeline = self._timeline(times)
        course, slots = timeline.course(values), timeline.slots(times)
        return course.base[slots], course.gain[slots]

    def cumulative(self, values: Values, times: FloatArray) -> FloatArray:
        timeline = self._timeline(times)
        running = np.cumsum(timeline.course(values).expected)
        return running[timeline.slots(times)] - running[timeline.slots(self.window.start)]

    def local_rates(self, values: Values) -> FloatArray:
        """Return the rate per day and square kilometre at each counted event."""
        return self.rate(values, self.data.counted_times) * self.places.densities(values)

    def local_background(self, values: Values) -> FloatArray:
        """The gain has no one cause, so an event's origin is judged by the density of places."""
        return self.places.of_map(values)

    def local_triggered(self, values: Values) -> FloatArray:
        return self.places.triggered(values)

    def kernels(self, values: Values) -> list[Kernels]:
        return self.places.kernels(values)

    @property
    def layout(self) -> Layout:
        events = self.places.events
        targets, sources = np.column_stack([events.times, events.points]), events.sources
        return Layout(targets, sources.event, sources.table(events.times))

    def quicken_background(self, values: Values) -> None:
        self.places.refine_map_near(values)

    def refine_near(self, values: Values, precisely: bool) -> bool:
        self._of_places.forget()
        return self.places.refine_near(values)

    def reuse_geometry(self, other: Process) -> None:
        assert isinstance(other, RegionalProcess)
        self.places.mass = other.places.mass

    def _log_likelihood_of_times(self, values: Values) -> Value:
        timeline, counted, in_window = self._fitted_timeline
        course = timeline.course(values)
        return sum_of_logs((course.base * course.gain)[counted]) - course.expected[in_window].sum()

    def _timeline(self, more: FloatArray) -> Timeline:
        inside = self.data.inside
        more = np.append(self.window.start, more)
        return Timeline(self.times[inside], self.data.excess[inside], more)

    @cached_property
    def _fitted_timeline(self) -> tuple[Timeline, np.ndarray, slice]:
        timeline = self._timeline(np.array([self.window.end]))
        in_window = slice(timeline.slots(self.window.start) + 1, None)
        return timeline, timeline.slots(self.data.counted_times), in_window


class RegionalLikelihood(Likelihood):
    process: RegionalProcess

    def formula(self, values: Values) -> Value:
        return self.process.log_likelihood(values)


def decluster(model: Regional, data: Observations, estimate: Estimator, threads: int) -> Regional:
    """Fit once with guessed chances, and return the model with those that the fit implies.

    A further round gains nothing on real catalogs.
    """
    if not data.counted.any():
        raise InputError("no event of the window is in the region, so none shapes a background")
    stride = -(-len(data.counted_times) // FIRST_ROUND_EVENTS)
    process = RegionalProcess(model, data, threads, stride)
    named = model.named(estimate(RegionalLikelihood(process)))
    spread, events = process.spread, process.places.events
    values = {each.name: float(named[each.name]) for each in spread.parameters}
    chance = Places(spread, events, np.arange(len(events.times)), threads).chances(values)
    found = {"time": events.times.tolist(), "chance": chance.tolist(), "values": values}
    return replace(model, spread=replace(spread, declustering=found))
