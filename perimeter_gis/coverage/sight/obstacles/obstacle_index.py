"""Solids and thin walls: which of them are near a place, and how high their roofs are."""

from __future__ import annotations

import numpy as np
import shapely

from ....basics.arrays import Bools, Floats, Ints, Objects, Points, as_points, as_xy, expand_ranges
from ....basics.geometries import POLYGON, diagonals
from ....model.ground import Obstacles
from ..indexing.boxes import bounds_of_runs
from ..terrain.ground_mesh import GroundMesh
from ..tolerances import ON_A_LINE, TALL
from .obstacle_edges import ObstacleEdges

_EDGES_PER_RUN = 8
_NO_SOLID = -1


class ObstacleIndex:
    """A spatial index of solids, and of runs: a few edges that follow each other on one outline."""

    def __init__(self, obstacles: Obstacles, terrain: GroundMesh | None) -> None:
        self.obstacles = obstacles
        self.terrain = terrain
        self.solid: Bools = shapely.get_dimensions(obstacles.shapes) == POLYGON
        self.edges = ObstacleEdges.of(obstacles.shapes, self.solid)

        place_on_outline = np.arange(len(self.edges)) - self.edges.first
        self._run_first = np.flatnonzero(place_on_outline % _EDGES_PER_RUN == 0)
        self._run_stop = np.append(self._run_first[1:], len(self.edges))
        bounds = bounds_of_runs(self.edges.start, self.edges.end, self._run_first)
        south_west = bounds[:, :2]
        north_east = bounds[:, 2:]
        self.run_centre: Points = as_points(south_west + north_east) / 2
        self.run_radius: Floats = np.abs(as_points(north_east - south_west)) / 2 + 3 * ON_A_LINE
        """With `run_centre`, a disc that holds each run, and every sight line that counts as grazing it."""
        self._tree, self._solid_of_entry = self._build_tree(bounds)

        solids_after_the_runs = self._solid_of_entry[len(self._run_first) :]
        self._obstacle_of_entry = np.append(self.edges.obstacle[self._run_first], solids_after_the_runs)

        # On terrain a roof is NaN until it is asked for, so that the raster is not read under far buildings.
        self._roofs = np.minimum(obstacles.height, TALL)
        if terrain is not None:
            self._roofs[self.solid & (obstacles.height < TALL)] = np.nan

    def roofs(self, which: Ints) -> Floats:
        """The level of each solid's roof: its height above the highest ground on its outline.

        It is TALL if some of that ground is unknown. A thin wall has no one level, and gets its own height.
        """
        new = np.unique(which[np.isnan(self._roofs[which])])
        if len(new) and self.terrain is not None:
            edge = np.flatnonzero(np.isin(self.edges.obstacle, new))
            ground = self.terrain.profile(self.edges.start[edge], self.edges.end[edge])
            solid = self.edges.obstacle[edge[ground.segment]]
            top = np.maximum(ground.low_z, ground.high_z) + self.obstacles.height[solid]
            self._roofs[new] = -np.inf
            np.maximum.at(self._roofs, solid, np.nan_to_num(top, nan=TALL))
        return np.asarray(self._roofs[which])

    def runs_in(self, boxes: Floats) -> tuple[Ints, Ints]:
        """Pairs of a box and a run that may reach into it."""
        box, entry = self._tree.query(diagonals(boxes, ON_A_LINE))
        is_run = entry < len(self._run_first)
        return box[is_run], entry[is_run]

    def edges_of(self, runs: Ints) -> tuple[Ints, Ints]:
        """Every edge of some runs, as (the place in `runs`, the edge)."""
        return expand_ranges(self._run_first[runs], self._run_stop[runs])

    def solids_at(self, geometries: Objects, distance: float) -> tuple[Ints, Ints]:
        """Pairs of a geometry and a solid that comes within a distance of it."""
        geometry, solid = self._solids_in(shapely.bounds(geometries), distance)
        is_near = shapely.distance(geometries[geometry], self.obstacles.shapes[solid]) <= distance
        return geometry[is_near], solid[is_near]

    def solids_around(self, points: Points, distance: float) -> tuple[Ints, Ints]:
        """As `solids_at`. Making geometries is slow, so it is done only for the points that are near some solid."""
        xy = as_xy(points)
        point, solid = self._solids_in(np.hstack([xy, xy]), distance)
        is_near = shapely.distance(shapely.points(xy[point]), self.obstacles.shapes[solid]) <= distance
        return point[is_near], solid[is_near]

    def obstacles_at(self, points: Points, distance: Floats) -> tuple[Ints, Ints]:
        """Pairs of a point and a solid or wall that comes within that point's distance of it. Some may repeat."""
        xy = as_xy(points)
        point, entry = self._tree.query(diagonals(np.hstack([xy - distance[:, None], xy + distance[:, None]])))
        obstacle = self._obstacle_of_entry[entry]
        is_near = shapely.distance(shapely.points(xy[point]), self.obstacles.shapes[obstacle]) <= distance[point]
        return point[is_near], obstacle[is_near]

    def _solids_in(self, boxes: Floats, margin: float) -> tuple[Ints, Ints]:
        """Pairs of a box and a solid whose bounds come within a margin of it."""
        box, entry = self._tree.query(diagonals(boxes, margin))
        solid = self._solid_of_entry[entry]
        is_solid = solid != _NO_SOLID
        return box[is_solid], solid[is_solid]

    def _build_tree(self, run_bounds: Floats) -> tuple[shapely.STRtree, Ints]:
        """One tree of every run and then the solids, and the solid that each entry stands for.

        Most obstacles are a single run. The obstacle's own shape is then the one entry for both.
        """
        shapes = self.obstacles.shapes
        obstacle = self.edges.obstacle[self._run_first]
        run_count = np.bincount(obstacle, minlength=len(shapes))
        is_whole = run_count[obstacle] == 1
        runs = shapes[obstacle]
        runs[~is_whole] = diagonals(run_bounds[~is_whole])
        solid_of_run = np.where(is_whole & self.solid[obstacle], obstacle, _NO_SOLID)
        large_solids = np.flatnonzero(self.solid & (run_count != 1))
        return shapely.STRtree(np.append(runs, shapes[large_solids])), np.append(solid_of_run, large_solids)
