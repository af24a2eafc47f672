"""Gives the text columns of a sheet their natural type, for filters and for the results."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..feature_names import label_columns
from ..layer import attribute_names
from .cells import as_cells, has_decimal_commas, parse_numbers

_CODE = re.compile(r"^(?:0\d|\+|\d{16}|\d+[eE]\d+$)", re.MULTILINE)


def with_numbers(frame: Any, *, keep: str | None = None, keep_ids: bool = True) -> Any:
    """A copy in which a column of nothing but numbers is numeric. Codes such as 007 stay text, as does `keep`."""
    frame = frame.copy(deep=False)
    names = [name for name in attribute_names(frame) if frame[name].dtype.kind in "OU"]
    kept = {keep, *(label_columns(frame) if keep_ids else ())}
    commas = any(has_decimal_commas(frame[name]) for name in names)
    for name in (name for name in names if name not in kept):
        # The first cells turn most columns of text away cheaply.
        if parse_numbers(frame[name].iloc[:20], thousands=False).faults:
            continue
        parsed = parse_numbers(frame[name], decimal_commas=commas)
        if parsed.faults or parsed.units is not None or np.isnan(parsed.values).all():
            continue
        text = "\n".join(map(str, as_cells(frame[name])))
        if not _CODE.search(text):
            is_whole = not re.search("[.,eE]", text) and np.all(np.abs(parsed.values) < 2**53)
            frame[name] = parsed.values.astype(np.int64) if is_whole else parsed.values
    return frame
