"""Lagrangian relaxation by subgradient ascent, with a greedy heuristic: a good cover and a fair bound in seconds.

Move the covering rows into the objective, with a multiplier (a dual) u[r] >= 0 for each:

    L(u) = u @ need + sum(min(0, reduced_cost[j]))

Each L(u) is a lower bound: see `Problem.dual_bound`. Its minimiser takes the columns of negative reduced cost, and
what each row then lacks is a subgradient. Used on tangled problems, whose linear program may not finish in time.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from .. import tuning
from ..problem import Incumbent, Problem
from .shortest_path import path_cover, path_duals


def lagrangian_heuristic(problem: Problem, deadline: Deadline) -> Incumbent:
    """The best of the shortest path and some greedy covers, and a bound on the least cost."""

    def bound_at(duals: Floats) -> tuple[float, Floats]:
        reduced_cost = problem.reduced_costs(duals)
        taken = reduced_cost < 0
        value = float(duals @ problem.need + reduced_cost[taken].sum())
        return value, problem.need - problem.depth(taken)

    cost_per_row = problem.cost / problem.column_sums(np.ones(problem.rows))
    even_duals = np.full(problem.rows, float(cost_per_row.min()))
    duals = max(even_duals, path_duals(problem), key=problem.dual_bound)
    best = path_cover(problem)
    bound = 0.0
    for _ in range(tuning.GREEDY_ROUNDS):
        time = deadline.portion(tuning.TIME_FOR_AN_ASCENT)
        duals, value = subgradient_ascent(bound_at, duals, problem.cost_of(best), time)
        bound = max(bound, value)
        if (greedy := _greedy(problem, duals, deadline)) is not None:
            best = problem.cheaper(best, greedy)
    return Incumbent(best, bound)


def subgradient_ascent(
    bound_at: Callable[[Floats], tuple[float, Floats]], duals: Floats, aim: float, deadline: Deadline
) -> tuple[Floats, float]:
    """The best duals found, and their bound. `bound_at` gives the bound and a subgradient at any duals.

    Steps have Polyak's length, towards `aim`, which is the value of a known solution.
    """
    value, subgradient = bound_at(duals)
    best_duals = duals
    best_value = value
    step_size = tuning.SUBGRADIENT_FIRST_STEP
    steps_without_gain = 0
    direction = np.zeros(len(duals))
    for _ in range(tuning.SUBGRADIENT_STEPS):
        direction = tuning.SUBGRADIENT_MOMENTUM * direction + (1 - tuning.SUBGRADIENT_MOMENTUM) * subgradient
        # A dual at zero cannot fall, so it should not shorten the step of the others.
        direction[(duals <= 0) & (direction < 0)] = 0
        if deadline.passed() or value >= aim or not direction.any():
            break
        step = step_size * (aim - best_value) / (direction @ direction)
        duals = np.maximum(duals + step * direction, 0)
        value, subgradient = bound_at(duals)
        steps_without_gain += 1
        if value > best_value:
            best_duals = duals
            best_value = value
            steps_without_gain = 0
        elif steps_without_gain > tuning.SUBGRADIENT_PATIENCE:
            duals = best_duals
            step_size /= 2
            steps_without_gain = 0
    return best_duals, best_value


def _greedy(problem: Problem, duals: Floats, deadline: Deadline) -> Bools | None:
    """Keep taking the columns that cost least for the duals of their open rows. None if time runs out."""
    worth_of_row = duals + tuning.GREEDY_BASE_WORTH * (duals.mean() or 1)
    chosen = np.zeros(problem.columns, bool)
    left = problem.renamed()
    while left.rows:
        if deadline.passed():
            return None
        taken = _best_batch(left, left.cost / left.column_sums(worth_of_row[left.row]))
        chosen[left.sensor[taken]] = True
        left = left.after_taking(taken)
    return problem.without_needless(chosen)


def _best_batch(problem: Problem, ratio: Floats) -> Bools:
    """Columns of low ratio that share no row with a better one. Taking one leaves the others' ratios as they are."""
    taken = np.zeros(problem.columns, bool)
    is_claimed = np.zeros(problem.rows, bool)
    pointers = problem.span_pointers()
    batch = 1 + int(problem.columns * tuning.GREEDY_BATCH_SHARE)
    for column in np.argsort(ratio)[:batch]:
        spans = range(pointers[column], pointers[column + 1])
        runs = [is_claimed[problem.first[span] : problem.stop[span]] for span in spans]
        taken[column] = not any(run.any() for run in runs)
        for run in runs:
            run[:] = True
    return taken
