"""Reads everything that a run needs, and puts it on one working plane."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas
import shapely

from ..basics.geometries import mended, single_parts
from ..basics.wording import without_folders
from ..crs.projection import Projection, check_shared_ground, check_way_out
from ..errors import InputError
from ..model.ground import Ground
from ..model.options import Options, Source
from ..model.sensors import Sensors
from ..model.site import Outline, Protected, Site
from .feature_names import feature_names
from .ground.ground_reader import GroundReader
from .layer import PERIMETER, PROTECT, SENSORS, Layer, geometries_of
from .perimeter.outline import outline_of, projection_for
from .sensors.nearness import check_near
from .sensors.placing import build_sensors, on_plane
from .sources import is_path, read_layer
from .where import columns_in
from .zones.zone_table import ZoneTable


class SiteReader:
    """Reads and checks the inputs, as `site`. It keeps them, so that only a new perimeter has to be read."""

    def __init__(self, perimeter: Source, sensors: Source, options: Options) -> None:
        self._zones = ZoneTable.read(options)
        if self._zones:
            options = replace(options, zone_details=self._zones.zones.details)
        self._options, self._warnings = options, list[str]()
        self._label, self._paths = "The sensors layer", list[Path | None]()
        own: list[str] = []
        try:
            drawn = read_layer(perimeter, PERIMETER, options, own)
            outline = outline_of(drawn, options, own)
            self._paths.append(drawn.path)
            self._sensors = self._read_sensors(sensors, drawn, outline.projection, own)
        except InputError as error:
            if _seem_swapped(perimeter, sensors, options):
                raise InputError(
                    f"{error} The two seem to be swapped: give the perimeter first, then the sensors."
                ) from error
            raise
        self._assets = (
            None if options.protect is None else read_layer(options.protect, PROTECT, options, self._warnings)
        )
        self._ground = self._ground_reader()
        self._paths += [self._assets.path if self._assets else None, *self._ground.paths]
        self.site = self._site(outline, own)

    def with_perimeter(self, perimeter: Source) -> Site:
        """The same sensors around another perimeter, exactly as a new reader would give them.

        `layer` and `where` picked the first perimeter. Where the new one is in memory, `layer` has no meaning,
        and nor has `where` unless it has the columns.
        """
        options, own = self._options, []
        if not is_path(perimeter):
            if options.where and not _has_columns(perimeter, options.where):
                own.append("`where` was not applied to the new perimeter, which lacks its columns.")
                options = replace(options, where=None)
            options = replace(options, layer=None)
        drawn = read_layer(perimeter, PERIMETER, options, own)
        outline, table = outline_of(drawn, options, own), self._sensors.table
        own += check_shared_ground(geometries_of(table), table.crs, drawn.crs, self._label)
        self._paths += [drawn.path] if drawn.path not in self._paths else []
        return self._site(outline, own)

    def _read_sensors(self, source: Source, drawn: Layer, projection: Projection, own: list[str]) -> Sensors:
        layer = self._sensors_layer(source, drawn, own)
        return build_sensors(layer, drawn, projection, self._options, self._warnings)

    def _sensors_layer(self, source: Source, drawn: Layer, own: list[str]) -> Layer:
        layer = read_layer(source, SENSORS, self._options, self._warnings)
        own += check_shared_ground(layer.geometries, layer.crs, drawn.crs, layer.label)
        self._label = layer.label
        self._paths.append(layer.path)
        return layer

    def _ground_reader(self) -> GroundReader:
        return GroundReader(self._options, self._warnings)

    def _idle(self) -> list[str]:
        return self._options.idle()

    def _site(self, outline: Outline, own: list[str]) -> Site:
        sensors = on_plane(self._sensors, outline.projection)
        own += check_near(outline, sensors, self._label)
        protected = protected_by(self._assets, outline.projection, own)
        own += check_way_out(outline.as_drawn.parts, outline.projection.user_crs)
        ground = self._ground.placed(sensors, outline.metres.parts, own)
        files = tuple(dict.fromkeys(filter(None, self._paths)))
        site = Site(
            outline,
            sensors,
            protected,
            without_folders([*own, *self._warnings, *self._idle()], files),
            files,
            ground,
            self._ground.readings,
        )
        return self._zones.added_to(site) if self._zones else site


def read_outline(perimeter: Source, options: Options) -> tuple[Outline, tuple[str, ...]]:
    """A perimeter with no sensors, and the warnings."""
    warnings: list[str] = []
    layer = read_layer(perimeter, PERIMETER, options, warnings)
    return outline_of(layer, options, warnings), without_folders(warnings, filter(None, [layer.path]))


def read_sensors(sensors: Source, options: Options) -> tuple[Sensors, Ground | None, tuple[str, ...]]:
    """Sensors with no perimeter, on a working plane chosen for them; their ground; and the warnings."""
    warnings: list[str] = []
    layer = read_layer(sensors, SENSORS, options, warnings)
    projection = projection_for(single_parts(layer.geometries)[0], layer, options, warnings)
    placed, reader = build_sensors(layer, None, projection, options, warnings), GroundReader(options, warnings)
    ground = reader.placed(placed, np.empty(0, object), warnings)
    return placed, ground, without_folders(warnings, filter(None, [layer.path, *reader.paths]))


def protected_by(assets: Layer | None, projection: Projection, warnings: list[str]) -> Protected:
    """The features of `protect` on the working plane."""
    if assets is None:
        return Protected(np.empty(0, object), ())
    warnings += check_shared_ground(assets.geometries, assets.crs, projection.user_crs, assets.label)
    geometries = projection.to_metres(assets.geometries, assets.crs)
    invalid = ~shapely.is_valid(geometries)
    if invalid.any():
        geometries[invalid] = mended(geometries[invalid])
        warnings.append(f"{assets.label}: invalid geometries were repaired: {assets.named(invalid)}.")
    return Protected(geometries, tuple(feature_names(assets.frame, prefix="")))


def _seem_swapped(perimeter: Source, sensors: Source, options: Options) -> bool:
    """Whether the perimeter is only points, and the sensors have none."""
    try:
        first = read_layer(perimeter, SENSORS, replace(options, sensors_layer=options.layer, sensors_where=None), [])
        second = read_layer(sensors, PERIMETER, replace(options, layer=options.sensors_layer, where=None), [])
    except InputError:
        return False
    is_points = not shapely.get_dimensions(first.geometries).any()
    return bool(
        is_points
        and shapely.get_dimensions(second.geometries).all()
        and (first.path is None or first.path != second.path)
    )


def _has_columns(perimeter: Source, where: str) -> bool:
    if isinstance(perimeter, pandas.DataFrame):
        return bool(columns_in(where, perimeter))
    return hasattr(perimeter, "schema")
