"""Exact methods that need no prices: network flow, the sweep, and HiGHS's own search."""

from __future__ import annotations

from ...basics.progress import Deadline
from ..problem import Problem, Selection
from .flow import is_network, network_cover, path_bound, path_cover
from .program import search_with_highs
from .reduce import independent_parts, reduced
from .sweep import sweep_cover

_TOO_SMALL_TO_REDUCE = 80


def quick_cover(problem: Problem, deadline: Deadline) -> Selection | None:
    """The cheapest cover, if the problem is a network or is small."""
    if is_network(problem):
        return network_cover(problem, deadline)
    chosen = None if deadline.overdue() else sweep_cover(problem)
    return None if chosen is None else problem.selection(chosen)


def direct_cover(problem: Problem, deadline: Deadline) -> Selection:
    """The cheapest cover of a problem of modest size, or at the deadline the best found, with its bound."""
    if not problem.rows:
        return Selection.union([])
    if problem.columns <= _TOO_SMALL_TO_REDUCE and (chosen := sweep_cover(problem)) is not None:
        return problem.selection(chosen)
    reduction = reduced(problem, deadline)
    covers = [
        quick_cover(part, deadline) or search_with_highs(part, path_cover(part), path_bound(part), deadline)
        for part in independent_parts(reduction.left)
    ]
    return Selection.union([reduction.taken, *covers])
