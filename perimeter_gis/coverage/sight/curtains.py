"""The shadow of a curtain on a straight piece of perimeter, in closed form and in bulk.

Everything here is relative to an eye at the origin, and is already lowered for the curve of the earth.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points, cross, expand_ranges, slices_of
from ...basics.geometries import distance_to_segments
from ..footprints.kind import Shares, not_empty, where_positive

TOUCH = 1e-4
"""Metres. A line that passes this little below an edge only touches it, and is not blocked."""

ON_A_LINE = 3e-4
"""Metres. What is this near a line in plan lies on it, which allows for the error of reprojecting both."""

TALL = 1e7
"""The height of what is too tall to see over."""

_CRACK = 1e-7
_BINS = 128
_PAIRS_AT_ONCE = 60_000
_EYE_ROOM = 16
_ROUGH_ERROR = 1e-3


@dataclass(frozen=True)
class Spans:
    """Straight pieces in space, each from `start` to `end` and seen from its `eye`. Both targets and edges are."""

    eye: Ints
    start: Points
    end: Points
    start_z: Floats
    end_z: Floats

    @staticmethod
    def of(several: Sequence[Spans]) -> Spans:
        """Several sets as one."""
        return Spans(*(np.concatenate([getattr(one, column.name) for one in several]) for column in fields(Spans)))

    def __getitem__(self, which: Ints | Bools) -> Spans:
        return Spans(self.eye[which], self.start[which], self.end[which], self.start_z[which], self.end_z[which])

    def anticlockwise(self) -> Spans:
        """The same spans, each running from right to left as its eye sees it."""
        turned = cross(self.start, self.end) < 0
        start, end = np.where(turned, self.end, self.start), np.where(turned, self.start, self.end)
        return Spans(
            self.eye, start, end, np.where(turned, self.end_z, self.start_z), np.where(turned, self.start_z, self.end_z)
        )

    @cached_property
    def bearings(self) -> tuple[Floats, Floats]:
        """The least angle of each, from 0 to a full turn, and the greatest, which may pass a full turn."""
        start = np.where(self.start == 0, self.end, self.start)
        sweep = np.angle(self.end * start.conj())
        least = (np.angle(start) + np.minimum(sweep, 0)) % math.tau
        return least, least + np.abs(sweep)


class Fan:
    """For each eye and each narrow range of bearings, the farthest target and the lowest slope to any.

    What is beyond the first, or lies wholly under the second, cannot hide anything.
    """

    def __init__(self, targets: Spans, eyes: int) -> None:
        least, most = targets.bearings
        far = np.maximum(np.abs(targets.start), np.abs(targets.end))
        near = np.maximum(distance_to_segments(np.array(0j), targets.start, targets.end), 1e-9)
        low = np.minimum(targets.start_z, targets.end_z)
        target, place = expand_ranges(_bin(least - 1e-6), _bin(most + 1e-6) + 1)
        place = targets.eye[target] * _BINS + place % _BINS
        # Level k has the greatest of 2**k bins, so that any run of bins takes two look-ups. Slopes are negated.
        self._far, self._steep = tables = np.full((2, _BINS.bit_length(), eyes * _BINS), -np.inf)
        for table, values in zip(tables, (far, -low / np.where(low < 0, near, far)), strict=True):
            np.maximum.at(table[0], place, values[target])
            levels = table.reshape(len(table), eyes, _BINS)
            for level in range(1, len(table)):
                np.maximum(levels[level - 1], np.roll(levels[level - 1], -(1 << level - 1), axis=1), out=levels[level])

    def may_be_hidden_by(self, eye: Ints, centre: Points, radius: Floats, top: Floats, fall: float) -> Bools:
        """Whether anything within a disc, and no higher than `top`, could hide a target.

        `top` is not yet lowered: the earth falls by `fall` times the square of the distance.
        """
        distance = np.abs(centre)
        near = np.maximum(distance - radius, 1e-9)
        # The tangent is more than the angle, and quicker to find.
        half = np.minimum(radius / np.sqrt(near * (distance + radius)), math.pi) + _ROUGH_ERROR
        middle = _rough_angle(centre)
        first = _bin(middle - half)
        count = np.minimum(_bin(middle + half) + 1 - first, _BINS)
        level = _LEVEL[count]
        row = level * self._far.shape[1] + eye * _BINS
        one, other = row + (first & _BINS - 1), row + (first + count - (1 << level) & _BINS - 1)
        top = top - fall * near**2
        slope = top / np.where(top > 0, near, distance + radius)
        far, steep = (np.maximum(table.take(one), table.take(other)) for table in (self._far, self._steep))
        return np.asarray((near <= far) & (-slope < steep))


_LEVEL = np.log2(np.maximum(np.arange(_BINS + 1), 1)).astype(int)


def _rough_angle(points: Points) -> Floats:
    """Within `_ROUGH_ERROR` of `np.angle`, and several times quicker. The polynomial stands for the arctangent."""
    x, y = np.abs(points.real), np.abs(points.imag)
    lean = (y - x) / (y + x + 1e-300)
    square = lean * lean
    from_north = math.pi / 4 - lean * (0.995354 + square * (0.079331 * square - 0.288679))
    return np.asarray(np.copysign(math.pi / 2 - np.copysign(from_north, points.real), points.imag))


def _bin(angle: Floats) -> Ints:
    return np.floor(angle * (_BINS / math.tau)).astype(int)


class Pairing:
    """Finds the edges and the targets of one eye that share a bearing."""

    def __init__(self, targets: Spans) -> None:
        self._targets = _on_one_axis(targets, 1e-8)

    def pairs(self, edges: Spans, margin: Floats | float = 0.0) -> Iterator[tuple[Ints, Ints]]:
        """Edge and target, some at a time. Each edge is taken as `margin` radians wider on both sides."""
        if not len(edges.eye):
            return
        some = slice(*np.searchsorted(self._targets[1], _EYE_ROOM * np.array([edges.eye.min(), edges.eye.max() + 1])))
        ours, theirs = _on_one_axis(edges, margin), tuple(column[some] for column in self._targets)
        # Two ranges overlap if either starts within the other.
        for (outer, low, high), (inner, begin, _), side in ((ours, theirs, "left"), (theirs, ours, "right")):
            first = np.searchsorted(begin, low, side=side)  # type: ignore[call-overload]
            stop = np.maximum(np.searchsorted(begin, high, side="right"), first)
            for some in slices_of(stop - first, _PAIRS_AT_ONCE):
                one, other = expand_ranges(first[some], stop[some])
                pair = outer[some][one], inner[other]
                yield pair if side == "left" else pair[::-1]


def _on_one_axis(spans: Spans, margin: Floats | float) -> tuple[Ints, Floats, Floats]:
    """Each eye's bearings in a part of one axis, sorted. A range across the zero bearing is there twice."""
    least, most = spans.bearings
    low = (least - margin) % math.tau
    high = low + (most - least) + 2 * margin
    over = np.flatnonzero(high >= math.tau)
    span = np.concatenate([np.arange(len(low)), over])
    low, high = np.append(low, np.zeros(len(over))), np.append(high, high[over] - math.tau)
    low, high = low + _EYE_ROOM * spans.eye[span], high + _EYE_ROOM * spans.eye[span]
    order = np.argsort(low)
    return span[order], low[order], high[order]


@dataclass(frozen=True)
class Meeting:
    """Edge i against target i. Each field has a row for the target's start and one for its end.

    A target is in the shadow where all four are positive. Each is linear along the target.
    """

    past_right: Floats
    short_of_left: Floats
    beyond: Floats
    below: Floats

    @staticmethod
    def of(edges: Spans, targets: Spans) -> Meeting:
        """The edges have to run anticlockwise."""
        at, z = np.stack([targets.start, targets.end]), np.stack([targets.start_z, targets.end_z])
        # In plan, a target is (left * start + right * end) / whole.
        right, left, whole = cross(edges.start, at), cross(at, edges.end), cross(edges.start, edges.end)
        below = left * edges.start_z + right * edges.end_z - whole * z
        return Meeting(right, left, left + right - whole, below)

    def shadows(self, edges: Spans) -> Shares:
        """The pairs that have a shadow, and from what share of the target to what share."""
        pair = np.flatnonzero((self.beyond.max(axis=0) > 0) & (self.below.max(axis=0) > 0))
        right, left, beyond, below = (
            one.take(pair, axis=1) for one in (self.past_right, self.short_of_left, self.beyond, self.below)
        )
        # Shadows of edges that meet overlap by a hair, so that rounding leaves no crack between them.
        sides = right + _CRACK * np.abs(edges.start[pair]), left + _CRACK * np.abs(edges.end[pair])
        low, high = np.zeros(len(pair)), np.ones(len(pair))
        for first, last in (*sides, beyond, below):
            cut = np.flatnonzero(np.minimum(first, last) < 0)
            begin, finish = where_positive(first[cut], last[cut] - first[cut])
            low[cut], high[cut] = np.maximum(low[cut], begin), np.minimum(high[cut], finish)
        return not_empty((pair, low, high))
