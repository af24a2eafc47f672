"""One pass that compares the inputs with each other. Each may be sound alone, and yet not mean what it is taken to.

A comparison yields warnings, or raises `InputError` where no plan could be right. Each names the cause and the cure.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Objects, Points, as_points, as_xy
from ...basics.geometries import POLYGON, diagonals
from ...basics.wording import listed
from ...crs.systems import is_in_feet
from ...errors import InputError
from ...model.ground import Obstacles
from ...model.optics import detail_distance, has_picture
from ...model.options import Options
from ...model.properties import NUMBERS, Reading
from ...model.sensors import Sensors
from ...model.units import METRES
from ..obstacles.obstacle_kinds import is_of_openstreetmap
from ..obstacles.obstacle_layers import PlacedLayer
from ..obstacles.own_fence import SAME_FENCE_M
from ..tables.column_names import unit_within, words_of
from .contents import content_named
from .raster_warnings import leaves_the_files
from .sight_lines import SightLines, some_of
from .site_samples import Sample

_NEARLY_ALL = 0.9
_ALONG_M = 3.0
"""Two drawings of one line may lie this far apart, if one was traced from a photograph."""

_NOISE_M = 0.25
_SUNK_M = 2.0
_FLOATING_M = 10.0
_FAR_BELOW_M = 20.0
_CELLS_COMPARED = 4000

_USUAL_MAST_M = 30.0
_TALLEST_MAST_M = 60.0
_USUAL_BUILDING_M = 60.0
_LOW_GROUND_M = {"mast": 10.0, "roof": 25.0}
"""On lower ground than this, a level above the sea cannot be told from a height by its size."""

_ABOVE_THE_GROUND = {"agl", "hag", "relative", "rel", "above", "mast", "tower", "measured"}
_ABOVE_THE_SEA = {
    *("elev", "elevation", "alt", "altitude", "abs", "absolute", "sea", "level", "z", "zmax", "dak"),
    *("asl", "amsl", "msl", "aod", "nap", "nhn", "ngf", "navd"),
}


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """All on one working plane. `obstacles` are those of all the `layers`, with the perimeter's own fence on it.

    `fence` has points evenly along the perimeter. `mounts` tells how those of a design were read.
    """

    options: Options
    sensors: Sensors
    mounts: Reading | None
    fence: Points
    lines: SightLines | None
    layers: list[PlacedLayer]
    obstacles: Obstacles
    samples: Mapping[str, Sample]

    @property
    def is_of_a_plan(self) -> bool:
        """Whether the sensors are a plan's own, whose heights were settled when it was made."""
        return "sensor_id" in self.sensors.table.columns

    @property
    def has_height(self) -> Bools:
        """The sensors whose height was given."""
        return ~self.sensors.defaulted.get("height", np.zeros(len(self.sensors), bool))


def compared(inputs: Inputs) -> list[str]:
    """The warnings of every comparison."""
    return [warning for comparison in _COMPARISONS for warning in comparison(inputs)]


def _heights_assumed(inputs: Inputs) -> Iterator[str]:
    """The default height may count for a sensor's sight, its picture or its detail."""
    sensors = inputs.sensors
    counts = has_picture(sensors.values) | _heights_count_for_sight(inputs)
    if detail := inputs.options.detail or max(inputs.options.zone_details, default=None):
        counts |= np.isfinite(detail_distance(sensors.values, detail))
    unknown = counts & ~inputs.has_height
    if unknown.any():
        which = "The sensors have no `height`"
        if not unknown.all():
            which = f"There is no `height` for {listed(sensors.ids[unknown])}"
        yield f"{which}, so {NUMBERS['height'].default:g} m above the ground was assumed."


def _heights_count_for_sight(inputs: Inputs) -> bool:
    return bool(inputs.samples or np.isfinite(inputs.obstacles.height).any())


def _masts_against_the_ground(inputs: Inputs) -> Iterator[str]:
    """A survey gives a sensor's level above the sea. As a mast, that sees over everything."""
    sensors = inputs.sensors
    column = (inputs.mounts or sensors.reading).columns.get("height", "height")
    given = np.flatnonzero(inputs.has_height & (sensors.height > _LOW_GROUND_M["mast"]))
    if "terrain" not in inputs.samples or not len(given) or _says(column, _ABOVE_THE_GROUND):
        return
    height = sensors.height[given]
    ground = inputs.samples["terrain"].at(sensors.position[given])
    fits = _fit_as_levels(height, ground, _USUAL_MAST_M, _LOW_GROUND_M["mast"])
    count_compared = np.count_nonzero(inputs.has_height) - np.count_nonzero(np.isnan(ground))
    all_fit = fits.any() and fits.sum() >= _NEARLY_ALL * count_compared
    # Masts of one height on uneven ground are masts.
    are_alike = all_fit and np.ptp(height[fits]) == 0 and np.ptp(ground[fits]) > 1
    doubted = fits if all_fit and not are_alike else fits & (height > _TALLEST_MAST_M)
    if not doubted.any():
        return
    first = np.flatnonzero(doubted)[0]
    cause = (
        f"The height of {listed(sensors.ids[given[doubted]], 3)} seems to be above sea level: "
        f"{height[first]:g} m, on ground at {ground[first]:,.1f} m."
    )
    cure = "Subtract the ground's elevation. If the masts are that tall, give them in a column named height_agl."
    is_plain = all_fit and height[fits].min() > _TALLEST_MAST_M
    is_a_survey = "height" in sensors.reading.columns and not inputs.is_of_a_plan and inputs.options.catalogue is None
    if is_plain and is_a_survey:
        raise InputError(f"{cause} A height is above the ground. {cure}")
    yield f"{cause} It was read as above the ground, and so sees over more. {cure}"


def _roofs_against_the_ground(inputs: Inputs) -> Iterator[str]:
    """A city's model gives a roof's level above the sea. As a height, that hides too much."""
    for placed in inputs.layers:
        column = placed.source.heights.column
        known = np.flatnonzero(placed.is_near & np.isfinite(placed.obstacles.height))
        if column is None or not len(known) or _says(column, _ABOVE_THE_GROUND):
            continue
        known = known[:: 1 + len(known) // _CELLS_COMPARED]
        height = placed.obstacles.height[known]
        ground = np.full(len(known), np.nan)
        if "terrain" in inputs.samples:
            ground = inputs.samples["terrain"].at(_first_vertices(placed.obstacles.shapes[known]))
        is_named_so = _says(column, _ABOVE_THE_SEA)
        if count_compared := np.count_nonzero(~np.isnan(ground)):
            fits = _fit_as_levels(height, ground, _USUAL_BUILDING_M, 1 if is_named_so else _LOW_GROUND_M["roof"])
            is_doubted = fits.sum() >= _NEARLY_ALL * count_compared
        else:
            is_doubted = is_named_so or (len(set(placed.row[known])) > 1 and height.min() > _USUAL_BUILDING_M)
        if is_doubted:
            yield (
                f"{placed.source.layer.label}: column {column!r} seems to hold heights above sea level, from "
                f"{height.min():,.1f} m up. They were read as above the ground, and so hide more. Subtract the "
                "ground's elevation; or, if they are that tall, rename the column to height_agl."
            )


def _fit_as_levels(height: Floats, ground: Floats, tallest_m: float, low_ground_m: float) -> Bools:
    """Whether each height is the ground's level and an ordinary height. A receiver's level may be a little off."""
    above = height - ground
    return np.asarray((ground >= low_ground_m) & (above > -_SUNK_M) & (above <= tallest_m))


def _says(column: str, words: set[str]) -> bool:
    own = {word.rstrip("0123456789") for word in words_of(column)}
    return bool(own & words) and not (words is _ABOVE_THE_GROUND and own & _ABOVE_THE_SEA)


def _first_vertices(shapes: Objects) -> Points:
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    return as_points(xy[np.unique(owner, return_index=True)[1]])


def _bare_heights_beside_feet(inputs: Inputs) -> Iterator[str]:
    """A height with no unit is read in metres, but whoever works in feet gives that in feet too."""
    sensors = inputs.sensors
    reading = inputs.mounts or sensors.reading
    columns = [reading.columns.get("height"), *(placed.source.heights.column for placed in inputs.layers)]
    elsewhere = [f"column {name!r} is" for name in columns if name and _is_feet(unit_within(name, METRES))]
    elsewhere += [
        f"the heights of the {name} are"
        for name, sample in inputs.samples.items()
        if abs(sample.heights.metres_per_unit) == METRES["ft"]
    ]
    on_its_grid = ["the coordinates are"]

    counts = _heights_count_for_sight(inputs) or has_picture(sensors.values).any()
    feet = on_its_grid * is_in_feet(sensors.table.crs) + elsewhere
    if counts and feet and "height" in reading.bare and not inputs.is_of_a_plan:
        column = reading.columns["height"]
        yield (
            f"The {'mounts' if inputs.mounts else 'sensors'} table: column {column!r} has no unit, and was read in "
            f"metres, though {feet[0]} in feet. Put the unit in its name: height_ft or height_m."
        )
    for source in (placed.source for placed in inputs.layers):
        feet = on_its_grid * is_in_feet(source.layer.crs) + elsewhere
        if feet and source.heights.is_bare and not is_of_openstreetmap(source.layer):
            column = source.heights.column or ""
            yield (
                f"{source.layer.label}: column {column!r} has no unit, and was read in metres, though {feet[0]} in "
                f'feet. Give the unit with `obstacle_height`: "{column} (ft)" or "{column} (m)".'
            )


def _is_feet(unit: str) -> bool:
    return METRES.get(unit) == METRES["ft"]


def _obstacles_against_the_perimeter(inputs: Inputs) -> Iterator[str]:
    """The site's own outline, or its fence as someone else drew it, hides the very line that is watched."""
    obstacles = inputs.obstacles
    if not len(obstacles) or not len(inputs.fence):
        return
    points = shapely.points(as_xy(inputs.fence))
    obstacle, point = shapely.STRtree(diagonals(shapely.bounds(points), _ALONG_M)).query(obstacles.shapes)
    is_solid = shapely.get_dimensions(obstacles.shapes) == POLYGON
    may_hold_it = is_solid & (np.bincount(obstacle, minlength=len(obstacles)) >= _NEARLY_ALL * len(points))
    is_wanted = (~is_solid | may_hold_it)[obstacle]
    obstacle = obstacle[is_wanted]
    point = point[is_wanted]
    distance = shapely.distance(obstacles.shapes[obstacle], points[point])

    count_along = np.bincount(obstacle[distance <= _ALONG_M], minlength=len(obstacles))
    for solid in np.flatnonzero(may_hold_it & (count_along >= _NEARLY_ALL * len(points))).tolist():
        yield from _the_site_itself(inputs, solid)

    # A second fence beside one that is on the perimeter is a second fence.
    to_a_wall = np.full(len(points), np.inf)
    np.minimum.at(to_a_wall, point, np.where(is_solid[obstacle], np.inf, distance))
    is_beside = (to_a_wall > SAME_FENCE_M / 10) & (to_a_wall <= _ALONG_M)
    if is_beside.mean() > 0.25:
        walls = np.unique(obstacle[is_beside[point] & (distance == to_a_wall[point])])
        yield (
            f"Walls run along the perimeter, about {np.median(to_a_wall[is_beside]):.1f} m from it, and hide it from "
            f"behind them: {listed(list(dict.fromkeys(obstacles.labels[walls])))}. If that is the perimeter's own "
            "fence, leave it out with `obstacles_where`, or give it as the perimeter."
        )


def _the_site_itself(inputs: Inputs, solid: int) -> Iterator[str]:
    """A building that is watched from outside holds the perimeter too, but not the sensors."""
    label = inputs.obstacles.labels[solid]
    is_inside = shapely.contains_xy(inputs.obstacles.shapes[solid].buffer(-_NOISE_M), *as_xy(inputs.sensors.position).T)
    buildings = (placed.obstacles.labels[placed.source.kinds.building[placed.row]] for placed in inputs.layers)
    if is_inside.mean() < 0.5 or any(label in labels for labels in buildings):
        return
    said = (
        f"The obstacle {label} covers the whole site, and a polygon is a solid. If it is the site's own outline or a "
        "plot, leave it out with `obstacles_where`. If it is a wall, give it as a line."
    )
    options = inputs.options
    if is_inside.all() and options.catalogue is not None and options.mounts is None and not inputs.is_of_a_plan:
        raise InputError(f"Every place for a mount is in an obstacle. {said}")
    yield said


def _terrain_against_the_perimeter(inputs: Inputs) -> Iterator[str]:
    """Unknown ground hides. A height that fills it may instead open a pit to see across."""
    terrain = inputs.samples.get("terrain")
    if terrain is None or not len(inputs.fence):
        return
    name = terrain.heights.raster.name
    fill = terrain.heights.fill
    if np.isnan(fill):
        if terrain.lacks(inputs.fence, or_beside=True).any() or terrain.is_beyond(inputs.fence).any():
            yield (
                f"{name}: some of the perimeter lies beyond it, or by cells with no data, and no target there can be "
                "seen. If the raster was clipped to the site, clip it with a margin of two cells or more. "
                "Otherwise fill its missing cells, as with gdal_fillnodata, or give them a height with `terrain_fill`."
            )
        return
    places = terrain.places(_CELLS_COMPARED)
    lowest = np.fmin.reduce(terrain.at(places), initial=np.inf)
    if _FAR_BELOW_M < lowest - fill < np.inf and terrain.lacks(places).any():
        yield (
            f"{name}: `terrain_fill` puts its missing cells {lowest - fill:,.0f} m below all the ground at the site, "
            "so sight passes over them. Unless they are the sea, give the height of the ground around them."
        )


def _terrain_against_its_name(inputs: Inputs) -> Iterator[str]:
    terrain = inputs.samples.get("terrain")
    name = terrain.heights.raster.name if terrain else ""
    what = {"surface": "the tops of trees and roofs", "above ground": "heights above the ground"}
    if holds := what.get(content_named(name)):
        yield (
            f"{name}: by its name it holds {holds}, but sensors and targets stand on `terrain`. If so, give the bare "
            "ground as `terrain`, and the level of the tops as `surface`."
        )


def _surface_against_the_terrain(inputs: Inputs) -> Iterator[str]:
    """A surface lies on the terrain where the ground is bare, and above it elsewhere."""
    if "surface" not in inputs.samples:
        return
    surface = inputs.samples["surface"]
    name = surface.heights.raster.name
    places = surface.places(_CELLS_COMPARED)
    top = surface.at(places)
    ground = inputs.samples["terrain"].at(places)
    is_known = ~np.isnan(top - ground)
    if not is_known.any():
        return
    above = (top - ground)[is_known]
    is_zero = top[is_known] == 0
    level = "`surface` is the level of the tops, in the terrain's datum and unit"
    cure = "if these are heights above the ground, as in a canopy height model, add the terrain to them"
    touches_the_ground = (np.abs(above[~is_zero]) <= _NOISE_M).any()
    if touches_the_ground and (above > _NOISE_M).mean() < 0.02 and (above < -_NOISE_M).any() and is_zero.mean() < 0.1:
        cure = "if the two are swapped, give the bare ground as `terrain`"
        is_doubted = above.min() < -_SUNK_M / 2 and (above < -_SUNK_M / 2).sum() > (above > _NOISE_M).sum()
    else:
        is_doubted = (above < -_SUNK_M).mean() > 0.25 or content_named(name) == "above ground"

    if np.median(above) < -_SUNK_M:
        raise InputError(f"{name} lies {-np.median(above):,.0f} m under the terrain at the site. {level}: {cure}.")
    # Bare ground is 0 in a model of heights above it. In a true surface, 0 is water or a missing cell.
    if (is_zero & (np.abs(above) > _NOISE_M)).mean() > 0.3 and not _rests_on_the_ground(above[~is_zero]):
        raise InputError(f"{name} is 0 over much of the site, where the terrain is not. {level}: {cure}.")
    if is_doubted:
        yield f"{name} seems to lie under the terrain, where it blocks nothing. {level}: {cure}."
    elif is_known.mean() > _NEARLY_ALL and above.min() > _FLOATING_M:
        yield (
            f"{name} lies {above.min():,.0f} m or more above the terrain all over the site. {level}: if it is in "
            "feet, or above the ellipsoid, convert it."
        )


def _rests_on_the_ground(above: Floats) -> bool:
    """Whether a fair share of some cells lie on the terrain, and hardly any under it."""
    on_it = np.count_nonzero(np.abs(above) <= _NOISE_M)
    under_it = np.count_nonzero(above < -_SUNK_M / 2)
    return bool(on_it > 0.1 * len(above) and under_it < 0.05 * len(above))


def _surface_against_the_lines(inputs: Inputs) -> Iterator[str]:
    """A surface that was clipped to a shape has missing cells all round. Some ends of lines are enough to show it."""
    surface = inputs.samples.get("surface")
    lines = inputs.lines
    if surface is None or lines is None or not len(lines.eyes):
        return
    in_range = [target for target in some_of(lines.targets) if (np.abs(lines.eyes - target) <= lines.reach).any()]
    if leaves_the_files(surface.heights, lines) or surface.lacks(np.append(some_of(lines.eyes), in_range)).any():
        yield (
            f"{surface.heights.raster.name}: the `surface` does not cover all the ground between the sensors and the "
            "perimeter in their range. The rest was taken as bare, so trees and roofs there block nothing."
        )


_COMPARISONS: tuple[Callable[[Inputs], Iterator[str]], ...] = (
    _obstacles_against_the_perimeter,
    _terrain_against_the_perimeter,
    _terrain_against_its_name,
    _surface_against_the_terrain,
    _surface_against_the_lines,
    _masts_against_the_ground,
    _roofs_against_the_ground,
    _bare_heights_beside_feet,
    _heights_assumed,
)
