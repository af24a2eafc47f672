"""Straight segments as shapely geometry."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Floats, Ints, Objects, Points, as_points, as_xy


def segment_lines(start: Points, end: Points) -> Objects:
    """A LineString from each start to its end."""
    return np.asarray(shapely.linestrings(as_xy(np.column_stack([start, end]))))


def segments_of(lines: Objects) -> tuple[Points, Points, Ints]:
    """The start and the end of every segment that has a length, and the line or ring that it is in."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    vertices = as_points(xy)
    real = np.flatnonzero((line[1:] == line[:-1]) & (vertices[1:] != vertices[:-1]))
    return vertices[real], vertices[real + 1], line[real]


def distance_to_segments(points: Points, start: Points, end: Points) -> Floats:
    """From each point to its segment."""
    return np.asarray(np.abs(points - start - np.clip(((points - start) / (end - start)).real, 0, 1) * (end - start)))
