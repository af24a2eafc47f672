"""Straightens the edges of polygons, inward only and onto ground that is seen.

Normalising a hole and tidying a shrunk rim are both this: take vertices away, those that cost the least
ground first, for as long as a move is allowed. Each round makes many moves that are apart from each other.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
import shapely

from ..basics.arrays import Bools, Ints, Objects, as_xy
from ..basics.progress import Progress
from ..coverage.seen_ground import SeenGround
from .chain import Chain, Moves

_FEW_MOVES = 40
_SMALL_RING = 9


@dataclass(frozen=True)
class Limits:
    """What a move has to respect.

    New sides are seen by `seen_ground`. The ground given up lies within `band`, touches no `protected` feature,
    and is at most `loss_a_move` square metres at a time and `loss_in_all` altogether.
    """

    seen_ground: SeenGround | None
    band: shapely.Geometry | None = None
    protected: Objects = field(default_factory=lambda: np.empty(0, object))
    loss_a_move: float = math.inf
    loss_in_all: float = math.inf


def straighten(chain: Chain, movable: Bools, limits: Limits, progress: Progress) -> None:
    """Take from `chain` as many vertices between `movable` sides as the limits allow."""
    _Straightener(chain, movable, limits, through_unseen=False).run(progress)


def bridge_unseen_bays(chain: Chain, movable: Bools, limits: Limits, progress: Progress) -> None:
    """Cut off bays whose edge is unseen, where a seen side can span them.

    The way to such a side leads through sides that are not seen. So those are allowed for a while, and
    whichever remain at the end are put back as they were.
    """
    if limits.seen_ground is None:
        return
    _Straightener(chain, movable, limits, through_unseen=True).run(progress)
    living = np.flatnonzero(chain.alive & movable)
    unseen = living[~limits.seen_ground.sees(chain.at[living], chain.at[chain.after[living]])]
    # A dropped vertex belongs to the side that starts at the last living vertex before it on its ring.
    side = np.maximum.accumulate(np.where(chain.alive, np.arange(len(chain.alive)), 0))
    ring_last = np.zeros(len(chain.is_hole), int)
    ring_last[chain.ring] = side
    side = np.where(chain.alive[side] & (chain.ring[side] == chain.ring), side, ring_last[chain.ring])
    chain.alive |= np.isin(side, unseen)
    chain.relink()


class _Straightener:
    def __init__(self, chain: Chain, movable: Bools, limits: Limits, through_unseen: bool) -> None:
        self._chain, self._movable, self._limits, self._through_unseen = chain, movable, limits, through_unseen
        # New corners stay within a box, so that the fixed sides beyond it need no looking at.
        ends = as_xy(chain.at[np.concatenate([np.flatnonzero(movable), chain.after[movable]])])
        low, high = (ends.min(axis=0), ends.max(axis=0)) if len(ends) else (np.zeros(2), np.zeros(2))
        self._low, self._high = low - (high - low).max() / 2, high + (high - low).max() / 2
        start, end = as_xy(chain.at), as_xy(chain.at[chain.after])
        near = ((np.maximum(start, end) >= self._low) & (np.minimum(start, end) <= self._high)).all(axis=1)
        self._fixed = np.flatnonzero(chain.alive & ~movable & near)
        self._fixed_tree = shapely.STRtree(chain.sides(self._fixed))
        self._protected_tree = shapely.STRtree(limits.protected)
        self._refused = np.zeros((2, len(movable)), bool)
        self._allowance = limits.loss_in_all
        # Seeded. Without a shuffle, equal moves along an arc would be made one a round.
        self._shuffle = np.random.default_rng(0).random(len(movable))

    def run(self, progress: Progress) -> None:
        chain = self._chain
        free = np.flatnonzero(chain.alive & self._movable)
        while True:
            progress.tick()
            free = free[chain.alive[free]]
            moves = chain.moves(free, self._movable, with_joins=not self._through_unseen)
            affordable = moves.loss <= min(self._limits.loss_a_move, self._allowance)
            moves = moves.take(affordable & ~self._refused[moves.is_join.astype(int), moves.b])
            if not len(moves):
                return
            moves = self._cheapest_apart(moves)
            regions = chain.regions(moves)
            allowed = self._allowed(moves, regions, free)
            self._refused[moves.is_join[~allowed].astype(int), moves.b[~allowed]] = True
            moves = self._without_collisions(moves.take(allowed), regions[allowed])
            self._make(moves.take(np.cumsum(moves.loss) <= self._allowance))

    def _cheapest_apart(self, moves: Moves) -> Moves:
        """Moves that share no side, each cheaper than its rivals, the cheapest first."""
        crowded = len(moves) > _FEW_MOVES
        grade = np.floor(np.log2(moves.loss + 1e-9)) + self._shuffle[moves.b] if crowded else moves.loss
        order = np.argsort(grade, kind="stable")
        moves = moves.take(order[: max(_FEW_MOVES, len(order) * 3 // 4)])
        sides = np.column_stack([moves.a, moves.b, np.where(moves.is_join, moves.c, moves.b)])
        numbers, sides = np.unique(sides.ravel(), return_inverse=True)
        sides = sides.reshape(-1, 3)
        waiting, picked = np.arange(len(moves)), []
        for _ in range(3 if crowded else 1):
            best = np.full(len(numbers), len(moves))
            np.minimum.at(best, sides[waiting].ravel(), np.repeat(waiting, 3))
            picked.append(waiting[(best[sides[waiting]] == waiting[:, None]).all(axis=1)])
            used = np.zeros(len(numbers), bool)
            used[sides[picked[-1]]] = True
            waiting = waiting[~used[sides[waiting]].any(axis=1)]
        return moves.take(np.sort(np.concatenate(picked)))

    def _allowed(self, moves: Moves, regions: Objects, free: Ints) -> Bools:
        chain, limits = self._chain, self._limits
        # The side before a move and the side after it always touch its region, so only their far ends are tested.
        leading, trailing = chain.before[moves.a], moves.d
        allowed: Bools = ((as_xy(moves.corner) >= self._low) & (as_xy(moves.corner) <= self._high)).all(axis=1)
        for far_end in (chain.at[leading], chain.at[chain.after[trailing]]):
            allowed &= ~shapely.intersects_xy(regions, far_end.real, far_end.imag)
        own = np.column_stack([leading, moves.a, moves.b, moves.c, trailing])
        for sides, tree in ((self._fixed, self._fixed_tree), (free, shapely.STRtree(chain.sides(free)))):
            move, side = tree.query(regions)
            foreign = (own[move] != sides[side][:, None]).all(axis=1)
            move, side = move[foreign], side[foreign]
            allowed[move[shapely.intersects(regions[move], tree.geometries[side])]] = False
        if len(limits.protected):
            allowed[self._protected_tree.query(regions, predicate="intersects")[0]] = False
        if limits.band is not None:
            allowed[allowed] = shapely.contains_properly(limits.band, regions[allowed])
        if limits.seen_ground is not None:
            allowed[allowed] = self._seen_enough(moves.take(allowed), limits.seen_ground)
        return allowed

    def _seen_enough(self, moves: Moves, seen_ground: SeenGround) -> Bools:
        at = self._chain.at
        # To bridge a bay, a move is wanted if the old sides are not seen. Otherwise, if the new sides are.
        middle = at[moves.b] if self._through_unseen else moves.corner
        seen = seen_ground.sees(np.concatenate([at[moves.a], middle]), np.concatenate([middle, at[moves.d]]))
        return np.asarray(seen.reshape(2, -1).all(axis=0) != self._through_unseen)

    def _without_collisions(self, moves: Moves, regions: Objects) -> Moves:
        """Of two moves that would cross, or leave a ring too small, only the earlier is made this round."""
        chain, keep = self._chain, np.ones(len(moves), bool)
        later, earlier = shapely.STRtree(regions).query(regions)
        neighbours = (moves.a[later] == moves.d[earlier]) | (moves.d[later] == moves.a[earlier])
        # Two cuts that meet in a vertex cannot overlap, since neither holds a side of the other.
        suspect = (later > earlier) & ~(neighbours & ~moves.is_join[later] & ~moves.is_join[earlier])
        later, earlier = later[suspect], earlier[suspect]
        keep[later[shapely.intersects(regions[later], regions[earlier])]] = False
        ring = chain.ring[moves.b]
        small = np.bincount(chain.ring[chain.alive])[ring] < _SMALL_RING
        small[np.unique(ring, return_index=True)[1]] = False
        return moves.take(keep & ~small)

    def _make(self, moves: Moves) -> None:
        chain = self._chain
        chain.apply(moves)
        self._allowance -= float(moves.loss.sum())
        for vertex in (chain.before[moves.a], moves.a, moves.b, moves.d):
            self._refused[:, vertex] = False
