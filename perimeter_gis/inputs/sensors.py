"""The sensors: one checked array for each property, in metres and degrees."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import geopandas
import numpy as np
import shapely

from ..arrays import Bools, Floats, Objects, Points, as_points
from ..errors import InputError
from ..options import METRES_PER_UNIT, Options
from .projection import Projection
from .reading import Layer


@dataclass(frozen=True)
class Sensors:
    """Row i of `table` and item i of each array describe sensor i.

    `table` is our own copy of the user's columns and geometry. `range_minor` and `azimuth` are NaN where
    they were not given. A sensor with a drawn footprint has it in `polygons` (otherwise None), a range
    of 0, and a point within it as its `position`.
    """

    table: geopandas.GeoDataFrame
    projection: Projection
    ids: Objects
    position: Points
    polygons: Objects
    range: Floats
    range_minor: Floats
    azimuth: Floats
    fov: Floats
    min_range: Floats
    wind_sensitivity: Floats
    cost: Floats
    required: Bools
    offline: Bools

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def local_axes(self) -> tuple[Points, Points]:
        """`Projection.local_axes` at each sensor."""
        return self.projection.local_axes(self.position, self.range)


def build_sensors(layer: Layer, projection: Projection, options: Options, warnings: list[str]) -> Sensors:
    """Check a layer's sensors and place them on the working plane."""
    table = layer.frame.reset_index(drop=True).set_crs(layer.crs, allow_override=True)
    columns = {str(name).lower(): name for name in table.columns}

    def numbers(name: str, default: float) -> Floats:
        given = getattr(options, name)
        if given is not None and given not in table.columns:
            return np.full(len(table), float(given))
        column = given or columns.get(name)
        if column is None:
            return np.full(len(table), default)
        values = table[column].to_numpy(dtype=float, na_value=np.nan)
        return np.where(np.isnan(values), default, values)

    geometries = np.asarray(table.geometry.array)
    drawn = shapely.get_dimensions(geometries) == 2
    polygons = np.full(len(table), None, object)
    polygons[drawn] = projection.to_metres(geometries[drawn], layer.crs)
    points = geometries.copy()
    points[drawn] = shapely.point_on_surface(geometries[drawn])
    unit = METRES_PER_UNIT[options.range_unit or "m"]
    ranges = np.where(drawn, 0, numbers("range", np.nan) * unit)
    if not np.all(ranges >= 0):
        raise InputError(f"{layer.label}: a range is missing or negative.")
    status = table[columns["status"]].to_numpy() if "status" in columns else np.full(len(table), "available")
    labels = table[columns["id"]].tolist() if "id" in columns else range(1, len(table) + 1)
    return Sensors(
        table=table,
        projection=projection,
        ids=np.array([str(label) for label in labels], dtype=object),
        position=projection.points_to_metres(as_points(shapely.get_coordinates(points)), layer.crs),
        polygons=polygons,
        range=ranges,
        range_minor=numbers("range_minor", np.nan) * unit,
        azimuth=numbers("azimuth", np.nan),
        fov=numbers("fov", 360),
        min_range=numbers("min_range", 0) * unit,
        wind_sensitivity=numbers("wind_sensitivity", 0.02),
        cost=numbers("cost", 1.0),
        required=status == "required",
        offline=status == "offline",
    )
