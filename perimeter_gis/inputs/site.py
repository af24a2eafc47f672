"""Reads everything that a run needs, and puts it on one working plane."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..arrays import Objects
from ..options import Options, Source
from .perimeter import Perimeter, assemble_perimeter
from .projection import Projection, choose_projection
from .reading import parse_crs, read_layer
from .sensors import Sensors, build_sensors


@dataclass(frozen=True)
class Protected:
    """Features that a shrunk field has to contain, in metres, and what to call each."""

    geometries: Objects
    names: tuple[str, ...]


@dataclass(frozen=True)
class Site:
    """The checked inputs.

    `perimeter` is in metres, and `as_drawn` is the same parts in the user's CRS. `warnings` lists what
    was assumed or repaired, and `paths` the input files, which no output may overwrite.
    """

    projection: Projection
    perimeter: Perimeter
    as_drawn: Perimeter
    sensors: Sensors
    protected: Protected
    warnings: tuple[str, ...]
    paths: tuple[Path, ...]


def read_site(perimeter: Source, sensors: Source, options: Options) -> Site:
    """Read and check the perimeter, the sensors and the protected features."""
    warnings: list[str] = []
    outline = read_layer(perimeter, "perimeter", options, warnings)
    layer = read_layer(sensors, "sensors", options, warnings)
    as_drawn = assemble_perimeter(outline, warnings)
    forced = None if options.crs is None else parse_crs(options.crs, "crs")
    projection = choose_projection(as_drawn.parts, outline.crs, forced, warnings)
    paths = [outline.path, layer.path]
    protected = Protected(np.empty(0, object), ())
    if options.protect is not None:
        assets = read_layer(options.protect, "protect", options, warnings)
        geometries = projection.to_metres(np.asarray(assets.frame.geometry.array), assets.crs)
        protected = Protected(geometries, tuple(str(row + 1) for row in range(len(geometries))))
        paths.append(assets.path)
    return Site(
        projection=projection,
        perimeter=Perimeter(
            projection.to_metres(as_drawn.fields, outline.crs),
            projection.to_metres(as_drawn.lines, outline.crs),
        ),
        as_drawn=as_drawn,
        sensors=build_sensors(layer, projection, options, warnings),
        protected=protected,
        warnings=tuple(warnings),
        paths=tuple(path for path in paths if path),
    )


def with_perimeter(site: Site, perimeter: Source, options: Options) -> Site:
    """The same sensors around another perimeter, exactly as `read_site` would give them.

    `layer` and `where` picked the first perimeter, so they apply only where the new one is a file too.
    """
    if not isinstance(perimeter, str | Path):
        options = replace(options, layer=None, where=None)
    moved = read_site(perimeter, site.sensors.table, replace(options, sensors_layer=None, sensors_where=None))
    return replace(moved, paths=tuple(dict.fromkeys(site.paths + moved.paths)))


def read_sensors(sensors: Source, options: Options) -> tuple[Sensors, tuple[str, ...]]:
    """Sensors with no perimeter, on a working plane chosen for them, and the warnings."""
    warnings: list[str] = []
    layer = read_layer(sensors, "sensors", options, warnings)
    forced = None if options.crs is None else parse_crs(options.crs, "crs")
    projection = choose_projection(np.asarray(layer.frame.geometry.array), layer.crs, forced, warnings)
    return build_sensors(layer, projection, options, warnings), tuple(warnings)
