"""Sifting: the LP of a large set cover, from a small working set of its columns.

PDHG solves the LP of the working set. Its duals then price all the columns, and those of least reduced cost are the
next working set. Few columns tell few rows apart, so a step takes a tenth of the time that it would on the whole.
"""

from __future__ import annotations

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from .. import tuning
from ..methods.presolve import implied_rows
from ..methods.shortest_path import path_duals
from ..problem import Problem, Relaxation
from .primal_dual import LinearProgram


def sifted_relaxation(problem: Problem, cover: Bools, deadline: Deadline) -> Relaxation:
    """Nearly the LP's solution, starting from any `cover`. At the deadline, what there is."""
    problem = problem.renamed()
    relaxed = Relaxation(cover.astype(float), path_duals(problem))
    working = cover
    for _ in range(tuning.SIFTING_ROUNDS):
        if deadline.passed():
            break
        reduced_cost = problem.reduced_costs(relaxed.duals)
        # A column that has just been of use stays, or the same few would go out and come back for ever.
        stays = working & (reduced_cost < tuning.SIFTING_KEPT_SHARE * problem.cost)
        enters = most_promising(reduced_cost, tuning.WORKING_SET_SIZE * relaxed.x.sum())
        # The cover makes sure that every row has the columns that it needs.
        working = cover | (relaxed.x > 0) | stays | enters
        relaxed = improved_on(problem.restricted(working), relaxed, tuning.SIFTING_STEPS, deadline)
        if _has_converged(problem, relaxed):
            break
    return relaxed


def most_promising(reduced_cost: Floats, count: float) -> Bools:
    """The `count` columns of least reduced cost."""
    flags = np.zeros(len(reduced_cost), bool)
    flags[np.argsort(reduced_cost, kind="stable")[: int(count)]] = True
    return flags


def improved_on(part: Problem, relaxed: Relaxation, steps: int, deadline: Deadline) -> Relaxation:
    """A relaxation of a whole problem after some steps on a `part` of it. It is zero outside that part."""
    part = part.restricted(rows=~implied_rows(part) | (relaxed.duals[part.row] > 0))
    program = LinearProgram.of_cover(part)
    start = Relaxation(relaxed.x[part.sensor], relaxed.duals[part.row])
    found = program.improved(start, steps, tuning.COVER_PRIMAL_WEIGHT * program.balance(start), deadline)
    x = np.zeros(len(relaxed.x))
    x[part.sensor] = found.x
    duals = np.zeros(len(relaxed.duals))
    duals[part.row] = found.duals
    return Relaxation(x, duals)


def _has_converged(problem: Problem, relaxed: Relaxation) -> bool:
    cost = float(problem.cost @ relaxed.x)
    return abs(cost - problem.dual_bound(relaxed.duals)) <= tuning.SIFTING_GAP * cost
