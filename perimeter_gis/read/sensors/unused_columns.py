"""Tells which columns were not read, and warns of those that look as if they should have been."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ...model.options import Options
from ...model.properties import HEIGHTS_COUNT_WITH, READABLE, Reading, spellings
from ...model.units import CURRENCIES, DEGREES, METRES, unit_key
from ...model.unread import UNREAD, Unread
from ...wind import COMPASS_POINTS
from ..layer import Layer, attribute_names
from ..tables.cells import parse_measures, parse_numbers, some_cells
from ..tables.column_names import columns_meaning, stem_of, words_of
from ..tables.datasheet_cells import first_value_of
from .status import looks_like_a_status

_OF_SOMETHING_ELSE = {"wind", "street", "road", "traffic", "tilt", "vertical", "vfov", "up", "down", "elevation"}
_NOT_A_MAST = set(spellings("image img picture frame video px pixels product housing package body fence target"))
_WITHOUT_IT = {
    "azimuth": "the sensors have no direction",
    "fov": "they see all round",
    "min_range": "they have no blind zone",
    "night_range": "they need no light",
    "status": "it has put no sensor offline",
}


def unread_columns(layer: Layer, table: str, options: Options, is_pictured: bool = False) -> dict[str, str]:
    """The unused columns of a kind of `table` that `UNREAD` knows, each with its warning, or "" if it is harmless."""
    found: dict[str, str] = {}
    unused = _unused(layer)
    for known in (one for one in UNREAD if table in one.tables):
        is_overruled = known.unless in layer.used or (known.unless and options.value(known.unless) is not None)
        if is_overruled or (known.beside and known.beside not in layer.used):
            continue
        counts = not options.lacks(known.needs) or (is_pictured and known.needs is HEIGHTS_COUNT_WITH)
        for name, unit in columns_meaning(unused, known.columns, known.units).items():
            found.setdefault(name, "")
            if counts and not _is_idle(known, layer, name, unit, options):
                result = known.result.format(
                    target_height=options.target_height, beside=layer.used.get(known.beside or "")
                )
                found[name] = f"{layer.label}: column {name!r} was not read, so {result}. {known.cure}"
    return found


def _is_idle(known: Unread, layer: Layer, name: str, unit: str, options: Options) -> bool:
    cells = some_cells(layer.frame[name])
    if known.beside:
        return not cells or cells == some_cells(layer.frame[layer.used[known.beside]])
    idle = options.value(known.idle) if isinstance(known.idle, str) else known.idle
    if idle is None:
        return not cells
    values = parse_measures(cells, known.units, known.units.get(unit, 1.0), thousands=False).values
    return bool(np.all(np.isclose(values, idle, atol=0.01)))


def _unused(layer: Layer) -> list[str]:
    read = {*layer.used.values(), *layer.placed_by}
    return [name for name in attribute_names(layer.frame) if name not in read]


def reading_of(
    layer: Layer,
    properties: Sequence[str],
    given: Collection[str] | None,
    warnings: list[str],
    explained: Mapping[str, str] | None = None,
) -> Reading:
    """How a layer was read for some `properties`. `given` are the options that were set, or None if it has none.

    The columns that are `explained` have a warning of their own, or need none.
    """
    unused = _unused(layer)
    explained = explained or {}
    warnings += filter(None, explained.values())
    # A second column may still say that a sensor is down.
    open_ = [one for one in properties if one not in (given or ()) and (one == "status" or one not in layer.used)]
    for name in (name for name in unused if name not in explained):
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
    if option == "height" and words & _NOT_A_MAST:
        return False
    if columns_meaning([name], known.usual_columns, known.units):
        return True
    if option == "azimuth":
        points = [cell for cell in cells if all(one in COMPASS_POINTS for one in cell.split("-"))]
        return bool(words & set(known.hints)) or (len(points) == len(cells) and not set(cells) <= {"N", "S"})
    # The HT of "Prix HT" is no height.
    is_of_a_price = option != "cost" and bool(words & set(READABLE["cost"].hints))
    is_hinted = bool(words & set(known.hints)) and not is_of_a_price
    if not is_hinted and (option != "cost" or not any(map(str.isdigit, cells[0]))):
        return False
    parsed = parse_numbers(list(map(first_value_of, cells)), thousands=False)
    in_money = bool(words & CURRENCIES.keys()) or (parsed.units is not None and set(parsed.units) & CURRENCIES.keys())
    return bool((is_hinted or in_money) and 2 * np.isfinite(parsed.values).sum() >= len(cells))


def _holds_units(name: str, cells: list[str], layer: Layer) -> bool:
    units = {unit_key(cell) for cell in cells[:50]}
    foreign = {unit for unit in units if METRES.get(unit, 1) != 1}
    is_named = bool({"unit", "units", "uom"} & set(words_of(name)))
    return "range_unit" not in layer.used and bool(foreign) and (is_named or units <= {"m", "ft", "feet", "km", "yd"})
