"""Joins the pieces of a fence end to end, and finds the ground that they enclose.

No piece is moved or dropped: a gap is bridged by a new edge, and a line that is no polygon's edge stays a line.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_points, as_xy
from ...basics.geometries import LINE, POLYGON, as_objects, parts_of, segment_lines
from ...basics.wording import counted, distance, listed

NO_GAP_M = 1e-3

_NEAR_MISS = 0.05
"""A gap under this share of its lines' length is probably a slip, and is mentioned."""

_NEIGHBOURS = 6


def joined(lines: Objects, to_metres: Callable[[Points], Points], snap: float | None, notes: list[str]) -> Objects:
    """The lines, merged where they meet or where their loose ends are within `snap` metres."""
    lines = _merged(_without_repeats(lines, notes))
    ends = ends_of(lines)
    first, second, gap, slight = _closest_pairs(lines, ends, to_metres)
    bridged = gap <= max(snap or 0, NO_GAP_M)
    missed = np.flatnonzero(~bridged & slight)
    if len(missed):
        places = [
            f"{distance(gap[one])} at ({ends[first[one]].real:.9g}, {ends[first[one]].imag:.9g})" for one in missed
        ]
        notes.append(
            f"line ends come near each other without meeting, so the fence is open there: {listed(places, 3)}. "
            f"To join them, give `snap` {_rounded_up(gap[missed].max()):g} or more"
        )
    if not bridged.any():
        return lines
    widest = gap[bridged].max()
    if widest > NO_GAP_M / 1000:
        notes.append(f"{counted(bridged.sum(), 'gap')} of up to {distance(widest)} closed between line ends (`snap`)")
    if len(lines) == 1:
        return np.array([shapely.linestrings(np.vstack([shapely.get_coordinates(lines), as_xy(ends[0])]))])
    bridges = segment_lines(ends[first[bridged]], ends[second[bridged]])
    return _merged(np.concatenate([lines, bridges]))


def ends_of(lines: Objects) -> Points:
    """The start and the end of line i, at 2i and 2i + 1."""
    return as_points(shapely.get_coordinates(shapely.get_point(lines[:, None], [0, -1])))


def _merged(lines: Objects) -> Objects:
    # One line is left alone, so that it keeps its start and its direction.
    return (
        lines if len(lines) == 1 else np.asarray(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))))
    )


def _without_repeats(lines: Objects, notes: list[str]) -> Objects:
    """A piece drawn twice would join its twin in a loop around nothing."""
    first = {key: index for index, key in reversed(list(enumerate(shapely.to_wkb(shapely.normalize(lines)))))}
    if len(first) < len(lines):
        notes.append(f"{counted(len(lines) - len(first), 'duplicate line')} read once")
    return lines[sorted(first.values())]


def _closest_pairs(
    lines: Objects, ends: Points, to_metres: Callable[[Points], Points]
) -> tuple[Ints, Ints, Floats, Floats]:
    """Loose ends paired off, nearest first: both indices, the gap, and whether it is slight for such lines."""
    _, node, degree = np.unique(ends, return_inverse=True, return_counts=True)
    loose = np.flatnonzero(degree[node] == 1)
    pairs: list[tuple[int, int]] = []
    at, length = to_metres(ends), np.zeros(len(lines))
    if len(loose) > 1:
        length = shapely.length(shapely.transform(lines, lambda xy: as_xy(to_metres(as_points(xy)))))
        one, other = (loose[side] for side in _neighbours(at[loose]))
        apart = np.abs(at[one] - at[other])
        # A short straight piece does not close on itself.
        allowed = np.flatnonzero((one // 2 != other // 2) | (length[one // 2] > 2.5 * apart))
        taken: set[int] = set()
        for pair in allowed[np.argsort(apart[allowed], kind="stable")]:
            if taken.isdisjoint(both := (int(one[pair]), int(other[pair]))):
                taken.update(both)
                pairs.append(both)
    first, second = np.array(pairs, dtype=int).reshape(-1, 2).T
    gap = np.abs(at[first] - at[second])
    return first, second, gap, gap < _NEAR_MISS * np.maximum(length[first // 2], length[second // 2])


def _neighbours(points: Points) -> tuple[Ints, Ints]:
    """Pairs that include each point's nearest few."""
    if len(points) <= 200:
        first, second = np.triu_indices(len(points), 1)
        return first, second
    from scipy.spatial import cKDTree

    nearest = cKDTree(as_xy(points)).query(as_xy(points), _NEIGHBOURS)[1].ravel()
    own = np.repeat(np.arange(len(points)), _NEIGHBOURS)
    return own[own != nearest], nearest[own != nearest]


def _rounded_up(metres: float) -> float:
    """To two figures."""
    step = 10 ** (np.floor(np.log10(metres)) - 1)
    return float((np.floor(metres / step) + 1) * step)


def enclosed(lines: Objects, notes: list[str]) -> tuple[Objects, Objects]:
    """The polygons within joined lines, and the lines that are no polygon's edge. A ring within a ring is a hole."""
    on_a_loop = _on_a_loop(lines)
    loops, others = lines[on_a_loop], lines[~on_a_loop]
    if not len(loops):
        return np.empty(0, object), lines
    if len(loops) == 1 and shapely.is_ring(loops[0]) and shapely.is_valid(polygon := shapely.Polygon(loops[0])):
        return as_objects([polygon]), others
    noded = shapely.union_all(loops)
    faces = parts_of(shapely.polygonize(parts_of(noded, LINE)), POLYGON)
    if not len(faces):
        return np.empty(0, object), lines
    if not shapely.is_simple(loops).all():
        notes.append("a closed line crosses or retraces itself; all of it is perimeter, and each loop is a site")
    outlines = shapely.polygons(shapely.get_exterior_ring(faces))
    within, _ = shapely.STRtree(outlines).query(outlines, predicate="within")
    ground = shapely.union_all(faces[np.bincount(within, minlength=len(faces)) % 2 == 1])
    inner = parts_of(shapely.line_merge(shapely.difference(noded, ground.boundary)), LINE)
    return parts_of(ground, POLYGON), np.concatenate([others, inner])


def _on_a_loop(lines: Objects) -> Bools:
    """What is left of the lines when those with a loose end are peeled off, again and again."""
    _, node = np.unique(ends_of(lines), return_inverse=True)
    nodes, degree = node.reshape(-1, 2).tolist(), np.bincount(node).tolist()
    lines_at = defaultdict(list)
    for line, pair in enumerate(nodes):
        for one in pair:
            lines_at[one].append(line)
    kept = np.ones(len(lines), bool)
    loose = [one for one, count in enumerate(degree) if count == 1]
    while loose:
        for line in lines_at[loose.pop()]:
            if kept[line]:
                kept[line] = False
                for one in nodes[line]:
                    degree[one] -= 1
                    loose += [one] if degree[one] == 1 else []
    return kept
