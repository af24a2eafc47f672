"""Makes each row of a layer one sensor, with one point or one footprint and an id of its own."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...basics.arrays import Bools, Ints, Objects
from ...basics.geometries import LINE, POINT, POLYGON, as_objects, only, parts_of, single_parts, valid_area
from ...basics.wording import counted, mid_sentence
from ...crs.local_grids import installed_grids_only
from ...errors import InputError
from ...model.options import Options
from ..feature_names import label_columns, labels_in, row_numbers, why_not_ids
from ..layer import Layer, attribute_names, with_geometries
from ..tables.column_names import stem_of
from .aiming import directions_in_each
from .property_columns import find_property


def one_sensor_a_row(
    layer: Layer, outline: Layer | None, options: Options, warnings: list[str]
) -> tuple[Layer, Objects]:
    """The layer with only points and valid polygons, and their ids. `outline` is the perimeter's layer."""
    is_plain = not shapely.get_type_id(layer.geometries).any()
    if not is_plain:
        layer = _without_other_things(layer, outline, options, warnings)
    layer, ids = _with_ids(layer, options, warnings)
    if not is_plain:
        layer, ids = _split_multipoints(_with_valid_footprints(layer, warnings), ids, warnings)
    return _split_directions(layer, ids, options, warnings)


def _without_other_things(layer: Layer, outline: Layer | None, options: Options, warnings: list[str]) -> Layer:
    """A file often holds the fence beside the sensors. Taken for a footprint, it would watch itself."""
    parts, owner = single_parts(layer.geometries)
    dimensions = shapely.get_dimensions(parts)
    points, polygons = (np.isin(np.arange(len(layer.frame)), owner[dimensions == one]) for one in (POINT, POLYGON))
    if not np.any(points | polygons):
        raise InputError(
            f"{layer.label} has only lines, and a sensor is a point or a polygon. Check the file and its layer."
        )
    if (
        outline
        and not points.any()
        and not shapely.get_dimensions(outline.geometries).any()
        and "cost" not in map(stem_of, attribute_names(layer.frame))
    ):
        raise InputError(
            f"{layer.label} has only polygons with no cost, and {mid_sentence(outline.label)} only points."
        )
    # A site may carry a point for its label.
    fence = _is_perimeter(layer, outline) & (shapely.get_dimensions(layer.geometries) >= LINE)
    points &= ~fence
    if layer.drawing and "name" in layer.frame:
        points &= ~(is_label := layer.frame["name"].isin(layer.frame["name"][fence].dropna()).to_numpy())
        fence |= is_label
    same_layer = outline is not None and layer.path is not None and layer.label == outline.label
    if not points.any():
        if fence.all() and (same_layer or layer.frame.equals(outline.frame if outline else None)):
            raise InputError(f"{layer.label} is the perimeter itself, and has no sensors.")
        fence &= same_layer
    elif same_layer and options.sensors_where is None:
        fence = ~points
    lines = ~(points | polygons | fence)
    if lines.any() and not layer.drawing:
        raise InputError(
            f"{layer.label} has {counted(lines.sum(), 'line')}: {layer.named(lines)}. A sensor is a point or a "
            "polygon. Remove the lines, or pick the sensors with `sensors_where`."
        )
    return _less(layer, fence | lines, "lines and outlines are not sensors, and were left out", warnings)


def _is_perimeter(layer: Layer, outline: Layer | None) -> Bools:
    """Which features are also among the perimeter's, to within the rounding of a file."""
    found = np.zeros(len(layer.frame), bool)
    if outline is None:
        return found
    theirs = outline.frame.geometry
    if layer.crs is not None and outline.crs is not None and layer.crs != outline.crs:
        with installed_grids_only():
            theirs = theirs.to_crs(layer.crs)
    theirs, ours = np.asarray(theirs.array), layer.geometries
    mine, other = shapely.STRtree(theirs).query(only(ours, shapely.get_dimensions(ours) >= LINE))
    length = shapely.length(theirs)[other]
    alike = np.abs(shapely.bounds(ours)[mine] - shapely.bounds(theirs)[other]).max(axis=1) <= 1e-4 * length
    mine, length = mine[alike], length[alike]
    found[mine[np.abs(shapely.length(ours[mine]) - length) <= 1e-3 * length]] = True
    return found


def _less(layer: Layer, rows: Bools, why: str, warnings: list[str]) -> Layer:
    if not rows.any():
        return layer
    warnings.append(f"{layer.label}: {why}: {layer.named(rows)}.")
    return replace(layer, frame=layer.frame[~rows])


def _with_ids(layer: Layer, options: Options, warnings: list[str]) -> tuple[Layer, Objects]:
    given = (
        None if options.value("id") is None else find_property(layer, "id", str(options.value("id")), lambda _: False)
    )
    refusals: list[str] = []
    for name in [given.column] if given else label_columns(layer.frame):
        labels = labels_in(layer.frame[name])
        why = why_not_ids(labels)
        if why and all(labels):
            # Counted twice, a sensor that is listed twice would pass for its own backup.
            layer = _less(layer, _repeated_rows(layer), "duplicate rows were read once", warnings)
            labels = labels_in(layer.frame[name])
            why = why_not_ids(labels)
        if why is None:
            warnings += [f"{layer.label}: {refusal}, so column {name!r} gives the ids." for refusal in refusals]
            layer.used["id"] = str(name)
            return layer, np.array(labels, dtype=object)
        if given:
            raise InputError(
                f"{layer.label}: column {name!r} {why}. Give each sensor an id of its own, or leave `id` out."
            )
        refusals += [f"column {name!r} {why}"] if any(labels) else []
    warnings += [f"{layer.label}: {refusal}, so sensors are named by their row number." for refusal in refusals]
    return layer, np.array(row_numbers(layer.frame), dtype=object)


def _repeated_rows(layer: Layer) -> Bools:
    cells = layer.frame[attribute_names(layer.frame)].astype(str)
    cells.insert(0, None, shapely.to_wkb(layer.geometries))
    return np.asarray(cells.duplicated())


def _with_valid_footprints(layer: Layer, warnings: list[str]) -> Layer:
    geometries = layer.geometries.copy()
    collected = shapely.get_type_id(geometries) == shapely.GeometryType.GEOMETRYCOLLECTION
    for row in np.flatnonzero(collected):
        polygons, points = (parts_of(geometries[row], dimension) for dimension in (POLYGON, POINT))
        geometries[row] = valid_area(geometries[row]) if len(polygons) else shapely.multipoints(points)
    if collected.any():
        warnings.append(
            f"{layer.label}: of a collection the polygons were taken, or else the points: {layer.named(collected)}."
        )
    invalid = ~shapely.is_valid(geometries)
    if invalid.any():
        geometries[invalid] = as_objects(map(valid_area, geometries[invalid]))
        warnings.append(f"{layer.label}: footprints that cross themselves were repaired: {layer.named(invalid)}.")
    flat = shapely.is_empty(geometries)
    if flat.any():
        raise InputError(f"{layer.label}: the footprint of {layer.named(flat)} has no area. Redraw or remove it.")
    return replace(layer, frame=with_geometries(layer.frame, geometries, layer.crs))


def _split_multipoints(layer: Layer, ids: Objects, warnings: list[str]) -> tuple[Layer, Objects]:
    geometries = layer.geometries
    is_point = shapely.get_dimensions(geometries) == POINT
    points, owner = single_parts(only(geometries, is_point))
    sizes = np.where(is_point, np.bincount(owner, minlength=len(ids)), 1)
    if np.any(sizes > 1):
        warnings.append(
            f"{layer.label}: each point of a MultiPoint is a sensor of its own, at the feature's full cost, "
            f"with #1, #2 and so on after its id: {layer.named(sizes > 1)}."
        )
    split = np.repeat(geometries, sizes)
    split[np.repeat(is_point, sizes)] = points
    return _repeated(layer, ids, sizes, split, {})


def _split_directions(layer: Layer, ids: Objects, options: Options, warnings: list[str]) -> tuple[Layer, Objects]:
    column, cells = directions_in_each(layer, options) or ("", [])
    sizes = np.array(list(map(len, cells)))
    if not np.any(sizes > 1):
        return layer, ids
    warnings.append(
        f"{layer.label}: each of several directions is a sensor of its own, at the feature's full cost, "
        f"with #1, #2 and so on after its id: {layer.named(sizes > 1)}."
    )
    return _repeated(
        layer, ids, sizes, np.repeat(layer.geometries, sizes), {column: [one for row in cells for one in row]}
    )


def _repeated(
    layer: Layer, ids: Objects, sizes: Ints, shapes: Objects, columns: dict[str, Any]
) -> tuple[Layer, Objects]:
    """Each row as often as its size says, with new geometries and some new columns."""
    rows = np.repeat(np.arange(len(ids)), sizes)
    ids = ids[rows]
    taken = set(ids)
    for row in np.flatnonzero(sizes[rows] > 1):
        number = row - np.searchsorted(rows, rows[row]) + 1
        mark = next("#" * count for count in range(1, 100) if f"{ids[row]}{'#' * count}{number}" not in taken)
        ids[row] = f"{ids[row]}{mark}{number}"
    frame = layer.frame.iloc[rows]
    renumbered = with_geometries(frame.reset_index(drop=True).assign(**columns), shapes, layer.crs)
    return replace(layer, frame=renumbered.set_axis(frame.index)), ids
