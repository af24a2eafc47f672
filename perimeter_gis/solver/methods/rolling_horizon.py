"""Rolling horizon: the LP of a very long perimeter a stage at a time, since its time grows faster than its size.

A stage is the LP of some consecutive rows and a few beyond them. The duals of earlier stages are fixed, and taken off
the costs. The result may be a little off where two stages meet. That harms no proof: any duals give a true bound, and
windows mend the places where they fall short.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...basics.progress import Deadline
from .. import tuning
from ..problem import Problem, Relaxation
from .integer_program import relaxation


def rolling_relaxation(problem: Problem, deadline: Deadline) -> Relaxation | None:
    """Like `relaxation`, which it is for a problem of one stage."""
    cuts = _cuts(problem)
    if len(cuts) == 2:
        return relaxation(problem, deadline)
    problem = problem.renamed()
    x = np.zeros(problem.columns)
    duals = np.zeros(problem.rows)
    first_row_of_column = problem.first[problem.span_pointers()[:-1]]
    for first, stop in pairwise(cuts):
        discounted = replace(problem, cost=np.maximum(problem.reduced_costs(duals), 0))
        in_sight = (problem.row >= first) & (problem.row < stop + tuning.LOOKAHEAD_ROWS)
        stage = discounted.restricted(rows=in_sight)
        if (relaxed := relaxation(stage, deadline)) is None:
            return None
        # A column's x is settled by the stage in which it starts.
        first_row = first_row_of_column[stage.sensor]
        starts_here = (first_row >= first) & (first_row < stop)
        x[stage.sensor[starts_here]] = relaxed.x[starts_here]
        duals[first:stop] = relaxed.duals[: stop - first]
    return Relaxation(x, duals)


def _cuts(problem: Problem) -> list[int]:
    """The rows at which stages meet, from 0 to the end. None lies under a column that outruns the lookahead."""
    rows = problem.rows
    if rows < 2 * tuning.STAGE_ROWS:
        return [0, rows]
    pointers = problem.span_pointers()
    first = problem.first[pointers[:-1]]
    stop = problem.stop[pointers[1:] - 1]
    # A column across a ring's start joins its two ends, and would rule out every cut.
    joins_the_ends = stop - first >= rows - tuning.STAGE_ROWS / 2
    is_wide = (stop - first > tuning.LOOKAHEAD_ROWS / 2) & ~joins_the_ends
    opened = np.bincount(first[is_wide], minlength=rows + 1)
    closed = np.bincount(stop[is_wide], minlength=rows + 1)
    wide_over_row = np.cumsum(opened - closed)
    # The last stage is at least half as long as the others.
    allowed = np.flatnonzero(wide_over_row[: rows - tuning.STAGE_ROWS // 2] == 0)
    cuts = [0]
    while (following := np.searchsorted(allowed, cuts[-1] + tuning.STAGE_ROWS)) < len(allowed):
        cuts.append(int(allowed[following]))
    return [*cuts, rows]
