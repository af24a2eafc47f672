"""Gives a table its geometry, from two coordinates or from one column."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from ...basics.arrays import Objects, Points, as_points, as_xy
from ...basics.geometries import POINT
from ...basics.wording import listed, quoted
from ...crs.systems import is_lon_lat, wgs84
from ...errors import InputError
from ...model.options import Options
from ...model.units import METRES
from ..declared_crs import assumed_crs
from ..feature_names import feature_names
from ..layer import Role, with_geometries
from .angles import parse_degrees
from .cells import Parsed, as_cells, has_decimal_commas, parse_numbers
from .column_names import columns_meaning, describe_columns, key_of, stem_of, unit_within, words_of
from .faults import Faults
from .grid_places import by_zone_column, place_column, places_in
from .wkt import WKT_NAMES, from_wkt, read_wkt, wkt_column

_NAMES = {
    "longitude": ("lon", "long", "lng", "longitude"),
    "latitude": ("lat", "latitude"),
    "x": ("x", "easting", "east", "pointx", "xcoord", "coordx", "xcoordinate", "utmx", "utme", "utmeasting"),
    "y": ("y", "northing", "north", "pointy", "ycoord", "coordy", "ycoordinate", "utmy", "utmn", "utmnorthing"),
}
_SUFFIXES = {**METRES, **dict.fromkeys(("°", "deg", "degrees", "dd", "dms", "wgs84", "decimal"), 1.0)}
_ERRORS = {
    "rms",
    "sd",
    "std",
    "stdev",
    "stddev",
    "sigma",
    "error",
    "err",
    "accuracy",
    "acc",
    "precision",
    "residual",
    "offset",
    "delta",
}
_PLACE_NAMES = ("mgrs", "utm", "location", "position", "coordinates", "latlon", "latlong", "latlng", "e", "n")
_FORMS = "columns lat and lon, x and y, or easting and northing; or one of WKT, MGRS or (lat, lon)"


@dataclass(frozen=True)
class _Pair:
    east: str
    north: str
    is_lon_lat: bool


def is_coordinate_name(name: str) -> bool:
    """Whether a header would be found as a coordinate."""
    return key_of(name) in WKT_NAMES + _PLACE_NAMES or any(
        columns_meaning([name], names, _SUFFIXES) for names in _NAMES.values()
    )


def dimensions_in_table(frame: Any) -> set[int]:
    """The dimensions of the geometries that a table would give."""
    column = wkt_column(frame)
    if column is not None:
        return set(shapely.get_dimensions(read_wkt(as_cells(frame[column]))[0]).tolist()) - {-1}
    names = list(frame.columns)
    is_placed = any(_axis_columns(names, axis) for axis in ("latitude", "y")) or place_column(frame)
    return {POINT} if len(frame) and is_placed else set()


def located(frame: Any, label: str, role: Role, options: Options, notes: list[str]) -> tuple[Any, list[str]]:
    """A table as a GeoDataFrame, and the columns that placed its rows."""
    faults = Faults(label, "sensor" if role.name == "sensors" else "feature", lambda: feature_names(frame, "in row "))
    column, pair = wkt_column(frame), _coordinate_pair(frame, label, options, notes)
    if column is not None:
        geometries, crs = from_wkt(frame, column, label, options, faults, notes)
        names_no_crs = crs is None and options.assume_crs is None
        if not (names_no_crs and pair and pair.is_lon_lat and shapely.get_dimensions(geometries).max() <= POINT):
            return with_geometries(frame.drop(columns=column), geometries, crs), []
    if pair is not None:
        at, used = _points(frame, pair, label, options, faults), [pair.east, pair.north]
        crs = _crs_of_pair(pair, options, notes)
        on_a_grid = not pair.is_lon_lat and (options.assume_crs is None or assumed_crs(options))
        if on_a_grid and (zoned := by_zone_column(frame, at, assumed_crs(options), faults, notes)):
            at, crs, used = zoned[0], zoned[1], used + zoned[2]
    elif (column := place_column(frame)) is not None:
        (at, crs), used = places_in(frame, column, faults, notes), [column]
    elif len(re.findall(r"\d+[.,]\d+|\d{5,}", first := " ".join(frame.columns))) > 1:
        raise InputError(
            f"{label} has no header: its first line is {quoted(first)}. The order of its columns is not guessed. Add a "
            "header that names them; for a PNEZD file, id,northing,easting,elevation,description."
        )
    else:
        raise InputError(
            f"{label} has no coordinates. {describe_columns(list(frame.columns), 'lat')} Give it {_FORMS}."
        )
    points: Objects = shapely.points(as_xy(np.nan_to_num(at)))
    points[np.isnan(at)] = None
    return with_geometries(frame, points, crs), used


def _crs_of_pair(pair: _Pair, options: Options, notes: list[str]) -> CRS | None:
    if not pair.is_lon_lat or is_lon_lat(assumed_crs(options)):
        return None
    notes.append(f"the columns {pair.north!r} and {pair.east!r} were taken as degrees on WGS 84")
    return wgs84()


def _axis_columns(names: list[str], axis: str) -> list[str]:
    found = list(columns_meaning(names, _NAMES[axis], _SUFFIXES))
    words = set(_NAMES[axis][:2] if axis in "xy" else _NAMES[axis])
    found = [name for name in found if not _ERRORS & set(words_of(name))]
    found = found or [name for name in names if words & set(words_of(name)) and not _ERRORS & set(words_of(name))]
    # Surveyors head their columns P, N, E, Z, D.
    initials = {key_of(name): name for name in names} if not found and axis in "xy" else {}
    return [initials["en"[axis == "y"]]] if {"e", "n"} <= initials.keys() else found


def _coordinate_pair(frame: Any, label: str, options: Options, notes: list[str]) -> _Pair | None:
    """Degrees need no CRS, so they come first, unless `assume_crs` names one for x and y, or they have more gaps."""
    kinds = [("longitude", "latitude"), ("x", "y")]
    if options.assume_crs is not None and not is_lon_lat(assumed_crs(options)):
        kinds.reverse()
    found = [(axes, [_axis_columns(list(frame.columns), axis) for axis in axes]) for axes in kinds]
    found = [(axes, columns) for axes, columns in found if all(columns) and columns[0] != columns[1]]
    if not found:
        return None
    axes, (east, north) = max(found, key=lambda one: min(frame[columns[0]].count() for columns in one[1]))
    for axis, columns in zip(axes, (east, north), strict=True):
        if len(columns) > 1:
            raise InputError(
                f"{label}: the columns {listed([quoted(name.strip()) for name in columns])} could each be the "
                f"{axis}. Keep one of them, or rename the others."
            )
    if len(found) > 1 or not is_coordinate_name(east[0]):
        notes.append(f"the columns {east[0]!r} and {north[0]!r} were taken as the coordinates")
    return _Pair(east[0], north[0], axes[0] == "longitude")


def _points(frame: Any, pair: _Pair, label: str, options: Options, faults: Faults) -> Points:
    in_degrees = pair.is_lon_lat or is_lon_lat(assumed_crs(options))
    columns = {
        name: _degrees(frame[name], name, axis) if in_degrees else _lengths(frame, name, label, options)
        for name, axis in ((pair.east, "longitude"), (pair.north, "latitude"))
    }
    unknown = np.isnan([parsed.values for parsed in columns.values()])
    for name, parsed in columns.items():
        faults.add_each(f"column {name!r}", frame[name], parsed.faults)
    for (name, parsed), other in zip(columns.items(), unknown[::-1], strict=True):
        faults.add(f"column {name!r}", frame[name], np.isnan(parsed.values) & ~other, "is empty")
        faults.add(f"column {name!r}", frame[name], np.isinf(parsed.values), "is not finite")
    faults.raise_any()
    return as_points(np.column_stack([one.values for one in columns.values()]))


def _degrees(column: Any, name: str, axis: str) -> Parsed:
    """A header such as "Longitude (°W)" gives the sign."""
    parsed = parse_degrees(column, axis)
    flipped = key_of(name).removeprefix(stem_of(name)).removeprefix("°").removeprefix("deg") in (
        "w",
        "west",
        "s",
        "south",
    )
    return Parsed(-np.abs(parsed.values), parsed.faults) if flipped else parsed


def _lengths(frame: Any, name: str, label: str, options: Options) -> Parsed:
    commas = any(has_decimal_commas(frame[other]) for other in frame.columns)
    parsed = parse_numbers(frame[name], decimal_commas=commas)
    if parsed.units is not None:
        # Google Earth writes 500000.00 m E.
        parsed = replace(parsed, units=np.where(np.isin(parsed.units, ["me", "mn", "ms"]), "m", parsed.units))
    if options.assume_crs is None:
        # The lack of a CRS is the fault to report, and the cells may be degrees.
        return Parsed(np.zeros(len(frame))) if parsed.faults else parsed
    crs = assumed_crs(options)
    size, unit = (crs.axis_info[0].unit_conversion_factor, crs.axis_info[0].unit_name) if crs else (1.0, "metre")
    stated = unit_within(name, METRES)
    if abs(METRES.get(stated, size) / size - 1) > 1e-5:
        raise InputError(
            f"{label}: column {name!r} is in {stated}, but the unit of `assume_crs` is the {unit}. "
            "Give the right CRS, or convert the column."
        )
    units = () if parsed.units is None else parsed.units
    odd = [row for row, one in enumerate(units) if one and abs(METRES.get(one, 0) / size - 1) > 1e-5]
    return Parsed(parsed.values, dict.fromkeys(odd, f"is not in the CRS's unit, the {unit}") | parsed.faults)
