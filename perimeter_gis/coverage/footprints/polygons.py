"""Footprints that are polygons: viewsheds, and other shapes where a projection bends them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_points, as_xy
from ...basics.geometries import distance_to_segments, segment_lines, segments_of
from .kind import Kind, Shares, together
from .rims import Rims

_CLOSE_ENOUGH_M = 1e-5
_SPLIT = np.linspace(0, 1, 9)


@dataclass(frozen=True)
class Polygons(Kind):
    """Each also holds what is within its `grace`. Added range is a buffer around the polygon."""

    polygons: Objects
    grace: Floats

    @staticmethod
    def of(polygons: Objects, grace: float = 0) -> Polygons:
        """Footprints from valid polygons, which may be empty."""
        low, high = as_points(np.nan_to_num(shapely.bounds(polygons)).reshape(-1, 2, 2)).T
        return Polygons(
            (low + high) / 2, np.abs(high - low) / 2 + 2 * grace * (high != low), polygons, np.full(len(low), grace)
        )

    def clip(self, which: Ints, start: Points, end: Points) -> Shares:
        (inner, outer), centre, grace = self._discs, self.centre[which], self.grace[which]
        is_within = np.maximum(np.abs(start - centre), np.abs(end - centre)) < inner[which]
        is_near = distance_to_segments(centre, start, end) <= outer[which] + 2 * grace
        whole, rest = np.flatnonzero(is_within), np.flatnonzero(is_near & ~is_within)
        pair, low, high = self._edges.clip(which[rest], start[rest], end[rest], grace[rest])
        return together((whole, np.zeros(len(whole)), np.ones(len(whole))), (rest[pair], low, high))

    def against_discs(self, which: Ints, centre: Points, radius: Floats) -> tuple[Bools, Bools]:
        apart, (inner, outer) = np.abs(centre - self.centre[which]), self._discs
        return apart + radius < inner[which], apart <= outer[which] + 2 * self.grace[which] + radius

    @cached_property
    def _edges(self) -> Rims:
        return Rims(self.polygons)

    @cached_property
    def _discs(self) -> tuple[Floats, Floats]:
        return self._edges.discs(self.centre)

    def outlines(self, sides: int) -> Objects:
        return self.polygons

    def eroded(self, margin: Floats, sides: int) -> Kind:
        return Polygons.of(shapely.buffer(self.polygons, -margin, quad_segs=8))

    def added_range(self, which: Ints, path: Points) -> Floats:
        return np.array([max(self._farthest(number, path) - self.grace[number], 0) for number in which.tolist()])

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
        runs, farthest = path[None, :], 0.0
        while len(runs):
            side = tree.query_nearest(shapely.points(as_xy(runs.ravel())), all_matches=False)[1].reshape(runs.shape)
            away = distance_to_segments(runs, first[side], second[side])
            signed = np.where(shapely.contains_xy(polygon, runs.real, runs.imag), -away, away)
            farthest = max(farthest, float(signed.max()))
            # The distance to one side is convex along a piece, so it is greatest at one of the piece's ends.
            start, end, before, after = runs[:, :-1], runs[:, 1:], side[:, :-1], side[:, 1:]
            by_start = np.maximum(away[:, :-1], distance_to_segments(end, first[before], second[before]))
            by_end = np.maximum(away[:, 1:], distance_to_segments(start, first[after], second[after]))
            by_length = (signed[:, :-1] + signed[:, 1:] + np.abs(end - start)) / 2
            open_ = np.minimum(np.minimum(by_start, by_end), by_length) > farthest + _CLOSE_ENOUGH_M
            runs = start[open_][:, None] + (end - start)[open_][:, None] * _SPLIT
        return farthest


@dataclass(frozen=True)
class Traced(Polygons):
    """Fine polygons in place of the `true` shapes, which no plane keeps true on a very large site."""

    true: Kind

    @property
    def growth(self) -> Floats:
        return self.true.growth

    def added_range(self, which: Ints, path: Points) -> Floats:
        return self.true.added_range(which, path)
