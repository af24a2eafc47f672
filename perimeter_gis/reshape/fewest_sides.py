"""Redraws a straightened hole with fewer sides still, as a shortest path over possible corners.

Taking vertices away one at a time never moves a side off the ragged edge that it leans on, and so stops
short of the fewest. Here corners may lie anywhere across the tolerance. The ring that came in is always
one of the paths, so the result is never worse.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy
import shapely

from ..basics.arrays import Bools, Floats, Ints, Points, as_points, as_xy, cross, expand_ranges
from ..basics.geometries import segment_lines
from ..basics.progress import Progress
from ..coverage.seen_ground import SeenGround

_OFFSETS = (0.02, 0.4, 0.75, 0.97)
"""Where corners are tried, as shares of the tolerance from the old edge."""

_SIDES_SKIPPED = 5
_MOST_CHORDS = 120_000
_MOST_CORNERS_A_SIDE = 20
_MOST_SAMPLES = 20_000
_MOST_REPAIRS = 25
_END_CLEARANCE = 1e-6
_SHARES_PROBED = (0.5, 0.25, 0.75)


@dataclass(frozen=True)
class Room:
    """A new hole contains `old`, and lies properly within `limit`."""

    old: shapely.Polygon
    limit: shapely.Geometry
    tolerance: float
    seen_ground: SeenGround | None


def with_fewest_sides(hole: shapely.Polygon, room: Room, progress: Progress) -> shapely.Polygon:
    """A hole that fits the room and whose sides are all seen, or `hole` if none with fewer sides is found."""
    free = room.limit.difference(room.old)
    shapely.prepare([free, room.limit])
    best = hole
    # A path has to start somewhere, which can cost a side; the second try starts on the far side.
    for _ in range(2):
        progress.tick()
        ring = as_points(shapely.get_coordinates(best.exterior))[:-1]
        ring = np.roll(ring, len(ring) // 2)
        found = _shortest_ring(np.append(ring, ring[0]), free, room)
        if found is None or len(found.exterior.coords) >= len(best.exterior.coords):
            break
        best = found
    return best


def _shortest_ring(ring: Points, free: shapely.Geometry, room: Room) -> shapely.Polygon | None:
    at, place = _corners(ring, free, room)
    tail, head = expand_ranges(np.arange(1, len(at) + 1), np.searchsorted(place, place + _SIDES_SKIPPED, side="right"))
    # A chord over half the ring or more could as well be going round the other way.
    forward = (place[head] - place[tail] < (len(ring) - 1) / 2) & (np.abs(at[head] - at[tail]) > 10 * _END_CLEARANCE)
    tail, head = tail[forward], head[forward]
    given = (place[tail] % 1 == 0) & (place[head] == place[tail] + 1)
    open_ = given | _lie_within(free, at[tail], at[head])
    tail, head, given = tail[open_], head[open_], given[open_]

    # Each side counts one, and the area that it sweeps, a small fraction, settles ties.
    swept = cross(at[tail] - ring[0], at[head] - ring[0]) * np.sign(cross(ring[:-1] - ring[0], np.diff(ring)).sum())
    weight = 1 + swept / (4 * len(ring) * np.abs(swept).max())
    banned = np.zeros(len(tail), bool)
    for _ in range(_MOST_REPAIRS):
        chords = _path(tail, head, np.where(banned, 2.0 * len(ring), weight), len(at))
        faulty = _faults(at[tail[chords]], at[head[chords]], given[chords], room)
        if faulty is None:
            return shapely.Polygon(as_xy(at[tail[chords]]))
        if room.seen_ground is not None and not banned.any():
            banned = ~given & ~room.seen_ground.sees(at[tail], at[head])
        banned[chords[faulty & ~given[chords]]] = True
    return None


def _lie_within(free: shapely.Geometry, start: Points, end: Points) -> Bools:
    """Whether each chord, less its very ends, lies properly within the free ground."""
    chord = end - start
    tried = np.arange(len(chord))
    # Most chords fail at one of a few points, and a point is tested much sooner than a line is made.
    for share in _SHARES_PROBED:
        probe = start[tried] + share * chord[tried]
        tried = tried[shapely.contains_xy(free, probe.real, probe.imag)]
    inset = _END_CLEARANCE * chord[tried] / np.abs(chord[tried])
    within = np.zeros(len(chord), bool)
    within[tried] = shapely.contains_properly(free, segment_lines(start[tried] + inset, end[tried] - inset))
    return within


def _corners(ring: Points, free: shapely.Geometry, room: Room) -> tuple[Points, Floats]:
    """Possible corners in order, and the place of each along `ring`, whose own vertices are at whole numbers."""
    sides = len(ring) - 1
    spacing = max(room.tolerance / 4, room.old.length / _MOST_SAMPLES)
    edges = [room.old.buffer(share * room.tolerance, quad_segs=4).exterior for share in _OFFSETS]
    xy = shapely.get_coordinates(shapely.segmentize(edges, spacing))
    # A seeded draw that favours the ground near the present corners, where better ones are likely to be.
    remoteness = 1 + scipy.spatial.KDTree(as_xy(ring)).query(xy)[0] / room.tolerance
    luck = np.random.default_rng(0).random(len(xy)) * remoteness**2
    affordable = int(min(np.sqrt(_MOST_CHORDS * sides / _SIDES_SKIPPED), _MOST_CORNERS_A_SIDE * sides))
    points = shapely.points(xy[np.argsort(luck)[:affordable]])
    points = points[shapely.contains_properly(free, points)]
    point, side = shapely.STRtree(segment_lines(ring[:-1], ring[1:])).query_nearest(points, all_matches=False)
    at = as_points(shapely.get_coordinates(points[point]))
    share = np.clip(((at - ring[side]) / np.diff(ring)[side]).real, 1e-6, 1 - 1e-6)
    at, place = np.concatenate([ring, at]), np.concatenate([np.arange(sides + 1), side + share])
    order = np.argsort(place, kind="stable")
    return at[order], place[order]


def _path(tail: Ints, head: Ints, weight: Floats, corners: int) -> Ints:
    """The chords of the lightest path from the first corner to the last. Chords are sorted by tail and head."""
    graph = scipy.sparse.csr_matrix((weight, (tail.astype(np.int32), head.astype(np.int32))), (corners, corners))
    before = scipy.sparse.csgraph.dijkstra(graph, indices=0, return_predecessors=True)[1]
    path = [corners - 1]
    while path[-1]:
        path.append(int(before[path[-1]]))
    visited = np.array(path[::-1])
    return np.asarray(np.searchsorted(tail * corners + head, visited[:-1] * corners + visited[1:]))


def _faults(start: Points, end: Points, given: Bools, room: Room) -> Bools | None:
    """Which sides to blame if this ring will not do, or None if it will."""
    lines = segment_lines(start, end)
    faulty = np.zeros(len(lines), bool) if room.seen_ground is None else ~given & ~room.seen_ground.sees(start, end)
    first, second = shapely.STRtree(lines).query(lines, predicate="intersects")
    faulty[first[~np.isin((first - second) % len(lines), [0, 1, len(lines) - 1])]] = True
    if faulty.any():
        return faulty
    hole = shapely.Polygon(as_xy(start)) if len(start) > 2 else None
    if hole is None or not hole.is_valid:
        return ~given
    if room.limit.contains_properly(hole) and hole.covers(room.old):
        return None
    wrong = shapely.get_parts([hole.difference(room.limit), room.old.difference(hole)])
    new = np.flatnonzero(~given)
    faulty[new[shapely.STRtree(lines[new]).query_nearest(wrong)[1]]] = True
    return faulty
