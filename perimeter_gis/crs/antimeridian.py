"""Lon/lat geometries that cross the antimeridian or go round a pole. `half` is 180 degrees in the CRS's unit."""

from __future__ import annotations

import numpy as np
import shapely
from shapely.affinity import translate

from ..basics.arrays import Floats, Objects
from ..basics.geometries import LINE, POLYGON, as_objects, mended, parts_of

_ON_THE_SEAM = 1e-9
"""As a share of `half`: 2 cm. Files that were split at 180 degrees often miss it in the last digits."""


def unwrapped(geometries: Objects, half: float) -> tuple[Objects, list[int]]:
    """Geometries whose edges take the short way round, past 180 degrees if need be, and which ones changed."""
    bounds = shapely.bounds(geometries)
    wide = np.flatnonzero((bounds[:, 2] - bounds[:, 0] > half) & (shapely.get_dimensions(geometries) > 0))
    result = geometries.copy()
    result[wide] = as_objects(_unwrapped(geometry, half) for geometry in geometries[wide])
    return result, [row for row in wide.tolist() if not shapely.equals_exact(result[row], geometries[row])]


def side_by_side(parts: Objects, half: float) -> Objects | None:
    """Parts moved by whole turns so that those split at the seam meet. None if they go all the way round."""
    west, _, east, _ = shapely.bounds(parts).T
    if east.max() - west.min() < 2 * half * (1 - 1 / 180):
        return parts
    order = np.argsort(west % (2 * half))
    start = (west % (2 * half))[order]
    reached = np.maximum.accumulate(start + (east - west)[order])
    gaps = start - np.maximum(np.append(-np.inf, reached[:-1]), reached[-1] - 2 * half)
    if gaps.max() < half / 180:
        return None
    cut = start[gaps.argmax()] - gaps.max() / 2
    cut -= 2 * half * (cut > half)
    turns = np.ceil((cut - west) / (2 * half))
    return as_objects(_turned(part, turn, half) for part, turn in zip(parts, turns, strict=True))


def turned_back(parts: Objects, own: dict[int, shapely.Geometry], half: float) -> Objects:
    """Parts at their usual longitudes. `own` has the user's original for the id of each that was only moved."""
    return as_objects(
        own.get(id(part)) or (translate(part, -2 * half) if part.bounds[0] >= half else part) for part in parts
    )


def rims(polygons: Objects, half: float) -> Objects:
    """The boundary of a polygon that goes all the way round, less the cuts that lay it flat on the map."""
    world = shapely.box(-half, -half, half, half)
    pieces = [translate(polygon, 2 * half * turn) for polygon in polygons for turn in (-1, 0, 1)]
    # Three laps side by side have no cut within the middle one.
    laps = shapely.union_all([_turned(piece, 0, half) for piece in pieces])
    poles = shapely.multilinestrings([[(-4 * half, y), (4 * half, y)] for y in (-half / 2, half / 2)])
    return parts_of(shapely.intersection(shapely.difference(laps.boundary, poles), world), LINE)


def _turned(part: shapely.Geometry, turns: float, half: float) -> shapely.Geometry:
    def move(xy: Floats) -> Floats:
        x = np.where(np.abs(np.abs(xy[:, 0]) - half) < _ON_THE_SEAM * half, np.sign(xy[:, 0]) * half, xy[:, 0])
        return np.column_stack([x + 2 * half * turns, xy[:, 1]])

    return shapely.transform(part, move)


def _unwrapped(geometry: shapely.Geometry, half: float) -> shapely.Geometry:
    if geometry.is_empty or isinstance(geometry, shapely.Point | shapely.MultiPoint):
        return geometry
    if hasattr(geometry, "geoms"):
        parts = [_unwrapped(part, half) for part in geometry.geoms]
        is_uniform = all(type(new) is type(old) for new, old in zip(parts, geometry.geoms, strict=True))
        return type(geometry)(parts) if is_uniform else shapely.GeometryCollection(parts)
    if not isinstance(geometry, shapely.Polygon):
        return shapely.LineString(_unwrapped_path(shapely.get_coordinates(geometry), half))
    shell, *holes = (_unwrapped_path(shapely.get_coordinates(ring), half) for ring in shapely.get_rings(geometry))
    if abs(shell[0, 0] - shell[-1, 0]) < half:
        middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
        beside = [hole + np.array([2 * half * np.round((middle - hole[0, 0]) / (2 * half)), 0]) for hole in holes]
        return shapely.Polygon(shell, beside)
    cap = _on_the_map(shell, half)
    for hole in holes:
        cap = shapely.difference(cap, _on_the_map(hole, half))
    return cap


def _unwrapped_path(xy: Floats, half: float) -> Floats:
    step = np.diff(xy[:, 0])
    jumps = np.abs(step) > half
    at_pole, at_seam = np.abs(xy[:, 1]) >= half / 2 * (1 - _ON_THE_SEAM), np.abs(xy[:, 0]) >= half * (1 - _ON_THE_SEAM)
    if at_pole.any() or at_seam.all():
        # The edge of the whole map is drawn from -180 to 180, and means it.
        jumps &= ~(at_seam[1:] & at_seam[:-1]) & ~(at_pole[1:] & at_pole[:-1])
    turns = np.append(0, np.cumsum(np.where(jumps, -np.round(step / (2 * half)), 0)))
    return np.column_stack([xy[:, 0] + 2 * half * (turns - turns.min()), xy[:, 1]])


def _on_the_map(ring: Floats, half: float) -> shapely.Geometry:
    """The ground within an unwrapped ring, cut to the map. One that has gone a full turn holds the nearer pole."""
    lap = 2 * half * np.round((ring[-1, 0] - ring[0, 0]) / (2 * half))
    if lap:
        path = np.vstack([ring[:-1] + np.array([lap * turn, 0]) for turn in range(-3, 4)])
        pole = np.copysign(half / 2, ring[:, 1].mean())
        laps = [shapely.Polygon([*path, (path[-1, 0], pole), (path[0, 0], pole)])]
    else:
        laps = [translate(shapely.Polygon(ring), 2 * half * turn) for turn in (-1, 0, 1)]
    ground = shapely.union_all(parts_of(mended(as_objects(laps)), POLYGON))
    return shapely.union_all(parts_of(shapely.intersection(ground, shapely.box(-half, -half, half, half)), POLYGON))
