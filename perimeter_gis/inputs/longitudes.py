"""Longitudes, which come round again."""

from __future__ import annotations

import math

import numpy as np
from pyproj import CRS

from ..arrays import Floats


def around(angles: Floats, centre: float, turn: float = 360.0) -> Floats:
    """Angles moved by whole turns to within half a turn of `centre`."""
    moved: Floats = angles - turn * np.round((angles - centre) / turn)
    return moved


def full_turn(crs: CRS | None) -> float | None:
    """360 for a CRS in degrees, 400 for one in grads, and None for one in lengths."""
    if crs is None or not crs.is_geographic:
        return None
    return float(round(math.tau / crs.axis_info[0].unit_conversion_factor, 6))
