"""A QGIS raster layer as the library's raster. It is read with QGIS's own GDAL, on the worker thread.

QGIS's provider would warp a grid that is not north-up, and heights must not be resampled.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from .features import wkt_of
from .library import pg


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
        import numpy as np

        gdal, ground = import_module("osgeo.gdal"), import_module(f"{pg.__name__}.model.ground")
        dataset = gdal.Open(self.source)
        if dataset is None or not dataset.RasterCount:
            raise pg.InputError(f"{self.name} cannot be read as a raster. Export the heights as a GeoTIFF.")
        band, layer = dataset.GetRasterBand(1), self
        scale, offset = band.GetScale() or 1.0, band.GetOffset() or 0.0

        def cells(of: Any, window: Sequence[int], step: int) -> Any:
            row, column, rows, columns = map(int, window)
            shape = -(-rows // step), -(-columns // step)
            # Bytes, since GDAL's own arrays need the numpy that it was built with.
            data = of.ReadRaster(column, row, columns, rows, shape[1], shape[0], gdal.GDT_Float64)
            if data is None:
                raise pg.InputError(f"{layer.name} cannot be read: {gdal.GetLastErrorMsg()}. It may be damaged.")
            return np.frombuffer(data).reshape(shape)

        class Opened(ground.Raster):  # type: ignore[name-defined]
            # A band is of no use once its dataset is let go.
            kept = dataset

            def read(self, windows: Sequence[Sequence[int]], step: int = 1) -> list[Any]:
                blocks = []
                for window in windows:
                    values = np.where(cells(band.GetMaskBand(), window, step) > 0, cells(band, window, step), np.nan)
                    for low, high in layer.missing:
                        scaled = values * scale + offset
                        values[~(scaled < low) & ~(scaled > high)] = np.nan
                    blocks.append(ground.scaled_heights(values, scale, offset, layer.name))
                return blocks

        c, a, b, f, d, e = dataset.GetGeoTransform()
        colours = dataset.RasterCount >= 3 or band.GetColorTable() is not None
        is_bytes = band.DataType == gdal.GDT_Byte and (scale, offset) == (1, 0)
        return Opened(
            name=self.name,
            crs=self.crs,
            transform=(a, b, c, d, e, f),
            rows=dataset.RasterYSize,
            columns=dataset.RasterXSize,
            unit=band.GetUnitType(),
            content="colours" if colours else "bytes" if is_bytes else "heights",
        )
