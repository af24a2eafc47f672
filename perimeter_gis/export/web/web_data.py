"""What the web map's script needs to know of a plan."""

from __future__ import annotations

import base64
import cmath
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from ...basics.arrays import Objects, as_points, as_xy
from ...basics.geometries import as_objects, drawable, only, segment_lines
from ...errors import InputError
from ...model.layers import LAYERS, PLAN_LAYERS
from ...model.record import Record
from ...model.words.captions import wind_name
from ...model.words.gap_wording import gap_meaning, gap_names
from ..advice_labels import advice_labels, longest_first
from ..colours import footprint_opacity, sensor_colours
from ..lonlat import LonLat
from ..pictures import backdrop
from ..plain_columns import behind_ours, for_reading, plain_table, rows_of
from ..styles import palette
from ..zone_wording import EXEMPT_MEANING, ZONE_MEANING, notable_first, zone_labels
from .basemaps import Basemap
from .handover_data import panels_data, walk_test_table

_FARTHEST_MERCATOR_LATITUDE = 84.0
_COLOURS = (
    *("selected", "spare", "perimeter", "footprint", "gap", "lost", "obstacle", "paper"),
    *("band", "zone", "zone_name", "exempt", "exempt_ground"),
)
_MOST_FINE_FOOTPRINTS = 500
_MOST_GAPS_WITH_ADVICE = 500


def web_data(record: Record, basemap: Basemap | None) -> dict[str, Any]:
    """Coordinates are degrees or, in plain metres and near a pole, metres of the working plane."""
    lonlat = LonLat(record)
    shapes = {name: record.on_plane(name) for name in PLAN_LAYERS}
    if len(areas := shapes["footprints"]) > _MOST_FINE_FOOTPRINTS:
        shapes["footprints"] = shapely.simplify(areas, shapely.length(areas) / 3000)
    in_degrees = lonlat.exists and _suits_mercator(lonlat.unbroken(record.asked))
    if basemap and not in_degrees:
        raise InputError("`tiles` cannot be drawn under a plan in local coordinates or near a pole. Leave it out.")
    placed: Callable[[Objects], list[Any]] = (
        (lambda on_plane: _geojson(lonlat.unbroken(on_plane), 8))
        if in_degrees
        else lambda on_plane: _geojson(on_plane, 3)
    )
    colours, north = sensor_colours(record.layers["arcs"]), 0.0 if in_degrees else _north_on_plane(record)
    data = {
        name: {"title": LAYERS[name].title, "shapes": placed(shapes[name]), **_attributes(record, name, lonlat)}
        for name in PLAN_LAYERS
    }
    for name in ("selected", "arcs"):
        data[name]["colours"] = [colours[sensor] for sensor in record.layers[name]["sensor_id"]]
    if record.bearings.any():
        at, reach = (
            as_points(shapely.get_coordinates(shapes["selected"])),
            record.layers["selected"]["range"].to_numpy(),
        )
        ahead = segment_lines(at, at + np.nan_to_num(reach) * record.bearings)
        data["selected"]["bearings"] = placed(only(ahead, record.bearings != 0))
    crossings = np.array([crossing.at for crossing in record.handover.crossings], complex)
    on_plane = record.projection.points_to_metres(crossings, record.projection.user_crs)
    data["walk_test"] = {"shapes": placed(shapely.points(as_xy(on_plane))), **walk_test_table(record)}
    data["band"] |= {
        "watched": record.layer("band")["watched"].tolist(),
        "opacity": palette.BAND_OPACITY,
        "unwatchedOpacity": palette.UNWATCHED_BAND_OPACITY,
    }
    data["zones"] |= _zones(record, shapes["zones"], placed)
    middles = shapely.line_interpolate_point(shapes["gaps"], 0.5, normalized=True)
    data["gaps"] |= {"title": gap_meaning(record), "names": gap_names(record), "middles": placed(middles)}
    shade = backdrop(record, lonlat.unbroken(record.asked) if in_degrees else record.asked, in_degrees)
    return {
        "inDegrees": in_degrees,
        "hillshade": shade and {"png": base64.b64encode(shade[0]).decode(), "box": shade[1]},
        "basemap": basemap
        and {"address": basemap.address, "credit": basemap.credit, "needsReferer": basemap.needs_referer},
        "north": north,
        "winds": [
            {"key": str(wind), "name": wind_name(wind), "towards": north + wind.from_deg + 180 if wind.speed else None}
            for wind in record.winds
        ],
        "palette": {name: getattr(palette, name.upper()) for name in _COLOURS},
        "footprintOpacity": footprint_opacity(record),
        "layers": data,
        "handover": panels_data(record),
        "advice": _advice(record, shapes, placed),
    }


def _zones(record: Record, lines: Objects, placed: Callable[[Objects], list[Any]]) -> dict[str, Any]:
    middles = shapely.line_interpolate_point(drawable(lines), 0.5, normalized=True)
    return {
        "title": ZONE_MEANING,
        "exemptTitle": EXEMPT_MEANING,
        "names": zone_labels(record),
        "exempts": (record.layer("zones")["redundancy"] == 0).tolist(),
        "middles": placed(middles),
        "notable": notable_first(record).tolist(),
    }


def _advice(record: Record, shapes: dict[str, Objects], placed: Callable[[Objects], list[Any]]) -> list[dict[str, Any]]:
    """A label for each obstacle and sensor that the text on the gaps names."""
    labels = advice_labels(record.layers, longest_first(record.layers["gaps"])[:_MOST_GAPS_WITH_ADVICE])
    points = as_objects(one.place(shapes[one.layer][one.rows], shapes["gaps"][one.gap]) for one in labels)
    return [
        {"layer": label.layer, "row": int(label.rows[0]), "text": label.text, "at": point}
        for label, point in zip(labels, placed(points) if labels else [], strict=True)
        if point is not None
    ]


def _suits_mercator(perimeter: Objects) -> bool:
    west, south, east, north = shapely.total_bounds(perimeter)
    return bool(max(north, -south) < _FARTHEST_MERCATOR_LATITUDE and east - west < 270)


def _north_on_plane(record: Record) -> float:
    """Degrees clockwise from the top of the map, at its centre."""
    west, south, east, north = shapely.total_bounds(record.asked)
    (axis,), _ = record.projection.local_axes(np.array([complex(west + east, south + north) / 2]), np.ones(1))
    return round(-math.degrees(cmath.phase(axis)), 6) + 0.0


def _attributes(record: Record, name: str, lonlat: LonLat) -> dict[str, Any]:
    table = plain_table(record.layer(name))
    if name in ("selected", "spare") and lonlat.exists:
        where = [f"{at.imag:.6f}, {at.real:.6f}" for at in lonlat.positions(name)]
        table = behind_ours({"sensor_id": table["sensor_id"], "lat, lon": where}, table.drop(columns="sensor_id"))
    for column in table.columns.intersection(
        ["covers_m", "sole_m", "length_m", "start_m", "end_m", "extra_m", "raise_m", "gaps_m", "exempt_m"]
    ):
        table[column] = table[column].round(3) if table[column].dtype.kind == "f" else table[column]
    return {"columns": list(table.columns), "rows": [list(map(for_reading, row.values())) for row in rows_of(table)]}


def _geojson(shapes: Objects, decimals: int) -> list[Any]:
    rounded = shapely.transform(drawable(shapes), lambda xy: xy.round(decimals))
    return [None if shape is None else shape.__geo_interface__ for shape in rounded]
