"""Exact methods for a whole problem: network flow, the two dynamic programs, and HiGHS's own search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from ..problem import Problem, Selection
from .dynamic_program import cover_by_labels
from .integer_program import branch_and_cut, relaxation
from .presolve import independent_parts, presolve
from .shortest_path import is_network, network_cover, path_bound, path_cover
from .sweep import sweep_cover

_TOO_SMALL_TO_REDUCE = 80


def quick_cover(problem: Problem, deadline: Deadline) -> Selection | None:
    """The cheapest cover, if the problem is a network or is small."""
    if is_network(problem):
        return network_cover(problem, deadline)
    chosen = None if deadline.overdue() else sweep_cover(problem)
    return None if chosen is None else problem.optimum(chosen)


def direct_cover(problem: Problem, deadline: Deadline) -> Selection:
    """The cheapest cover of a problem of modest size, or at the deadline the best found, with its bound."""
    if not problem.rows:
        return Selection.union([])
    if problem.columns <= _TOO_SMALL_TO_REDUCE and (chosen := sweep_cover(problem)) is not None:
        return problem.optimum(chosen)
    reduction = presolve(problem, deadline)
    covers = [quick_cover(part, deadline) or _hard_cover(part, deadline) for part in independent_parts(reduction.left)]
    return Selection.union([reduction.taken, *covers])


def searched(problem: Problem, duals: Floats, known: Bools, bound: float, deadline: Deadline) -> Selection:
    """Improve on a `known` cover and its bound: along the frontier if that settles it, and else with HiGHS."""
    if problem.need.max() == 1:
        known, along = cover_by_labels(problem, duals, known, deadline.portion(0.7))
        bound = max(bound, along)
    reduced_cost = problem.cost - problem.column_sums(duals)
    by_duals = float(duals @ problem.need + np.minimum(reduced_cost, 0).sum())
    # Taking a column raises the bound by its reduced_cost. If that passes the known cost, no cheaper cover has it.
    useful = known | (reduced_cost <= problem.cost[known].sum() - by_duals)
    return branch_and_cut(problem.restricted(useful), known[useful], max(bound, by_duals), deadline)


def rounded(problem: Problem, shares: Floats) -> Bools:
    """A cover near a solution in which columns are taken in part: a path on which each is as cheap as it is taken."""
    discounted = replace(problem, cost=problem.cost * np.clip(1.001 - shares, 0.001, None))
    return problem.without_needless(path_cover(discounted))


def _hard_cover(problem: Problem, deadline: Deadline) -> Selection:
    found = relaxation(problem, deadline) if problem.need.max() == 1 else None
    if found is None:
        return branch_and_cut(problem, path_cover(problem), path_bound(problem), deadline)
    return searched(problem, found[1], rounded(problem, found[0]), 0.0, deadline)
