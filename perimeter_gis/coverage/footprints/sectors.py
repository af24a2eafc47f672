"""Cameras: an ellipse, cut to a wedge about the sensor, less a blind disc."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_xy
from ...basics.geometries import only_polygons
from ...model.sensors import Sensors
from ...solver.stretches import SMALLEST_GAP
from ...wind import Wind
from .ellipses import Ellipses, towards
from .kind import Kind, Shares, less_one_interval, whole_segments, within_circle
from .polygons import Polygons
from .wedges import TOUCHING, Wedges, apex_distance, sure_half_angle


@dataclass(frozen=True)
class Sectors(Ellipses):
    """Each opens `half_fov` radians to either side of the unit vector `facing`, and sees nothing within `blind`.

    Both allow for the errors. A sensor with no azimuth is a design's candidate: it holds what some bearing would.
    """

    facing: Points
    half_fov: Floats
    blind: Floats

    @staticmethod
    def on_the_ground(sensors: Sensors, rows: Ints | slice, wind: Wind | None) -> Sectors:
        azimuth = sensors.azimuth[rows]
        min_range = sensors.min_range[rows]
        error = sensors.position_error[rows]
        half_fov = sure_half_angle(sensors.fov[rows], sensors.aim_error[rows])
        dead_zone = np.where(min_range > 0, min_range + error, 0)
        return Sectors(
            **vars(Ellipses.on_the_ground(sensors, rows, wind)),
            facing=towards(np.nan_to_num(azimuth)),
            half_fov=np.where(np.isnan(azimuth) & (half_fov > 0), np.pi, half_fov),
            blind=np.maximum(dead_zone, apex_distance(half_fov, error)),
        )

    @cached_property
    def is_circle(self) -> Bools:
        return np.zeros(len(self.radius), bool)

    @property
    def is_convex(self) -> Bools:
        is_cut_by_its_apex = self.blind <= apex_distance(self.half_fov, self.position_error)
        return np.asarray(is_cut_by_its_apex & ((self.half_fov <= np.pi / 2) | (self.half_fov >= np.pi)))

    @property
    def sees_something(self) -> Bools:
        return np.asarray((self.width > 0) & (self.half_fov > 0) & (self.blind < self._farthest))

    def placed(self, position: Points, east: Points, bend: Points) -> Sectors:
        scale = np.abs(east)
        ellipses = super().placed(position, east, bend)
        return replace(ellipses, facing=self.facing * east / scale, blind=self.blind * scale)

    def clip(self, which: Ints, start: Points, end: Points) -> Shares:
        return self._in_view(super().clip(which, start, end), which, start, end)

    def clearance(self, which: Ints, points: Points) -> Floats:
        offset = points - self.position[which]
        blind = self.blind[which]
        past_the_blind_disc = np.where(blind > 0, np.abs(offset) - blind + TOUCHING, np.inf)
        in_view = np.minimum(self._wedges[which].clearance(offset), past_the_blind_disc)
        return np.asarray(np.minimum(super().clearance(which, points), in_view))

    def outlines(self, sides: int) -> Objects:
        outlines = super().outlines(sides)
        cut = np.flatnonzero(self.half_fov < np.pi)
        if len(cut):
            wedges = self._wedges[cut].outlines(self.position[cut], self._farthest[cut])
            outlines[cut] = only_polygons(shapely.intersection(outlines[cut], wedges))
        blind = np.flatnonzero(self.blind > 0)
        if len(blind):
            # Drawn around the blind disc, so that what is left is seen.
            around = np.exp(2j * np.pi * np.arange(sides) / sides) / np.cos(np.pi / sides)
            discs = self.position[blind, None] + self.blind[blind, None] * around
            outlines[blind] = shapely.difference(outlines[blind], shapely.polygons(as_xy(discs)))
        return outlines

    def eroded(self, margin: Floats, sides: int) -> Kind:
        outlines = np.full(len(margin), shapely.Polygon())
        real = self.sees_something
        outlines[real] = self[real].outlines(sides) if real.any() else []
        return Polygons.of(shapely.buffer(outlines, -margin, quad_segs=8))

    def added_range(self, which: Ints, path: Points) -> Floats:
        length = np.abs(np.diff(path))
        real = np.flatnonzero(length > 0)
        # Every sector against every segment of the path.
        sector = np.repeat(np.arange(len(which)), len(real))
        segment = np.tile(real, len(which))
        pair, low, high = self._in_view(whole_segments(len(sector)), which[sector], path[segment], path[segment + 1])
        faced = np.bincount(sector[pair], (high - low) * length[segment[pair]], len(which))
        faces_all = (faced > length.sum() - SMALLEST_GAP / 2) & (self.half_fov[which] > 0)
        return np.where(faces_all, super().added_range(which, path), np.inf)

    @property
    def _farthest(self) -> Floats:
        """From each sensor to the far end of its ellipse."""
        return np.asarray(np.abs(self.centre - self.position) + self.radius)

    @property
    def _wedges(self) -> Wedges:
        return Wedges(self.facing, self.half_fov, self.position_error)

    def _in_view(self, shares: Shares, which: Ints, start: Points, end: Points) -> Shares:
        """The shares that are in the wedge and past the blind disc."""
        offset = start - self.position[which]
        step = end - start
        in_the_wedge = self._wedges[which].clip(shares, offset, step)
        blind_low, blind_high = within_circle(offset, step, np.maximum(self.blind[which] - TOUCHING, 0))
        return less_one_interval(in_the_wedge, blind_low, blind_high)
