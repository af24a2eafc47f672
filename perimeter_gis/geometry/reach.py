"""Which sensor could close a gap with the least added range."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy
import shapely

from ..arrays import Bools, Floats, Ints, Points, as_points, as_xy
from ..cover.stretches import SMALLEST_GAP
from ..inputs.sensors import Sensors
from ..wind import Wind
from .clip import clip
from .footprints import Footprints, eccentricities

_FIRST_GUESSES = 16
_PAIRS_AT_ONCE = 1_000_000
_SAMPLES_FOR_A_POLYGON = 200


class RangeFinder:
    """Answers for one gap after another. A polygon's added range is a buffer around it."""

    def __init__(self, sensors: Sensors, usable: Bools, winds: Sequence[Wind | None]) -> None:
        self._sensors, self._winds = sensors, winds
        self._drawn = ~shapely.is_missing(sensors.polygons)
        self._usable = np.flatnonzero(usable)
        self._gains = [eccentricities(sensors, wind) for wind in winds]
        self._tree = scipy.spatial.KDTree(as_xy(sensors.position[self._usable]))
        extent = np.where(self._drawn, 2 * shapely.minimum_bounding_radius(sensors.polygons), sensors.range)
        self._longest = float(extent[self._usable].max(initial=0))
        self._stretch = 1 + max(float(np.abs(gain).max()) for gain in self._gains)

    def closest(self, path: Points, excluded: Ints) -> tuple[int, float]:
        """The sensor, not among the `excluded`, that sees all of `path` soonest, and the metres it needs.

        Returns (-1, NaN) if range alone cannot do it, as when every camera looks away.
        """
        if not len(self._usable):
            return -1, np.nan
        middle = as_xy(path[len(path) // 2])
        near = np.atleast_1d(self._tree.query(middle, min(_FIRST_GUESSES, len(self._usable)))[1])
        guess = self._added_range(np.setdiff1d(self._usable[near], excluded), path).min(initial=np.inf)
        # No sensor farther off can beat the guess. The tenth more allows for the projection's scale.
        radius = 1.1 * self._stretch * (self._longest + guess)
        within = self._tree.query_ball_point(middle, radius) if np.isfinite(radius) else slice(None)
        rivals = np.setdiff1d(np.union1d(self._usable[within], self._usable[near]), excluded)
        extra = self._added_range(rivals, path)
        if not np.isfinite(extra).any():
            return -1, np.nan
        best = np.lexsort((self._sensors.cost[rivals], extra))[0]
        return int(rivals[best]), float(extra[best])

    def _added_range(self, which: Ints, path: Points) -> Floats:
        extra = np.empty(len(which))
        drawn = self._drawn[which]
        if drawn.any():
            line = shapely.LineString(as_xy(path))
            samples = shapely.get_coordinates(line.segmentize(max(line.length, 1) / _SAMPLES_FOR_A_POLYGON))
            polygons = self._sensors.polygons[which[drawn], None]
            extra[drawn] = shapely.distance(polygons, shapely.points(samples)).max(axis=1)
        conics = np.flatnonzero(~drawn)
        # An ellipse is convex, so it holds a path when it holds the corners of the path's hull.
        corners = as_points(shapely.get_coordinates(shapely.convex_hull(shapely.linestrings(as_xy(path)))))
        for batch in np.array_split(conics, 1 + len(conics) * len(path) // _PAIRS_AT_ONCE):
            needed = self._range_to_reach(which[batch], corners) - self._sensors.range[which[batch]]
            extra[batch] = np.where(self._looks_at(which[batch], path), np.maximum(needed, 0), np.inf)
        return extra

    def _range_to_reach(self, which: Ints, corners: Points) -> Floats:
        sensors = self._sensors
        east, bend = (axis[which, None] for axis in sensors.local_axes)
        offset = corners - sensors.position[which, None]
        ground = offset / (east + bend * offset)
        needed = np.zeros(ground.shape)
        for wind, gains in zip(self._winds, self._gains, strict=True):
            gain = gains[which, None]
            downwind = (ground * 1j * np.exp(1j * np.radians(wind.from_deg if wind else 0))).real
            needed = np.maximum(needed, (np.abs(ground) - gain * downwind) / (1 - gain**2))
        explicit = np.flatnonzero(~np.isnan(sensors.range_minor[which]))
        along = ground[explicit] * -1j * np.exp(1j * np.radians(np.nan_to_num(sensors.azimuth[which[explicit], None])))
        with np.errstate(divide="ignore", invalid="ignore"):
            room = 1 - (along.imag / sensors.range_minor[which[explicit], None]) ** 2
            needed[explicit] = np.where(room > 0, np.abs(along.real) / np.sqrt(room), np.inf)
        farthest: Floats = needed.max(axis=1, initial=0)
        return farthest

    def _looks_at(self, which: Ints, path: Points) -> Bools:
        """Whether the whole path is in each sensor's sector and outside its blind disc."""
        sensors, looks = self._sensors, np.ones(len(which), bool)
        cut = np.flatnonzero((sensors.fov[which] < 360) | (sensors.min_range[which] > 0))
        real = np.flatnonzero(path[1:] != path[:-1])
        if not len(cut) or not len(real):
            return looks
        reach = np.abs(path[:, None] - sensors.position[which[cut]]).max(axis=0) + 1
        endless = _endless_sectors(sensors, which[cut], reach)
        sector, segment = np.repeat(np.arange(len(cut)), len(real)), np.tile(real, len(cut))
        pair, low, high = clip(endless, sector, path[segment], path[segment + 1])
        length = np.abs(np.diff(path))
        seen = np.bincount(sector[pair], (high - low) * length[segment[pair]], len(cut))
        looks[cut] = seen > length.sum() - SMALLEST_GAP
        return looks


def _endless_sectors(sensors: Sensors, which: Ints, reach: Floats) -> Footprints:
    """The sensors' sectors and blind discs, with a range that is no limit."""
    east = sensors.local_axes[0][which]
    facing = 1j * np.exp(-1j * np.radians(np.nan_to_num(sensors.azimuth[which]))) * east / np.abs(east)
    return Footprints(
        centre=sensors.position[which],
        heading=facing,
        major=reach,
        minor=reach,
        apex=sensors.position[which],
        facing=facing,
        half_fov=np.pi * (sensors.fov[which] / 360),
        blind=sensors.min_range[which] * np.abs(east),
        drawn=np.zeros(len(which), bool),
        polygons=np.empty(len(which), object),
    )
