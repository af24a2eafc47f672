"""What a check takes over from a plan: its perimeter, its sensors, its options and its ground."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely

from ..basics.arrays import Objects
from ..basics.geometries import LINE, parts_of, polygons_of, segments_of
from ..basics.wording import listed
from ..errors import InputError
from ..model.options import INPUT_OPTIONS, OPTIONS, Source
from ..read.feature_names import labels_in
from ..read.ground.raster_files import raster_of
from ..read.layer import geometries_of
from ..read.sources import is_path
from ..read.where import columns_in
from .held_plan import HeldPlan
from .held_zones import zones_of
from .offered import CHECK_OPTIONS

PICKING_OBSTACLES = ("obstacles_layer", "obstacles_where", "obstacle_height")
PICKING_ZONES = ("zones_layer", "zones_where")

_ALREADY_APPLIED = (
    *("layer", "where", "snap", "normalise", "min_hole_area", "protect", "engine"),
    *PICKING_OBSTACLES,
    *PICKING_ZONES,
)
_BY_THE_TABLE = ("sensors_layer", "sensors_where", "range_unit")
_IN_MEMORY = "a layer in memory"
_SEAM_SHARE = 1e-5
"""How far, as a share of the perimeter, the two drawings of a new side may lie apart."""


def inherited_options(held: HeldPlan, sensors: Source, given: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    """The plan's options that bear on a check, under those `given`. The sensors' properties depend on their table."""
    wanted = [name for name in CHECK_OPTIONS if OPTIONS[name].kind != "property"]
    wanted = [name for name in wanted if name in held.options and name not in (*_ALREADY_APPLIED, *_BY_THE_TABLE)]
    options = {name: held.options[name] for name in wanted if name not in INPUT_OPTIONS}
    if options.get("holes") == "detect":
        del options["holes"]  # Those that it found are in its perimeter.
    if held.snapshot and list(map(str, held.snapshot.winds)) == options.get("wind"):
        options["wind"] = held.snapshot.winds
    if held.crs is None:
        options["assume_crs"] = "local"
    if "mounts" in held.layers:
        options["catalogue"] = held.options["catalogue"]
    options |= _picking_sensors(held, sensors)
    if "obstacles" in given and _names_of(given["obstacles"]) == file_names(held, "obstacles"):
        options |= picking_obstacles(held)
    if "zones" in given and _names_of(given["zones"]) == file_names(held, "zones"):
        options |= {name: held.options[name] for name in PICKING_ZONES if name in held.options}
    held_by_the_plan = {"obstacles": _obstacles, "zones": zones_of}
    for name in (name for name in wanted if name in INPUT_OPTIONS and name not in given):
        options[name] = held_by_the_plan[name](held) if name in held_by_the_plan else _other_input(held, name, notes)
    return options | dict(given)


def picking_obstacles(held: HeldPlan) -> dict[str, Any]:
    """The options that picked the plan's obstacles from their files."""
    return {name: held.options[name] for name in PICKING_OBSTACLES if name in held.options}


def file_names(held: HeldPlan, option: str) -> list[str]:
    """The names of the files behind an option, if they are known."""
    if held.snapshot:
        return held.snapshot.files.get(option, [])
    names = str(held.options.get(option, _IN_MEMORY)).split(", ")
    return [] if _IN_MEMORY in names else names


def found_beside(held: HeldPlan, option: str, why: str, notes: list[str]) -> Source:
    """The files that a plan names for an option. `why` says that it needs them."""
    names = file_names(held, option)
    folders = [path.parent for path in held.paths[:1]]
    folders += [path.absolute().parent.parent for path in held.paths[:1] if path.name == "summary.json"]
    are_plain = all(Path(name).name == name and name.strip(".") for name in names)
    for folder in folders if names and are_plain else ():
        paths = [folder / name for name in names]
        if all(map(os.path.exists, paths)):
            notes.append(f"The plan's `{option}` was found beside it: {listed(names)}.")
            return paths if len(paths) > 1 else paths[0]
    cause = f"{listed(names)} is not beside it" if names else "it does not name a file"
    raise InputError(f"{held.label} {why}, and {cause}. Give `{option}`.")


def asked_perimeter(held: HeldPlan, given: Mapping[str, Any], notes: list[str]) -> geopandas.GeoSeries:
    """The perimeter as it was asked for, with its holes as the plan settled them. An edited one counts as drawn."""
    shapes = geometries_of(held.layers["perimeter"])
    is_as_saved = "perimeter" not in held.edits
    has_its_holes = held.options.get("holes") != "ignore"
    if is_as_saved and held.snapshot and held.snapshot.asked is not None:
        shapes = held.snapshot.asked
        has_its_holes |= bool((held.layers["lost"].get("reason", pandas.Series()) == "shrunk").all())
    elif is_as_saved and held.summary["status"] == "shrunk":
        shapes = _before_shrinking(held)
    if not has_its_holes and str(given.get("holes", "ignore")).strip().lower() != "ignore":
        raise InputError(f"{held.label} does not hold the holes that it ignored. Check its sensors on the perimeter.")
    if held.summary["status"] == "shrunk":
        notes.append(
            "The plan was shrunk. This check is of "
            + ("the whole perimeter that was asked for." if is_as_saved else "its smaller perimeter, as edited.")
        )
    return geopandas.GeoSeries(shapes, crs=held.crs)


def own_sensors(held: HeldPlan) -> geopandas.GeoDataFrame | None:
    """The sensors that the plan has on, if any. A mount's cost may have been changed in its own layer."""
    selected, costs = held.layers["selected"], held.reading.mount_costs
    if selected.empty:
        return None
    if "sensor_id" in selected:
        # Shapefiles keep points and polygons apart.
        place = {name: row for row, name in enumerate(held.summary["selected"])}
        places = [place.get(name, len(place)) for name in labels_in(selected["sensor_id"])]
        selected = selected.iloc[np.argsort(places, kind="stable")]
    if held.snapshot and costs and {"mount_id", "mount_cost"} <= set(selected.columns):
        before = held.snapshot.layers["mounts"]
        changed = [
            name for name, cost in zip(before["mount_id"], before["cost"], strict=True) if costs.get(name) != cost
        ]
        is_outdated = np.isin(labels_in(selected["mount_id"]), [name for name in changed if name in costs])
        selected = selected.assign(mount_cost=selected["mount_cost"].mask(is_outdated))
    return selected


def _picking_sensors(held: HeldPlan, sensors: Source) -> dict[str, Any]:
    """The plan's own survey has rows that the plan left out. Another table may not even have the columns."""
    picking = {name: held.options[name] for name in ("sensors_layer", "sensors_where") if name in held.options}
    if is_path(sensors) and Path(sensors).name in held.about.inputs:
        return picking
    is_a_survey = isinstance(sensors, pandas.DataFrame) and "sensor_id" not in sensors
    if is_a_survey and "sensors_where" in picking and columns_in(str(picking["sensors_where"]), sensors):
        return {"sensors_where": picking["sensors_where"]}
    return {}


def _names_of(source: Source) -> list[str | None]:
    several = source if isinstance(source, list | tuple) else [source]
    return [Path(one).name if is_path(one) else None for one in several]


def _other_input(held: HeldPlan, name: str, notes: list[str]) -> Source:
    if heights := getattr(held.ground, name, None):
        return heights.raster
    found = found_beside(held, name, f"needs its {name}, which it does not hold", notes)
    return raster_of(found, name, held.rasters) if OPTIONS[name].kind == "raster" else found


def _obstacles(held: HeldPlan) -> geopandas.GeoDataFrame:
    """A row for each obstacle, as the reader of obstacles takes it."""
    if held.ground and held.original and "obstacles" not in held.edits:
        known = held.ground.obstacles
        labels, heights = known.labels, np.where(np.isinf(known.height), np.nan, known.height)
        shapes = held.original.projection.to_user(known.shapes)
    else:
        layer = held.layers["obstacles"]
        columns = pandas.DataFrame(layer).reindex(columns=["label", "height_m"])
        labels, heights = np.array(labels_in(columns["label"]), object), columns["height_m"].to_numpy()
        shapes = geometries_of(layer)
    # The parts of one feature share its label, and have to be one row again to keep it.
    feature, _ = pandas.factorize(
        np.array([f"{height} {label}" for label, height in zip(labels, heights, strict=True)])
    )
    first = np.unique(feature, return_index=True)[1]
    if len(first) < len(shapes):
        order = np.argsort(feature, kind="stable")
        shapes = shapely.geometrycollections(shapes[order], indices=feature[order])
    frame = geopandas.GeoDataFrame({"name": labels[first], "height_m": heights[first]}, geometry=shapes, crs=held.crs)
    frame.attrs["of_a_plan"] = True
    return frame


def _before_shrinking(held: HeldPlan) -> Objects:
    """An earlier release kept only what is guarded and what was given up, which have to be joined again."""
    projection, lost, asked_m = held.projection, held.layers["lost"], held.summary["perimeter_m"]
    pieces = geometries_of(lost)[(lost["reason"] == "shrunk").to_numpy()] if len(lost) else np.empty(0, object)
    parts = projection.to_metres(np.append(geometries_of(held.layers["perimeter"]), pieces), held.crs)
    seam = max(_SEAM_SHARE * asked_m, 0.01)
    joined = shapely.union_all(shapely.buffer(polygons_of(parts), seam, join_style="mitre"))
    polygons = polygons_of(shapely.buffer(joined, -seam, join_style="mitre"))
    lines = parts_of(parts, LINE)
    start, end, _ = segments_of(np.append(shapely.get_rings(polygons), lines))
    if abs(projection.lengths(start, end).sum() - asked_m) > 1e-3 * asked_m:
        raise InputError(
            f"{held.label} was shrunk, and does not hold the perimeter that was asked for. "
            "Check its sensors on that perimeter."
        )
    return projection.to_user(np.append(polygons, lines))
