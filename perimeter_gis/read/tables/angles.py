"""Directions, latitudes and longitudes as people type them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ...basics.arrays import Floats
from ...model.units import DEGREES
from ...wind import COMPASS_POINTS
from .cells import Parsed, as_cells, clean_text, parse_measures, plain_numbers

_PART = r"(\d+(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"([-+]?) ?{_PART}(?: ?(?:°|deg|d))?"
    rf"(?:(?:(?<=[°gd]) ?|[ :]){_PART}(?: ?(?:'|min|m))?"
    rf"(?:(?:(?<=['nm]) ?|[ :]){_PART}(?: ?(?:\"|''|sec|s))?)?)?"
)
_QUADRANT = re.compile(r"([NS]) ?(\d.*?) ?([EW])")
_SPAN = re.compile(r"(.+?) ?(?: to |\.\.+|-) ?(.+)")
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}


def parse_directions(column: Any, degrees_per_unit: Any = 1.0) -> Parsed:
    """Read directions in degrees from north: numbers, "NNE", "north-east", "N 45 E" or 12°30'."""
    parsed = parse_measures(column, DEGREES, degrees_per_unit, thousands=False)
    return _with_words(parsed, column, _direction)


def parse_aims(column: Any, degrees_per_unit: Any = 1.0) -> tuple[Parsed, Floats]:
    """Read directions, or clockwise spans such as 310-50 and NW-NE: their middles, and their widths or NaN.

    Of several in a cell, as in 45;135, the first is read.
    """
    parsed = parse_directions(column, degrees_per_unit)
    values, faults, widths = np.array(parsed.values), dict(parsed.faults), np.full(len(parsed.values), np.nan)
    if not faults:
        return parsed, widths
    cells, sizes = as_cells(column), np.broadcast_to(degrees_per_unit, len(values))
    known: dict[tuple[str, float], tuple[float, float]] = {}
    for row in parsed.faults:
        key = clean_text(cells[row])[:100], sizes[row]
        middle, width = known[key] = known.get(key) or _aim(*key)
        if not math.isnan(middle):
            values[row], widths[row] = middle, width
            del faults[row]
    return Parsed(values, faults), widths


def span_between(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """The middle and the width of a clockwise span. To OpenStreetMap, 0-359 is all round too."""
    width = np.where((end - start >= 360) | ((start == 0) & (end == 359)), 360, (end - start) % 360)
    return (start + width / 2) % 360, width


def _aim(text: str, size: float) -> tuple[float, float]:
    aims = []
    for one in filter(str.strip, text.split(";")):
        edges = parse_directions([one], size).values
        if np.isnan(edges[0]) and (span := _SPAN.fullmatch(one.strip())):
            edges = parse_directions(span.groups(), size).values
        aims.append(np.ravel(span_between(*edges[:, None])) if len(edges) > 1 else (edges[0], math.nan))
    return (aims[0][0], aims[0][1]) if aims and np.isfinite([aim[0] for aim in aims]).all() else (math.nan, math.nan)


def parse_degrees(column: Any, axis: str) -> Parsed:
    """Read a "latitude" or a "longitude": decimal degrees, or degrees, minutes and seconds."""
    plain = plain_numbers(column)
    if plain is not None:
        return Parsed(plain)
    parsed = parse_measures(column, {"°": 1.0, "deg": 1.0}, thousands=False)
    return _with_words(parsed, column, lambda text: _coordinate(text, axis))


def _with_words(parsed: Parsed, column: Any, read: Callable[[str], float | str]) -> Parsed:
    """Give the cells that are no plain number a second reading."""
    if not parsed.faults:
        return parsed
    cells, values, faults = as_cells(column), np.array(parsed.values), {}
    for row in parsed.faults:
        value = read(clean_text(cells[row])[:100])
        if isinstance(value, str):
            faults[row] = value
        else:
            values[row] = value
    return Parsed(values, faults)


def _direction(text: str) -> float | str:
    letters = re.sub(r"(?<=N)ORTH|(?<=S)OUTH|(?<=E)AST|(?<=W)EST|[-_ .]", "", text.upper())
    if letters in COMPASS_POINTS:
        return COMPASS_POINTS[letters]
    quadrant = _QUADRANT.fullmatch(text.upper())
    degrees = _sexagesimal(quadrant[2] if quadrant else text)
    if math.isnan(degrees) or (quadrant and degrees > 90):
        return "is not one direction; give degrees from north, or a compass point such as NNE"
    if not quadrant:
        return degrees
    clockwise = quadrant[1] + quadrant[3] in ("NE", "SW")
    return (COMPASS_POINTS[quadrant[1]] + (degrees if clockwise else -degrees)) % 360


def _coordinate(text: str, axis: str) -> float | str:
    side = ""
    if text[:1].upper() in tuple("NSEW"):
        side, text = text[0].upper(), text[1:]
    # In 40d41m4s the last letter is the seconds, not the south.
    elif text[-1:].upper() in tuple("NSEW") and not re.search(r"m ?[\d.,]+ ?s$", text):
        side, text = text[-1].upper(), text[:-1]
    degrees = _sexagesimal(re.sub(r"(?<=\d)-(?=\d)", " ", text.strip()))
    if math.isnan(degrees):
        return f"is not a {axis}; write it as -74.0228 or as 74°01'22\"W"
    if side and side not in _HEMISPHERES[axis]:
        return f"is not a {axis}; latitude and longitude seem to be swapped"
    if side in ("N", "E") and degrees < 0:
        return "has a sign that contradicts its letter"
    return -abs(degrees) if side in ("S", "W") else degrees


def _sexagesimal(text: str) -> float:
    """Degrees with perhaps minutes and seconds, or NaN."""
    match = _SEXAGESIMAL.fullmatch(text)
    if not match:
        return math.nan
    parts = [float(part.replace(",", ".")) for part in match.groups()[1:] if part]
    if any(part > 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        return math.nan
    size = sum(part / 60**place for place, part in enumerate(parts))
    return float(-size if match[1] == "-" else size)
