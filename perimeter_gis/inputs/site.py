"""Reads everything that a run needs, and puts it on one working plane."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas
import shapely

from ..arrays import Objects
from ..options import Options, Source
from .ids import feature_names
from .layer import PERIMETER, PROTECT, SENSORS, Layer, geometries_of
from .nearness import check_near
from .outline import Outline, outline_of, projection_for
from .parts import mended, single_parts
from .perimeter import Perimeter
from .projection import Projection, check_shared_ground, check_way_out
from .reading import is_path, read_layer
from .sensors import Sensors, build_sensors, on_plane
from .where import columns_in
from .wording import without_folders


@dataclass(frozen=True)
class Protected:
    """Features that a shrunk field has to contain, in metres, and what to call each."""

    geometries: Objects
    names: tuple[str, ...]


@dataclass(frozen=True)
class Kept:
    """What `with_perimeter` needs of the other inputs, so as not to read them again."""

    sensors_label: str = "The sensors layer"
    assets: Layer | None = None
    warnings: tuple[str, ...] = ()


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
    kept: Kept = field(default_factory=Kept)


def read_site(perimeter: Source, sensors: Source, options: Options) -> Site:
    """Read and check the perimeter, the sensors and the protected features."""
    own: list[str] = []
    others: list[str] = []
    drawn = read_layer(perimeter, PERIMETER, options, own)
    outline = outline_of(drawn, options, own)
    layer = read_layer(sensors, SENSORS, options, others)
    own += check_shared_ground(layer.geometries, layer.crs, drawn.crs, layer.label)
    placed = build_sensors(layer, drawn, outline.projection, options, others)
    assets = None if options.protect is None else read_layer(options.protect, PROTECT, options, others)
    paths = (drawn.path, layer.path, assets.path if assets else None)
    return _site(outline, placed, Kept(layer.label, assets, tuple(others)), own, paths)


def with_perimeter(site: Site, perimeter: Source, options: Options) -> Site:
    """The same sensors around another perimeter, exactly as `read_site` would give them.

    `layer` and `where` picked the first perimeter. Where the new one is in memory, `layer` has no meaning,
    and nor has `where` unless it has the columns.
    """
    own: list[str] = []
    if not is_path(perimeter):
        if options.where and not _has_columns(perimeter, options.where):
            own.append("`where` was not applied to the new perimeter, which lacks its columns.")
            options = replace(options, where=None)
        options = replace(options, layer=None)
    drawn = read_layer(perimeter, PERIMETER, options, own)
    outline = outline_of(drawn, options, own)
    table = site.sensors.table
    own += check_shared_ground(geometries_of(table), table.crs, drawn.crs, site.kept.sensors_label)
    return _site(outline, on_plane(site.sensors, outline.projection), site.kept, own, (*site.paths, drawn.path))


def read_outline(perimeter: Source, options: Options) -> tuple[Projection, Perimeter, Perimeter, tuple[str, ...]]:
    """A perimeter with no sensors: its working plane, its parts in metres and as drawn, and the warnings."""
    warnings: list[str] = []
    outline = outline_of(read_layer(perimeter, PERIMETER, options, warnings), options, warnings)
    return outline.projection, outline.metres, outline.as_drawn, tuple(warnings)


def read_sensors(sensors: Source, options: Options) -> tuple[Sensors, tuple[str, ...]]:
    """Sensors with no perimeter, on a working plane chosen for them, and the warnings."""
    warnings: list[str] = []
    layer = read_layer(sensors, SENSORS, options, warnings)
    projection = projection_for(single_parts(layer.geometries)[0], layer, options, warnings)
    return build_sensors(layer, None, projection, options, warnings), tuple(warnings)


def _site(outline: Outline, sensors: Sensors, kept: Kept, own: list[str], paths: tuple[Path | None, ...]) -> Site:
    check_near(outline, sensors, kept.sensors_label)
    protected = _protected(kept.assets, outline.projection, own)
    own += check_way_out(outline.as_drawn.parts, outline.projection.user_crs)
    files = tuple(dict.fromkeys(path for path in paths if path))
    return Site(
        projection=outline.projection,
        perimeter=outline.metres,
        as_drawn=outline.as_drawn,
        sensors=sensors,
        protected=protected,
        warnings=without_folders([*own, *kept.warnings], files),
        paths=files,
        kept=kept,
    )


def _protected(assets: Layer | None, projection: Projection, warnings: list[str]) -> Protected:
    if assets is None:
        return Protected(np.empty(0, object), ())
    warnings += check_shared_ground(assets.geometries, assets.crs, projection.user_crs, assets.label)
    geometries = projection.to_metres(assets.geometries, assets.crs)
    invalid = ~shapely.is_valid(geometries)
    if invalid.any():
        geometries[invalid] = mended(geometries[invalid])
        warnings.append(f"{assets.label}: invalid geometries were repaired: {assets.named(invalid)}.")
    return Protected(geometries, tuple(feature_names(assets.frame, prefix="")))


def _has_columns(perimeter: Source, where: str) -> bool:
    if isinstance(perimeter, pandas.DataFrame):
        return bool(columns_in(where, perimeter))
    return hasattr(perimeter, "schema")
