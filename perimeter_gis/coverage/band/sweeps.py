"""The ground that cross-sections would sweep if nothing stopped them: a rectangle by a side, triangles at a corner."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Points, expand_ranges, run_edges
from ...model.site import Perimeter
from ...solver.stretches import SMALLEST_GAP, Axis, Stretches, cuts_on, overlaps
from ..boundary import Boundary
from .band_widths import Widths

SHORTEST_M = 1e-6
SLIGHTEST_ARC_M = 0.05
"""A corner whose fan would be narrower has none, unless the next corner is within a millimetre."""

_CHAINAGE_PER_ARC = SMALLEST_GAP / SLIGHTEST_ARC_M
"""So that an unseen part of a fan is a gap, unless it is too slight to matter."""
_BEYOND_THE_ARC_M = 0.005
_WIDEST_WEDGE = np.pi / 8
_WEDGES_A_CHORD = 3
"""A fan's parallels are coarser than its edge. They sag by up to 3 x 3 times as much, which is under 5 cm."""


@dataclass(frozen=True)
class Sweeps:
    """Sweep i is a symmetric trapezoid that holds the chainage from `at[i]` to `until[i]`. They are in that order.

    Its axis runs from `origin` in the direction `ahead` for `width` metres, and depth is measured along that axis. At
    depth d it is `base + flare * d` across, in the direction `along`. A rectangle has no flare, and a fan's wedge has
    no base. A cross-section is the points at one *share* of the way across.
    """

    at: Floats
    until: Floats
    origin: Points
    ahead: Points
    along: Points
    base: Floats
    flare: Floats
    width: Floats
    chord: Ints
    """Neighbours with the same number share one straight segment of each parallel."""

    def __len__(self) -> int:
        return len(self.at)

    def where(self, keep: Bools | slice) -> Sweeps:
        """Some of the sweeps."""
        return Sweeps(*(getattr(self, field.name)[keep] for field in fields(self)))

    def breadth(self, sweep: Ints, depth: Floats | float) -> Floats:
        """The metres across each sweep at a depth."""
        return np.asarray(self.base[sweep] + self.flare[sweep] * depth)

    def points(self, sweep: Ints, share: Floats | float, depth: Floats | float) -> Points:
        """The point at a depth on each cross-section."""
        sideways = (share - 0.5) * self.breadth(sweep, depth)
        return np.asarray(self.origin[sweep] + (sideways * self.along[sweep] + depth * self.ahead[sweep]))

    def chainage(self, sweep: Ints, share: Floats) -> Floats:
        """The chainage of each cross-section."""
        at = self.at[sweep]
        until = self.until[sweep]
        return np.where(share >= 1, until, np.minimum(at + share * (until - at), until))

    def level(self, sweep: Ints, depth: Floats | float) -> Floats:
        """A projective depth. It grows with depth, and along any straight line it is linear in the share."""
        return np.asarray((depth - 1) / self.breadth(sweep, depth))

    def depth(self, sweep: Ints, level: Floats) -> Floats:
        """The inverse of `level`."""
        return np.asarray((1 + level * self.base[sweep]) / (1 - level * self.flare[sweep]))


@dataclass(frozen=True)
class Sides:
    """The segments of a boundary that are long enough to have a direction. An open line's inside is its left."""

    segments: Boundary
    heading: Points
    inward: Points

    @staticmethod
    def of(boundary: Boundary, perimeter: Perimeter) -> Sides:
        """The sides of the boundary of a perimeter."""
        rings, polygon = shapely.get_rings(perimeter.polygons, return_index=True)
        is_outer = np.diff(polygon, prepend=-1) != 0
        site_on_the_left = np.ones(len(boundary.axis.closed), bool)
        site_on_the_left[: len(rings)] = shapely.is_ccw(rings) == is_outer
        real = boundary.until - boundary.at > SHORTEST_M
        columns = boundary.start, boundary.end, boundary.at, boundary.until, boundary.ring
        start, end, at, until, ring = (column[real] for column in columns)
        heading = (end - start) / np.abs(end - start)
        inward = heading * np.where(site_on_the_left[ring], 1j, -1j)
        return Sides(Boundary(start, end, at, until, ring, boundary.axis), heading, inward)

    def width_at(self, widths: Widths, side: Ints, chainage: Floats, inside: Bools | bool) -> Floats:
        """The band's width on one hand of each side. An open line has the wider of the two on both."""
        row = widths.row_at(chainage)
        closed = self.segments.axis.closed[self.segments.ring[side]]
        own = np.where(inside, widths.inside[row], widths.outside[row])
        return np.where(closed, own, np.maximum(widths.inside, widths.outside)[row])


def side_sweeps(sides: Sides, widths: Widths, *, inside: bool) -> Sweeps:
    """A rectangle for each part of a side that has one width."""
    segments = sides.segments
    cuts = cuts_on(segments.axis, widths.at)
    steps = Stretches(np.zeros(len(cuts) - 1, int), cuts[:-1], cuts[1:])
    side, _, at, until = overlaps(Stretches(np.zeros(len(segments.at), int), segments.at, segments.until), steps)
    width = sides.width_at(widths, side, at, inside)
    first, last = run_edges((np.diff(side, prepend=-1) == 0) & (np.diff(width, prepend=-1) == 0))
    real = (width[first] > 0) & (until[last] - at[first] > SHORTEST_M)
    side = side[first[real]]
    at = at[first[real]]
    until = until[last[real]]
    # Chainage is measured on the ground, which may differ a little from the plane.
    step = (segments.end - segments.start)[side] / (segments.until - segments.at)[side]
    return Sweeps(
        at=at,
        until=until,
        origin=segments.start[side] + step * ((at + until) / 2 - segments.at[side]),
        ahead=sides.inward[side] * (1 if inside else -1),
        along=sides.heading[side],
        base=np.abs(step) * (until - at),
        flare=np.zeros(len(side)),
        width=width[first[real]],
        chord=np.arange(len(side)),
    )


@dataclass(frozen=True)
class _Fans:
    """At `corner[i]`, a cross-section of `width[i]` swings from the direction `first[i]` through `turn[i]` radians."""

    chainage: Floats
    corner: Points
    first: Points
    turn: Floats
    width: Floats


def fan_sweeps(sides: Sides, widths: Widths) -> Sweeps:
    """The wedges of every corner's fan. Their far ends are tangent to the true arc."""
    fans = _fans(sides, widths)
    at, until = _room_on_the_axis(fans, sides.segments.axis)
    widest = np.minimum(2 * np.arccos(fans.width / (fans.width + _BEYOND_THE_ARC_M)), _WIDEST_WEDGE)
    count = np.ceil(np.abs(fans.turn) / widest).astype(int)
    fan, place = expand_ranges(np.zeros(len(count), int), count)
    angle = (fans.turn / count)[fan]
    length = ((until - at) / count)[fan]
    ahead = fans.first[fan] * np.exp(1j * angle * (place + 0.5))
    return Sweeps(
        at=at[fan] + length * place,
        until=np.where(place + 1 == count[fan], until[fan], at[fan] + length * (place + 1)),
        origin=fans.corner[fan],
        ahead=ahead,
        along=ahead * 1j * np.sign(angle),
        base=np.zeros(len(fan)),
        flare=2 * np.tan(np.abs(angle) / 2),
        width=fans.width[fan],
        chord=np.cumsum(place % _WEDGES_A_CHORD == 0),
    )


def _fans(sides: Sides, widths: Widths) -> _Fans:
    """The fans in order of chainage. One at a ring's seam is two halves, one at each end of the ring."""
    segments = sides.segments
    first, last = run_edges(np.diff(segments.ring, prepend=-1) == 0)
    after = np.arange(len(segments.ring))
    before = after - 1
    before[first] = last
    turn = np.angle(sides.heading / sides.heading[before])
    turn[first[~segments.axis.closed[segments.ring[first]]]] = 0
    # The wedge opens on the hand that the perimeter turns away from.
    direction = sides.heading[before] * np.where(turn > 0, -1j, 1j)
    inside = (direction / sides.inward[before]).real > 0
    width = np.maximum(
        sides.width_at(widths, before, segments.until[before] - SHORTEST_M, inside),
        sides.width_at(widths, after, segments.at + SHORTEST_M, inside),
    )
    # Slight turns add up. Each may go without a fan only if the sides beside it have the chainage to stand for one.
    length = segments.until - segments.at
    slightest = np.minimum(np.minimum(length, length[before]) / _CHAINAGE_PER_ARC, SLIGHTEST_ARC_M)
    corner = np.flatnonzero(np.abs(turn) * width > slightest)
    seam = np.intersect1d(corner, first, assume_unique=True)
    turn[seam] /= 2
    midway = direction.copy()
    midway[seam] *= np.exp(1j * turn[seam])
    chainage = np.append(segments.at[corner], segments.until[before[seam]])
    direction = np.append(midway[corner], direction[seam])
    order = np.argsort(chainage, kind="stable")
    corner = np.append(corner, seam)[order]
    return _Fans(chainage[order], segments.start[corner], direction[order], turn[corner], width[corner])


def _room_on_the_axis(fans: _Fans, axis: Axis) -> tuple[Floats, Floats]:
    """The chainage from and to which each fan is laid, around its corner.

    Fans of corners that are close together push each other apart. Squeezed instead, an unseen one could be too short
    to count as a gap.
    """
    ring = axis.ring_at(fans.chainage)
    length = np.abs(fans.turn) * fans.width * _CHAINAGE_PER_ARC
    wanted = np.bincount(ring, length, len(axis.start))
    room = axis.end - axis.start
    length *= (room / np.maximum(wanted, room))[ring]
    laid = np.minimum(wanted, room)
    # With the fans before it taken out of the axis, each one's start must not be before the last one's.
    fans_before = np.cumsum(length) - length
    rings_before = np.cumsum(laid) - laid
    earliest = (axis.start - rings_before)[ring]
    start = np.clip(fans.chainage - length / 2 - fans_before, earliest, earliest + (room - laid)[ring])
    pushed_forward = np.maximum.accumulate(start)
    pushed_back = np.minimum.accumulate(start[::-1])[::-1]
    at = np.maximum((pushed_forward + pushed_back) / 2 + fans_before, axis.start[ring])
    return at, np.minimum(np.minimum(at + length, np.append(at[1:], np.inf)), axis.end[ring])
