"""What the sensors see between them, of loose segments and of the ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy
import shapely

from ..basics.arrays import Bools, Floats, Ints, Objects, Points, as_xy
from ..basics.geometries import only_polygons, polygonal, segment_lines
from ..basics.progress import Progress
from ..solver.stretches import Axis, merged, pieces_under
from .boundary import Boundary
from .footprints.mixture import Footprints
from .runs import boxes_around
from .watch.watching import Watch

MOST_ATTEMPTS = 8
"""How often to draw again, doubting what failed the exact test."""

_ROUNDING = 1e-7


@dataclass(frozen=True)
class SeenGround:
    """Ground is seen where `depth` sensors see it under every wind.

    `winds` has the footprints for each, and `numbers` the sensors that they belong to. `doubted` is ground
    that was drawn as seen and turned out not to be, as can happen on terrain.
    """

    winds: tuple[Footprints, ...]
    depth: int
    numbers: Ints
    doubted: shapely.Geometry | None = None

    def __len__(self) -> int:
        return len(self.winds[0])

    def take(self, which: Ints | Bools) -> SeenGround:
        """What some of the sensors see."""
        return replace(self, winds=tuple(one.take(which) for one in self.winds), numbers=self.numbers[which])

    def doubting(self, lines: Objects, attempt: int) -> SeenGround:
        """The same, with no ground drawn as seen around some lines; the later the attempt, the more."""
        around = shapely.buffer(lines, self.reach / 50 * 1.6**attempt, quad_segs=2)
        return replace(self, doubted=shapely.union_all([*around, self.doubted]))

    @property
    def is_drawn_roughly(self) -> bool:
        """Whether `ground` may show some as seen that is not."""
        return self.winds[0].is_drawn_roughly

    def eroded(self, margin: Floats, sides: int) -> SeenGround:
        """Only the ground that is at least `margin` inside each footprint."""
        return replace(self, winds=tuple(footprints.eroded(margin, sides) for footprints in self.winds))

    @cached_property
    def centre(self) -> Points:
        """The centre of a disc that holds each sensor's footprints."""
        return np.asarray(np.mean([footprints.centre for footprints in self.winds], axis=0))

    @cached_property
    def radius(self) -> Floats:
        """The radius of that disc."""
        return np.asarray(np.max([np.abs(one.centre - self.centre) + one.radius for one in self.winds], axis=0))

    @cached_property
    def reach(self) -> float:
        """The size of a typical footprint. It is rounded, so that a failure far away does not move a new side."""
        sizes = self.winds[0].width[self.winds[0].sees_something]
        typical = float(np.median(sizes)) if len(sizes) else 1.0
        step = 10 ** np.floor(np.log10(typical)) / 2
        return float(round(typical / step) * step)

    def within(self, distance: float, points: Points, among: Ints) -> Ints:
        """Those sensors `among` whose disc comes within `distance` of one of the points."""
        if not len(among) or not len(points):
            return among[:0]
        limit = self.radius[among] + distance
        low, high = as_xy(points).min(axis=0), as_xy(points).max(axis=0)
        xy = as_xy(self.centre[among])
        boxed = np.flatnonzero(np.all(np.maximum(low - xy, xy - high) <= limit[:, None], axis=1))
        apart = scipy.spatial.KDTree(as_xy(points)).query(xy[boxed], distance_upper_bound=limit.max() * 1.001)[0]
        return np.asarray(among[boxed[apart <= limit[boxed]]])

    def sees(self, start: Points, end: Points) -> Bools:
        """Whether each segment is seen from end to end, exactly."""
        seen = np.ones(len(start), bool)
        real = np.flatnonzero(start != end)
        if not len(real):
            return seen
        start, end = start[real], end[real]
        segment, sensor = self._tree.query(segment_lines(start, end))
        length = np.abs(end - start)
        origin = np.append(0, np.cumsum(length + 1)[:-1])
        axis = Axis(origin, origin + length, np.zeros(len(start), bool))
        watch = Watch.of(Boundary(start, end, axis.start, axis.end, np.arange(len(start)), axis), self.winds[0])
        for footprints in self.winds:
            live = np.flatnonzero(footprints.sees_something[sensor])
            pair, low, high = footprints.clip(sensor[live], start[segment[live]], end[segment[live]])
            on = segment[live[pair]]
            owner = footprints.number[sensor[live[pair]]]
            in_range = merged(owner, origin[on] + low * length[on], origin[on] + high * length[on])
            pieces = pieces_under(watch.watched(in_range, Progress()), axis)
            blind = (pieces.depth < self.depth) & (pieces.end - pieces.start > _ROUNDING)
            seen[real[axis.ring_at(pieces.start[blind])]] = False
        return seen

    def ground(self, sides: int) -> shapely.Geometry:
        """The seen ground as polygons, which lie within the true ground unless it `is_drawn_roughly`."""
        layers = [self._deep_enough(footprints.outlines(sides)) for footprints in self.winds]
        seen = layers[0] if len(layers) == 1 else polygonal(shapely.intersection_all(layers))
        return seen if self.doubted is None else polygonal(seen.difference(self.doubted))

    def _deep_enough(self, outlines: Objects) -> shapely.Geometry:
        if self.depth == 1:
            return shapely.union_all(outlines)
        if len(outlines) < self.depth:
            return shapely.Polygon()
        # Neighbours are merged first, which keeps the shapes small.
        strip = np.floor(self.centre.real / (4 * self.reach))
        levels = [outlines[np.lexsort((self.centre.imag * (-1) ** (strip % 2), strip))]]
        while len(levels[0]) > 1:
            levels = _merged_in_pairs(levels, self.depth)
        return levels[self.depth - 1][0]

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(boxes_around(self.centre, self.radius) if len(self) else [])


def _merged_in_pairs(levels: list[Objects], depth: int) -> list[Objects]:
    """`levels[j][i]` is the ground that group i sees j + 1 deep. Returns the same for groups twice the size.

    Two groups see a point n deep when one does alone, or when their depths add up to n.
    """
    if len(levels[0]) % 2:
        levels = [np.append(level, np.array([shapely.Polygon()])) for level in levels]
    first = [level[::2] for level in levels]
    second = [level[1::2] for level in levels]
    merged = []
    for wanted in range(min(2 * len(levels), depth)):
        ways = [first[wanted], second[wanted]] if wanted < len(levels) else []
        for own in range(max(0, wanted - len(levels)), min(wanted, len(levels))):
            ways.append(only_polygons(shapely.intersection(first[own], second[wanted - 1 - own])))
        merged.append(shapely.union_all(np.stack(ways), axis=0))
    return merged
