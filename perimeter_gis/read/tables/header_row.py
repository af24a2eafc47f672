"""Rows of cells to a table: finds the header, and sets aside what people put around it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import zip_longest
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np
import pandas

from ...basics import limits
from ...basics.wording import counted, listed, quoted
from ...errors import InputError
from ...model.units import CURRENCIES, DEGREES, METRES, unit_key
from .cells import clean_text, says_nothing
from .column_names import distinct_names, key_of, words_of

Row: TypeAlias = Sequence[Any]
IsHeader: TypeAlias = Callable[[str], bool]

HEADER_SEARCH_ROWS = 100

_UNITS = {
    *METRES,
    *DEGREES,
    *CURRENCIES,
    "m/s",
    "km/h",
    "kt",
    "kn",
    "knots",
    "mph",
    "%",
    "dd",
    "wgs84",
    "unit",
    "units",
}
_NAME = re.compile(r"(?s)(?![-+\d]).{1,80}")
TOTAL = re.compile(r"(?i)(grand ?|sub[- ]?|sous[- ]|zwischen|gesamt)?(totals?|totale|sum|summe|somme|gesamt)\W*")


def find_header(rows: Sequence[Row], is_header: IsHeader) -> tuple[int, int]:
    """How many names of the likeliest header are known, and its index.

    If none is known, the header is the first row as full as most.
    """
    rows = rows[:HEADER_SEARCH_ROWS]
    known = [
        len({cell for cell in row[:500] if isinstance(cell, str) and _NAME.fullmatch(cell) and is_header(cell.strip())})
        for row in rows
    ]
    if max(known, default=0):
        return max(known), known.index(max(known))
    widths = [sum(map(_is_filled, row)) for row in rows]
    usual = Counter(filter(None, widths)).most_common(1)
    return 0, next((index for index, width in enumerate(widths) if usual and width >= usual[0][0]), 0)


def table_of_rows(rows: Sequence[Row], is_header: IsHeader, label: str, notes: list[str], *, ragged: bool) -> Any:
    """The rows under the header, with None for an empty cell and no spaces around text.

    A sheet's rows may be `ragged`. In a text file a row of another length has its values in the wrong columns.
    """
    _, at = find_header(rows, is_header)
    first, at, names = _whole_header(rows, at, is_header) if rows else (0, 0, [])
    if first < at:
        notes.append("two rows were read as the header")
        rows = [*rows[:at], names, *rows[at + 1 :]]
    above = [" ".join(clean_text(cell) for cell in row if _is_filled(cell)) for row in rows[:first]]
    if any(above):
        notes.append(f"the text above the header was skipped: {listed([quoted(one) for one in above if one], 3)}")
    if foreign := [word for word in words_of(" ".join(above)[:2000]) if METRES.get(word, 1) != 1]:
        notes.append(f"a title mentions {foreign[0]}, which was not applied; if lengths are in it, give `range_unit`")
    if not ragged:
        _check_widths(rows, at, label, notes)
    body = [row for row in rows[at + 1 :] if row and (_is_filled(row[0]) or any(map(_is_filled, row)))]
    if body and _is_units_row(body[0]):
        units = map(clean_text, body.pop(0))
        names = [_with_unit(name, unit) for name, unit in zip_longest(names, units, fillvalue="")]
        notes.append("the row under the header was read as the columns' units")
    if body and TOTAL.fullmatch(next(clean_text(cell) for cell in body[-1] if _is_filled(cell))):
        body.pop()
        notes.append("the last row is a total, and was skipped")
    return _frame(names, body, label)


def _whole_header(rows: Sequence[Row], at: int, is_header: IsHeader) -> tuple[int, int, list[str]]:
    """The first row of the header, its last, and the names. A row next to the likeliest may be part of it."""
    names = [clean_text(cell) for cell in rows[at]]
    for first in (at, at - 1):
        pair = [[clean_text(cell) for cell in row] for row in rows[first : first + 2]] if first >= 0 else []
        if len(pair) < 2 or any(sum(map(bool, row)) < 2 for row in pair):
            continue
        if any(cell and not _NAME.fullmatch(cell) for row in pair for cell in row):
            continue
        joined = _joined_names(pair[0], pair[1], is_header)
        gains = any(is_header(new) and not is_header(old) for new, old in zip_longest(joined, names, fillvalue=""))
        fills = sum(map(bool, joined)) > sum(map(bool, names)) and sum(map(is_header, pair[1]))
        if gains or fills:
            return first, first + 1, joined
    return at, at, names


def _joined_names(upper: list[str], lower: list[str], is_header: IsHeader) -> list[str]:
    """A name of the upper row stands over the empty cells to its right, as "Range" does over "min" and "max"."""
    names, group = [], ""
    for over, under in zip_longest(upper, lower, fillvalue=""):
        group = over or group
        if not under or under == over:
            names.append(over)
        elif unit_key(under) in _UNITS and not is_header(under):
            names.append(_with_unit(group, under))
        else:
            choices = [f"{group} {under}", f"{under} {group}", under]
            known = next(filter(is_header, choices[2:] + choices[:2]), None)
            names.append(known or (choices[0] if is_header(group) else under))
    return names


def _frame(names: list[str], body: list[Row], label: str) -> Any:
    width = max(len(names), max(map(len, body), default=0))
    limits.check_count(label, width, limits.MOST_COLUMNS, "columns", "Delete those that are not needed.")
    limits.check_count(label, width * len(body), limits.MOST_CELLS, "cells", "Delete those that are not needed.")
    columns, kept = [], []
    shortest = min(map(len, body), default=0)
    for index in range(width):
        name = names[index] if index < len(names) else ""
        is_in_every_row = index < shortest
        raw = map(itemgetter(index), body) if is_in_every_row else (_cell_at(row, index) for row in body)
        column = [(cell.strip(" \t\r\n\xa0\0") or None) if type(cell) is str else cell for cell in raw]
        if name or any(cell is not None for cell in column):
            kept.append(name or f"column_{index + 1}")
            columns.append(np.fromiter(column, dtype=object, count=len(column)))
    return pandas.DataFrame(dict(zip(distinct_names(kept), columns, strict=True)), dtype=object)


def _cell_at(row: Row, index: int) -> Any:
    return row[index] if index < len(row) else None


def _is_filled(cell: object) -> bool:
    return cell is not None and (not isinstance(cell, str) or bool(cell.strip(" \t\xa0\0\x1a")))


def _check_widths(rows: Sequence[Row], header: int, label: str, notes: list[str]) -> None:
    named = max((index + 1 for index, cell in enumerate(rows[header]) if _is_filled(cell)), default=0)
    odd = [(number, row) for number, row in enumerate(rows[header + 1 :], header + 2) if len(row) != named]
    odd = [(number, row) for number, row in odd if any(map(_is_filled, row))]
    if not odd:
        return
    usual = Counter(len(row) for row in rows[header + 1 :] if any(map(_is_filled, row))).most_common(1)[0][0]
    # An empty cell past the end is a stray separator, unless it could be the last column's, pushed along.
    ends_empty = any(not _is_filled(row[-1]) for row in rows[header + 1 :] if len(row) == usual and any(row))
    room = len(rows[header]) if usual == len(rows[header]) and len({len(row) for _, row in odd}) == 1 else named
    long = [
        number
        for number, row in odd
        if any(map(_is_filled, row[room:])) or (len(row) > max(usual, named) and ends_empty)
    ]
    if long:
        raise InputError(
            f"{label}: line {listed(long)} has more values than the header has names. Put a value that contains "
            "the separator in quotes, or save the table with semicolons or as .xlsx."
        )
    short = [number for number, row in odd if len(row) < named]
    if short:
        notes.append(
            f"{counted(len(short), 'line')} had fewer values than the header, and the last columns were taken "
            f"as empty: line {listed(short)}"
        )


def _is_units_row(row: Row) -> bool:
    """A row with no number in it, and with units or with only dashes."""
    cells = [clean_text(cell) for cell in row if not says_nothing(cell)]
    if any(re.search(r"\d", cell) and key_of(cell) != "wgs84" for cell in cells):
        return False
    return not cells or any(unit_key(cell) in _UNITS or cell[0] in "([" for cell in cells)


def _with_unit(name: str, unit: str) -> str:
    # Said twice, m would read as mm.
    is_in_the_name = len(words_of(name)) > 1 and words_of(name)[-1] == key_of(unit)
    return name if says_nothing(unit) or not name or is_in_the_name else f"{name} ({unit.strip('()[]')})"
