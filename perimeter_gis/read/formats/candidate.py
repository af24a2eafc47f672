"""What every format offers: layers that can be looked at and read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas
import shapely

from ...basics.geometries import single_parts
from ...errors import InputError
from ...model.options import Options
from ..layer import OBSTACLES, PERIMETER, Role, geometries_of


@dataclass(frozen=True)
class Request:
    """Why a file is read. `label` names it in messages."""

    label: str
    role: Role
    options: Options


@dataclass(frozen=True)
class Table:
    """A layer as its file has it: a GeoDataFrame, or a DataFrame if it has no geometry yet.

    `notes` say what was assumed or repaired. `filtered` says that the filter was already applied, and
    `default_crs` that the CRS is only the format's default. `Layer` describes the others. `source_index`
    is needed only if it is not just the frame's rows, counted from 0. `declared_crs` is for a table's x and y.
    """

    frame: Any
    notes: list[str] = field(default_factory=list)
    filtered: bool = False
    default_crs: bool = False
    drawing: bool = False
    sheet: bool = False
    source_index: pandas.Index | None = None
    declared_crs: str | None = None


@dataclass(frozen=True)
class Candidate:
    """A layer of a file. `read` takes a filter, which it may leave to its caller.

    `dimensions` gives those of its geometries, and none if it is empty or is never the one meant.
    `folders` are those that it lies in, ending in its own, each with its name and a key.
    """

    name: str
    read: Callable[[str | None], Table]
    dimensions: Callable[[], set[int]]
    drawing: bool = False
    folders: tuple[tuple[str, object], ...] = ()


def refuse_or_note(request: Request, missing: str, cure: str, notes: list[str]) -> None:
    """Part of a file cannot be had. Lost sensors only make a plan dearer; lost fence or walls make it wrong."""
    if request.role in (PERIMETER, OBSTACLES):
        raise InputError(f"{request.label}: {missing}. {cure}")
    notes.append(missing)


def already_read(name: str, table: Table) -> Candidate:
    """A layer with geometry that is in memory."""
    return Candidate(name, lambda _: table, lambda: dimensions_in(table.frame), table.drawing)


def dimensions_in(frame: Any) -> set[int]:
    """The dimensions of a GeoDataFrame's geometries."""
    return set(shapely.get_dimensions(single_parts(geometries_of(frame))[0]).tolist())
