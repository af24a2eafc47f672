"""Bounds and duals from shortest paths, for problems in which every row needs one column.

Share each column's cost among its spans. A shortest path may then take any span without the others, so it costs
no more than the cheapest cover. The shares are moved until the spans of each column agree, and the path then
comes as close as the linear program does, in a time that grows only in step with the problem.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ...basics.arrays import Floats, Ints
from ...basics.progress import Deadline
from ..problem import Problem

_MOMENTUM = 0.5
_LEVELLING = 0.05


@dataclass(frozen=True)
class Paths:
    """No cover costs less than `bound`, and none that takes a span costs less than that plus the span's `slack`.

    `spans` are on one shortest path. `duals` are for the rows, and add up to `bound`.
    """

    bound: float
    slack: Floats
    spans: Ints
    duals: Floats


class LagrangianDecomposition:
    """`unit` is the cost of a usual column."""

    def __init__(self, problem: Problem) -> None:
        self.problem, column, size = problem, problem.column, problem.stop - problem.first
        self.unit = float(np.median(problem.cost[problem.cost > 0])) if problem.cost.any() else 1.0
        self._count = np.bincount(column)
        self._several = np.flatnonzero(self._count[column] > 1)
        self._shares = problem.cost[column] * size / np.bincount(column, size)[column]
        self._drift = np.zeros(len(self._several))
        rows = problem.rows
        self._forward = _Arcs(rows, problem.first, problem.stop)
        self._backward = _Arcs(rows, rows - problem.stop, rows - problem.first)

    @property
    def has_choices(self) -> bool:
        """Whether any column has several spans to share its cost among."""
        return len(self._several) > 0

    def paths(self, penalty: Floats | None = None) -> Paths:
        """With a `penalty` for each row, a path may pay that instead of covering the row."""
        problem = self.problem
        skips = np.full(problem.rows, self._shares.sum() + 1) if penalty is None else penalty
        before, came_from = self._forward.distances(self._shares, skips)
        after = self._backward.distances(self._shares, skips[::-1])[0][::-1]
        slack = np.maximum(before[problem.first] + self._shares + after[problem.stop] - before[-1], 0)
        tight = np.flatnonzero((came_from[problem.stop] == problem.first) & (slack <= 1e-9 * before[-1]))
        reached = np.zeros(problem.rows + 1, bool)
        reached[_ancestors(came_from)] = True
        tight = tight[reached[problem.stop[tight]]]
        tight = tight[np.argsort(self._shares[tight], kind="stable")]
        spans = tight[np.unique(problem.stop[tight], return_index=True)[1]]
        is_skip = (problem.stop[spans] - problem.first[spans] == 1) & (
            skips[problem.first[spans]] < self._shares[spans]
        )
        # A cover may also hold a span that lies within another. It then pays for that beside a whole path.
        slack = np.minimum(slack, self._shares)
        # Either direction alone gives extreme duals, which leave many columns with no reduced_cost.
        return Paths(float(before[-1]), slack, spans[~is_skip], np.maximum(np.diff(before) - np.diff(after), 0) / 2)

    def step(self, paths: Paths, stride: float) -> None:
        """Move cost onto the spans that are nearer to a shortest path than their fellows. `stride` is in units."""
        column, slack = self.problem.column[self._several], paths.slack[self._several]

        def over_the_mean(values: Floats) -> Floats:
            return np.asarray(values - np.bincount(column, values)[column] / self._count[column])

        stride *= self.unit
        self._drift = _MOMENTUM * self._drift + over_the_mean(np.exp(-np.minimum(slack / stride, 50)))
        shares = np.maximum(
            self._shares[self._several] + stride * self._drift - _LEVELLING * over_the_mean(slack), 1e-300
        )
        self._shares[self._several] = shares / np.bincount(column, shares)[column] * self.problem.cost[column]

    def settled(self, steps: int, deadline: Deadline) -> Paths:
        """The paths after some ever shorter steps."""
        for stride in np.geomspace(0.06, 0.002, steps * self.has_choices):
            if deadline.passed():
                break
            self.step(self.paths(), stride)
        return self.paths()

    def taken(self, paths: Paths) -> Floats:
        """The share of each column's spans that are on the path."""
        return np.bincount(self.problem.column[paths.spans], minlength=self.problem.columns) / self._count

    def reduced_costs(self, paths: Paths) -> Floats:
        """For each column, how much more than `bound` any cover with it costs."""
        return np.asarray(np.maximum.reduceat(paths.slack, np.cumsum(self._count) - self._count))


class _Arcs:
    """Node r stands before row r. There is an arc for each span, one past each row, and a free one back."""

    def __init__(self, rows: int, first: Ints, stop: Ints) -> None:
        node = np.arange(rows)
        tail, head = np.concatenate([first, node, node + 1]), np.concatenate([stop, node + 1, node])
        order, pointers = np.argsort(tail, kind="stable"), np.append(0, np.cumsum(np.bincount(tail)))
        # Built from its arrays, a sparse matrix keeps parallel arcs apart.
        arrays = np.zeros(len(tail)), head[order].astype(np.int32), pointers.astype(np.int32)
        self._graph, self._places = scipy.sparse.csr_matrix(arrays, (rows + 1,) * 2), np.argsort(order)[:-rows]

    def distances(self, shares: Floats, skips: Floats) -> tuple[Floats, Ints]:
        """From node 0 to each, and the node before each on the way."""
        self._graph.data[self._places] = np.append(shares, skips)
        distance, came_from = scipy.sparse.csgraph.dijkstra(self._graph, indices=0, return_predecessors=True)
        return distance, came_from


def _ancestors(came_from: Ints) -> Ints:
    """The nodes on the way to the last one."""
    nodes = len(came_from)
    arrays = np.ones(nodes), np.maximum(came_from, 0), np.arange(nodes + 1, dtype=np.int32)
    back = scipy.sparse.csr_matrix(arrays, (nodes, nodes))
    return np.asarray(scipy.sparse.csgraph.breadth_first_order(back, nodes - 1, return_predecessors=False))
