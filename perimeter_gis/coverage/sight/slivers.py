"""A fence that was drawn along a wall seldom lies exactly on it. This mends the solids that it cuts."""

from __future__ import annotations

import numpy as np
import shapely

from ...basics.arrays import Ints
from ...basics.geometries import POINT, POLYGON, diagonals, segment_lines, segments_of, single_parts
from ...model.ground import Obstacles
from ...model.site import Perimeter

THINNEST_M = 0.5


def without_slivers(obstacles: Obstacles, perimeter: Perimeter) -> tuple[Obstacles, Ints]:
    """The obstacles less each piece that the perimeter cuts off and that lies wholly near it; and which had one.

    A solid that has nothing else becomes a wall along the perimeter, so that it still blocks.
    """
    start, end, _ = segments_of(np.concatenate([shapely.get_rings(perimeter.polygons), perimeter.lines]))
    fence, shapes = segment_lines(start, end), obstacles.shapes
    solids = np.flatnonzero(shapely.get_dimensions(shapes) == POLYGON)
    tree = shapely.STRtree(fence)
    solids = solids[np.unique(tree.query(shapes[solids])[0])]
    solid, segment = tree.query(diagonals(shapely.bounds(shapes[solids]), THINNEST_M))
    if not len(solid):
        return obstacles, solid
    near, solid = np.unique(solids[solid], return_inverse=True)
    lines = shapely.multilinestrings(fence[segment], indices=solid)
    cut = shapely.intersects(shapes[near], lines)
    cut[cut] = ~shapely.touches(shapes[near[cut]], lines[cut])
    near, lines = near[cut], lines[cut]

    faces, solid = shapely.get_parts(
        shapely.polygonize(shapely.union(shapely.boundary(shapes[near]), lines)[:, None]), return_index=True
    )
    inside = shapely.intersects(shapes[near[solid]], shapely.point_on_surface(faces))
    faces, solid = faces[inside], solid[inside]
    # Buffers are slow, and a face that has room for a circle of that radius is plainly no sliver.
    thin = (np.bincount(solid, minlength=len(near))[solid] > 1) & (
        shapely.area(faces) < THINNEST_M * shapely.length(faces)
    )
    thin[thin] = shapely.covers(shapely.buffer(lines[solid[thin]], THINNEST_M - 1e-6), faces[thin])
    changed = np.unique(solid[thin])
    if not len(changed):
        return obstacles, changed
    shapes = shapes.copy()
    for one in changed:
        rest = faces[(solid == one) & ~thin]
        shapes[near[one]] = (
            shapely.union_all(rest) if len(rest) else shapely.intersection(lines[one], shapes[near[one]])
        )
    parts, owner = single_parts(shapes)
    real = shapely.get_dimensions(parts) > POINT
    return Obstacles(parts[real], obstacles.height[owner[real]], obstacles.labels[owner[real]]), near[changed]
