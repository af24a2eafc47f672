"""The errors that the library raises on purpose."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class PerimeterError(Exception):
    """Base of every error of ours."""


class InputError(PerimeterError, ValueError):
    """A file, a feature or an option cannot be used. The message gives the cause and the cure."""


class OutputError(PerimeterError, OSError):
    """A result could not be written. Any earlier file is left whole."""


class Cancelled(PerimeterError):
    """The `progress` callback returned False."""


class CoverageError(PerimeterError):
    """The perimeter cannot be covered as asked. `gaps` is the layer that shows where."""

    def __init__(self, message: str, gaps: GeoDataFrame | None = None) -> None:
        super().__init__(message)
        self.gaps = gaps
