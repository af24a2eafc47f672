"""Reads obstacles, terrain and surface once, and places them on a working plane."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from pyproj import CRS

from ...basics.arrays import Floats, Objects, Points, as_points, as_xy
from ...basics.geometries import POINT, mended, single_parts
from ...basics.wording import counted, listed
from ...crs.projection import OFF_THE_MAP, Projection, check_shared_ground
from ...crs.systems import is_undefined, parse_crs
from ...errors import InputError
from ...model.ground import Ground, Heights, Obstacles, Raster
from ...model.optics import detail_distance, has_picture
from ...model.options import Options
from ...model.properties import NUMBERS, Reading
from ...model.sensors import Sensors
from ...model.units import METRES, unit_key
from ..declared_crs import assumed_crs
from ..feature_names import feature_names, label_columns
from ..layer import OBSTACLES, Layer, attribute_names
from ..sensors.measures import MeasureReader
from ..sensors.nearness import strays
from ..sensors.property_columns import is_number
from ..sensors.unused_columns import reading_of
from ..sources import read_layer
from ..tables.column_names import columns_named
from ..tables.faults import Faults
from .mosaic import joined_at_the_seam
from .raster_files import raster_of
from .raster_warnings import SightLines, overlap_warnings, short_surface_warnings

_FEET = ("ft", "foot", "feet")
_MOST_SUNK_M = 2.0
_SAMPLES = 400


class GroundReader:
    """`paths` are the files that it reads, and `readings` tell how it read the obstacles."""

    def __init__(self, options: Options, warnings: list[str]) -> None:
        self._options, given = options, options.obstacles
        several = isinstance(given, list | tuple) and not all(isinstance(one, shapely.Geometry) for one in given)
        sources = [] if given is None else given if several else [given]
        self._layers = [read_layer(source, OBSTACLES, options, warnings) for source in sources]
        self._heights = _obstacle_heights(self._layers, options, warnings)
        self.readings = {
            "obstacles" + (f" {number}" if len(sources) > 1 else ""): _reading(layer, options, warnings)
            for number, layer in enumerate(self._layers, 1)
        }
        self._rasters = {
            name: raster_of(source, name)
            for name in ("terrain", "surface")
            if (source := options.value(name)) is not None
        }
        self.paths = [layer.path for layer in self._layers] + [
            path for one in self._rasters.values() for path in one.paths
        ]

    def placed(self, sensors: Sensors, perimeter: Objects, warnings: list[str]) -> Ground | None:
        """The ground around some sensors and the parts of their perimeter; None if it is open and level."""
        if not self._layers and not self._rasters:
            warnings += _heights_assumed(sensors, self._options, for_sight=False)
            return None
        fence = as_points(
            shapely.get_coordinates(shapely.segmentize(perimeter, shapely.length(perimeter).sum() / _SAMPLES or 1))
        )
        site = np.concatenate([points[:: 1 + len(points) // _SAMPLES] for points in (fence, sensors.position)])
        obstacles = self._obstacles(sensors, site, warnings)
        heights = self._placed_rasters(sensors, perimeter, site, warnings) if self._rasters else {}
        for_sight = bool(heights or np.isfinite(obstacles.height).any())
        warnings += _heights_assumed(sensors, self._options, for_sight=for_sight)
        return Ground(obstacles, heights.get("terrain"), heights.get("surface"))

    def _placed_rasters(
        self, sensors: Sensors, perimeter: Objects, site: Points, warnings: list[str]
    ) -> dict[str, Heights]:
        lines = SightLines.between(sensors, perimeter)
        heights = {}
        for name in self._rasters:
            settled = self._settled(name, sensors.projection, warnings)
            heights[name] = joined_at_the_seam(settled, lines.ends)
            _check_covers(heights[name], site)
            warnings += overlap_warnings(settled, lines)
        if "surface" in heights:
            _check_surface(heights["terrain"], heights["surface"], site)
            warnings += short_surface_warnings(heights["surface"], lines)
        return heights

    def _obstacles(self, sensors: Sensors, site: Points, warnings: list[str]) -> Obstacles:
        found = [(np.empty(0, object), np.empty(0), np.empty(0, object))]
        for layer, height in zip(self._layers, self._heights, strict=True):
            warnings += check_shared_ground(layer.geometries, layer.crs, sensors.projection.user_crs, layer.label)
            shapes, owner = single_parts(layer.geometries)
            if (points := shapely.get_dimensions(shapes) == POINT).any():
                warnings.append(
                    f"{layer.label}: points block nothing, and were left out: {layer.named(np.unique(owner[points]))}."
                )
            shapes, owner = sensors.projection.to_metres(shapes[~points], layer.crs), owner[~points]
            if (invalid := ~shapely.is_valid(shapes)).any():
                warnings.append(
                    f"{layer.label}: invalid outlines were repaired: {layer.named(np.unique(owner[invalid]))}."
                )
                shapes[invalid] = mended(shapes[invalid])
                shapes, part = single_parts(shapes)
                owner = owner[part]
            bounds = shapely.bounds(shapes)
            real = (shapely.length(shapes) > 0) & (np.abs(bounds).max(axis=1, initial=0) < OFF_THE_MAP / 1e3)
            low, high = as_xy(site).min(axis=0) - sensors.range.max(), as_xy(site).max(axis=0) + sensors.range.max()
            if real.any() and not ((bounds[:, :2] <= high) & (bounds[:, 2:] >= low)).all(axis=1).any():
                warnings.append(f"{layer.label}: no obstacle is anywhere near the site. Check the file and its CRS.")
            centres = as_points((bounds[:, :2] + bounds[:, 2:]) / 2)
            if (far := strays(centres, np.append(low, high))).any():
                warnings.append(
                    f"{layer.label}: some obstacles lie far from all the rest: {layer.named(np.unique(owner[far]))}."
                )
            # With several layers, a row's number alone would not tell which is meant.
            prefix = f"{layer.path.stem} " if len(self._layers) > 1 and layer.path else ""
            found.append((shapes[real], height[owner[real]], feature_names(layer.frame, prefix)[owner[real]]))
        return Obstacles(*(np.concatenate(column) for column in zip(*found, strict=True)))

    def _settled(self, option: str, projection: Projection, warnings: list[str]) -> Heights:
        raster, options = self._rasters[option], self._options
        if raster.content == "colours":
            raise InputError(
                f"{raster.name} is a picture in colours, not a raster of heights. Give the elevation model."
            )
        if raster.content == "bytes" and not (options.terrain_unit or raster.unit):
            raise InputError(
                f"{raster.name} holds only whole numbers from 0 to 255, as a hillshade or a picture does. "
                "Give the elevation model; or, if these are heights, their unit with `terrain_unit`."
            )
        crs = None if raster.crs is None else parse_crs(raster.crs, option)
        vertical = crs.axis_info[2].unit_name if crs and crs.is_compound else ""
        crs = crs.sub_crs_list[0] if crs and crs.is_compound else crs
        if is_undefined(crs):
            if options.assume_crs is None:
                raise InputError(
                    f"{raster.name} has no CRS. Name it with `assume_crs`, or give local for plain metres."
                )
            crs = assumed_crs(options)
            warnings.append(f"{raster.name}: it has no CRS, so that of `assume_crs` was assumed.")
        a, b, c, d, e, f = raster.transform
        middle = shapely.points(
            [[c + (a * raster.columns + b * raster.rows) / 2, f + (d * raster.columns + e * raster.rows) / 2]]
        )
        warnings += check_shared_ground(middle, crs, projection.user_crs, raster.name)
        fill = options.terrain_fill if option == "terrain" and options.terrain_fill is not None else np.nan
        metres_per_unit = self._unit(raster, raster.unit or vertical, crs, warnings)
        if raster.is_depth:
            warnings.append(f"{raster.name}: its vertical axis points down, so its values were read as depths.")
            metres_per_unit = -metres_per_unit
        return Heights(raster, crs, projection, metres_per_unit, fill)

    def _unit(self, raster: Raster, declared: str, crs: CRS | None, warnings: list[str]) -> float:
        words, asked = declared.casefold().replace("_", " ").replace("-", " ").split(), self._options.terrain_unit
        size = METRES["ft"] if set(words) & {*_FEET, "ftus"} else METRES.get(unit_key(declared))
        if asked:
            if size not in (None, METRES[asked]):
                warnings.append(
                    f"{raster.name}: it declares heights in {declared}, and was read in `terrain_unit` {asked}."
                )
            return METRES[asked]
        grid_in_feet = crs is not None and any(word in crs.axis_info[0].unit_name.casefold() for word in _FEET)
        if size is None and (grid_in_feet or declared):
            cause = (
                f"declares heights in {declared!r}"
                if declared
                else "is on a grid in feet, and does not declare its heights' unit"
            )
            raise InputError(f"{raster.name} {cause}. Give `terrain_unit`: m or ft.")
        return size or 1.0


def _obstacle_heights(layers: list[Layer], options: Options, warnings: list[str]) -> list[Floats]:
    """A column that was named has to be in some layer. The obstacles of the others have no height."""
    name, heights = options.obstacle_height, []
    lacking = [
        isinstance(name, str)
        and not is_number(name)
        and not columns_named(attribute_names(layer.frame), name, loosely=True)
        for layer in layers
    ]
    for layer, lacks in zip(layers, lacking, strict=True):
        faults = Faults(layer.label, "obstacle", partial(feature_names, layer.frame, "in row "))
        reader = MeasureReader(
            layer, replace(options, obstacle_height=None) if lacks and not all(lacking) else options, faults, warnings
        )
        height = reader.length("obstacle_height", np.ones(len(layer.frame), bool))
        reader.refuse(height, height.values < 0, "is negative", "A height is metres above the ground.")
        faults.raise_any()
        heights.append(np.where(height.empty, np.inf, height.values))
        if unknown := np.count_nonzero(height.empty & (shapely.get_dimensions(layer.geometries) > POINT)):
            which = counted(int(unknown), "obstacle")
            warnings.append(f"{layer.label}: with no height, {which} counted as too tall to see over.")
    return heights


def _reading(layer: Layer, options: Options, warnings: list[str]) -> Reading:
    layer.used.update(zip(["id"], label_columns(layer.frame), strict=False))
    return reading_of(layer, ["obstacle_height"], ["obstacle_height"] * (options.obstacle_height is not None), warnings)


def _check_covers(heights: Heights, site: Points) -> None:
    raster = heights.raster
    cells = as_xy(heights.to_cells(site))
    far_edges = np.array([raster.columns, raster.rows]) - 0.5
    if np.any(cells.max(axis=0) < -0.5) or np.any(cells.min(axis=0) > far_edges):
        raise InputError(f"{raster.name} does not cover any of the site. Check that it is the right tile, and its CRS.")


def _heights_assumed(sensors: Sensors, options: Options, *, for_sight: bool) -> list[str]:
    """A warning if the default height counts for some sensor: for its sight, its picture or its detail."""
    counts = has_picture(sensors.values) | for_sight
    if detail := options.detail or max(options.zone_details, default=None):
        counts |= np.isfinite(detail_distance(sensors.values, detail))
    unknown = counts & sensors.defaulted.get("height", np.zeros(len(sensors), bool))
    if not unknown.any():
        return []
    which = (
        "The sensors have no `height`" if unknown.all() else f"There is no `height` for {listed(sensors.ids[unknown])}"
    )
    return [f"{which}, so {NUMBERS['height'].default:g} m above the ground was assumed."]


def _check_surface(terrain: Heights, surface: Heights, site: Points) -> None:
    """Heights above the ground, taken for heights above the sea, would lie under the terrain and block nothing."""
    levels = []
    for heights in (terrain, surface):
        cells = np.round(as_xy(heights.to_cells(site[:: 1 + len(site) // 25]))).astype(int)
        inside = ((cells >= 0) & (cells < [heights.raster.columns, heights.raster.rows])).all(axis=1)
        levels.append(np.full(len(cells), np.nan))
        if inside.any():
            levels[-1][inside] = np.ravel(heights.read([(row, column, 1, 1) for column, row in cells[inside].tolist()]))
    sunk = (levels[0] - levels[1])[~np.isnan(levels[0] - levels[1])]
    if len(sunk) and np.median(sunk) > _MOST_SUNK_M:
        raise InputError(
            f"{surface.raster.name} lies {np.median(sunk):,.0f} m under the terrain at the site. `surface` is the "
            "level of the tops, in the terrain's datum: if these are heights above the ground, add the terrain to them."
        )
