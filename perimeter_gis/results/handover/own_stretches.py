"""The stretch that each sensor is there for, and its nearest and farthest points."""

from __future__ import annotations

from functools import reduce

import numpy as np

from ...basics.arrays import Floats, expand_ranges
from ...coverage.what_if.layout import Layout
from ...coverage.what_if.slack import critical_stretches
from ...solver.demand import Demand
from ...solver.stretches import Stretches, common, merged, overlaps, rounded_over_seams, stacked, without


def in_every_wind(demand: Demand) -> Stretches:
    """What each sensor watches whatever the wind."""
    return reduce(common, demand.views)


def own_stretches(demand: Demand) -> Stretches:
    """What each sensor watches in every wind, less exempt ground, and less glimpses of fence that others watch.

    A sensor that the plan could do without keeps all of its stretches.
    """
    seen = in_every_wind(demand)
    stretch, _, start, end = overlaps(seen.unowned(), demand.exempt)
    seen = without(seen, merged(seen.owner[stretch], start, end))
    needed, *_ = overlaps(seen, merged(*stacked(critical_stretches(demand))))
    is_needed = np.isin(np.arange(len(seen)), needed)
    # A stretch across a ring's start is in two parts, and needed if either is.
    kept, _, _ = rounded_over_seams(seen.owner, seen.start, seen.end, demand.axis)
    ring = demand.axis.ring_at(seen.start)
    for first in np.setdiff1d(np.arange(len(seen)), kept):
        last = np.flatnonzero((seen.owner == seen.owner[first]) & (ring == ring[first]))[-1]
        is_needed[[first, last]] = is_needed[first] | is_needed[last]
    return seen.where(is_needed | ~np.isin(seen.owner, seen.owner[is_needed]))


def near_and_far(layout: Layout, stretches: Stretches, margin: float) -> tuple[Floats, Floats]:
    """The chainage of each sensor's nearest and farthest point, at least a `margin` within its stretches, or NaN."""
    boundary = layout.watch.boundary
    inset = np.minimum(margin, stretches.lengths / 2)
    begin = stretches.start + inset
    finish = stretches.end - inset
    first = np.searchsorted(boundary.at, begin, side="right") - 1
    stop = np.searchsorted(boundary.at, finish, side="right")
    stretch, side = expand_ranges(first, np.maximum(stop, first + 1))
    sensor = stretches.owner[stretch]
    low = np.maximum(boundary.at[side], begin[stretch])
    high = np.minimum(boundary.until[side], finish[stretch])

    # Along a straight side, the farthest point is an end, and the nearest is the foot of the perpendicular.
    eye = layout.sensors.position[sensor]
    share = ((eye - boundary.start[side]) / (boundary.end[side] - boundary.start[side])).real
    foot = np.clip(boundary.chainage(side, share), low, high)
    chainage = np.concatenate([low, foot, high])
    sensor = np.tile(sensor, 3)
    distance = np.abs(boundary.points_at(chainage) - np.tile(eye, 3))

    def first_of_each(key: Floats) -> Floats:
        order = np.argsort(key, kind="stable")
        owners, best = np.unique(sensor[order], return_index=True)
        found = np.full(len(layout.sensors), np.nan)
        found[owners] = chainage[order[best]]
        return found

    # To a millimetre, so that of two ends at the same range, rounding does not pick one.
    return first_of_each(distance.round(3)), first_of_each(-distance.round(3))
