"""Gives simulated times their places, each from the real past and the simulated events before it.

A simulated event joins the map if it was drawn from the map, where a real one has a chance.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.models.protocol import NO_PARENT, Columns, Scenario, Values
from etaslab.models.regional.neighbourhoods import NEIGHBOURS, Neighbourhoods, forget, shape_of
from etaslab.models.regional.places import survey
from etaslab.models.regional.spread import EVEN_SHARE, SMALLEST_AREA, FaultSpread
from etaslab.models.spread.polygon_mass import is_inside, polygon_edges
from etaslab.numerics.jit import kernel, scalar
from etaslab.numerics.nearest import Tree, find_nearest, offer
from etaslab.numerics.vector_math import exp, log

COLUMNS = 10  # of a table of sources, which are:
TIME, EAST, NORTH, DX, DY, STRETCH, WEIGHT, AREA, MAP_AREA, MAP_TOTAL = range(COLUMNS)


class Law(NamedTuple):
    """`FaultSpread`'s parameters, in a form that compiled code takes."""

    A_x: float
    alpha_x: float
    c_x: float
    p_x: float
    tau_x: float
    D: float
    gamma: float
    q: float
    eta: float
    nu: float
    D_map: float
    k_map: float
    q_map: float


def place(
    spread: Any,
    values: Values,
    scenario: Scenario,
    events: Columns,
    first_number: int,
    rng: np.random.Generator,
    n_mapped: int | None = None,
) -> Columns:
    """Return the new events' places and parents. They are numbered from `first_number` on.

    With `n_mapped`, the map stays that of so many imposed events, and no later one joins it.
    """
    assert scenario.magnitudes
    m0, law = scenario.magnitudes.m0, Law(*(float(values[name]) for name in Law._fields))
    known = survey(spread, scenario.imposed, m0, weighs_new=not n_mapped)
    sources = source_table(spread, values, known)
    if n_mapped:
        sources[n_mapped:, MAP_TOTAL] = sources[n_mapped - 1, MAP_TOTAL]
    n_past = int(np.searchsorted(known.times, scenario.start, "right"))
    at_start = spread.fading(values).at(scenario.start - known.times[:n_past])
    totals = np.cumsum(sources[:n_past, WEIGHT] * at_start)
    starts = np.flatnonzero(np.diff(events["catalog_id"], prepend=-1, append=-1))
    new = np.column_stack([events["time"], events["magnitude"] - m0])
    geometry = (
        known.tree,
        polygon_edges(spread.plane.polygon),
        np.array(spread.plane.polygon.bounds),
    )
    points, parent = _place(
        starts, new, sources, totals, float(scenario.start), *geometry, law, not n_mapped, rng
    )
    # The flat polygon's edges are metres off the region's.
    longitude, latitude = spread.plane.region.pull_inside(*spread.plane.to_degrees(points), 1e-7)
    parent[parent >= len(sources)] += first_number - len(sources)
    return {"longitude": longitude, "latitude": latitude, "parent": parent}


def source_table(spread: FaultSpread, values: Values, events: Neighbourhoods) -> FloatArray:
    near = spread.near(values, events.excess, events.shapes[:, 0])
    of_map = spread.map(values, events.chance, events.shapes[:, 0])
    kernels = near.weights, near.areas, of_map.areas, np.cumsum(of_map.weights)
    return np.column_stack([events.times, events.points, events.shapes[:, 1:], *kernels])


@kernel
def _place(
    starts: IntArray,
    new: FloatArray,
    sources: FloatArray,
    past_totals: FloatArray,
    start: float,
    tree: Tree,
    edges: FloatArray,
    bounds: FloatArray,
    law: Law,
    map_grows: bool,
    rng: Any,
) -> tuple[FloatArray, IntArray]:
    """Each catalog is the rows of `new` from one of the `starts` to the next.

    `sources` are the imposed events. Those before the `start` have the running `past_totals` of
    their weights then, and each later one joins a catalog's own when its time has come.
    """
    n_past, points, parent = len(past_totals), np.empty((len(new), 2)), np.empty(len(new), np.int64)
    past, room = sources[:n_past], len(new) + len(sources) - n_past
    own, numbers, totals = np.empty((room, COLUMNS)), np.empty(room, np.int64), np.empty(room)
    found, map_before = np.empty((NEIGHBOURS, 4)), past[-1, MAP_TOTAL] if n_past else 0.0
    for catalog in range(len(starts) - 1):
        n, due, map_total = 0, n_past, map_before
        for j in range(starts[catalog], starts[catalog + 1]):
            now, excess = new[j]
            while due < len(sources) and sources[due, TIME] < now:
                own[n], numbers[n], own[n, MAP_TOTAL] = sources[due], due, map_total + 1
                n, due, map_total = n + 1, due + 1, map_total + 1
            for i in range(n):
                totals[i] = own[i, WEIGHT] * _fading(law, now - own[i, TIME])
            for i in range(1, n):
                totals[i] += totals[i - 1]
            x, y, row = _draw_near(
                past, past_totals, now, start, own[:n], totals[:n], edges, law, rng
            )
            if row == NO_PARENT:
                x, y = _draw_from_map(past, own[:n], map_total, edges, bounds, law, rng)
                map_total += map_grows
            points[j], parent[j] = (x, y), row if row < n_past else numbers[row - n_past]
            forget(found)
            find_nearest(tree, x, y, n_past, found)
            for i in range(n):
                offer(found, x, y, own[i, EAST], own[i, NORTH], 0.0)
            own[n, TIME], own[n, EAST], own[n, NORTH], own[n, MAP_TOTAL] = now, x, y, map_total
            _describe(own[n], found, excess, law)
            numbers[n], n = len(sources) + j, n + 1
    return points, parent


@kernel
def _draw_near(
    past: FloatArray,
    past_totals: FloatArray,
    now: float,
    start: float,
    own: FloatArray,
    own_totals: FloatArray,
    edges: FloatArray,
    law: Law,
    rng: Any,
) -> tuple[float, float, int]:
    """Draw a place and its parent's row in `past` and then `own`, or leave it to the map."""
    of_past, of_own = past_totals[-1] if len(past) else 0.0, own_totals[-1] if len(own) else 0.0
    while True:
        mark = rng.random() * (1 + of_past + of_own)
        if mark < of_past:
            row = np.searchsorted(past_totals, mark)
            source, time = past[row], past[row, TIME]
            if rng.random() * _fading(law, start - time) > _fading(law, now - time):
                continue  # its weight has fallen since the start
        elif mark < of_past + of_own:
            row = np.searchsorted(own_totals, mark - of_past)
            source, row = own[min(row, len(own) - 1)], len(past) + min(row, len(own) - 1)
        else:
            return 0.0, 0.0, NO_PARENT
        x, y = scatter(source, source[AREA], law.q, 1 - rng.random(), rng.random())
        if is_inside(x, y, edges):
            return x, y, row


@kernel
def _draw_from_map(
    past: FloatArray,
    own: FloatArray,
    total: float,
    edges: FloatArray,
    bounds: FloatArray,
    law: Law,
    rng: Any,
) -> tuple[float, float]:
    while True:
        mark = rng.random() * (total + 1 + EVEN_SHARE * total)
        if mark >= total:
            break
        table = past if len(past) and mark < past[-1, MAP_TOTAL] else own
        source = table[np.searchsorted(table[:, MAP_TOTAL], mark, "right")]
        x, y = scatter(source, source[MAP_AREA], law.q_map, 1 - rng.random(), rng.random())
        if is_inside(x, y, edges):
            return x, y
    while True:
        x, y = rng.uniform(bounds[0], bounds[2]), rng.uniform(bounds[1], bounds[3])
        if is_inside(x, y, edges):
            return x, y


@scalar
def scatter(
    source: FloatArray, area: float, q: float, beyond: float, turn: float
) -> tuple[float, float]:
    """Return the point of a source's kernel with this share `beyond` it, so many turns round."""
    radius = math.sqrt(area * (exp(min(log(beyond) / (1 - q), 100.0)) - 1 + 1e-12) / math.pi)
    long = math.sqrt(source[STRETCH])
    along = radius * math.cos(2 * math.pi * turn) * long
    across = radius * math.sin(2 * math.pi * turn) / long
    east = source[EAST] + along * source[DX] - across * source[DY]
    return east, source[NORTH] + along * source[DY] + across * source[DX]


@scalar
def _fading(law: Law, lag: float) -> float:
    return exp(-min(law.p_x * log(1 + lag / law.c_x) + lag / law.tau_x, 300.0))


@kernel
def _describe(source: FloatArray, found: FloatArray, excess: float, law: Law) -> None:
    """Fill in a new source's row, as `FaultSpread.near` and `map` would."""
    gap, source[DX], source[DY], source[STRETCH] = shape_of(found, source[EAST], source[NORTH])
    sparseness = math.log1p(gap / law.D)
    height = math.exp(law.alpha_x * excess + law.nu * sparseness)
    source[WEIGHT] = law.A_x * law.c_x**-law.p_x * height
    source[AREA] = law.D * math.exp(law.gamma * excess + law.eta * sparseness)
    source[MAP_AREA] = SMALLEST_AREA + law.D_map + law.k_map * gap
