"""Tiles that share one grid, as one raster. Longitudes come round again, so tiles may meet at 180 degrees."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ...basics.arrays import Floats, Ints, Points
from ...crs.systems import full_turn, parse_crs
from ...errors import InputError
from ...model.ground import Heights, Piece, Raster, Window, shared_window

_OFF_GRID = 1e-3


@dataclass(frozen=True, kw_only=True)
class _Mosaic(Raster):
    """Each tile has its first row and column in `places`. Where tiles overlap, the highest ground counts."""

    tiles: Sequence[Raster]
    places: Ints

    def read(self, windows: Sequence[Window], step: int = 1) -> list[Floats]:
        wanted = np.array(windows)
        blocks = [np.full(-(-size // step), np.nan) for size in wanted[:, 2:]]
        highest = np.fmin if self.is_depth else np.fmax
        for tile, place in zip(self.tiles, self.places, strict=True):
            low = np.maximum(wanted[:, :2], place)
            tile_end = place + np.array([tile.rows, tile.columns])
            size = np.minimum(wanted[:, :2] + wanted[:, 2:], tile_end) - low
            met = np.flatnonzero((size > 0).all(axis=1))
            parts = tile.read(np.hstack([low - place, size])[met].tolist(), step) if len(met) else []
            for number, values in zip(met, parts, strict=True):
                row, column = (low[number] - wanted[number, :2]) // step
                block = blocks[number][row : row + len(values), column : column + values.shape[1]]
                highest(block, values[: len(block), : block.shape[1]], out=block)
        return blocks

    def pieces(self, window: Window) -> list[Piece]:
        found = []
        for tile, place, within in self._met(window):
            for piece in tile.pieces(within):
                alone = replace(self, tiles=[piece.alone], places=place[None])
                found.append(Piece(piece.name, _moved(piece.window, place), alone))
        return found

    def inner(self, window: Window) -> list[Raster]:
        return [one for tile, _, within in self._met(window) for one in tile.inner(within)]

    def _met(self, window: Window) -> list[tuple[Raster, Ints, Window]]:
        """The tiles in a window, each with its place, and with the window in its own cells."""
        return [
            (tile, place, within)
            for tile, place in zip(self.tiles, self.places, strict=True)
            if (within := shared_window(_moved(window, -place), (0, 0, tile.rows, tile.columns)))
        ]


def mosaic(tiles: list[Raster], name: str) -> Raster:
    """One raster of some tiles."""
    first = tiles[0]
    if len(tiles) == 1:
        return first
    # A message about a picture among the tiles has to name that file.
    odd = next((tile for tile in tiles if tile.content != "heights"), None)
    grids = _side_by_side(tiles)
    grid = grids[0].copy()
    places = []
    for tile, own in zip(tiles, grids, strict=True):
        corners = np.array([[0, tile.columns], [0, tile.rows]])
        from_origin = own[:, :2] @ corners + (own - grid)[:, 2:]
        # On a shared grid, both corners are shifted by the same whole number of cells.
        there = np.linalg.solve(grid[:, :2], from_origin) - corners
        is_alike = (tile.crs, tile.unit, tile.is_depth) == (first.crs, first.unit, first.is_depth)
        if np.abs(there - np.round(there[:, :1])).max() > _OFF_GRID or not is_alike:
            raise InputError(
                f"{tile.name} and {first.name} differ in their CRS, their grid or their unit, and a raster is never "
                "resampled. Merge them first, as with gdalwarp."
            )
        places.append(np.round(there[::-1, 0]).astype(int))
    origin = np.min(places, axis=0)
    sizes = np.array([[tile.rows, tile.columns] for tile in tiles])
    rows, columns = (places + sizes).max(axis=0) - origin
    grid[:, 2] += grid[:, :2] @ origin[::-1]
    return _Mosaic(
        name=name if odd is None else f"{name} ({odd.name})",
        crs=first.crs,
        transform=tuple(grid.ravel().tolist()),
        rows=int(rows),
        columns=int(columns),
        unit=first.unit,
        content="heights" if odd is None else odd.content,
        is_depth=first.is_depth,
        paths=tuple(path for tile in tiles for path in tile.paths),
        notes=tuple(note for tile in tiles for note in tile.notes)[:1],
        tiles=tiles,
        places=np.array(places) - origin,
    )


def joined_at_the_seam(heights: Heights, site: Points) -> Heights:
    """If a raster goes round the Earth and the site lies where its ends meet, two copies of it end to end."""
    raster = heights.raster
    turn = full_turn(heights.crs)
    width, row_shear, _, column_shear, _, _ = raster.transform
    if turn is None or row_shear or column_shear or not len(site):
        return heights
    columns_in_a_turn = turn / abs(width)
    is_on_grid = abs(columns_in_a_turn - round(columns_in_a_turn)) <= _OFF_GRID
    is_torn = min(np.ptp(heights.to_cells(site).real), raster.columns) > columns_in_a_turn / 2
    if not (is_on_grid and is_torn):
        return heights
    described: dict[str, Any] = {field.name: getattr(raster, field.name) for field in fields(Raster)}
    described["columns"] += round(columns_in_a_turn)
    places = np.array([[0, 0], [0, round(columns_in_a_turn)]])
    return replace(heights, raster=_Mosaic(**described, tiles=[raster, raster], places=places))


def _side_by_side(tiles: list[Raster]) -> Floats:
    """Each tile's transform, of shape (2, 3). Western tiles move a turn east, if that brings them closer."""
    grids = np.array([tile.transform for tile in tiles]).reshape(-1, 2, 3)
    turn = None if tiles[0].crs is None else full_turn(parse_crs(tiles[0].crs, "terrain"))
    if turn is not None:
        middles = grids[:, 0, 2] + grids[:, 0, 0] * np.array([tile.columns for tile in tiles]) / 2
        shifts = np.where(middles < 0, turn, 0)
        if np.ptp(middles + shifts) < min(np.ptp(middles), turn / 2):
            grids[:, 0, 2] += shifts
    return grids


def _moved(window: Window, by: Ints) -> Window:
    row, column, rows, columns = window
    return row + int(by[0]), column + int(by[1]), rows, columns
