"""A layer as plain values, which may cross between threads."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Table:
    """`columns` hold Python's own types, with None for NULL.

    `shapes` is each row's WKB, or None where the layer has no geometry at all. `crs` is WKT. `types` says
    what some columns hold, so that they keep their type when they are empty.
    """

    columns: dict[str, list[Any]]
    shapes: list[bytes | None] | None
    crs: str | None
    types: dict[str, type] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.shapes if self.shapes is not None else next(iter(self.columns.values()), []))


def free_name(wanted: str, taken: Iterable[str]) -> str:
    """`wanted`, numbered if a column already has that name in any letter case."""
    lowered = {name.lower() for name in taken}
    name, number = wanted, 0
    while name.lower() in lowered:
        number += 1
        name = f"{wanted}_{number}"
    return name
