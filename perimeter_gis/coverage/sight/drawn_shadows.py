"""A sensor's shadows on the ground, as polygons. They are for pictures and for drafts, and decide nothing.

On level ground they are exact, but for 3.5% of a `position_error`.
On terrain they are traced on a polar grid of samples, and err towards shadow.
"""

from __future__ import annotations

import math

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Objects, Points, as_xy, cross, expand_ranges
from ...basics.geometries import distance_to_segments, polygonal, polygons_of, segment_lines, united
from ..footprints.kind import where_positive
from .eye_view import Viewpoints
from .indexing.pseudo_angles import MOST_ERROR_RADIANS
from .line_of_sight import LineOfSight
from .obstacles.eye_discs import EyeDiscs
from .obstacles.obstacle_index import ObstacleIndex
from .obstacles.obstacle_occluders import obstacle_occluders
from .obstacles.penumbras import Penumbras
from .spans import Spans
from .tolerances import TALL, TOUCH

_RAYS = 256
_DIRECTIONS = np.exp(1j * math.tau * np.arange(_RAYS) / _RAYS)
_FEWEST_STEPS = 48
_MOST_STEPS = 160
_POINTS_ON_AN_ARC = 5
_DISC_SIDES = 12
_AROUND_A_DISC = np.exp(1j * math.tau * (np.arange(_DISC_SIDES) + 0.5) / _DISC_SIDES) / math.cos(math.pi / _DISC_SIDES)
"""The corners of a polygon around the unit disc, at most 3.5% outside it."""

_SPARE_REACH = 1.1
"""A little more is drawn than is asked for, so that the drawing also serves under a stronger wind."""


def drawn_shadow(sight: LineOfSight, sensor: int, reach: float) -> shapely.Geometry:
    """The ground within `reach` of a sensor on which it would not see a target."""
    eye = int(sight.same_eye[sensor])
    if eye not in sight.drawn or sight.drawn[eye][0] < reach:
        wider = _SPARE_REACH * reach
        sight.drawn[eye] = wider, _draw(sight, eye, wider)
    return sight.drawn[eye][1]


def _draw(sight: LineOfSight, sensor: int, reach: float) -> shapely.Geometry:
    position, z, sees = sight.eyes(np.array([sensor]))
    eye = complex(position[0])
    if not sees[0]:
        return shapely.box(*_bounds_around(eye, 2 * reach))
    parts = [np.empty(0, object)]
    low_occluders = None
    if index := sight.blockers:
        box = _bounds_around(eye, reach)
        eyes = Viewpoints(position, z, sight.fall, sight.position_error[[sensor]])
        occluders, radius = _silhouette(index, eyes, box)
        # The shadow of what is too tall to see over does not depend on the ground.
        is_exact = (occluders.start_z > TALL / 2) | (sight.terrain is None)
        target_z = sight.target_height - z[0]
        parts.append(_on_level_ground(occluders[is_exact & (radius == 0)], target_z, reach, eye))
        is_blurred = is_exact & (radius > 0)
        if is_blurred.any():
            parts.append(_penumbras_on_level_ground(occluders[is_blurred], radius[is_blurred], target_z, reach, eye))
        if not is_exact.all():
            low_occluders = Penumbras.of(occluders[~is_exact], radius[~is_exact])
        _, solid = index.solids_around(position, reach)
        buries_targets = index.obstacles.height[solid] > sight.target_height
        parts.append(index.obstacles.shapes[solid[buries_targets]])
    if sight.terrain:
        parts.append(_on_terrain(sight, eye, z[0], low_occluders, _distances(reach, sight.terrain.cell)))
    return polygonal(united(np.concatenate(parts)))


def _silhouette(index: ObstacleIndex, eyes: Viewpoints, box: Floats) -> tuple[Spans, Floats]:
    """The anticlockwise occluders for one eye, and the radius of the disc of eyes that each has to allow for."""
    occluders = obstacle_occluders(index, eyes, box[None])
    if not eyes.position_error.any():
        sharp = occluders.silhouette().spans
        return sharp, np.zeros(len(sharp))
    radius = EyeDiscs(index, eyes).radius(occluders.spans.eye, occluders.obstacle)
    sharp = occluders[radius == 0].silhouette().spans
    _, penumbras = occluders.penumbras(radius)
    return Spans.of([sharp, penumbras.occluders]), np.append(np.zeros(len(sharp)), penumbras.radius)


def _bounds_around(centre: complex, reach: float) -> Floats:
    return np.array([centre.real - reach, centre.imag - reach, centre.real + reach, centre.imag + reach])


def _on_level_ground(occluders: Spans, target_z: float, reach: float, eye: complex) -> Objects:
    """The shadow of each level occluder: the ground between two copies of it, scaled about the eye."""
    near_scale, far_scale = _scales_in_shadow(occluders, target_z)
    distance = distance_to_segments(np.array(0j), occluders.start, occluders.end)
    shows = (near_scale < far_scale) & (near_scale * distance < reach)
    # From here on the shape is (shadows, 1), or (shadows, points).
    is_endless = (far_scale * distance > reach)[shows, None]
    start = occluders.start[shows, None]
    end = occluders.end[shows, None]
    near_scale = near_scale[shows, None]
    far_scale = np.where(is_endless, 0, far_scale[shows, None])

    # A shadow that does not end within reach is closed by an arc well beyond it.
    share = np.linspace(1, 0, _POINTS_ON_AN_ARC)
    radius = 2 * np.maximum(reach, near_scale * np.maximum(np.abs(start), np.abs(end)))
    arc = radius * start / np.abs(start) * np.exp(1j * np.angle(end / start) * share)
    far_copy = far_scale * (start + share * (end - start))
    ring = np.hstack([near_scale * start, near_scale * end, np.where(is_endless, arc, far_copy)])
    return polygons_of(shapely.make_valid(shapely.polygons(as_xy(eye + ring))))


def _penumbras_on_level_ground(
    occluders: Spans, radius: Floats, target_z: float, reach: float, eye: complex
) -> Objects:
    """The hull of the same two copies, where the copy at the scale k has grown by k - 1 times the radius."""
    near_scale, far_scale = _scales_in_shadow(occluders, target_z)
    step = occluders.end - occluders.start
    nearest = occluders.start + np.clip((-occluders.start / step).real, 0, 1) * step
    far_scale = np.minimum(far_scale, reach / (np.abs(nearest) - radius))
    shows = near_scale < far_scale
    # A polygon stands for the disc. It turns a side to the occluder, so that it stays clear of it as the disc does.
    eyes = (radius * nearest / np.abs(nearest))[shows, None] * _AROUND_A_DISC  # (shadows, corners)
    corners = [
        scale[shows, None] * (end[shows, None] - eyes) + eyes
        for scale in (near_scale, far_scale)
        for end in (occluders.start, occluders.end)
    ]
    return polygons_of(shapely.convex_hull(shapely.linestrings(as_xy(eye + np.hstack(corners)))))


def _scales_in_shadow(occluders: Spans, target_z: float) -> tuple[Floats, Floats]:
    """At k times a level occluder's distance, a target is hidden if k >= 1 and target_z < k * top."""
    near_scale, far_scale = where_positive(np.full(len(occluders), -target_z), occluders.start_z)
    return np.maximum(near_scale, 1), far_scale


def _distances(reach: float, cell: float) -> Floats:
    """How far along each ray the samples are: about two to a cell, from just off the eye to just past the reach."""
    steps = int(np.clip(2 * reach / cell, _FEWEST_STEPS, _MOST_STEPS))
    distance = 1.001 * reach * np.arange(steps + 1) / steps
    distance[0] = distance[1] / 8
    return distance


def _on_terrain(
    sight: LineOfSight, eye: complex, eye_z: float, occluders: Penumbras | None, distance: Floats
) -> Objects:
    """A viewshed by rays: a sample is hidden if the slope to its target is below the steepest slope so far."""
    # Every array here has the shape (rays, distances).
    samples = eye + _DIRECTIONS[:, None] * distance
    ground = sight.level(samples.ravel()).reshape(samples.shape)
    top = ground
    if sight.surface:
        top = np.fmax(ground, sight.surface.level(samples.ravel()).reshape(samples.shape))
    eye_level = eye_z + sight.fall * distance**2
    slope_to_target = (ground + sight.target_height - eye_level) / distance
    slope_to_top = (top - TOUCH - eye_level) / distance
    slope_to_top[np.isnan(ground)] = np.inf
    if occluders is not None:
        _raise_to_occluders(slope_to_top, occluders, distance)
    is_seen = slope_to_target >= np.maximum.accumulate(slope_to_top, axis=1)
    return _around_hidden(samples, ~is_seen)


def _raise_to_occluders(slope_to_top: Floats, penumbras: Penumbras, distance: Floats) -> None:
    """Puts the slope to each occluder on the first sample behind it, on every ray that meets or flanks it."""
    least, most = penumbras.outermost_rays.bearings
    first_ray = np.floor((least - MOST_ERROR_RADIANS) * _RAYS / math.tau).astype(int)
    last_ray = np.ceil((most + MOST_ERROR_RADIANS) * _RAYS / math.tau).astype(int)
    occluder, ray = expand_ranges(first_ray, last_ray + 1)
    ray %= _RAYS
    edges = penumbras.occluders[occluder]
    radius = penumbras.radius[occluder]
    step = edges.end - edges.start
    # The part of the edge within the radius of the ray may be in the way. Shape (2, pairs): the ends of that part.
    with np.errstate(divide="ignore", invalid="ignore"):
        share = (cross(edges.start, _DIRECTIONS[ray]) + [[-1], [1]] * radius) / cross(_DIRECTIONS[ray], step)
    share = np.clip(np.nan_to_num(share), 0, 1)
    nearest_share = np.clip((-edges.start / step).real, share.min(axis=0), share.max(axis=0))
    crossing_distance = np.abs(edges.start + nearest_share * step)
    farthest = np.abs(edges.start + share * step).max(axis=0)
    top = (edges.start_z + share * (edges.end_z - edges.start_z)).max(axis=0)
    slope = top / np.where(top > 0, crossing_distance - radius, farthest + radius)
    sample = np.searchsorted(distance, crossing_distance)
    in_reach = sample < len(distance)
    np.maximum.at(slope_to_top, (ray[in_reach], sample[in_reach]), slope[in_reach])


def _around_hidden(samples: Points, is_hidden: Bools) -> Objects:
    """Polygons of the patches, each between two rays and two distances, that have a hidden sample at some corner."""
    on_either_ray = is_hidden | np.roll(is_hidden, -1, axis=0)
    is_dark = on_either_ray[:, :-1] | on_either_ray[:, 1:]
    # The outline runs wherever a dark patch meets a light one: along a ray, or across from one ray to the next.
    ray, step = np.nonzero(is_dark != np.roll(is_dark, 1, axis=0))
    along = segment_lines(samples[ray, step], samples[ray, step + 1])
    light_at_both_ends = np.pad(is_dark, ((0, 0), (1, 1)))
    ray, step = np.nonzero(light_at_both_ends[:, 1:] != light_at_both_ends[:, :-1])
    across = segment_lines(samples[ray, step], samples[(ray + 1) % _RAYS, step])
    if not len(across):
        return np.empty(0, object)
    area = shapely.build_area(shapely.multilinestrings(np.append(along, across)))
    return polygons_of(shapely.simplify(area, 1e-6))
