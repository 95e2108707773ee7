"""The nearest points among those that came before, through a tree that knows each node's first."""

from typing import NamedTuple

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.numerics.jit import kernel, scalar

LEAF = 16  # points


class Tree(NamedTuple):
    """A complete binary tree, in which node n has the children 2 n and 2 n + 1.

    Attributes:
        points: Rows of x, y and the point's own number, in the order of the leaves.
        nodes: Rows of the least x, y and number under each node, and then the greatest x and y.
    """

    points: FloatArray
    nodes: FloatArray


def build_tree(points: FloatArray) -> Tree:
    n_leaves = 1 << int(np.ceil(np.log2(max(len(points) / LEAF, 1))))
    ordered = np.full((n_leaves * LEAF, 3), np.inf)
    ordered[: len(points)] = np.column_stack([points, np.arange(len(points))])
    return Tree(ordered, _split(ordered, len(points)))


@kernel
def _split(points: FloatArray, n_real: int) -> FloatArray:
    """Sort each node's points along its longer side, from the root down, and return the nodes."""
    nodes, size, first = np.full((2 * len(points) // LEAF, 5), np.inf), len(points), 1
    while size >= LEAF:
        for k in range(-(-n_real // size)):
            own, node = points[k * size : min((k + 1) * size, n_real)], nodes[first + k]
            for axis in range(3):
                node[axis] = own[:, axis].min()
            node[3], node[4] = own[:, 0].max(), own[:, 1].max()
            if size > LEAF and len(own) > size // 2:
                longer = 0 if node[3] - node[0] > node[4] - node[1] else 1
                own[:] = own[np.argpartition(own[:, longer], size // 2)]
        size, first = size // 2, 2 * first
    return nodes


@kernel
def find_nearest(tree: Tree, x: float, y: float, n_before: int, found: FloatArray) -> None:
    """Put the points numbered under `n_before` into `found`, if they are nearer than its own.

    Its rows are a squared distance, x, y and a number, with the nearest first.
    """
    points, nodes = tree
    n_leaves, waiting, n_waiting = len(nodes) // 2, np.empty(64, np.int64), 1
    waiting[0] = 1
    while n_waiting:
        n_waiting -= 1
        node = waiting[n_waiting]
        if nodes[node, 2] >= n_before or _squared_gap(nodes, node, x, y) >= found[-1, 0]:
            continue
        if node >= n_leaves:
            for k in range((node - n_leaves) * LEAF, (node - n_leaves + 1) * LEAF):
                if points[k, 2] < n_before:
                    offer(found, x, y, points[k, 0], points[k, 1], points[k, 2])
        else:
            gaps = _squared_gap(nodes, 2 * node, x, y), _squared_gap(nodes, 2 * node + 1, x, y)
            nearer = 2 * node + (gaps[1] < gaps[0])
            waiting[n_waiting], waiting[n_waiting + 1] = nearer ^ 1, nearer
            n_waiting += 2


@scalar
def offer(found: FloatArray, x: float, y: float, east: float, north: float, number: float) -> None:
    """Put one point into its place in `found`, if it is near enough to (x, y)."""
    squared, k = (east - x) ** 2 + (north - y) ** 2, len(found) - 1
    if squared < found[k, 0]:
        while k and found[k - 1, 0] > squared:
            for column in range(4):
                found[k, column] = found[k - 1, column]
            k -= 1
        found[k, 0], found[k, 1], found[k, 2], found[k, 3] = squared, east, north, number


@scalar
def _squared_gap(nodes: FloatArray, node: int, x: float, y: float) -> float:
    east = max(nodes[node, 0] - x, x - nodes[node, 3], 0.0)
    north = max(nodes[node, 1] - y, y - nodes[node, 4], 0.0)
    return east * east + north * north
