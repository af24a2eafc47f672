"""Cameras: an ellipse, cut to a sector about the sensor, less a blind disc."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_xy, cross, expand_ranges
from ...model.sensors import Sensors
from ...solver.stretches import SMALLEST_GAP
from ...wind import Wind
from .ellipses import Ellipses, towards, within_circle
from .kind import Kind, Shares, not_empty, together, where_positive
from .polygons import Polygons

TOUCHING = 1e-6
"""Metres. A fence this near a sector's straight edge lies on it, whichever way the rounding went."""


@dataclass(frozen=True)
class Sectors(Ellipses):
    """Each opens `half_fov` radians to either side of the unit vector `facing`, and sees nothing within `blind`."""

    facing: Points
    half_fov: Floats
    blind: Floats

    @staticmethod
    def on_the_ground(sensors: Sensors, rows: Ints | slice, wind: Wind | None) -> Sectors:
        return Sectors(
            **vars(Ellipses.on_the_ground(sensors, rows, wind)),
            facing=towards(np.nan_to_num(sensors.azimuth[rows])),
            half_fov=np.pi * (sensors.fov[rows] / 360),
            blind=sensors.min_range[rows],
        )

    @cached_property
    def is_circle(self) -> Bools:
        return np.zeros(len(self.radius), bool)

    @property
    def sees_something(self) -> Bools:
        return np.asarray((self.minor > 0) & (self.blind < np.abs(self.centre - self.position) + self.radius))

    def placed(self, position: Points, east: Points, bend: Points) -> Sectors:
        scale = np.abs(east)
        return replace(
            super().placed(position, east, bend), facing=self.facing * east / scale, blind=self.blind * scale
        )

    def clip(self, which: Ints, start: Points, end: Points) -> Shares:
        return self._in_view(super().clip(which, start, end), which, start, end)

    def clearance(self, which: Ints, points: Points) -> Floats:
        offset, half_fov, blind = points - self.position[which], self.half_fov[which], self.blind[which]
        right, left = self._edges(which)
        sides = cross(right, offset), cross(offset, left)
        wedge = np.where(half_fov <= np.pi / 2, np.minimum(*sides), np.maximum(*sides)) + TOUCHING
        hole = np.where(blind > 0, np.abs(offset) - blind + TOUCHING, np.inf)
        in_view = np.minimum(np.where(half_fov < np.pi, wedge, np.inf), hole)
        return np.asarray(np.minimum(super().clearance(which, points), in_view))

    def outlines(self, sides: int) -> Objects:
        which, is_wedge = np.arange(len(self.radius)), self.half_fov < np.pi
        begin, finish = (self._turn_towards(edge) for edge in self._edges(which))
        sweep = np.where(is_wedge, (finish - begin) % (2 * np.pi), 2 * np.pi)
        steps = np.maximum(np.ceil(sweep / (2 * np.pi) * sides), 1).astype(int)
        owner, step = expand_ranges(np.zeros_like(steps), steps + 1 + is_wedge)
        angle = begin[owner] + sweep[owner] * np.where(is_wedge[owner], step, step % steps[owner]) / steps[owner]
        vertices = np.where(step > steps[owner], self.position[owner], self.rim(owner, np.exp(1j * angle)))
        outlines: Objects = shapely.polygons(shapely.linearrings(as_xy(vertices), indices=owner))
        blind = np.flatnonzero(self.blind > 0)
        if len(blind):
            # Drawn around the blind disc, so that what is left is seen.
            around = np.exp(2j * np.pi * np.arange(sides) / sides) / np.cos(np.pi / sides)
            discs = self.position[blind, None] + self.blind[blind, None] * around
            outlines[blind] = shapely.difference(outlines[blind], shapely.polygons(as_xy(discs)))
        return outlines

    def eroded(self, margin: Floats, sides: int) -> Kind:
        outlines, real = np.full(len(margin), shapely.Polygon()), self.sees_something
        outlines[real] = self[real].outlines(sides) if real.any() else []
        return Polygons.of(shapely.buffer(outlines, -margin, quad_segs=8))

    def added_range(self, which: Ints, path: Points) -> Floats:
        real, length = np.flatnonzero(path[1:] != path[:-1]), np.abs(np.diff(path))
        sector, segment = np.repeat(np.arange(len(which)), len(real)), np.tile(real, len(which))
        whole = np.arange(len(sector)), np.zeros(len(sector)), np.ones(len(sector))
        pair, low, high = self._in_view(whole, which[sector], path[segment], path[segment + 1])
        faced = np.bincount(sector[pair], (high - low) * length[segment[pair]], len(which))
        return np.where(faced > length.sum() - SMALLEST_GAP / 2, super().added_range(which, path), np.inf)

    def _edges(self, which: Ints) -> tuple[Points, Points]:
        """Unit vectors along each sector's right and left edge."""
        turn = np.exp(1j * self.half_fov[which])
        return self.facing[which] / turn, self.facing[which] * turn

    def _in_view(self, shares: Shares, which: Ints, start: Points, end: Points) -> Shares:
        """Up to 180 degrees a sector is where two half-planes overlap. A wider one is all but such a wedge."""
        offset, step, half_fov = start - self.position[which], end - start, self.half_fov[which]
        narrow = half_fov <= np.pi / 2
        sign = np.where(narrow, 1, -1)
        right, left = self._edges(which)
        low_right, high_right = where_positive(sign * (cross(right, offset) + TOUCHING), sign * cross(right, step))
        low_left, high_left = where_positive(sign * (cross(offset, left) + TOUCHING), sign * cross(step, left))
        low, high = np.maximum(low_right, low_left), np.minimum(high_right, high_left)
        pair, begin, finish = shares
        begin = np.where(narrow[pair], np.maximum(begin, low[pair]), begin)
        finish = np.where(narrow[pair], np.minimum(finish, high[pair]), finish)
        shares = _without((pair, begin, finish), low, np.where(narrow | (half_fov >= np.pi), -np.inf, high))
        return _without(shares, *within_circle(offset, step, np.maximum(self.blind[which] - TOUCHING, 0)))

    def _turn_towards(self, direction: Points) -> Floats:
        """The angle on the unit circle at which a ray from the sensor leaves the ellipse."""
        origin, step = (
            vector.real / self.radius + 1j * vector.imag / self.minor
            for vector in ((self.position - self.centre) / self.heading, direction / self.heading)
        )
        step /= np.abs(step)
        relative = origin * step.conj()
        return np.asarray(np.angle(origin + step * (np.sqrt(1 - relative.imag**2) - relative.real)))


def _without(shares: Shares, low: Floats, high: Floats) -> Shares:
    """The shares less one interval for each pair, which may be empty."""
    pair, begin, finish = shares
    low, high = (np.where(low < high, edge, np.inf)[pair] for edge in (low, high))
    return not_empty(together((pair, begin, np.minimum(finish, low)), (pair, np.maximum(begin, high), finish)))
