"""Slices through the ground from a sensor to the gap that is hidden from it."""

from __future__ import annotations

import geopandas
import numpy as np
import shapely

from ..basics.arrays import Floats, as_points, as_xy
from ..basics.progress import Progress
from ..coverage.boundary import Boundary
from ..coverage.sight.ground_mesh import GroundMesh
from ..coverage.sight.line_of_sight import HiddenStretches, LineOfSight
from ..model.provenance import Profile
from ..pipeline.site_state import SiteState
from ..solver.demand import Demand
from ..solver.stretches import Stretches, cut_at_seams
from .gap_causes import gaps_of

_MOST = 6
_LINES_OF_A_PICTURE = 1000
_NEARLY = 0.98


def profiles_of(state: SiteState, demand: Demand, layer: geopandas.GeoDataFrame) -> list[Profile]:
    """One for each of the longest hidden gaps whose advice names a sensor. `layer` is the gaps of that demand."""
    sight, boundary = state.line_of_sight, state.asked.boundary
    hidden = layer[(layer["cause"] == "hidden") & layer["nearest_id"].notna()]
    if sight is None or hidden.empty:
        return []
    gaps, profiles = gaps_of(state, demand), []
    pieces = cut_at_seams(gaps.start, gaps.end, demand.axis)
    for row, gap in hidden.sort_values("length_m", ascending=False, kind="stable").head(_MOST).iterrows():
        sensor, own = int(np.argmax(state.site.sensors.ids == gap["nearest_id"])), pieces.where(pieces.owner == row)
        wanted = Stretches(np.full(len(own), sensor), own.start, own.end)
        profile = _slice(sight, row, sensor, _worst_point(sight, boundary, wanted, np.nan_to_num(gap["raise_m"])))
        profiles += [profile] if np.isfinite(profile.eye + profile.target) and profile.length else []
    return profiles


def _worst_point(sight: LineOfSight, boundary: Boundary, wanted: Stretches, raise_m: float) -> complex:
    """What is still hidden when the sensor is nearly high enough."""
    left = HiddenStretches.of(list(sight.hidden(boundary, wanted, Progress(None), _NEARLY * raise_m))).merged()
    left = left if len(left) else wanted
    return complex(boundary.points_at((left.start + left.end) / 2)[np.argmax(left.lengths)])


def _slice(sight: LineOfSight, gap: int, sensor: int, target: complex) -> Profile:
    (eye,), (eye_z,), _ = sight.eyes(np.array([sensor]))
    length = abs(target - eye)
    target_z = sight.level(np.array([target]))[0] + sight.target_height - sight.fall * length**2
    ground = _along(sight.terrain, eye, target, sight.fall) if sight.terrain else np.array([[0, 0], [length, 0]])
    surface = _along(sight.surface, eye, target, sight.fall) if sight.surface else np.empty((0, 2))
    figures = length, eye_z, target_z, ground, surface, _blocks(sight, eye, target)
    return Profile(gap, *(np.round(one, 3).tolist() for one in figures))


def _along(relief: GroundMesh, eye: complex, target: complex, fall: float) -> Floats:
    """Distances and heights, with no more corners than a picture shows."""
    pieces = relief.profile(np.array([eye]), np.array([target]))
    distance = np.append(pieces.low, pieces.high) * abs(target - eye)
    corners = np.column_stack([distance, np.append(pieces.low_z, pieces.high_z) - fall * distance**2])
    corners = corners[np.argsort(distance)]
    corners = corners[np.isfinite(corners[:, 1])]
    if len(corners) < 2:
        return np.asarray(corners)
    line = shapely.simplify(shapely.LineString(corners), np.ptp(corners[:, 1]) / _LINES_OF_A_PICTURE)
    return np.asarray(shapely.get_coordinates(line))


def _blocks(sight: LineOfSight, eye: complex, target: complex) -> list[list[float]]:
    if sight.blockers is None:
        return []
    line, obstacles = shapely.LineString(as_xy(np.array([eye, target]))), sight.blockers.obstacles
    crossed = np.flatnonzero(shapely.intersects(line, obstacles.shapes))
    parts, owner = shapely.get_parts(shapely.intersection(line, obstacles.shapes[crossed]), return_index=True)
    blocks = []
    for part, one in zip(parts, crossed[owner], strict=True):
        if len(ends := as_points(shapely.get_coordinates(part))):
            distance, top = np.abs(ends - eye), sight.blockers.roofs(np.array([one]))[0]
            top += 0 if sight.blockers.solid[one] else np.nan_to_num(sight.level(ends[:1])[0])
            blocks.append([distance.min(), distance.max(), top - sight.fall * distance.mean() ** 2])
    return blocks
