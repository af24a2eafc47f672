"""Pulls a polygon in to the largest one whose whole boundary is seen."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..basics.arrays import Bools, Floats, Ints, Objects, Points, as_points, as_xy
from ..basics.geometries import polygonal
from ..basics.progress import Progress
from ..coverage.seen_ground import SeenGround
from .chain import Chain
from .pockets import beyond_necks, likely_rim, pockets_at, sensors_by
from .straighten import Limits, straighten

_SIDES = 32
_MOST_SIDES = 2048

# Shares of the largest area that may be spent. With the drawing error they stay under the 3% promised.
_DRAWING_ERROR = 0.004
_FOR_THE_MARGIN = 0.01
_FOR_STRAYS = 0.003
_IN_ALL = 0.024

_MARGIN_OF_REACH = 0.02
_LOSS_A_SIDE = 1.0
"""The most ground given up to save one side, in squares whose side is a typical range."""

_ON_THE_FENCE = 1e-6
_HAIR = 5e-5


@dataclass(frozen=True)
class Draft:
    """The polygons that remain when footprints are drawn with `sides` sides and `margin` smaller.

    `scraps` are the other pieces that the `pockets` leave, which are given up.
    """

    polygons: Objects
    scraps: Objects
    pockets: Objects
    sensors: Ints
    margin: Floats
    sides: int

    @cached_property
    def area(self) -> float:
        """The area that remains."""
        return float(shapely.area(self.polygons).sum())


@dataclass(frozen=True)
class Staked:
    """The final polygons, their new sides as lines, and the least margin with which any of those is seen."""

    polygons: Objects
    new_sides: Objects
    margin: float


class Shrinker:
    """Shrinks the `polygons` that have a gap at one of the `seeds`. The others are in `whole`."""

    def __init__(
        self,
        polygons: Objects,
        seeds: Points,
        seen_ground: SeenGround,
        protected: Objects,
        least_margin: float,
        progress: Progress,
    ) -> None:
        marks = shapely.points(as_xy(seeds))
        broken = np.zeros(len(polygons), bool)
        broken[shapely.STRtree(polygons).query(marks, predicate="dwithin", distance=10 * _ON_THE_FENCE)[1]] = True
        self.whole, self.broken = polygons[~broken], polygons[broken]
        self._seeds, self._sight, self._protected = seeds, seen_ground, protected
        self._least_margin, self._progress = least_margin, progress
        self._fence = shapely.multilinestrings(shapely.get_rings(self.broken))
        shapely.prepare(self._fence)
        self._posts = np.sort(as_points(shapely.get_coordinates(self._fence)))

    def largest(self, worth_refining: float = 0.0) -> Draft:
        """The most that could be guarded of the broken polygons, with rims as the footprints draw them.

        Where all the polygons would come to less than the area `worth_refining`, a rough answer will do.
        """
        worth_refining -= float(shapely.area(self.whole).sum())
        margin = np.full(len(self._sight), self._least_margin)
        draft = self._draft(margin, _SIDES, likely_rim(self.broken, self._seeds, self._sight))
        while draft.sides < _MOST_SIDES and self._may_miss_ground(draft, worth_refining):
            draft = self._draft(margin, 4 * draft.sides, draft.sensors)
        return draft

    def staked_out(self, largest: Draft) -> Staked:
        """The `largest` polygons with few, straight new sides."""
        draft = self._with_margin(largest)
        polygons = self._without_strays(draft.polygons)
        if not len(polygons):
            return Staked(polygons, polygons, self._least_margin)
        chain = Chain(polygons)
        new = self._new_sides(chain)
        near = sensors_by(draft.pockets, self._sight.reach, self._sight)
        limits = Limits(
            # A tenth less, since the rim as drawn lies exactly on the margin.
            seen_ground=self._sight.take(near).eroded(0.9 * draft.margin[near], draft.sides),
            protected=self._protected,
            loss_a_move=_LOSS_A_SIDE * self._sight.reach**2,
            loss_in_all=float(shapely.area(polygons).sum()) - (1 - _IN_ALL) * largest.area,
        )
        straighten(chain, new, limits, self._progress)
        sides = chain.sides(np.flatnonzero(new & chain.alive))
        return Staked(chain.polygons(), sides, 0.9 * float(draft.margin[near].min(initial=np.inf)))

    def _draft(self, margin: Floats, sides: int, first: Ints) -> Draft:
        pockets = pockets_at(self.broken, self._seeds, self._sight, margin, sides, first, self._progress)
        # Where a pocket meets the fence its corner is rounded off the line, and would leave a hair of polygon behind.
        grown = shapely.union_all(shapely.buffer(pockets.polygons, _HAIR, join_style="mitre"))
        pieces, part = shapely.get_parts(shapely.difference(self.broken, grown), return_index=True)
        area = shapely.area(pieces)
        # Ground narrower than a coverage peg is rounding, left where a pocket runs along the fence.
        real = area > self._least_margin * shapely.length(pieces)
        keep = np.zeros(len(pieces), bool)
        by_size = np.argsort(-area * real, kind="stable")
        keep[by_size[np.unique(part[by_size], return_index=True)[1]]] = True
        keep[shapely.STRtree(self._protected).query(pieces, predicate="intersects")[0]] = True
        return Draft(pieces[keep & real], pieces[~keep & real], pockets.polygons, pockets.sensors, margin, sides)

    def _may_miss_ground(self, draft: Draft, worth_refining: float) -> bool:
        """Whether finer outlines could matter: by the slivers between chords and arcs, or by a false neck."""
        sag = 1 - np.cos(np.pi / draft.sides)
        slivers = float(shapely.length(draft.pockets).sum()) * self._sight.reach * sag
        if slivers > _DRAWING_ERROR * draft.area and draft.area + 2 * slivers >= worth_refining:
            return True
        # Drawn footprints are a little small. Two that barely overlap may then leave a false opening for a pocket.
        trimmed = float(self._sight.radius[draft.sensors].max(initial=0)) * sag + self._least_margin
        pieces = np.concatenate([draft.polygons, draft.scraps])
        scrap, piece = shapely.STRtree(pieces).query(draft.scraps, predicate="dwithin", distance=2 * trimmed)
        return bool(
            np.any(piece != scrap + len(draft.polygons)) or len(beyond_necks(draft.pockets, self._seeds, 2 * trimmed))
        )

    def _with_margin(self, largest: Draft) -> Draft:
        """The draft with the widest margin that costs little area, little fence and no protected feature."""
        rim = float(shapely.length(largest.pockets).sum())
        width = min(_MARGIN_OF_REACH * self._sight.reach, 0.8 * _FOR_THE_MARGIN * largest.area / max(rim, 1e-9))
        while width > self._least_margin:
            draft = self._draft(np.full(len(self._sight), width), largest.sides, largest.sensors)
            if self._costs_little(draft, largest, width):
                return draft
            draft = self._draft(self._sparing_necks(draft, largest, width), largest.sides, draft.sensors)
            if self._costs_little(draft, largest, width):
                return draft
            width /= 5
        return largest

    def _sparing_necks(self, draft: Draft, largest: Draft, width: float) -> Floats:
        """The margins, with the least one for sensors beside ground that a wide margin cut off from the polygon."""
        lost = shapely.difference(polygonal(largest.polygons), polygonal(draft.polygons))
        bulk = polygonal(shapely.buffer(lost, -2 * width, quad_segs=1))
        shapely.prepare(bulk)
        seen_ground, margin = self._sight, draft.margin.copy()
        discs = shapely.points(as_xy(seen_ground.centre[draft.sensors]))
        margin[draft.sensors[shapely.dwithin(bulk, discs, seen_ground.radius[draft.sensors] + 3 * width)]] = (
            self._least_margin
        )
        return margin

    def _costs_little(self, draft: Draft, largest: Draft, width: float) -> bool:
        if draft.area < (1 - _FOR_THE_MARGIN) * largest.area or len(draft.polygons) < len(largest.polygons):
            return False
        if np.any(encloses(largest.polygons, self._protected) & ~encloses(draft.polygons, self._protected)):
            return False
        (fence, _), (most, corners) = self._fence_kept(draft.polygons), self._fence_kept(largest.polygons)
        return fence >= most - 5 * width * corners

    def _fence_kept(self, polygons: Objects) -> tuple[float, int]:
        """The length of the original fence in `polygons`, and the number of places where a new side meets it."""
        if not len(polygons):
            return 0.0, 0
        chain = Chain(polygons)
        new = self._new_sides(chain)
        return float(np.abs(chain.at[chain.after] - chain.at)[~new].sum()), int((new != new[chain.after]).sum())

    def _new_sides(self, chain: Chain) -> Bools:
        old = self._posts[np.searchsorted(self._posts[:-1], chain.at)] == chain.at
        new = ~(old & old[chain.after])
        middle = shapely.points(as_xy((chain.at + chain.at[chain.after])[new] / 2))
        new[new] = ~shapely.dwithin(self._fence, middle, _ON_THE_FENCE)
        return np.asarray(new)

    def _without_strays(self, polygons: Objects) -> Objects:
        """Drop what is left of a part when it is a sliver or a lone footprint, if the area can be spared."""
        area, reach = shapely.area(polygons), self._sight.reach
        sliver = area < 0.02 * reach * shapely.length(polygons)
        lone = (area <= np.pi * self._sight.radius.max(initial=0) ** 2) & ~shapely.intersects(self._fence, polygons)
        stray = (sliver | lone) & ~shapely.intersects(polygons, shapely.union_all(self._protected))
        order = np.flatnonzero(stray)[np.argsort(area[stray])]
        spare = _FOR_STRAYS * (area.sum() + shapely.area(self.whole).sum())
        return np.delete(polygons, order[np.cumsum(area[order]) <= spare])


def encloses(polygons: Objects, features: Objects) -> Bools:
    """Which features lie within the polygons, to a millimetre."""
    if not len(features):
        return np.ones(0, bool)
    land = polygonal(polygons)
    shapely.prepare(land)
    inside: Bools = shapely.covers(land, features)
    doubtful = ~inside & shapely.dwithin(land, features, 1e-3)
    if doubtful.any():
        inside[doubtful] = shapely.covers(land.buffer(1e-3), features[doubtful])
    return inside
