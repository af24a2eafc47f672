"""Slivers between parcels that do not quite meet. Both sides of one would count as fence."""

from __future__ import annotations

import numpy as np
import shapely

from ...basics.arrays import Objects, as_points
from ...basics.geometries import LINE, parts_of, polygons_of
from ...basics.wording import counted, distance
from ...model.site import Outline, Perimeter

_SUSPECT_M = 0.5
_LEAST_LENGTH_IN_WIDTHS = 8
_DEPTH_M = 1e-3


def without_seams(outline: Outline, parcels: Objects, snap: float | None, notes: list[str]) -> Outline:
    """Close the slivers up to `snap` wide, and warn of those that are left. `parcels` are the polygons as drawn."""
    polygons, projection = outline.metres.polygons, outline.projection
    if snap and len(fills := _slivers(polygons, parcels, snap)[0]):
        touched = np.isin(np.arange(len(polygons)), shapely.STRtree(polygons).query(fills, "intersects")[1])
        closed = polygons_of(shapely.union_all([*polygons[touched], *fills]))
        saved = shapely.length(polygons[touched]).sum() - shapely.length(closed).sum()
        notes.append(
            f"{counted(len(fills), 'sliver')} closed, which shortens the perimeter by {distance(saved)} (`snap`)"
        )
        polygons = np.append(polygons[~touched], closed)
        drawn = np.append(outline.as_drawn.polygons[~touched], projection.to_user(closed))
        outline = Outline(
            projection, Perimeter(polygons, outline.metres.lines), Perimeter(drawn, outline.as_drawn.lines)
        )
    fills, length = _slivers(polygons, parcels, _SUSPECT_M) if (snap or 0) < _SUSPECT_M else (np.empty(0, object), 0)
    if len(fills):
        at = projection.points_to_user(as_points(shapely.get_coordinates(shapely.point_on_surface(fills[:1]))))[0]
        notes.append(
            f"{distance(length)} of the perimeter are the sides of {counted(len(fills), 'sliver')} under {_SUSPECT_M} "
            f"m wide, as at ({at.real:.9g}, {at.imag:.9g}). To close such slivers, give `snap` {_SUSPECT_M}"
        )
    return outline


def _slivers(polygons: Objects, parcels: Objects, width: float) -> tuple[Objects, float]:
    """What would fill each long thin hole or space between two parcels, and the length of their sides."""
    rings, owner = shapely.get_rings(polygons, return_index=True)
    holes = shapely.polygons(rings[np.diff(owner, prepend=-1) == 0])
    thin = holes[shapely.area(holes) < width * shapely.length(holes) / 2]
    tree = shapely.STRtree(parcels)
    first, second = tree.query(shapely.buffer(shapely.envelope(parcels), width, join_style="mitre"))
    first, second = first[first < second], second[first < second]
    if not len(thin) and not any(
        one.distance(other) <= width for one, other in zip(parcels[first], parcels[second], strict=True)
    ):
        return np.empty(0, object), 0.0
    ground = shapely.multipolygons(polygons)
    closed = shapely.buffer(shapely.buffer(ground, width / 2, join_style="mitre"), -width / 2, join_style="mitre")
    # A hairline has no area to find it by, but its sides lie deep within the closed shape.
    sides = parts_of(shapely.intersection(rings, shapely.buffer(closed, -_DEPTH_M, join_style="mitre")), LINE)
    around = polygons_of(shapely.union_all(shapely.buffer(sides, width * 0.51, cap_style="square", join_style="mitre")))
    strip, side = shapely.STRtree(sides).query(around, "intersects")
    length = np.bincount(strip, shapely.length(sides[side]), len(around))
    is_between = np.bincount(tree.query(around, "intersects")[0], minlength=len(around)) > 1
    is_hole = np.isin(np.arange(len(around)), shapely.STRtree(thin).query(around, "covers")[0])
    real = (is_between | is_hole) & (length > 2 * _LEAST_LENGTH_IN_WIDTHS * min(width, _SUSPECT_M * 4))
    return shapely.intersection(around[real], closed), float(length[real].sum())
