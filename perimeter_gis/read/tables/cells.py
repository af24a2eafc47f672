"""Numbers as people type them: with units, decimal commas and thousands marks, or in feet and inches."""

from __future__ import annotations

import math
import numbers
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice, product
from typing import Any

import numpy as np
import pandas

from ...basics.arrays import Floats, Objects
from ...model.units import CURRENCIES, CURRENCY_SIGNS, METRES, WITH_A_DECIMAL_POINT, unit_key

_NO_VALUE = {"", "-", "--", "n/a", "n.a.", "na", "nan", "null", "none", "<null>", "<na>"}
_LOOKALIKES = str.maketrans(
    "\u2212\u2013\u2014\u00ba\u02da\u2019\u2032\u00b4\u201d\u2033", "---°°'''\"\"", "\0\u200b\ufeff"
)
_NUMBER = re.compile(
    rf"(?P<currency>(?:[^\W\d]{{2,3}}\.?(?= ?\d)|[A-Z]{{0,2}}[{CURRENCY_SIGNS}])?) ?(?P<sign>[-+]?) ?"
    r"(?P<digits>\d(?:[\d.,](?!-)|\d|[' ](?=\d))*|[.,]\d+)(?:[.,]--?)?"
    rf"(?P<power>[eE][-+]?\d+)? ?(?P<unit>(?:[^\W\d]|[°%{CURRENCY_SIGNS}'\"/])\D*)?"
)
_FEET_AND_INCHES = re.compile(
    r"(?P<feet>\d+) ?(?:'|ft\.?|feet|foot)[ ,-]*(?:and )?(?P<inches>1[01]|0?\d)(?P<decimals>\.\d+)?"
    # Once normalised, the 6 and the half of 6½ have no space between them.
    r"(?:(?:[ -]|(?=\d\u2044))(?P<over>\d\d?)[/\u2044](?P<under>2|4|8|16))? ?(?:\"|''|in\.?|inch(?:es)?)?",
    re.IGNORECASE,
)
_SAID_TWICE = re.compile(r"(.+?) ?(?:[(\[](.+)[)\]]|/ ?(.+))")
ROUNDING_OF_A_CONVERSION = 0.1
_SPACED = re.compile(r"\d{1,3}(?:[' ]\d{3})+(?:[.,]\d+)?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WITH_DECIMAL = {
    ".": re.compile(r"\d*\.\d*|(?:[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?"),
    ",": re.compile(r"\d*,\d+|[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?"),
}
_POINTED = re.compile(r"(?m)^[^\d\n]*[1-9]\d{0,2}\.\d\d0[^\d\n]*$")
_CLEAR_DECIMAL_COMMA = re.compile(r",(?:\d\d?|\d{4,})$", re.MULTILINE)
_LONGEST_NUMBER = 100


@dataclass(frozen=True)
class Parsed:
    """A column as numbers. `values` is NaN where a cell is empty or bad; `faults` says why each bad row is.

    `units` has each cell's own unit, or "". It is None if no cell has one.
    """

    values: Floats
    faults: dict[int, str] = field(default_factory=dict)
    units: Objects | None = None


@dataclass(frozen=True)
class _Written:
    """One cell: its value under each decimal mark that it can be read with."""

    readings: dict[str, float]
    unit: str = ""


def clean_text(cell: object) -> str:
    """A cell as plain text: no wide digits, typographic signs or stray spaces. "" if it is missing."""
    if is_missing(cell):
        return ""
    text = str(cell)
    if not text.isascii() or "\0" in text:
        text = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES))
    return " ".join(text.split())


def is_missing(cell: object) -> bool:
    """Whether a cell is None or one of pandas' stand-ins for it."""
    return cell is None or cell is pandas.NA or cell is pandas.NaT or (isinstance(cell, float) and math.isnan(cell))


def says_nothing(cell: object) -> bool:
    """Whether a cell is empty, or says that it is."""
    return clean_text(cell).casefold() in _NO_VALUE


def some_cells(column: Any, most: int | None = 200) -> list[str]:
    """The first cells of a column that say something, as text; or without a limit, each distinct one."""
    head = [] if most is None else [cell for cell in column.iloc[:most].tolist() if not is_missing(cell)]
    cells = (
        head
        if len(head) in (most, len(column))
        else column.dropna().astype(str).unique()
        if most is None
        else column.dropna()
    )
    return list(islice((text for text in map(clean_text, cells) if text.casefold() not in _NO_VALUE), most))


def as_cells(column: Any) -> Objects:
    """Any column or list as an array of Python objects."""
    series = column if isinstance(column, pandas.Series) else pandas.Series(column, dtype=object)
    return np.asarray(series.to_numpy(dtype=object))


def parse_numbers(column: Any, *, thousands: bool = True, decimal_commas: bool = False, currency: str = "") -> Parsed:
    """Read a column, or a list, of numbers.

    Whether "1,200" has a decimal comma is settled by the other cells, or it is a fault. Without `thousands`
    the values are known to be small, so it has. `decimal_commas` says that other columns have them, which makes
    "1.200" as doubtful. Money has no third decimal, be its `currency` in the cell or in the header.
    """
    in_doubt = currency in CURRENCIES and currency not in WITH_A_DECIMAL_POINT
    plain = plain_numbers(column, decimal_commas=decimal_commas or in_doubt)
    if plain is not None:
        return Parsed(plain)
    cells = as_cells(column)
    known: dict[str, _Written | None] = {}
    written = [
        (known[cell] if cell in known else known.setdefault(cell, _read(cell))) if type(cell) is str else _read(cell)
        for cell in cells
    ]
    marks = {mark for cell in written if cell and len(cell.readings) == 1 for mark in cell.readings}
    values, faults = np.full(len(cells), np.nan), {}
    # Equal texts share one `_Written`, which is settled once.
    settled: dict[int, float | str] = {id(None): "is not a number"}
    for row, cell in enumerate(written):
        if cell and id(cell) not in settled:
            own = marks or _mark_of_money(cell, currency)
            settled[id(cell)] = _settled(cell.readings, own, thousands, decimal_commas)
        value = settled[id(cell)]
        if isinstance(value, str):
            faults[row] = value
        else:
            values[row] = value
    units = np.array([cell.unit if cell else "" for cell in written], dtype=object)
    return Parsed(values, faults, units if any(units) else None)


def parse_measures(column: Any, units: Mapping[str, float], default: Any = 1.0, *, thousands: bool = True) -> Parsed:
    """Read numbers and scale each by its unit, or by `default`, which may be an array. Any other unit is a fault."""
    parsed = parse_numbers(column, thousands=thousands)
    if parsed.units is None:
        return Parsed(parsed.values * default, parsed.faults)
    sizes = np.where(parsed.units == "", default, [units.get(unit, np.nan) for unit in parsed.units])
    unknown = {int(row): "has a unit that is not known here" for row in np.flatnonzero(np.isnan(sizes))}
    return Parsed(parsed.values * sizes, unknown | parsed.faults, parsed.units)


def plain_numbers(column: Any, *, decimal_commas: bool = False) -> Floats | None:
    """The column as floats if that can be done in bulk and leaves no doubt, else None."""
    if isinstance(column, pandas.Series) and column.dtype.kind in "fiu":
        return np.array(column.to_numpy(dtype=float, na_value=np.nan))
    cells = as_cells(column)
    kinds = set(map(type, cells))
    if not kinds <= {int, float, str, type(None)}:
        return None
    text = "\n".join(cells if kinds == {str} else map(str, cells)) if str in kinds else ""
    # Python would read 1_0 as ten.
    if "_" in text or (decimal_commas and "." in text):
        return None
    if "." not in text and _CLEAR_DECIMAL_COMMA.search(text):
        cells = np.array([cell.replace(",", ".") if type(cell) is str else cell for cell in cells], dtype=object)
    try:
        return cells.astype(float)
    except (ValueError, OverflowError):
        return None


def points_in_doubt(column: Any) -> list[int]:
    """The rows such as 1.500, in a column whose other cells are whole numbers too large for it to be 1.5."""
    cells = column.iloc[:10_000].tolist() if column.dtype.kind in "OU" else []
    if not _POINTED.search(text := "\n".join(map(str, cells))):
        return []
    rows = [row for row, cell in enumerate(cells) if isinstance(cell, str) and _POINTED.search(cell)]
    return rows if len(rows) == text.count(".") and re.search(r"(?m)^\D*[1-9]\d+\D*$", text) else []


def has_decimal_commas(column: Any) -> bool:
    """Whether the first cells of a column show a decimal comma beyond doubt."""
    if column.dtype.kind not in "OU":
        return False
    written = (
        _read(cell) for cell in column.iloc[:50] if isinstance(cell, str) and ("," in cell or cell.count(".") > 1)
    )
    return any(cell and list(cell.readings) == [","] for cell in written)


def _read(cell: object) -> _Written | None:
    if isinstance(cell, numbers.Real | Decimal) and not isinstance(cell, bool):
        return _Written(dict.fromkeys(".,", float(str(cell) if isinstance(cell, int) else cell)))
    text = clean_text(cell)
    if text.casefold() in _NO_VALUE:
        return _Written(dict.fromkeys(".,", math.nan))
    if len(text) > _LONGEST_NUMBER:
        return None
    return _one_value(text) or _length_in_two_units(text)


def _one_value(text: str) -> _Written | None:
    return _number(text) or _feet_and_inches(text)


def _feet_and_inches(text: str) -> _Written | None:
    match = _FEET_AND_INCHES.fullmatch(text)
    if not match:
        return None
    inches = float(match["inches"] + (match["decimals"] or ""))
    fraction = int(match["over"]) / int(match["under"]) if match["over"] else 0
    feet = int(match["feet"]) + (inches + fraction) / 12
    return _Written(dict.fromkeys(".,", feet), "ft")


def _length_in_two_units(text: str) -> _Written | None:
    """The first length of "80 m (262 ft)", if the second is the same in another unit."""
    match = _SAID_TWICE.fullmatch(text)
    first = match and _one_value(match[1])
    second = match and _one_value(match[2] or match[3])
    if not (first and second and {first.unit, second.unit} <= METRES.keys()):
        return None
    size, other_size = METRES[first.unit], METRES[second.unit]
    # Nobody converts to a thousandth, so "1,000 m (3,281 ft)" is the greater of its readings.
    for value, other in sorted(product(first.readings.values(), second.readings.values()), reverse=True):
        if size != other_size and math.isclose(value * size, other * other_size, rel_tol=ROUNDING_OF_A_CONVERSION):
            return _Written(dict.fromkeys(".,", value), first.unit)
    return None


def _number(text: str) -> _Written | None:
    match = _NUMBER.fullmatch(text)
    if not match or unit_key(match["currency"] or "$") not in CURRENCIES:
        return None
    digits, power = match["digits"], match["power"] or ""
    grouped = _SPACED.fullmatch(digits)
    if grouped:
        digits = re.sub("[' ]", "", digits)
    marks = [mark for mark, form in _WITH_DECIMAL.items() if digits.isdecimal() or form.fullmatch(digits)]
    if power and _EITHER_WAY.fullmatch(digits):
        marks = [digits[-4]]
    readings = {
        mark: float(match["sign"] + digits.replace("," if mark == "." else ".", "").replace(",", ".") + power)
        for mark in marks
    }
    if len(readings) == 2 and not digits.isdecimal():
        # The mark that was typed goes first.
        readings = {digits[-4]: readings[digits[-4]]} | readings
    return _Written(readings, unit_key(match["currency"] + (match["unit"] or ""))) if readings else None


def _mark_of_money(cell: _Written | None, currency: str) -> set[str]:
    """The decimal mark that makes an amount a whole number of thousands."""
    unit = cell.unit or currency if cell else ""
    if not cell or unit not in CURRENCIES:
        return set()
    return {"." if unit in WITH_A_DECIMAL_POINT else max(cell.readings, key=lambda mark: abs(cell.readings[mark]))}


def _settled(readings: dict[str, float], marks: set[str], thousands: bool, decimal_commas: bool) -> float | str:
    """A cell's value given the decimal `marks` that its column shows, or why it has none."""
    (typed, value), *other = readings.items()
    if not other or not thousands or not abs(other[0][1] - value) > 0:
        return value
    if len(marks) == 1:
        return readings[next(iter(marks))]
    if typed == "." and not marks and not decimal_commas:
        return value
    return f"could be {value:g} or {other[0][1]:g}, and its column does not tell; write it without a thousands mark"
