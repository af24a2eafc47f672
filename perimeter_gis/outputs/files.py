"""Writes a plan to the kind of file that a path names."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from .layers import Layers


def check_destination(path: Path, inputs: Sequence[Path]) -> None:
    """Refuse, before any solving, a path that cannot be written."""
    if path.suffix.lower() != ".gpkg":
        raise InputError(f"{path}: the output has to be a .gpkg file.")
    if any(path.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path} is an input, and is never overwritten. Choose another output.")


def write_plan(layers: Layers, path: Path, *, engine: str | None = None) -> None:
    """Write the plan."""
    check_destination(path, layers.outcome.site.paths)
    for name, frame in layers.by_name().items():
        frame.to_file(path, layer=name, engine=engine)
