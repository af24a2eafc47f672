"""Label setting with state-space relaxation: a lower bound on the path over `visits`, or a good path.

A label in the *front* of row p stands for ways to cover the rows before p. It has a cost, and a price for each visit
that can still serve: zero for those that it *holds*, and otherwise the rent from its *stage* on. Stage 0 asks the
whole charge. Each front keeps this invariant, for every set X of spans that covers the rows before p:

    some label has  cost + its prices of the visits of X that can still serve  <=  cost of X with its visits

At the last row no visit can serve, so the cheapest label is a lower bound. Three steps make a front:

- Extension. X has a span over row p - 1, and an arc is at least as good. The rest of X covers the rows before the
  arc's first, so it has a label in that front, which now pays for the arc and its visit.
- Dominance. A label goes if another, of a stage no earlier, could buy the visits that it lacks and cost no more.
- Merging. Labels are ranked by cost less the rent still to come on what they hold. All beyond the front's width
  become one: it costs their least rank, holds nothing, and asks only the rent still to come of every visit. That
  refunds each of them as much as it may have to pay again.

So no limit on the labels has to be proven. A narrow front only gives a weaker bound, like that of the linear program.
Without the merged label it is a beam search, whose path is a real one.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...basics.progress import Deadline
from .. import tuning
from .visits import Visits

_ROUNDING = 1e-13


class _Labels(NamedTuple):
    """Each came by an `arc` from the label at place `parent` in the front of that arc's first row."""

    rank: Floats
    cost: Floats
    held: Ints
    """Labels by slots. An empty slot has the number of visits."""
    stage: Ints
    arc: Ints
    parent: Ints

    def where(self, which: Bools | Ints | slice) -> _Labels:
        return _Labels(*(values[which] for values in self))


@dataclass(frozen=True)
class Fronts:
    """The arrays of `labels` are rows by places, the best first. A place that is not taken costs infinity."""

    visits: Visits
    labels: _Labels

    @property
    def least_cost(self) -> float:
        """The cost of the cheapest label at the end. It is a lower bound if labels were merged."""
        return float(self.labels.cost[-1].min()) * (1 - 100 * _ROUNDING)

    def mounts_on_the_path(self) -> Ints:
        """The paid mounts of that label, if no labels were merged."""
        arcs = self.visits.arcs
        row = self.visits.rows
        place = int(self.labels.cost[row].argmin())
        used = []
        while row:
            arc = self.labels.arc[row, place]
            used.append(arcs.visit[arc])
            place = self.labels.parent[row, place]
            row = arcs.first[arc]
        return np.setdiff1d(self.visits.mount[used], [-1])

    def paid(self, row: int) -> Floats:
        """Places by visits: the most that each label of a front may have paid for each visit."""
        visits = self.visits
        charge = visits.rent[0]
        price = np.pad(visits.rent[self.labels.stage[row]], ((0, 0), (0, 1)))
        np.put_along_axis(price, self.labels.held[row], 0, axis=1)
        # A label does not remember the visits that are over.
        return np.asarray(np.where(visits.stop <= row, charge, charge - price[:, :-1]) * (visits.first < row))


def fronts_of(visits: Visits, width: int, deadline: Deadline, *, merges: bool = True) -> Fronts | None:
    """The front of every row, with up to `width` labels and the merged one. None if time runs out."""
    sweep = _Sweep(visits, width, merges)
    for row in range(1, visits.rows + 1):
        if deadline.passed():
            return None
        sweep.make_front(row)
    return Fronts(visits, sweep.fronts)


class _Sweep:
    def __init__(self, visits: Visits, width: int, merges: bool) -> None:
        self._visits = visits
        self._width = width
        self._merges = merges
        # The visit that is appended stands for an empty slot.
        self._empty = len(visits.mount)
        self._rent = np.pad(visits.rent, ((0, 0), (0, 1)))
        self._held_until = np.append(visits.stop * (visits.rent[0] > 0), 0)
        self._hash = np.random.default_rng(0).integers(2**58, size=self._empty + 1)
        self._spread = np.inf
        """How far the last front's ranks reached above its best."""
        shape = (visits.rows + 1, width + 1)
        self.fronts = _Labels(
            rank=np.full(shape, np.inf),
            cost=np.full(shape, np.inf),
            held=np.full((*shape, tuning.HELD_VISITS), self._empty, np.int32),
            stage=np.zeros(shape, np.int32),
            arc=np.zeros(shape, np.int32),
            parent=np.zeros(shape, np.int32),
        )
        self.fronts.rank[0, 0] = 0
        self.fronts.cost[0, 0] = 0

    def make_front(self, row: int) -> None:
        """At each step, `limit` is a rank that no label which was left out lies under."""
        visits = self._visits
        live = np.flatnonzero((visits.first < row) & (self._held_until[:-1] > row))
        labels, limit = self._arrivals(row)
        labels.held[self._held_until[labels.held] <= row] = self._empty
        labels.held.sort(axis=1)
        # A stage that began before every live visit asks the whole of each charge, as stage 0 does.
        labels.stage[labels.stage * visits.rows_a_stage <= visits.first[live].min(initial=row)] = 0

        labels, limit = _best(self._distinct(labels), tuning.LABELS_COMPARED * self._width, limit)
        labels = labels.where(self._is_undominated(labels, live))
        is_overfull = labels.held[:, -1] != self._empty
        room = int(is_overfull.argmax()) if self._merges and is_overfull.any() else self._width
        labels, limit = _best(labels, min(room, self._width), limit)

        count = len(labels.cost)
        for stored, values in zip(self.fronts, labels._replace(held=labels.held[:, :-1]), strict=True):
            stored[row, :count] = values
        self._spread = limit - labels.rank.min(initial=limit) if count >= self._width else 2 * self._spread
        if self._merges:
            self.fronts.rank[row, count] = limit
            self.fronts.cost[row, count] = limit
            self.fronts.stage[row, count] = visits.stage_from(row)

    def _arrivals(self, row: int) -> tuple[_Labels, float]:
        """The extensions to a row that rank up to some limit, the best first, and that limit."""
        visits = self._visits
        arc = np.arange(*visits.arcs.pointers[row - 1 : row + 1])
        first = visits.arcs.first[arc]
        visit = visits.arcs.visit[arc]
        rent_left = self._rent[visits.stage_from(row)]
        # An arc raises a label's rank by at least its price and its visit's rent on the way.
        rise = visits.arcs.price[arc] + self._rent[visits.stage_from(first), visit] - rent_left[visit]
        least_rank = self.fronts.rank[first] + rise[:, None]  # arcs by places

        best = self._extended(arc, np.zeros_like(arc), rent_left).rank.min()
        dearest_step = (visits.arcs.price[arc] + self._rent[0, visit]).max()
        spread = np.clip(tuning.SPREAD_GROWTH * self._spread, dearest_step * tuning.LEAST_SPREAD, dearest_step)
        limit = float(best + spread)
        which, parent = np.nonzero(least_rank <= limit * (1 + _ROUNDING))
        labels = self._extended(arc[which], parent, rent_left)
        within = np.flatnonzero(labels.rank <= limit)
        return labels.where(within[np.argsort(labels.rank[within], kind="stable")]), limit

    def _extended(self, arc: Ints, parent: Ints, rent_left: Floats) -> _Labels:
        """Some labels, each after an arc. They have one slot more than a front keeps."""
        arcs = self._visits.arcs
        visit = arcs.visit[arc]
        origin = (arcs.first[arc], parent)
        held = self.fronts.held[origin]
        stage = self.fronts.stage[origin]
        is_held = (held == visit[:, None]).any(axis=1)
        cost = self.fronts.cost[origin] + arcs.price[arc] + self._rent[stage, visit] * ~is_held
        held = np.column_stack([held, np.where(is_held, self._empty, visit)])
        return _Labels(cost - rent_left[held].sum(axis=1), cost, held, stage, arc, parent)

    def _distinct(self, labels: _Labels) -> _Labels:
        """The best label of each state. Hashes only find the twins, which are then compared in full."""
        keys = self._hash[labels.held].sum(axis=1) + labels.stage
        _, best, twin = np.unique(keys, return_index=True, return_inverse=True)
        leader = best[twin]
        is_same = (labels.held == labels.held[leader]).all(axis=1) & (labels.stage == labels.stage[leader])
        return labels.where(~is_same | (leader == np.arange(len(leader))))

    def _is_undominated(self, labels: _Labels, live: Ints) -> Bools:
        """Which labels no better ranked one dominates."""
        count = len(labels.cost)
        holds = np.zeros((count, self._empty + 1), bool)
        np.put_along_axis(holds, labels.held, True, axis=1)
        holds = holds[:, live]
        price = self._rent[labels.stage[:, None], live] * ~holds
        # What the label of each line would cost with the visits that the label of each column holds.
        with_visits = price @ holds.T.astype(float)
        with_visits += labels.cost[:, None] * (1 - _ROUNDING)
        dominates = (with_visits <= labels.cost) & (labels.stage[:, None] >= labels.stage)
        return np.asarray(dominates.argmax(axis=0) == np.arange(count))


def _best(labels: _Labels, count: int, limit: float) -> tuple[_Labels, float]:
    """The first `count` labels, and the limit lowered to the rank of the next."""
    return labels.where(slice(count)), float(labels.rank[count:].min(initial=limit))
