"""The part of a segment that a footprint holds, in closed form and in bulk."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Floats, Ints, Points, as_points, cross
from .footprints import TOUCHING, Footprints
from .segments import segment_lines

Shares = tuple[Ints, Floats, Floats]
"""Which pair, and from what share of its segment to what share. A pair can have several, or none."""


def clip(footprints: Footprints, which: Ints, start: Points, end: Points) -> Shares:
    """The parts of segment i that footprint `which[i]` sees."""
    drawn = footprints.drawn[which]
    if not drawn.any():
        return _clip_conics(footprints, which, start, end)
    parts = []
    for pairs, clipper in ((np.flatnonzero(~drawn), _clip_conics), (np.flatnonzero(drawn), _clip_polygons)):
        pair, low, high = clipper(footprints, which[pairs], start[pairs], end[pairs])
        parts.append((pairs[pair], low, high))
    return _together(*parts)


def _clip_conics(footprints: Footprints, which: Ints, start: Points, end: Points) -> Shares:
    origin = footprints.rounded(which, start - footprints.centre[which])
    low, high = _within_circle(origin, footprints.rounded(which, end - start), footprints.minor[which])
    shares = _real((np.arange(len(which)), np.maximum(low, 0), np.minimum(high, 1)))
    if not footprints.cut.any():
        return shares
    offset, step = start - footprints.apex[which], end - start
    shares = _within_sectors(shares, footprints, which, offset, step)
    blind = np.maximum(footprints.blind[which] - TOUCHING, 0)
    return _without(shares, *_within_circle(offset, step, blind))


def _within_circle(origin: Points, step: Points, radius: Floats) -> tuple[Floats, Floats]:
    """The t for which origin + t * step is within `radius` of zero. The two are equal if there is none."""
    length = np.abs(step)
    relative = origin * step.conj() / length
    across = np.abs(relative.imag)
    # A product, not a difference of squares, which would lose its digits near a tangent.
    half = np.sqrt(np.maximum(radius - across, 0) * (radius + across))
    return (-relative.real - half) / length, (-relative.real + half) / length


def _within_sectors(shares: Shares, footprints: Footprints, which: Ints, offset: Points, step: Points) -> Shares:
    """Up to 180 degrees a sector is where two half-planes overlap. A wider one is all but such a wedge."""
    half_fov = footprints.half_fov[which]
    narrow = half_fov <= np.pi / 2
    sign = np.where(narrow, 1, -1)
    right, left = footprints.sector_edges(which)
    low_right, high_right = _where_positive(sign * (cross(right, offset) + TOUCHING), sign * cross(right, step))
    low_left, high_left = _where_positive(sign * (cross(offset, left) + TOUCHING), sign * cross(step, left))
    low, high = np.maximum(low_right, low_left), np.minimum(high_right, high_left)
    pair, begin, finish = shares
    begin = np.where(narrow[pair], np.maximum(begin, low[pair]), begin)
    finish = np.where(narrow[pair], np.minimum(finish, high[pair]), finish)
    return _without((pair, begin, finish), low, np.where(narrow | (half_fov >= np.pi), -np.inf, high))


def _where_positive(value: Floats, slope: Floats) -> tuple[Floats, Floats]:
    """The t for which value + t * slope is zero or more."""
    root = -value / np.where(slope == 0, 1, slope)
    never = (slope == 0) & (value < 0)
    return np.where(slope > 0, root, np.where(never, np.inf, -np.inf)), np.where(slope < 0, root, np.inf)


def _without(shares: Shares, low: Floats, high: Floats) -> Shares:
    """The shares less one interval for each pair, which may be empty."""
    pair, begin, finish = shares
    low, high = (np.where(low < high, edge, np.inf)[pair] for edge in (low, high))
    return _real(_together((pair, begin, np.minimum(finish, low)), (pair, np.maximum(begin, high), finish)))


def _clip_polygons(footprints: Footprints, which: Ints, start: Points, end: Points) -> Shares:
    polygons = footprints.polygons[which]
    segments = segment_lines(start, end)
    met = np.flatnonzero(shapely.intersects(polygons, segments))
    inside = shapely.contains_properly(polygons[met], segments[met])
    whole, crossing = met[inside], met[~inside]
    lines, line_owner = shapely.get_parts(
        shapely.intersection(segments[crossing], polygons[crossing]), return_index=True
    )
    xy, line = shapely.get_coordinates(lines, return_index=True)
    pair = crossing[line_owner[line]]
    share = np.clip(((as_points(xy) - start[pair]) / (end[pair] - start[pair])).real, 0, 1)
    piece = np.flatnonzero(line[1:] == line[:-1])
    ends = share[piece], share[piece + 1]
    parts = pair[piece], np.minimum(*ends), np.maximum(*ends)
    return _real(_together((whole, np.zeros(len(whole)), np.ones(len(whole))), parts))


def _real(shares: Shares) -> Shares:
    pair, low, high = shares
    keep = np.flatnonzero(low < high)
    return pair[keep], low[keep], high[keep]


def _together(*several: Shares) -> Shares:
    pair, low, high = (np.concatenate(column) for column in zip(*several, strict=True))
    return pair, low, high
