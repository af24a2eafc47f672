"""What the readers need of GDAL. rasterio and QGIS's own bindings each have an adapter that gives it, and no more."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Protocol

from ...basics.arrays import Floats
from ...model.ground import Window

SETTINGS = {"GTIFF_REPORT_COMPD_CS": "YES", "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO"}
"""GDAL's options while a raster is open. Without the first, an older GeoTIFF does not tell its vertical axis.

Without the second, GDAL leaves a file beside one that is gzipped.
"""


class GdalError(Exception):
    """GDAL cannot open or read a raster. The text is GDAL's own."""


@dataclass(frozen=True, kw_only=True)
class Header:
    """What GDAL says of a raster and one of its bands. `transform` is as for `Raster`, and `crs` is WKT.

    `data_type` is GDAL's name, such as "Byte". `has_mask` means a mask or an alpha band. `positive` is the
    direction of the values in the CF conventions: "up", "down" or empty. `band_names` has a name or "" for every band,
    and `alpha_band` is counted from 1. GDAL takes that for a mask only if it holds whole numbers.
    """

    rows: int
    columns: int
    band_names: tuple[str, ...]
    alpha_band: int | None
    transform: tuple[float, ...]
    crs: str | None
    data_type: str
    unit: str
    scale: float
    offset: float
    nodata: float | None
    has_mask: bool
    has_colours: bool
    positive: str

    @property
    def is_picture(self) -> bool:
        """Whether it has colours, or three bands or more of the unsigned numbers that photographs have."""
        has_colours = self.has_colours and not self.data_type.startswith("Float")
        return has_colours or (len(self.band_names) >= 3 and self.data_type in ("Byte", "UInt16"))


class Dataset(Protocol):
    """An open raster."""

    def header(self, band: int = 1) -> Header | None:
        """None if it has no band."""

    def overview_file(self) -> str | None:
        """The file that its metadata names for overviews, which is not opened for this."""

    def files(self) -> list[str]:
        """Its own file and its side files, which GDAL may open for this."""

    def cells(self, window: Window, shape: tuple[int, int], band: int = 1) -> Floats:
        """A band's stored values in a window, thinned to a shape, with NaN for missing cells."""


Opener = Callable[[str, Sequence[str]], AbstractContextManager[Dataset]]
"""Opens a name under `SETTINGS` with none but the given drivers, and raises `GdalError`."""
