"""Answers by another route than the product's: polar formulas, bisection and brute force, in plain metres."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp


def given(row, name, default):
    value = getattr(row, name, None)
    return default if value is None or value != value else value


def off_axis(row, bearing):
    return np.radians((bearing - given(row, "azimuth", 0.0) + 180) % 360 - 180)


def reach(row, bearing, wind=None):
    """How far a point sensor's rim lies at these compass bearings."""
    if (minor := given(row, "range_minor", None)) is not None:
        angle = off_axis(row, bearing)
        return row.range * minor / np.hypot(minor * np.cos(angle), row.range * np.sin(angle))
    gain = np.clip(given(row, "wind_sensitivity", 0.02) * (wind.speed if wind else 0), -0.9, 0.9)
    downwind = np.radians(bearing - (wind.from_deg + 180 if wind else 0))
    return row.range * (1 - gain**2) / (1 - gain * np.cos(downwind))


def out_of_reach(row):
    """A distance at which a point sensor sees nothing, in any wind."""
    return 2 * max(row.range, given(row, "range_minor", 0))


def sees_offsets(row, distance, bearing, wind=None, spare=0.0):
    """Whether a point sensor sees what lies at these distances and compass bearings, with `spare` metres over."""
    fov = given(row, "fov", 360)
    in_sector = fov == 360 or (np.abs(off_axis(row, bearing)) - np.radians(fov) / 2) * distance <= -spare
    in_range = distance <= reach(row, bearing, wind) - spare
    return in_range & (distance >= given(row, "min_range", 0) + min(spare, 0)) & in_sector


def sees(row, xy, wind=None, spare=0.0):
    """Whether the sensor in `row` sees each point."""
    if row.geometry.geom_type != "Point":
        return shapely.intersects_xy(row.geometry.buffer(-spare) if spare else row.geometry, *xy.T)
    east, north = (xy - shapely.get_coordinates(row.geometry)).T
    seen = east**2 + north**2 <= (out_of_reach(row) - spare) ** 2
    east, north = east[seen], north[seen]
    seen[seen] = sees_offsets(row, np.hypot(east, north), np.degrees(np.arctan2(east, north)), wind, spare)
    return seen


def depth(sensors, xy, winds=(None,), spare=0.0):
    """How many usable sensors see each point in the worst wind."""
    rows = [row for row in sensors.itertuples() if given(row, "status", "") != "offline"]
    return np.min([sum((sees(row, xy, wind, spare) for row in rows), np.zeros(len(xy), int)) for wind in winds], axis=0)


def lines_of(geometries):
    """Every ring and open line."""
    parts = shapely.get_parts(np.asarray(geometries))
    return [*shapely.get_rings(parts), *parts[shapely.get_dimensions(parts) == 1]]


def points_along(geometries, step):
    """Points at most `step` apart along every ring and line."""
    return shapely.get_coordinates(shapely.segmentize(lines_of(geometries), step))


@dataclass
class Pieces:
    """The perimeter cut wherever a sensor's view begins or ends. `seen` is winds by pieces by sensors."""

    length: np.ndarray
    seen: np.ndarray
    cost: np.ndarray
    required: np.ndarray

    @staticmethod
    def of(perimeter, sensors, winds=(None,), step=0.05):
        rows = [row for row in sensors.itertuples() if given(row, "status", "") != "offline"]
        lengths, middles = [], []
        for line in lines_of(perimeter.geometry):
            xy = shapely.get_coordinates(line)
            chainage = np.append(0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T)))

            def at(along, xy=xy, chainage=chainage):
                return np.column_stack([np.interp(along, chainage, axis) for axis in xy.T])

            samples = np.union1d(np.arange(0, chainage[-1], step), chainage)
            cuts = [_changes(row, wind, samples, at) for row in rows for wind in winds]
            cuts = np.unique(np.concatenate([chainage[[0, -1]], *cuts]))
            lengths.append(np.diff(cuts))
            middles.append(at((cuts[1:] + cuts[:-1]) / 2))
        middle = np.vstack(middles)
        seen = np.array([[sees(row, middle, wind) for row in rows] for wind in winds]).reshape(
            len(winds), -1, len(middle)
        )
        cost = np.array([given(row, "cost", 1) for row in rows], dtype=float)
        required = np.array([given(row, "status", "") == "required" for row in rows], dtype=bool)
        return Pieces(np.concatenate(lengths), seen.transpose(0, 2, 1).astype(int), cost, required)

    def uncovered(self, redundancy=1):
        return self.length[self.seen.sum(axis=2).min(axis=0) < redundancy].sum()

    def every_subset(self):
        """The cost of each subset that has the required sensors, and its depths: winds by pieces by subsets."""
        subsets = (np.arange(2 ** len(self.cost)) >> np.arange(len(self.cost))[:, None]) & 1
        subsets = subsets[:, subsets[self.required].all(axis=0)]
        return self.cost @ subsets, self.seen @ subsets

    def cheapest(self, redundancy=1):
        """The least cost of doing all that can be done, by brute force."""
        cost, depths = self.every_subset()
        need = np.minimum(self.seen.sum(axis=2), redundancy) * (self.length > 1e-3)
        return cost[(depths >= need[:, :, None]).all(axis=(0, 1))].min()

    def trade_offs(self, redundancy=1):
        """The cost and the length watched of every subset."""
        cost, depths = self.every_subset()
        return cost, self.length @ (depths.min(axis=0) >= redundancy)


def plain_program(rows, cost, need=1, required=0):
    """The least cost by the plain 0-1 program, with none of our reductions."""
    constraint = LinearConstraint(sparse.csr_matrix(rows, dtype=float), lb=need)
    bounds = Bounds(required * 1.0, 1)
    result = milp(
        cost, constraints=constraint, integrality=np.ones(len(cost)), bounds=bounds, options={"mip_rel_gap": 0}
    )
    return float(cost @ np.round(result.x))


def _changes(row, wind, samples, at):
    seen = sees(row, at(samples), wind)
    flips = np.flatnonzero(seen[1:] != seen[:-1])
    low, high = samples[flips], samples[flips + 1]
    for _ in range(22 if len(flips) else 0):
        middle = (low + high) / 2
        same = sees(row, at(middle), wind) == seen[flips]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return low


def outline(row, wind=None, sides=720):
    """A footprint as a fine polygon. Not for sectors or dead zones."""
    if row.geometry.geom_type != "Point":
        return row.geometry
    bearing = np.linspace(0, 360, sides, endpoint=False)
    angle = np.radians(bearing)
    rim = reach(row, bearing, wind)[:, None] * np.column_stack([np.sin(angle), np.cos(angle)])
    return shapely.polygons(shapely.get_coordinates(row.geometry) + rim)


def seen_ground(sensors, winds=(None,), redundancy=1):
    """The ground that enough sensors see under every wind, adding one footprint at a time."""
    per_wind = []
    for wind in winds:
        levels = [shapely.Polygon()] * redundancy
        outlines = [outline(row, wind) for row in sensors.itertuples()]
        for footprint in outlines if redundancy > 1 else [shapely.union_all(outlines)]:
            deeper = [footprint, *(level.intersection(footprint) for level in levels[:-1])]
            levels = [level.union(more) for level, more in zip(levels, deeper, strict=True)]
        per_wind.append(levels[-1])
    return shapely.intersection_all(per_wind)


def largest_guardable(field, sensors, winds=(None,), redundancy=1):
    """The largest piece of a field, less every unseen pocket that runs along its boundary."""
    pockets = shapely.get_parts(field.difference(seen_ground(sensors, winds, redundancy)))
    edge = field.boundary.buffer(1e-6)
    on_edge = [pocket for pocket in pockets if pocket.boundary.intersection(edge).length > 1e-3]
    kept = field.difference(shapely.union_all(shapely.buffer(on_edge, 1e-6)))
    return max(shapely.get_parts(kept), key=shapely.area, default=shapely.Polygon())
