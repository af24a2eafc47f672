"""Pockets: connected areas of a polygon that are not seen."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy
import shapely

from ..basics.arrays import Floats, Ints, Objects, Points, as_points, as_xy
from ..basics.geometries import polygonal, polygons_of
from ..basics.progress import Progress
from ..coverage.seen_ground import SeenGround

_ON_THE_EDGE = 1e-5
_MOST_PROBES = 250_000
_FEW_SENSORS = 100
_RIM_OF_REACH = 0.05


@dataclass(frozen=True)
class Pockets:
    """Unseen polygons, which are a little larger than the true ones, and the sensors around them."""

    polygons: Objects
    sensors: Ints


def pockets_at(
    polygons: Objects,
    seeds: Points,
    seen_ground: SeenGround,
    margin: Floats,
    sides: int,
    first: Ints,
    progress: Progress,
) -> Pockets:
    """The pockets that reach the `seeds`, when each footprint is taken `margin` smaller.

    Drawing every footprint would be slow, so the ground starts as all unseen and sensors are taken off it
    from the `first` ones outward. Whatever is cut off from the seeds is dropped, and the work ends when no
    other sensor meets what is left. The choice of sensors thus affects the time, never the answer.
    """
    marks = shapely.STRtree(shapely.points(as_xy(seeds)))
    unseen, drawn, batch = polygons, first[:0], first
    waiting = np.setdiff1d(np.arange(len(seen_ground)), first)
    step = seen_ground.reach
    while True:
        progress.tick()
        drawn = np.concatenate([drawn, batch])
        # Where it takes two sensors to see a point, or one for each wind, they may come from different batches.
        anew = batch if seen_ground.depth == len(seen_ground.winds) == 1 else drawn
        seen = seen_ground.take(anew).eroded(margin[anew], sides).ground(sides)
        unseen = polygons_of(shapely.difference(polygonal(unseen), seen))
        unseen = unseen[np.unique(marks.query(unseen, predicate="dwithin", distance=_ON_THE_EDGE)[0])]
        batch = waiting[:0]
        while len(waiting) and not len(batch):
            waiting = _in_the_boxes(seen_ground, waiting, unseen)
            near = seen_ground.within(step, np.concatenate([seeds, seen_ground.centre[drawn]]), waiting)
            meeting = near[_meet(seen_ground, near, unseen)]
            batch = _spread_out(seen_ground, meeting)
            waiting = np.setdiff1d(waiting, np.concatenate([np.setdiff1d(near, meeting), batch]), assume_unique=True)
            step *= 2
        if not len(batch):
            return Pockets(unseen, drawn[_meet(seen_ground, drawn, unseen, beyond=_RIM_OF_REACH * seen_ground.reach)])


def likely_rim(polygons: Objects, seeds: Points, seen_ground: SeenGround) -> Ints:
    """A guess at the sensors around the pockets: the nearest to probes in the open ground by the seeds."""
    everyone = np.arange(len(seen_ground))
    if len(seen_ground) <= _FEW_SENSORS:
        return everyone
    west, south, east, north = shapely.total_bounds(polygons)
    spacing = max(
        1.5 * seen_ground.reach, np.sqrt((east - west) * (north - south) / min(len(seen_ground), _MOST_PROBES))
    )
    x, y = np.meshgrid(np.arange(west, east + spacing, spacing), np.arange(south, north + spacing, spacing))
    probes = x + 1j * y
    cell = (as_xy(seen_ground.centre) - [west, south]) / spacing
    column, row = np.clip(np.round(cell), 0, np.array(x.shape[::-1]) - 1).astype(int).T
    occupied = np.zeros(x.shape, bool)
    occupied[row, column] = True
    land = polygonal(polygons)
    shapely.prepare(land)
    open_ground = ~occupied
    open_ground[open_ground] = shapely.intersects_xy(land, x[open_ground], y[open_ground])
    patch = scipy.ndimage.label(open_ground)[0]
    close = np.isfinite(
        scipy.spatial.KDTree(as_xy(seeds)).query(as_xy(probes[open_ground]), distance_upper_bound=3 * spacing)[0]
    )
    by_the_seeds = np.isin(patch, patch[open_ground][close])
    shore = probes[by_the_seeds & ~scipy.ndimage.binary_erosion(by_the_seeds)]
    return _spread_out(seen_ground, seen_ground.within(spacing, np.concatenate([seeds, shore]), everyone))


def sensors_by(rim: Objects, distance: float, seen_ground: SeenGround) -> Ints:
    """The sensors that come within about `distance` of some lines, or of the edges of some polygons."""
    step = max(seen_ground.reach, distance, float(shapely.length(rim).sum()) / _MOST_PROBES)
    points = as_points(shapely.get_coordinates(shapely.segmentize(rim, step)))
    return seen_ground.within(distance + step / 2, points, np.arange(len(seen_ground)))


def beyond_necks(pockets: Objects, seeds: Points, width: float) -> Objects:
    """The parts of pockets that are joined to the seeds only by necks narrower than `width`."""
    cores = polygons_of(shapely.buffer(pockets, -width / 2, quad_segs=1))
    # A core lies back from its seed by half the width, and by more in a corner of the fence.
    seeded = shapely.STRtree(shapely.points(as_xy(seeds))).query(cores, predicate="dwithin", distance=2 * width)[0]
    return np.delete(cores, seeded)


def _in_the_boxes(seen_ground: SeenGround, sensors: Ints, polygons: Objects) -> Ints:
    if not len(polygons):
        return sensors[:0]
    bounds, xy = shapely.total_bounds(polygons), as_xy(seen_ground.centre[sensors])
    outside = np.maximum(bounds[:2] - xy, xy - bounds[2:]).max(axis=1)
    return np.asarray(sensors[outside <= seen_ground.radius[sensors]])


def _meet(seen_ground: SeenGround, sensors: Ints, polygons: Objects, beyond: float = 0.0) -> Ints:
    ground = polygonal(polygons)
    shapely.prepare(ground)
    centres = shapely.points(as_xy(seen_ground.centre[sensors]))
    return np.flatnonzero(shapely.dwithin(ground, centres, seen_ground.radius[sensors] + beyond))


def _spread_out(seen_ground: SeenGround, sensors: Ints) -> Ints:
    """From a crowd, the largest few in each cell of a grid: they will bury most of the others."""
    if len(sensors) <= _FEW_SENSORS:
        return sensors
    sensors = sensors[np.argsort(-seen_ground.radius[sensors], kind="stable")]
    cell = as_points(np.floor(as_xy(seen_ground.centre[sensors]) / seen_ground.reach))
    order = np.argsort(cell, kind="stable")
    place = np.arange(len(order)) - np.searchsorted(cell[order], cell[order])
    return np.sort(sensors[order[place < seen_ground.depth]])
