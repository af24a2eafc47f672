"""The covering problem as a 0-1 program for HiGHS."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from ..arrays import Bools
from ..progress import Deadline
from .highs import run_highs
from .problem import Problem, Selection

_LONGEST_MEAN_SPAN = 40
_OPTIMAL = 0


def cost_scale(total: float) -> float:
    """A power of ten that brings a total near 1e5, where HiGHS's absolute tolerances cannot hide a saving."""
    return 10.0 ** (4 - math.floor(math.log10(total))) if total > 0 else 1.0


def search_with_highs(problem: Problem, known: Bools, bound: float, deadline: Deadline) -> Selection:
    """The cheapest cover, or at the deadline the better of HiGHS's best and the `known` cover."""
    incumbent = problem.selection(known, bound)
    scale = cost_scale(incumbent.cost)
    constraint = _covering_rows(problem)
    slacks = constraint.A.shape[1] - problem.columns
    affordable = problem.cost <= incumbent.cost
    result = run_highs(
        milp,
        deadline,
        # The default gap of 1e-4 is no proof.
        {"mip_rel_gap": 0},
        c=np.append(np.where(affordable, problem.cost * scale, 0), np.zeros(slacks)),
        constraints=constraint,
        integrality=np.append(np.ones(problem.columns), np.zeros(slacks)),
        bounds=Bounds(0, np.append(affordable, np.full(slacks, np.inf))),
    )
    if result is None or result.x is None:
        return incumbent
    chosen = result.x[: problem.columns] > 0.5
    if np.any(problem.depth(chosen) < problem.need):
        return incumbent
    if problem.cost[chosen].sum() >= incumbent.cost:
        chosen = known
    if result.status == _OPTIMAL:
        return problem.selection(chosen)
    return problem.selection(chosen, max(bound, result.mip_dual_bound / scale))


def _covering_rows(problem: Problem) -> LinearConstraint:
    """Plain rows where spans are short. Long spans would fill the memory, so those get the flow form."""
    if (problem.stop - problem.first).mean() <= _LONGEST_MEAN_SPAN:
        return LinearConstraint(problem.matrix(), lb=problem.need)
    surplus = sparse.eye(problem.rows, k=-1) - sparse.eye(problem.rows)
    rise = np.diff(problem.need, prepend=0)
    return LinearConstraint(sparse.hstack([problem.differenced_matrix(), surplus], format="csc"), rise, rise)
