"""A sensor's shadows on the ground, as polygons. They are for pictures and for drafts, and decide nothing.

On level ground they are exact. On terrain they are traced on a fan of samples, and err towards shadow.
"""

from __future__ import annotations

import math

import numpy as np
import shapely

from ...basics.arrays import Objects, as_xy, cross, expand_ranges
from ...basics.geometries import distance_to_segments, polygonal, polygons_of, segment_lines
from ..footprints.kind import where_positive
from .curtains import TALL, TOUCH, Spans
from .line_of_sight import LineOfSight

_RAYS = 256
_MOST_STEPS = 160


def drawn_shadow(sight: LineOfSight, sensor: int, reach: float) -> shapely.Geometry:
    """The ground within `reach` of a sensor on which it would not see a target."""
    if sight.drawn.get(sensor, (0,))[0] < reach:
        # A little more, so that the drawing also serves under a stronger wind.
        sight.drawn[sensor] = 1.1 * reach, _drawn(sight, sensor, 1.1 * reach)
    return sight.drawn[sensor][1]


def _drawn(sight: LineOfSight, sensor: int, reach: float) -> shapely.Geometry:
    position, z, sees = sight.eyes(np.array([sensor]))
    eye = complex(position[0])
    if not sees[0]:
        return shapely.box(eye.real - 2 * reach, eye.imag - 2 * reach, eye.real + 2 * reach, eye.imag + 2 * reach)
    parts, low_edges = [np.empty(0, object)], None
    if sight.blockers:
        box = reach * np.array([[-1.0, -1, 1, 1]])
        edges = sight.blockers.edges(position, z, box, None, sight.fall).spans
        edges = edges[cross(edges.start, edges.end) > 1e-12]
        exact = (edges.start_z > TALL / 2) | (sight.terrain is None)
        parts.append(_behind(edges[exact], sight.target_height - z[0], reach, eye))
        low_edges = edges[~exact]
        _, solid = sight.blockers.solids_at(shapely.points(as_xy(position)), reach)
        parts.append(
            sight.blockers.obstacles.shapes[solid[sight.blockers.obstacles.height[solid] > sight.target_height]]
        )
    if sight.terrain:
        parts.append(_traced(sight, eye, z[0], low_edges, reach, sight.terrain.cell))
    return polygonal(shapely.union_all(np.concatenate(parts)))


def _behind(edges: Spans, target_z: float, reach: float, eye: complex) -> Objects:
    """At k times an edge's distance, a target on level ground is hidden if target_z < k * top."""
    near, far = where_positive(np.full(len(edges.eye), -target_z), edges.start_z)
    nearest = distance_to_segments(np.array(0j), edges.start, edges.end)
    near, endless = np.maximum(near, 1), far * nearest > reach
    keep = (near < far) & (near * nearest < reach)
    start, end, near, far, endless = (values[keep][:, None] for values in (edges.start, edges.end, near, far, endless))
    share = np.linspace(1, 0, 5)
    # The far side is an arc well beyond the reach where the shadow does not end before that.
    radius = 2 * np.maximum(reach, near * np.maximum(np.abs(start), np.abs(end)))
    arc = start / np.abs(start) * np.exp(1j * np.angle(end / start) * share) * radius
    back = np.where(endless, arc, np.where(endless, 0, far) * (start + share * (end - start)))
    shadows = shapely.polygons(as_xy(eye + np.hstack([near * start, near * end, back])))
    return polygons_of(shapely.make_valid(shadows))


def _traced(sight: LineOfSight, eye: complex, eye_z: float, edges: Spans | None, reach: float, cell: float) -> Objects:
    steps = int(np.clip(2 * reach / cell, 48, _MOST_STEPS))
    way, distance = np.exp(1j * math.tau * np.arange(_RAYS) / _RAYS), 1.001 * reach * np.arange(steps + 1) / steps
    distance[0] = distance[1] / 8
    at = way[:, None] * distance
    ground = sight.level((eye + at).ravel()).reshape(at.shape)
    top = np.fmax(ground, sight.surface.level((eye + at).ravel()).reshape(at.shape)) if sight.surface else ground
    target, top = (
        (z - eye_z - sight.fall * distance**2) / distance for z in (ground + sight.target_height, top - TOUCH)
    )
    top[np.isnan(ground)] = np.inf
    if edges is not None and len(edges.eye):
        least, most = (angle * _RAYS / math.tau for angle in edges.bearings)
        edge, ray = expand_ranges(np.floor(least).astype(int), np.ceil(most).astype(int) + 1)
        crossed, toward = edges[edge], way[ray % _RAYS]
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.clip(
                np.nan_to_num(cross(crossed.start, toward) / cross(toward, crossed.end - crossed.start)), 0, 1
            )
        apart = np.abs(crossed.start + share * (crossed.end - crossed.start))
        step = np.searchsorted(distance, apart)
        slope = (crossed.start_z + share * (crossed.end_z - crossed.start_z)) / apart
        np.maximum.at(top, (ray[step <= steps] % _RAYS, step[step <= steps]), slope[step <= steps])
    hidden = ~(target >= np.maximum.accumulate(top, axis=1))
    hidden |= np.roll(hidden, -1, axis=0)
    dark = np.pad(hidden[:, :-1] | hidden[:, 1:], ((0, 0), (1, 1)))
    # The outline is wherever a dark patch meets a light one: along a ray, or between two rays.
    ray, step = np.nonzero(dark[:, 1:-1] != np.roll(dark[:, 1:-1], 1, axis=0))
    across, ring = np.nonzero(dark[:, 1:] != dark[:, :-1])
    start, end = (
        np.append(at[ray, step], at[across, ring]),
        np.append(at[ray, step + 1], at[(across + 1) % _RAYS, ring]),
    )
    if not len(start):
        return np.empty(0, object)
    outline = shapely.build_area(shapely.multilinestrings(segment_lines(eye + start, eye + end)))
    return polygons_of(shapely.simplify(outline, 1e-6))
