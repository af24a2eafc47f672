"""Designs that do not watch everything: within a budget, for a target, or with too little room on the mounts."""

from __future__ import annotations

import numpy as np

from ..basics.arrays import Floats, Ints
from ..basics.progress import Deadline
from ..solver.methods.fixed_charge import FixedChargeCover
from ..solver.problem import COST_TOLERANCE
from ..solver.stretches import SMALLEST_GAP, cuts_on, depth_at, merged, pieces_under, stacked, widened
from .candidates import Candidates, Design
from .turning import turned
from .witnesses import Witnesses

_PAIRS = 12_000
_TRIES = 4


def watched(candidates: Candidates, design: Design) -> float:
    """The metres that have all their sensors in every wind."""
    pieces = pieces_under(widened(candidates.stretches(design), candidates.axis), candidates.axis)
    short = pieces.depth < candidates.depth
    shift = candidates.lap * ((pieces.start[short] + 0.5) // candidates.lap)
    gaps = merged(np.zeros(len(shift), int), pieces.start[short] - shift, pieces.end[short] - shift)
    return candidates.boundary.axis.length - float((gaps.lengths + SMALLEST_GAP).sum())


def best_within(
    candidates: Candidates, start: Design, budget: float, wanted: float | None, deadline: Deadline
) -> tuple[Design, bool]:
    """The cheapest design that watches the `wanted` metres, or else the one that watches most; and if it is proven.

    There is a proof only where no sensor is turned, since only then do finitely many pieces stand for the perimeter.
    """

    def merit(design: Design) -> tuple[float, float]:
        length = watched(candidates, design) if candidates.price(design) <= budget * (1 + COST_TOLERANCE) else -np.inf
        return round(min(length, np.inf if wanted is None else wanted - SMALLEST_GAP), 2), -candidates.price(design)

    best, exact = _thinned(candidates, start, budget, wanted), not candidates.turns[candidates.view.owner].any()
    choice, every, place, length, have = _pieces(candidates, exact)
    spare = budget - candidates.price(candidates.given)
    if not choice.problem.columns:
        return max(best, candidates.given, key=merit), exact
    proven, goal = exact, wanted
    if wanted is None:
        taken, bound = choice.partly(place, length, spare, None, deadline.portion(0.6))
        best = best if taken is None else max(best, turned(candidates, candidates.given + every[taken]), key=merit)
        goal = watched(candidates, best)
        proven = exact and goal >= have - bound - _slack(best)
    asked = (goal or 0) - have
    for _ in range(_TRIES):
        taken, bound = choice.partly(place, length, spare, asked - SMALLEST_GAP, deadline.portion(0.6))
        if taken is None:
            break
        design = turned(candidates, candidates.given + every[taken])
        best = max(best, design, key=merit)
        if (lacking := (goal or 0) - watched(candidates, design)) <= SMALLEST_GAP:
            break
        asked, proven = asked + max(lacking, float(length.mean())), False
    return best, proven and candidates.price(best) - candidates.price(candidates.given) <= bound * (1 + 1e-9)


def _slack(design: Design) -> float:
    """Pieces are cut from widened stretches, which are a millimetre too long."""
    return 5 * SMALLEST_GAP * (len(design) + 1)


def _pieces(candidates: Candidates, exact: bool) -> tuple[FixedChargeCover, Design, Ints, Floats, float]:
    """The choice for the middles of some pieces, each row's piece, their lengths, and the metres watched already."""
    axis, witnesses = candidates.boundary.axis, Witnesses(candidates)
    edges = stacked(
        [candidates.excused, candidates.padded.of(~candidates.turns), candidates.counted(candidates.given)]
    )[1:]
    even = np.empty(0) if exact else witnesses.even(max(candidates.view.lengths.sum() / _PAIRS, axis.length / 1500))
    cuts = np.concatenate([*edges, even])
    cuts = cuts_on(axis, cuts - candidates.lap * ((cuts + 0.5) // candidates.lap))
    middle, length = (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts)
    at = middle + candidates.lap * np.arange(len(candidates.axis.start) // len(axis.start))[:, None]
    real = (middle < axis.end[axis.ring_at(middle)]) & ~depth_at(candidates.excused, at).any(axis=0) & (length > 1e-7)
    at, length = at[:, real], length[real]
    lacking = depth_at(candidates.counted(candidates.given), at) < candidates.depth
    choice, every = witnesses.choice(candidates.given, at=at.ravel())
    open_ = lacking.any(axis=0)
    return choice, every, np.nonzero(lacking)[1], length * open_, float(length[~open_].sum())


def _thinned(candidates: Candidates, design: Design, budget: float, wanted: float | None) -> Design:
    """Drop the sensors that watch least for what they cost, until the rest fit the budget and the mounts."""
    while True:
        seen, load = candidates.stretches(design), candidates.load(design)
        pieces = pieces_under(seen, candidates.axis)
        vital = np.append(0, np.cumsum((pieces.end - pieces.start) * (pieces.depth == candidates.depth)))
        alone = vital[np.searchsorted(pieces.start, seen.end)] - vital[np.searchsorted(pieces.start, seen.start)]
        mount = candidates.mount[design.candidate]
        saving = candidates.cost[design.candidate] + np.append(candidates.mount_cost / np.maximum(load, 1), 0)[mount]
        crowded = np.append(load > candidates.room, False)[mount]
        free = np.flatnonzero(crowded if crowded.any() else ~candidates.required[design.candidate] & (saving > 0))
        if not len(free):
            return turned(candidates, design)
        worst = free[np.argmin(np.bincount(seen.owner, alone, len(design))[free] / np.maximum(saving[free], 1e-300))]
        fewer = design[np.arange(len(design)) != worst]
        has_to = crowded.any() or candidates.price(design) > budget * (1 + COST_TOLERANCE)
        if not has_to and (wanted is None or watched(candidates, fewer) < wanted - SMALLEST_GAP):
            return turned(candidates, design)
        design = fewer
