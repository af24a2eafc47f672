"""Obstacles against the perimeter."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from ...basics.arrays import as_xy
from ...basics.geometries import POLYGON, diagonals
from ...basics.wording import listed
from ...errors import InputError
from ..obstacles.own_fence import SAME_FENCE_M
from .placed_inputs import NEARLY_ALL, Inputs

_ALONG_M = 3.0
"""Two drawings of one line may lie this far apart, if one was traced from a photograph."""


def obstacles_against_the_perimeter(inputs: Inputs) -> Iterator[str]:
    """The site's own outline, or its fence as someone else drew it, hides the very line that is watched."""
    obstacles = inputs.obstacles
    if not len(obstacles) or not len(inputs.fence):
        return
    points = shapely.points(as_xy(inputs.fence))
    obstacle, point = shapely.STRtree(diagonals(shapely.bounds(points), _ALONG_M)).query(obstacles.shapes)
    is_solid = shapely.get_dimensions(obstacles.shapes) == POLYGON
    may_hold_it = is_solid & (np.bincount(obstacle, minlength=len(obstacles)) >= NEARLY_ALL * len(points))
    is_wanted = (~is_solid | may_hold_it)[obstacle]
    obstacle = obstacle[is_wanted]
    point = point[is_wanted]
    distance = shapely.distance(obstacles.shapes[obstacle], points[point])

    count_along = np.bincount(obstacle[distance <= _ALONG_M], minlength=len(obstacles))
    for solid in np.flatnonzero(may_hold_it & (count_along >= NEARLY_ALL * len(points))).tolist():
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
    is_inside = shapely.contains_xy(
        inputs.obstacles.shapes[solid].buffer(-SAME_FENCE_M), *as_xy(inputs.sensors.position).T
    )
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
