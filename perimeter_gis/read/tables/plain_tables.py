"""Tables that have no geometry, such as a list of events."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas

from ...basics.wording import listed, quoted
from ...errors import InputError
from ...model.options import Options, Source
from ..feature_names import labels_in
from ..formats.delimited import read_delimited
from ..formats.opening import WORKBOOKS, unopenable
from ..formats.workbook import read_workbook
from ..sources import existing_path, is_path, own_copy
from .column_names import key_of, stem_of
from .header_row import IsHeader


def read_table(
    source: Source, options: Options, warnings: list[str], expected: Sequence[str] = (), also: IsHeader | None = None
) -> tuple[pandas.DataFrame, str]:
    """A CSV, TSV or xlsx file or a DataFrame, and a label for messages. Each cell is text, "" if it is empty.

    The `expected` names find the header and the sheet, as do those that `also` knows.
    A column that is one of them in another spelling
    is renamed to it. What it had in brackets, such as a unit, is in `attrs["units"]` under that name.
    """
    wanted = {key_of(name): name for name in expected}
    notes: list[str] = []
    if isinstance(source, pandas.DataFrame):
        frame, label = own_copy(source), "The table"
    elif is_path(source):
        label = str(existing_path(source)[0])
        frame = _read_file(
            source, label, options, lambda name: stem_of(name) in wanted or bool(also and also(name)), notes
        )
    else:
        raise InputError(f"The table is a {type(source).__name__}. Give a path or a DataFrame.")
    warnings += [f"{label}: {note}." for note in notes]
    columns, units = {}, {}
    for name in frame.columns:
        ours = wanted.get(stem_of(name), name)
        if ours in columns:
            raise InputError(f"{label} has two columns that could be {ours}. Rename one.")
        columns[ours] = labels_in(frame[name])
        if ours != name and stem_of(name) != key_of(name):
            units[ours] = name.replace("[", "(").partition("(")[2].strip(")] ").casefold()
    table = pandas.DataFrame(columns, dtype=object)
    table.attrs["units"] = units
    return table, label


def _read_file(source: Source, label: str, options: Options, is_header: IsHeader, notes: list[str]) -> Any:
    path, _ = existing_path(source)
    try:
        if path.suffix.lower() not in WORKBOOKS:
            return read_delimited(path, label, options.encoding, is_header, notes)
        sheets = read_workbook(path, label, is_header)
    except OSError as error:
        raise unopenable(label, error) from error
    merit = {name: (sum(map(is_header, frame.columns)), len(frame) > 0) for name, (frame, _) in sheets.items()}
    best = [name for name in sheets if merit[name] == max(merit.values())]
    if len(best) != 1:
        raise InputError(f"{label}: the sheets {listed([quoted(one) for one in best])} could each be meant. Keep one.")
    frame, own_notes = sheets[best[0]]
    notes += own_notes + ([f"the sheet {best[0]!r} was read"] if len(sheets) > 1 else [])
    return frame
