"""The perimeter: fields and open lines, on the working plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Objects
from ..errors import InputError
from .reading import Layer


@dataclass(frozen=True)
class Perimeter:
    """Valid Polygons that do not overlap, and LineStrings that enclose nothing."""

    fields: Objects
    lines: Objects

    @property
    def parts(self) -> Objects:
        """The fields, then the lines."""
        return np.concatenate([self.fields, self.lines])


def assemble_perimeter(layer: Layer, warnings: list[str]) -> Perimeter:
    """Dissolve a layer's polygons and join its lines, in the layer's own CRS."""
    parts = shapely.force_2d(shapely.get_parts(np.asarray(layer.frame.geometry.array)))
    kinds = shapely.get_dimensions(parts)
    if not np.any(kinds > 0):
        raise InputError(f"{layer.label} has only points. Give the perimeter first, then the sensors.")
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts[kinds == 1]) or None))
    closed = shapely.is_closed(lines)
    fields = np.array([*parts[kinds == 2], *(shapely.Polygon(line) for line in lines[closed])], dtype=object)
    if len(fields) > 1:
        fields = shapely.get_parts(shapely.union_all(fields))
    return Perimeter(fields, lines[~closed])
