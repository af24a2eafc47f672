"""The baseline: exact circle crossings, then the whole 0-1 program handed to HiGHS.

It is what a careful analyst would write in an afternoon: circles only, one ring, a metric CRS. It shares
no code with the product, so it also serves as the independent check of what a plan leaves unseen.
"""

from __future__ import annotations

from typing import Any

import geopandas
import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

Array = NDArray[Any]


def arcs(ring: shapely.LinearRing, sensors: geopandas.GeoDataFrame) -> tuple[Array, Array, Array]:
    """Sensor number, start and end of every stretch of the ring that a sensor sees."""
    centres, ranges = shapely.get_coordinates(sensors.geometry.values), sensors["range"].to_numpy()
    xy = shapely.get_coordinates(ring)
    start, step = xy[:-1], np.diff(xy, axis=0)
    length = np.hypot(*step.T)
    chainage = np.r_[0, np.cumsum(length)]
    tree = shapely.STRtree(shapely.linestrings(np.stack([start, xy[1:]], axis=1)))
    sensor, side = tree.query(shapely.box(*(centres - ranges[:, None]).T, *(centres + ranges[:, None]).T))
    unit, offset = (step / length[:, None])[side], centres[sensor] - start[side]
    along = (offset * unit).sum(axis=1)
    across = offset[:, 0] * unit[:, 1] - offset[:, 1] * unit[:, 0]
    half = np.sqrt(np.maximum(ranges[sensor] ** 2 - across**2, 0))
    low = chainage[side] + np.maximum(along - half, 0)
    high = chainage[side] + np.minimum(along + half, length[side])
    sensor, low, high = sensor[high > low], low[high > low], high[high > low]
    order = np.lexsort((low, sensor))
    sensor, low, high = sensor[order], low[order], high[order]
    first = np.r_[True, (sensor[1:] != sensor[:-1]) | (low[1:] > high[:-1] + 1e-7)]
    return sensor[first], low[first], high[np.r_[first[1:], True]]


def exact_rows(ring: shapely.LinearRing, sensors: geopandas.GeoDataFrame) -> sparse.csr_matrix:
    """Pieces of the ring by the sensors that see them."""
    sensor, low, high = arcs(ring, sensors)
    ends, closes = np.r_[low, high], np.r_[np.zeros(len(low)), np.ones(len(low))]
    order = np.lexsort((-closes, ends))
    ends, closes = ends[order], closes[order]
    # Only a piece that follows an arc's end and precedes an arc's start needs a constraint.
    thin = np.flatnonzero((closes[:-1] == 1) & (closes[1:] == 0) & (np.diff(ends) > 0))
    points = np.r_[ends[0] + 1e-9, (ends[thin] + ends[thin + 1]) / 2, ends[-1] - 1e-9]
    first, count = np.searchsorted(points, low), np.searchsorted(points, high) - np.searchsorted(points, low)
    row = np.repeat(first - np.cumsum(count) + count, count) + np.arange(count.sum())
    return sparse.csr_matrix((np.ones(len(row)), (row, np.repeat(sensor, count))), (len(points), len(sensors)))


def cheapest(ring: shapely.LinearRing, sensors: geopandas.GeoDataFrame) -> Array:
    """Which sensors cover, at least cost, a ring that they can cover completely."""
    result = milp(
        sensors["cost"].to_numpy(float),
        constraints=LinearConstraint(exact_rows(ring, sensors), lb=1),
        integrality=np.ones(len(sensors)),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return np.asarray(result.x > 0.5)


def unseen(ring: shapely.LinearRing, sensors: geopandas.GeoDataFrame) -> tuple[float, float]:
    """The metres of the ring that these sensors do not see, and the longest such stretch."""
    _, low, high = arcs(ring, sensors)
    order = np.argsort(low)
    gaps = np.maximum(np.r_[low[order], ring.length] - np.r_[0, np.maximum.accumulate(high[order])], 0)
    return float(gaps.sum()), float(gaps.max())
