"""The `zones` layer: the stretches that each zone takes, what it asks, and how much of it falls short."""

from __future__ import annotations

import geopandas
import numpy as np
import shapely

from ..basics.arrays import Floats, Objects
from ..basics.geometries import drawable, only
from ..coverage.boundary import Boundary
from ..coverage.zoning.laid_zones import Zoning
from ..crs.projection import OFF_THE_MAP, Projection
from ..model.zones import DEMANDS, Zones
from ..solver.stretches import SMALLEST_GAP, Stretches, overlaps, rounded_over_seams
from .frames import frame_of


def zones_layer(zoning: Zoning, gaps: Stretches, boundary: Boundary, projection: Projection) -> geopandas.GeoDataFrame:
    """A row for each zone, in the order given. One that takes no perimeter has no geometry.

    `detail` is empty unless the zone has its own, since the option does not rule out sensors as a zone's does.
    """
    zones = zoning.zones
    columns = {
        "name": zones.names,
        "redundancy": zoning.asked_by_zone("redundancy").astype(int),
        "detail": zones.detail,
        "band_in": zoning.asked_by_zone("band_inside"),
        "band_out": zoning.asked_by_zone("band_outside"),
        "length_m": np.bincount(zoning.stretches.owner, zoning.stretches.lengths, len(zones)).astype(float),
        "gaps_m": _metres_within(zoning, gaps),
        "exempt_m": _metres_within(zoning, zoning.exempt),
    }
    return frame_of(columns, _lines_by_zone(zoning, boundary, projection), projection)


def zones_as_given(zones: Zones, projection: Projection) -> geopandas.GeoDataFrame:
    """The same rows as they were read: each shape as it was drawn, and each empty cell still empty.

    A shape that reaches beyond the working plane has no way back, and is left out.
    """
    columns = {name: getattr(zones, name) for name in (*DEMANDS, "width")}
    is_on_the_map = np.abs(shapely.bounds(zones.shapes)).max(axis=1) < OFF_THE_MAP / 1e3
    return frame_of(columns, drawable(projection.to_user(only(zones.shapes, is_on_the_map))), projection)


def _metres_within(zoning: Zoning, stretches: Stretches) -> Floats:
    """How much of some stretches lies in each zone."""
    taken = zoning.stretches
    stretch, _, start, end = overlaps(taken.unowned(), stretches.unowned())
    # A gap that ends at a zone's edge may lap over it by the padding of half the smallest gap.
    lengths = np.where(end - start > SMALLEST_GAP / 2, end - start, 0)
    return np.bincount(taken.owner[stretch], lengths, len(zoning.zones)).astype(float)


def _lines_by_zone(zoning: Zoning, boundary: Boundary, projection: Projection) -> Objects:
    taken = zoning.stretches
    kept, start, end = rounded_over_seams(taken.owner, taken.start, taken.end, boundary.axis)
    zone = taken.owner[kept]
    shapes = np.full(len(zoning.zones), None)
    if len(zone):
        lines = projection.to_user(boundary.lines(start, end))
        shapely.multilinestrings(lines, indices=zone, out=shapes)
        is_alone = np.bincount(zone)[zone] == 1
        shapes[zone[is_alone]] = lines[is_alone]
    return shapes
