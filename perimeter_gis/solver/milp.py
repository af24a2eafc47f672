"""Mixed integer programs for HiGHS, scaled so that its tolerances cannot fake a proof.

HiGHS's tolerances are absolute. It ends a search within 1e-6 of its bound, drops a coefficient under 1e-9, and
refuses one of 1e15. Costs come in any unit, and one of them may dwarf the rest. So the objective is scaled to the cost
of the answer, and a row of costs to its limit.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from ..basics.arrays import Bools, Floats, Ints
from ..basics.progress import Deadline
from .highs import Answer, Status, run_highs

_LEAST_TRUSTED = 50.0
"""A scaled objective under this is too near HiGHS's tolerances to prove anything."""
_LARGEST_COEFFICIENT = 1e8


def solve_milp(
    cost: Floats,
    rows: Sequence[scipy.optimize.LinearConstraint],
    most: Floats | Ints,
    whole: Bools,
    deadline: Deadline,
    *,
    ceiling: float = math.inf,
    presolve: bool = True,
    most_nodes: int | None = None,
) -> Answer:
    """Minimise `cost @ x` within the `rows`, with 0 <= x <= `most`, and x an integer where `whole` is flagged.

    `ceiling` is the cost of a solution that is known. The answer's bound is in the units of `cost`.
    A search that stops at `most_nodes` gives the same answer each time, which one that stops at the deadline does not.
    """
    # The default relative gap of 1e-4 is no proof.
    options = {"mip_rel_gap": 0, "presolve": presolve, "node_limit": most_nodes}
    has_gains = bool(np.any(cost < 0))
    coarse = Answer(Status.STOPPED)
    while True:
        too_dear = whole & (cost > ceiling) & (not has_gains)
        is_known = ceiling < math.inf and not has_gains
        scale = cost_scale(ceiling if is_known else 100 * float(np.abs(cost).max(initial=0)))
        # Lowering a cost keeps the bound true.
        objective = np.minimum(np.where(too_dear, 0, cost), _LARGEST_COEFFICIENT / scale) * scale
        answer = run_highs(
            "milp",
            deadline,
            options,
            c=objective,
            constraints=list(rows),
            integrality=whole,
            bounds=scipy.optimize.Bounds(0, np.where(too_dear, 0, most)),
        )
        if answer.x is None:
            # A solution is known to exist, so "infeasible" would be a numerical failure.
            return coarse if is_known else answer
        x = np.where(whole, answer.x.round(), answer.x)
        value = float(objective @ x)
        spent = float(cost @ np.maximum(x, 0))
        if has_gains or value >= _LEAST_TRUSTED or spent == 0:
            bound = value if answer.status is Status.OPTIMAL else answer.bound
            return replace(answer, x=x, bound=bound / scale)
        # The answer is far cheaper than the scale allowed for. Search again at its own scale.
        coarse = Answer(Status.STOPPED, x, bound=0.0)
        if spent > ceiling / 2:
            return coarse
        ceiling = spent


def cost_scale(total: float) -> float:
    """A power of ten that brings a total to between 1e4 and 1e5."""
    if not 0 < total < math.inf:
        return 1.0
    return 10.0 ** min(4 - math.floor(math.log10(total)), 308)


def spending_at_most(cost: Floats, budget: float) -> scipy.optimize.LinearConstraint:
    """The row `cost @ x <= budget`, for integer x. It errs on the loose side, so check what the answer costs."""
    if budget <= 0:
        return scipy.optimize.LinearConstraint(scipy.sparse.csr_matrix((cost > 0) * 1.0), ub=0)
    scale = cost_scale(budget)
    # A cost of twice the budget rules a variable out as well as any larger one does.
    weights = np.minimum(cost, 2 * budget) * scale
    return scipy.optimize.LinearConstraint(scipy.sparse.csr_matrix(weights), ub=budget * scale)
