"""The covering problem as a 0-1 program for HiGHS."""

from __future__ import annotations

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from ..highs import Status, run_highs
from ..milp import solve_milp
from ..problem import Problem, Selection
from .ties import leaves_no_room

_MOST_ROWS_A_COLUMN = 100
_FEW_ENTRIES = 2_000_000


def branch_and_cut(problem: Problem, known: Bools, bound: float, deadline: Deadline) -> Selection:
    """The cheapest cover, or at the deadline the better of HiGHS's best and the `known` cover."""
    incumbent = problem.selection(known, bound)
    if leaves_no_room(incumbent.cost - bound, problem.cost):
        return problem.optimum(known)
    rows = _covering_rows(problem)
    is_column = np.arange(rows.A.shape[1]) < problem.columns
    cost = np.append(problem.cost, np.zeros(len(is_column) - problem.columns))
    most = np.where(is_column, 1, np.inf)
    # HiGHS's presolve only repeats ours, and restarts the search.
    answer = solve_milp(cost, [rows], most, is_column, deadline, ceiling=incumbent.cost, presolve=False)
    if answer.x is None:
        return incumbent
    chosen = answer.x[is_column] > 0.5
    if not problem.is_covered_by(chosen):
        return incumbent
    best = problem.selection(chosen, max(bound, answer.bound))
    if best.cost >= incumbent.cost:
        chosen = known
        best = problem.selection(known, best.bound)
    is_finished = answer.status is Status.OPTIMAL or leaves_no_room(best.cost - best.bound, problem.cost)
    return problem.optimum(chosen) if is_finished else best


def relaxation(problem: Problem, deadline: Deadline) -> tuple[Floats, Floats] | None:
    """The linear program's solution, in which columns may be taken in part, and its price for each row."""
    scale = 1e3 / max(float(np.median(problem.cost)), float(problem.cost.max()) * 1e-9, 1e-300)
    rows = _covering_rows(problem)
    slacks = rows.A.shape[1] - problem.columns
    # If every row needs one column, no share exceeds 1 anyway. A bound of 1 would only make the row duals smaller.
    most = np.append(np.full(problem.columns, np.inf if problem.need.max() == 1 else 1), np.full(slacks, np.inf))
    answer = run_highs(
        "linprog",
        deadline,
        # Its presolve finds little that our reductions have not, and takes longer than the solve.
        {"presolve": False},
        c=np.append(problem.cost * scale, np.zeros(slacks)),
        bounds=np.column_stack([np.zeros(len(most)), most]),
        method="highs-ds",
        **({"A_eq": rows.A, "b_eq": rows.lb} if slacks else {"A_ub": -rows.A, "b_ub": -rows.lb}),
    )
    if answer.x is None or answer.duals is None:
        return None
    duals = -np.diff(answer.duals, append=0) if slacks else -answer.duals
    return answer.x[: problem.columns], np.maximum(duals, 0) / scale


def _covering_rows(problem: Problem) -> scipy.optimize.LinearConstraint:
    """Plain rows where spans are short. Long spans would fill the memory, so those get the flow form."""
    if (problem.stop - problem.first).sum() <= max(_MOST_ROWS_A_COLUMN * problem.columns, _FEW_ENTRIES):
        return scipy.optimize.LinearConstraint(problem.matrix(), lb=problem.need)
    surplus = scipy.sparse.eye(problem.rows, k=-1) - scipy.sparse.eye(problem.rows)
    rise = np.diff(problem.need, prepend=0)
    return scipy.optimize.LinearConstraint(
        scipy.sparse.hstack([problem.differenced_matrix(), surplus], format="csc"), rise, rise
    )
