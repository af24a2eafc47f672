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

from ...basics.arrays import Floats, cross
from ..footprints.kind import Shares, not_empty, where_positive
from .spans import Spans

OVERLAP_M = 1e-7
"""The shadows of occluders that meet overlap by this much, so that rounding leaves no crack between them."""


def in_shadow(occluders: Spans, targets: Spans) -> Shares:
    """The shares of target i that occluder i hides. The occluders have to run anticlockwise."""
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

    # Most pairs fail one of these two, and need no clipping.
    pair = np.flatnonzero((behind_front.max(axis=0) > 0) & (below_top.max(axis=0) > 0))
    distances = [
        inside_right.take(pair, axis=1) + OVERLAP_M * np.abs(occluders.start[pair]),
        inside_left.take(pair, axis=1) + OVERLAP_M * np.abs(occluders.end[pair]),
        behind_front.take(pair, axis=1),
        below_top.take(pair, axis=1),
    ]
    kept, low, high = clip_to_half_spaces(distances)
    return pair[kept], low, high


def clip_to_half_spaces(distances: Sequence[Floats]) -> Shares:
    """The shares of each piece on which no distance is negative.

    Each array has the shape (2, pieces): the signed distances of the pieces' starts and ends from one plane.
    """
    count = distances[0].shape[1]
    low = np.zeros(count)
    high = np.ones(count)
    for at_start, at_end in distances:
        cut = np.flatnonzero(np.minimum(at_start, at_end) < 0)
        enters, leaves = where_positive(at_start[cut], at_end[cut] - at_start[cut])
        low[cut] = np.maximum(low[cut], enters)
        high[cut] = np.minimum(high[cut], leaves)
    return not_empty((np.arange(count), low, high))
