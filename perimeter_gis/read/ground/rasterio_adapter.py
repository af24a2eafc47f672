"""GDAL through rasterio, which is imported only when a raster is read."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...basics.arrays import Floats
from ...errors import InputError
from ...model.ground import Window
from .datasets import SETTINGS, GdalError, Header

_CACHE_BYTES = 128 * 2**20


@dataclass(frozen=True)
class RasterioDataset:
    """A `Dataset`."""

    dataset: Any

    def header(self) -> Header | None:
        from rasterio.dtypes import dtype_rev, typename_fwd
        from rasterio.enums import MaskFlags

        dataset = self.dataset
        if not dataset.count:
            return None
        return Header(
            rows=dataset.height,
            columns=dataset.width,
            bands=dataset.count,
            transform=tuple(map(float, tuple(dataset.transform)[:6])),
            crs=dataset.crs.to_wkt() if dataset.crs else None,
            data_type="Int8" if dataset.dtypes[0] == "int8" else typename_fwd[dtype_rev[dataset.dtypes[0]]],
            unit=dataset.units[0] or "",
            scale=dataset.scales[0],
            offset=dataset.offsets[0],
            nodata=dataset.nodatavals[0],
            has_mask=MaskFlags.per_dataset in dataset.mask_flag_enums[0],
            has_colours=any(one.name in ("red", "palette") for one in dataset.colorinterp),
            positive=dataset.get_tag_item("positive", bidx=1) or "",
        )

    def overview_file(self) -> str | None:
        return self.dataset.get_tag_item("OVERVIEW_FILE", "OVERVIEWS") or None

    def files(self) -> list[str]:
        return list(self.dataset.files)

    def cells(self, window: Window, shape: tuple[int, int]) -> Floats:
        row, column, rows, columns = window
        ranges = (row, row + rows), (column, column + columns)
        masked = self.dataset.read(1, window=ranges, out_shape=shape, masked=True, out_dtype="float64")
        return np.asarray(masked.filled(np.nan))


@contextmanager
def open_with_rasterio(name: str, drivers: Sequence[str]) -> Iterator[RasterioDataset]:
    """An `Opener`."""
    try:
        import rasterio
    except ImportError as error:
        raise InputError("Reading a raster needs rasterio, which is not installed. Install it.") from error
    from rasterio._err import CPLE_BaseError

    try:
        with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, **SETTINGS):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            # `rasterio.open` takes only one driver.
            with rasterio.io.DatasetReader(name, driver=list(drivers)) as dataset:
                yield RasterioDataset(dataset)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, CPLE_BaseError, UnicodeError) as error:
        raise GdalError(str(error.__cause__ or error)) from error
