"""What is kept of a run beside its layers: the summary and the options."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas
from pyproj import CRS

from ...options import Options
from ...version import __version__
from ..outcome import Outcome
from .columns import json_safe

FORMAT_VERSION = 1


def record_of(outcome: Outcome) -> dict[str, Any]:
    """The summary, and what it takes to tell how it came about."""
    return {**outcome.summary(), **provenance(outcome.options)}


def provenance(options: Options) -> dict[str, Any]:
    """The versions, and every option that has a value."""
    given = {field.name: getattr(options, field.name) for field in fields(options) if field.name != "progress"}
    return {
        "format_version": FORMAT_VERSION,
        "made_with": f"perimeter-gis {__version__}",
        "options": {name: _plain_option(name, value) for name, value in given.items() if value is not None},
    }


def record_table(record: Mapping[str, Any]) -> pandas.DataFrame:
    """A record as rows of `key` and `value`. Text is as it is, and anything else is JSON."""
    flat = {key: value for key, value in record.items() if key != "options"}
    flat |= {f"option.{name}": value for name, value in record.get("options", {}).items()}
    values = [value if isinstance(value, str) else json.dumps(value, ensure_ascii=False) for value in flat.values()]
    return pandas.DataFrame({"key": list(flat), "value": values})


def write_json(draft: Path, content: object, indent: int | None = None) -> None:
    """Write strict JSON in UTF-8."""
    text = json.dumps(content, ensure_ascii=False, allow_nan=False, indent=indent)
    draft.write_text(text + "\n", encoding="utf-8", errors="backslashreplace")


def _plain_option(name: str, value: Any) -> object:
    if name == "protect":
        # A plan is handed on, and the folders of its maker's machine are nobody's business.
        return Path(value).name if isinstance(value, str | os.PathLike) else "a layer in memory"
    if isinstance(value, tuple):
        return [str(item) for item in value]
    if isinstance(value, CRS):
        return value.to_string()
    return json_safe(value) if isinstance(value, str | int | float) else str(value)
