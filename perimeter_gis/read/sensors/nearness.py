"""Notices sensors that are nowhere near the perimeter, and works out why they might be."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely
from pyproj import CRS, Geod

from ...basics.arrays import Bools, Floats, Ints, Points, as_points, as_xy
from ...basics.wording import distance, listed
from ...crs.datums import moved_points
from ...crs.projection import OFF_THE_MAP
from ...crs.systems import is_lon_lat, wgs84
from ...errors import InputError
from ...model.sensors import Sensors
from ...model.site import Outline
from ..declared_crs import SWAP_CURE
from ..layer import geometries_of

NEAR_M = 10_000.0
"""A sensor is near within this, or the site's own size if that is more, beyond twice its range."""

_MOST_TRIED = 2000


def check_near(outline: Outline, sensors: Sensors, label: str) -> list[str]:
    """Warn of a few sensors that lie far from the rest. Raise if all are so far off that they are of another place."""
    bounds = shapely.total_bounds(outline.metres.parts)
    slack = max(NEAR_M, float(np.hypot(*(bounds[2:] - bounds[:2]))))
    reach = slack + 2 * sensors.range

    def near(points: Points, rows: slice | Ints) -> Bools:
        return np.asarray(_outside(points, bounds) <= reach[rows])

    is_near = near(sensors.position, slice(None))
    if is_near.all():
        return []
    is_near |= shapely.intersects(sensors.polygons, shapely.box(*(bounds[:2] - slack), *(bounds[2:] + slack)))
    far = np.flatnonzero(~is_near & strays(sensors.position, bounds) if is_near.any() else ~is_near)
    if not len(far):
        return []
    some = far[:: 1 + len(far) // _MOST_TRIED]
    spots = as_points(shapely.get_coordinates(shapely.point_on_surface(geometries_of(sensors.table)[some])))
    causes = (
        cause
        for cause, points, crs in _slips(spots, sensors.table.crs, outline.projection.user_crs)
        if near(outline.projection.points_to_metres(points, crs), some).any()
    )
    if is_near.any():
        slip = (
            "Its coordinates are 0, 0."
            if np.any(spots == 0)
            else next(causes, "Check the coordinates, and their zone.")
        )
        named = f"{listed(sensors.ids[far])}; {_nearest(outline, sensors, far)}"
        return [f"{label}: {len(far):,} of {len(sensors):,} lie far from all the rest: {named}. {slip}"]
    cause = next(causes, None) or _swapped_perimeter(outline, sensors, slack) or _general_cause(outline, sensors)
    raise InputError(f"{label}: no sensor is anywhere near the perimeter; {_nearest(outline, sensors, far)}. {cause}")


def strays(points: Points, bounds: Floats) -> Bools:
    """The lesser part of some points, if it is several times farther from a site's bounds than all the others."""
    slack, away = (
        max(NEAR_M, float(np.hypot(*(bounds[2:] - bounds[:2])))),
        np.nan_to_num(_outside(points, bounds), nan=np.inf),
    )
    if not np.any(away > slack):
        return np.zeros(len(points), bool)
    outer = np.sort(away)[(len(points) - 1) // 2 :]
    jumps = np.flatnonzero(outer[1:] > np.maximum(4 * outer[:-1], slack))
    return np.asarray(away > (outer[jumps[0]] if len(jumps) else np.inf))


def _outside(points: Points, bounds: Floats) -> Floats:
    across = np.maximum(np.maximum(bounds[0] - points.real, points.real - bounds[2]), 0)
    return np.asarray(np.hypot(across, np.maximum(np.maximum(bounds[1] - points.imag, points.imag - bounds[3]), 0)))


def _swapped(points: Points) -> Points:
    return as_points(as_xy(points)[:, ::-1])


def _slips(spots: Points, crs: CRS | None, perimeter_crs: CRS | None) -> Iterator[tuple[str, Points, CRS | None]]:
    """Common mistakes, each with where the sensors would be without it."""
    axes = "Latitude and longitude" if is_lon_lat(crs) else "X and y"
    yield f"{axes} seem to be swapped, in the sensors or in the perimeter. {SWAP_CURE}", _swapped(spots), crs
    if is_lon_lat(crs):
        yield "The longitudes seem to have the wrong sign: west is negative.", -spots.conj(), crs
        yield "The latitudes seem to have the wrong sign: south is negative.", spots.conj(), crs
        yield "The coordinates seem to have the wrong signs: west and south are negative.", -spots, crs
    if perimeter_crs is not None and crs != perimeter_crs:
        cause = f"The sensors' coordinates fit the perimeter's CRS, {perimeter_crs.name}, so one CRS seems to be wrong."
        yield f"{cause} Correct it, or `assume_crs`.", spots, perimeter_crs


def _swapped_perimeter(outline: Outline, sensors: Sensors, slack: float) -> str | None:
    projection = outline.projection
    corner = as_points(shapely.get_coordinates(outline.as_drawn.parts[0])[:1])
    if np.abs(sensors.position - projection.points_to_metres(_swapped(corner), projection.user_crs)).min() > slack:
        return None
    return f"The perimeter's latitude and longitude, or x and y, seem to be swapped. {SWAP_CURE}"


def _general_cause(outline: Outline, sensors: Sensors) -> str:
    first, second = (crs.name if crs else "local" for crs in (outline.projection.user_crs, sensors.table.crs))
    return (
        f"Check that both inputs are of the same site, that their CRSs are right (perimeter: {first}; "
        f"sensors: {second}), and the range and `range_unit`."
    )


def _nearest(outline: Outline, sensors: Sensors, rows: Ints) -> str:
    """Far from the site the working plane stretches, so the distance is measured on the ellipsoid."""
    projection = outline.projection
    shape = shapely.geometrycollections(outline.metres.parts)
    row = int(rows[np.argmin(np.abs(sensors.position[rows] - complex(*shape.centroid.coords[0])))])
    spot = as_points(shapely.get_coordinates(shapely.point_on_surface(geometries_of(sensors.table)[row])))
    if projection.crs is None or projection.crs.geodetic_crs is None:
        metres = shapely.distance(shape, shapely.points(as_xy(sensors.position[row])))
    else:
        vertices = moved_points(
            as_points(shapely.get_coordinates(outline.as_drawn.parts)), projection.user_crs, wgs84()
        )
        there = np.resize(moved_points(spot, sensors.table.crs, wgs84()), len(vertices))
        metres = np.min(
            Geod(ellps="WGS84").inv(*(axis.tolist() for at in (there, vertices) for axis in as_xy(at).T))[2]
        )
    if not metres < OFF_THE_MAP:
        return "their coordinates are not on the Earth in their CRS"
    return f"the nearest, {sensors.ids[row]}, is {distance(metres)} away"
