"""Joins the pieces of a fence end to end. A piece is never moved: a gap is bridged by a new edge."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from ..arrays import Floats, Ints, Objects, Points, as_points, as_xy
from .wording import counted, distance, listed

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
    bridges = shapely.linestrings(as_xy(np.column_stack([ends[first[bridged]], ends[second[bridged]]])))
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
