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

    def header(self, band: int = 1) -> Header | None:
        from rasterio.dtypes import dtype_rev, typename_fwd
        from rasterio.enums import MaskFlags

        dataset = self.dataset
        if not dataset.count:
            return None
        index = band - 1
        colours = [one.name for one in dataset.colorinterp]
        data_type = dataset.dtypes[index]
        return Header(
            rows=dataset.height,
            columns=dataset.width,
            band_names=tuple(name or "" for name in dataset.descriptions),
            alpha_band=colours.index("alpha") + 1 if "alpha" in colours else None,
            transform=tuple(map(float, tuple(dataset.transform)[:6])),
            crs=dataset.crs.to_wkt() if dataset.crs else None,
            data_type="Int8" if data_type == "int8" else typename_fwd[dtype_rev[data_type]],
            unit=dataset.units[index] or "",
            scale=dataset.scales[index],
            offset=dataset.offsets[index],
            nodata=dataset.nodatavals[index],
            has_mask=MaskFlags.per_dataset in dataset.mask_flag_enums[index],
            has_colours="red" in colours or "palette" in colours,
            positive=dataset.get_tag_item("positive", bidx=band) or "",
        )

    def overview_file(self) -> str | None:
        return self.dataset.get_tag_item("OVERVIEW_FILE", "OVERVIEWS") or None

    def files(self) -> list[str]:
        return list(self.dataset.files)

    def cells(self, window: Window, shape: tuple[int, int], band: int = 1) -> Floats:
        row, column, rows, columns = window
        ranges = (row, row + rows), (column, column + columns)
        masked = self.dataset.read(band, window=ranges, out_shape=shape, masked=True, out_dtype="float64")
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
