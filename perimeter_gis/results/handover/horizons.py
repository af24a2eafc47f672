"""Hidden surfaces, by floating horizons.

Everything stands on the ground. So along one azimuth, a thing shows just where it rises above all that is nearer:

                 . - ' |  shows
    eye o - ' ' _      |  - - - - the horizon so far
               | |     |  hidden

The shapes that come out are polygons of directions, as a `Lens` takes them. They only draw what a camera should see.
What it watches is decided elsewhere, and exactly.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_xy, cross, expand_ranges, run_edges
from ...coverage.sight.obstacles.obstacle_index import ObstacleIndex
from ...coverage.sight.tolerances import TALL
from .viewpoints import Viewpoint

_COLUMNS = 161
_STEPS = 96
_NEAREST_M = 1.0
_CLEARANCE_M = 0.3
"""Ground hides only what it hides by this much. Rays lie apart, and a fence's foot would flicker between them."""

_LEAST_CANOPY_M = 0.5
_BESIDE_A_CORNER_DEG = 1e-4
_AT_THE_EYE_M = 1e-3
_ON_THE_WALL_M = 0.05
_STEEPEST_DEG = 89.99
_LAYERS_OF_GROUND = (0.99, 0.55, 0.3, 0.16, 0.08)
"""Shares of the depth. Each has its own outline, which shows the lie of the land."""


class GroundHorizon:
    """The terrain and the surface, sampled in arrays of shape (azimuths, distances). Unknown ground hides all."""

    def __init__(self, viewpoint: Viewpoint, least: float, most: float, depth: float) -> None:
        sight = viewpoint.sight
        self.azimuth = np.linspace(least, most, _COLUMNS)
        self._distance = np.geomspace(_NEAREST_M, depth, _STEPS)
        self._offsets = np.exp(1j * np.radians(self.azimuth))[:, None] * self._distance
        z = viewpoint.ground(self._offsets.ravel()).reshape(self._offsets.shape)
        top = z
        if sight and sight.surface:
            top = np.fmax(z, sight.surface.level(viewpoint.points(self._offsets.ravel())).reshape(z.shape))
        is_cut_off = np.logical_or.accumulate(np.isnan(z), axis=1)

        def elevations(heights: Floats, cut_off: float) -> Floats:
            return np.where(is_cut_off, cut_off, viewpoint.elevations(self._distance, heights))

        self._ground = elevations(z, -90)
        self._canopy = np.where(top > z + _LEAST_CANOPY_M, elevations(top, -90), -90)
        self._skyline = np.maximum.accumulate(np.maximum(self._ground, self._canopy), axis=1)
        self._hides = np.maximum.accumulate(elevations(top - _CLEARANCE_M, 90), axis=1)

    def at(self, azimuth: Floats, distance: Floats) -> Floats:
        """The elevation below which something is hidden."""
        step = np.searchsorted(self._distance, distance) - 1
        column = np.interp(azimuth, self.azimuth, np.arange(_COLUMNS))
        left = np.minimum(column.astype(int), _COLUMNS - 2)
        share = column - left
        between = (1 - share) * self._hides[left, step] + share * self._hides[left + 1, step]
        return np.where(step < 0, -90, between)

    def ground(self, beyond: Floats) -> Objects:
        """All the ground, with the elevations of what lies `beyond` the depth, and then ever nearer parts of it."""
        skyline = np.maximum.accumulate(self._ground, axis=1)
        steps = np.searchsorted(self._distance, self._distance[-1] * np.array(_LAYERS_OF_GROUND))
        high = np.append(np.maximum(skyline[:, -1], beyond), skyline[:, steps].T)
        layer, column = np.divmod(np.arange(len(high)), _COLUMNS)
        return _strips(layer, self.azimuth[column], np.full(len(high), -180), high)[0]

    def canopy(self) -> Objects:
        """What shows of the surface where it stands above the terrain."""
        before = np.pad(self._skyline[:, :-1], ((0, 0), (1, 0)), constant_values=-90)
        column, step = np.nonzero(self._canopy > before)
        low = np.maximum(before, self._ground)[column, step]
        half = (self.azimuth[1] - self.azimuth[0]) * 0.501
        boxes = shapely.box(self.azimuth[column] - half, low, self.azimuth[column] + half, self._canopy[column, step])
        return np.asarray(shapely.get_parts(shapely.union_all(boxes)))

    @cached_property
    def hidden_ground(self) -> shapely.STRtree:
        """Where the ground itself is out of sight, as polygons of offsets."""
        is_hidden = np.zeros(self._ground.shape, bool)
        is_hidden[:, 1:] = self._ground[:, 1:] < self._hides[:, :-1]
        column, step = np.nonzero(is_hidden[:-1] & is_hidden[1:])
        first, last = run_edges(np.diff(column * (_STEPS + 1) + step, prepend=-2) == 1)
        column = column[first]
        near = step[first] - 1
        far = step[last]
        offsets = self._offsets
        corners = [offsets[column, near], offsets[column, far], offsets[column + 1, far], offsets[column + 1, near]]
        return shapely.STRtree(shapely.polygons(as_xy(np.column_stack(corners))))


@dataclass(frozen=True)
class Faces:
    """What shows of obstacles: `shapes`, and for each whether it is a roof, has no known top, and faces left."""

    shapes: Objects
    is_roof: Bools
    is_tall: Bools
    faces_left: Bools


class Horizon:
    """The `ground`, and the obstacles on it. A hit is where the ray of one column crosses one edge."""

    def __init__(self, viewpoint: Viewpoint, ground: GroundHorizon, depth: float) -> None:
        self.ground = ground
        self._viewpoint = viewpoint
        self._azimuth = ground.azimuth
        # Hits sort by column + i * distance. The first is a stop for the searches.
        self._hits = np.array([-1 + 0j])
        self._highest = np.array([-90.0])
        blockers = viewpoint.sight.blockers if viewpoint.sight else None
        none = np.empty(0, bool)
        self.faces = self._faces(blockers, depth) if blockers else Faces(np.empty(0, object), none, none, none)

    def at(self, offsets: Points) -> Floats:
        """The elevation below which something at each offset is hidden."""
        azimuth = np.degrees(np.angle(offsets))
        distance = np.abs(offsets)
        column = np.interp(azimuth, self._azimuth, np.arange(len(self._azimuth))).round()
        hit = np.searchsorted(self._hits, column + 1j * (0.99 * distance - _ON_THE_WALL_M)) - 1
        by_obstacles = np.where(self._hits[hit].real == column, self._highest[hit], -90)
        return np.asarray(np.maximum(by_obstacles, self.ground.at(azimuth, distance)))

    def _faces(self, blockers: ObstacleIndex, depth: float) -> Faces:
        viewpoint = self._viewpoint
        reach = depth * abs(viewpoint.ahead) * (1 + 1j)
        box = as_xy(np.array([viewpoint.eye - reach, viewpoint.eye + reach])).reshape(1, 4)
        _, edges = blockers.edges_of(blockers.runs_in(box)[1])
        start = viewpoint.offsets(blockers.edges.start[edges])
        end = viewpoint.offsets(blockers.edges.end[edges])
        edge, column, distance = self._cast(start, end, depth)

        obstacle = blockers.edges.obstacle[edges[edge]]
        is_solid = blockers.solid[obstacle]
        azimuth = self._azimuth[column]
        foot = viewpoint.ground(distance * np.exp(1j * np.radians(azimuth)))
        # A wall's top follows the ground, where a roof is level.
        top = np.nan_to_num(blockers.roofs(obstacle) + np.where(is_solid, 0, foot), nan=TALL)
        high = np.minimum(viewpoint.elevations(distance, top), _STEEPEST_DEG)
        # Offsets are a mirror image of the plane, so a solid lies to the right of its edges.
        is_far_side = is_solid & (cross(start, end)[edge] < 0)
        low = np.where(is_far_side, -90, np.nan_to_num(viewpoint.elevations(distance, foot), nan=90))

        highest = np.maximum.accumulate(column + 1j * high).imag
        self._hits = np.append(self._hits, column + 1j * distance)
        self._highest = np.append(self._highest, highest)
        nearer = np.where(self._hits[:-1].real == column, self._highest[:-1], -90)
        low = np.maximum.reduce([low, nearer, self.ground.at(azimuth, distance)])

        shown = np.flatnonzero(high > low + 1e-9)
        shown = shown[np.lexsort([column[shown], edge[shown]])]
        starts_a_face = (np.diff(edge[shown], prepend=-1) != 0) | (np.diff(column[shown], prepend=-2) != 1)
        shapes, first = _strips(np.cumsum(starts_a_face), azimuth[shown], low[shown], high[shown])
        hit = shown[first]
        along = (end - start)[edge[hit]]
        faces_left = along.real * along.imag > 0
        return Faces(shapes, is_far_side[hit], top[hit] >= TALL / 2, faces_left)

    def _cast(self, start: Points, end: Points, depth: float) -> tuple[Ints, Ints, Floats]:
        """The edge, the column and the distance of every hit, in order. Each corner gets a column on either side."""
        at_start = np.degrees(np.angle(start))
        at_end = np.degrees(np.angle(end))
        corners = np.append(at_start, at_end)
        beside = np.append(corners - _BESIDE_A_CORNER_DEG, corners + _BESIDE_A_CORNER_DEG)
        self._azimuth = np.union1d(self._azimuth, beside[(beside > self._azimuth[0]) & (beside < self._azimuth[-1])])

        first = np.searchsorted(self._azimuth, np.minimum(at_start, at_end))
        stop = np.searchsorted(self._azimuth, np.maximum(at_start, at_end))
        # An edge straight behind the camera has the columns outside its ends.
        is_behind = np.abs(at_start - at_end) > 180
        firsts = np.append(np.where(is_behind, 0, first), stop[is_behind])
        stops = np.append(np.where(is_behind, first, stop), np.full(is_behind.sum(), len(self._azimuth)))
        part, column = expand_ranges(firsts, stops)
        edge = np.append(np.arange(len(start)), np.flatnonzero(is_behind))[part]

        ray = np.exp(1j * np.radians(self._azimuth[column]))
        with np.errstate(divide="ignore", invalid="ignore"):
            distance = cross(start, end)[edge] / cross(ray, (end - start)[edge])
        hit = np.flatnonzero((distance > _AT_THE_EYE_M) & (distance <= depth))
        hit = hit[np.lexsort([distance[hit], column[hit]])]
        return edge[hit], column[hit], distance[hit]


def _strips(strip: Ints, azimuth: Floats, low: Floats, high: Floats) -> tuple[Objects, Ints]:
    """A polygon for each run of one `strip` that has two columns or more, and the first item of that run."""
    first, last = run_edges(np.diff(strip, prepend=-1) == 0)
    is_wide = last > first
    first = first[is_wide]
    last = last[is_wide]
    if not len(first):
        return np.empty(0, object), first
    run, item = expand_ranges(first, last + 1)
    # Along the top, and back along the bottom.
    backward = first[run] + last[run] - item
    vertices = np.append(azimuth[item] + 1j * high[item], azimuth[backward] + 1j * low[backward])
    order = np.argsort(np.tile(run, 2), kind="stable")
    rings = shapely.linearrings(as_xy(vertices[order]), indices=np.tile(run, 2)[order])
    return np.asarray(shapely.polygons(rings)), first
