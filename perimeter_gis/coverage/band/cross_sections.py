"""How deep the cross-sections of some sweeps reach, as a piecewise linear function with jumps."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points, run_edges
from ...solver.stretches import Axis, Stretches, overlaps
from ..boundary import Boundary
from .lower_envelope import Ramps, lower_envelope
from .section_stops import CLEARANCE_M, Stops
from .sweeps import SHORTEST_M, Sweeps

_SWEEPS_AT_ONCE = 4096
"""Bounds the memory for pairs of a sweep and an edge, which are many in a wide band."""


@dataclass(frozen=True)
class CrossSections:
    """The cross-sections of some sweeps. Their far `ends` are levels over the shares of each sweep, in order."""

    sweeps: Sweeps
    ends: Ramps
    at_the_perimeter: Bools
    """Whether each of the `ends` is where the perimeter is met again."""

    @staticmethod
    def of(sweeps: Sweeps, stops: Stops) -> CrossSections:
        """Each cross-section as far as its width, or to just short of the first thing that stops it."""
        batches = [Ramps(np.empty(0, int), *np.empty((4, 0)))]
        flags = [np.empty(0, bool)]
        for first in range(0, len(sweeps), _SWEEPS_AT_ONCE):
            ends, at_the_perimeter = _first_stops(sweeps.where(slice(first, first + _SWEEPS_AT_ONCE)), stops)
            batches.append(replace(ends, owner=ends.owner + first))
            flags.append(at_the_perimeter)
        kept, ends = _deeper_than(reduce(Ramps.joined, batches), sweeps, 2 * CLEARANCE_M)
        low_level, high_level = (sweeps.level(ends.owner, depth - CLEARANCE_M) for depth in _depths(ends, sweeps))
        ends = replace(ends, low_level=low_level, high_level=high_level)
        return CrossSections(sweeps, ends, np.concatenate(flags)[kept])

    @property
    def depths(self) -> tuple[Floats, Floats]:
        """The metres to the start and to the end of each of the `ends`."""
        return _depths(self.ends, self.sweeps)

    @property
    def chainage(self) -> Stretches:
        """The chainage of each of the `ends`. Every owner is 0."""
        sweep = self.ends.owner
        start = self.sweeps.chainage(sweep, self.ends.low)
        return Stretches(np.zeros(len(sweep), int), start, self.sweeps.chainage(sweep, self.ends.high))

    def within(self, stretches: Stretches) -> tuple[Ints, CrossSections]:
        """The parts within some stretches, as (the number of the stretch, the part)."""
        stretch, piece, start, end = overlaps(stretches.unowned(), self.chainage)
        real = end - start > SHORTEST_M
        piece = piece[real]
        at = self.sweeps.at[self.ends.owner[piece]]
        length = self.sweeps.until[self.ends.owner[piece]] - at
        low = np.maximum((start[real] - at) / length, self.ends.low[piece])
        high = np.minimum((end[real] - at) / length, self.ends.high[piece])
        parts = CrossSections(self.sweeps, self.ends.parts(piece, low, high), self.at_the_perimeter[piece])
        return stretch[real], parts

    def edge(self, axis: Axis) -> Boundary:
        """The line along the far ends."""
        low_depth, high_depth = self.depths
        start = self.sweeps.points(self.ends.owner, self.ends.low, low_depth)
        end = self.sweeps.points(self.ends.owner, self.ends.high, high_depth)
        chainage = self.chainage
        return _target_line(start, end, chainage.start, chainage.end, axis)

    def parallel(self, axis: Axis, depth: float) -> Boundary:
        """The line at one depth, wherever the cross-sections reach beyond it."""
        _, ends = _deeper_than(self.ends, self.sweeps, depth + SHORTEST_M)
        sweep = ends.owner
        at = self.sweeps.chainage(sweep, ends.low)
        until = self.sweeps.chainage(sweep, ends.high)
        first, last = run_edges((np.diff(self.sweeps.chord[sweep], prepend=-1) == 0) & (at == np.roll(until, 1)))
        start = self.sweeps.points(sweep[first], ends.low[first], depth)
        end = self.sweeps.points(sweep[last], ends.high[last], depth)
        return _target_line(start, end, at[first], until[last], axis)


def _target_line(start: Points, end: Points, at: Floats, until: Floats, axis: Axis) -> Boundary:
    """The segments that have a length, both in plan and in chainage."""
    real = np.flatnonzero((until - at > SHORTEST_M) & (np.abs(end - start) > SHORTEST_M))
    return Boundary(start[real], end[real], at[real], until[real], axis.ring_at(at[real]), axis)


def _first_stops(sweeps: Sweeps, stops: Stops) -> tuple[Ramps, Bools]:
    """What each cross-section meets first, and whether that is the perimeter. One that starts in a solid has none."""
    edges, is_perimeter = stops.across(sweeps)
    every = np.arange(len(sweeps))
    # The full width stops whatever nothing else does. It is pulled back by the clearance like any other stop.
    full = sweeps.level(every, sweeps.width + CLEARANCE_M)
    ramps = edges.joined(Ramps(every, np.zeros(len(every)), np.ones(len(every)), full, full))
    is_perimeter = np.append(is_perimeter, np.zeros(len(every), bool))
    ramp, low, high = lower_envelope(ramps)
    # No wall crosses the ground before an interval's stop, so one point tells whether all of it is in a solid.
    sweep = ramps.owner[ramp]
    middle = (low + high) / 2
    depth = sweeps.depth(sweep, ramps.level_at(ramp, middle))
    clear = ~stops.bury(sweeps.points(sweep, middle, (CLEARANCE_M + depth) / 2))
    ramp, low, high = (column[clear] for column in (ramp, low, high))
    first, last = run_edges((np.diff(ramp, prepend=-1) == 0) & (low == np.roll(high, 1)))
    return ramps.parts(ramp[first], low[first], high[last]), is_perimeter[ramp[first]]


def _depths(ends: Ramps, sweeps: Sweeps) -> tuple[Floats, Floats]:
    return sweeps.depth(ends.owner, ends.low_level), sweeps.depth(ends.owner, ends.high_level)


def _deeper_than(ends: Ramps, sweeps: Sweeps, depth: float) -> tuple[Ints, Ramps]:
    """The parts of some ends that lie beyond a depth, as (the number of the end, the part)."""
    level = sweeps.level(ends.owner, depth)
    kept = np.flatnonzero(np.maximum(ends.low_level, ends.high_level) > level)
    ends = ends.where(kept)
    level = level[kept]
    rise = ends.high_level - ends.low_level
    crossing = ends.low + (ends.high - ends.low) * (level - ends.low_level) / np.where(rise == 0, 1, rise)
    low = np.where(ends.low_level < level, crossing, ends.low)
    high = np.where(ends.high_level < level, crossing, ends.high)
    parts = Ramps(ends.owner, low, high, np.maximum(ends.low_level, level), np.maximum(ends.high_level, level))
    real = high > low
    return kept[real], parts.where(real)
