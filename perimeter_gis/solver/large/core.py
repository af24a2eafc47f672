"""Core problem heuristics: a good cover from a solution of the LP, where a proof may be out of reach.

The *core* is the few columns of least reduced cost, and its cheapest cover is hardly dearer than the cheapest of all.
Diving gives a first cover in a moment. Then ever larger cores are searched by beam search, but only around the places
where the cover and the LP disagree: relaxation induced neighbourhood search. A core gives a cover, never a bound.
"""

from __future__ import annotations

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from .. import tuning
from ..methods.bitset_labels import small_cover
from ..methods.dynamic_program import beam_cover
from ..methods.presolve import components
from ..methods.shortest_path import path_cover
from ..problem import Problem, Relaxation
from .sifting import improved_on, most_promising

_NEARLY_NONE = 0.02
"""An x within this of 0 or of 1 is taken for whole, since PDHG's answer is not exact."""


def dived(problem: Problem, relaxed: Relaxation, known: Bools, deadline: Deadline) -> Bools:
    """Diving: take the columns of greatest x, solve the LP of what is left, and so on. No dearer than `known`."""
    problem = problem.renamed()
    chosen = np.zeros(problem.columns, bool)
    left = problem.restricted(known | _core(problem, relaxed, tuning.WORKING_SET_SIZE))
    while left.rows and not deadline.passed():
        taken = _surest(left, relaxed.x[left.sensor])
        chosen[left.sensor[taken]] = True
        left = left.after_taking(taken)
        if left.rows:
            relaxed = improved_on(left, relaxed, tuning.DIVING_STEPS, deadline)
    chosen[left.sensor[path_cover(left)]] = True
    return problem.cheaper(known, problem.without_needless(chosen))


def improved_in_cores(problem: Problem, relaxed: Relaxation, known: Bools, enough: float, deadline: Deadline) -> Bools:
    """A cover no dearer than the `known` one. It stops at a cost that is low `enough`. Every row needs one column."""
    problem = problem.renamed()
    for size in tuning.CORE_SIZES:
        if problem.cost_of(known) <= enough or deadline.passed():
            break
        core = problem.restricted(known | _core(problem, relaxed, size))
        is_settled = _far_from_disputes(core, relaxed.x[core.sensor], known[core.sensor])
        known = known.copy()
        for part in sorted(components(core.after_taking(is_settled)), key=lambda one: one.columns):
            if deadline.passed():
                break
            found = small_cover(part)
            if found is None:
                found = beam_cover(part, relaxed.duals[part.row], known[part.sensor], deadline)
            known[part.sensor] = found
        known = problem.without_needless(known)
    return known


def _core(problem: Problem, relaxed: Relaxation, size: float) -> Bools:
    """The LP's columns, and `size` times as many as a cover has, by reduced cost."""
    return (relaxed.x > _NEARLY_NONE) | most_promising(problem.reduced_costs(relaxed.duals), size * relaxed.x.sum())


def _surest(problem: Problem, x: Floats) -> Bools:
    """The whole columns, and some of the next greatest that share no row with a greater one."""
    taken: Bools = x > 1 - _NEARLY_NONE
    fractional = np.flatnonzero(~taken)
    batch = 1 + int(tuning.DIVING_SHARE * x[fractional].sum())
    is_claimed = np.zeros(problem.rows, bool)
    pointers = problem.span_pointers()
    for column in fractional[np.argsort(-x[fractional], kind="stable")[:batch]]:
        spans = range(pointers[column], pointers[column + 1])
        runs = [is_claimed[problem.first[span] : problem.stop[span]] for span in spans]
        taken[column] = not any(run.any() for run in runs)
        for run in runs:
            run[:] = True
    return taken


def _far_from_disputes(core: Problem, x: Floats, chosen: Bools) -> Bools:
    """The chosen columns that are some hops away from any on which the cover and the LP disagree."""
    is_near = np.abs(x - chosen) > _NEARLY_NONE
    for _ in range(tuning.CORE_HOPS):
        is_near = core.column_sums(core.depth(is_near) > 0) > 0
    return np.asarray(chosen & ~is_near)
