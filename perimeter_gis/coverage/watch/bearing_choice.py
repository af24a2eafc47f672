"""The part of the pipeline that depends on a bearing, for sensors whose bearing is still to be chosen.

A design first finds what each candidate watches at some bearing or other, with `watch`. Two questions remain, and
both are answered by the same `Wedges` that cut the footprint of a sensor that has an azimuth:
what does it keep at one bearing, and which bearings keep a given point?
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points
from ...model.sensors import Sensors
from ...solver.stretches import SMALLEST_GAP, Stretches, overlaps
from ..boundary import Boundary
from ..footprints.kind import whole_segments
from ..footprints.wedges import TOUCHING, Wedges, leeway, sure_half_angle

_ROUNDING_RADIANS = 1e-9


@dataclass(frozen=True)
class ViewPieces:
    """Straight pieces of the perimeter, in order. Each holds the chainage from `at` to `until`.

    Its ends `start` and `end` are relative to the eye of its `sensor`.
    """

    sensor: Ints
    at: Floats
    until: Floats
    start: Points
    end: Points

    @staticmethod
    def of(several: Sequence[ViewPieces]) -> ViewPieces:
        """Several sets as one."""
        return ViewPieces(
            *(np.concatenate([getattr(one, part.name) for one in several]) for part in fields(ViewPieces))
        )

    def __len__(self) -> int:
        return len(self.at)

    def offsets(self, piece: Ints, chainage: Floats) -> Points:
        """From the eye to a chainage of each piece."""
        share = (chainage - self.at[piece]) / (self.until[piece] - self.at[piece])
        return np.asarray(self.start[piece] + share * (self.end[piece] - self.start[piece]))


@dataclass(frozen=True)
class Arcs:
    """Ranges of bearings, from the angle `least` anticlockwise through `width` radians. Each belongs to a `pair`."""

    pair: Ints
    least: Floats
    width: Floats


@dataclass(frozen=True)
class Aiming:
    """Bearings are angles of the working plane, in radians. `half_angle` is pi for a sensor that is not turned."""

    boundary: Boundary
    eye: Points
    half_angle: Floats
    position_error: Floats

    @staticmethod
    def of(sensors: Sensors, eye: Points, boundary: Boundary) -> Aiming:
        """Sensors that have an azimuth already are left as they are."""
        half_angle = np.where(np.isnan(sensors.azimuth), sure_half_angle(sensors.fov, sensors.aim_error), np.pi)
        scale = np.abs(sensors.local_axes[0]) if sensors.position_error.any() else 1.0
        return Aiming(boundary, eye, half_angle, sensors.position_error * scale)

    @cached_property
    def turns(self) -> Bools:
        """Which sensors have a bearing to choose."""
        return np.asarray(self.half_angle < np.pi)

    def pieces(self, view: Stretches) -> tuple[Ints, ViewPieces]:
        """Some sensors' stretches in straight pieces, and the stretch of each piece."""
        boundary = self.boundary
        segments = Stretches(np.zeros(len(boundary.at), int), boundary.at, boundary.until)
        stretch, segment, at, until = overlaps(view.unowned(), segments)
        real = np.flatnonzero(until - at > 1e-9)
        stretch, segment, at, until = stretch[real], segment[real], at[real], until[real]
        sensor = view.owner[stretch]
        whole = ViewPieces(segments.owner, boundary.at, boundary.until, boundary.start, boundary.end)
        start = whole.offsets(segment, at) - self.eye[sensor]
        end = whole.offsets(segment, until) - self.eye[sensor]
        return stretch, ViewPieces(sensor, at, until, start, end)

    def kept(self, pieces: ViewPieces, bearing: Floats) -> Stretches:
        """What is left of each piece at its own bearing, unmerged, and owned by the piece's number."""
        wedges = Wedges(np.exp(1j * bearing), self.half_angle[pieces.sensor], self.position_error[pieces.sensor])
        piece, low, high = wedges.clip(whole_segments(len(pieces)), pieces.start, pieces.end - pieces.start)
        at = pieces.at[piece]
        length = pieces.until[piece] - at
        return Stretches(piece, at + low * length, at + high * length)

    def free_turn(
        self, pieces: ViewPieces, piece: Ints, chainage: Floats, bearing: float
    ) -> tuple[float, float] | None:
        """How far one sensor may turn each way, and keep some points that it has now. None if nothing limits it."""
        offset = pieces.offsets(piece, chainage)
        # A point at the eye itself has no bearing.
        offset = offset[np.abs(offset) > SMALLEST_GAP / 10]
        if not len(offset):
            return None
        sensor = pieces.sensor[0]
        allowed = np.maximum(leeway(self.half_angle[sensor], self.position_error[sensor], np.abs(offset)), 0)
        aside = np.clip(np.angle(offset * np.exp(-1j * bearing)), -allowed, allowed)
        return float((aside - allowed).max()), float((aside + allowed).min())

    def bearings_that_see(self, sensor: Ints, chainage: Floats, point: Ints) -> Arcs:
        """For each pair of a sensor and a `point`, every bearing at which it might count as watching `chainage[point]`.

        A proof rests on none being left out. So the arcs allow for the gaps that are too short to count.
        """
        axis = self.boundary.axis
        ring = axis.ring_at(chainage)
        # Shape (3, pairs): the point itself, and half the smallest gap before and after it.
        near = np.clip(chainage + np.array([[0], [-0.5], [0.5]]) * SMALLEST_GAP, axis.start[ring], axis.end[ring])
        offsets = self.boundary.points_at(near.ravel()).reshape(3, -1)[:, point] - self.eye[sensor]
        aside = np.angle(offsets[1:] * offsets[0].conj())
        distance = np.abs(offsets[0])
        error = self.position_error[sensor] - TOUCHING
        farthest_helps = np.where(error > 0, SMALLEST_GAP, -SMALLEST_GAP) / 2
        allowed = leeway(self.half_angle[sensor], error, distance + farthest_helps) + _ROUNDING_RADIANS
        least = np.angle(offsets[0]) + aside.min(axis=0, initial=0) - allowed
        most = np.angle(offsets[0]) + aside.max(axis=0, initial=0) + allowed
        is_at_the_eye = (distance < SMALLEST_GAP) & (error < SMALLEST_GAP)
        width = np.where(is_at_the_eye, 2 * np.pi, most - least)
        pair = np.flatnonzero(width >= 0)
        return Arcs(pair, np.where(is_at_the_eye, 0, least)[pair], width[pair])
