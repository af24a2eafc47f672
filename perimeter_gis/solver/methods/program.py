"""The covering problem as a 0-1 program for HiGHS."""

from __future__ import annotations

import math

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from ..highs import run_highs
from ..problem import Problem, Selection
from .ties import leaves_no_room

_MOST_ROWS_A_COLUMN = 100
_FEW_ENTRIES = 2_000_000
_OPTIMAL = 0


def cost_scale(total: float) -> float:
    """A power of ten that brings a total near 1e5, where HiGHS's absolute tolerances cannot hide a saving."""
    return 10.0 ** (4 - math.floor(math.log10(total))) if total > 0 else 1.0


def search_with_highs(problem: Problem, known: Bools, bound: float, deadline: Deadline) -> Selection:
    """The cheapest cover, or at the deadline the better of HiGHS's best and the `known` cover."""
    incumbent = problem.selection(known, bound)
    if leaves_no_room(incumbent.cost - bound, problem.cost):
        return problem.selection(known)
    scale = cost_scale(incumbent.cost)
    constraint = _covering_rows(problem)
    slacks = constraint.A.shape[1] - problem.columns
    affordable = problem.cost <= incumbent.cost
    result = run_highs(
        scipy.optimize.milp,
        deadline,
        # The default gap of 1e-4 is no proof. Presolve only repeats our reductions, and restarts the search.
        {"mip_rel_gap": 0, "presolve": False},
        c=np.append(np.where(affordable, problem.cost * scale, 0), np.zeros(slacks)),
        constraints=constraint,
        integrality=np.append(np.ones(problem.columns), np.zeros(slacks)),
        bounds=scipy.optimize.Bounds(0, np.append(affordable, np.full(slacks, np.inf))),
    )
    if result is None or result.x is None:
        return incumbent
    chosen = result.x[: problem.columns] > 0.5
    if not problem.is_covered_by(chosen):
        return incumbent
    if problem.cost[chosen].sum() >= incumbent.cost:
        chosen = known
    if result.status == _OPTIMAL:
        return problem.selection(chosen)
    return problem.selection(chosen, max(bound, result.mip_dual_bound / scale))


def relaxation(problem: Problem, deadline: Deadline) -> tuple[Floats, Floats] | None:
    """The linear program's solution, in which columns may be taken in part, and its price for each row."""
    scale = 1e3 / max(float(np.median(problem.cost)), float(problem.cost.max()) * 1e-9, 1e-300)
    rows = _covering_rows(problem)
    slacks = rows.A.shape[1] - problem.columns
    # If every row needs one column, no share exceeds 1 anyway. A bound of 1 would only make the row prices smaller.
    most = np.append(np.full(problem.columns, np.inf if problem.need.max() == 1 else 1), np.full(slacks, np.inf))
    result = run_highs(
        scipy.optimize.linprog,
        deadline,
        # Its presolve finds little that our reductions have not, and takes longer than the solve.
        {"presolve": False},
        c=np.append(problem.cost * scale, np.zeros(slacks)),
        bounds=np.column_stack([np.zeros(len(most)), most]),
        method="highs-ds",
        **({"A_eq": rows.A, "b_eq": rows.lb} if slacks else {"A_ub": -rows.A, "b_ub": -rows.lb}),
    )
    if result is None or result.status != _OPTIMAL:
        return None
    prices = -np.diff(result.eqlin.marginals, append=0) if slacks else -result.ineqlin.marginals
    return result.x[: problem.columns], np.maximum(prices, 0) / scale


def _covering_rows(problem: Problem) -> scipy.optimize.LinearConstraint:
    """Plain rows where spans are short. Long spans would fill the memory, so those get the flow form."""
    if (problem.stop - problem.first).sum() <= max(_MOST_ROWS_A_COLUMN * problem.columns, _FEW_ENTRIES):
        return scipy.optimize.LinearConstraint(problem.matrix(), lb=problem.need)
    surplus = scipy.sparse.eye(problem.rows, k=-1) - scipy.sparse.eye(problem.rows)
    rise = np.diff(problem.need, prepend=0)
    return scipy.optimize.LinearConstraint(
        scipy.sparse.hstack([problem.differenced_matrix(), surplus], format="csc"), rise, rise
    )
