"""Where each sensor's eye is, and whether it sees at all from there."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_points, as_xy
from ...basics.geometries import as_objects
from ...crs.projection import OFF_THE_MAP
from ...model.sensors import Sensors
from .hidden_stretches import NO_DATA, SURFACE
from .obstacles.obstacle_index import ObstacleIndex
from .terrain.ground_mesh import GroundMesh
from .tolerances import ON_A_LINE, TOUCH

DEEPEST_M = 0.5
"""A sensor up to this far inside a solid is taken as on its wall."""

_FARTHEST_M = OFF_THE_MAP / 1e3


@dataclass(frozen=True)
class Eyes:
    """One entry for each sensor. Heights are above the terrain's datum, and NaN on unknown ground."""

    given: Points
    given_z: Floats
    position: Points
    """As given, or on the nearest wall for a sensor that is just inside a solid."""
    z: Floats
    ceiling: Floats
    """The height of the roof or surface over the given place, or minus infinity if the eye is under neither."""
    is_deep_inside: Bools
    is_under_surface: Bools
    blinded_by: Ints
    """The blocker to name, should the eye see nothing."""

    @property
    def is_moved(self) -> Bools:
        """Whether each eye was moved onto a wall."""
        return np.asarray(self.position != self.given)

    def raised(self, sensor: Ints, lift: Floats | float) -> tuple[Points, Floats, Bools]:
        """The position and height of some eyes when raised by `lift`, and whether they then see at all."""
        # An eye that clears its ceiling has no need to move to a wall.
        is_clear = self.given_z[sensor] + lift >= self.ceiling[sensor] - TOUCH
        position = np.where(is_clear, self.given[sensor], self.position[sensor])
        z = np.where(is_clear, self.given_z[sensor], self.z[sensor]) + lift
        is_shut_in = ~is_clear & (self.is_deep_inside[sensor] | self.is_under_surface[sensor])
        return position, z, ~np.isnan(z) & ~is_shut_in


def place_eyes(
    sensors: Sensors,
    applies: Bools,
    level: Callable[[Points], Floats],
    obstacles: ObstacleIndex | None,
    surface: GroundMesh | None,
) -> Eyes:
    """The eyes of the sensors that line of sight `applies` to. `level` gives the height of the ground."""
    given = sensors.position
    # The raster is not read under sensors that reach nothing, such as those a continent away.
    on_site = np.flatnonzero(applies & (np.abs(given) < _FARTHEST_M))
    given_z = np.full(len(sensors), np.nan)
    given_z[on_site] = level(given[on_site]) + sensors.height[on_site]
    eyes = Eyes(
        given=given,
        given_z=given_z,
        position=given.copy(),
        z=given_z.copy(),
        ceiling=np.full(len(sensors), -np.inf),
        is_deep_inside=np.zeros(len(sensors), bool),
        is_under_surface=np.zeros(len(sensors), bool),
        blinded_by=np.full(len(sensors), NO_DATA),
    )

    if obstacles is not None:
        which, solid = _highest_solid_over(obstacles, given[on_site], given_z[on_site])
        indoors = on_site[which]
        eyes.ceiling[indoors] = obstacles.roofs(solid)
        eyes.blinded_by[indoors] = solid
        wall = _nearest_outer_wall(obstacles, given[indoors], given_z[indoors], solid)
        depth = np.abs(wall - given[indoors])
        eyes.is_deep_inside[indoors] = depth > DEEPEST_M + TOUCH
        is_just_inside = (depth > ON_A_LINE) & ~eyes.is_deep_inside[indoors]
        moved = indoors[is_just_inside]
        eyes.position[moved] = wall[is_just_inside]
        eyes.z[moved] = level(eyes.position[moved]) + sensors.height[moved]

    if surface is not None:
        top = surface.level(eyes.position[on_site])
        is_under = top - TOUCH > eyes.z[on_site]
        under = on_site[is_under]
        eyes.ceiling[under] = np.maximum(eyes.ceiling[under], top[is_under])
        eyes.is_under_surface[under] = True
        eyes.blinded_by[under] = SURFACE
    return eyes


def first_with_the_same_eye(sensors: Sensors, applies: Bools) -> Ints:
    """For each sensor, the first that has its place, height and `position_error`, and so its shadows."""
    traits = np.stack([*as_xy(sensors.position).T, sensors.height, sensors.position_error, applies])
    order = np.lexsort(traits)
    repeats = np.zeros(len(order), bool)
    repeats[1:] = (traits[:, order[1:]] == traits[:, order[:-1]]).all(axis=0)
    first = np.empty(len(order), int)
    first[order] = order[~repeats][np.cumsum(~repeats) - 1]
    return first


def _highest_solid_over(obstacles: ObstacleIndex, position: Points, z: Floats) -> tuple[Ints, Ints]:
    """The eyes that are in or on a solid and below its roof, and for each the solid whose roof is highest."""
    eye, solid = _higher_solids(obstacles, position, z, ON_A_LINE)
    highest_first = np.argsort(obstacles.roofs(solid))[::-1]
    indoors, first = np.unique(eye[highest_first], return_index=True)
    return indoors, solid[highest_first[first]]


def _nearest_outer_wall(obstacles: ObstacleIndex, position: Points, z: Floats, solid: Ints) -> Points:
    """The nearest way out of its solid for each eye. Solids that touch, and are higher than the eye, count as one."""
    shapes = obstacles.obstacles.shapes
    wall = _nearest_outline(shapes[solid], position)
    # An eye that is deep in its own solid sees nothing, whatever that touches.
    shallow = np.flatnonzero(np.abs(wall - position) <= DEEPEST_M + TOUCH)
    eye, neighbour = _higher_solids(obstacles, position[shallow], z[shallow], 2 * DEEPEST_M)
    among_several = np.flatnonzero(np.bincount(eye) > 1)
    blocks = as_objects(_welded(shapes[neighbour[eye == one]]) for one in among_several)
    wall[shallow[among_several]] = _nearest_outline(blocks, position[shallow[among_several]])
    return wall


def _nearest_outline(solids: Objects, position: Points) -> Points:
    wall_to_eye = shapely.shortest_line(shapely.boundary(solids), shapely.points(as_xy(position)))
    return as_points(shapely.get_coordinates(wall_to_eye)[::2])


def _higher_solids(obstacles: ObstacleIndex, position: Points, z: Floats, distance: float) -> tuple[Ints, Ints]:
    """Pairs of an eye and a solid that is within a distance of it, and whose roof is above it."""
    eye, solid = obstacles.solids_around(position, distance)
    is_higher = obstacles.roofs(solid) - TOUCH > z[eye]
    return eye[is_higher], solid[is_higher]


def _welded(solids: Objects) -> shapely.Geometry:
    """The union of some solids, without the cracks that rounding leaves between them."""
    grown = shapely.buffer(solids, ON_A_LINE, join_style="mitre")
    return shapely.union_all(grown).buffer(-ON_A_LINE, join_style="mitre")
