"""Excel workbooks, read as they are shown."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ...basics import limits
from ...errors import InputError
from ...model.units import METRES, unit_key
from ..tables.header_row import IsHeader, table_of_rows
from .archive import opened_archive

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(rb"</(?:\w+:)?f>")
_FORMULA_WITH_RESULT = re.compile(rb'</(?:\w+:)?f>\s*<(?:\w+:)?v>[^<]|t="str"')


def read_workbook(path: Path, label: str, is_header: IsHeader) -> dict[str, tuple[Any, list[str]]]:
    """Each sheet's table, and the notes on it. Numbers stay numbers."""
    tables = {}
    with opened_archive(path, label) as archive, _workbook(path, label, results=True) as book:
        for sheet in book.worksheets:
            notes: list[str] = []
            rows = _rows_as_shown(sheet, archive, path, label)
            tables[sheet.title] = table_of_rows(rows, is_header, label, notes, ragged=True), notes
    return tables


@contextmanager
def _workbook(path: Path, label: str, *, results: bool) -> Iterator[Any]:
    try:
        import openpyxl
    except ImportError as error:
        raise InputError(f"{label} needs openpyxl, which is not installed. Install it, or save as CSV.") from error
    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            # They are about styles and other parts that hold no values.
            warnings.simplefilter("ignore")
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)) as book:
                yield book
    except InputError:
        raise
    except (KeyError, ValueError, TypeError, IndexError, SyntaxError, OSError) as error:
        raise InputError(f"{label} is not a workbook that can be read ({error}). Save it again as .xlsx.") from error


def _rows_as_shown(sheet: Any, archive: zipfile.ZipFile, path: Path, label: str) -> list[list[Any]]:
    # A read-only sheet tells of neither merged cells nor formulas, so they are looked up in its XML.
    xml = archive.read(sheet._worksheet_path)
    cure = "Keep only the rows and columns of one site, or save it as CSV."
    limits.check_count(label, xml.count(b"<c "), limits.MOST_CELLS, "cells", cure)
    if _FORMULA.search(xml) and not _FORMULA_WITH_RESULT.search(xml):
        # No spreadsheet has worked these formulas out. As text they are bad cells; as None they would be defaults.
        with _workbook(path, label, results=False) as book:
            rows = _rows(book[sheet.title], label)
    else:
        rows = _rows(sheet, label)
    for area in _MERGED.findall(xml):
        _fill_down(rows, area.decode())
    return rows


def _rows(sheet: Any, label: str) -> list[list[Any]]:
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    rows, cells = [], 0
    for row in sheet.iter_rows():
        cells += len(row) + 1
        limits.check_count(label, cells, limits.MOST_CELLS, "cells", "Delete the empty rows and columns.")
        values = [_shown(cell) for cell in row]
        while values and values[-1] is None:
            values.pop()
        rows.append(values)
    return rows


def _shown(cell: Any) -> Any:
    """A number, unless its format shows it with leading zeros or a unit of length."""
    value = cell.value
    if type(value) not in (int, float) or cell.number_format in ("General", None):
        return value
    form = cell.number_format.split(";")[0]
    if re.fullmatch("00+", form) and value == int(value) >= 0:
        return str(int(value)).zfill(len(form))
    unit = unit_key("".join(quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', form)))
    # With an exponent, 1.234 cannot be taken for a thousand and more.
    return f"{value if value == int(value) else format(value, '.15e')} {unit}" if unit in METRES else value


def _fill_down(rows: list[list[Any]], area: str) -> None:
    """A value merged over several rows, such as one "offline", holds for each."""
    from openpyxl.utils import range_boundaries

    column, first, _, last = (bound - 1 for bound in range_boundaries(area))
    if first < len(rows) and column < len(rows[first]):
        for row in filter(None, rows[first + 1 : last + 1]):
            row += [None] * (column + 1 - len(row))
            row[column] = rows[first][column]
