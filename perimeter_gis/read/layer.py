"""Features as read, before they are taken for a perimeter or for sensors."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
from pyproj import CRS

from ..basics.arrays import Bools, Ints, Objects
from ..basics.wording import listed
from .feature_names import feature_names

HEIGHTS_IGNORED = "Z and M values were ignored: distances are horizontal"


@dataclass(frozen=True)
class Role:
    """What an input is for: its name, the options that pick from it, and the geometry that fits it.

    `dimensions` goes from the best fit down: sensors are points before they are polygons.
    """

    name: str
    layer_option: str | None
    where_option: str | None
    dimensions: tuple[frozenset[int], ...]


PERIMETER = Role("perimeter", "layer", "where", (frozenset({1, 2}),))
SENSORS = Role("sensors", "sensors_layer", "sensors_where", (frozenset({0}), frozenset({2})))
OBSTACLES = Role("obstacles", "obstacles_layer", "obstacles_where", (frozenset({1, 2}),))
MOUNTS = Role("mounts", None, None, (frozenset({0}), frozenset({1, 2})))
ZONES = Role("zones", "zones_layer", "zones_where", (frozenset({0, 1, 2}),))
KEEP_CLEAR = Role("keep_clear", None, None, (frozenset({0, 1, 2}),))
PROTECT = Role("protect", None, None, (frozenset({0, 1, 2}),))


@dataclass(frozen=True)
class Layer:
    """Our own copy of some features, in two dimensions, indexed by their row in the source from 0.

    `label` names them in messages, and `path` is their file, if they have one. A `drawing` mixes things
    of every kind in one layer. In a `sheet` the numbers are still as they were typed. `source_index` is
    the index of the whole source, as geopandas has it. `placed_by` are the columns that gave the geometry, and
    `used` gathers the column of each property as it is found.
    """

    frame: geopandas.GeoDataFrame
    crs: CRS | None
    label: str
    path: Path | None
    source_index: pandas.Index
    drawing: bool = False
    sheet: bool = False
    placed_by: tuple[str, ...] = ()
    used: dict[str, str] = field(default_factory=dict)

    @property
    def geometries(self) -> Objects:
        """The geometry of each feature."""
        return geometries_of(self.frame)

    def named(self, which: Bools | Ints) -> str:
        """The first few of some features, for a message."""
        return listed(feature_names(self.frame)[which])


def geometries_of(frame: Any) -> Objects:
    """A GeoDataFrame's geometries as a plain array."""
    return np.asarray(frame.geometry.array)


def with_geometries(frame: Any, geometries: Objects, crs: CRS | None) -> geopandas.GeoDataFrame:
    """A frame with other geometries, or with its first."""
    name = frame.geometry.name if has_geometry(frame) else "geometry"
    columns = {column: frame[column] for column in frame.columns}
    if name in columns and not has_geometry(frame):
        columns[f"{name}_1"] = columns.pop(name)
    columns[name] = geopandas.array.from_shapely(geometries, crs=crs)
    return geopandas.GeoDataFrame(columns, index=frame.index, geometry=name)


def has_geometry(frame: Any) -> bool:
    """Whether a frame has an active geometry column."""
    try:
        return isinstance(frame, geopandas.GeoDataFrame) and frame.geometry is not None
    except AttributeError:
        return False


def attribute_names(frame: Any) -> list[str]:
    """The names of the columns, less the geometry."""
    # Asking for the geometry itself takes longer than all that is done with the names.
    geometry = getattr(frame, "_geometry_column_name", None)
    return [name for name in frame.columns.tolist() if name != geometry]
