"""Rasters through rasterio: a file, an open dataset, or tiles that share one grid. Only windows are ever read."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...basics.arrays import Floats, Ints
from ...basics.limits import check_count
from ...errors import InputError
from ...model.ground import Raster, Window, scaled_heights
from ...model.options import Source
from ..sources import existing_path, is_path

_SUFFIXES = (".tif", ".tiff", ".vrt", ".asc", ".hgt", ".img", ".bil", ".flt", ".dem", ".dt0", ".dt1", ".dt2")
_CACHE_BYTES = 128 * 2**20
_MOST_CELLS_IN_MEMORY = 50_000_000
_OFF_GRID = 1e-3


def raster_of(source: Source, option: str) -> Raster:
    """The raster that an option names."""
    if isinstance(source, Raster):
        return source
    if is_path(source) and (path := existing_path(source)[0]).is_dir() and not (path / "hdr.adf").exists():
        files = sorted(
            one for one in path.rglob("*") if one.suffix.lower() in _SUFFIXES and not one.name.startswith(".")
        )
        if not files:
            raise InputError(f"{path} has no raster in it. Give GeoTIFF, VRT, ASCII grid or SRTM files.")
        return _mosaic([raster_of(one, option) for one in files], path.resolve().name)
    if isinstance(source, list | tuple):
        return _mosaic([raster_of(one, option) for one in source], f"The {option}'s tiles")
    if is_path(source):
        with _opened(path.absolute()) as dataset:
            return _File(path=path.absolute(), **_described(dataset, path.name))
    if not hasattr(source, "read_masks"):
        raise InputError(
            f"`{option}` is a {type(source).__name__}. Give a path, a list of tiles or a rasterio dataset."
        )
    if source.closed:
        raise InputError(f"The dataset for `{option}` is closed. Solve within its `with` block, or give its path.")
    # Layers are built on first use, when the caller may have closed the dataset.
    if type(source).__name__ == "DatasetReader" and Path(source.name).is_file() and source.mode == "r":
        with _opened(Path(source.name)) as whole:
            if whole.shape == source.shape:
                return raster_of(source.name, option)
    cure = "Save it as a GeoTIFF and give the path, so that only windows are read."
    check_count(f"The dataset for `{option}`", source.height * source.width, _MOST_CELLS_IN_MEMORY, "cells", cure)
    values = _values(source, (0, 0, source.height, source.width), 1, f"The {option} dataset")
    return replace(_InMemory(values=values, **_described(source, f"The {option} dataset")), paths=())


@dataclass(frozen=True, kw_only=True)
class _File(Raster):
    """It is open only while it is read, so it holds no lock and can be sent to another process."""

    path: Path

    def read(self, windows: Sequence[Window], step: int = 1) -> list[Floats]:
        with _opened(self.path) as dataset:
            return [_values(dataset, window, step, self.name) for window in windows]


@dataclass(frozen=True, kw_only=True)
class _InMemory(Raster):
    values: Floats

    def read(self, windows: Sequence[Window], step: int = 1) -> list[Floats]:
        return [
            self.values[row : row + rows : step, column : column + columns : step]
            for row, column, rows, columns in windows
        ]


@dataclass(frozen=True, kw_only=True)
class _Mosaic(Raster):
    """Each tile has its first row and column in `places`. Of tiles that overlap, the first with a value counts."""

    tiles: Sequence[Raster]
    places: Ints

    def read(self, windows: Sequence[Window], step: int = 1) -> list[Floats]:
        wanted = np.array(windows)
        blocks = [np.full(-(-size // step), np.nan) for size in wanted[:, 2:]]
        for tile, place in zip(self.tiles, self.places, strict=True):
            low = np.maximum(wanted[:, :2], place)
            size = np.minimum(wanted[:, :2] + wanted[:, 2:], place + np.array([tile.rows, tile.columns])) - low
            met = np.flatnonzero((size > 0).all(axis=1))
            parts = tile.read(np.hstack([low - place, size])[met].tolist(), step) if len(met) else []
            for number, values in zip(met, parts, strict=True):
                row, column = (low[number] - wanted[number, :2]) // step
                block = blocks[number][row : row + len(values), column : column + values.shape[1]]
                np.copyto(block, values[: len(block), : block.shape[1]], where=np.isnan(block))
        return blocks


def _mosaic(tiles: list[Raster], name: str) -> Raster:
    first = tiles[0]
    if len(tiles) == 1:
        return first
    grid, places = np.reshape(first.transform, (2, 3)), []
    for tile in tiles:
        own = np.reshape(tile.transform, (2, 3))
        corners = np.array([[0, tile.columns], [0, tile.rows]])
        there = np.linalg.solve(grid[:, :2], own[:, :2] @ corners + (own - grid)[:, 2:]) - corners
        if np.abs(there - np.round(there[:, :1])).max() > _OFF_GRID or (tile.crs, tile.unit) != (first.crs, first.unit):
            raise InputError(
                f"{tile.name} and {first.name} differ in their CRS, their grid or their unit, and a raster is never "
                "resampled. Merge them first, as with gdalwarp."
            )
        places.append(np.round(there[::-1, 0]).astype(int))
    origin = np.min(places, axis=0)
    rows, columns = (
        np.max([place + np.array([tile.rows, tile.columns]) for place, tile in zip(places, tiles, strict=True)], axis=0)
        - origin
    )
    grid[:, 2] += grid[:, :2] @ origin[::-1]
    return _Mosaic(
        name=name,
        crs=first.crs,
        transform=tuple(grid.ravel().tolist()),
        rows=int(rows),
        columns=int(columns),
        unit=first.unit,
        content=next((tile.content for tile in tiles if tile.content != "heights"), "heights"),
        paths=tuple(path for tile in tiles for path in tile.paths),
        tiles=tiles,
        places=np.array(places) - origin,
    )


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError as error:
        raise InputError("Reading a raster needs rasterio, which is not installed. Install it.") from error
    try:
        with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path) as dataset:
                yield dataset
    except rasterio.errors.RasterioError as error:
        cause = str(error.__cause__ or error).replace(str(path), path.name).rstrip(".")
        raise InputError(
            f"{path} cannot be read as a raster: {cause}. It may be damaged, or another kind of file."
        ) from error


def _described(dataset: Any, name: str) -> dict[str, Any]:
    if not dataset.count:
        raise InputError(f"{name} has no band of its own. Export the heights as a GeoTIFF.")
    colours = {one.name for one in dataset.colorinterp} & {"red", "palette"} or dataset.count >= 3
    is_bytes = dataset.dtypes[0] == "uint8" and (dataset.scales[0], dataset.offsets[0]) == (1, 0)
    if dataset.transform.is_identity and not colours:
        raise InputError(f"{name} has no CRS and no place on the map. Georeference it.")
    return {
        "name": name,
        "crs": dataset.crs.to_wkt() if dataset.crs else None,
        "transform": tuple(map(float, tuple(dataset.transform)[:6])),
        "rows": dataset.height,
        "columns": dataset.width,
        "unit": dataset.units[0] or "",
        "content": "colours" if colours else "bytes" if is_bytes else "heights",
        "paths": tuple(map(Path, dataset.files)),
    }


def _values(dataset: Any, window: Window, step: int, name: str) -> Floats:
    row, column, rows, columns = window
    shape = -(-rows // step), -(-columns // step)
    read = dataset.read(
        1, window=((row, row + rows), (column, column + columns)), out_shape=shape, masked=True, out_dtype="float64"
    )
    return scaled_heights(read.filled(np.nan), dataset.scales[0], dataset.offsets[0], name)
