"""Where each property of the sensors comes from: a column, one value for all, or nowhere."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas

from ...basics.wording import listed, mid_sentence, quoted
from ...errors import InputError
from ...model.options import Options
from ...model.properties import PROPERTIES, READABLE, Plausible, Property
from ...model.units import METRES, PIXELS, SHARES, unit_key
from ..layer import Layer, attribute_names
from ..tables.angles import parse_aims
from ..tables.cells import ROUNDING_OF_A_CONVERSION, parse_measures, parse_numbers, some_cells
from ..tables.column_names import (
    columns_meaning,
    columns_named,
    describe_columns,
    key_of,
    stem_of,
    unit_after,
    unit_within,
    words_of,
)
from ..tables.datasheet_cells import first_value_of, sides_of

_HORIZONTAL = re.compile(r"(?:h|hor|horiz|horizontal|h[x\u00d7/,]v(?:[x\u00d7/,]d)?)(?:,?(?:°|deg|degrees))?")
_NOT_THE_WHOLE_FOV = re.compile(r"(?:v|vert|vertical|min|max|wide|tele)(?:,?(?:°|deg|degrees))?")
_LARGEST_HOUSING_M = 1.0
_AS_ON_A_DATASHEET = ("range", "fov", "vfov", "pixels", "night_range")


@dataclass(frozen=True)
class Given:
    """A property's `cells`, one for each sensor, and the `unit` in its column's name.

    `column` is None where the option gave one value for all. One with only a usual name is not `is_certain`.
    Where `cells` has only a part of each, `whole_cells` has them as they were written.
    """

    option: str
    column: str | None
    cells: Any
    unit: str = ""
    is_certain: bool = True
    whole_cells: Any = None

    @property
    def as_written(self) -> Any:
        """The cells to quote in a message."""
        return self.cells if self.whole_cells is None else self.whole_cells

    def with_cells(self, cells: Any) -> Given:
        """The same column, of which a part of each cell is to be read."""
        return replace(self, cells=cells, whole_cells=self.as_written)

    @property
    def where(self) -> str:
        """The column or the option, for a message."""
        return f"`{self.option}`" if self.column is None else f"column {self.column!r}"


@lru_cache(maxsize=4096)
def is_property_name(name: str, usual: bool = True) -> bool:
    """Whether a header could be found as some property."""
    return any(
        columns_meaning([name], one.columns + one.other_columns + one.usual_columns * usual, one.units)
        for one in READABLE.values()
        if not one.needs and one.name != "obstacle_height"
    )


def find_property(
    layer: Layer, option: str, value: object, is_value: Callable[[str], bool], except_: Collection[str] = ()
) -> Given | None:
    """What the `option` set to `value` stands for. `is_value` tells text that is a value from a column's name."""
    names = [name for name in attribute_names(layer.frame) if name not in except_]
    known, is_certain = READABLE[option], True
    if value is None:
        found = _less_other_axes(option, columns_meaning(names, known.columns, known.units))
        found = found or _less_other_axes(option, columns_meaning(names, known.other_columns, known.units))
        # A file of several layers has the columns of all, and those of the others are empty.
        found = {
            name: unit for name, unit in found.items() if len(found) == 1 or layer.frame[name].notna().any()
        } or found
        found = _less_conversions(layer, found) if known.units is METRES else found
        found, is_certain = found or _usual_column(layer, names, known), bool(found)
    elif isinstance(value, str):
        columns = columns_named(names, value, loosely=not is_value(value))
        if not columns and not is_value(value):
            raise InputError(
                f"`{option}` is {value!r}, but {mid_sentence(layer.label)} has no such column{_nor_a_value(option)}. "
                + describe_columns(names, value)
            )
        found = {name: _unit_of(name, known) or _unit_of(value, known) for name in columns}
        found = _less_other_axes(option, found) or found
    else:
        found = {}
    if len(found) > 1:
        raise InputError(
            f"{layer.label}: the columns {listed([quoted(name.strip()) for name in found])} could each be the "
            f"{option}. "
            + (f"Name one with `{option}`, or rename the others." if _is_option(option) else "Rename all but one.")
        )
    if found:
        ((column, unit),) = found.items()
        layer.used[option] = column
        return Given(option, column, layer.frame[column], unit, is_certain)
    return None if value is None else _constant(option, value)


def sizes_among(layer: Layer, known: Property) -> dict[str, str]:
    """The columns of a property's name that give the size of a picture or a housing, each with a warning."""
    if known.plausible is None:
        return {}
    sizes = {}
    for name, unit in columns_meaning(attribute_names(layer.frame), known.columns, known.units).items():
        neighbour = size_column(layer, known)
        cells = some_cells(layer.frame[name]) if neighbour or unit in PIXELS else []
        if cells and (unit in PIXELS or _are_sizes(cells, unit, known.plausible)):
            beside = f" beside {neighbour!r}" if neighbour else ""
            sizes[name] = (
                f"{layer.label}: column {name!r} was not read: {quoted(cells[0])}{beside} is the size of a housing, "
                f"or of a picture in pixels. Give the {known.name} above the ground as mounting_{known.name}."
            )
    return sizes


def size_column(layer: Layer, known: Property) -> str | None:
    """A column, such as a width, which shows that a table has the sizes of things."""
    return next((name for name in attribute_names(layer.frame) if set(words_of(name)) & set(known.size)), None)


def _are_sizes(cells: list[str], unit: str, plausible: Plausible) -> bool:
    parsed = parse_measures(cells, METRES, METRES.get(unit, 1.0), thousands=False)
    metres = parsed.values[parsed.values > 0]
    units = {unit} if parsed.units is None else {unit, *parsed.units}
    is_in_a_small_unit = any(METRES.get(one, 1) < METRES["ft"] for one in units)
    if not len(metres):
        return False
    return bool((is_in_a_small_unit and metres.max() < _LARGEST_HOUSING_M) or np.median(metres) > plausible.most)


def has_named_column(layer: Layer, options: Options, option: str) -> bool:
    """Whether an option names a column, and this layer has it."""
    value = options.value(option)
    is_a_name = isinstance(value, str) and not is_number(value)
    return is_a_name and bool(columns_named(attribute_names(layer.frame), value, loosely=True))


def is_number(text: str) -> bool:
    """Whether an option's text is a number, perhaps with a unit."""
    parsed = parse_numbers([text], thousands=False)
    return not np.isnan(parsed.values[0]) or key_of(text) == "nan"


def is_datasheet_value(text: str) -> bool:
    """Whether an option's text is a number, a span, two openings or a picture's size."""
    return is_number(text) or is_number(_first_number(text))


def _first_number(text: str) -> str:
    return sides_of(first_value_of(text))[0]


def _is_option(name: str) -> bool:
    return name in PROPERTIES or name == "obstacle_height"


def _less_other_axes(option: str, found: dict[str, str]) -> dict[str, str]:
    """In "FOV (H)" and "FOV (V)", what is in brackets is no unit."""
    if option not in ("fov", "pixels"):
        return found
    horizontal = {name: "" for name, unit in found.items() if _HORIZONTAL.fullmatch(unit)}
    return horizontal or {name: unit for name, unit in found.items() if not _NOT_THE_WHOLE_FOV.fullmatch(unit)}


def _less_conversions(layer: Layer, found: dict[str, str]) -> dict[str, str]:
    """Of "Range (m)" and "Range (ft)" one will do, if they say the same."""
    if len(found) != 2 or {METRES.get(unit) for unit in found.values()} != {1, METRES["ft"]}:
        return found
    first, second = (parse_measures(layer.frame[name], METRES, METRES[unit]).values for name, unit in found.items())
    agree = np.allclose(first, second, rtol=ROUNDING_OF_A_CONVERSION, equal_nan=True)
    return {name: unit for name, unit in found.items() if METRES[unit] == 1} if agree else found


def is_direction(text: str) -> bool:
    """Whether an option's text is a direction."""
    return is_number(text) or not np.isnan(parse_aims([text])[0].values[0])


def _usual_column(layer: Layer, names: list[str], known: Property) -> dict[str, str]:
    """The first column of a usual name whose values make sense. Others may hold anything, and are only warned of."""
    names = [name for name in names if layer.used.get(known.name) == name or name not in layer.used.values()]
    found = _less_other_axes(known.name, columns_meaning(names, known.usual_columns, known.units))

    def place_in_the_table(name: str) -> int:
        return [unit_after(name, meaning, known.units) is not None for meaning in known.usual_columns].index(True)

    for name in sorted(found, key=place_in_the_table):
        unit, cells = found[name], some_cells(layer.frame[name])
        if known.name in _AS_ON_A_DATASHEET:
            cells = list(map(_first_number, cells))
        size = known.units.get(unit, np.nan) if key_of(unit) else 1.0
        if known.name.startswith("azimuth"):
            values = parse_aims(cells, size)[0].values
        else:
            values = parse_measures(cells, known.units, size, thousands=False).values
        has_unit = unit_column(layer, known, name) is not None
        sensible = np.isfinite(values) if has_unit else (values >= known.sensible[0]) & (values <= known.sensible[1])
        if 2 * np.count_nonzero(sensible) > len(cells):
            return {name: unit}
    return {}


def unit_column(layer: Layer, known: Property, column: str) -> str | None:
    """The column that has the unit of each cell of another. A plain "unit" may as well be a team or a device."""
    by_key = {key_of(name): name for name in attribute_names(layer.frame)}
    own = [stem + word for stem in (stem_of(column), key_of(known.name)) for word in ("unit", "units", "uom")]
    for key in filter(by_key.__contains__, [*own, *known.unit_columns]):
        units = {unit_key(cell) for cell in some_cells(layer.frame[by_key[key]], None)}
        if units and (
            units <= known.units.keys() or (key not in ("unit", "units", "uom") and known.units is not SHARES)
        ):
            return by_key[key]
    return None


def _constant(option: str, value: object) -> Given:
    if pandas.api.types.is_list_like(value):
        raise InputError(f"`{option}` is a {type(value).__name__}. Give one value for all, or a column's name.")
    return Given(option, None, pandas.Series([value], dtype=object))


def _unit_of(name: str, known: Property) -> str:
    return columns_meaning([name], known.columns, known.units).get(name) or unit_within(name, known.units)


def _nor_a_value(option: str) -> str:
    others = {
        "id": "",
        "status": ", and it is not available, required or offline",
        "azimuth": ", nor is it a direction",
    }
    return others.get(option, ", nor is it a number")
