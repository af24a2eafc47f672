"""A quick look into a plan's GeoPackage, for a desktop that must not wait. It imports nothing heavy."""

from __future__ import annotations

import json
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_LOCK_PATIENCE_S = 2.0
_HAS_A_SUMMARY = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = 'summary'"
_LAST_CHANGES = "SELECT table_name, last_change FROM gpkg_contents WHERE table_name != 'layer_styles' ORDER BY 1"


@dataclass(frozen=True)
class Peek:
    """The rows of a plan's `summary`, and the time of each table's `last_change`. Two are equal until it is changed."""

    summary: dict[str, Any]
    last_change: dict[str, str]

    @property
    def options(self) -> dict[str, Any]:
        """The options that the plan was made with."""
        rows = self.summary.items()
        return {key.removeprefix("option."): value for key, value in rows if key.startswith("option.")}

    def of_the_snapshot(self, key: str) -> dict[str, Any]:
        """A table in the plan's snapshot, or an empty one."""
        snapshot = self.summary.get("snapshot")
        table = snapshot.get(key) if isinstance(snapshot, dict) else None
        return table if isinstance(table, dict) else {}


def peek(path: Path) -> Peek | None:
    """None unless the file is the GeoPackage of a plan. Nothing is checked, so no verdict may come from this."""
    with suppress(OSError, sqlite3.Error):
        if path.suffix.lower() != ".gpkg" or not path.is_file():
            return None
        with closing(sqlite3.connect(path, timeout=_LOCK_PATIENCE_S)) as database:
            if not database.execute(_HAS_A_SUMMARY).fetchone():
                return None
            summary = {str(key): _parsed(value) for key, value in database.execute("SELECT key, value FROM summary")}
            last_change = dict(database.execute(_LAST_CHANGES))
        return Peek(summary, last_change) if "format_version" in summary else None
    return None


def _parsed(cell: Any) -> Any:
    try:
        return json.loads(cell)
    except (TypeError, ValueError, RecursionError):
        return cell
