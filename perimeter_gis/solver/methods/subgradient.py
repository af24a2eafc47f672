"""A good cover and a fair bound in seconds, for problems whose linear program may not finish in time."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from ..problem import Problem
from .shortest_path import path_cover, path_duals

_STEPS = 400
_PATIENCE = 12
_MOMENTUM = 0.7
_ROUNDINGS = 3


def lagrangian_heuristic(problem: Problem, deadline: Deadline) -> tuple[Bools, float]:
    """The best of the shortest path and some greedy covers, and a bound on the least cost."""
    best, bound = path_cover(problem), 0.0

    def by_duals(duals: Floats) -> tuple[float, Floats]:
        reduced_cost = problem.cost - problem.column_sums(duals)
        return float(duals @ problem.need + reduced_cost[reduced_cost < 0].sum()), problem.need - problem.depth(
            reduced_cost < 0
        )

    even = np.full(problem.rows, float((problem.cost / problem.column_sums(np.ones(problem.rows))).min()))
    duals = max(even, path_duals(problem), key=lambda start: by_duals(start)[0])
    for _ in range(_ROUNDINGS):
        duals, value = subgradient_ascent(by_duals, duals, float(problem.cost[best].sum()), deadline.portion(0.4))
        bound = max(bound, value)
        if (greedy := _greedy(problem, duals, deadline)) is not None:
            best = min(best, greedy, key=lambda chosen: float(problem.cost[chosen].sum()))
    return best, bound


def subgradient_ascent(
    bound_at: Callable[[Floats], tuple[float, Floats]], duals: Floats, aim: float, deadline: Deadline
) -> tuple[Floats, float]:
    """Raise a bound towards `aim` by subgradient steps. Any duals of zero or more give a true bound."""
    value, slope = bound_at(duals)
    best, most, stride, stalled, heading = duals, value, 0.5, 0, np.zeros(len(duals))
    for _ in range(_STEPS):
        heading = _MOMENTUM * heading + (1 - _MOMENTUM) * slope
        heading[(duals <= 0) & (heading < 0)] = 0
        if deadline.passed() or value >= aim or not heading.any():
            break
        duals = np.maximum(duals + stride * (aim - most) / (heading @ heading) * heading, 0)
        value, slope = bound_at(duals)
        best, most, stalled = (duals, value, 0) if value > most else (best, most, stalled + 1)
        if stalled > _PATIENCE:
            duals, stride, stalled = best, stride / 2, 0
    return best, most


def _greedy(problem: Problem, duals: Floats, deadline: Deadline) -> Bools | None:
    """Take the column that is cheapest for the priced rows that it adds, until all are covered or time is up."""
    chosen, left = np.zeros(problem.columns, bool), problem.renamed()
    worth = duals + 0.05 * (duals.mean() or 1)
    while left.rows:
        if deadline.passed():
            return None
        ratio = left.cost / left.column_sums(worth[left.row])
        taken, claimed = np.zeros(left.columns, bool), np.zeros(left.rows, bool)
        pointers = np.searchsorted(left.column, np.arange(left.columns + 1))
        # Columns that share no row do not change each other's ratio, so several of the best go at once.
        for column in np.argsort(ratio)[: 1 + left.columns // 50]:
            spans = [slice(left.first[span], left.stop[span]) for span in range(pointers[column], pointers[column + 1])]
            taken[column] = not any(claimed[rows].any() for rows in spans)
            for rows in spans:
                claimed[rows] = True
        chosen[left.sensor[taken]] = True
        left = left.after_taking(taken)
    return problem.without_needless(chosen)
