"""UTM zones, and the MGRS references that are built on them. The polar caps, which have another grid, have none."""

from __future__ import annotations

import re

import numpy as np
from pyproj import CRS

from ..basics.arrays import Points
from .datums import moved_points
from .systems import parse_crs, wgs84

_BANDS = "CDEFGHJKLMNPQRSTUVWX"
_COLUMNS, _ROWS = "ABCDEFGHJKLMNPQRSTUVWXYZ", "ABCDEFGHJKLMNPQRSTUV"
_SQUARE_M, _FALSE_NORTHING_M = 100_000, 10_000_000
_METRES_A_DEGREE = 110_900
_MGRS = re.compile(rf"(\d\d?) ?([{_BANDS}]) ?([{_COLUMNS}]) ?([{_ROWS}]) ?(\d+)(?: (\d+))?")
_ZONE = re.compile(rf"(?:UTM ?)?(?:ZONE ?)?(-?\d\d?)(?:\.0)? ?(NORTH|SOUTH|[{_BANDS}])?")


def zone_crs(zone: int) -> CRS:
    """A zone on WGS 84. A negative one is south of the equator."""
    return parse_crs(f"EPSG:{(32600 if zone > 0 else 32700) + abs(zone)}", "zone")


def zone_of_text(text: str, northing: float) -> int | None:
    """A zone written as 33, -33, 33 South or 33U. S is the band of that name where the northing lies in it."""
    match = _ZONE.fullmatch(text.upper())
    if not match or not 1 <= abs(zone := int(match[1])) <= 60:
        return None
    side = match[2] or "N"
    is_south = side == "SOUTH" or side < "N" or (side == "S" and not _lies_in("S", northing))
    return -abs(zone) if is_south else zone


def parse_mgrs(text: str) -> tuple[int, complex, float] | None:
    """The zone of a reference, the south-west corner of its square, and the side of that square."""
    match = _MGRS.fullmatch(text.upper())
    if not match:
        return None
    zone, band, digits = int(match[1]), match[2], match[5] + (match[6] or "")
    half, column = len(digits) // 2, _COLUMNS.index(match[3]) - (zone - 1) % 3 * 8
    if not 1 <= zone <= 60 or len(digits) % 2 or len(match[6] or digits[half:]) != half or not 0 <= column < 8:
        return None
    side, row = _SQUARE_M / 10**half, (_ROWS.index(match[4]) - 5 * (zone % 2 == 0)) % 20
    east, north = (column + 1) * _SQUARE_M + int(digits[:half]) * side, row * _SQUARE_M + int(digits[half:]) * side
    # The letters of the rows repeat every 2,000 km, and the band tells which is meant.
    fitting = [one for one in north + 20 * _SQUARE_M * np.arange(5) if _lies_in(band, one)]
    return (zone if band >= "N" else -zone, complex(east, fitting[0]), side) if fitting else None


def _lies_in(band: str, northing: float) -> bool:
    """To within a degree, since a square may reach over its band's edge."""
    south, latitude = _BANDS.index(band) * 8 - 80, (northing - _FALSE_NORTHING_M * (band < "N")) / _METRES_A_DEGREE
    return south - 1 < latitude < south + (13 if band == "X" else 9)


def zone_at(degrees: complex) -> int | None:
    """The zone of a longitude and latitude, with the wider ones of Norway and Svalbard. None on the polar caps."""
    lon, lat = (degrees.real + 180) % 360 - 180, degrees.imag
    if not -80 <= lat <= 84:
        return None
    zone = int((lon + 180) // 6) + 1
    if 56 <= lat < 64 and 3 <= lon < 6:
        zone = 32
    elif lat >= 72 and 0 <= lon < 42:
        zone = 31 + 2 * int((lon + 3) // 12)
    return zone if lat >= 0 else -zone


def mgrs_of(degrees: Points) -> list[str]:
    """The reference of the square metre that holds each longitude and latitude; none on the polar caps."""
    zones, references = np.array([zone_at(one) or 0 for one in degrees.tolist()]), [""] * len(degrees)
    for zone in np.unique(zones[zones != 0]).tolist():
        rows = np.flatnonzero(zones == zone)
        for row, at in zip(rows, moved_points(degrees[rows], wgs84(), zone_crs(zone)).tolist(), strict=True):
            # A point that was given in whole metres comes back from degrees a hair short.
            (column, east), (line, north) = (divmod(int(one + 1e-4), _SQUARE_M) for one in (at.real, at.imag))
            band = _BANDS[min(int((degrees[row].imag + 80) // 8), len(_BANDS) - 1)]
            square = _COLUMNS[(abs(zone) - 1) % 3 * 8 + column - 1] + _ROWS[(line + 5 * (zone % 2 == 0)) % 20]
            references[row] = f"{abs(zone):02d}{band} {square} {east:05d} {north:05d}"
    return references
