"""CSV, TSV and their kin."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from ...basics import limits
from ...errors import InputError
from ..tables.header_row import HEADER_SEARCH_ROWS, IsHeader, find_header, table_of_rows
from .decoding import read_text

_SEPARATORS = "\t;,| "
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[ \t;,]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_CHARACTERS = 200_000


def read_delimited(path: Path, label: str, encoding: str | None, is_header: IsHeader, notes: list[str]) -> Any:
    """The table in a text file, with every cell as text or None."""
    text = read_text(path, label, encoding, notes).replace("\0", "")
    declared = _SEPARATOR_LINE.match(text)
    text = text[declared.end() :] if declared else text
    cure = "Keep only the rows and columns of one site."
    limits.check_count(label, max(text.count("\n"), text.count("\r")) - 100, limits.MOST_FEATURES, "rows", cure)
    with _long_cells():
        separator = declared[1] if declared else _separator(text[:_SAMPLE_CHARACTERS], is_header)
        limits.check_count(label, text.count(separator), limits.MOST_CELLS, "cells", cure)
        reader = _reader(text, separator)
        # Tuples of text cost the garbage collector nothing, which matters for a million rows.
        rows = list(map(tuple, reader))
        if reader.line_num != len(rows):
            _check_quotes(text, separator, label)
    return table_of_rows(rows, is_header, label, notes, ragged=False)


@contextmanager
def _long_cells() -> Iterator[None]:
    """A shoreline as WKT is longer than the csv module allows by default."""
    before = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _reader(text: str, separator: str, *, strict: bool = False) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _separator(sample: str, is_header: IsHeader) -> str:
    """The separator that shows the most known names. Counting would take decimal commas for separators."""

    def merit(separator: str) -> tuple[float, int]:
        rows = list(islice(_reader(sample, separator), HEADER_SEARCH_ROWS)) or [[]]
        known, at = find_header(rows, is_header)
        # A space splits titles into known words too, so it has to split the rows below to match.
        if separator == " " and (known < 2 or any(len(row) != len(rows[at]) for row in rows[at:-1] if row)):
            return -1, 0
        return known, len(rows[at]) * (separator != " ")

    return max((one for one in _SEPARATORS if one in sample or one == ","), key=merit)


def _check_quotes(text: str, separator: str, label: str) -> None:
    """A quote that is never closed, or only by the next stray one, would swallow whole rows."""
    reader, line = _reader(text, separator, strict=True), 1
    try:
        for _ in reader:
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f'{label}: a quote (") on line {line} is not closed. Close or remove it.') from error
