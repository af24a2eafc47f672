"""Straight segments as shapely geometry."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Objects, Points, as_xy


def segment_lines(start: Points, end: Points) -> Objects:
    """A LineString from each start to its end."""
    return np.asarray(shapely.linestrings(as_xy(np.column_stack([start, end]))))
