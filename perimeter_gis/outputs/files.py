"""Writes a plan to the kind of file that a path names."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from .formats.geopackage import check_geopackage, write_geopackage
from .formats.record import record_of, record_table
from .layers import Layers


def check_destination(path: Path, inputs: Sequence[Path]) -> None:
    """Refuse, before any solving, a path that cannot be written."""
    if path.suffix.lower() != ".gpkg":
        raise InputError(f"{path}: the output has to be a .gpkg file.")
    check_geopackage(path, inputs)


def write_plan(layers: Layers, path: Path, *, engine: str | None = None) -> None:
    """Write the plan."""
    check_destination(path, layers.outcome.site.paths)
    frames = {**layers.by_name(), "summary": record_table(record_of(layers.outcome))}
    write_geopackage(path, frames, inputs=layers.outcome.site.paths, engine=engine)
