"""Exact search of a problem as a whole, without windows. Each window is itself solved this way."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from .. import tuning
from ..problem import Incumbent, Problem, Selection
from .bitset_labels import small_cover
from .dynamic_program import cover_by_labels
from .integer_program import branch_and_cut, relaxation
from .presolve import components, presolve
from .shortest_path import is_network, network_cover, path_bound, path_cover

_LEAST_PRICE = 0.001
"""The share of its cost that a wholly taken column keeps in rounding, so that of two such the cheaper wins."""


def direct_cover(problem: Problem, deadline: Deadline) -> Selection:
    """The cheapest cover of a problem of modest size, or at the deadline the best found, with its bound."""
    if not problem.rows:
        return Selection.union([])
    if problem.columns <= tuning.MOST_COLUMNS_WITHOUT_PRESOLVE and (chosen := small_cover(problem)) is not None:
        return problem.optimum(chosen)
    presolved = presolve(problem, deadline)
    covers = [quick_cover(part, deadline) or _hard_cover(part, deadline) for part in components(presolved.left)]
    return Selection.union([presolved.taken, *covers])


def quick_cover(problem: Problem, deadline: Deadline) -> Selection | None:
    """The cheapest cover, if the problem is a network or is small."""
    if is_network(problem):
        return network_cover(problem, deadline)
    chosen = None if deadline.overdue() else small_cover(problem)
    return None if chosen is None else problem.optimum(chosen)


def close_gap(problem: Problem, duals: Floats, incumbent: Incumbent, deadline: Deadline) -> Selection:
    """Improve an incumbent until it is proven: by label setting, and then by branch and cut."""
    known, bound = incumbent
    if problem.needs_one_each:
        known, label_bound = cover_by_labels(problem, duals, known, deadline.portion(tuning.TIME_FOR_LABELS))
        bound = max(bound, label_bound)
    # Reduced-cost fixing: a cover with a column costs at least the dual bound plus that column's reduced cost.
    dual_bound = problem.dual_bound(duals)
    could_improve = problem.reduced_costs(duals) <= problem.cost_of(known) - dual_bound
    kept = known | could_improve
    return branch_and_cut(problem.restricted(kept), known[kept], max(bound, dual_bound), deadline)


def rounded(problem: Problem, x: Floats) -> Bools:
    """A cover near a fractional solution `x`: a shortest path on which each column is discounted by its x."""
    price = np.clip(1 + _LEAST_PRICE - x, _LEAST_PRICE, None)
    discounted = replace(problem, cost=problem.cost * price)
    return problem.without_needless(path_cover(discounted))


def _hard_cover(problem: Problem, deadline: Deadline) -> Selection:
    # The duals are wanted for label setting, which handles only a need of one.
    relaxed = relaxation(problem, deadline) if problem.needs_one_each else None
    if relaxed is None:
        return branch_and_cut(problem, path_cover(problem), path_bound(problem), deadline)
    return close_gap(problem, relaxed.duals, Incumbent(rounded(problem, relaxed.x), 0.0), deadline)
