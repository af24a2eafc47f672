"""Where each property of the sensors comes from: a column, one value for all, or nowhere."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas

from ...basics.wording import listed, mid_sentence, quoted
from ...errors import InputError
from ...model.properties import PROPERTIES, READABLE, Property
from ..layer import Layer, attribute_names
from ..tables.angles import parse_directions
from ..tables.cells import parse_numbers
from ..tables.column_names import columns_meaning, columns_named, describe_columns, key_of, unit_within


@dataclass(frozen=True)
class Given:
    """A property's `cells`, one for each sensor, and the `unit` in its column's name.

    `column` is None where the option gave one value for all.
    """

    option: str
    column: str | None
    cells: Any
    unit: str = ""

    @property
    def where(self) -> str:
        """The column or the option, for a message."""
        return f"`{self.option}`" if self.column is None else f"column {self.column!r}"


def is_property_name(name: str) -> bool:
    """Whether a header would be found as some property."""
    return any(
        columns_meaning([name], one.columns + one.other_columns, one.units)
        for one in PROPERTIES.values()
        if not one.needs
    )


def find_property(layer: Layer, option: str, value: object, is_value: Callable[[str], bool]) -> Given | None:
    """What the `option` set to `value` stands for. `is_value` tells text that is a value from a column's name."""
    names, known = attribute_names(layer.frame), READABLE[option]
    if value is None:
        found = columns_meaning(names, known.columns, known.units)
        found = found or columns_meaning(names, known.other_columns, known.units)
    elif isinstance(value, str):
        columns = columns_named(names, value, loosely=not is_value(value))
        if not columns and not is_value(value):
            raise InputError(
                f"`{option}` is {value!r}, but {mid_sentence(layer.label)} has no such column{_nor_a_value(option)}. "
                + describe_columns(names, value)
            )
        found = {name: _unit_of(name, known) or _unit_of(value, known) for name in columns}
    else:
        found = {}
    if len(found) > 1:
        raise InputError(
            f"{layer.label}: the columns {listed([quoted(name.strip()) for name in found])} could each be the "
            f"{option}. Name one with `{option}`, or rename the others."
        )
    if found:
        ((column, unit),) = found.items()
        return Given(option, column, layer.frame[column], unit)
    return None if value is None else _constant(option, value)


def is_number(text: str) -> bool:
    """Whether an option's text is a number, perhaps with a unit."""
    parsed = parse_numbers([text], thousands=False)
    return not np.isnan(parsed.values[0]) or key_of(text) == "nan"


def is_direction(text: str) -> bool:
    """Whether an option's text is a direction."""
    return is_number(text) or not np.isnan(parse_directions([text]).values[0])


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
