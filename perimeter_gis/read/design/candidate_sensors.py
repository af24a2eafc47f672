"""Puts the sensors that are there, and then each model on each mount, in one table."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas
import numpy as np
import pandas

from ...basics.arrays import Ints, Objects
from ...model.equipment import Catalogue, Equipment, Mounts
from ...model.options import Options
from ...model.properties import NUMBERS
from ...model.sensors import Sensors
from ..layer import attribute_names, geometries_of, with_geometries
from ..sensors.property_columns import is_property_name
from ..tables.column_names import stem_of


@dataclass(frozen=True)
class GivenSensors:
    """The sensors that are there. Those of an earlier design have a `mount` among the `mounts`, and a `model`'s name.

    The others have -1 and None.
    """

    sensors: Sensors
    mounts: Mounts
    mount: Ints
    model: Objects

    @staticmethod
    def without_mounts(sensors: Sensors) -> GivenSensors:
        """Sensors that are no earlier design's."""
        return GivenSensors(sensors, Mounts.none(), np.full(len(sensors), -1), np.full(len(sensors), None, object))


def with_candidates(
    given: GivenSensors, catalogue: Catalogue, mounts: Mounts, options: Options
) -> tuple[Sensors, Equipment]:
    """A candidate has no azimuth or tilt yet. `mounts` has to begin with those of the `given` sensors."""
    present = given.sensors
    mount, model = np.indices((len(mounts), len(catalogue))).reshape(2, -1)
    values = {name: column[model] for name, column in catalogue.values.items() if name in present.values}
    # What a mount has of its own comes before the model's.
    for name, own in (("height", mounts.height), ("position_error", mounts.position_error)):
        values[name] = np.where(np.isnan(own[mount]), values[name], own[mount])
    lacks_height = np.isnan(values["height"])
    values["height"][lacks_height] = NUMBERS["height"].default
    dead_zone = catalogue.dead_zones(model, values["height"], options.target_height)
    values["min_range"] = np.minimum(dead_zone, values["range"])
    new = Sensors.at(mounts.position[mount], present.projection, **values)

    table = pandas.concat([_own_columns(present), new.table], ignore_index=True) if len(present) else new.table
    everyone = Sensors(
        projection=present.projection,
        table=table,
        source_index=pandas.RangeIndex(len(table)),
        ids=np.append(present.ids, catalogue.names[model] + " on " + mounts.ids[mount]),
        position=np.append(present.position, new.position),
        polygons=np.append(present.polygons, new.polygons),
        values={name: np.append(present.values[name], new.values[name]) for name in present.values},
        required=np.append(present.required, new.required),
        offline=np.append(present.offline, new.offline),
        defaulted={"height": np.append(present.defaulted.get("height", np.zeros(len(present), bool)), lacks_height)},
        reading=present.reading,
    )
    model = np.append(np.full(len(present), -1), model)
    return everyone, Equipment(catalogue, mounts, np.append(given.mount, mount), model, tuple(given.model))


def _own_columns(present: Sensors) -> geopandas.GeoDataFrame:
    """The user's columns, less the properties. A design gives those in metres, and two of each could not be read."""
    table = present.table
    named = {column for name, column in present.reading.columns.items() if name != "id"}
    ours = {"height", "pixels", "sensorid", "coversm", "solem", "slackdeg", "slackm", "new"}
    read = [
        name
        for name in attribute_names(table)
        if is_property_name(name, False) or name.strip() in named or stem_of(name) in ours
    ]
    shapes = present.projection.from_crs(geometries_of(table), table.crs)
    kept = table[attribute_names(table)].drop(columns=read).convert_dtypes().reset_index(drop=True)
    return with_geometries(pandas.DataFrame(kept), shapes, present.projection.user_crs)
