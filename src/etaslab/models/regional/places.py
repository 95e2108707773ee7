"""The density of events' places given their times, and each event's chance of being background."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.models.decay.tapered import TaperedOmori
from etaslab.models.likelihood.spatial_process import NO_DECAY
from etaslab.models.protocol import Values
from etaslab.models.regional.neighbourhoods import Neighbourhoods
from etaslab.models.regional.spread import FaultSpread, Patches, even_weight, fading_values
from etaslab.models.spread.pairs.approximation import ApproximateSums
from etaslab.models.spread.pairs.lists import Kernels
from etaslab.models.spread.pairs.sums import PairSums
from etaslab.models.spread.polygon_mass import PolygonMass
from etaslab.numerics.autodiff import Value, sum_of_logs

NEAR_PAIRS, MAP_PAIRS = 40, 32  # sampled for each event in a fit
LEAST_CHANCE = 1e-6


class Places:
    """`FaultSpread`'s density at the events in `rows`, from all the `events` before each."""

    def __init__(
        self, spread: FaultSpread, events: Neighbourhoods, rows: IntArray, threads: int = 1
    ) -> None:
        self.spread, self.events, self.rows, self._threads = spread, events, rows, threads
        self._n_before = np.searchsorted(events.times, events.times[rows])

    def log_likelihood(self, values: Values) -> Value:
        near, of_map = self._patches(values)
        base = self._map_density(of_map)
        at_events = self._near_sums.sum_of_logs(base, self._fading(values, near))
        return at_events - sum_of_logs(self._total_mass(values, near))

    def densities(self, values: Values) -> FloatArray:
        """Return the density per square kilometre at each of the events."""
        near, of_map = self._patches(values)
        at_events = self._map_density(of_map) + self._near_sums.sums(self._fading(values, near))
        return at_events / self._total_mass(values, near)

    def refine_near(self, values: Values) -> bool:
        """Draw the samples of pairs anew unless they were drawn near here, and say if they were."""
        changed = self.refine_map_near(values)
        return self._near_sums.refine_near(self.kernels(values)) or changed

    def refine_map_near(self, values: Values) -> bool:
        return self._map_sums.refine_near(_kernels(self._patches(values)[1], NO_DECAY))

    def chances(self, values: Values) -> FloatArray:
        """Return the map's share of the density at each of the events, to serve as a weight."""
        density = self.of_map(values)
        return np.maximum(density / (density + self.triggered(values)), LEAST_CHANCE).round(7)

    def of_map(self, values: Values) -> FloatArray:
        """Return the map's part in the density, with no correction for the region's edge."""
        _, of_map = self._patches(values)
        even, mass = self._even_density_and_mass(of_map, inside=1.0)
        return (self._map_sums.sums(_kernels(of_map, NO_DECAY)) + even) / mass

    def triggered(self, values: Values) -> FloatArray:
        return self._near_sums.sums(self.kernels(values))

    def kernels(self, values: Values) -> list[Kernels]:
        return self._fading(values, self._patches(values)[0])

    @cached_property
    def mass(self) -> PolygonMass:
        return PolygonMass(self.events.sources, self.spread.plane.polygon, self._threads)

    def _patches(self, values: Values) -> tuple[Patches, Patches]:
        events, gaps = self.events, self.events.shapes[:, 0]
        near = self.spread.near(values, events.excess, gaps)
        return near, self.spread.map(values, events.chance, gaps)

    def _fading(self, values: Values, near: Patches) -> list[Kernels]:
        return _kernels(near, self.spread.fading(values))

    def _map_density(self, of_map: Patches) -> Value:
        even, mass = self._even_density_and_mass(of_map, self._inside(of_map))
        return (self._map_sums.sums(_kernels(of_map, NO_DECAY)) + even) / mass

    def _even_density_and_mass(self, of_map: Patches, inside: Value) -> tuple[Value, Value]:
        """Return the map's even part and its mass at each event, before it is scaled to 1."""

        def over_earlier(weights: Value) -> Value:
            return (np.cumsum(weights) - weights)[self._n_before]

        even = even_weight(over_earlier(of_map.weights))
        return even / self.spread.plane.polygon.area, over_earlier(of_map.weights * inside) + even

    def _total_mass(self, values: Values, near: Patches) -> Value:
        return 1 + self._sum_in_time(fading_values(values), near.weights * self._inside(near))

    def _inside(self, patches: Patches) -> Value:
        return np.maximum(self.mass.whole + self.mass.clipped(patches.areas, patches.q), 0.0)

    @cached_property
    def _sum_in_time(self) -> Any:
        return TaperedOmori().sum_at(self.events.times, self.events.times[self.rows])

    @cached_property
    def _pairs(self) -> PairSums:
        events, rows = self.events, self.rows
        targets = events.times[rows], events.points[rows]
        return PairSums(events.sources, events.times, *targets, np.inf, self._threads)

    @cached_property
    def _near_sums(self) -> ApproximateSums:
        return ApproximateSums(self._pairs, NEAR_PAIRS)

    @cached_property
    def _map_sums(self) -> ApproximateSums:
        return ApproximateSums(self._pairs, MAP_PAIRS)


def survey(
    spread: FaultSpread, events: Catalog, m0: float, threads: int = 1, weighs_new: bool = True
) -> Neighbourhoods:
    """Describe each event's neighbourhood. Events that the fit knew keep the chances it gave.

    The others' chances are costly, and are only worked out if it `weighs_new` events in the map.
    """
    latest = vars(spread).get("_surveyed")  # every batch of a forecast asks
    if latest is None or latest[0] is not events or latest[1] != m0:
        latest = vars(spread)["_surveyed"] = (
            events,
            m0,
            _survey(spread, events, m0, threads, weighs_new),
        )
    return latest[2]


def _survey(
    spread: FaultSpread, events: Catalog, m0: float, threads: int, weighs_new: bool
) -> Neighbourhoods:
    columns = spread.imposed_places(events)  # which a simulation's may lack
    points = spread.locate(Catalog(events.time, events.magnitude, columns))
    found = Neighbourhoods.of(events.time, events.magnitude - m0, points)
    if spread.declustering is None or not len(events):
        return found
    times, chance = (np.array(spread.declustering[key], float) for key in ("time", "chance"))
    among_ties = np.arange(len(events)) - np.searchsorted(events.time, events.time)
    rows = (np.searchsorted(times, events.time) + among_ties).clip(max=len(times) - 1)
    is_known = times[rows] == events.time
    chance = chance[rows]
    if weighs_new and not is_known.all():
        new = Places(spread, found, np.flatnonzero(~is_known), threads)
        chance[new.rows] = new.chances(spread.declustering["values"])
    return replace(found, chance=chance)


def _kernels(patches: Patches, decay: Any) -> list[Kernels]:
    weights, areas, q = patches
    return [Kernels(weights * (q - 1) / areas, areas, q, decay)]
