"""The sensors: one checked array for each property, in metres and degrees."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely

from ..basics.arrays import Bools, Floats, Ints, Objects, Points, as_xy
from ..crs.projection import Projection
from .properties import DERIVED, NUMBERS, Reading


@dataclass(frozen=True)
class Sensors:
    """Row i of `table` and item i of each array describe sensor i.

    `values` has every numeric property and the `DERIVED` ranges, and each is an attribute too.
    `table` is our own copy of the user's columns and geometry. Its index gives each sensor's row in the source,
    whose own index is `source_index`.
    A sensor whose footprint was drawn has that in `polygons`, where the others have None. `defaulted` tells,
    for the properties that were read, which sensors had no value.
    """

    projection: Projection
    table: geopandas.GeoDataFrame
    source_index: pandas.Index
    ids: Objects
    position: Points
    polygons: Objects
    values: Mapping[str, Floats]
    required: Bools
    offline: Bools
    defaulted: Mapping[str, Bools] = field(default_factory=dict)
    reading: Reading = field(default_factory=Reading)

    @staticmethod
    def at(position: Points, projection: Projection, polygons: Objects | None = None, **values: Any) -> Sensors:
        """Available sensors at points of the working plane, named from 1. Each property is an array or one value."""
        count = len(position)
        nobody = np.zeros(count, bool)
        points = shapely.points(as_xy(projection.places_to_user(position)))
        table = geopandas.GeoDataFrame(geometry=geopandas.array.from_shapely(points, crs=projection.user_crs))
        ids = np.array([str(number + 1) for number in range(count)], dtype=object)
        polygons = np.full(count, None, object) if polygons is None else polygons
        defaults = {name: one.default for name, one in NUMBERS.items()}
        defaults |= dict.fromkeys(DERIVED, np.inf) | {"rated_range": values.get("range", defaults["range"])}
        arrays = {name: np.full(count, value, float) for name, value in (defaults | values).items()}
        return Sensors(projection, table, table.index, ids, position, polygons, arrays, nobody, nobody)

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: Ints) -> Sensors:
        """Some of the sensors, perhaps repeated, as a table of their own."""
        table = self.table.iloc[rows].reset_index(drop=True)
        return replace(
            self,
            table=table,
            source_index=table.index,
            ids=self.ids[rows],
            position=self.position[rows],
            polygons=self.polygons[rows],
            values={name: column[rows] for name, column in self.values.items()},
            required=self.required[rows],
            offline=self.offline[rows],
            defaulted={name: flags[rows] for name, flags in self.defaulted.items()},
        )

    def having(self, **values: Floats) -> Sensors:
        """The same sensors, with other values of some properties."""
        return replace(self, values={**self.values, **values})

    def __getattr__(self, name: str) -> Floats:
        if name not in NUMBERS and name not in DERIVED:
            raise AttributeError(name)
        return self.values[name]

    @cached_property
    def local_axes(self) -> tuple[Points, Points]:
        """`Projection.local_axes` at each sensor."""
        return self.projection.local_axes(self.position, self.range)
