"""Slices through the ground from a sensor to the gap that is hidden from it."""

from __future__ import annotations

import geopandas
import numpy as np
import shapely

from ..basics.arrays import Floats, as_points, as_xy
from ..basics.progress import Progress
from ..coverage.boundary import Boundary
from ..coverage.sight.hidden_stretches import HiddenStretches
from ..coverage.sight.line_of_sight import LineOfSight
from ..coverage.sight.terrain.ground_mesh import GroundMesh
from ..model.origins.provenance import Profile
from ..pipeline.site_state import SiteState
from ..solver.demand import Demand
from ..solver.stretches import Stretches, cut_at_seams
from .gap_causes import gaps_of

_MOST_PROFILES = 6
_LINES_OF_A_PICTURE = 1000
_NEARLY = 0.98


def profiles_of(state: SiteState, demand: Demand, layer: geopandas.GeoDataFrame) -> list[Profile]:
    """One for each of the longest hidden gaps whose advice names a sensor. `layer` is the gaps of that demand."""
    sight = state.line_of_sight
    hidden = layer[(layer["cause"] == "hidden") & layer["nearest_id"].notna()]
    if sight is None or hidden.empty:
        return []
    gaps = gaps_of(state, demand)
    pieces = cut_at_seams(gaps.start, gaps.end, demand.axis)
    longest = hidden.sort_values("length_m", ascending=False, kind="stable").head(_MOST_PROFILES)
    profiles = []
    for row, gap in longest.iterrows():
        sensor = int(np.argmax(state.site.sensors.ids == gap["nearest_id"]))
        own = pieces.where(pieces.owner == row)
        wanted = Stretches(np.full(len(own), sensor), own.start, own.end)
        target = _worst_point(sight, state.asked.boundary, wanted, np.nan_to_num(gap["raise_m"]))
        profile = _slice(sight, row, sensor, target)
        if np.isfinite(profile.eye + profile.target) and profile.length:
            profiles.append(profile)
    return profiles


def _worst_point(sight: LineOfSight, boundary: Boundary, wanted: Stretches, raise_m: float) -> complex:
    """The middle of what is still hidden when the sensor is nearly high enough."""
    batches = sight.hidden(boundary, wanted, Progress(None), _NEARLY * raise_m)
    still_hidden = HiddenStretches.of(list(batches)).merged()
    if not len(still_hidden):
        still_hidden = wanted
    middles = boundary.points_at((still_hidden.start + still_hidden.end) / 2)
    return complex(middles[np.argmax(still_hidden.lengths)])


def _slice(sight: LineOfSight, gap: int, sensor: int, target: complex) -> Profile:
    (eye,), (eye_z,), _ = sight.eyes(np.array([sensor]))
    length = abs(target - eye)
    (ground_at_target,) = sight.level(np.array([target]))
    target_z = ground_at_target + sight.target_height - sight.fall * length**2
    ground = _along(sight.terrain, eye, target, sight.fall) if sight.terrain else np.array([[0, 0], [length, 0]])
    surface = _along(sight.surface, eye, target, sight.fall) if sight.surface else np.empty((0, 2))
    figures = (length, eye_z, target_z, ground, surface, _blocks(sight, eye, target))
    return Profile(gap, *(np.round(one, 3).tolist() for one in figures))


def _along(mesh: GroundMesh, eye: complex, target: complex, fall: float) -> Floats:
    """Rows of a distance and a height, with no more corners than a picture shows."""
    pieces = mesh.profile(np.array([eye]), np.array([target]))
    distance = np.append(pieces.low, pieces.high) * abs(target - eye)
    height = np.append(pieces.low_z, pieces.high_z) - fall * distance**2
    corners = np.column_stack([distance, height])[np.argsort(distance)]
    corners = corners[np.isfinite(corners[:, 1])]
    if len(corners) < 2:
        return np.asarray(corners)
    too_small_to_see = np.ptp(corners[:, 1]) / _LINES_OF_A_PICTURE
    line = shapely.simplify(shapely.LineString(corners), too_small_to_see)
    return np.asarray(shapely.get_coordinates(line))


def _blocks(sight: LineOfSight, eye: complex, target: complex) -> list[list[float]]:
    """For each crossing of an obstacle: the distances at which it starts and ends, and its top."""
    blockers = sight.blockers
    if blockers is None:
        return []
    line = shapely.LineString(as_xy(np.array([eye, target])))
    shapes = blockers.obstacles.shapes
    crossed = np.flatnonzero(shapely.intersects(line, shapes))
    crossings, owner = shapely.get_parts(shapely.intersection(line, shapes[crossed]), return_index=True)
    blocks = []
    for crossing, obstacle in zip(crossings, crossed[owner], strict=True):
        ends = as_points(shapely.get_coordinates(crossing))
        if not len(ends):
            continue
        (top,) = blockers.roofs(np.array([obstacle]))
        if not blockers.solid[obstacle]:
            # A wall's top follows the ground, where a roof is level.
            top += np.nan_to_num(sight.level(ends[:1])[0])
        distance = np.abs(ends - eye)
        blocks.append([distance.min(), distance.max(), top - sight.fall * distance.mean() ** 2])
    return blocks
