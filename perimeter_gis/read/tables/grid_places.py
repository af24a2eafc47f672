"""Places that carry their own CRS: "(lat, lon)", MGRS or UTM in one column, and UTM with a column of zones."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
import pandas
from pyproj import CRS
from pyproj.crs import ProjectedCRS

from ...basics.arrays import Ints, Points
from ...crs.datums import moved_points
from ...crs.systems import wgs84
from ...crs.utm import parse_mgrs, zone_crs, zone_of_text
from ..feature_names import labels_in
from .angles import parse_degrees
from .cells import as_cells, clean_text, says_nothing, some_cells
from .column_names import key_of
from .faults import Faults

_ANGLE = r"(?:[NSEW] ?)?[-+]?\d[\d.°'\" ]*?(?: ?[NSEW])?"
_PAIR = re.compile(
    rf"(?:.*\((?=[^()]*\)$)|[\[])?({_ANGLE})(?: ?[,;/] ?|(?<=[NSEW]) | (?=[NSEW] ?\d|-?\d+\.\d+$))({_ANGLE})[)\]]?"
)
_UTM = re.compile(r"(?i)(?:UTM )?(\d\d? ?[a-z]+),? (\d{6}(?:\.\d+)?) ?m? ?E?,? (\d{1,8}(?:\.\d+)?) ?m? ?[NS]?")
_EAST_FIRST = re.compile("(lon|lng|long|longitude)(lat|latitude)|^xy")
_ZONE_NAMES = ("zone", "utmzone", "gridzone", "zonenumber", "utmzonenumber", "zoneutm")
_SIDE_NAMES = ("hemisphere", "hemi", "band", "zoneletter", "utmband", "latitudeband")


class _Place(NamedTuple):
    """`zone` is 0 for lon/lat. `vague_m` is the side of an MGRS square."""

    zone: int
    at: complex
    vague_m: float = 0


def place_column(frame: Any) -> str | None:
    """The column in which most cells are whole places."""
    for name in (name for name in frame.columns if frame[name].dtype.kind in "OU"):
        cells = some_cells(frame[name], 20)
        if 2 * sum(_place(cell, False) is not None for cell in cells) > len(cells):
            return str(name)
    return None


def places_in(frame: Any, name: str, faults: Faults, notes: list[str]) -> tuple[Points, CRS]:
    """The points of a `place_column`, NaN where it is empty, and their CRS."""
    east_first, cells = bool(_EAST_FIRST.search(key_of(name))), as_cells(frame[name])
    places = [_Place(0, complex(np.nan)) if says_nothing(one) else _place(clean_text(one), east_first) for one in cells]
    faults.add(
        f"column {name!r}", frame[name], np.array([one is None for one in places]), "is not a place like the others"
    )
    faults.raise_any()
    zone, at, vague = (np.array(column) for column in zip(*filter(None, places), strict=True))
    order = "longitude, then latitude" if east_first else "latitude, then longitude"
    notes.append(f"column {name!r} was taken as {'grid references' if zone.any() else order}, on WGS 84")
    if vague.max() > 1:
        notes.append(f"some references name a square of {vague.max():,.0f} m, and its south-west corner was taken")
    return _in_one_crs(zone, at, None)


def by_zone_column(
    frame: Any, at: Points, assumed: CRS | None, faults: Faults, notes: list[str]
) -> tuple[Points, CRS, list[str]] | None:
    """Eastings and northings in one CRS, and the columns that told it; None if no column holds their UTM zones."""
    name, side = (
        next((one for one in frame.columns if key_of(one) in names), None) for names in (_ZONE_NAMES, _SIDE_NAMES)
    )
    placed = np.isfinite(at)
    if name is None or (assumed and not assumed.utm_zone) or not np.all(np.abs(at[placed].real - 5e5) < 4.5e5):
        return None
    sides = labels_in(frame[side]) if side else [""] * len(at)
    texts = [
        clean_text(f"{one} {'South' if letter.upper() == 'S' and key_of(side or '').startswith('hemi') else letter}")
        for one, letter in zip(labels_in(frame[name]), sides, strict=True)
    ]
    zone = np.array([zone_of_text(text, north) or 0 for text, north in zip(texts, at.imag, strict=True)])
    is_bare, own = (
        all(text.isdecimal() for text in texts if text),
        zone_of_text(assumed.utm_zone.replace("S", " South"), 0) if assumed and assumed.utm_zone else None,
    )
    numbers = np.abs([*zone[zone != 0], *filter(None, [own])])
    # Plain numbers that are far apart are the site's own zones.
    if 2 * np.count_nonzero(zone) <= placed.sum() or (is_bare and "utm" not in key_of(name) and np.ptp(numbers) > 2):
        return None
    if own:
        zone = np.where(np.array(texts) == "", own, zone * (np.sign(own) if is_bare else 1))
    faults.add(
        f"column {name!r}", frame[name], placed & (zone == 0), "is not a UTM zone", "Write it like 33N or 56 South."
    )
    faults.raise_any()
    if not own or np.any(zone[placed] != own):
        notes.append(
            f"column {name!r} was taken as UTM zones"
            + ("" if own else f" on WGS 84{', north of the equator' * is_bare}")
        )
    return *_in_one_crs(zone, at, assumed), [name, *filter(None, [side])]


def _place(text: str, east_first: bool) -> _Place | None:
    if len(text) > 300:
        return None
    if square := parse_mgrs(text):
        return _Place(*square)
    if (utm := _UTM.fullmatch(text)) and (zone := zone_of_text(utm[1], float(utm[3]))):
        return _Place(zone, complex(float(utm[2]), float(utm[3])))
    # Without a point or a degree sign, 12,5 is one number.
    if not re.search("[.°]", text) or not (pair := _PAIR.fullmatch(text)):
        return None
    north, east = pair.groups()[:: -1 if east_first or re.search("[EW]", pair[1]) else 1]
    at = complex(parse_degrees([east], "longitude").values[0], parse_degrees([north], "latitude").values[0])
    return _Place(0, at) if abs(at.real) <= 360 and abs(at.imag) <= 180 else None


def _in_one_crs(zone: Ints, at: Points, assumed: CRS | None) -> tuple[Points, CRS]:
    """In the zone that is assumed, and on its datum; or else in the commonest."""

    def crs_of(one: int) -> CRS:
        if not one or assumed is None:
            return zone_crs(one) if one else wgs84()
        same = zone_crs(one).utm_zone == assumed.utm_zone
        return assumed if same else ProjectedCRS(zone_crs(one).coordinate_operation, geodetic_crs=assumed.geodetic_crs)

    placed, at = np.isfinite(at), at.copy()
    target = assumed or crs_of(int(pandas.Series(zone[placed]).mode().get(0, 0)))
    for one in np.unique(zone[placed]).tolist():
        at[placed & (zone == one)] = moved_points(at[placed & (zone == one)], crs_of(one), target)
    return at, target
