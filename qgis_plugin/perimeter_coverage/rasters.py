"""A QGIS raster layer as the library's raster. It is read with QGIS's own GDAL, on the worker thread.

QGIS's provider would warp a grid that is not north-up, and heights must not be resampled.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from .features import wkt_of
from .library import module, pg


@dataclass(frozen=True)
class RasterLayer:
    """What the project says of a layer, as plain values. `missing` are the ranges that the user set as no data."""

    name: str
    source: str
    crs: str | None
    missing: list[tuple[float, float]]

    @staticmethod
    def of(layer: Any) -> RasterLayer:
        """Call this on QGIS's thread."""
        if layer.providerType() != "gdal":
            raise pg.InputError(f"{layer.name()} is not a file of heights. Export the elevation model as a GeoTIFF.")
        missing = [(one.min(), one.max()) for one in layer.dataProvider().userNoDataValues(1)]
        return RasterLayer(layer.name(), layer.source(), wkt_of(layer.crs()), missing)

    def opened(self) -> Any:
        """The library's raster. Call this on the worker thread."""
        raster_files = module("read.ground.raster_files")
        return raster_files.raster_of_layer(self.source, self.name, self.crs, self.missing, open_with_gdal)


@dataclass(frozen=True)
class _GdalDataset:
    """The library's `Dataset`. All checks are the library's."""

    gdal: Any
    dataset: Any

    def header(self, band: int = 1) -> Any:
        if not self.dataset.RasterCount:
            return None
        every_band = [self.dataset.GetRasterBand(number + 1) for number in range(self.dataset.RasterCount)]
        colours = [one.GetColorInterpretation() for one in every_band]
        own = every_band[band - 1]
        c, a, b, f, d, e = self.dataset.GetGeoTransform()
        scale = own.GetScale()
        return module("read.ground.datasets").Header(
            rows=self.dataset.RasterYSize,
            columns=self.dataset.RasterXSize,
            band_names=tuple(one.GetDescription() for one in every_band),
            alpha_band=colours.index(self.gdal.GCI_AlphaBand) + 1 if self.gdal.GCI_AlphaBand in colours else None,
            transform=(a, b, c, d, e, f),
            crs=self.dataset.GetProjection() or None,
            data_type=self.gdal.GetDataTypeName(own.DataType),
            unit=own.GetUnitType(),
            scale=1.0 if scale is None else scale,
            offset=own.GetOffset() or 0.0,
            nodata=own.GetNoDataValue(),
            has_mask=bool(own.GetMaskFlags() & self.gdal.GMF_PER_DATASET),
            has_colours=self.gdal.GCI_RedBand in colours or self.gdal.GCI_PaletteIndex in colours,
            positive=own.GetMetadataItem("positive") or "",
        )

    def overview_file(self) -> Any:
        return self.dataset.GetMetadataItem("OVERVIEW_FILE", "OVERVIEWS")

    def files(self) -> list[str]:
        return list(self.dataset.GetFileList() or [])

    def cells(self, window: Sequence[int], shape: tuple[int, int], band: int = 1) -> Any:
        import numpy as np

        own = self.dataset.GetRasterBand(band)
        is_known = self._read(own.GetMaskBand(), window, shape) > 0
        return np.where(is_known, self._read(own, window, shape), np.nan)

    def _read(self, band: Any, window: Sequence[int], shape: tuple[int, int]) -> Any:
        import numpy as np

        row, column, rows, columns = window
        # Bytes, since GDAL's own arrays need the numpy that it was built with.
        data = band.ReadRaster(column, row, columns, rows, shape[1], shape[0], self.gdal.GDT_Float64)
        if data is None:
            raise RuntimeError(self.gdal.GetLastErrorMsg())
        return np.frombuffer(data).reshape(shape)


@contextmanager
def open_with_gdal(name: str, drivers: Sequence[str]) -> Iterator[_GdalDataset]:
    """The library's `Opener`. Its settings hold for this thread alone, so QGIS is not affected."""
    gdal = import_module("osgeo.gdal")
    datasets = module("read.ground.datasets")
    before = {key: gdal.GetThreadLocalConfigOption(key, None) for key in datasets.SETTINGS}
    try:
        for key, value in datasets.SETTINGS.items():
            gdal.SetThreadLocalConfigOption(key, value)
        dataset = gdal.OpenEx(name, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, allowed_drivers=list(drivers))
        if dataset is None:
            raise RuntimeError(gdal.GetLastErrorMsg())
        yield _GdalDataset(gdal, dataset)
    except RuntimeError as error:  # GDAL raises it too, once any plugin has asked it for exceptions.
        raise datasets.GdalError(str(error)) from error
    finally:
        for key, value in before.items():
            gdal.SetThreadLocalConfigOption(key, value)
