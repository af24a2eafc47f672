"""Footprints that are polygons: viewsheds, and other shapes where a projection bends them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_points, as_xy
from ...basics.geometries import distance_to_segments, segment_lines, segments_of
from ...model.sensors import Sensors
from .kind import Kind, Shares, together
from .rims import Rims

_CLOSE_ENOUGH_M = 1e-5
_SPLIT = np.linspace(0, 1, 9)
_AROUND_THE_ARC = 1.003
"""GEOS draws a buffer's arcs as chords. With this much more distance they lie outside the true arcs."""


@dataclass(frozen=True)
class Polygons(Kind):
    """Each also holds what is within its `grace`, and shrinks by its `position_error`.

    Added range is a buffer around the polygon.
    """

    polygons: Objects
    grace: Floats
    position_error: Floats

    @staticmethod
    def of(polygons: Objects, grace: float = 0, position_error: Floats | float = 0.0) -> Polygons:
        """Footprints from valid polygons, which may be empty."""
        low, high = as_points(np.nan_to_num(shapely.bounds(polygons)).reshape(-1, 2, 2)).T
        return Polygons(
            centre=(low + high) / 2,
            radius=np.abs(high - low) / 2 + 2 * grace * (high != low),
            polygons=polygons,
            grace=np.full(len(low), grace),
            position_error=np.full(len(low), position_error),
        )

    @cached_property
    def sees_something(self) -> Bools:
        sees = self.radius > 0
        if self.position_error.any():
            # A polygon that lies wholly within the error of its own rim has less area than this.
            vertices = shapely.get_num_coordinates(self.polygons)
            most_area = self.position_error * (shapely.length(self.polygons) + self.position_error * vertices)
            doubtful = np.flatnonzero(shapely.area(self.polygons) < most_area)
            sees[doubtful] = ~shapely.is_empty(self._shrunk(doubtful))
        return np.asarray(sees)

    def clip(self, which: Ints, start: Points, end: Points) -> Shares:
        inner, outer = self._discs
        centre = self.centre[which]
        is_within = np.maximum(np.abs(start - centre), np.abs(end - centre)) < inner[which]
        is_near = distance_to_segments(centre, start, end) <= outer[which]
        whole = np.flatnonzero(is_within)
        rest = np.flatnonzero(is_near & ~is_within)
        margin = self.grace[which[rest]] - self.position_error[which[rest]]
        pair, low, high = self._edges.clip(which[rest], start[rest], end[rest], margin)
        return together((whole, np.zeros(len(whole)), np.ones(len(whole))), (rest[pair], low, high))

    def against_discs(self, which: Ints, centre: Points, radius: Floats) -> tuple[Bools, Bools]:
        inner, outer = self._discs
        apart = np.abs(centre - self.centre[which])
        return apart + radius < inner[which], apart - radius <= outer[which]

    @cached_property
    def _edges(self) -> Rims:
        return Rims(self.polygons)

    @cached_property
    def _discs(self) -> tuple[Floats, Floats]:
        """About each centre, the radius of a disc that the footprint holds, and of one that holds the footprint."""
        inner, outer = self._edges.discs(self.centre)
        return inner - self.position_error, outer + 2 * self.grace - self.position_error

    def outlines(self, sides: int) -> Objects:
        outlines = self.polygons.copy()
        uncertain = np.flatnonzero(self.position_error)
        outlines[uncertain] = self._shrunk(uncertain)
        return outlines

    def eroded(self, margin: Floats, sides: int) -> Kind:
        return Polygons.of(shapely.buffer(self.outlines(sides), -margin, quad_segs=8))

    def added_range(self, which: Ints, path: Points) -> Floats:
        return np.array([self._added_range(number, path) for number in which.tolist()])

    def _added_range(self, number: int, path: Points) -> float:
        outside = self._farthest(number, path)
        error = self.position_error[number]
        if error and not outside:
            # The path is within the polygon, and lacks only some of the room for the error.
            shrunk = Polygons.of(self._shrunk(np.array([number])))
            return float(min(shrunk._farthest(0, path), error))
        return float(max(outside + error - self.grace[number], 0))

    def _shrunk(self, which: Ints) -> Objects:
        distance = _AROUND_THE_ARC * self.position_error[which]
        return np.asarray(shapely.buffer(self.polygons[which], -distance, quad_segs=16))

    @cached_property
    def _rims(self) -> dict[int, tuple[Points, Points, shapely.STRtree]]:
        return {}

    def _farthest(self, number: int, path: Points) -> float:
        """The greatest distance from a path to a polygon. Pieces of the path are split while they could hold it."""
        shapely.prepare(polygon := self.polygons[number])
        if polygon.is_empty or polygon.covers(shapely.linestrings(as_xy(path))):
            return np.inf if polygon.is_empty else 0.0
        if number not in self._rims:
            first, second, _ = segments_of(shapely.get_rings(shapely.get_parts(polygon)))
            self._rims[number] = first, second, shapely.STRtree(segment_lines(first, second))
        first, second, tree = self._rims[number]
        # Shape (runs, points): the path, and then each piece of it that is split.
        runs = path[None, :]
        farthest = 0.0
        while len(runs):
            side = tree.query_nearest(shapely.points(as_xy(runs.ravel())), all_matches=False)[1].reshape(runs.shape)
            away = distance_to_segments(runs, first[side], second[side])
            signed = np.where(shapely.contains_xy(polygon, runs.real, runs.imag), -away, away)
            farthest = max(farthest, float(signed.max()))
            # The distance to one side is convex along a piece, so it is greatest at one of the piece's ends.
            start, end = runs[:, :-1], runs[:, 1:]
            before, after = side[:, :-1], side[:, 1:]
            by_start = np.maximum(away[:, :-1], distance_to_segments(end, first[before], second[before]))
            by_end = np.maximum(away[:, 1:], distance_to_segments(start, first[after], second[after]))
            by_length = (signed[:, :-1] + signed[:, 1:] + np.abs(end - start)) / 2
            open_ = np.minimum(np.minimum(by_start, by_end), by_length) > farthest + _CLOSE_ENOUGH_M
            runs = start[open_][:, None] + (end - start)[open_][:, None] * _SPLIT
        return farthest


def error_on_the_plane(sensors: Sensors, is_drawn: Bools) -> Floats:
    """The `position_error` of the sensors that are polygons, at the working plane's scale where each one lies."""
    error = sensors.position_error[is_drawn]
    if not error.any():
        return np.asarray(error)
    east, _ = sensors.projection.local_axes(sensors.position[is_drawn], np.ones(len(error)))
    return np.asarray(error * np.abs(east))


@dataclass(frozen=True)
class Traced(Polygons):
    """Fine polygons in place of the `true` shapes, which no plane keeps true on a very large site."""

    true: Kind

    @property
    def growth(self) -> Floats:
        return self.true.growth

    def added_range(self, which: Ints, path: Points) -> Floats:
        return self.true.added_range(which, path)
