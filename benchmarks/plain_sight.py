"""Line of sight the slow, plain way: one ray to each sampled point. A check and a speed baseline.

It follows docs/guides/line-of-sight.md, in one metric plane, and shares no method with an exact
sweep. It does not move a sensor out of a wall, and knows nothing of missing cells.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

EARTH_RADIUS = 6_371_000.0
TOUCH = 1e-4
Array = Any


@dataclass
class Terrain:
    """Heights at cell centres. `to_cell` takes (n, 2) metres to (n, 2) column and row, 0 at the first centre."""

    heights: Array
    to_cell: Callable[[Array], Array]

    def at_cells(self, column: Array, row: Array) -> Array:
        """Two triangles between each four centres, split along the higher diagonal."""
        rows, columns = self.heights.shape
        i = np.clip(np.floor(column).astype(int), 0, columns - 2)
        j = np.clip(np.floor(row).astype(int), 0, rows - 2)
        u, v = np.clip(column - i, 0, 1), np.clip(row - j, 0, 1)
        a, b, c, d = (self.heights[j + dj, i + di] for dj, di in ((0, 0), (0, 1), (1, 0), (1, 1)))
        twist = a - b - c + d
        return a + (b - a) * u + (c - a) * v + np.maximum(twist * np.minimum(u, v), twist * np.maximum(u + v - 1, 0))

    def at(self, xy: Array) -> Array:
        """The height at points in metres."""
        return self.at_cells(*self.to_cell(np.atleast_2d(xy)).T)

    def hides(self, eye: Array, targets: Array, refraction: float) -> Array:
        """Whether the ground rises above each ray, tested wherever the ray crosses a triangle's edge."""
        start, ends = self.to_cell(eye[None, :2])[0], self.to_cell(targets[:, :2])
        squared = ((targets[:, :2] - eye[:2]) ** 2).sum(axis=1)
        hidden = np.zeros(len(targets), bool)
        for family in np.array([(1, 0), (0, 1), (1, 1), (1, -1)]):
            first, last = start @ family, ends @ family
            count = (np.floor(np.maximum(first, last)) - np.floor(np.minimum(first, last))).astype(int)
            ray = np.repeat(np.arange(len(targets)), count)
            line = np.floor(np.minimum(first, last))[ray] + 1 + np.arange(count.sum()) - (np.cumsum(count) - count)[ray]
            t = (line - first) / (last - first)[ray]
            ground = self.at_cells(*(start + t[:, None] * (ends[ray] - start)).T)
            bulge = t * (1 - t) * squared[ray] * (1 - refraction) / (2 * EARTH_RADIUS)
            hidden[ray[ground + bulge > eye[2] + t * (targets[ray, 2] - eye[2]) + TOUCH]] = True
        return hidden


class Ground:
    """Obstacles (polygons and lines, with heights that may be infinite), terrain and a surface, all optional."""

    def __init__(
        self,
        obstacles: Array = (),
        heights: Array = np.inf,
        terrain: Terrain | None = None,
        surface: Terrain | None = None,
        refraction: float = 0.13,
    ) -> None:
        self.terrain, self.surface, self.refraction = terrain, surface, refraction
        self.shapes, source = shapely.get_parts(np.array(obstacles, object), return_index=True)
        self.heights = np.broadcast_to(np.asarray(heights, float), len(obstacles))[source]
        self.solid = shapely.get_dimensions(self.shapes) == 2
        self.tree = shapely.STRtree(self.shapes)
        outlines = [shapely.segmentize(shape, 0.05) if terrain else shape for shape in self.shapes]
        self.roofs = self.heights + [self.level(shapely.get_coordinates(line)).max() for line in outlines]
        self.cores = shapely.buffer(self.shapes, -TOUCH, join_style="mitre")

    def level(self, xy: Array) -> Array:
        """The height of the ground."""
        return self.terrain.at(xy) if self.terrain else np.zeros(len(np.atleast_2d(xy)))

    def seen(self, place: Array, height: float, points: Array, target_height: float = 1.0) -> Array:
        """Whether a sensor `height` above the ground at `place` has a clear line to a target at each point."""
        eye = np.r_[place, self.level(place)[0] + height]
        targets = np.c_[points, self.level(points) + target_height]
        hidden = np.zeros(len(points), bool)
        for relief in filter(None, (self.terrain, self.surface)):
            hidden |= relief.hides(eye, targets, self.refraction)
            hidden |= (relief.at(points) > targets[:, 2] + TOUCH) | (relief.at(place)[0] > eye[2] + TOUCH)
        rays = shapely.linestrings(np.stack(np.broadcast_arrays(eye[:2], points), axis=1))
        ray, shape = self.tree.query(rays, predicate="intersects")
        met = shapely.intersection(rays[ray], np.where(self.solid, self.cores, self.shapes)[shape])
        xy, pair = shapely.get_coordinates(met, return_index=True)
        ray, shape = ray[pair], shape[pair]
        gone, whole = np.hypot(*(xy - eye[:2]).T), np.hypot(*(points[ray] - eye[:2]).T)
        top = np.where(self.solid[shape], self.roofs[shape], self.level(xy) + self.heights[shape])
        below = eye[2] + gone / np.maximum(whole, 1e-12) * (targets[ray, 2] - eye[2]) < top - TOUCH
        between = self.solid[shape] | ((gone > TOUCH) & (gone < whole - TOUCH))
        hidden[ray[below & between]] = True
        return ~hidden


def samples(perimeter: Any, step: float) -> tuple[Array, Array]:
    """Points about `step` apart along every ring or line, and the length that each stands for."""
    lines = shapely.get_parts(perimeter.boundary if shapely.get_dimensions(perimeter) == 2 else perimeter)
    points, lengths = [], []
    for line in lines:
        xy = shapely.get_coordinates(line)
        chainage = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]
        count = int(np.ceil(chainage[-1] / step))
        along = (np.arange(count) + 0.5) / count * chainage[-1]
        points.append(np.c_[np.interp(along, chainage, xy[:, 0]), np.interp(along, chainage, xy[:, 1])])
        lengths.append(np.full(count, chainage[-1] / count))
    return np.concatenate(points), np.concatenate(lengths)


def sees(points: Array, sensors: Any, ground: Ground, target_height: float = 1.0) -> list[Array]:
    """For each sensor, the numbers of the points that it sees. Azimuths are taken from grid north."""
    found = []
    for row, place in zip(sensors.to_dict("records"), shapely.get_coordinates(sensors.geometry.values), strict=True):
        offset = points - place
        distance = np.hypot(*offset.T)
        turn = (np.degrees(np.arctan2(*offset.T)) - row.get("azimuth", 0) + 180) % 360 - 180
        inside = (distance <= row["range"]) & (distance >= row.get("min_range", 0))
        near = np.flatnonzero(inside & (np.abs(turn) <= row.get("fov", 360) / 2))
        found.append(
            near[ground.seen(place, row.get("height", 2.0), points[near], target_height)] if len(near) else near
        )
    return found
