"""Branch and cut, and the LP relaxation: set cover as a 0-1 program for HiGHS.

    minimise cost @ x  subject to  A @ x >= need,  x in {0, 1}

Long spans make A too large to hold. The *flow form* adds a surplus s >= 0 to each row, so that A @ x - s = need, and
then subtracts each equation from the next. That has the same solutions, and two entries a span, however long it is.
"""

from __future__ import annotations

import numpy as np
import scipy

from ...basics.arrays import Bools
from ...basics.progress import Deadline
from .. import tuning
from ..highs import Status, run_highs
from ..milp import solve_milp
from ..problem import Problem, Relaxation, Selection
from .ties import leaves_no_room

# HiGHS's own presolve only repeats ours. It takes longer than an LP's solve, and restarts a search.
_PRESOLVE = False


def branch_and_cut(problem: Problem, known: Bools, bound: float, deadline: Deadline) -> Selection:
    """The cheapest cover, or at the deadline the better of HiGHS's best and the `known` cover."""
    known_cost = problem.cost_of(known)
    if leaves_no_room(known_cost - bound, problem.cost):
        return problem.optimum(known)
    rows = _covering_rows(problem)
    surpluses = rows.A.shape[1] - problem.columns
    cost = np.append(problem.cost, np.zeros(surpluses))
    is_column = np.arange(len(cost)) < problem.columns
    most = np.where(is_column, 1, np.inf)
    answer = solve_milp(cost, [rows], most, is_column, deadline, ceiling=known_cost, presolve=_PRESOLVE)
    if answer.x is None or not problem.is_covered_by(found := answer.x[is_column] > 0.5):
        return problem.selection(known, bound)
    best = problem.cheaper(known, found)
    bound = max(bound, answer.bound)
    if answer.status is Status.OPTIMAL or leaves_no_room(problem.cost_of(best) - bound, problem.cost):
        return problem.optimum(best)
    return problem.selection(best, bound)


def relaxation(problem: Problem, deadline: Deadline) -> Relaxation | None:
    """The LP's solution and duals, by the dual simplex method. None if it did not finish.

    No proof rests on HiGHS's accuracy here, since bounds are worked out again from the duals.
    """
    # HiGHS's tolerances are absolute. A usual cost becomes 1e3, unless the largest would then pass 1e12.
    usual_cost = max(float(np.median(problem.cost)), float(problem.cost.max()) * 1e-9, 1e-300)
    scale = 1e3 / usual_cost
    rows = _covering_rows(problem)
    surpluses = rows.A.shape[1] - problem.columns
    most = np.full(problem.columns + surpluses, np.inf)
    # With a need of one, no x exceeds 1 anyway, and a bound on it would take over some of the rows' duals.
    if not problem.needs_one_each:
        most[: problem.columns] = 1
    constraints = {"A_eq": rows.A, "b_eq": rows.lb} if surpluses else {"A_ub": -rows.A, "b_ub": -rows.lb}
    answer = run_highs(
        "linprog",
        deadline,
        {"presolve": _PRESOLVE},
        c=np.append(problem.cost * scale, np.zeros(surpluses)),
        bounds=np.column_stack([np.zeros(len(most)), most]),
        method="highs-ds",
        **constraints,
    )
    if answer.x is None or answer.duals is None:
        return None
    # In the flow form, row r appears in equation r and, negated, in equation r + 1.
    duals = -np.diff(answer.duals, append=0) if surpluses else -answer.duals
    return Relaxation(answer.x[: problem.columns], np.maximum(duals, 0) / scale)


def _covering_rows(problem: Problem) -> scipy.optimize.LinearConstraint:
    """The plain rows, or the flow form if they would fill the memory. Its variables are x and then s."""
    if problem.entries <= max(tuning.FLOW_FORM_ROWS_A_COLUMN * problem.columns, tuning.FLOW_FORM_ENTRIES):
        return scipy.optimize.LinearConstraint(problem.matrix(), lb=problem.need)
    surplus = scipy.sparse.eye(problem.rows, k=-1) - scipy.sparse.eye(problem.rows)
    matrix = scipy.sparse.hstack([problem.differenced_matrix(), surplus], format="csc")
    rise_in_need = np.diff(problem.need, prepend=0)
    return scipy.optimize.LinearConstraint(matrix, rise_in_need, rise_in_need)
