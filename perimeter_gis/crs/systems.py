"""Coordinate systems by name, and their units. Longitudes come round again."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from ..basics.arrays import Floats
from ..errors import InputError


def parse_crs(given: Any, option: str) -> CRS:
    """The CRS that an option names."""
    try:
        return _parsed(given.strip()) if isinstance(given, str) else CRS.from_user_input(given)
    except (CRSError, TypeError) as error:
        raise InputError(f"`{option}` is {given!r}, which is no CRS. Give one such as EPSG:32618.") from error


def wgs84() -> CRS:
    """Plain longitude and latitude."""
    return _parsed("EPSG:4326")


def is_lon_lat(crs: CRS | None) -> bool:
    """Whether coordinates are angles."""
    return crs is not None and crs.is_geographic


def half_turn(crs: CRS) -> float:
    """180 degrees, in the unit of a geographic CRS."""
    return round(math.pi / crs.axis_info[0].unit_conversion_factor, 9)


def full_turn(crs: CRS | None) -> float | None:
    """360 for a CRS in degrees, 400 for one in grads, and None for one in lengths."""
    return 2 * half_turn(crs) if crs is not None and crs.is_geographic else None


def around(angles: Floats, centre: float, turn: float = 360.0) -> Floats:
    """Angles moved by whole turns to within half a turn of `centre`."""
    return np.asarray(angles - turn * np.round((angles - centre) / turn))


def is_undefined(crs: CRS | None) -> bool:
    """Whether there is no CRS, only what a GeoPackage has in place of one, or one with no unit to measure in."""
    if crs is None or crs.name.lower().startswith(("undefined", "unknown engineering")):
        return True
    return not all(axis.unit_conversion_factor > 0 for axis in crs.axis_info)


@lru_cache(maxsize=16)
def _parsed(text: str) -> CRS:
    return CRS.from_user_input(int(text) if text.isdecimal() else text)


def in_words(crs: CRS | None) -> str:
    """A CRS by its name and code, or by its method and centre if it has no name."""
    if crs is None:
        return "local coordinates"
    if code := crs.to_authority(min_confidence=100):
        return f"{crs.name} ({':'.join(code)})"
    if crs.name not in ("unknown", "unnamed") or crs.coordinate_operation is None:
        return str(crs.name)
    method = f"a local {crs.coordinate_operation.method_name.lower()} projection"
    centre = [
        f"{abs(angle := math.degrees(float(one.value) * one.unit_conversion_factor)):.2f}° {sides[angle < 0]}"
        for word, sides in (("Latitude of", "NS"), ("Longitude of", "EW"))
        for one in crs.coordinate_operation.params
        if one.name == f"{word} natural origin"
    ]
    return f"{method} at {', '.join(centre)}" if centre else method


def is_in_feet(crs: CRS | None) -> bool:
    """Whether coordinates are in some kind of foot."""
    return crs is not None and any(word in crs.axis_info[0].unit_name.casefold() for word in ("ft", "foot", "feet"))
