"""Reads obstacles, terrain and surface once, and places them on a working plane."""

from __future__ import annotations

import numpy as np
import shapely
from pyproj import CRS

from ...basics.arrays import Floats, Objects, Points, as_points, as_xy
from ...basics.wording import listed, metres
from ...crs.projection import Projection, check_shared_ground
from ...crs.systems import is_in_feet, is_undefined, parse_crs
from ...errors import InputError
from ...model.ground import Ground, Heights, Obstacles, Raster
from ...model.options import Options
from ...model.properties import Reading
from ...model.sensors import Sensors
from ...model.units import METRES, unit_key
from ..comparisons.comparing import compared
from ..comparisons.placed_inputs import Inputs
from ..declared_crs import assumed_crs
from ..obstacles.obstacle_layers import PlacedLayer, placed_layer, read_obstacles
from ..obstacles.own_fence import onto_the_perimeter
from .mosaic import joined_at_the_seam
from .raster_files import raster_of
from .raster_warnings import overlap_warnings
from .sight_lines import SightLines
from .site_samples import Sample

_SAMPLES = 400


class GroundReader:
    """`paths` are the files that it reads, and `readings` tell how it read the obstacles."""

    def __init__(self, options: Options, warnings: list[str]) -> None:
        self._options = options
        self._layers = read_obstacles(options, warnings)
        self.readings = {
            "obstacles" + (f" {number}" if len(self._layers) > 1 else ""): source.reading
            for number, source in enumerate(self._layers, 1)
        }
        self._rasters = {
            name: raster_of(source, name)
            for name in ("terrain", "surface")
            if (source := options.value(name)) is not None
        }
        self.paths = [source.layer.path for source in self._layers]
        for raster in self._rasters.values():
            self.paths += raster.paths
            warnings += raster.notes

    def placed(
        self, sensors: Sensors, perimeter: Objects, warnings: list[str], mounts: Reading | None = None
    ) -> Ground | None:
        """The ground around some sensors and the parts of their perimeter; None if it is open and level.

        In a design, `mounts` tells how those were read.
        """
        has_ground = bool(self._layers or self._rasters)
        fence = _evenly_along(perimeter) if has_ground else np.empty(0, complex)
        site = np.append(fence, sensors.position[:: 1 + len(sensors) // _SAMPLES])
        layers = [placed_layer(one, sensors.projection, _reach(site, sensors), warnings) for one in self._layers]
        obstacles = _with_the_fence_in_place(layers, perimeter, warnings)
        lines = SightLines.between(sensors, perimeter) if self._rasters else None
        samples = self._samples(sensors.projection, lines, site, warnings) if lines else {}
        inputs = Inputs(
            options=self._options,
            sensors=sensors,
            mounts=mounts if mounts and "height" in mounts.columns else None,
            fence=fence,
            lines=lines,
            layers=layers,
            obstacles=obstacles,
            samples=samples,
        )
        warnings += compared(inputs)
        heights = {name: sample.heights for name, sample in samples.items()}
        return Ground(obstacles, heights.get("terrain"), heights.get("surface")) if has_ground else None

    def _samples(
        self, projection: Projection, lines: SightLines, site: Points, warnings: list[str]
    ) -> dict[str, Sample]:
        samples: dict[str, Sample] = {}
        for name in self._rasters:
            settled = self._settled(name, projection, warnings)
            heights = joined_at_the_seam(settled, lines.ends)
            _check_covers(heights, site)
            warnings += overlap_warnings(settled, lines)
            terrain = samples["terrain"].heights if samples else None
            samples[name], voids = Sample.of(heights, lines).with_voids(lines.targets, terrain)
            if voids:
                cure = " If they are the sea, give `terrain_fill` 0." if name == "terrain" else ""
                warnings.append(
                    f"{heights.raster.name}: cells of {listed([f'{value:g}' for value in voids])} lie far below all "
                    f"the ground at the site, and were taken as missing cells. Declare that nodata value.{cure}"
                )
        return samples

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
        metres_per_unit = self._unit(raster, vertical, crs, warnings)
        if raster.is_depth:
            warnings.append(f"{raster.name}: its vertical axis points down, so its values were read as depths.")
            metres_per_unit = -metres_per_unit
        return Heights(raster, crs, projection, metres_per_unit, fill)

    def _unit(self, raster: Raster, vertical: str, crs: CRS | None, warnings: list[str]) -> float:
        """The metres in a raster's unit. Its band may declare one, and its CRS a `vertical` one."""
        declared = raster.unit or vertical
        size = _metres_in(declared)
        if asked := self._options.terrain_unit:
            if size not in (None, METRES[asked]):
                warnings.append(
                    f"{raster.name}: it declares heights in {declared}, and was read in `terrain_unit` {asked}."
                )
            return METRES[asked]
        if size is None and declared:
            cause = f"declares heights in {declared!r}"
        elif size is None and is_in_feet(crs):
            cause = "is on a grid in feet, and does not declare its heights' unit"
        elif _metres_in(vertical) not in (None, size):
            cause = f"declares heights in {declared} for its band, and in {vertical} for its CRS"
        else:
            return size or 1.0
        raise InputError(f"{raster.name} {cause}. Give `terrain_unit`: m or ft.")


def _metres_in(unit: str) -> float | None:
    words = unit.casefold().replace("_", " ").replace("-", " ").split()
    return METRES["ft"] if {"ft", "foot", "feet", "ftus"} & set(words) else METRES.get(unit_key(unit))


def _evenly_along(perimeter: Objects) -> Points:
    """Points along a perimeter: its vertices, thinned if they are many, and more on its long sides."""
    spacing = shapely.length(perimeter).sum() / _SAMPLES or 1
    points = as_points(shapely.get_coordinates(shapely.segmentize(perimeter, spacing)))
    return points[:: max(len(points) // _SAMPLES, 1)]


def _reach(site: Points, sensors: Sensors) -> Floats:
    """A box around all that the sensors can see."""
    longest = sensors.range.max(initial=0)
    return np.append(as_xy(site).min(axis=0) - longest, as_xy(site).max(axis=0) + longest)


def _with_the_fence_in_place(layers: list[PlacedLayer], perimeter: Objects, warnings: list[str]) -> Obstacles:
    given = Obstacles(
        np.concatenate([np.empty(0, object), *(one.obstacles.shapes for one in layers)]),
        np.concatenate([np.empty(0), *(one.obstacles.height for one in layers)]),
        np.concatenate([np.empty(0, object), *(one.obstacles.labels for one in layers)]),
    )
    obstacles, moved, farthest = onto_the_perimeter(given, perimeter)
    if len(moved):
        warnings.append(
            f"Walls that run along the perimeter, up to {metres(farthest)} from it, were taken as its own fence and "
            f"moved onto it: {listed(list(dict.fromkeys(given.labels[moved])))}."
        )
    return obstacles


def _check_covers(heights: Heights, site: Points) -> None:
    raster = heights.raster
    cells = as_xy(heights.to_cells(site))
    far_edges = np.array([raster.columns, raster.rows]) - 0.5
    if np.any(cells.max(axis=0) < -0.5) or np.any(cells.min(axis=0) > far_edges):
        raise InputError(f"{raster.name} does not cover any of the site. Check that it is the right tile, and its CRS.")
