"""The checked inputs of a run, on their working plane."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..basics.arrays import Objects
from ..crs.projection import Projection
from .ground import Ground
from .properties import Reading
from .sensors import Sensors
from .zones import NO_ZONES, Zones


@dataclass(frozen=True)
class Perimeter:
    """Valid Polygons that do not overlap, and LineStrings that are no polygon's edge."""

    polygons: Objects
    lines: Objects

    @property
    def parts(self) -> Objects:
        """The polygons, then the lines."""
        return np.concatenate([self.polygons, self.lines])


@dataclass(frozen=True)
class Outline:
    """A perimeter in `metres` on its working plane, and the same parts `as_drawn` in the user's CRS.

    Its `name` is that of its features, if they agree on one, or else of its file.
    """

    projection: Projection
    metres: Perimeter
    as_drawn: Perimeter
    name: str = ""


@dataclass(frozen=True)
class Protected:
    """Features that a shrunk polygon has to contain, in metres, and what to call each."""

    geometries: Objects
    names: tuple[str, ...]


@dataclass(frozen=True)
class Site:
    """`warnings` lists what was assumed or repaired, and `paths` the input files, which no output may overwrite.

    `readings` tell how the inputs other than the sensors were read.
    """

    outline: Outline
    sensors: Sensors
    protected: Protected
    warnings: tuple[str, ...]
    paths: tuple[Path, ...]
    ground: Ground | None = None
    readings: Mapping[str, Reading] = field(default_factory=dict)
    zones: Zones = NO_ZONES

    @property
    def projection(self) -> Projection:
        """The working plane."""
        return self.outline.projection

    @property
    def perimeter(self) -> Perimeter:
        """The perimeter as it was given, in metres."""
        return self.outline.metres
