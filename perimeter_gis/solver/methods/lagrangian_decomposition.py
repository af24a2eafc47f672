"""Lagrangian decomposition: a lower bound for set cover, from shortest paths. Every row needs one column.

Split column j's cost among its spans s, so that sum(share[s] for s in j) = cost[j] and no share is negative. Covering
with single spans, each at its share, is a shortest path. It is a relaxation: any cover holds such a path, and pays
at least the shares of its spans. Smoothed subgradient steps on the shares raise the bound towards the LP's, and each
takes time nearly linear in the spans.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Floats, Ints
from .. import tuning
from ..problem import Problem
from .shortest_path import Network, split_costs

_LEAST_SHARE = 1e-300
"""Above zero, so that a column's shares can always be scaled to add up to its cost."""
_LARGEST_EXPONENT = 50


@dataclass(frozen=True)
class Paths:
    """The relaxation's solution for one split of the costs."""

    bound: float
    """The length of the shortest path. No cover costs less."""
    slack: Floats
    """For each span: a cover that has it costs at least this much more than the bound."""
    spans: Ints
    """Those on one shortest path."""
    duals: Floats
    """For each row. They are feasible, and add up to the bound."""


class LagrangianDecomposition:
    """The shares of the costs, and the steps that improve them. `unit` is the cost of a usual column.

    The first shares are in proportion to the spans' rows, or to any `duals`. Those of the LP give its bound at once.
    """

    def __init__(self, problem: Problem, duals: Floats | None = None) -> None:
        self.problem = problem
        self.unit = float(np.median(problem.cost[problem.cost > 0])) if problem.cost.any() else 1.0
        self._shares = split_costs(problem, duals)
        self._spans_of_column = np.bincount(problem.column)
        # Only a span whose column has others can trade cost with them.
        self._trading = np.flatnonzero(self._spans_of_column[problem.column] > 1)
        self._direction = np.zeros(len(self._trading))
        # The arcs are the spans, and then one for each row, which skips it at a penalty.
        rows = problem.rows
        first = np.append(problem.first, np.arange(rows))
        stop = np.append(problem.stop, np.arange(rows) + 1)
        self._forward = Network(rows, first, stop)
        self._backward = Network(rows, rows - stop, rows - first)

    @property
    def has_choices(self) -> bool:
        """Whether any column has several spans to share its cost among."""
        return len(self._trading) > 0

    def paths(self, penalty: Floats | None = None) -> Paths:
        """Solve the relaxation. With a `penalty` for each row, a path may pay that instead of covering the row."""
        problem = self.problem
        if penalty is None:
            penalty = np.full(problem.rows, 2 * self._shares.sum() + 1)
        length = np.append(self._shares, penalty)
        # For each node, the distance from the first node and to the last.
        from_start, predecessor = self._forward.search(length)
        to_end = self._backward.search(length)[0][::-1]
        bound = float(from_start[-1])

        through_span = from_start[problem.first] + self._shares + to_end[problem.stop]
        # A cover may also hold a span that its path does not use. It then pays the share beside a whole path.
        slack = np.clip(through_span - bound, 0, self._shares)
        arcs = self._forward.path(length, predecessor, problem.rows)
        # Either direction alone gives extreme duals, which leave many columns with no reduced cost. So take the mean.
        duals = np.maximum(np.diff(from_start) - np.diff(to_end), 0) / 2
        return Paths(bound, slack, arcs[arcs < len(self._shares)], duals)

    def step(self, paths: Paths, stride: float) -> None:
        """Within each column, move cost onto the spans that are nearest a shortest path. `stride` is in units."""
        column = self.problem.column[self._trading]
        slack = paths.slack[self._trading]
        step_size = stride * self.unit

        def less_column_mean(values: Floats) -> Floats:
            return np.asarray(values - np.bincount(column, values)[column] / self._spans_of_column[column])

        # A plain subgradient has 1 for a span on the path and 0 for any other. This fades from one to the other.
        nearness = np.exp(-np.minimum(slack / step_size, _LARGEST_EXPONENT))
        self._direction = tuning.DECOMPOSITION_MOMENTUM * self._direction + less_column_mean(nearness)
        levelling = tuning.DECOMPOSITION_LEVELLING * less_column_mean(slack)
        shares = np.maximum(self._shares[self._trading] + step_size * self._direction - levelling, _LEAST_SHARE)
        # The bound is true only while a column's shares add up to its cost.
        self._shares[self._trading] = shares / np.bincount(column, shares)[column] * self.problem.cost[column]

    def taken(self, paths: Paths) -> Floats:
        """For each column, the fraction of its spans that are on the path."""
        on_path = np.bincount(self.problem.column[paths.spans], minlength=self.problem.columns)
        return on_path / self._spans_of_column

    def reduced_costs(self, paths: Paths) -> Floats:
        """For each column: a cover that has it costs at least this much more than the bound."""
        first_span = np.cumsum(self._spans_of_column) - self._spans_of_column
        return np.asarray(np.maximum.reduceat(paths.slack, first_span))
