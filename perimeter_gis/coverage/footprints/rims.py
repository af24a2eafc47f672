"""The edges of many polygons as arrays, and where straight segments run within them.

GEOS could clip them too, but it makes a geometry for each pair, which takes most of the time.
"""

from __future__ import annotations

from functools import reduce

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, expand_ranges, slices_of
from ...basics.geometries import only
from ...solver.stretches import Stretches, merged, without
from .kind import Shares, not_empty, together, where_positive, within_circle

_BRANCHING = 8
_MOST_BOXES_TO_START_WITH = 24
_PAIRS_AT_ONCE = 2000
_VERTICES_AT_ONCE = 30_000


class Rims:
    """Edge i runs from vertex i to the next. Polygon p has the vertices `_first[p]:_stop[p]`.

    `_levels` is a bounding volume hierarchy: each box holds the next `_BRANCHING` of the level below.
    """

    def __init__(self, polygons: Objects) -> None:
        self._x, self._y = np.ascontiguousarray(shapely.get_coordinates(polygons).T)
        counts = shapely.get_num_coordinates(polygons)
        self._stop = np.cumsum(counts)
        self._first = self._stop - counts
        self._is_edge = _starts_an_edge(polygons, counts)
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
        counts = (self._stop - self._first)[which]
        heads = np.cumsum(counts) - counts
        vertices = slice(self._first[which[0]], self._stop[which[-1]])
        is_edge = self._is_edge[vertices]
        x = self._x[vertices] - np.repeat(centres.real, counts)
        y = self._y[vertices] - np.repeat(centres.imag, counts)
        outer = np.sqrt(np.maximum.reduceat(x * x + y * y, heads))

        # The signed distance from the centre to each edge's line. If all have one sign, the least is a disc's radius.
        swept_area = x[:-1] * y[1:] - y[:-1] * x[1:]
        length = np.sqrt(np.diff(x) ** 2 + np.diff(y) ** 2)
        with np.errstate(invalid="ignore", divide="ignore"):
            away = np.append(np.where(is_edge[:-1], swept_area / length, np.nan), np.nan)
        anticlockwise = np.fmin.reduceat(away, heads)
        clockwise = -np.fmax.reduceat(away, heads)
        has_one_ring = np.add.reduceat(~is_edge, heads, dtype=int) == 1
        return np.fmax(np.fmax(anticlockwise, clockwise), 0) * has_one_ring, outer

    def clip(self, which: Ints, start: Points, end: Points, margin: Floats) -> Shares:
        """The parts of segment i that are in polygon `which[i]` when it grows by `margin[i]`, which may be negative."""
        found = [(which[:0], np.empty(0), np.empty(0))]
        for first in range(0, len(which) if self._levels else 0, _PAIRS_AT_ONCE):
            some = slice(first, first + _PAIRS_AT_ONCE)
            pair, low, high = self._clip(which[some], start[some], end[some], margin[some])
            found.append((pair + first, low, high))
        whole = merged(*together(*found))
        return whole.owner, whole.start, whole.end

    def _clip(self, which: Ints, start: Points, end: Points, margin: Floats) -> Shares:
        length = np.abs(end - start)
        way = (end - start) / np.where(length > 0, length, 1)
        width = np.abs(margin)
        pair, edge = self._near_the_line(which, start, way, width)
        # From here on, each segment lies along the real axis from 0.
        tail, head = ((self._x[at] + 1j * self._y[at] - start[pair]) * way[pair].conj() for at in (edge, edge + 1))
        is_near = (np.minimum(tail.imag, head.imag) <= width[pair]) & (np.maximum(tail.imag, head.imag) >= -width[pair])
        near = np.flatnonzero(is_near & (tail != head))
        pair, tail, head = pair[near], tail[near], head[near]

        held = _between_crossings(pair, tail, head)
        grows = margin[pair] >= 0
        beside = _beside_edges(pair, tail, head, width[pair], np.maximum(margin[pair], 0))
        held = together(held, _some(beside, grows))
        if not grows.all():
            # What is within the margin of an edge is beside it, or else within that of a vertex.
            around = (pair, *within_circle(-tail, np.ones(len(pair), complex), width[pair]))
            lost = not_empty(together(_some(beside, ~grows), _some(around, ~grows)))
            kept: Stretches = without(merged(*not_empty(held)), merged(*lost))
            held = kept.owner, kept.start, kept.end
        pair, low, high = held
        with np.errstate(invalid="ignore", divide="ignore"):
            return not_empty((pair, np.clip(low / length[pair], 0, 1), np.clip(high / length[pair], 0, 1)))

    def _near_the_line(self, which: Ints, start: Points, way: Points, width: Floats) -> tuple[Ints, Ints]:
        """The edges whose boxes meet the whole line through each segment, since all crossings tell what is inside."""
        first = self._first[which]
        last = self._stop[which] - 1
        edges_a_box = _BRANCHING ** len(self._levels)
        pair, box = expand_ranges(
            first // edges_a_box, np.where(last > first, last // edges_a_box + 1, first // edges_a_box)
        )
        across = way.real.copy()
        up = way.imag.copy()
        for x, y, half_width, half_height in reversed(self._levels):
            aside = (y[box] - start.imag[pair]) * across[pair] - (x[box] - start.real[pair]) * up[pair]
            extent = half_height[box] * np.abs(across[pair]) + half_width[box] * np.abs(up[pair])
            meets = np.abs(aside) <= extent + width[pair] + 1e-6
            pair = pair[meets]
            first_child = box[meets] * _BRANCHING
            edges_a_box //= _BRANCHING
            parent, box = expand_ranges(
                np.maximum(first_child, first[pair] // edges_a_box),
                np.minimum(first_child + _BRANCHING, last[pair] // edges_a_box + 1),
            )
            pair = pair[parent]
        return pair[self._is_edge[box]], box[self._is_edge[box]]


def _some(shares: Shares, keep: Bools) -> Shares:
    pair, low, high = shares
    return pair[keep], low[keep], high[keep]


def _between_crossings(pair: Ints, tail: Points, head: Points) -> Shares:
    """The even-odd rule: the real axis is inside from each odd crossing of an edge to the next."""
    crosses = np.flatnonzero((tail.imag > 0) != (head.imag > 0))
    pair, tail, head = pair[crosses], tail[crosses], head[crosses]
    at = (tail + (head - tail) * (tail.imag / (tail.imag - head.imag))).real
    order = np.lexsort((at, pair))
    return pair[order[::2]], at[order[::2]], at[order[1::2]]


def _beside_edges(pair: Ints, tail: Points, head: Points, width: Floats, overhang: Floats) -> Shares:
    """Where the real axis is in a box around each edge, `width` to either side and `overhang` past each end."""
    size = np.abs(head - tail)
    # In the edge's own frame, the axis is origin + t * slope.
    slope = ((head - tail) / size).conj()
    origin = -tail * slope
    room = [width + origin.imag, width - origin.imag, overhang + origin.real, overhang + size - origin.real]
    low, high = where_positive(np.array(room), np.array([slope.imag, -slope.imag, slope.real, -slope.real]))
    return pair, low.max(axis=0), high.min(axis=0)


def _starts_an_edge(polygons: Objects, counts: Ints) -> Bools:
    """Every vertex does but the last of a ring. Making rings is slow, so only polygons with several are taken apart."""
    is_single = shapely.get_type_id(polygons) == shapely.GeometryType.POLYGON
    has_one_ring = is_single & (shapely.get_num_interior_rings(polygons) == 0)
    parts, owner = shapely.get_parts(only(polygons, ~has_one_ring), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    vertices_skipped = np.cumsum(counts * has_one_ring)[owner[part]]
    is_edge = np.ones(counts.sum(), bool)
    is_edge[np.cumsum(counts)[counts > 0] - 1] = False
    is_edge[np.cumsum(shapely.get_num_coordinates(rings)) + vertices_skipped - 1] = False
    return is_edge


def _boxes(x: Floats, y: Floats) -> Floats:
    """The box around each run of edges, as rows of its middle's x and y, its half width and its half height."""
    bounds = []
    for values in (x, y):
        padded = np.append(values, np.full(-len(values) % _BRANCHING + 1, values[-1]))
        boxes = len(padded) // _BRANCHING
        # A run of edges has one more vertex than edges.
        members = [padded[shift::_BRANCHING][:boxes] for shift in range(_BRANCHING + 1)]
        bounds.append((reduce(np.minimum, members), reduce(np.maximum, members)))
    (west, east), (south, north) = bounds
    return np.asarray(np.array([west + east, south + north, east - west, north - south]) / 2)


def _joined(boxes: Floats) -> Floats:
    """The next level up."""
    heads = np.arange(0, boxes.shape[1], _BRANCHING)
    low = np.minimum.reduceat(boxes[:2] - boxes[2:], heads, 1)
    high = np.maximum.reduceat(boxes[:2] + boxes[2:], heads, 1)
    return np.asarray(np.concatenate([low + high, high - low]) / 2)
