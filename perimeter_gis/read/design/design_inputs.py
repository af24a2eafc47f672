"""Reads the inputs of a design as a site whose sensors are those already there, then each model on each mount."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...basics.wording import without_folders
from ...crs.projection import check_shared_ground, check_way_out
from ...model.equipment import Equipment
from ...model.options import DESIGN_TOPICS, Options, Source
from ...model.properties import Reading
from ...model.sensors import Sensors
from ...model.site import Outline, Site
from ...model.units import METRES
from ..ground.ground_reader import GroundReader
from ..layer import KEEP_CLEAR, MOUNTS, PERIMETER, PROTECT, SENSORS, Layer
from ..perimeter.outline import outline_of
from ..sensors.nearness import check_near
from ..sensors.placing import build_sensors
from ..sensors.property_columns import has_named_column
from ..site_reader import protected_by
from ..sources import read_layer
from ..tables.column_names import unit_within
from ..zones.keeping_clear import kept_clear
from ..zones.zone_table import ZoneTable
from .candidate_sensors import GivenSensors, with_candidates
from .catalogue import read_catalogue
from .installed import has_mounts
from .kept_design import read_kept, with_kept_mounts
from .mounts import clear_of, given_mounts, usual_mounts


def read_candidates(perimeter: Source, sensors: Source, options: Options) -> tuple[Site, Equipment]:
    """A candidate has its model's `fov`, and no azimuth or tilt yet."""
    warnings: list[str] = []
    drawn = read_layer(perimeter, PERIMETER, options, warnings)
    outline = outline_of(drawn, options, warnings)
    projection = outline.projection
    zones = ZoneTable.read(options)
    if zones:
        options = replace(options, zone_details=zones.zones.details)
    there = None if sensors is None else read_layer(sensors, SENSORS, options, warnings)
    places = None if options.mounts is None else read_layer(options.mounts, MOUNTS, options, warnings)
    # `position_error` may name a column that only the mounts have.
    names_the_mounts = places is not None and has_named_column(places, options, "position_error")
    without_it = options.without_property("position_error") if names_the_mounts else options

    catalogue, listed_in, reading = read_catalogue(without_it, there is not None, warnings)
    readings = {}
    given = GivenSensors.without_mounts(replace(Sensors.at(np.empty(0, complex), projection), reading=reading))
    if there is not None:
        theirs = options if has_named_column(there, options, "position_error") else without_it
        given = _given_sensors(there, drawn, outline, theirs, warnings)
        readings["catalogue"] = reading

    most_depth = int(zones.zones.most("redundancy", options.redundancy)) if zones else options.redundancy
    kinds = len(set(catalogue.names)) * most_depth
    if places is None:
        mounts = usual_mounts(outline, kinds, options, warnings)
    else:
        mounts, readings["mounts"] = given_mounts(places, outline, kinds, options, warnings)
        warnings += _bare_heights_beside_feet(places, readings["mounts"], reading, options)
    barred = None if options.keep_clear is None else read_layer(options.keep_clear, KEEP_CLEAR, options, warnings)
    if barred:
        mounts = kept_clear(mounts, barred, projection, options, warnings)
    at_the_mounts = Sensors.at(mounts.position, projection, range=catalogue.values["range"].max())
    warnings += check_near(outline, replace(at_the_mounts, ids=mounts.ids), places.label if places else "The mounts")

    reader = GroundReader(options, warnings)
    everyone, equipment = with_candidates(given, catalogue, with_kept_mounts(given.mounts, mounts), options)
    ground = reader.placed(everyone, outline.metres.parts, warnings, readings.get("mounts"))
    if ground and places is None:
        mounts = clear_of(ground.obstacles, mounts, options.setback)
        everyone, equipment = with_candidates(given, catalogue, with_kept_mounts(given.mounts, mounts), options)

    warnings += _errors_left_out(everyone, equipment)
    warnings += check_way_out(outline.as_drawn.parts, projection.user_crs) + options.idle(DESIGN_TOPICS)
    assets = None if options.protect is None else read_layer(options.protect, PROTECT, options, warnings)
    protected = protected_by(assets, projection, warnings)
    paths = [drawn.path, listed_in, *(layer.path for layer in (there, places, barred, assets) if layer), *reader.paths]
    files = tuple(dict.fromkeys(filter(None, paths)))
    site = Site(
        outline, everyone, protected, without_folders(warnings, files), files, ground, readings | reader.readings
    )
    return zones.added_to(site) if zones else site, equipment


def _given_sensors(layer: Layer, drawn: Layer, outline: Outline, options: Options, warnings: list[str]) -> GivenSensors:
    warnings += check_shared_ground(layer.geometries, layer.crs, drawn.crs, layer.label)
    if has_mounts(layer):
        given = read_kept(layer, drawn, outline.projection, options, warnings)
    else:
        given = GivenSensors.without_mounts(build_sensors(layer, drawn, outline.projection, options, warnings))
    warnings += check_near(outline, given.sensors, layer.label)
    return given


def _bare_heights_beside_feet(places: Layer, mounts: Reading, catalogue: Reading, options: Options) -> list[str]:
    """Whoever has models in feet may have poles in feet."""
    unit = options.range_unit or unit_within(catalogue.columns.get("range", ""), METRES)
    if "height" not in mounts.bare or METRES.get(unit) != METRES["ft"]:
        return []
    column = mounts.columns["height"]
    return [
        f"{places.label}: column {column!r} has no unit, and was read in metres, though ranges are in feet. "
        f"Put the unit in its name: {column}_ft or {column}_m."
    ]


def _errors_left_out(everyone: Sensors, equipment: Equipment) -> list[str]:
    """Whoever allows for errors in the sensors that are there will expect the same of the new ones."""
    is_new = equipment.model >= 0
    return [
        f"The sensors that are there have `{name}`, and the new ones have none. Give one value for all, or a "
        "column of that name in the catalogue."
        for name in ("aim_error", "position_error")
        if everyone.values[name][~is_new].any() and not everyone.values[name][is_new].any()
    ]
