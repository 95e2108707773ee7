"""Finding parents exactly, while looking at few of the pairs.

The events are the leaves of a binary tree that halves space, and enter it in order of time. Each
node bounds the rate that its events trigger. With heights h, areas s, and the least area a that
lies between the node and a child,

    sum of h g(lag) (1 + a / s)^-q <= H (1 + a (H / W)^(1/q))^-q,

where H and W are the sums of h g(lag) and of h s^q g(lag). That holds because the right side is
concave in H and W, and in proportion to them. The decay g is a mixture of exponentials, so a node
carries both sums forward in time. A node is opened only when a search reaches it, and then takes
the tighter bound of its halves. So draws are by adaptive rejection (as in Gilks and Wild 1992), and
the likeliest parent is found by branch and bound.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.models.likelihood.process import Layout
from etaslab.models.origins.pair_rates import PairRates, pair_rate
from etaslab.models.protocol import NO_PARENT
from etaslab.models.spread.pairs.lists import Kernels, exponential
from etaslab.numerics.jit import kernel, scalar

DIGITS, MARGIN = 4, 1.002  # of the mixtures, and what keeps their sums above the true ones


class Tree(NamedTuple):
    """Node 1 is the root, and node n has the halves 2n and 2n + 1. The leaves follow the nodes.

    Attributes:
        leaf_of, event_at: Each event's place among the leaves, and each leaf's event or -1.
        boxes: Each node's west, south, east and north, round its events' sources.
        strengths: For each event and term, its h and its h s^q.
        term, weights, rates: The exponentials of all the terms' decays.
    """

    leaf_of: IntArray
    event_at: IntArray
    boxes: FloatArray
    strengths: FloatArray
    term: IntArray
    weights: FloatArray
    rates: FloatArray


class _State(NamedTuple):
    """By node: H and W for each exponential as of `latest`; and for one child, the bounds."""

    sums: FloatArray
    latest: FloatArray
    bounds: FloatArray
    opened_for: IntArray


def build_tree(layout: Layout, kernels: Sequence[Kernels]) -> Tree:
    n, geometry = len(layout.targets), layout.geometry
    size = 2 ** max(math.ceil(math.log2(n)), 1)
    leaf_of = _halve_space(layout.targets[:, 1:], size)
    event_at = np.full(size, -1)
    event_at[leaf_of] = np.arange(n)

    origins = geometry[:, 1:3]
    tips = origins + geometry[:, 3:4] * geometry[:, 5:7]
    lows, highs = np.full((2 * size, 2), np.inf), np.full((2 * size, 2), -np.inf)
    for level in range(size.bit_length()):
        nodes = (size + leaf_of[layout.event]) >> level
        np.minimum.at(lows, nodes, np.minimum(origins, tips))
        np.maximum.at(highs, nodes, np.maximum(origins, tips))

    strengths = np.zeros((n, len(kernels), 2))
    for k, (heights, areas, q, _) in enumerate(kernels):
        widest = (areas * geometry[:, 7]) ** q  # a stretched kernel is at most so wide
        np.add.at(strengths[:, k], layout.event, np.column_stack([heights, heights * widest]))
    span = float(np.ptp(layout.targets[:, 0])) or 1.0
    mixtures = [each.decay.as_exponentials(span, DIGITS) for each in kernels]
    term = np.repeat(np.arange(len(kernels)), [len(each.rates) for each in mixtures])
    weights = MARGIN * np.concatenate([each.weights for each in mixtures])
    rates = np.concatenate([each.rates + each.fade for each in mixtures])
    return Tree(leaf_of, event_at, np.hstack([lows, highs]), strengths, term, weights, rates)


def _halve_space(points: FloatArray, size: int) -> IntArray:
    """Give each point a leaf. Every node is cut at the median of its longer side."""
    n = len(points)
    leaves, order = np.arange(n) * size // n, np.arange(n)
    for level in range(size.bit_length() - 1, 0, -1):
        _, starts, nodes = np.unique(leaves >> level, return_index=True, return_inverse=True)
        own = points[order]
        sides = np.maximum.reduceat(own, starts) - np.minimum.reduceat(own, starts)
        order = order[np.lexsort((own[np.arange(n), sides.argmax(axis=1)[nodes]], nodes))]
    return leaves[np.argsort(order)]


@kernel
def search(
    tree: Tree,
    rates: PairRates,
    children: IntArray,
    background: FloatArray,
    to_beat: FloatArray,
    drawn: np.ndarray,
    rng: np.random.Generator,
) -> IntArray:
    """Return each child's likeliest parent among those with a rate above `to_beat`.

    Each child's column of `drawn` is filled with independent draws of its origin.
    """
    size, times = len(tree.event_at), rates.targets[:, 0]
    sums, latest = np.zeros((size, 2, len(tree.rates))), np.full(size, -np.inf)
    state = _State(sums, latest, np.zeros(2 * size), np.full(size, -1))
    likeliest, stack, n_entered = np.empty_like(children), np.empty(128, np.int64), 0
    for j, child in enumerate(children):
        while times[n_entered] < times[child]:
            _enter(tree, state, n_entered, times[n_entered])
            n_entered += 1
        _open(tree, state, rates, 1, child)
        for k in range(len(drawn)):
            drawn[k, j] = _draw(tree, state, rates, child, background[j], rng)
        likeliest[j] = _likeliest(tree, state, rates, child, to_beat[j], stack)
    return likeliest


@kernel
def _enter(tree: Tree, state: _State, event: int, time: float) -> None:
    node = (len(tree.event_at) + tree.leaf_of[event]) // 2
    added = tree.strengths[event][tree.term].T * tree.weights
    while node:
        lag, sums = min(time - state.latest[node], 1e30), state.sums[node]
        for k in range(len(tree.rates)):
            kept = exponential(tree.rates[k], lag)
            sums[0, k] = sums[0, k] * kept + added[0, k]
            sums[1, k] = sums[1, k] * kept + added[1, k]
        state.latest[node] = time
        node //= 2


@kernel
def _open(tree: Tree, state: _State, rates: PairRates, node: int, child: int) -> None:
    """Bound a node's halves, and tighten its own bound and those above it."""
    size, bounds = len(tree.event_at), state.bounds
    for half in range(2 * node, 2 * node + 2):
        if half < size:
            bounds[half] = _bound(tree, state, rates, half, child)
        else:
            event = tree.event_at[half - size]
            bounds[half] = pair_rate(rates, event, child) if event >= 0 else 0.0
    state.opened_for[node] = child
    while node:
        bounds[node] = bounds[2 * node] + bounds[2 * node + 1]
        node //= 2


@scalar
def _bound(tree: Tree, state: _State, rates: PairRates, node: int, child: int) -> float:
    lag = rates.targets[child, 0] - state.latest[node]
    if lag > min(rates.reach, 1e30):  # which an empty node's is too
        return 0.0
    height, width = _sums_after(state.sums, node, tree.rates, lag)
    x, y, q = rates.targets[child, 1], rates.targets[child, 2], rates.laws[0, 0]
    dx = max(tree.boxes[node, 0] - x, x - tree.boxes[node, 2], 0.0)
    dy = max(tree.boxes[node, 1] - y, y - tree.boxes[node, 3], 0.0)
    area = math.pi * (dx * dx + dy * dy)
    if area == 0 or width == 0:
        return height
    return height * (1 + area * (height / width) ** (1 / q)) ** -q


@kernel
def _sums_after(sums: FloatArray, node: int, rates: FloatArray, lag: float) -> tuple[float, float]:
    height = width = 0.0
    for k in range(len(rates)):
        kept = exponential(rates[k], lag)
        height += sums[node, 0, k] * kept
        width += sums[node, 1, k] * kept
    return height, width


@scalar
def _draw(
    tree: Tree,
    state: _State,
    rates: PairRates,
    child: int,
    background: float,
    rng: np.random.Generator,
) -> int:
    """Follow a random mark down the tree, and start again if a tightened bound falls under it."""
    size, bounds = len(tree.event_at), state.bounds
    while bounds[1] > 0:
        mark, node = rng.random() * (background + bounds[1]) - background, 1
        if mark < 0:
            break
        while node < size and mark < bounds[node]:
            if state.opened_for[node] != child:
                _open(tree, state, rates, node, child)
            else:
                is_right = mark >= bounds[2 * node]
                mark, node = mark - is_right * bounds[2 * node], 2 * node + is_right
        if mark < bounds[node]:
            return tree.event_at[node - size]
    return NO_PARENT


@scalar
def _likeliest(
    tree: Tree, state: _State, rates: PairRates, child: int, to_beat: float, stack: IntArray
) -> int:
    size, bounds = len(tree.event_at), state.bounds
    best, stack[0], n = NO_PARENT, 1, 1
    while n:
        n -= 1
        node = stack[n]
        if bounds[node] <= to_beat:
            continue
        if node >= size:
            best, to_beat = tree.event_at[node - size], bounds[node]
            continue
        if state.opened_for[node] != child:
            _open(tree, state, rates, node, child)
        higher = 2 * node + (bounds[2 * node + 1] > bounds[2 * node])
        stack[n], stack[n + 1], n = higher ^ 1, higher, n + 2
    return best
