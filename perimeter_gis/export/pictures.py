"""Small pictures that travel inside other files: any array as a PNG, and the terrain as a quiet hillshade."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import shapely

from ..basics.arrays import Floats, Objects, Points
from ..crs.systems import wgs84
from ..model.display.coarse_heights import CoarseHeights
from ..model.record import Record

_PIXELS = 640
_MARGIN = 0.4
_DARKEST = 0.2


def png_of(grey: Floats, opacity: Floats) -> bytes:
    """Both are from 0 to 1, with the top row first."""
    rows = (255 * np.stack([grey, grey, grey, opacity], axis=-1)).astype(np.uint8).reshape(len(grey), -1)
    unfiltered = np.pad(rows, ((0, 0), (1, 0))).tobytes()
    header = struct.pack(">IIBBBBB", grey.shape[1], len(grey), 8, 6, 0, 0, 0)
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(unfiltered), b"IEND"]
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def hillshade(record: Record, box: Sequence[float], to_plane: Callable[[Points], Points]) -> Floats | None:
    """How dark to make each pixel of a box (west, south, east, north), lit from the top left. None without terrain."""
    if record.terrain is None:
        return None
    terrain, steps = record.terrain, (np.arange(_PIXELS) + 0.5) / _PIXELS
    grid = box[0] + steps * (box[2] - box[0]) + 1j * (box[3] - steps[:, None] * (box[3] - box[1]))
    points = to_plane(grid.ravel())
    coarse = CoarseHeights.around(terrain, points, 2 * _PIXELS)
    if coarse is None:
        return None
    heights = coarse.at(points).reshape(grid.shape)
    down, across = np.gradient(heights, abs(points[_PIXELS] - points[0]), abs(points[1] - points[0]))
    away = np.nan_to_num(-(down + across) / 2 + np.hypot(down, across) / 3)
    # Stretched, so that a low bank shows on flat land and mountains stay quiet.
    return np.asarray(_DARKEST * np.tanh(np.maximum(away, 0) / max(0.1, 1.5 * np.quantile(away, 0.98))))


def backdrop(record: Record, site: Objects, in_degrees: bool) -> tuple[bytes, list[float]] | None:
    """A hillshade around some shapes as a PNG, and its box. They are in degrees, or on the working plane."""
    west, south, east, north = shapely.total_bounds(site).tolist()
    margin = _MARGIN * max(east - west, north - south)
    box = [west - margin, south - margin, east + margin, north + margin]
    to_plane = partial(record.projection.points_to_metres, source=wgs84()) if in_degrees else np.asarray
    shade = hillshade(record, box, to_plane)
    return None if shade is None else (png_of(np.zeros_like(shade), shade), box)
