"""The linear program of a very long perimeter, a stage at a time, since its time grows faster than its size."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...basics.arrays import Floats
from ...basics.progress import Deadline
from ..problem import Problem
from .integer_program import relaxation

_STAGE_ROWS = 30_000
_LOOKAHEAD_ROWS = 600


def rolling_relaxation(problem: Problem, deadline: Deadline) -> tuple[Floats, Floats] | None:
    """Like `relaxation`, but perhaps a little off where two stages meet.

    That costs no proof: any duals give a true bound, and windows mend the places where they fall short.
    """
    cuts = _cuts(problem)
    if len(cuts) == 2:
        return relaxation(problem, deadline)
    shares, duals = np.zeros(problem.columns), np.zeros(problem.rows)
    whole, row = problem.renamed(), np.arange(problem.rows)
    first_row = problem.first[np.searchsorted(problem.column, np.arange(problem.columns))]
    for first, stop in pairwise(cuts):
        charged = replace(whole, cost=np.maximum(problem.cost - problem.column_sums(duals), 0))
        stage = charged.restricted(rows=(row >= first) & (row < stop + _LOOKAHEAD_ROWS))
        if (found := relaxation(stage, deadline)) is None:
            return None
        own = (first_row[stage.sensor] >= first) & (first_row[stage.sensor] < stop)
        shares[stage.sensor[own]], duals[first:stop] = found[0][own], found[1][: stop - first]
    return shares, duals


def _cuts(problem: Problem) -> list[int]:
    """Rows at which stages may meet: where no column joins rows farther apart than a stage looks ahead."""
    if problem.rows < 2 * _STAGE_ROWS:
        return [0, problem.rows]
    pointers = np.searchsorted(problem.column, np.arange(problem.columns + 1))
    first, stop = problem.first[pointers[:-1]], problem.stop[pointers[1:] - 1]
    # Columns across a ring's start join its two ends, and would rule out every cut.
    wide = (stop - first > _LOOKAHEAD_ROWS / 2) & (stop - first < problem.rows - _STAGE_ROWS / 2)
    opened = np.bincount(first[wide], minlength=problem.rows + 1) - np.bincount(stop[wide], minlength=problem.rows + 1)
    clear = np.append(np.flatnonzero(np.cumsum(opened)[: problem.rows - _STAGE_ROWS // 2] == 0), problem.rows)
    cuts = [0]
    while cuts[-1] < problem.rows:
        cuts.append(int(clear[np.searchsorted(clear[:-1], cuts[-1] + _STAGE_ROWS)]))
    return cuts
