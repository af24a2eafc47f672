"""The places where a sensor may go: those that the user gave, or a line inside the perimeter."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from ...basics.arrays import Ints, Objects, Points, as_points, as_xy, expand_ranges
from ...basics.geometries import LINE, POLYGON, mended, only, parts_of, segment_lines, single_parts
from ...crs.projection import check_shared_ground
from ...errors import InputError
from ...model.equipment import Mounts
from ...model.ground import Obstacles
from ...model.options import Options
from ...model.properties import Reading
from ...model.site import Outline
from ..feature_names import feature_names, label_columns
from ..layer import Layer, attribute_names
from ..sensors.measures import Measure, MeasureReader
from ..sensors.property_columns import has_named_column
from ..sensors.unused_columns import reading_of, unread_columns
from ..sensors.withdrawn import in_use
from ..tables.faults import Faults

MOST_CANDIDATES = 50_000
"""Mounts times models times redundancy. Zooms and tilts come on top, and have a limit of their own."""

_CLEARANCE_M = 0.5
_STRAIGHT_M = 0.01
_TALLEST_USUAL_POLE_M = 15


def given_mounts(
    layer: Layer, outline: Outline, kinds: int, options: Options, warnings: list[str]
) -> tuple[Mounts, Reading]:
    """A mount for each point, and mounts along each line and within each polygon. Each takes `kinds` of sensor."""
    layer = in_use(layer, "mount", partial(feature_names, layer.frame, "M"), warnings)
    projection, names = outline.projection, feature_names(layer.frame, "M")
    warnings += check_shared_ground(layer.geometries, layer.crs, projection.user_crs, layer.label)
    faults = Faults(layer.label, "mount", lambda: names)
    names_a_column = has_named_column(layer, options, "position_error")
    own = {"position_error": options.value("position_error")} if names_a_column else {}
    reader = MeasureReader(layer, replace(options, properties=own), faults, warnings)
    cost = reader.cost()
    height = _heights(reader, layer, warnings)
    error = reader.length("position_error", np.ones(len(names), bool))
    for measure in (cost, height, error):
        reader.refuse(measure, measure.values < 0, "is negative", "Give zero or more, or leave the cell empty.")
    faults.raise_any()
    layer.used.update(zip(["id"], label_columns(layer.frame), strict=False))
    unread = unread_columns(layer, "mounts", options) | reader.passed_over
    reading = reading_of(layer, ["cost", "height", "position_error"], None, warnings, unread)
    reading = replace(reading, bare=tuple(name.removeprefix("pole_") for name in reader.bare))
    shapes, row = single_parts(layer.geometries)
    shapes = projection.to_metres(shapes, layer.crs)
    position, shape = _filled(shapes, _STRAIGHT_M, kinds, options.spacing)
    row = row[shape]
    number = np.arange(len(row)) - np.searchsorted(row, row) + 1
    ids = np.where(np.bincount(row)[row] > 1, names[row] + [f"-{one}" for one in number], names[row])
    price = np.where(cost.empty, options.mount_cost, cost.values)
    return Mounts(ids, position, price[row], height.values[row], error.values[row]), reading


def _heights(reader: MeasureReader, layer: Layer, warnings: list[str]) -> Measure:
    """How high a sensor goes on each mount: as given, or else at the top of its pole."""
    everyone = np.ones(len(layer.frame), bool)
    height = reader.length("height", everyone)
    if height.given is None:
        with reader.tolerating("pole_height"):
            height = reader.length("pole_height", everyone)
            reader.refuse(height, height.values < 0, "is negative")
            height = height.without(height.values < 0)
        if column := layer.used.pop("pole_height", None):
            layer.used["height"] = column
            warnings.append(f"{layer.label}: sensors go at the top of each pole, by column {column!r}.")
    are_poles = any("pole" in name.casefold() for name in attribute_names(layer.frame))
    if are_poles and height.is_bare and (usual := np.nanmedian(height.values)) > _TALLEST_USUAL_POLE_M:
        column = layer.used["height"]
        warnings.append(
            f"{layer.label}: column {column!r} was read in metres, which makes poles of about {usual:g} m. "
            f"Put the unit in its name: {column}_ft if it is in feet, or else {column}_m."
        )
    return height


def usual_mounts(outline: Outline, kinds: int, options: Options, warnings: list[str]) -> Mounts:
    """Mounts on a line `setback` inside each polygon, and on each open line."""
    polygons, lines = outline.metres.polygons, outline.metres.lines
    if options.holes == "ignore":
        polygons = shapely.polygons(shapely.get_exterior_ring(polygons))
    inner = shapely.buffer(polygons, -options.setback, join_style="mitre", mitre_limit=2)
    if (narrow := shapely.is_empty(inner)).any():
        warnings.append("A site is too narrow for the `setback`, so its mounts stand on its edge.")
    if len(lines) and options.setback:
        warnings.append("An open line has no inside, so its mounts stand on it. Give `mounts` to set them back.")
    rings = shapely.get_rings(shapely.get_parts(np.where(narrow, polygons, inner)))
    # A surveyed line wavers, and not every vertex of it is a corner.
    position, _ = _filled(np.append(rings, lines), min(options.spacing / 20, 0.5), kinds, options.spacing)
    ids = np.array([f"M{number + 1}" for number in range(len(position))], dtype=object)
    return Mounts.at(ids, position, options.mount_cost)


def clear_of(obstacles: Obstacles, mounts: Mounts, setback: float) -> Mounts:
    """The mounts that are not in an obstacle, nor nearer to one than they are to the fence, up to half a metre."""
    room = shapely.buffer(shapely.points(as_xy(mounts.position)), max(min(_CLEARANCE_M, 0.9 * setback), 1e-3))
    mount, obstacle = shapely.STRtree(obstacles.shapes).query(room, "intersects")
    if not setback:
        mount = mount[shapely.contains(obstacles.shapes[obstacle], room[mount])]
    if len(np.unique(mount)) == len(mounts):
        raise InputError("Every place for a mount is in an obstacle. Change the `setback`, or give `mounts`.")
    return mounts[np.delete(np.arange(len(mounts)), mount)]


def _filled(shapes: Objects, straight: float, kinds: int, spacing: float) -> tuple[Points, Ints]:
    """The distinct places of some shapes in order, and the shape of each."""
    rings, polygon = shapely.get_rings(shapes, return_index=True)
    others = np.flatnonzero(shapely.get_dimensions(shapes) < POLYGON)
    lines, owner = np.append(rings, shapes[others]), np.append(polygon, others)
    xy, line = shapely.get_coordinates(shapely.simplify(lines, straight), return_index=True)
    lengths, areas = shapely.length(lines), np.flatnonzero(shapely.get_dimensions(shapes) == POLYGON)
    _check_number(len(xy), lengths.sum(), shapely.area(shapes).sum(), kinds, spacing)
    chainage = np.nan_to_num(shapely.line_locate_point(only(lines, lengths > 0)[line], shapely.points(xy)))
    along, step = expand_ranges(np.ones(len(lines), int), np.maximum(np.ceil(lengths / spacing), 1).astype(int))
    between = shapely.get_coordinates(shapely.line_interpolate_point(lines[along], step * spacing))
    order = np.lexsort((np.append(chainage, step * spacing), np.append(line, along)))
    found = [(as_points(np.vstack([xy, between]))[order], owner[np.append(line, along)][order])]
    for area in areas:
        inside = _grid_within(shapes[area], spacing)
        found.append((inside, np.full(len(inside), area)))
    position, shape = (np.concatenate(column) for column in zip(*found, strict=True))
    kept = np.sort(np.unique(np.column_stack([shape, as_xy(position).round(3)]), axis=0, return_index=True)[1])
    kept = kept[np.argsort(shape[kept], kind="stable")]
    return position[kept], shape[kept]


def _grid_within(polygon: shapely.Polygon, spacing: float) -> Points:
    """Row by row, since the box around a thin slanted strip may hold far more points than the strip."""
    west, south, east, north = polygon.bounds
    levels = 1j * np.arange(south + spacing, north, spacing)
    rows = shapely.intersection(segment_lines(west + levels, east + levels), mended(np.array([polygon]))[0])
    left, level, right, _ = shapely.bounds(parts_of(rows, LINE)).reshape(-1, 4).T
    first = np.floor((left - west) / spacing).astype(int) + 1
    row, step = expand_ranges(first, np.maximum(np.ceil((right - west) / spacing).astype(int), first))
    return np.asarray(west + step * spacing + 1j * level[row])


def _check_number(corners: int, length: float, area: float, kinds: int, spacing: float) -> None:
    count, room = corners + length / spacing + area / spacing**2, MOST_CANDIDATES / kinds - corners
    if count * kinds <= MOST_CANDIDATES:
        return
    cure = "Give fewer `mounts` or models, or design the site in parts."
    if room > 0:
        enough = (length + math.sqrt(length**2 + 4 * area * room)) / (2 * room)
        step = 10.0 ** (math.floor(math.log10(enough)) - 1)
        cure = f"A `spacing` of {math.ceil(enough / step) * step:g} would do."
    raise InputError(
        f"A `spacing` of {spacing:g} m makes about {count:,.0f} mounts, which with the catalogue is more than the "
        f"limit of {MOST_CANDIDATES:,} candidates. {cure}"
    )
