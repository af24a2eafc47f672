"""A budget or a target as an integer program, for HiGHS's branch and cut. It holds for any covering.

The columns and their mounts are those of the fixed-charge formulation. A variable z[i] in [0, 1] is added for each
piece, with need[r] * z[i] <= the supply of r, for each of its rows r. The bound is HiGHS's own.
"""

from __future__ import annotations

import numpy as np
import scipy

from ...basics.arrays import Bools
from ...basics.progress import Deadline
from ..milp import solve_milp, spending_at_most
from .maximal_covering import Goal, MaximalCovering


def branch_and_cut(
    covering: MaximalCovering, goal: Goal, known: float, deadline: Deadline, most_nodes: int | None = None
) -> tuple[Bools | None, float]:
    """The best plan found, if any, and a lower bound on the goal's objective. Some plan has the `known` objective."""
    problem = covering.problem
    pieces = len(covering.weight)
    model = covering.on_mounts.formulation
    # By variable: the formulation's, and then the pieces.
    cost = np.append(model.cost, np.zeros(pieces))
    metres = np.append(np.zeros(len(model.cost)), covering.weight)
    most = np.append(model.most, np.ones(pieces))
    # A piece that needs one column is watched or not by itself. One that needs two could be half watched.
    is_integer = np.append(model.is_integer, np.full(pieces, problem.need.max() > 1))

    piece_of_row = scipy.sparse.vstack([scipy.sparse.eye(pieces)] * covering.views)
    needed = scipy.sparse.diags(problem.need.astype(float)) @ piece_of_row
    matrix = scipy.sparse.bmat([[-model.supply, needed], [model.links, None]])
    lowest = np.append(np.full(problem.rows, -np.inf), model.lowest_link)
    rows = [scipy.optimize.LinearConstraint(matrix, lowest, 0)]
    if goal.is_budget:
        rows.append(spending_at_most(cost, goal.budget))
        objective, constant, ceiling = -metres, -covering.free, np.inf
    else:
        rows.append(scipy.optimize.LinearConstraint(scipy.sparse.csr_matrix(metres), lb=goal.wanted - covering.free))
        objective, constant, ceiling = cost, 0.0, known

    bound = -np.inf
    while True:
        # On long runs of rows HiGHS's presolve takes many times longer than its search.
        answer = solve_milp(
            objective, rows, most, is_integer, deadline, ceiling=ceiling, presolve=False, most_nodes=most_nodes
        )
        if answer.x is None:
            return None, bound
        bound = max(bound, answer.bound + constant)
        chosen = covering.on_mounts.times_taken(answer.x) > 0
        if covering.objective(goal, chosen) < np.inf:
            return chosen, bound
        # It met the goal only within HiGHS's tolerances. A no-good cut rules out this one plan.
        is_on = answer.x[: problem.columns] > 0.5
        signs = np.zeros(len(cost))
        signs[: problem.columns] = np.where(is_on, 1, -1)
        rows.append(scipy.optimize.LinearConstraint(scipy.sparse.csr_matrix(signs), ub=is_on.sum() - 1))
