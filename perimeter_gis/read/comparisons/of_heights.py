"""The heights of sensors and obstacles, against the ground and against each other's units."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Objects, Points, as_points
from ...basics.wording import listed
from ...crs.systems import is_in_feet
from ...errors import InputError
from ...model.optics import detail_distance, has_picture
from ...model.properties import NUMBERS
from ...model.units import METRES
from ..obstacles.obstacle_kinds import is_of_openstreetmap
from ..tables.column_names import unit_within, words_of
from .placed_inputs import NEARLY_ALL, Inputs

_LEVEL_ERROR_M = 2.0
_MOST_ROOFS = 4000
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


def heights_assumed(inputs: Inputs) -> Iterator[str]:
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


def masts_against_the_ground(inputs: Inputs) -> Iterator[str]:
    """A survey gives a sensor's level above the sea. As a mast, that sees over everything."""
    sensors = inputs.sensors
    column = (inputs.mounts or sensors.reading).columns.get("height", "height")
    given = np.flatnonzero(inputs.has_height & (sensors.height > _LOW_GROUND_M["mast"]))
    if "terrain" not in inputs.samples or not len(given) or _datum_named(column) == "ground":
        return
    height = sensors.height[given]
    ground = inputs.samples["terrain"].at(sensors.position[given])
    fits = _fit_as_levels(height, ground, _USUAL_MAST_M, _LOW_GROUND_M["mast"])
    count_compared = np.count_nonzero(inputs.has_height) - np.count_nonzero(np.isnan(ground))
    all_fit = fits.any() and fits.sum() >= NEARLY_ALL * count_compared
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


def roofs_against_the_ground(inputs: Inputs) -> Iterator[str]:
    """A city's model gives a roof's level above the sea. As a height, that hides too much."""
    for placed in inputs.layers:
        column = placed.source.heights.column
        known = np.flatnonzero(placed.is_near & np.isfinite(placed.obstacles.height))
        if column is None or not len(known) or _datum_named(column) == "ground":
            continue
        known = known[:: 1 + len(known) // _MOST_ROOFS]
        height = placed.obstacles.height[known]
        ground = np.full(len(known), np.nan)
        if "terrain" in inputs.samples:
            ground = inputs.samples["terrain"].at(_first_vertices(placed.obstacles.shapes[known]))
        is_named_so = _datum_named(column) == "sea"
        if count_compared := np.count_nonzero(~np.isnan(ground)):
            fits = _fit_as_levels(height, ground, _USUAL_BUILDING_M, 1 if is_named_so else _LOW_GROUND_M["roof"])
            is_doubted = fits.sum() >= NEARLY_ALL * count_compared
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
    return np.asarray((ground >= low_ground_m) & (above > -_LEVEL_ERROR_M) & (above <= tallest_m))


def _datum_named(column: str) -> Literal["sea", "ground", ""]:
    """What a column's name says that its heights are above."""
    words = {word.rstrip("0123456789") for word in words_of(column)}
    if words & _ABOVE_THE_SEA and not words & {"agl", "ground"}:
        return "sea"
    return "ground" if words & _ABOVE_THE_GROUND else ""


def _first_vertices(shapes: Objects) -> Points:
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    return as_points(xy[np.unique(owner, return_index=True)[1]])


def bare_heights_beside_feet(inputs: Inputs) -> Iterator[str]:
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
