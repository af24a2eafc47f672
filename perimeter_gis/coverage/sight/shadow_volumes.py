"""The part of a straight piece of targets that an occluder hides, in closed form and in bulk.

An occluder's shadow volume is bounded by four planes. Three are upright, and show in plan:

                 left  . ' / / / / /
          end  . '  / / / / / / / /
         . '  |/ / / / shadow / / /
    eye o     | front / / / / / / /
         ' .  |/ / / / / / / / / /
        start  ' .  / / / / / / / /
                 right ' . / / / / /

The fourth, the top, passes through the eye and the occluder. The distance from each plane is linear along a piece, so
clipping the piece against all four leaves one interval.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...basics.arrays import Floats, Ints, cross
from ..footprints.kind import Shares, not_empty
from .spans import Spans

OVERLAP_M = 1e-7
"""The shadows of occluders that meet overlap by this much, so that rounding leaves no crack between them."""

_NEVER_ZERO = 1e-200


def in_shadow(occluders: Spans, targets: Spans) -> Shares:
    """The shares of target i that occluder i hides. The occluders have to run anticlockwise."""
    pair, distances = _distances(occluders, targets)
    kept, low, high = clip_to_half_spaces(distances)
    return pair[kept], low, high


def strips_in_shadow(occluders: Spans, floors: Spans, height: Floats) -> tuple[Shares, Shares]:
    """As `in_shadow`, for the floors of upright strips and then for their ceilings."""
    pair, distances = _distances(occluders, floors)
    low, high = _clipped(distances)
    # The distance below the top is scaled by this area.
    area = cross(occluders.start, occluders.end)
    ceiling_low, ceiling_high = _clipped([distances[-1] - (area * height)[pair]])
    at_the_ceiling = pair, np.maximum(low, ceiling_low), np.minimum(high, ceiling_high)
    return not_empty((pair, low, high)), not_empty(at_the_ceiling)


def _distances(occluders: Spans, targets: Spans) -> tuple[Ints, list[Floats]]:
    """The pairs that may meet, and their distances from the right, left, front and top planes."""
    # These and the four distances have the shape (2, pairs): a row for the targets' starts, and one for their ends.
    at = np.stack([targets.start, targets.end])
    z = np.stack([targets.start_z, targets.end_z])
    # Each distance is scaled by some positive factor, and is positive on the shadow's side.
    inside_right = cross(occluders.start, at)
    inside_left = cross(at, occluders.end)
    # In plan, at = (inside_left * start + inside_right * end) / area. The same weights give the top plane's height.
    area = cross(occluders.start, occluders.end)
    behind_front = inside_left + inside_right - area
    below_top = inside_left * occluders.start_z + inside_right * occluders.end_z - area * z

    # Many pairs fail one of these two, and need no clipping.
    pair = np.flatnonzero((behind_front.max(axis=0) > 0) & (below_top.max(axis=0) > 0))
    return pair, [
        inside_right.take(pair, axis=1) + OVERLAP_M * np.abs(occluders.start[pair]),
        inside_left.take(pair, axis=1) + OVERLAP_M * np.abs(occluders.end[pair]),
        behind_front.take(pair, axis=1),
        below_top.take(pair, axis=1),
    ]


def clip_to_half_spaces(distances: Sequence[Floats]) -> Shares:
    """The shares of each piece on which no distance is negative.

    Each array has the shape (2, pieces): the signed distances of the pieces' starts and ends from one plane.
    """
    low, high = _clipped(distances)
    return not_empty((np.arange(len(low)), low, high))


def _clipped(distances: Sequence[Floats]) -> tuple[Floats, Floats]:
    count = distances[0].shape[1]
    low = np.zeros(count)
    high = np.ones(count)
    for at_start, at_end in distances:
        # An end that is outside loses its depth's share of the whole change. If both are, one loses over the whole.
        change = np.abs(at_end - at_start) + _NEVER_ZERO
        np.maximum(low, -at_start / change, out=low)
        np.minimum(high, 1 + at_end / change, out=high)
    return low, high
