"""The outlines of solids and thin walls, as arrays of directed edges."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ....basics.arrays import Bools, Ints, Objects, Points, cross, run_edges
from ....basics.geometries import only, segments_of


@dataclass(frozen=True)
class ObstacleEdges:
    """Edge i runs from `start[i]` to `end[i]`, with its solid, if it has one, on its left.

    An outline is a ring of a solid, or a thin wall. The edges of each are together and in order.
    """

    start: Points
    end: Points
    obstacle: Ints
    outline: Ints
    first: Ints
    """The first edge of the same outline."""
    last: Ints
    """The last edge of the same outline."""

    @staticmethod
    def of(shapes: Objects, is_solid: Bools) -> ObstacleEdges:
        """The edges of Polygons and LineStrings."""
        outlines, obstacle, is_courtyard = _outlines(shapes)
        start, end, outline = segments_of(outlines)
        first, last = run_edges(np.diff(outline, prepend=-1) == 0)
        edge_count = last + 1 - first
        first = np.repeat(first, edge_count)
        last = np.repeat(last, edge_count)

        # The solid is on the left if its outer ring runs anticlockwise, and its courtyards clockwise.
        twice_area = np.bincount(outline, cross(start - start[first], end - start), len(outlines))
        is_backward = is_solid[obstacle] & ((twice_area > 0) == is_courtyard)
        flipped = np.flatnonzero(is_backward[outline])
        mirrored = first[flipped] + last[flipped] - flipped
        start[flipped], end[flipped] = end[mirrored], start[mirrored]
        return ObstacleEdges(start, end, obstacle[outline], outline, first, last)

    def __len__(self) -> int:
        return len(self.start)

    def before(self, edge: Ints) -> Ints:
        """The previous edge around each one's ring."""
        return np.where(edge == self.first[edge], self.last[edge], edge - 1)

    def after(self, edge: Ints) -> Ints:
        """The next edge around each one's ring."""
        return np.where(edge == self.last[edge], self.first[edge], edge + 1)


def _outlines(shapes: Objects) -> tuple[Objects, Ints, Bools]:
    """Each outline, its obstacle, and whether it is a courtyard."""
    # Making geometries is slow, so a solid with no courtyard stands for its own ring.
    has_courtyard = shapely.get_num_interior_rings(shapes) > 0
    plain = np.flatnonzero(~has_courtyard)
    rings, solid = shapely.get_rings(only(shapes, has_courtyard), return_index=True)
    is_inner_ring = np.diff(solid, prepend=-1) == 0
    is_courtyard = np.append(np.zeros(len(plain), bool), is_inner_ring)
    return np.append(shapes[plain], rings), np.append(plain, solid), is_courtyard
