"""The edges of many polygons as arrays, and where straight segments run within them. GEOS makes a geometry for each."""

from __future__ import annotations

from functools import reduce

import numpy as np
import shapely

from ...basics.arrays import Floats, Ints, Objects, Points, expand_ranges, slices_of
from ...basics.geometries import only
from ...solver.stretches import merged
from .kind import Shares, not_empty, together, where_positive

_BRANCHING = 8
_MOST_BOXES_TO_START_WITH = 24
_PAIRS_AT_ONCE, _VERTICES_AT_ONCE = 2000, 30_000


class Rims:
    """Edge i runs from vertex i to the next. On each level, a box holds the next `_BRANCHING` of the level below."""

    def __init__(self, polygons: Objects) -> None:
        self._x, self._y = np.ascontiguousarray(shapely.get_coordinates(polygons).T)
        counts = shapely.get_num_coordinates(polygons)
        self._stop = np.cumsum(counts)
        self._first = self._stop - counts
        is_simple = (shapely.get_type_id(polygons) == shapely.GeometryType.POLYGON) & (
            shapely.get_num_interior_rings(polygons) == 0
        )
        parts, owner = shapely.get_parts(only(polygons, ~is_simple), return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        self._is_edge = np.ones(len(self._x), bool)
        self._is_edge[self._stop[counts > 0] - 1] = False
        self._is_edge[
            np.cumsum(shapely.get_num_coordinates(rings)) + np.cumsum(counts * is_simple)[owner[part]] - 1
        ] = False
        self._levels = [_boxes(self._x, self._y)] if len(self._x) else []
        while self._levels and _BRANCHING ** len(self._levels) * _MOST_BOXES_TO_START_WITH < counts.max():
            self._levels.append(_joined(self._levels[-1]))

    def discs(self, centres: Points) -> tuple[Floats, Floats]:
        """About a centre for each polygon, the radius of a disc that it holds, or zero; and of one that holds it."""
        radii = np.zeros((2, len(centres)))
        for some in slices_of(self._stop - self._first + 0.0, _VERTICES_AT_ONCE):
            real = np.flatnonzero(self._stop[some] > self._first[some]) + (some.start or 0)
            if len(real):
                radii[:, real] = self._discs(real, centres[real])
        return radii[0], radii[1]

    def _discs(self, which: Ints, centres: Points) -> tuple[Floats, Floats]:
        counts, own = (self._stop - self._first)[which], slice(self._first[which[0]], self._stop[which[-1]])
        x, y = self._x[own] - np.repeat(centres.real, counts), self._y[own] - np.repeat(centres.imag, counts)
        heads, is_edge = np.cumsum(counts) - counts, self._is_edge[own]
        # Only where every edge goes the same way round the point. Then none is nearer than its own line.
        turn, squared = x[:-1] * y[1:] - y[:-1] * x[1:], np.diff(x) ** 2 + np.diff(y) ** 2
        with np.errstate(invalid="ignore", divide="ignore"):
            away = np.append(np.where(is_edge[:-1], turn / np.sqrt(squared), np.nan), np.nan)
        least, most = np.fmin.reduceat(away, heads), np.fmax.reduceat(away, heads)
        has_one_ring = np.add.reduceat(~is_edge, heads, dtype=int) == 1
        return np.fmax(np.fmax(least, -most), 0) * has_one_ring, np.sqrt(np.maximum.reduceat(x * x + y * y, heads))

    def clip(self, which: Ints, start: Points, end: Points, grace: Floats) -> Shares:
        """The parts of segment i that are in polygon `which[i]`, or within `grace[i]` of it."""
        found = [(which[:0], np.empty(0), np.empty(0))]
        for first in range(0, len(which) if self._levels else 0, _PAIRS_AT_ONCE):
            some = slice(first, first + _PAIRS_AT_ONCE)
            pair, low, high = self._clip(which[some], start[some], end[some], grace[some])
            found.append((pair + first, low, high))
        whole = merged(*together(*found))
        return whole.owner, whole.start, whole.end

    def _clip(self, which: Ints, start: Points, end: Points, grace: Floats) -> Shares:
        length = np.abs(end - start)
        way = (end - start) / np.where(length > 0, length, 1)
        pair, edge = self._near_the_line(which, start, way, grace)
        # With the segment along the real axis from 0.
        tail, head = ((self._x[at] + 1j * self._y[at] - start[pair]) * way[pair].conj() for at in (edge, edge + 1))
        near = (
            (np.minimum(tail.imag, head.imag) <= grace[pair])
            & (np.maximum(tail.imag, head.imag) >= -grace[pair])
            & (tail != head)
        )
        pair, tail, head = pair[near], tail[near], head[near]
        crosses = np.flatnonzero((tail.imag > 0) != (head.imag > 0))
        at = (tail + (head - tail) * (tail.imag / np.where(tail.imag == head.imag, 1, tail.imag - head.imag))).real[
            crosses
        ]
        order = np.lexsort((at, pair[crosses]))
        inside = pair[crosses[order[::2]]], at[order[::2]], at[order[1::2]]
        # Then a box around each edge, as wide as the grace.
        size = np.abs(head - tail)
        slope = ((head - tail) / size).conj()
        origin, spare = -tail * slope, grace[pair]
        limits = [spare + origin.imag, spare - origin.imag, spare + origin.real, spare + size - origin.real]
        low, high = where_positive(np.array(limits), np.array([slope.imag, -slope.imag, slope.real, -slope.real]))
        pair, low, high = together(inside, (pair, low.max(axis=0), high.min(axis=0)))
        with np.errstate(invalid="ignore", divide="ignore"):
            return not_empty((pair, np.clip(low / length[pair], 0, 1), np.clip(high / length[pair], 0, 1)))

    def _near_the_line(self, which: Ints, start: Points, way: Points, grace: Floats) -> tuple[Ints, Ints]:
        """The edges whose boxes meet the whole line through each segment, since all crossings tell what is inside."""
        first, last = self._first[which], self._stop[which] - 1
        size = _BRANCHING ** len(self._levels)
        pair, box = expand_ranges(first // size, np.where(last > first, last // size + 1, first // size))
        across, up = way.real.copy(), way.imag.copy()
        for x, y, width, height in reversed(self._levels):
            aside = (y[box] - start.imag[pair]) * across[pair] - (x[box] - start.real[pair]) * up[pair]
            meets = (
                np.abs(aside) <= height[box] * np.abs(across[pair]) + width[box] * np.abs(up[pair]) + grace[pair] + 1e-6
            )
            pair, box, size = pair[meets], box[meets] * _BRANCHING, size // _BRANCHING
            parent, box = expand_ranges(
                np.maximum(box, first[pair] // size), np.minimum(box + _BRANCHING, last[pair] // size + 1)
            )
            pair = pair[parent]
        return pair[self._is_edge[box]], box[self._is_edge[box]]


def _boxes(x: Floats, y: Floats) -> Floats:
    """The middle and the half sizes of the box around each run of edges."""
    bounds = []
    for values in (x, y):
        padded = np.append(values, np.full(-len(values) % _BRANCHING + 1, values[-1]))
        members = [padded[shift : len(padded) - 1 + shift : _BRANCHING] for shift in range(_BRANCHING)] + [
            padded[_BRANCHING::_BRANCHING]
        ]
        bounds.append((reduce(np.minimum, members), reduce(np.maximum, members)))
    (west, east), (south, north) = bounds
    return np.asarray(np.array([west + east, south + north, east - west, north - south]) / 2)


def _joined(boxes: Floats) -> Floats:
    heads = np.arange(0, boxes.shape[1], _BRANCHING)
    low, high = (
        np.minimum.reduceat(boxes[:2] - boxes[2:], heads, 1),
        np.maximum.reduceat(boxes[:2] + boxes[2:], heads, 1),
    )
    return np.asarray(np.concatenate([low + high, high - low]) / 2)
