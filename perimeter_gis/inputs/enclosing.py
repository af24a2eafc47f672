"""Finds the ground that closed lines enclose. Every piece of line stays, as a field's edge or as a line."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import shapely

from ..arrays import Bools, Objects
from .joining import ends_of
from .parts import LINE, POLYGON, as_objects, parts_of


def enclosed(lines: Objects, notes: list[str]) -> tuple[Objects, Objects]:
    """The fields within joined lines, and the lines that are no field's edge. A ring within a ring is a hole."""
    on_a_loop = _on_a_loop(lines)
    loops, others = lines[on_a_loop], lines[~on_a_loop]
    if not len(loops):
        return np.empty(0, object), lines
    if len(loops) == 1 and shapely.is_ring(loops[0]) and shapely.is_valid(field := shapely.Polygon(loops[0])):
        return as_objects([field]), others
    noded = shapely.union_all(loops)
    faces = parts_of(shapely.polygonize(parts_of(noded, LINE)), POLYGON)
    if not len(faces):
        return np.empty(0, object), lines
    if not shapely.is_simple(loops).all():
        notes.append("a closed line crosses or retraces itself; all of it is perimeter, and each loop is a field")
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
