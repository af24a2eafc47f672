"""The ground that cross-sections sweep, as polygons to draw."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from ...basics.arrays import Ints, Objects, Points, as_xy, expand_ranges, run_edges
from ...basics.geometries import as_objects, only_polygons
from ...solver.stretches import Stretches
from .cross_sections import CrossSections
from .sweeps import SHORTEST_M, SLIGHTEST_ARC_M

_OVERLAP_M = 1e-4
"""Each patch grows by this, so that rounding leaves no cracks between them."""


def swept_ground(groups: Sequence[CrossSections], stretches: Stretches, count: int) -> Objects:
    """A valid polygon or multipolygon, perhaps empty, for each of `count` owners of stretches."""
    owners, shapes = zip(*(_patches(sections, stretches) for sections in groups), strict=True)
    owner = np.concatenate(owners)
    order = np.argsort(owner, kind="stable")
    patches = shapely.buffer(np.concatenate(shapes)[order], _OVERLAP_M, join_style="mitre", mitre_limit=2)
    limits = np.searchsorted(owner[order], np.arange(count + 1))
    return only_polygons(as_objects(shapely.union_all(patches[first:stop]) for first, stop in pairwise(limits)))


def _patches(sections: CrossSections, stretches: Stretches) -> tuple[Ints, Objects]:
    """Polygons that together cover the swept ground, and the owner of each.

    A union is slow, so pieces that follow on smoothly are one ribbon. That also fills the wedges that have no fan.
    """
    stretch, parts = sections.within(stretches)
    if not len(stretch):
        return stretch, np.empty(0, object)
    sweep = parts.ends.owner
    # Row 0 is where each piece starts, and row 1 where it ends.
    share = np.array([parts.ends.low, parts.ends.high])
    depth = np.array(parts.depths)
    feet = parts.sweeps.points(sweep, share, 0.0)
    tips = parts.sweeps.points(sweep, share, depth)
    follows = np.diff(stretch, prepend=-1) == 0
    for values, tolerance in (feet, _OVERLAP_M), (depth, SHORTEST_M), (tips, SLIGHTEST_ARC_M):
        follows &= np.abs(values[0] - np.roll(values[1], 1)) <= tolerance
    first, last = run_edges(follows)
    ribbons = _ribbons(feet, tips, first, last)
    # A ribbon folds over itself in a bend that is tighter than the band is wide.
    valid = shapely.is_valid(ribbons)
    _, single = expand_ranges(first[~valid], last[~valid] + 1)
    pieces = shapely.convex_hull(shapely.linestrings(as_xy(np.vstack([feet, tips]).T[single])))
    return stretches.owner[stretch[np.append(first[valid], single)]], np.append(ribbons[valid], pieces)


def _ribbons(feet: Points, tips: Points, first: Ints, last: Ints) -> Objects:
    """For each run of pieces, the polygon out along their feet and back along their tips."""
    joints = (tips[0] + np.roll(tips[1], 1)) / 2
    joints[first] = tips[0, first]
    # A fan's feet are all the same point, which a valid polygon may repeat.
    vertices = np.concatenate([feet[0], feet[1, last], tips[1, last], joints[::-1]])
    runs = np.arange(len(first))
    run = np.repeat(runs, last + 1 - first)
    ring = np.concatenate([run, runs, runs, run[::-1]])
    order = np.argsort(ring, kind="stable")
    return np.asarray(shapely.polygons(shapely.linearrings(as_xy(vertices[order]), indices=ring[order])))
