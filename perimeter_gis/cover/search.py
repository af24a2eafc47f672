"""The cheapest cover: reduce, split, and solve each part by the quickest exact method that fits."""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Floats
from ..progress import Deadline
from .demand import Demand
from .flow import is_network, network_cover, path_bound, path_cover
from .problem import Problem, Selection
from .program import search_with_highs
from .reduce import reduced
from .split import independent_parts


class Search:
    """Finds cheapest covers."""

    def cheapest_cover(
        self, demand: Demand, cost: Floats, required: Bools, was_on: Bools | None, deadline: Deadline
    ) -> Selection:
        """The cheapest sensors, the `required` among them, that do all that can be done for `demand`."""
        problem = demand.as_problem(cost)
        problem = problem.after_taking(required[problem.sensor])
        found = solve_problem(problem, deadline)
        extra = problem.selection(problem.without_needless(problem.flags(found.sensors)), found.bound)
        fixed = float(cost[required].sum())
        return Selection.union([Selection(np.flatnonzero(required), fixed, fixed), extra])


def solve_problem(problem: Problem, deadline: Deadline) -> Selection:
    """The cheapest cover, or at the deadline the best one found, with its bound."""
    problem, taken = reduced(problem, deadline)
    parts = sorted(independent_parts(problem), key=lambda part: part.columns)
    return Selection.union([taken, *(_solve_part(part, deadline) for part in parts)])


def _solve_part(problem: Problem, deadline: Deadline) -> Selection:
    if is_network(problem):
        return network_cover(problem, deadline)
    return search_with_highs(problem, path_cover(problem), path_bound(problem), deadline)
