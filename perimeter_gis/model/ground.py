"""What sensors have to see over: obstacles, and rasters of heights."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from ..basics.arrays import Floats, Objects, Points, as_points, as_xy
from ..crs.projection import OFF_THE_MAP, Projection
from ..crs.systems import around, full_turn
from ..errors import InputError

Window = tuple[int, int, int, int]
"""The first row and column, and how many of each."""

_LOWEST_M, _HIGHEST_M = -998.0, 9000.0
_USUAL_NODATA = (-9999, -32768, -32767)


@dataclass(frozen=True, kw_only=True)
class Raster(ABC):
    """One band of heights. It is read from a file, or made of tiles.

    `transform` is (a, b, c, d, e, f): the corner of a cell is at x = a column + b row + c, y = d column + e row + f.
    `crs` is anything that pyproj takes, `unit` what the file declares, and `content` one of "heights",
    "bytes" and "colours". With `is_depth`, values grow downwards. `notes` say which bands or files were chosen.
    """

    name: str
    crs: Any
    transform: tuple[float, ...]
    rows: int
    columns: int
    unit: str = ""
    content: str = "heights"
    is_depth: bool = False
    paths: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()

    @abstractmethod
    def read(self, windows: Sequence[Window], step: int = 1) -> list[Floats]:
        """The values in windows that lie within the raster, with NaN for missing cells.

        With a `step`, there is one value for about that many rows and columns: ceil(count / step) of each.
        """

    def pieces(self, window: Window) -> list[Piece]:
        """The files that have a part in a window. Beyond them nothing is known."""
        return [Piece(self.name, (0, 0, self.rows, self.columns), self)]

    def inner(self, window: Window) -> list[Raster]:
        """The rasters within a window that may themselves be made of pieces."""
        return []


@dataclass(frozen=True)
class Piece:
    """One file's part of a raster. It fills `window`, and `alone` is the raster with no other file in it."""

    name: str
    window: Window
    alone: Raster


@dataclass(frozen=True)
class Heights:
    """A raster whose place and unit are settled. `fill` is the height of missing cells, or NaN.

    `metres_per_unit` is negative for depths. `voids` are the undeclared values that mark missing cells.
    """

    raster: Raster
    crs: CRS | None
    projection: Projection
    metres_per_unit: float
    fill: float
    voids: tuple[float, ...] = ()

    def read(self, windows: Sequence[Window], step: int = 1) -> list[Floats]:
        """As `Raster.read`, in metres."""
        blocks = self.raster.read(windows, step)
        for number, values in enumerate(blocks):
            metres = values * self.metres_per_unit
            if (odd := (metres < _LOWEST_M) | (metres > _HIGHEST_M)).any():
                raise InputError(_no_height(self.raster.name, values[odd][0]))
            is_missing = np.isnan(values) | np.isin(values, self.voids)
            blocks[number] = np.where(is_missing, self.fill, metres)
        return blocks

    def to_cells(self, points: Points) -> Points:
        """Points of the working plane as column + i row, counted from the centre of the first cell."""
        a, b, c, d, e, f = self.raster.transform
        at = self.projection.points_to(points, self.crs)
        x, y = np.where(np.isfinite(at), at.real, OFF_THE_MAP), np.where(np.isfinite(at), at.imag, OFF_THE_MAP)
        if turn := full_turn(self.crs):
            x = around(x, c + (a * self.raster.columns + b * self.raster.rows) / 2, turn)
        cells = ((e - 1j * d) * (x - c) + (1j * a - b) * (y - f)) / (a * e - b * d) - (0.5 + 0.5j)
        return as_points(np.clip(as_xy(cells), -1e9, 1e9))

    def to_plane(self, cells: Points) -> Points:
        """The way back of `to_cells`."""
        a, b, c, d, e, f = self.raster.transform
        at = complex(a, d) * (cells.real + 0.5) + complex(b, e) * (cells.imag + 0.5) + complex(c, f)
        return self.projection.points_to_metres(at, self.crs)


def shared_window(first: Window, second: Window) -> Window | None:
    """The cells that two windows have in common, if any."""
    row = max(first[0], second[0])
    column = max(first[1], second[1])
    rows = min(first[0] + first[2], second[0] + second[2]) - row
    columns = min(first[1] + first[3], second[1] + second[3]) - column
    return (row, column, rows, columns) if rows > 0 and columns > 0 else None


def scaled_heights(stored: Floats, scale: float, offset: float, name: str) -> Floats:
    """A band's values as heights. Scaled, an undeclared mark for missing cells could pass for one."""
    if (marks := np.isin(stored, _USUAL_NODATA)).any():
        raise InputError(_no_height(name, stored[marks][0]))
    return stored * scale + offset


def _no_height(name: str, value: float) -> str:
    return (
        f"{name} holds {value:g}, which is no height on land. If it marks missing cells, declare it as the raster's "
        "nodata value, as with gdal_edit -a_nodata. Otherwise check `terrain_unit`."
    )


@dataclass(frozen=True)
class Obstacles:
    """Valid Polygons, which are solids, and LineStrings, which are walls, on the working plane.

    `height` is infinite for what is too tall to see over.
    """

    shapes: Objects
    height: Floats
    labels: Objects

    def __len__(self) -> int:
        return len(self.shapes)


@dataclass(frozen=True)
class Ground:
    """All that can block a sensor's view. With no `terrain` the ground is level."""

    obstacles: Obstacles
    terrain: Heights | None
    surface: Heights | None
