"""Excel workbooks, read as they are shown."""

from __future__ import annotations

import io
import re
import struct
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ...basics import limits
from ...basics.wording import listed
from ...errors import InputError
from ...model.units import METRES, unit_key
from ..tables.header_row import IsHeader, table_of_rows
from .archive import opened_archive

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(rb"</(?:\w+:)?f>")
_FORMULA_WITH_RESULT = re.compile(rb'</(?:\w+:)?f>\s*<(?:\w+:)?v>[^<]|t="str"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')


class _Struck(NamedTuple):
    value: Any


class _Sheet(NamedTuple):
    """`merged` has the column, the first row and the last of each area. All count from 0."""

    name: str
    rows: list[list[Any]]
    merged: list[tuple[int, int, int]]
    hidden: list[int]
    is_hidden: bool


def read_workbook(path: Path, label: str, is_header: IsHeader) -> dict[str, tuple[Any, list[str]]]:
    """Each sheet's table, and the notes on it. Numbers stay numbers."""
    tables = {}
    for sheet in (_new_sheets if zipfile.is_zipfile(path) or path.suffix.lower() != ".xls" else _old_sheets)(
        path, label
    ):
        notes = ["the sheet is hidden, and was read all the same"] * sheet.is_hidden
        rows = [[cell.value if type(cell) is _Struck else cell for cell in row] for row in sheet.rows]
        for area in sheet.merged:
            _fill_down(rows, *area)
        struck = {at: row for at, row in enumerate(sheet.rows) if _Struck in map(type, row)}
        deleted = [at for at, row in struck.items() if all(cell is None or type(cell) is _Struck for cell in row)]
        remarks = {
            "struck-out rows were left out": deleted,
            "struck-out cells were read like the others": sorted(struck.keys() - set(deleted)),
            "hidden rows were read like the others": [
                at for at in sheet.hidden if at < len(rows) and rows[at] and at not in deleted
            ],
        }
        notes += [f"{what}: row {listed([at + 1 for at in some])}" for what, some in remarks.items() if some]
        for at in deleted:
            rows[at] = []
        tables[sheet.name] = table_of_rows(rows, is_header, label, notes, ragged=True), notes
    return tables


def _new_sheets(path: Path, label: str) -> Iterator[_Sheet]:
    with opened_archive(path, label) as archive, _workbook(path, label, results=True) as book:
        for sheet in book.worksheets:
            yield _new_sheet(sheet, archive, path, label)


def _old_sheets(path: Path, label: str) -> Iterator[_Sheet]:
    try:
        import xlrd
    except ImportError as error:
        raise InputError(f"{label} needs xlrd, which is not installed. Install it, or save as .xlsx.") from error
    try:
        book = xlrd.open_workbook(file_contents=path.read_bytes(), formatting_info=True, logfile=io.StringIO())
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error, LookupError, AssertionError, ValueError) as error:
        raise InputError(f"{label} is not a workbook that can be read ({error}). Save it again as .xlsx.") from error

    def shown(cell: Any) -> Any:
        style, value = book.xf_list[cell.xf_index], cell.value
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            value = _shown(int(value) if value.is_integer() else value, book.format_map[style.format_key].format_str)
        elif cell.ctype == xlrd.XL_CELL_DATE:
            value = xlrd.xldate_as_datetime(value, book.datemode)
        elif cell.ctype != xlrd.XL_CELL_TEXT:
            value = {xlrd.XL_CELL_BOOLEAN: bool(value), xlrd.XL_CELL_ERROR: "#VALUE!"}.get(cell.ctype)
        return _Struck(value) if value is not None and book.font_list[style.font_index].struck_out else value

    for sheet in book.sheets():
        rows = [_trimmed(list(map(shown, row))) for row in sheet.get_rows()]
        hidden = [at for at, about in sheet.rowinfo_map.items() if about.hidden]
        merged = [(column, first, stop - 1) for first, stop, column, _ in sheet.merged_cells]
        yield _Sheet(sheet.name, rows, merged, sorted(hidden), bool(sheet.visibility))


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


def _new_sheet(sheet: Any, archive: zipfile.ZipFile, path: Path, label: str) -> _Sheet:
    from openpyxl.utils import range_boundaries

    # A read-only sheet tells of no merged cells, hidden rows or formulas, so they are looked up in its XML.
    xml = archive.read(sheet._worksheet_path)
    cure = "Keep only the rows and columns of one site, or save it as CSV."
    limits.check_count(label, xml.count(b"<c "), limits.MOST_CELLS, "cells", cure)
    if _FORMULA.search(xml) and not _FORMULA_WITH_RESULT.search(xml):
        # No spreadsheet has worked these formulas out. As text they are bad cells; as None they would be defaults.
        with _workbook(path, label, results=False) as book:
            rows = _rows(book[sheet.title], label)
    else:
        rows = _rows(sheet, label)
    areas = (range_boundaries(area.decode()) for area in _MERGED.findall(xml))
    merged = [(column - 1, first - 1, last - 1) for column, first, _, last in areas]
    hidden = [int(row) - 1 for row in _HIDDEN_ROW.findall(xml)] if b"hidden=" in xml else []
    return _Sheet(sheet.title, rows, merged, hidden, sheet.sheet_state != "visible")


def _rows(sheet: Any, label: str) -> list[list[Any]]:
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    rows, cells, has_struck = [], 0, any(font.strike for font in sheet.parent._fonts)
    for row in sheet.iter_rows():
        cells += len(row) + 1
        limits.check_count(label, cells, limits.MOST_CELLS, "cells", "Delete the empty rows and columns.")
        values = [
            _shown(cell.value, cell.number_format) if type(cell.value) in (int, float) else cell.value for cell in row
        ]
        if has_struck:
            values = [
                _Struck(one) if one is not None and cell.font.strike else one
                for one, cell in zip(values, row, strict=True)
            ]
        rows.append(_trimmed(values))
    return rows


def _trimmed(values: list[Any]) -> list[Any]:
    while values and values[-1] is None:
        values.pop()
    return values


def _shown(value: float, number_format: str | None) -> Any:
    """A number, unless its format shows it with leading zeros or a unit of length."""
    if number_format in ("General", None):
        return value
    form = str(number_format).split(";")[0]
    if re.fullmatch("00+", form) and value == int(value) >= 0:
        return str(int(value)).zfill(len(form))
    unit = unit_key("".join(quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', form)))
    # With an exponent, 1.234 cannot be taken for a thousand and more.
    return f"{value if value == int(value) else format(value, '.15e')} {unit}" if unit in METRES else value


def _fill_down(rows: list[list[Any]], column: int, first: int, last: int) -> None:
    """A value merged over several rows, such as one "offline", holds for each."""
    if first < len(rows) and column < len(rows[first]):
        for row in filter(None, rows[first + 1 : last + 1]):
            row += [None] * (column + 1 - len(row))
            row[column] = rows[first][column]
