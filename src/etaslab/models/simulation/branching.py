"""The simulator: any model, generation by generation, for one catalog or many futures at once."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.errors import InputError
from etaslab.models.parts import Parts
from etaslab.models.protocol import NO_PARENT, Columns, RunawayError, Scenario, Values, select


class Generation(NamedTuple):
    """Events of many catalogs. A `parent` is a row among the imposed events and then all others."""

    catalog_id: IntArray
    time: FloatArray
    magnitude: FloatArray
    parent: IntArray


Futures = tuple[Columns, BoolArray, FloatArray]
"""The new events, with the columns of `Generation` and any places; which catalogs stopped at the
cap; and each catalog's expected count at the scenario's checkpoints and at its end.
"""


def simulate_futures(
    model: Parts, values: Values, draw: IntArray, scenario: Scenario, rng: np.random.Generator
) -> Futures:
    """Simulate many catalogs at once, as a branching process (Hawkes and Oakes 1974).

    Args:
        values: Draws of the parameters, which may include a `b_value`.
        draw: For each catalog, the row of `values` that it uses.
    """
    tree = _Tree(model, values, draw, scenario, rng)
    generations = [tree.background(), tree.aftershocks_of_history()]
    parents = _join([tree.imposed_within_window(), *generations])
    rows = np.append(np.tile(tree.within_window, len(draw)), tree.number(generations))
    if scenario.only_imposed_trigger:
        imposed = tree.imposed_within_window()
        generations.append(tree.aftershocks(imposed, imposed.parent))
    while len(parents.time) and not scenario.only_imposed_trigger:
        parents = tree.aftershocks(parents, rows)
        generations.append(parents)
        rows = tree.number([parents])
    events = _join(generations)._asdict()
    if model.spread:
        from etaslab.models.simulation.locations import place

        events |= place(model, tree.values_of(events["catalog_id"]), scenario, events, rng)
    return events, tree.capped, tree.expected


def as_catalog(model: Parts, values: Values, scenario: Scenario, future: Futures) -> Catalog:
    """Return the imposed events and the new ones, each with its parent and its generation."""
    imposed = scenario.imposed
    new, capped, _ = future
    parent = np.append(np.full(len(imposed), NO_PARENT), new["parent"])
    places = model.spread.imposed_places(imposed) if model.spread else {}
    columns = {name: np.append(known, new[name]) for name, known in places.items()}
    columns |= {"event_id": np.arange(len(parent)), "parent": parent}
    columns["generation"] = count_ancestors(parent)
    time = np.append(imposed.time, new["time"])
    magnitude = np.append(imposed.magnitude, new["magnitude"])
    catalog = Catalog(time, magnitude, columns, dated=imposed.dated)
    if capped[0]:
        raise RunawayError(_runaway_message(model, values, scenario), catalog)
    return catalog


class _Tree:
    """The family trees of many catalogs as they grow, with the `room` left under each one's cap."""

    def __init__(
        self,
        model: Parts,
        values: Values,
        draw: IntArray,
        scenario: Scenario,
        rng: np.random.Generator,
    ) -> None:
        law, imposed = scenario.magnitudes, scenario.imposed
        if model.needs_magnitudes and (law is None or not np.isfinite(imposed.magnitude).all()):
            raise InputError("this model needs m0, and a magnitude for every imposed event")
        if model.needs_magnitudes and law and (imposed.magnitude < law.m0 - 1e-9).any():
            raise InputError(
                f"an imposed event of magnitude {imposed.magnitude.min():g} is below m0"
            )
        self.model, self.values, self.draw, self.rng = model, values, draw, rng
        self.law, self.imposed = law, imposed
        self.span, self.checkpoints = (scenario.start, scenario.end), scenario.checkpoints
        self.ends = *scenario.checkpoints, scenario.end
        self.within_window = np.flatnonzero(imposed.time >= scenario.start)
        self._by_catalog = select(values, draw)
        share = law.drawn_share(self._by_catalog.get("b_value")) if law else 1.0
        self.drawn_share = np.broadcast_to(share, len(draw))
        self.expected = np.zeros((len(draw), len(self.ends)))
        self.room = np.full(len(draw), scenario.max_events)
        self.capped = np.zeros(len(draw), dtype=bool)
        self.n_numbered = len(imposed)

    def values_of(self, catalog_id: IntArray) -> Values:
        return select(self._by_catalog, catalog_id)

    def number(self, generations: list[Generation]) -> IntArray:
        """Give new events the next free numbers, by which their children will refer to them."""
        first = self.n_numbered
        self.n_numbered += sum(len(each.time) for each in generations)
        return np.arange(first, self.n_numbered)

    def imposed_within_window(self) -> Generation:
        """Copy the imposed events that lie within the window into every catalog."""
        n, rows = len(self.draw), np.tile(self.within_window, len(self.draw))
        owner = np.repeat(np.arange(n), len(self.within_window))
        return Generation(owner, self.imposed.time[rows], self.imposed.magnitude[rows], rows)

    def background(self) -> Generation:
        part, catalogs = self.model.background, np.arange(len(self.draw))
        expected = np.maximum(part.count(self.values_of(catalogs), *self.span), 0.0 * catalogs)
        for k, checkpoint in enumerate(self.checkpoints):
            self.expected[:, k] += part.count(self.values_of(catalogs), self.span[0], checkpoint)
        owner = np.repeat(catalogs, self._counts(expected, catalogs))
        own = self.values_of(owner)
        time = part.draw_times(own, *self.span, len(owner), self.rng)
        return Generation(
            owner, time, self._magnitudes(own, len(owner)), np.full(len(owner), NO_PARENT)
        )

    def aftershocks_of_history(self) -> Generation:
        """Draw the direct aftershocks of the events before the window.

        Together they are one Poisson process, so the past is gone through once for each draw.
        """
        triggering, start = self.model.triggering, self.span[0]
        past = self.imposed.time < start
        time, excess = self.imposed.time[past], self._excess(self.imposed.magnitude[past])
        means, counts = np.zeros(len(self.draw)), np.zeros(len(self.draw), int)
        owners, parents = [np.empty(0, int)], [np.empty(0, int)]
        *earlier_lags, lags = [triggering.lags(time, start, end) for end in self.ends]
        for draw in np.unique(self.draw) if len(time) else ():
            own, catalogs = select(self.values, draw), np.flatnonzero(self.draw == draw)
            productivities = self._productivities(own, time, excess)
            for k, earlier in enumerate(earlier_lags):
                self.expected[catalogs, k] += triggering.total_offspring(
                    own, productivities, *earlier
                )
            totals = np.cumsum(triggering.offspring(own, productivities, *lags))
            means[catalogs] = totals[-1]
            drawn = totals[-1] * self.drawn_share[catalogs[0]]
            counts[catalogs] = self.rng.poisson(min(drawn, 1e15), len(catalogs))
            owners.append(np.repeat(catalogs, np.minimum(counts[catalogs], self.room[catalogs])))
            parents.append(np.searchsorted(totals, totals[-1] * self.rng.random(len(owners[-1]))))
        self._spend(means, counts)
        parent = np.concatenate(parents)
        return self._born(np.concatenate(owners), time[parent], excess[parent], parent)

    def aftershocks(self, parents: Generation, rows: IntArray) -> Generation:
        """Draw the direct aftershocks of a generation, whose events have the numbers `rows`."""
        owner, excess = parents.catalog_id, self._excess(parents.magnitude)
        own, triggering = self.values_of(owner), self.model.triggering
        factors = self.model.productivity.random_factors(own, excess, self.rng)
        factors = np.where(rows < len(self.imposed), 1, factors)
        productivities = [
            factors * each for each in self._productivities(own, parents.time, excess)
        ]
        for k, checkpoint in enumerate(self.checkpoints):
            early = np.flatnonzero((parents.time < checkpoint) & ~self.capped[owner])
            lags = triggering.lags(parents.time[early], self.span[0], checkpoint)
            of_early = [each[early] for each in productivities]
            means = triggering.offspring(select(own, early), of_early, *lags)
            self.expected[:, k] += np.bincount(owner[early], means, len(self.draw))
        lags = triggering.lags(parents.time, *self.span)
        counts = self._counts(triggering.offspring(own, productivities, *lags), owner)
        which = np.repeat(np.arange(len(owner)), counts)
        return self._born(owner[which], parents.time[which], excess[which], rows[which])

    def _excess(self, magnitude: FloatArray) -> FloatArray:
        return magnitude - (self.law.m0 if self.law else math.nan)

    def _productivities(self, values: Values, time: FloatArray, excess: FloatArray) -> list:
        with np.errstate(over="ignore", invalid="ignore"):
            uncapped = self.model.triggering.productivities(values, time, excess)
        return [np.fmin(each, 1e200) for each in uncapped]

    def _born(
        self, owner: IntArray, parent_time: FloatArray, parent_excess: FloatArray, parent: IntArray
    ) -> Generation:
        own = self.values_of(owner)
        lags = self.model.triggering.draw_lags(own, parent_time, parent_excess, self.span, self.rng)
        time = np.clip(parent_time + lags, *self.span)
        return Generation(owner, time, self._magnitudes(own, len(owner)), parent)

    def _magnitudes(self, values: Values, n: int) -> FloatArray:
        return self.law.draw(n, self.rng, values.get("b_value")) if self.law else np.full(n, np.nan)

    def _counts(self, expected: FloatArray, owner: IntArray) -> IntArray:
        expected = np.where(self.capped[owner], 0.0, expected) if self.capped.any() else expected
        counts, totals = draw_counts(expected * self.drawn_share[owner], owner, self.room, self.rng)
        self._spend(np.bincount(owner, expected, len(self.room)), totals)
        return counts

    def _spend(self, means: np.ndarray, totals: IntArray) -> None:
        self.expected[:, -1] += means
        self.capped |= totals > self.room
        self.room = np.maximum(self.room - totals, 0)


def draw_counts(
    expected: FloatArray, owner: ArrayLike, room: ArrayLike, rng: np.random.Generator
) -> tuple[IntArray, IntArray]:
    """Draw Poisson counts, cut down to fit each owner's `room`. Also return the uncut totals."""
    owner, room = np.asarray(owner), np.asarray(room)
    drawable = 10.0 * room.max() + 1000  # as sure to pass the cap as any larger mean
    counts = rng.poisson(np.minimum(expected, drawable))
    totals = np.bincount(owner, counts, len(room)).astype(int)
    for each in np.flatnonzero(totals > room):
        own = owner == each
        counts[own] = rng.multinomial(room[each], counts[own] / totals[each])
    return counts, totals


def _join(generations: list[Generation]) -> Generation:
    return Generation(*map(np.concatenate, zip(*generations, strict=True)))


def count_ancestors(parent: IntArray) -> IntArray:
    """Count each event's ancestors, by doubling the jump up the tree at each step."""
    depth, ancestor = (parent != NO_PARENT).astype(int), parent.copy()
    while len(rows := np.flatnonzero(ancestor != NO_PARENT)):
        depth[rows] += depth[ancestor[rows]]
        ancestor[rows] = ancestor[ancestor[rows]]
    return depth


def _runaway_message(model: Parts, values: Values, scenario: Scenario) -> str:
    law = scenario.magnitudes
    b, magnitude_range = (law.b, law.m_max - law.m0) if law else (1.0, 0.0)
    in_all, in_window = (
        float(model.branching_ratio_of(values, b, magnitude_range, horizon))
        for horizon in (math.inf, scenario.end - scenario.start)
    )
    return (
        f"the simulation passed its cap of {scenario.max_events:,} events. The branching ratio is "
        f"{in_all:.3g} ({in_window:.3g} within the window's length), and above 1 a sequence can "
        "grow without end. Lower the background, the productivity or the maximum magnitude, or "
        "raise the cap"
    )
