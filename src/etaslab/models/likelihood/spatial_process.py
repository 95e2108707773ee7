"""The true rate in time and space, with all the geometry that the parameters do not change."""

import math
from functools import cached_property

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.models.likelihood.process import Layout, Process
from etaslab.models.observations import Observations
from etaslab.models.protocol import Values
from etaslab.models.spread.kernel import mass_within
from etaslab.models.spread.pairs.approximation import ApproximateSums
from etaslab.models.spread.pairs.lists import Kernels
from etaslab.models.spread.pairs.sums import PairSums
from etaslab.models.spread.polygon_mass import PolygonMass
from etaslab.models.traits import Traits
from etaslab.numerics.autodiff import Value, plain, sum_by_group
from etaslab.numerics.exponential_sums import Exponentials

NO_DECAY = Exponentials(weights=np.ones(1), rates=np.zeros(1))


class SpatialProcess(Process):
    """B(t) u(x, y) + sum of productivity_i g(t - t_i) f_i(x, y), per day and square kilometre.

    The methods that it inherits still give rates per day in the whole region.

    Attributes:
        points: Each event's place in the `plane`, in kilometres east and north.
        sources: The epicentres and ruptures from which aftershocks spread.
        density: The background's u at each event, per square kilometre.
    """

    def __init__(self, model: Traits, data: Observations, threads: int = 1) -> None:
        super().__init__(model, data, threads)
        assert model.spread and model.map
        if model.needs_declustering:
            raise InputError("a declustered background comes from a fit; use the fit's model")
        spread, events = model.spread, data.window.events
        self.spread, self.plane, self.polygon = spread, spread.plane, spread.plane.polygon
        self.points = spread.locate(events)
        ruptures = spread.given_ruptures + spread.estimate_ruptures(events)
        self.sources = spread.sources(events, self.points, ruptures)
        self.background_map = model.map.on(self.plane, threads)
        self.density = self.background_map.density(self.points)

    def within_region(self, values: Values, productivities: list[Value]) -> list[Value]:
        areas, q, mass = self.areas(values), values["q"], self._mass
        inside = mass.whole + mass.clipped(areas, q) / mass_within(self.sources.reach, areas, q)
        inside = inside * (self.sources.share * (plain(inside) > 0))  # rounding can pass zero
        shares = sum_by_group(self.sources.event, inside, len(self.times))
        return [each * shares for each in productivities]

    def sum_of_log_rates(
        self, values: Values, productivities: list[Value], rates: Value = None
    ) -> Value:
        kernels = self.kernels(values, productivities)
        return self.counted_pairs.sum_of_logs(self.local_background(values), kernels)

    def triggered_at_events(self, values: Values) -> Value:
        return self.local_triggered(values) / (self.density[self.data.counted] + 1e-30)

    def local_background(self, values: Values) -> Value:
        return super().local_background(values) * self.density[self.data.counted]

    def local_triggered(self, values: Values) -> Value:
        return self.counted_pairs.sums(self.kernels(values))

    @property
    def layout(self) -> Layout:
        targets, event = np.column_stack([self.times, self.points]), self.sources.event
        return Layout(targets, event, self.sources.table(self.times[event]))

    def refine_near(self, values: Values, precisely: bool) -> bool:
        pairs, kernels = self.counted_pairs, self.kernels(values)
        if precisely:
            return pairs.refine_precisely_near(kernels, self.local_background(values))
        return pairs.refine_near(kernels)

    def reuse_geometry(self, other: Process) -> None:
        assert isinstance(other, SpatialProcess)
        self.counted_pairs, self._mass = other.counted_pairs, other._mass

    def local_rates(self, values: Values) -> FloatArray:
        """Return the rate per day and square kilometre at each counted event."""
        return self.local_background(values) + self.local_triggered(values)

    def rate_density(self, values: Values, times: FloatArray, points: FloatArray) -> FloatArray:
        """Return the rate per day and square kilometre at these places and ordered times."""
        background = self.model.background_rate(values, times) * self.background_map.density(points)
        return background + self.pairs_at(times, points).sums(self.kernels(values))

    def triggered_density(self, values: Values, points: FloatArray) -> FloatArray:
        """Return the aftershocks per square kilometre that the whole window expects at `points`."""
        offspring = self.triggering.offspring(values, self.productivities(values), *self.lags)
        heights = offspring[self.sources.event] * self._peaks(values, self.areas(values))
        pairs = self.pairs_at(np.full(len(points), self.window.end), points, math.inf)
        return pairs.whole.sums(Kernels(heights, self.areas(values), values["q"], NO_DECAY))

    def areas(self, values: Values) -> Value:
        """Return the s of each source's kernel, in square kilometres."""
        return self.spread.area(values, self.data.excess[self.sources.event])

    def kernels(self, values: Values, productivities: list[Value] | None = None) -> list[Kernels]:
        """Describe the sources' kernels for each term, with these productivities or their own."""
        areas = self.areas(values)
        peaks, laws = self._peaks(values, areas), self.triggering.laws(values)
        return [
            Kernels(each[self.sources.event] * peaks, areas, values["q"], law)
            for each, law in zip(productivities or self.productivities(values), laws, strict=True)
        ]

    def pairs_at(
        self, times: FloatArray, points: FloatArray, reach: float | None = None
    ) -> ApproximateSums:
        """Prepare sums over the sources up to `reach` days before these times, at these places."""
        source_times, reach = self.times[self.sources.event], reach or self.triggering.reach
        whole = PairSums(self.sources, source_times, times, points, reach, self.threads)
        return ApproximateSums(whole)

    @cached_property
    def counted_pairs(self) -> ApproximateSums:
        return self.pairs_at(self.data.counted_times, self.points[self.data.counted])

    def _peaks(self, values: Values, areas: Value) -> Value:
        """Return f at each source itself, times the source's share of its event."""
        q = values["q"]
        return self.sources.share * (q - 1) / (areas * mass_within(self.sources.reach, areas, q))

    @cached_property
    def _mass(self) -> PolygonMass:
        return PolygonMass(self.sources, self.polygon, self.threads)
