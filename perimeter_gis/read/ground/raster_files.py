"""A file, an open dataset or some tiles, as a checked raster. Only windows of a file are ever read."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...basics.arrays import Floats
from ...basics.limits import LARGEST_COORDINATE, check_count
from ...crs.systems import parse_crs
from ...errors import InputError
from ...model.ground import Piece, Raster, Window, scaled_heights, shared_window
from ...model.options import Source
from ..offline import is_address, not_a_file
from ..sources import existing_path, is_path
from .contents import chosen_band, chosen_tiles
from .datasets import Dataset, Header, Opener
from .local_files import DRIVERS, LocalFile, LocalRasters, file_at, header_of, in_a_zip, local_file
from .mosaic import mosaic
from .rasterio_adapter import RasterioDataset, open_with_rasterio
from .tile_folders import rasters_in
from .vrt import Vrt

Ranges = Sequence[tuple[float, float]]

_MOST_CELLS_IN_MEMORY = 50_000_000
_NOT_GEOREFERENCED = (1, 0, 0, 0, 1, 0)
_SMALLEST_CELL, _LARGEST_CELL = 1e-12, 1e8
"""In the CRS's unit, be that degrees or feet."""

_LEAST_SINE = 1e-6
"""Of the angle between rows and columns."""


def raster_of(source: Source, option: str, rasters: LocalRasters | None = None) -> Raster:
    """The raster that an option names."""
    rasters = rasters or LocalRasters(open_with_rasterio)
    if isinstance(source, Raster):
        return _with_its_band(source, option)
    if isinstance(source, list | tuple):
        if not source:
            raise InputError(f"`{option}` is an empty list. Give some tiles, or leave it out.")
        tiles = [raster_of(one, option, rasters) for one in source]
        return _of_tiles(tiles, [tile.name for tile in tiles], option, f"The {option}'s tiles")
    if not is_path(source):
        return _of_dataset(source, option, rasters)
    path, member = existing_path(source)
    has_tiles = not (path / "hdr.adf").exists() if path.is_dir() else path.suffix.lower() == ".zip" and not member
    if not has_tiles:
        file = in_a_zip(path, member) if member else file_at(path)
        return _with_its_band(_of_file(file, file.label, rasters), option)
    files = rasters_in(path)
    tiles = [_with_its_band(_of_file(file, file.label, rasters), option) for file in files.values()]
    return _of_tiles(tiles, list(files), option, path.resolve().name)


def raster_of_layer(source: str, name: str, crs: str | None, missing: Ranges, opener: Opener) -> Raster:
    """The raster of a layer in a desktop GIS, which knows its `crs` and the ranges of values that are `missing`."""
    raster = _of_file(local_file(source, name), name, LocalRasters(opener))
    return replace(raster, crs=crs, is_depth=raster.is_depth or _points_down(crs), missing=missing)


@dataclass(frozen=True, kw_only=True)
class _Stored(Raster):
    """It is open only while it is read, so it holds no lock and can be sent to another process."""

    header: Header
    file: LocalFile
    rasters: LocalRasters
    missing: Ranges = ()
    band: int | None = None
    """Counted from 1. Until one is chosen, the first is read."""

    def read(self, windows: Sequence[Window], step: int = 1) -> list[Floats]:
        with self.rasters.opened(self.file) as dataset:
            return [self._heights(_cells(dataset, self.header, window, step, self.band or 1)) for window in windows]

    def _heights(self, stored: Floats) -> Floats:
        for low, high in self.missing:
            scaled = stored * self.header.scale + self.header.offset
            # An open end of a range is NaN.
            stored = np.where(~(scaled < low) & ~(scaled > high), np.nan, stored)
        return scaled_heights(stored, self.header.scale, self.header.offset, self.name)


@dataclass(frozen=True, kw_only=True)
class _Virtual(_Stored):
    """A VRT, or with `only` just that one of its sources."""

    vrt: Vrt
    only: int | None = None

    def read(self, windows: Sequence[Window], step: int = 1) -> list[Floats]:
        with self.rasters.opened_text(self.file, self.vrt.text(self._met(windows))) as dataset:
            blocks = [_cells(dataset, self.header, window, step) for window in windows]
        if not self.header.data_type.startswith("Float"):
            # GDAL rounds what it resamples into a band of whole numbers.
            blocks = [np.trunc(block + np.copysign(0.5, block)) for block in blocks]
        return [self._heights(block) for block in blocks]

    def pieces(self, window: Window) -> list[Piece]:
        if not self.vrt.sources:
            return super().pieces(window)
        return [
            Piece(self.vrt.sources[number].file.label, within, replace(self, only=number))
            for number in self._met([window])
            if (within := shared_window(self.vrt.sources[number].window, (0, 0, self.rows, self.columns)))
        ]

    def inner(self, window: Window) -> list[Raster]:
        met = [self.vrt.sources[number].file for number in self._met([window])] if self.vrt.sources else self.vrt.nested
        nested = [self.vrt.nested[file] for file in met if file in self.vrt.nested]
        placed = [vrt for vrt in nested if vrt.header().transform != _NOT_GEOREFERENCED]
        return [_of_vrt(vrt, vrt.file.label, self.rasters) for vrt in placed]

    def _met(self, windows: Sequence[Window]) -> list[int]:
        """The numbers of the sources that lie in some window."""
        if self.only is not None:
            return [self.only]
        places = np.array([source.window for source in self.vrt.sources], float).reshape(-1, 4)
        is_met = np.zeros(len(places), bool)
        source_start = places[:, :2]
        source_end = source_start + places[:, 2:]
        for window in np.array(windows):
            start = window[:2]
            end = start + window[2:]
            is_met |= ((source_start < end) & (start < source_end)).all(axis=1)
        return [int(number) for number in np.flatnonzero(is_met)]


@dataclass(frozen=True, kw_only=True)
class _InMemory(Raster):
    values: Floats

    def read(self, windows: Sequence[Window], step: int = 1) -> list[Floats]:
        return [
            self.values[row : row + rows : step, column : column + columns : step]
            for row, column, rows, columns in windows
        ]


def _of_file(file: LocalFile, name: str, rasters: LocalRasters) -> _Stored:
    if file.is_vrt():
        return _of_vrt(Vrt(file, rasters), name, rasters)
    header = rasters.header(file)
    header = replace(header, unit=header.unit or rasters.unit_beside(file))
    if header.data_type == "Byte" and re.search(r"(?i)\.(?:xyz|txt|csv)(?:\.gz)?$", file.label):
        # GDAL gives text the smallest type that holds its numbers.
        header = replace(header, data_type="Int16")
    return _Stored(**_described(header, name), paths=rasters.paths[file], header=header, file=file, rasters=rasters)


def _with_its_band(raster: Raster, option: str) -> Raster:
    """Of a file with several bands, the one that suits an option."""
    if not isinstance(raster, _Stored) or raster.band is not None:
        return raster
    band, notes = chosen_band(raster.header, option, raster.name)
    header = raster.header
    if band > 1:
        with raster.rasters.opened(raster.file) as dataset:
            header = header_of(dataset, raster.name, band)
    return replace(raster, band=band, header=header, unit=header.unit, notes=tuple(notes))


def _of_tiles(tiles: list[Raster], names: list[str], option: str, name: str) -> Raster:
    kept, notes = chosen_tiles(tiles, names, option, name)
    whole = mosaic([tiles[number] for number in kept], name)
    # No output may overwrite those that were left out, either.
    paths = tuple(dict.fromkeys(path for tile in tiles for path in tile.paths))
    return replace(whole, paths=paths, notes=(*notes, *whole.notes))


def _of_vrt(vrt: Vrt, name: str, rasters: LocalRasters) -> _Virtual:
    header = replace(vrt.header(), data_type=vrt.data_type)
    paths = tuple(dict.fromkeys(file.path for file in vrt.files()))
    return _Virtual(**_described(header, name), paths=paths, header=header, file=vrt.file, rasters=rasters, vrt=vrt)


def _of_dataset(dataset: Any, option: str, rasters: LocalRasters) -> Raster:
    """Layers are built on first use, when the caller may have closed the dataset. So it is opened anew, or copied."""
    name = f"The {option} dataset"
    _check_dataset(dataset, option, name)
    if type(dataset).__name__ == "DatasetReader" and dataset.mode == "r" and _is_file(dataset.name):
        whole = raster_of(dataset.name, option, rasters)
        if (whole.rows, whole.columns) == dataset.shape:
            return whole
    cure = "Save it as a GeoTIFF and give the path, so that only windows are read."
    check_count(f"The dataset for `{option}`", dataset.height * dataset.width, _MOST_CELLS_IN_MEMORY, "cells", cure)
    if dataset.driver == "VRT":
        file = LocalFile(Path(dataset.name if _is_file(dataset.name) else name).absolute())
        text = dataset.tags(ns="xml:VRT").get("xml:VRT", "")
        virtual = _of_vrt(Vrt(file, rasters, text.encode()), name, rasters)
        _, notes = chosen_band(virtual.header, option, name)
        (values,) = virtual.read([(0, 0, virtual.rows, virtual.columns)])
        return _InMemory(values=values, notes=tuple(notes), **_described(virtual.header, name))
    # rasterio writes a member of an archive as zip://archive!member.
    stored_as = re.sub(r"^zip(?:\+file)?://(.*)!/?", r"/vsizip/\1/", dataset.name)
    if dataset.mode.startswith("r") and (_is_file(stored_as) or re.match("/vsizip/(?!/?vsi)", stored_as)):
        rasters.header(local_file(stored_as, name))
    opened = RasterioDataset(dataset)
    band, notes = chosen_band(header_of(opened, name), option, name)
    header = header_of(opened, name, band)
    stored = _cells(opened, header, (0, 0, header.rows, header.columns), 1, band)
    values = scaled_heights(stored, header.scale, header.offset, name)
    return _InMemory(values=values, notes=tuple(notes), **_described(header, name))


def _check_dataset(dataset: Any, option: str, name: str) -> None:
    if not hasattr(dataset, "read_masks"):
        raise InputError(
            f"`{option}` is a {type(dataset).__name__}. Give a path, a list of tiles or a rasterio dataset."
        )
    if dataset.closed:
        raise InputError(f"The dataset for `{option}` is closed. Solve within its `with` block, or give its path.")
    if is_address(dataset.name) and not dataset.name.startswith("<VRTDataset"):
        raise not_a_file(name, dataset.name)
    if dataset.driver not in (*DRIVERS, "COG", "MEM", "VRT"):
        raise InputError(
            f"{name} is open with GDAL's {dataset.driver} driver, which may fetch from elsewhere, and only files are "
            "read. Save the heights as a GeoTIFF."
        )


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:  # The name of a VRT may be its whole text.
        return False


def _described(header: Header, name: str) -> dict[str, Any]:
    """The fields of a `Raster`."""
    is_bytes = header.data_type == "Byte" and (header.scale, header.offset) == (1, 0)
    if header.transform == _NOT_GEOREFERENCED and not header.is_picture:
        raise InputError(f"{name} has no CRS and no place on the map. Georeference it.")
    _check_grid(header.transform, name)
    if not header.scale or not math.isfinite(header.scale + header.offset):
        raise InputError(
            f"{name} declares a scale of {header.scale:g} and an offset of {header.offset:g}, which give no heights. "
            "Correct them, as with gdal_edit."
        )
    return {
        "name": name,
        "crs": header.crs,
        "transform": header.transform,
        "rows": header.rows,
        "columns": header.columns,
        "unit": header.unit,
        "content": "colours" if header.is_picture else "bytes" if is_bytes else "heights",
        "is_depth": _points_down(header.crs) or header.positive.lower() == "down",
    }


def _check_grid(transform: tuple[float, ...], name: str) -> None:
    a, b, c, d, e, f = transform
    width = math.hypot(a, d)
    height = math.hypot(b, e)
    if not all(_SMALLEST_CELL <= side <= _LARGEST_CELL for side in (width, height)):
        fault = f"a cell size of {width:g} by {height:g}"
    elif abs(a * e - b * d) < _LEAST_SINE * width * height:
        fault = "rows that run the same way as its columns"
    elif not abs(c) + abs(f) < LARGEST_COORDINATE:
        fault = f"its corner at {c:g}, {f:g}"
    else:
        return
    raise InputError(f"{name} has {fault}, so its cells have no place on the map. Georeference it again.")


def _points_down(crs: str | None) -> bool:
    return crs is not None and any(axis.direction == "down" for axis in parse_crs(crs, "terrain").axis_info)


def _cells(dataset: Dataset, header: Header, window: Window, step: int, band: int = 1) -> Floats:
    row, column, rows, columns = map(int, window)
    window = row, column, rows, columns
    shape = -(-rows // step), -(-columns // step)
    cells = dataset.cells(window, shape, band)
    if header.alpha_band is None or header.alpha_band == band:
        return cells
    return np.where(dataset.cells(window, shape, header.alpha_band) > 0, cells, np.nan)
