"""Turns each sensor of a design to close gaps, and then to the middle of its slack."""

from __future__ import annotations

import numpy as np

from ..basics.arrays import Floats
from ..solver.problem import Problem
from ..solver.stretches import SMALLEST_GAP, Stretches, depth_at, overlaps, pieces_under, stacked, widened
from .candidates import Candidates, Design

_MOST_SWEEPS = 12
_SLIVER_M = 1e-6


def turned(candidates: Candidates, design: Design, sweeps_to_settle: int = 1) -> Design:
    """The same sensors, seeing at least all that they saw and that is needed."""
    angle = design.angle.copy()
    seen = [candidates.seen(*one) for one in zip(design.candidate.tolist(), angle.tolist(), strict=True)]
    starts, ends = (
        np.sort(np.concatenate([edges, *(one[side] for one in seen)]))
        for side, edges in enumerate((candidates.excused.start, candidates.excused.end))
    )
    calm = 0
    for _ in range(_MOST_SWEEPS):
        gained = 0.0
        for sensor in np.flatnonzero(candidates.turns[design.candidate]).tolist():
            candidate = int(design.candidate[sensor])
            starts, ends = (_less(edges, own) for edges, own in zip((starts, ends), seen[sensor], strict=True))
            turn, gain = _best_turn(candidates, candidate, angle[sensor], seen[sensor], starts, ends)
            angle[sensor], gained = angle[sensor] + turn, gained + gain
            seen[sensor] = candidates.seen(candidate, angle[sensor])
            starts, ends = (
                np.insert(edges, np.searchsorted(edges, own), own)
                for edges, own in zip((starts, ends), seen[sensor], strict=True)
            )
        if (calm := 0 if gained > _SLIVER_M else calm + 1) >= sweeps_to_settle:
            break
    return Design(design.candidate, angle)


def trimmed(candidates: Candidates, design: Design) -> Design:
    """The design less every sensor that it can spare, the dearest first."""
    own = widened(candidates.stretches(design), candidates.axis)
    pieces = pieces_under(Stretches(*stacked([own, candidates.excused])), candidates.axis)
    first, stop = np.searchsorted(pieces.start, own.start), np.searchsorted(pieces.start, own.end)
    need = np.minimum(pieces.depth, candidates.depth) - depth_at(candidates.excused, pieces.start)
    problem = Problem.of(need, candidates.cost[design.candidate], own.owner, first, stop)
    problem = problem.after_taking(candidates.required[design.candidate][problem.sensor])
    kept = problem.sensor[problem.without_needless(np.ones(problem.columns, bool))]
    return design[np.union1d(kept, np.flatnonzero(candidates.required[design.candidate]))]


def _less(edges: Floats, own: Floats) -> Floats:
    return np.delete(edges, np.searchsorted(edges, own))


def _best_turn(
    candidates: Candidates, candidate: int, angle: float, own: tuple[Floats, Floats], starts: Floats, ends: Floats
) -> tuple[float, float]:
    """How far to turn one sensor, given the sorted ends of what the others see, and the metres gained."""
    sides, half = candidates.sides(candidate), candidates.half[candidate]
    near = [edges[slice(*np.searchsorted(edges, [sides.at[0], sides.until[-1]]))] for edges in (starts, ends)]
    cuts = np.unique(np.concatenate([sides.at, sides.until, *own, *near]))
    middle = (cuts[1:] + cuts[:-1]) / 2
    piece = np.searchsorted(sides.at, middle) - 1
    depth = np.searchsorted(starts, middle) - np.searchsorted(ends, middle)
    wanted = np.flatnonzero(
        (depth < candidates.depth) & (middle < sides.until[piece]) & (np.diff(cuts) > 4 * _SLIVER_M)
    )
    is_own = np.searchsorted(own[0], middle[wanted]) > np.searchsorted(own[1], middle[wanted])
    inset = np.stack([cuts[wanted] + _SLIVER_M, cuts[wanted + 1] - _SLIVER_M])
    offsets = np.stack([sides.offsets(piece[wanted], edge) for edge in inset]) * np.exp(-1j * angle)
    held = np.clip(np.angle(offsets[:, is_own][np.abs(offsets[:, is_own]) > SMALLEST_GAP / 10]), -half, half)
    if not len(held):
        return 0.0, 0.0
    limits = held.max() - half, held.min() + half
    if is_own.all():
        return sum(limits) / 2, 0.0
    gaps = Stretches(np.zeros((~is_own).sum(), int), *inset[:, ~is_own])
    gains = []
    for turn in limits:
        start, end = candidates.seen(candidate, angle + turn)
        _, _, start, end = overlaps(gaps, Stretches(np.zeros(len(start), int), start, end))
        gains.append(float((end - start).sum()))
    return (limits[int(np.argmax(gains))], max(gains)) if max(gains) > 10 * _SLIVER_M else (sum(limits) / 2, 0.0)
