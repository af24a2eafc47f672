"""A spatial index of runs of consecutive segments.

A run that lies wholly inside a footprint is one stretch, however many segments it has. So the work for
a sensor grows with the crossings of its rim, and not with the segments that it sees.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..basics.arrays import Floats, Ints, Objects, Points
from ..basics.geometries import diagonals

_BRANCHING = 4
_MOST_RUNS_TO_TRY_ALL = 8


@dataclass(frozen=True)
class Level:
    """Run i holds the segments `edges[i]:edges[i + 1]`, all within `radius[i]` of `centre[i]`.

    On the level below, it is the runs `children[i]:children[i + 1]`.
    """

    edges: Ints
    children: Ints
    centre: Points
    radius: Floats
    bounds: Floats


class RunIndex:
    """Level 0 has one run a segment, and each level joins the runs of the one below in fours."""

    def __init__(self, start: Points, end: Points, ring: Ints) -> None:
        place = np.arange(len(ring)) - np.searchsorted(ring, ring)
        low = np.minimum(start.real, end.real), np.minimum(start.imag, end.imag)
        high = np.maximum(start.real, end.real), np.maximum(start.imag, end.imag)
        every = np.arange(len(ring) + 1)
        self.levels = [_level(every, every, np.stack([*low, *high]))]
        size = 1
        while size <= max(place.max(initial=0), 1):
            size *= _BRANCHING
            below = self.levels[-1]
            heads = np.flatnonzero(place[below.edges[:-1]] % size == 0)
            lows, highs = below.bounds[:2], below.bounds[2:]
            bounds = np.vstack([np.minimum.reduceat(lows, heads, 1), np.maximum.reduceat(highs, heads, 1)])
            children = np.append(heads, len(below.radius))
            self.levels.append(_level(below.edges[children], children, bounds))
        self._trees: dict[int, shapely.STRtree] = {}

    def level_for(self, reach: float) -> int:
        """The level to start from for footprints of this size: the first whose runs are as large."""
        sizes = (float(level.radius.mean()) for level in self.levels)
        return next((height for height, size in enumerate(sizes) if size >= reach), len(self.levels) - 1)

    def near(self, height: int, centre: Points, reach: Floats) -> tuple[Ints, Ints]:
        """Pairs of a disc and a run of this level that may meet it."""
        runs = len(self.levels[height].radius)
        if runs <= _MOST_RUNS_TO_TRY_ALL:
            return np.repeat(np.arange(len(centre)), runs), np.tile(np.arange(runs), len(centre))
        disc, run = self.tree(height).query(boxes_around(centre, reach))
        return disc, run

    def tree(self, height: int) -> shapely.STRtree:
        """The boxes of a level's runs."""
        if height not in self._trees:
            self._trees[height] = shapely.STRtree(diagonals(self.levels[height].bounds.T))
        return self._trees[height]


def boxes_around(centre: Points, reach: Floats) -> Objects:
    """For each disc, a geometry with its bounding box, for use with a tree."""
    x, y = centre.real, centre.imag
    return diagonals(np.column_stack([x - reach, y - reach, x + reach, y + reach]))


def _level(edges: Ints, children: Ints, bounds: Floats) -> Level:
    low, high = bounds[0] + 1j * bounds[1], bounds[2] + 1j * bounds[3]
    return Level(edges, children, (low + high) / 2, np.abs(high - low) / 2, bounds)
