"""Makes `Sensors` of a layer, and places them on the working plane."""

from __future__ import annotations

from dataclasses import replace

import geopandas
import numpy as np
import pandas
import shapely
from pyproj import CRS

from ...basics.arrays import Bools, Objects, Points, as_points, as_xy
from ...basics.geometries import POLYGON, as_objects, only, valid_area
from ...basics.wording import counted, listed
from ...crs.projection import OFF_THE_MAP, Projection
from ...model.options import Options
from ...model.sensors import Sensors
from ..layer import Layer, geometries_of
from ..tables.column_types import with_numbers
from .rules import read_properties
from .sensor_rows import one_sensor_a_row

_FAR_SIDE_M = 2e8


def build_sensors(
    layer: Layer, outline: Layer | None, projection: Projection, options: Options, warnings: list[str]
) -> Sensors:
    """Check a layer's sensors and place them on the working plane. `outline` is the perimeter's layer."""
    layer, ids = one_sensor_a_row(layer, outline, options, warnings)
    drawn = shapely.get_dimensions(layer.geometries) == POLYGON
    properties = read_properties(layer, ids, drawn, options, warnings)
    table = with_numbers(layer.frame, keep=options.value("id")) if layer.sheet else layer.frame
    spots = _spots(layer.geometries, drawn)
    position, polygons = _placed(table, spots, drawn, projection)
    sensors = Sensors(projection, table, layer.source_index, ids, position, polygons, **properties)
    _warn_of_twins(sensors, spots, layer.label, warnings)
    return sensors


def on_plane(sensors: Sensors, projection: Projection) -> Sensors:
    """The same sensors on another working plane."""
    if projection == sensors.projection:
        return sensors
    drawn = ~shapely.is_missing(sensors.polygons)
    position, polygons = _placed(sensors.table, _spots(geometries_of(sensors.table), drawn), drawn, projection)
    return replace(sensors, projection=projection, position=position, polygons=polygons)


def _spots(geometries: Objects, drawn: Bools) -> Points:
    """A point for each sensor, in its own CRS."""
    if drawn.any():
        geometries = geometries.copy()
        geometries[drawn] = shapely.point_on_surface(geometries[drawn])
    return as_points(shapely.get_coordinates(geometries))


def _placed(
    table: geopandas.GeoDataFrame, spots: Points, drawn: Bools, projection: Projection
) -> tuple[Points, Objects]:
    """Each sensor's position and polygon on the working plane."""
    position, polygons = projection.points_to_metres(spots, table.crs), np.full(len(table), None, object)
    if drawn.any():
        polygons[drawn] = _footprints(geometries_of(table)[drawn], table.crs, position[drawn], projection)
    return position, polygons


def _footprints(polygons: Objects, crs: CRS | None, inside: Points, projection: Projection) -> Objects:
    """Polygons on the working plane. One on the far side of the Earth is put out of every range.

    There the plane has no place for it, or would turn it inside out so that it held the whole site.
    """
    if (
        projection.crs == crs
        and projection.metres_per_unit == 1
        and np.abs(shapely.bounds(polygons)).max() < _FAR_SIDE_M
    ):
        return polygons
    xy, owner = shapely.get_coordinates(polygons, return_index=True)
    far = np.zeros(len(polygons), bool)
    far[owner[np.abs(projection.points_to_metres(as_points(xy), crs)) > _FAR_SIDE_M]] = True
    moved = projection.to_metres(only(polygons, ~far), crs)
    torn = ~shapely.is_valid(moved) & ~far
    moved[torn] = as_objects(map(valid_area, moved[torn]))
    with np.errstate(invalid="ignore"):
        far |= ~(shapely.distance(moved, shapely.points(as_xy(inside))) <= 1 + projection.tolerance)
    moved[far] = shapely.box(OFF_THE_MAP, OFF_THE_MAP, OFF_THE_MAP + 1, OFF_THE_MAP + 1)
    return moved


def _warn_of_twins(sensors: Sensors, spots: Points, label: str, warnings: list[str]) -> None:
    # Sorting one number for each is quick, and nearly always shows that no two share a place.
    if np.all(np.diff(np.sort(spots.real + np.pi * spots.imag))):
        return
    shape = [sensors.range, sensors.range_minor, sensors.azimuth, sensors.fov, sensors.min_range]
    rows = pandas.DataFrame(
        np.column_stack([spots.real, spots.imag, shapely.area(geometries_of(sensors.table)), *shape])
    )
    twins = rows.duplicated(keep=False).to_numpy()
    if twins.any():
        warnings.append(
            f"{label}: {counted(twins.sum(), 'sensor')} share their place and shape with another, and may be "
            f"duplicates: {listed(sensors.ids[twins])}. Each counts as a sensor of its own."
        )
