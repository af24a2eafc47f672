"""What every format offers: layers that can be looked at and read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas
import shapely

from ...basics.geometries import single_parts
from ...model.options import Options
from ..layer import Role, geometries_of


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
    is needed only if it is not just the frame's rows, counted from 0.
    """

    frame: Any
    notes: list[str] = field(default_factory=list)
    filtered: bool = False
    default_crs: bool = False
    drawing: bool = False
    sheet: bool = False
    source_index: pandas.Index | None = None


@dataclass(frozen=True)
class Candidate:
    """A layer of a file. `read` takes a filter, which it may leave to its caller.

    `dimensions` gives those of its geometries, and none if it is empty or is never the one meant.
    """

    name: str
    read: Callable[[str | None], Table]
    dimensions: Callable[[], set[int]]
    drawing: bool = False


def already_read(name: str, table: Table) -> Candidate:
    """A layer with geometry that is in memory."""
    return Candidate(name, lambda _: table, lambda: dimensions_in(table.frame), table.drawing)


def dimensions_in(frame: Any) -> set[int]:
    """The dimensions of a GeoDataFrame's geometries."""
    return set(shapely.get_dimensions(single_parts(geometries_of(frame))[0]).tolist())
