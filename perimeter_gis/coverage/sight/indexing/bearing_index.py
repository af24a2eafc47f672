"""Pairs each occluder with the targets of its eye that share a bearing with it: a sort and sweep over angles."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ....basics.arrays import Floats, Ints, expand_ranges, slices_of
from ..spans import Spans
from .pseudo_angles import MOST_STRETCH

_PAIRS_AT_ONCE = 60_000
_ROUNDING_RADIANS = 1e-8

_RADIANS_PER_EYE = 16
"""All eyes share one axis, each in a part this long. It is over two turns, so their ranges never meet."""


@dataclass(frozen=True)
class _Ranges:
    """Ranges of bearings on the shared axis, sorted by `low`, and the span that each belongs to."""

    span: Ints
    low: Floats
    high: Floats

    @staticmethod
    def of(spans: Spans, margin: Floats | float, sort: Literal["stable", "quicksort"]) -> _Ranges:
        least, most = spans.bearings
        # Bearings are counted from due west here, so that they start at zero.
        low = least + (math.pi - MOST_STRETCH * margin)
        low[low < 0] += math.tau
        high = low + (most - least) + 2 * MOST_STRETCH * margin
        # A range that passes a full turn gets a second entry, from zero.
        wraps = np.flatnonzero(high >= math.tau)
        span = np.append(np.arange(len(spans)), wraps)
        offset = _RADIANS_PER_EYE * spans.eye[span]
        low = offset + np.append(low, np.zeros(len(wraps)))
        high = offset + np.append(high, high[wraps] - math.tau)
        return _Ranges(span, low, high)[np.argsort(low, kind=sort)]

    def __getitem__(self, which: Ints | slice) -> _Ranges:
        return _Ranges(self.span[which], self.low[which], self.high[which])


class BearingIndex:
    """Targets, sorted by eye and bearing."""

    def __init__(self, targets: Spans) -> None:
        # Targets come in long runs of rising or falling bearing, on which a stable sort is quick.
        self._targets = _Ranges.of(targets, _ROUNDING_RADIANS, "stable")

    def pairs(self, occluders: Spans, margin: Floats | float = 0.0) -> Iterator[tuple[Ints, Ints]]:
        """Occluders and targets, some pairs at a time. Each occluder is taken as `margin` radians wider a side."""
        if not len(occluders):
            return
        eye_range = np.array([occluders.eye.min(), occluders.eye.max() + 1])
        first, stop = np.searchsorted(self._targets.low, _RADIANS_PER_EYE * eye_range)
        targets = self._targets[first:stop]
        ranges = _Ranges.of(occluders, margin, "quicksort")
        # Two ranges overlap if either starts within the other. Those that start together count for the occluder.
        # Both kinds are numbered as one list here, with the occluders first.
        span = np.append(ranges.span, targets.span)
        first, stop = np.hstack(
            [_starting_within(ranges, targets, "left") + len(ranges.span), _starting_within(targets, ranges, "right")]
        )
        for some in slices_of(stop - first, _PAIRS_AT_ONCE):
            outer, inner = expand_ranges(first[some], stop[some])
            outer += some.start
            yield span[np.minimum(outer, inner)], span[np.maximum(outer, inner)]


def _starting_within(outer: _Ranges, inner: _Ranges, side: Literal["left", "right"]) -> Ints:
    """The run of inner ranges that start within each outer one: its first and its stop, of shape (2, outer)."""
    first = np.searchsorted(inner.low, outer.low, side=side)
    return np.stack([first, np.maximum(np.searchsorted(inner.low, outer.high, side="right"), first)])
