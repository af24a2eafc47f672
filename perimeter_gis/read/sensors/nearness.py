"""Refuses sensors that are nowhere near the perimeter, and works out why they might be."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely
from pyproj import CRS, Geod

from ...basics.arrays import Bools, Points, as_points, as_xy
from ...basics.wording import distance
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


def check_near(outline: Outline, sensors: Sensors, label: str) -> None:
    """Raise if every sensor is so far off that the two inputs cannot be of the same place."""
    bounds = shapely.total_bounds(outline.metres.parts)
    slack = max(NEAR_M, float(np.hypot(*(bounds[2:] - bounds[:2]))))
    reach = slack + 2 * sensors.range

    def near(points: Points, rows: slice) -> Bools:
        xy = as_xy(points)
        outside = np.maximum(np.maximum(bounds[:2] - xy, xy - bounds[2:]), 0)
        return np.asarray(np.hypot(outside[:, 0], outside[:, 1]) <= reach[rows])

    if near(sensors.position[:50], slice(50)).any() or near(sensors.position, slice(None)).any():
        return
    if shapely.intersects(sensors.polygons, shapely.box(*(bounds[:2] - slack), *(bounds[2:] + slack))).any():
        return
    some = slice(None, None, 1 + len(sensors) // _MOST_TRIED)
    spots = as_points(shapely.get_coordinates(shapely.point_on_surface(geometries_of(sensors.table)[some])))
    causes = (
        cause
        for cause, points, crs in _slips(spots, sensors.table.crs, outline.projection.user_crs)
        if near(outline.projection.points_to_metres(points, crs), some).any()
    )
    cause = next(causes, None) or _swapped_perimeter(outline, sensors, slack) or _general_cause(outline, sensors)
    raise InputError(f"{label}: no sensor is anywhere near the perimeter; {_nearest(outline, sensors)}. {cause}")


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


def _nearest(outline: Outline, sensors: Sensors) -> str:
    """Far from the site the working plane stretches, so the distance is measured on the ellipsoid."""
    projection = outline.projection
    shape = shapely.geometrycollections(outline.metres.parts)
    row = int(np.argmin(np.abs(sensors.position - complex(*shape.centroid.coords[0]))))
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
