"""A fence that was drawn along a wall seldom lies exactly on it. This trims the solids that it cuts.

  +-----------------+            +-----------------+
  |      solid      |     ->     |      solid      |
==|=================|==        ==+=================+==  fence
  +-----sliver------+
"""

from __future__ import annotations

import numpy as np
import shapely

from ....basics.arrays import Bools, Ints, Objects
from ....basics.geometries import POINT, POLYGON, diagonals, segment_lines, segments_of, single_parts
from ....model.ground import Obstacles
from ....model.site import Perimeter

THINNEST_M = 0.5
"""A part of a solid that the perimeter cuts off, and that lies wholly nearer to it than this, is a sliver."""


def without_slivers(obstacles: Obstacles, perimeter: Perimeter) -> tuple[Obstacles, Ints]:
    """The obstacles less their slivers, and the numbers of those that had one.

    A solid that is nothing but slivers becomes a thin wall along the perimeter, so that it still blocks.
    """
    cut, fences = _cut_solids(obstacles.shapes, perimeter)
    if not len(cut):
        return obstacles, cut
    # `solid` is a place in `cut` and `fences`, for each face.
    faces, solid = _faces(obstacles.shapes[cut], fences)
    has_sibling = np.bincount(solid)[solid] > 1
    is_sliver = has_sibling.copy()
    is_sliver[has_sibling] = _lies_along(faces[has_sibling], fences[solid[has_sibling]])
    trimmed = np.unique(solid[is_sliver])
    if not len(trimmed):
        return obstacles, trimmed

    shapes = obstacles.shapes.copy()
    for one in trimmed:
        rest = faces[(solid == one) & ~is_sliver]
        if len(rest):
            shapes[cut[one]] = shapely.union_all(rest)
        else:
            shapes[cut[one]] = shapely.intersection(fences[one], shapes[cut[one]])
    parts, obstacle = single_parts(shapes)
    blocks = shapely.get_dimensions(parts) > POINT
    obstacle = obstacle[blocks]
    return Obstacles(parts[blocks], obstacles.height[obstacle], obstacles.labels[obstacle]), cut[trimmed]


def _cut_solids(shapes: Objects, perimeter: Perimeter) -> tuple[Ints, Objects]:
    """The solids that the perimeter runs into, and for each the perimeter's segments near it, as one geometry."""
    start, end, _ = segments_of(np.concatenate([shapely.get_rings(perimeter.polygons), perimeter.lines]))
    segments = segment_lines(start, end)
    tree = shapely.STRtree(segments)
    solids = np.flatnonzero(shapely.get_dimensions(shapes) == POLYGON)
    bounds_meet, _ = tree.query(shapes[solids])
    solids = solids[np.unique(bounds_meet)]
    if not len(solids):
        return solids, np.empty(0, object)
    solid, segment = tree.query(diagonals(shapely.bounds(shapes[solids]), THINNEST_M))
    fences = shapely.multilinestrings(segments[segment], indices=solid)
    is_cut = shapely.intersects(shapes[solids], fences)
    is_cut[is_cut] = ~shapely.touches(shapes[solids[is_cut]], fences[is_cut])
    return solids[is_cut], fences[is_cut]


def _faces(solids: Objects, fences: Objects) -> tuple[Objects, Ints]:
    """The parts into which each fence cuts its solid, and the solid of each."""
    linework = shapely.union(shapely.boundary(solids), fences)
    faces, solid = shapely.get_parts(shapely.polygonize(linework[:, None]), return_index=True)
    is_inside = shapely.intersects(solids[solid], shapely.point_on_surface(faces))
    return faces[is_inside], solid[is_inside]


def _lies_along(faces: Objects, fences: Objects) -> Bools:
    """Whether all of each face is nearer than `THINNEST_M` to its fence."""
    # Buffers are slow. A face with more area than a strip that wide along its outline is plainly no sliver.
    is_thin = shapely.area(faces) < THINNEST_M * shapely.length(faces)
    strips = shapely.buffer(fences[is_thin], THINNEST_M - 1e-6)
    is_thin[is_thin] = shapely.covers(strips, faces[is_thin])
    return np.asarray(is_thin)
