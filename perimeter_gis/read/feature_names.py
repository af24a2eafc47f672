"""What to call each feature."""

from __future__ import annotations

import unicodedata
from collections import Counter
from typing import Any

import numpy as np

from ..basics.arrays import Objects
from ..basics.wording import counted, listed, quoted
from .tables.cells import as_cells, is_missing
from .tables.column_names import stem_of


def label_columns(frame: Any) -> list[str]:
    """The columns that may hold ids, the likeliest first."""
    return [name for meaning in ("id", "name") for name in frame.columns if stem_of(name) == meaning]


def labels_in(column: Any) -> list[str]:
    """A column as text, with "" for an empty cell. A whole number has no decimal point."""
    cells = as_cells(column).tolist()
    if column.dtype.kind in "iu" and not column.hasnans:
        return list(map(str, cells))
    if set(map(type, cells)) == {str} and "".join(cells).isascii():
        return list(map(str.strip, cells))
    return list(map(label_of, cells))


def label_of(cell: object) -> str:
    """One cell as an id."""
    if is_missing(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return unicodedata.normalize("NFC", str(cell)).strip()


def why_not_ids(labels: list[str]) -> str | None:
    """What keeps some labels from telling their features apart, if anything does."""
    distinct = set(labels)
    if "" in distinct:
        return f"has {counted(labels.count(''), 'empty cell')}"
    if len(distinct) == len(labels):
        return None
    return f"repeats {listed([quoted(label) for label, count in Counter(labels).items() if count > 1])}"


def row_numbers(frame: Any) -> list[str]:
    """Each feature's row in its source, from 1."""
    return list(map(str, (frame.index.to_numpy() + 1).tolist()))


def feature_names(frame: Any, prefix: str = "row ") -> Objects:
    """Each feature's id or name, and its row where that is empty or not its alone."""
    candidates = [labels_in(frame[name]) for name in label_columns(frame)]
    if not candidates:
        return np.asarray(prefix + np.array(row_numbers(frame), dtype=object))
    labels = max(candidates, key=lambda one: len(set(one) - {""}))
    counts = Counter(labels)
    names = [
        (label if counts[label] == 1 else f"{label} (row {row})") if label else prefix + row
        for label, row in zip(labels, row_numbers(frame), strict=True)
    ]
    return np.array(names, dtype=object)
