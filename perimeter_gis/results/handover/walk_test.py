"""The walk test: where someone should cross the perimeter to try a plan at its weakest.

    sensor A  =================>             a hand-over is the middle of an overlap
    sensor B              <================  a far end is just within a sensor's stretch
    crossing               ^  ^

Corners and zones get a crossing too. None lies in a gap or on exempt ground, where the plan promises nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from ...basics.arrays import Bools, Floats, Ints, as_points, as_xy
from ...basics.wording import metres
from ...coverage.boundary import Boundary
from ...coverage.what_if.layout import Layout
from ...model.display.handover import Crossing
from ...solver.demand import Demand
from ...solver.stretches import SMALLEST_GAP, Axis, Stretches, merged, overlaps, rounded_over_seams, stacked, without
from .own_stretches import near_and_far, own_stretches

_PACE_M = 1.0
"""A walker finds a place no more closely than this, so a far end is tried this far within its stretch."""

_SAME_PLACE_M = 3.0
_LEAST_TURN_DEG = 30.0
_CORNERS_A_SENSOR = 2
_FEWEST_CORNERS = 12
"""A ragged shore has a corner every few metres, so only the sharpest are tried: two a sensor, or this many."""


@dataclass(frozen=True)
class _WeakPlace:
    """`sensors` are those that it is a test of. Others may see it too."""

    chainage: float
    reason: str
    sensors: frozenset[int] = frozenset()


class _Spans:
    """Stretches that may run across the start of a ring."""

    def __init__(self, stretches: Stretches, axis: Axis) -> None:
        kept, self.start, end = rounded_over_seams(stretches.owner, stretches.start, stretches.end, axis)
        self.owner = stretches.owner[kept]
        self.length = end - self.start
        self._axis = axis
        self._ring = axis.ring_at(self.start)
        self._lap = np.where(axis.closed, axis.end - axis.start, np.inf)[self._ring]
        self.is_endless = self.length > self._lap - SMALLEST_GAP

    def around(self, chainage: float) -> tuple[Floats, Floats]:
        """How far each runs back from a place, and how far on. One is negative for a span that does not hold it."""
        back = chainage - self.start
        back = np.where(back < -SMALLEST_GAP, back + self._lap, back)
        is_on_its_ring = self._ring == self._axis.ring_at(np.array([chainage]))
        ahead = np.where(self.is_endless, np.inf, self.length - back)
        return np.where(self.is_endless, np.inf, back), np.where(is_on_its_ring, ahead, -np.inf)

    def holding(self, chainage: float, margin: float = -SMALLEST_GAP) -> set[int]:
        """The owners of those that hold a place, with a margin either way."""
        return set(self.owner[np.minimum(*self.around(chainage)) >= margin].tolist())

    def chainage(self, span: int, along: float) -> float:
        """The place some metres along one of them."""
        origin = self._axis.start[self._ring[span]]
        return float(origin + (self.start[span] + along - origin) % self._lap[span])


def walk_test(layout: Layout, crs: CRS | None) -> list[Crossing]:
    """The crossings in order along the perimeter, in some CRS. Weak places that lie close together share one."""
    demand = layout.demand
    by_wind = [_Spans(view, demand.axis) for view in demand.views]
    unwatched = merged(*stacked([demand.gaps, demand.exempt]))
    unwatched_spans = _Spans(unwatched, demand.axis)
    places = [*_in_zones(layout, unwatched)]
    places += [place for spans in by_wind for place in _hand_overs(spans, demand, layout)]
    places += [*_corners(layout), *_far_ends(layout)]
    places = [place for place in places if not unwatched_spans.holding(place.chainage)]

    points = layout.watch.boundary.points_at(np.array([place.chainage for place in places]))
    in_crs = layout.sensors.projection.points_to(points, crs)
    # The places that have a crossing, each with those that share it.
    shared: dict[int, list[_WeakPlace]] = {}
    for number, place in enumerate(places):
        close = np.flatnonzero(np.abs(points - points[number]) <= _SAME_PLACE_M).tolist()
        near = [other for other in close if other in shared]
        hosts = (other for other in near if place.sensors <= _seen_in_any(by_wind, places[other].chainage))
        shared.setdefault(next(hosts, number) if place.sensors else number, []).append(place)
    in_order = sorted(shared, key=lambda number: places[number].chainage)
    return [_crossing(complex(in_crs[number]), shared[number], by_wind, demand.axis) for number in in_order]


def _seen_in_any(by_wind: list[_Spans], chainage: float) -> set[int]:
    return set().union(*(spans.holding(chainage) for spans in by_wind))


def _crossing(at: complex, places: list[_WeakPlace], by_wind: list[_Spans], axis: Axis) -> Crossing:
    chainage = places[0].chainage
    along = float(chainage - axis.start[axis.ring_at(np.array([chainage]))[0]])
    reasons = list(dict.fromkeys(place.reason for place in places))
    always = set.intersection(*(spans.holding(chainage) for spans in by_wind))
    if not always:
        return Crossing(at, along, reasons, sorted(_seen_in_any(by_wind, chainage)), on_the_wind=True)
    tested = always & frozenset().union(*(place.sensors for place in places))
    # A sensor whose stretch ends within a step may miss the walker, and be none the worse.
    surely = set.intersection(*(spans.holding(chainage, _PACE_M / 2) for spans in by_wind))
    return Crossing(at, along, reasons, sorted(tested | surely or always), on_the_wind=False)


def _hand_overs(spans: _Spans, demand: Demand, layout: Layout) -> Iterator[_WeakPlace]:
    """Where a stretch ends, the one that runs farthest on takes over."""
    ids = layout.sensors.ids
    for span in np.flatnonzero(~spans.is_endless).tolist():
        length = spans.length[span]
        end = spans.chainage(span, length)
        back, ahead = spans.around(end)
        goes_on: Bools = (back > -SMALLEST_GAP) & (ahead > SMALLEST_GAP)
        holds_all_of_it = goes_on & (back > length - SMALLEST_GAP)
        (needed,) = demand.needed_at(np.array([end]))
        takers = np.flatnonzero(goes_on & ~holds_all_of_it)
        if not len(takers) or holds_all_of_it.sum() >= needed:
            continue
        taker = takers[ahead[takers].argmax()]
        overlap = round(max(back[taker], 0), 3)
        pair = spans.owner[[span, taker]]
        reason = f"hand-over of {ids[pair[0]]} and {ids[pair[1]]} ({metres(overlap)} shared)"
        yield _WeakPlace(spans.chainage(span, length - overlap / 2), reason, frozenset(pair.tolist()))


def _far_ends(layout: Layout) -> Iterator[_WeakPlace]:
    demand = layout.demand
    own = own_stretches(demand)
    stretch, _, start, end = overlaps(own.unowned(), demand.gaps)
    _, far = near_and_far(layout, without(own, merged(own.owner[stretch], start, end)), _PACE_M)
    for sensor in np.flatnonzero(~np.isnan(far)).tolist():
        yield _WeakPlace(far[sensor], f"far end of {layout.sensors.ids[sensor]}", frozenset([sensor]))


def _in_zones(layout: Layout, unwatched: Stretches) -> Iterator[_WeakPlace]:
    """The middle of the longest watched part of each."""
    zoning = layout.watch.specification.zoning
    if zoning is None:
        return
    for zone, name in enumerate(zoning.zones.names):
        taken = zoning.stretches.where(zoning.stretches.owner == zone).unowned()
        parts = _Spans(without(taken, unwatched), layout.demand.axis)
        if len(parts.length):
            longest = int(parts.length.argmax())
            yield _WeakPlace(parts.chainage(longest, parts.length[longest] / 2), f"zone {name}")


def _corners(layout: Layout) -> Iterator[_WeakPlace]:
    boundary = layout.watch.boundary
    by_ring = [_turns(boundary, ring) for ring in range(len(boundary.axis.start))]
    side, turn = map(np.concatenate, zip(*by_ring, strict=True))
    most = max(_FEWEST_CORNERS, _CORNERS_A_SENSOR * len(layout.sensors))
    sharpest = np.argsort(-turn.round(3), kind="stable")[:most]
    for corner in side[sharpest[turn[sharpest] >= _LEAST_TURN_DEG]]:
        yield _WeakPlace(float(boundary.at[corner]), "corner")


def _turns(boundary: Boundary, ring: int) -> tuple[Ints, Floats]:
    """The sides of one ring that start at a corner, and the degrees turned there. Wiggles within a pace are none."""
    sides = np.flatnonzero(boundary.ring == ring)
    line = shapely.LineString(as_xy(np.append(boundary.start[sides], boundary.end[sides[-1]])))
    vertices = as_points(shapely.get_coordinates(line.simplify(_PACE_M)))
    steps = np.diff(vertices)
    turn = np.degrees(np.abs(np.angle(steps * np.roll(steps, 1).conj())))
    if not boundary.axis.closed[ring]:
        turn[0] = 0
    side_at = dict(zip(boundary.start[sides].tolist(), sides.tolist(), strict=True))
    return np.array([side_at[vertex] for vertex in vertices[:-1].tolist()], int), turn
