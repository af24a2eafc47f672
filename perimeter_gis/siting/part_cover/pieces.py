"""A design's choices as maximal covering. The perimeter is cut into pieces, and each counts if its middle is seen.

Cut where the sensors' stretches end, the pieces measure every design exactly. A sensor that can be turned has ends
anywhere, so there the cuts are even, and the pieces are only a sample, which serves for a first design.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...solver import tuning
from ...solver.partial.maximal_covering import MaximalCovering, Mounts
from ...solver.problem import Problem
from ...solver.stretches import Stretches, cuts_on, depth_at, merged, pieces_under, stacked, widened
from ..candidates import Candidates, Design
from ..witnesses import Witnesses

_SLIVER_M = 1e-7


@dataclass(frozen=True)
class Pool:
    """The `sensors` that may be added to the `given` ones. The `covering` names them by their place."""

    covering: MaximalCovering
    sensors: Design
    given: Design

    def design(self, chosen: Bools) -> Design:
        """The design of some columns of the covering."""
        return self.given + self.sensors[self.covering.problem.sensor[chosen]]


def watched(candidates: Candidates, design: Design) -> float:
    """The metres that have all their sensors in every wind. Exempt ground is not among them."""
    credit = candidates.credit
    counted = [widened(one, candidates.axis) for one in (candidates.stretches(design), credit)]
    pieces = pieces_under(Stretches(*stacked(counted)), candidates.axis)
    is_short = pieces.depth < candidates.depth
    gaps = _in_any_wind(candidates, pieces.start[is_short], pieces.end[is_short])
    axis = candidates.boundary.axis
    is_exempt = (credit.owner == candidates.depth - 1) & (credit.start < candidates.lap - 0.5)
    asked = axis.length - float(credit.lengths[is_exempt].sum())
    # Widening the sensors' stretches took as much from each gap as this gives back.
    return asked - float(widened(gaps, axis).lengths.sum())


def for_length_alone(candidates: Candidates) -> Candidates:
    """The same candidates, with nothing asked where the full depth cannot be had in every wind.

    A full cover does what it can even there, such as one sensor where two are wanted. That adds no watched metre.
    """
    hopeless = _in_any_wind(candidates, candidates.excused.start, candidates.excused.end)
    laps = _lap_starts(candidates)
    start = (hopeless.start + laps).ravel()
    end = (hopeless.end + laps).ravel()
    level = np.repeat(np.arange(candidates.depth), len(start))
    excused = Stretches(level, np.tile(start, candidates.depth), np.tile(end, candidates.depth))
    return replace(candidates, excused=excused)


def pool_of_design(candidates: Candidates, design: Design) -> Pool:
    """The sensors of one design, at the bearings that they have. It is exact."""
    sensors = design[~candidates.required[design.candidate]]
    seen = candidates.stretches(sensors)
    at, need, length = pieces_between(candidates, np.append(seen.start, seen.end))
    padded = widened(seen, candidates.axis)
    first = np.searchsorted(at, padded.start)
    stop = np.searchsorted(at, padded.end)
    problem = Problem.of(need, candidates.cost[sensors.candidate], padded.owner, first, stop)
    return _pool(candidates, sensors, problem, length, favourites=problem.sensor)


def pool_of_bearings(candidates: Candidates, allowed: Bools) -> Pool:
    """The `allowed` candidates at every useful bearing. It is exact if none of them can be turned."""
    witnesses = Witnesses(candidates)
    view = candidates.view.of(allowed)
    fixed = view.of(~candidates.turns)
    cuts = np.append(fixed.start, fixed.end)
    if len(fixed) < len(view):
        step = max(
            view.lengths.sum() / tuning.SAMPLE_PAIRS,
            candidates.boundary.axis.length / tuning.MOST_PIECES,
            np.bincount(view.owner, view.lengths).max() / tuning.MOST_PIECES_A_VIEW,
        )
        even = witnesses.even(step)
        cuts = np.append(cuts, even[even < candidates.lap])
    at, need, length = pieces_between(candidates, cuts)
    choice, every = witnesses.choice(candidates.given, allowed, at)
    most = np.minimum(choice.most, np.append(candidates.room, np.inf)[choice.mount]).astype(int)
    copies = replace(choice, most=most).with_copies()
    sensors = every[np.tile(choice.problem.sensor, most.max(initial=1))]
    # The choice has only the rows that need something. The covering has every piece in every wind.
    row = np.flatnonzero(need)
    problem = replace(
        copies, need=need, row=np.arange(len(need)), first=row[copies.first], stop=row[copies.stop - 1] + 1
    )
    return _pool(candidates, sensors, problem, length, favourites=np.empty(0, int))


def _pool(candidates: Candidates, sensors: Design, problem: Problem, length: Floats, favourites: Ints) -> Pool:
    mounts = Mounts(candidates.mount[sensors.candidate], candidates.mount_cost, candidates.room)
    covering = MaximalCovering(problem, length, len(_lap_starts(candidates)), 0.0, mounts)
    return Pool(covering.presolved(favourites), sensors, candidates.given)


def pieces_between(candidates: Candidates, cuts: Floats) -> tuple[Floats, Ints, Floats]:
    """The pieces that can be watched, between some cuts and those of the given sensors.

    Returns the chainage of each row and the sensors that it still needs, wind after wind, and each piece's length.
    """
    axis = candidates.boundary.axis
    given = candidates.stretches(candidates.given)
    cuts = np.concatenate([cuts, given.start, given.end, candidates.credit.start, candidates.credit.end])
    cuts = cuts_on(axis, cuts - _lap_start_of(candidates, cuts))
    middle = (cuts[1:] + cuts[:-1]) / 2
    length = np.diff(cuts)
    at = middle + _lap_starts(candidates)  # winds by pieces
    is_on_a_ring = middle < axis.end[axis.ring_at(middle)]
    is_hopeless = depth_at(candidates.excused, at).any(axis=0)
    is_exempt = depth_at(candidates.credit, middle) == candidates.depth
    is_kept = is_on_a_ring & ~is_hopeless & ~is_exempt & (length > _SLIVER_M)
    at = at[:, is_kept].ravel()
    need = np.maximum(candidates.depth - depth_at(candidates.counted(candidates.given), at), 0)
    return at, need, length[is_kept]


def _in_any_wind(candidates: Candidates, start: Floats, end: Floats) -> Stretches:
    """The union of intervals from any lap, on the first."""
    shift = _lap_start_of(candidates, start)
    return merged(np.zeros(len(start), int), start - shift, end - shift)


def _lap_starts(candidates: Candidates) -> Floats:
    """Where each wind's copy of the perimeter starts, as an array of winds by 1."""
    winds = len(candidates.axis.start) // len(candidates.boundary.axis.start)
    return candidates.lap * np.arange(winds, dtype=float)[:, None]


def _lap_start_of(candidates: Candidates, chainage: Floats) -> Floats:
    """Laps lie a metre apart, so half of that keeps rounding from putting a chainage on the wrong one."""
    return np.asarray(candidates.lap * ((chainage + 0.5) // candidates.lap))
