"""Tells which columns were not read, and warns of those that look as if they should have been."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ...model.properties import READABLE, Reading
from ...model.units import CURRENCIES, DEGREES, METRES, unit_key
from ...wind import COMPASS_POINTS
from ..layer import Layer, attribute_names
from ..tables.cells import parse_numbers, some_cells
from ..tables.column_names import columns_meaning, stem_of, words_of
from .status import looks_like_a_status

_OF_SOMETHING_ELSE = {"wind", "street", "road", "traffic", "tilt", "vertical", "vfov", "up", "down", "elevation"}
_WITHOUT_IT = {
    "azimuth": "the sensors have no direction",
    "fov": "they see all round",
    "min_range": "they have no blind zone",
    "night_range": "they need no light",
    "status": "it has put no sensor offline",
}


def reading_of(layer: Layer, properties: Sequence[str], given: Collection[str] | None, warnings: list[str]) -> Reading:
    """How a layer was read for some `properties`. `given` are the options that were set, or None if it has none."""
    read = {*layer.used.values(), *layer.placed_by}
    unused = [name for name in attribute_names(layer.frame) if name not in read]
    # A second column may still say that a sensor is down.
    open_ = [one for one in properties if one not in (given or ()) and (one == "status" or one not in layer.used)]
    for name in unused:
        cells = some_cells(layer.frame[name], None if _may_be_a_status(name) else 200)
        if cells and (meant := next((one for one in open_ if _looks_like(one, name, cells)), None)):
            cure = f"rename it to {meant}" if given is None else f"name it with `{meant}`"
            result = f", so {_WITHOUT_IT[meant]}" if meant in _WITHOUT_IT else ""
            warnings.append(f"{layer.label}: column {name!r} was not read{result}. If it is the {meant}, {cure}.")
        elif cells and _holds_units(name, cells, layer) and "range" in properties:
            warnings.append(
                f"{layer.label}: column {name!r} looks like units, but was not read. "
                "If they are those of the range, rename it to range_unit, or give `range_unit`."
            )
    return Reading({one: layer.used[one].strip() for one in sorted(layer.used, key=_place)}, tuple(unused))


def _place(name: str) -> int:
    return list(READABLE).index(name) if name in READABLE else len(READABLE)


def _may_be_a_status(name: str) -> bool:
    return bool({"state", *READABLE["status"].hints} & set(words_of(name))) or looks_like_a_status(name, ["0", "1"])


def _looks_like(option: str, name: str, cells: list[str]) -> bool:
    if option == "status":
        return looks_like_a_status(name, list(dict.fromkeys(cells))[:20])
    known, words, cells = READABLE[option], {word.rstrip("0123456789") for word in words_of(name)}, cells[:50]
    is_another_angle = bool(words & _OF_SOMETHING_ELSE) or stem_of(name) in ("cameraangle", "cameraang")
    if known.units is DEGREES and option != "vfov" and is_another_angle:
        return False
    if columns_meaning([name], known.usual_columns, known.units):
        return True
    if option == "azimuth":
        points = [cell for cell in cells if all(one in COMPASS_POINTS for one in cell.split("-"))]
        return bool(words & set(known.hints)) or (len(points) == len(cells) and not set(cells) <= {"N", "S"})
    is_hinted = bool(words & set(known.hints))
    if not is_hinted and (option != "cost" or not any(map(str.isdigit, cells[0]))):
        return False
    parsed = parse_numbers(cells, thousands=False)
    in_money = bool(words & CURRENCIES.keys()) or (parsed.units is not None and set(parsed.units) & CURRENCIES.keys())
    return bool((is_hinted or in_money) and 2 * np.isfinite(parsed.values).sum() >= len(cells))


def _holds_units(name: str, cells: list[str], layer: Layer) -> bool:
    units = {unit_key(cell) for cell in cells[:50]}
    foreign = {unit for unit in units if METRES.get(unit, 1) != 1}
    is_named = bool({"unit", "units", "uom"} & set(words_of(name)))
    return "range_unit" not in layer.used and bool(foreign) and (is_named or units <= {"m", "ft", "feet", "km", "yd"})
