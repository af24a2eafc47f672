"""Shapely geometry as matplotlib collections."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path

from ...basics.arrays import Floats, Objects
from .view import on_page, size_in_points

_HATCH_PT = 4.0


def draw_areas(axes: Axes, shapes: Objects, **style: Any) -> None:
    """Polygons, with their holes left empty."""
    if paths := _paths(shapes):
        axes.add_collection(PathCollection(paths, transform=axes.transData, **style), autolim=False)


def draw_hatching(axes: Axes, shapes: Objects, **style: Any) -> None:
    """As real lines, since some PDF readers drop a pattern."""
    if paths := _paths(shapes):
        width, height = size_in_points(axes)
        lines = [[(x / width, 0), ((x + height) / width, 1)] for x in np.arange(-height, width, _HATCH_PT)]
        hatching = LineCollection(lines, transform=axes.transAxes, **style)
        axes.add_collection(hatching, autolim=False)
        hatching.set_clip_path(Path.make_compound_path(*paths), axes.transData)


def _paths(shapes: Objects) -> list[Path]:
    parts = shapely.get_parts(shapely.get_parts(shapes))
    # A hole is empty only if it winds against its shell, which normalising sees to.
    polygons = shapely.normalize(parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)])
    return [
        Path.make_compound_path(*(Path(ring, closed=True) for ring in _vertices(shapely.get_rings(polygon))))
        for polygon in polygons
    ]


def draw_lines(axes: Axes, lines: Objects, colours: str | Sequence[str], **style: Any) -> None:
    """LineStrings with flat ends, so that each shows no more than its own length."""
    if len(lines):
        collection = LineCollection(_vertices(lines), colors=colours, capstyle="butt", joinstyle="round", **style)
        axes.add_collection(collection, autolim=False)


def outlines(parts: Objects) -> Objects:
    """The rings of the polygons, and the lines as they are."""
    return np.concatenate([shapely.get_rings(parts), parts[shapely.get_dimensions(parts) == 1]])


def middles(lines: Objects) -> Floats:
    """The coordinates half-way along each line."""
    return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True)))


def middles_on(axes: Axes, lines: Objects) -> Floats:
    """The middle of the longest piece of each line that is on the map."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    shown, frame = lines.copy(), shapely.box(west, south, east, north)
    for row in np.flatnonzero(shapely.crosses(frame, lines)):
        shown[row] = max(shapely.get_parts(lines[row] & frame), key=shapely.length)
    return middles(shown)


def lengths_on_page(axes: Axes, lines: Objects) -> Floats:
    """From corner to corner, since a crumpled line may be long and still small."""
    bounds = shapely.bounds(lines).reshape(-1, 4)
    return np.asarray(np.hypot(*(on_page(axes, bounds[:, 2:]) - on_page(axes, bounds[:, :2])).T))


def _vertices(lines: Objects) -> list[Floats]:
    return np.split(shapely.get_coordinates(lines), np.cumsum(shapely.get_num_coordinates(lines))[:-1])
