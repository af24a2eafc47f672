"""The part of the pipeline that depends on a bearing, for sensors whose bearing is still to be chosen.

A design first finds what each candidate watches if it may face anywhere. Three questions remain. What does it keep
at one bearing? How far can it turn and keep what it has? Which bearings keep a given point? All are answered by the
same `Wedges` and `Pictures` that are used for a sensor that has an azimuth.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points
from ...solver.stretches import SMALLEST_GAP, Stretches, merged, overlaps, stacked, without
from ..boundary import Boundary
from ..footprints.kind import Shares, together, whole_segments
from ..footprints.wedges import TOUCHING, Wedges, leeway
from ..optics.cameras import Cameras
from ..optics.view_pieces import Viewers, ViewPieces
from ..sight.targets import TargetPieces

_ROUNDING_RADIANS = 1e-9
_PAIRS_AT_ONCE = 20_000
_AT_THE_EYE_M = SMALLEST_GAP / 10


@dataclass(frozen=True)
class Arcs:
    """Ranges of bearings, from the angle `start` anticlockwise through `width` radians. Each belongs to a `pair`."""

    pair: Ints
    start: Floats
    width: Floats


class Aiming:
    """Bearings are angles of the working plane, in radians. Only a camera with no `facing` yet `turns`.

    The others get a `half_angle` of pi, so that nothing more is taken from them here. The first of the `lines` is the
    perimeter. Any others run beside it, across a band of ground, and a sensor has to keep them all at once.
    """

    def __init__(self, cameras: Cameras, lines: Sequence[Boundary]) -> None:
        self.lines = lines
        self.half_angle = np.where(np.isnan(cameras.facing), cameras.half_angle, np.pi)
        self.turns: Bools = self.half_angle < np.pi
        self.pictures = cameras.pictures
        self.has_pinhole = cameras.pictures.is_pinhole & self.turns
        # Heights matter only to a picture, and terrain cuts a line into many pieces.
        self.viewers: Viewers = cameras.viewers if self.has_pinhole.any() else replace(cameras.viewers, terrain=None)

    @property
    def eye(self) -> Points:
        """Where each sensor stands."""
        return self.viewers.eye

    @property
    def may_find_no_bearing(self) -> bool:
        """Whether a candidate may have a point in view, and yet be unable to hold it at any bearing."""
        return bool(self.has_pinhole.any() or (len(self.lines) > 1 and self.turns.any()))

    def pieces(self, view: Stretches) -> tuple[Ints, ViewPieces]:
        """Some sensors' stretches in straight pieces of every line, and the stretch of each piece."""
        stretches, pieces = zip(*(self.viewers.pieces(targets, view) for targets in self.targets), strict=True)
        return np.concatenate(stretches), ViewPieces.of(pieces)

    def kept(self, pieces: ViewPieces, owner: Ints, bearing: Floats) -> Stretches:
        """What is left of each owner's pieces when it faces along `bearing[owner]`."""
        parts = pieces.chainage_of(self._clip(pieces, np.exp(1j * bearing)[owner]))
        if len(self.lines) == 1:
            return merged(owner[parts.owner], parts.start, parts.end)
        whole = Stretches(np.arange(len(pieces)), pieces.at, pieces.until)
        lost = without(whole, merged(*stacked([parts])))
        return without(merged(owner, pieces.at, pieces.until), merged(owner[lost.owner], lost.start, lost.end))

    def free_turn(self, pieces: ViewPieces, held: Stretches, bearing: float) -> tuple[float, float] | None:
        """How far one sensor may turn each way, and keep some stretches that it has. None if nothing limits it."""
        piece, _, start, end = overlaps(Stretches(np.zeros(len(pieces), int), pieces.at, pieces.until), held)
        offset, rise = pieces.targets_at(np.tile(piece, 2), np.append(start, end))
        has_a_bearing = np.abs(offset) > _AT_THE_EYE_M
        offset, rise = offset[has_a_bearing], rise[has_a_bearing]
        if not len(offset):
            return None
        sensor = pieces.sensor[:1]
        most = leeway(self.half_angle[sensor], self.pictures.position_error[sensor], np.abs(offset))
        least = np.zeros(len(offset))
        if self.has_pinhole[sensor[0]]:
            least, in_the_picture = self.pictures[sensor].leeway(np.abs(offset), rise, self.viewers.target_span)
            most = np.minimum(most, in_the_picture)
        aside = np.angle(offset * np.exp(-1j * bearing))
        # A target that only a corner of the picture reaches has to stay on its own side.
        clockwise = np.where((least > 0) & (aside < 0), aside + least, aside - most)
        anticlockwise = np.where((least > 0) & (aside > 0), aside - least, aside + most)
        return min(float(clockwise.max()), 0.0), max(float(anticlockwise.min()), 0.0)

    def bearings_that_see(self, sensor: Ints, chainage: Floats, point: Ints) -> Arcs:
        """For each pair of a sensor and a `point`, every bearing at which it might count as watching `chainage[point]`.

        A proof rests on none being left out. So the arcs allow for the gaps that are too short to count.
        """
        axis = self.lines[0].axis
        ring = axis.ring_at(chainage)
        # Shape (3, points): each point itself, and half the smallest gap before and after it.
        near = np.clip(chainage + np.array([[0], [-0.5], [0.5]]) * SMALLEST_GAP, axis.start[ring], axis.end[ring])
        on_each_line = [_targets_at(targets, near) for targets in self.targets]
        foot = self.lines[0].points_at(chainage)
        found = [Arcs(sensor[:0], np.empty(0), np.empty(0))]
        for begin in range(0, len(sensor), _PAIRS_AT_ONCE):
            some = slice(begin, begin + _PAIRS_AT_ONCE)
            arcs = self._arcs(sensor[some], point[some], foot, on_each_line)
            found.append(replace(arcs, pair=arcs.pair + begin))
        return Arcs(*(np.concatenate([getattr(arcs, part.name) for arcs in found]) for part in fields(Arcs)))

    def _arcs(self, sensor: Ints, point: Ints, foot: Points, on_each_line: list[tuple[Bools, Points, Floats]]) -> Arcs:
        """The bearings that every line allows: from `low` to `high`, less those that put a target above the picture."""
        # Angles are counted from the bearing to the point on the perimeter. Each half of its cross-section is a
        # straight segment from there, and spans less than half a turn, so no angle wraps round.
        to_the_foot = foot[point] - self.eye[sensor]
        to_the_foot[to_the_foot == 0] = 1
        low = np.full(len(sensor), -np.inf)
        high = np.full(len(sensor), np.inf)
        barred = []
        for exists, place, z in on_each_line:
            pair = np.flatnonzero(exists[point] & self.turns[sensor])
            viewer = sensor[pair]
            target = point[pair]
            # Shape (3, pairs): the target, and its neighbours before and after.
            offset, rise = self.viewers.relative(viewer, place.take(target, axis=1), z.take(target, axis=1))
            least, most = self._generous_leeway(viewer, np.abs(offset), rise)

            angle = np.angle(offset[0] * to_the_foot[pair].conj())
            drift = np.angle(offset[1:] * offset[0].conj())
            first = angle + drift.min(axis=0, initial=0)
            last = angle + drift.max(axis=0, initial=0)
            low[pair] = np.maximum(low[pair], first - most)
            high[pair] = np.minimum(high[pair], last + most)
            # The angles, held as intervals, that face all three more squarely than the `least` allows.
            barred.append(Stretches(pair, last - least, first + least).where(2 * least > last - first))

        is_free = high - low >= math.tau
        pair = np.flatnonzero(low <= high)
        arcs = Stretches(pair, np.where(is_free, -np.pi, low)[pair], np.where(is_free, np.pi, high)[pair])
        if any(map(len, barred)):
            is_cut = np.zeros(len(sensor), bool)
            is_cut[stacked(barred)[0]] = True
            arcs = Stretches(*stacked([arcs.of(~is_cut), without(arcs.of(is_cut), merged(*stacked(barred)))]))
        start = np.where(is_free[arcs.owner], 0, np.angle(to_the_foot[arcs.owner]) + arcs.start)
        return Arcs(arcs.owner, start, arcs.lengths)

    @cached_property
    def targets(self) -> list[TargetPieces]:
        """The targets along each of the `lines`."""
        return [self.viewers.targets(line, line.held) for line in self.lines]

    def _clip(self, pieces: ViewPieces, facing: Points) -> Shares:
        sensor = pieces.sensor
        shares = whole_segments(len(pieces))
        if self.has_pinhole[sensor].any():
            framed = np.flatnonzero(self.has_pinhole[sensor])
            span = self.viewers.target_span
            piece, low, high = self.pictures[sensor[framed]].clip_pinholes(pieces[framed], facing[framed], span)
            unframed = np.flatnonzero(~self.has_pinhole[sensor])
            others = unframed, np.zeros(len(unframed)), np.ones(len(unframed))
            shares = together(others, (framed[piece], low, high))
        wedges = Wedges(facing, self.half_angle[sensor], self.pictures.position_error[sensor])
        return wedges.clip(shares, pieces.start, pieces.end - pieces.start)

    def _generous_leeway(self, sensor: Ints, distance: Floats, rise: Floats) -> tuple[Floats, Floats]:
        """The least and the most by which each sensor may face away, for the kindest of three targets side by side.

        It allows for every tolerance of the exact tests.
        """
        error = self.pictures.position_error[sensor] - TOUCHING
        # The wedge loses asin(error / distance). With no error that is a gain, which is greatest at the nearest.
        kindest = np.where(error > 0, distance.max(axis=0), distance.min(axis=0))
        most = leeway(self.half_angle[sensor], error, kindest) + _ROUNDING_RADIANS
        most[(distance[0] < SMALLEST_GAP) & (error < SMALLEST_GAP)] = np.inf
        least = np.zeros(len(sensor))
        framed = np.flatnonzero(self.has_pinhole[sensor])
        if len(framed):
            pictures = self.pictures[sensor[framed]]
            span = self.viewers.target_span
            # Over a millimetre the picture's limits change steadily, so the two outer targets bound the middle one.
            before, after = (
                pictures.leeway(distance[end, framed], rise[end, framed], span, TOUCHING) for end in (1, 2)
            )
            least[framed] = np.minimum(before[0], after[0])
            most[framed] = np.minimum(most[framed], np.maximum(before[1], after[1]))
        return least, most


def _targets_at(targets: TargetPieces, chainage: Floats) -> tuple[Bools, Points, Floats]:
    """For each column of chainages: whether a line exists at all of them. Then the place and the height at each."""
    held = targets.chainage
    if not len(targets):
        return np.zeros(chainage.shape[1], bool), chainage * 0j, chainage * 0
    piece = np.maximum(np.searchsorted(held.start, chainage, side="right") - 1, 0)
    share = (chainage - held.start[piece]) / held.lengths[piece]
    exists = (chainage >= held.start[piece]) & (chainage <= held.end[piece] + 1e-6)
    place = targets.start[piece] + share * (targets.end[piece] - targets.start[piece])
    z = targets.start_z[piece] + share * (targets.end_z[piece] - targets.start_z[piece])
    return np.asarray((exists & ~np.isnan(z)).all(axis=0)), place, z
