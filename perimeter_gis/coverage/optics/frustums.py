"""What a camera has in its picture, at every aim and place that its errors allow.

Let a target lie X ahead of the eye, Y to its left and Z above it. Each edge of a pinhole's picture is a plane through
the eye, and the target is on its good side where

    ahead * X + left * Y + up * Z >= position_error * hypot(ahead, left).

That is linear along a straight piece. From 180 degrees on the picture is a panorama: it has only a top and a bottom,
and they are cones, which is the same formula with the distance in place of X.

    eye o- - - - - - - - - - - - horizontal
         `-. ` ` - - . . _            | tilt
             `-.     axis  ` ` top    v
                 ` bottom
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points
from ...model.optics import has_picture
from ...model.sensors import Sensors
from ..footprints.kind import Shares, less_one_interval, not_empty, where_positive, whole_segments
from ..footprints.wedges import TOUCHING
from .view_pieces import ViewPieces

_NEARLY_LEVEL = 1e-9


@dataclass(frozen=True)
class _Edges:
    """Planes or cones, with a row for each edge and a column for each picture.

    In plan, an edge's normal has the length `size`, and points `angle` to the left of straight ahead.
    """

    size: Floats
    angle: Floats
    up: Floats

    @staticmethod
    def of(ahead: Floats, left: Floats, up: Floats) -> _Edges:
        return _Edges(np.hypot(ahead, left), np.arctan2(left, ahead), up)

    def __getitem__(self, which: Ints) -> _Edges:
        return _Edges(self.size.take(which, axis=1), self.angle.take(which, axis=1), self.up.take(which, axis=1))

    @property
    def ahead(self) -> Floats:
        """For a top or a bottom, whose normal points straight ahead or straight back."""
        return np.where(self.angle == 0, self.size, -self.size)

    def room(self, rise: Floats, span: float, position_error: Floats) -> Floats:
        """The terms of the formula that do not depend on the bearing, at the worse end of the target."""
        by_height = self.up * rise + np.minimum(self.up * span, 0)
        return np.asarray(by_height - position_error * self.size)


@dataclass(frozen=True)
class Pictures:
    """Angles are in radians. A target reaches `span` metres up from its rise.

    `level` has the top and the bottom. `sides` has the left edge, at the least tilt and the greatest. The right edge
    is its mirror image. A picture `is_shut` if its error of aim leaves nothing between top and bottom.
    """

    exists: Bools
    is_shut: Bools
    half_fov: Floats
    aim_error: Floats
    position_error: Floats
    level: _Edges
    sides: _Edges

    @staticmethod
    def of(sensors: Sensors, position_error: Floats) -> Pictures:
        """Each sensor's picture, if it has one."""
        tilt = np.radians(sensors.tilt)
        half_fov = np.pi * (sensors.fov / 360)
        aim_error = np.radians(sensors.aim_error)
        sure_half_vfov = np.radians(sensors.vfov) / 2 - aim_error
        return Pictures(
            exists=has_picture(sensors.values),
            is_shut=sure_half_vfov <= 0,
            half_fov=half_fov,
            aim_error=aim_error,
            position_error=position_error,
            level=_top_and_bottom(sure_half_vfov - tilt, -sure_half_vfov - tilt),
            sides=_left_edges(tilt + aim_error * np.array([[-1], [1]]), half_fov),
        )

    def __getitem__(self, which: Ints) -> Pictures:
        return Pictures(*(getattr(self, part.name)[which] for part in fields(self)))

    @property
    def is_pinhole(self) -> Bools:
        """Which have a picture that depends on their bearing."""
        return np.asarray(self.exists & (self.half_fov < np.pi / 2))

    def clip_pinholes(self, pieces: ViewPieces, facing: Points, span: float) -> Shares:
        """The parts of piece i that are in picture i when it faces along a unit vector."""
        start = pieces.start * facing.conj()
        step = (pieces.end - pieces.start) * facing.conj()
        level, sides = self.level, self.sides
        level_room, level_gain = self._room_along(level, pieces, span)
        side_room, side_gain = self._room_along(sides, pieces, span)

        # A plane is at its worst with the camera turned as far as it may be, one way or the other.
        turn = np.exp(1j * self.aim_error)
        planes = [(level.ahead * turn, level_room, level_gain)]
        if self.aim_error.any():
            planes.append((level.ahead * turn.conj(), level_room, level_gain))
        left_normal = sides.size * np.exp(1j * sides.angle) * turn.conj()
        planes += [(left_normal, side_room, side_gain), (left_normal.conj(), side_room, side_gain)]
        normal, room, gain = map(np.concatenate, zip(*planes, strict=True))
        low, high = where_positive((start * normal.conj()).real + room, (step * normal.conj()).real + gain)
        high = np.where(self.is_shut, 0, high.min(axis=0, initial=1))
        shares = not_empty((np.arange(len(pieces)), low.max(axis=0, initial=0), high))

        # But an edge that things leave by being far is at its worst when the camera faces them squarely.
        for edge in np.flatnonzero(((level.ahead < 0) & (self.aim_error > 0)).any(axis=1)):
            ahead = level.ahead[edge]
            near_low, near_high = _within_cone(start, step, level_room[edge] / -ahead, level_gain[edge] / -ahead)
            faced_low, faced_high = _may_be_faced(start, step, turn)
            faced_high = np.where((ahead < 0) & (self.aim_error > 0), faced_high, -np.inf)
            shares = less_one_interval(shares, faced_low, np.minimum(faced_high, near_low))
            shares = less_one_interval(shares, np.maximum(faced_low, near_high), faced_high)
        return shares

    def clip_panoramas(self, pieces: ViewPieces, span: float) -> Shares:
        """The parts of piece i that are between the top and the bottom of picture i."""
        step = pieces.end - pieces.start
        edges = self.level
        rooms, gains = self._room_along(edges, pieces, span)
        shares = whole_segments(len(pieces))
        for ahead, up, room, gain, side in zip(edges.ahead, edges.up, rooms, gains, (-1, 1), strict=True):
            low, high = _within_cone(pieces.start, step, room / -ahead, gain / -ahead)
            # An edge past the zenith or the nadir cuts nothing off.
            cuts = side * up > _NEARLY_LEVEL
            too_near = cuts & (ahead > 0)
            too_far = cuts & (ahead < 0)
            shares = less_one_interval(shares, low, np.where(too_near, high, -np.inf))
            piece, begin, finish = shares
            begin = np.maximum(begin, np.where(too_far, low, 0)[piece])
            finish = np.minimum(finish, np.where(too_far, high, 1)[piece])
            shares = not_empty((piece, begin, np.where(self.is_shut[piece], 0, finish)))
        return shares

    def leeway(self, distance: Floats, rise: Floats, span: float, grace: float = 0.0) -> tuple[Floats, Floats]:
        """The least and the most by which each pinhole may face away from a target, and still have it.

        The least is above zero where only the picture's corners reach the target. Each edge yields `grace` metres.
        """
        level, sides = self.level, self.sides
        distance = np.maximum(distance, 1e-12)

        def crossing(edges: _Edges) -> Floats:
            """The cosine of the angle from each edge's normal, in plan, at which the target is on that edge."""
            room = edges.room(rise, span, self.position_error) + grace
            return np.asarray(-room / (edges.size * distance))

        level_limit = _angle_or_never(crossing(level))
        side_limit = _angle_or_never(crossing(sides)) + sides.angle
        faces_forward = level.angle == 0
        most = np.minimum(np.where(faces_forward, level_limit, np.pi).min(axis=0), side_limit.min(axis=0))
        least = np.where(faces_forward, 0, np.minimum(np.pi - level_limit, np.pi)).max(axis=0)
        least = np.where(least > 0, least + self.aim_error, 0)
        return least, np.where(self.is_shut, -np.inf, most - self.aim_error)

    def _room_along(self, edges: _Edges, pieces: ViewPieces, span: float) -> tuple[Floats, Floats]:
        """The `room` at each piece's start, and what it gains along the piece."""
        room = edges.room(pieces.start_rise, span, self.position_error) + TOUCHING
        return room, edges.up * (pieces.end_rise - pieces.start_rise)


def _top_and_bottom(top: Floats, bottom: Floats) -> _Edges:
    """From their elevations."""
    ahead = np.stack([np.sin(top), -np.sin(bottom)])
    # A level edge is taken as rising by a hair, so that it can be divided by.
    ahead = np.where(np.abs(ahead) < _NEARLY_LEVEL, _NEARLY_LEVEL, ahead)
    return _Edges.of(ahead, np.zeros_like(ahead), np.stack([-np.cos(top), np.cos(bottom)]))


def _left_edges(tilt: Floats, half_fov: Floats) -> _Edges:
    sine = np.sin(half_fov)
    return _Edges.of(np.cos(tilt) * sine, -np.cos(half_fov), -np.sin(tilt) * sine)


def _angle_or_never(cosine: Floats) -> Floats:
    return np.where(cosine > 1, -np.inf, np.arccos(np.clip(cosine, -1, 1)))


def _may_be_faced(start: Points, step: Points, turn: Points) -> tuple[Floats, Floats]:
    """The t for which start + t * step lies within the angle of `turn` from the real axis."""
    value = np.stack([(start * turn).imag, -(start * turn.conj()).imag])
    slope = np.stack([(step * turn).imag, -(step * turn.conj()).imag])
    low, high = where_positive(value, slope)
    return low.max(axis=0), high.min(axis=0)


def _within_cone(start: Points, step: Points, radius: Floats, growth: Floats) -> tuple[Floats, Floats]:
    """The t from 0 to 1 for which |start + t * step| is at most radius + t * growth. Both are 1 if there is none.

    That is one interval, which ends at roots of a quadratic. The roots cut 0 to 1 in three, and each part is tried.
    """
    square = np.abs(step) ** 2 - growth**2
    half_linear = (start * step.conj()).real - radius * growth
    constant = (np.abs(start) - radius) * (np.abs(start) + radius)
    root = np.sqrt(np.maximum(half_linear**2 - square * constant, 0))
    # This form of the roots loses no digits.
    pivot = -half_linear - np.copysign(root, half_linear)
    with np.errstate(divide="ignore", invalid="ignore"):
        roots = np.clip(np.nan_to_num(np.stack([pivot / square, constant / pivot])), 0, 1)
    cuts = np.stack([np.zeros(len(start)), roots.min(axis=0), roots.max(axis=0), np.ones(len(start))])
    middle = (cuts[1:] + cuts[:-1]) / 2
    is_within = (np.abs(start + middle * step) <= radius + middle * growth) & (cuts[1:] > cuts[:-1])
    low = np.where(is_within, cuts[:-1], 1).min(axis=0)
    return low, np.maximum(np.where(is_within, cuts[1:], 0).max(axis=0), low)
