"""Local search on a design: turn each sensor to close gaps, then to the middle of its slack, and drop the needless."""

from __future__ import annotations

import numpy as np

from ..basics.arrays import Floats
from ..solver.problem import Problem
from ..solver.stretches import Stretches, depth_at, overlaps, pieces_under, stacked, widened
from .candidates import Candidates, Design

_MOST_SWEEPS = 12
_SLIVER_M = 1e-6


class _Depth:
    """How many of some stretches lie over a chainage, kept as their sorted starts and their sorted ends."""

    def __init__(self, stretches: Stretches) -> None:
        self._starts = np.sort(stretches.start)
        self._ends = np.sort(stretches.end)

    def add(self, own: Stretches) -> None:
        self._starts = np.insert(self._starts, np.searchsorted(self._starts, own.start), own.start)
        self._ends = np.insert(self._ends, np.searchsorted(self._ends, own.end), own.end)

    def remove(self, own: Stretches) -> None:
        self._starts = np.delete(self._starts, np.searchsorted(self._starts, own.start))
        self._ends = np.delete(self._ends, np.searchsorted(self._ends, own.end))

    def at(self, chainage: Floats) -> Floats:
        return np.searchsorted(self._starts, chainage) - np.searchsorted(self._ends, chainage)

    def changes_between(self, low: float, high: float) -> Floats:
        return np.concatenate(
            [edges[slice(*np.searchsorted(edges, [low, high]))] for edges in (self._starts, self._ends)]
        )


def turned(candidates: Candidates, design: Design, sweeps_to_settle: int = 1) -> Design:
    """The same sensors, seeing at least all that they saw and that is needed.

    It ends after `sweeps_to_settle` sweeps in a row that close nothing. Each such sweep centres the sensors further.
    """
    angle = design.angle.copy()
    everything = candidates.stretches(design)
    edges = np.searchsorted(everything.owner, np.arange(len(design) + 1))
    seen = [everything.where(np.arange(edges[sensor], edges[sensor + 1])) for sensor in range(len(design))]
    depth = _Depth(Stretches(*stacked([everything, candidates.waived])))
    calm_sweeps = 0
    for _ in range(_MOST_SWEEPS):
        gained = 0.0
        for sensor in np.flatnonzero(candidates.turns[design.candidate]).tolist():
            depth.remove(seen[sensor])
            candidate = int(design.candidate[sensor])
            turn, gain = _best_turn(candidates, candidate, angle[sensor], seen[sensor], depth)
            gained += gain
            if turn:
                angle[sensor] += turn
                seen[sensor] = candidates.stretches(Design(np.array([candidate]), angle[[sensor]]))
            depth.add(seen[sensor])
        calm_sweeps = 0 if gained > _SLIVER_M else calm_sweeps + 1
        if calm_sweeps >= sweeps_to_settle:
            break
    return Design(design.candidate, angle)


def trimmed(candidates: Candidates, design: Design) -> Design:
    """The design less every sensor that it can spare, the dearest first."""
    own = widened(candidates.stretches(design), candidates.axis)
    pieces = pieces_under(Stretches(*stacked([own, candidates.waived])), candidates.axis)
    # A set cover problem whose rows are the pieces, each needing what it has now, up to the depth that is wanted.
    need = np.minimum(pieces.depth, candidates.depth) - depth_at(candidates.waived, pieces.start)
    need = np.maximum(need, 0)
    first = np.searchsorted(pieces.start, own.start)
    stop = np.searchsorted(pieces.start, own.end)
    problem = Problem.of(need, candidates.cost[design.candidate], own.owner, first, stop)
    is_required = candidates.required[design.candidate]
    problem = problem.after_taking(is_required[problem.sensor])
    kept = problem.sensor[problem.without_needless(np.ones(problem.columns, bool))]
    return design[np.union1d(kept, np.flatnonzero(is_required))]


def _best_turn(
    candidates: Candidates, candidate: int, angle: float, own: Stretches, others: _Depth
) -> tuple[float, float]:
    """How far to turn one sensor that now sees `own`, and the metres of gap that this closes."""
    if not len(own):
        return 0.0, 0.0
    # Cut its view into parts that are of one depth, and either its own or not.
    view = candidates.view_of(candidate)
    changes = others.changes_between(view.start[0], view.end[-1])
    cuts = np.unique(np.concatenate([view.start, view.end, own.start, own.end, changes]))
    middle = (cuts[1:] + cuts[:-1]) / 2
    is_in_view = np.searchsorted(view.start, middle) > np.searchsorted(view.end, middle)
    is_wanted = is_in_view & (np.diff(cuts) > 4 * _SLIVER_M) & (others.at(middle) < candidates.depth)
    is_own = np.searchsorted(own.start, middle) > np.searchsorted(own.end, middle)
    parts = Stretches(np.zeros(len(middle), int), cuts[:-1] + _SLIVER_M, cuts[1:] - _SLIVER_M)

    limits = candidates.aiming.free_turn(candidates.pieces(candidate), parts.where(is_wanted & is_own), angle)
    if limits is None:
        return 0.0, 0.0
    to_the_middle = sum(limits) / 2
    gaps = parts.where(is_wanted & ~is_own)
    if not len(gaps):
        return to_the_middle, 0.0

    at_the_limits = candidates.stretches(Design(np.full(2, candidate), angle + np.array(limits)))
    stretch, _, closed_from, closed_to = overlaps(at_the_limits.unowned(), gaps)
    gains = np.bincount(at_the_limits.owner[stretch], closed_to - closed_from, 2)
    if gains.max() <= 10 * _SLIVER_M:
        return to_the_middle, 0.0
    return limits[int(gains.argmax())], float(gains.max())
