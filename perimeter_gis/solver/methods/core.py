"""The core problem heuristic, for set cover whose linear program would take too long.

Lagrangian decomposition gives the bound, and each column's reduced cost. The *core* is the few columns of least reduced
cost, and its cheapest cover is hardly dearer than the cheapest of all. The core gives only the cover, never the bound.
"""

from __future__ import annotations

import numpy as np

from ...basics.arrays import Bools
from ...basics.progress import Deadline
from .. import tuning
from ..problem import Incumbent, Problem, Relaxation
from .direct import direct_cover, rounded
from .integer_program import relaxation
from .lagrangian_decomposition import LagrangianDecomposition
from .presolve import implied_rows
from .windows import Windows


def solve_by_core(problem: Problem, deadline: Deadline) -> tuple[Relaxation, Incumbent]:
    """What stands in for the LP's solution, and a good cover with a bound. Every row needs one column."""
    decomposition = LagrangianDecomposition(problem)
    paths = decomposition.settled(tuning.DECOMPOSITION_STEPS, deadline.portion(tuning.TIME_FOR_DECOMPOSITION))
    x = decomposition.taken(paths)
    reduced_cost = decomposition.reduced_costs(paths)

    threshold = min(tuning.CORE_REDUCED_COST * decomposition.unit, np.quantile(reduced_cost, tuning.CORE_LARGEST_SHARE))
    # The path's own columns make sure that the core has a cover.
    in_core = (x > 0) | (reduced_cost <= threshold)
    time_share = float(np.clip(tuning.CORE_SECONDS / max(deadline.left(), 1), *tuning.CORE_TIME_SHARES))
    cover = _cover_among(problem, in_core, deadline.portion(time_share))
    best = problem.cheaper(cover, rounded(problem, x))
    return Relaxation(x, paths.duals), Incumbent(best, paths.bound)


def _cover_among(problem: Problem, in_core: Bools, deadline: Deadline) -> Bools:
    core = problem.restricted(in_core)
    core = core.restricted(rows=~implied_rows(core))
    relaxed = relaxation(core, deadline)
    certificate = Windows(core, relaxed.duals, relaxed.x).prove(deadline) if relaxed else None
    sensors = core.sensor[certificate.chosen] if certificate else direct_cover(core, deadline).sensors
    return problem.flags(sensors)
