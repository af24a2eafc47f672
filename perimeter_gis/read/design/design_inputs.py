"""Reads the inputs of a design as a site whose sensors are those already there, then each model on each mount."""

from __future__ import annotations

from dataclasses import replace

import geopandas
import numpy as np
import pandas

from ...basics.wording import without_folders
from ...crs.projection import check_shared_ground, check_way_out
from ...model.equipment import Catalogue, Equipment, Mounts
from ...model.options import DESIGN_TOPICS, Options, Source
from ...model.properties import NUMBERS
from ...model.sensors import Sensors
from ...model.site import Site
from ..ground.ground_reader import GroundReader
from ..layer import MOUNTS, PERIMETER, PROTECT, SENSORS, attribute_names, geometries_of, with_geometries
from ..perimeter.outline import outline_of
from ..sensors.nearness import check_near
from ..sensors.placing import build_sensors
from ..sensors.property_columns import is_property_name
from ..site_reader import protected_by
from ..sources import read_layer
from ..tables.column_names import stem_of
from .catalogue import read_catalogue
from .mounts import clear_of, given_mounts, usual_mounts


def read_candidates(perimeter: Source, sensors: Source, options: Options) -> tuple[Site, Equipment]:
    """A candidate has its model's `fov`, and no azimuth or tilt yet."""
    warnings: list[str] = []
    drawn = read_layer(perimeter, PERIMETER, options, warnings)
    outline = outline_of(drawn, options, warnings)
    catalogue, listed_in, reading = read_catalogue(options, sensors is not None, warnings)
    paths, projection = [drawn.path, listed_in], outline.projection
    present, readings = replace(Sensors.at(np.empty(0, complex), projection), reading=reading), {}
    if sensors is not None:
        layer = read_layer(sensors, SENSORS, options, warnings)
        warnings += check_shared_ground(layer.geometries, layer.crs, drawn.crs, layer.label)
        present = build_sensors(layer, drawn, projection, options, warnings)
        warnings += check_near(outline, present, layer.label)
        readings["catalogue"] = reading
        paths.append(layer.path)
    kinds, label = len(catalogue) * options.redundancy, "The mounts"
    if options.mounts is None:
        mounts = usual_mounts(outline, kinds, options, warnings)
    else:
        layer = read_layer(options.mounts, MOUNTS, options, warnings)
        (mounts, readings["mounts"]), label = given_mounts(layer, outline, kinds, options, warnings), layer.label
        paths.append(layer.path)
    places = Sensors.at(mounts.position, projection, range=catalogue.values["range"].max())
    warnings += check_near(outline, replace(places, ids=mounts.ids), label)
    reader = GroundReader(options, warnings)
    everyone, equipment = _candidates(present, catalogue, mounts, options)
    ground = reader.placed(everyone, outline.metres.parts, warnings)
    if ground and options.mounts is None:
        mounts = clear_of(ground.obstacles, mounts, options.setback)
        everyone, equipment = _candidates(present, catalogue, mounts, options)
    warnings += check_way_out(outline.as_drawn.parts, projection.user_crs) + options.idle(DESIGN_TOPICS)
    assets = None if options.protect is None else read_layer(options.protect, PROTECT, options, warnings)
    protected = protected_by(assets, projection, warnings)
    files = tuple(dict.fromkeys(filter(None, [*paths, assets.path if assets else None, *reader.paths])))
    return Site(
        outline, everyone, protected, without_folders(warnings, files), files, ground, readings | reader.readings
    ), equipment


def _candidates(present: Sensors, catalogue: Catalogue, mounts: Mounts, options: Options) -> tuple[Sensors, Equipment]:
    mount, model = np.indices((len(mounts), len(catalogue))).reshape(2, -1)
    values = {name: column[model] for name, column in catalogue.values.items() if name in present.values}
    height = np.where(np.isnan(mounts.height[mount]), values["height"], mounts.height[mount])
    values["height"] = np.nan_to_num(height, nan=NUMBERS["height"].default)
    dead_zone = catalogue.dead_zones(model, values["height"], options.target_height)
    values["min_range"] = np.minimum(dead_zone, values["range"])
    new = Sensors.at(mounts.position[mount], present.projection, **values)
    names = catalogue.names[model] + " on " + mounts.ids[mount]
    table = _own_columns(present)
    table = pandas.concat([table, new.table], ignore_index=True) if len(present) else new.table
    joined = Sensors(
        present.projection,
        table,
        pandas.RangeIndex(len(table)),
        np.append(present.ids, names),
        np.append(present.position, new.position),
        np.append(present.polygons, new.polygons),
        {name: np.append(present.values[name], new.values[name]) for name in present.values},
        np.append(present.required, new.required),
        np.append(present.offline, new.offline),
        {"height": np.append(present.defaulted.get("height", present.required), np.isnan(height))},
        present.reading,
    )
    nowhere = np.full(len(present), -1)
    return joined, Equipment(catalogue, mounts, np.append(nowhere, mount), np.append(nowhere, model))


def _own_columns(present: Sensors) -> geopandas.GeoDataFrame:
    """The user's columns, less the properties. A design gives those in metres, and two of each could not be read."""
    table, named = present.table, {column for name, column in present.reading.columns.items() if name != "id"}
    ours = {"height", "pixels", "sensorid", "coversm", "solem", "new"}
    read = [
        name
        for name in attribute_names(table)
        if is_property_name(name, False) or name.strip() in named or stem_of(name) in ours
    ]
    shapes = present.projection.from_crs(geometries_of(table), table.crs)
    kept = table[attribute_names(table)].drop(columns=read).convert_dtypes().reset_index(drop=True)
    return with_geometries(pandas.DataFrame(kept), shapes, present.projection.user_crs)
