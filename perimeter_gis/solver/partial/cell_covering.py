"""A relaxation of maximal covering for sensors that can be turned, and the inequality that any duals give for it.

The perimeter is cut into *cells* of a few metres, and a *row* is a cell in one view. A column is a candidate at a
range of bearings. It supplies each row with a share of the cell, no less than the candidate sees of it at any of those
bearings. For any design, with z[c] the share of cell c that it watches:

    need[r] * z[the cell of r] <= the sum of what the mounts serve row r
    what mount m serves row r  <= the supply of its sensors, and <= need[r] * the share of the cell that it has in view

Only the overlap of two sensors within one cell is lost. The second line keeps a sliver of a paid mount from carrying
whole sensors. Give each row a dual u[r] >= 0, and each *slot*, a paid mount's row, a dual 0 <= w[m, r] <= u[r]. Adding
the lines up with these weights shows that for every design, at every bearing:

    metres <= unpriced + the sum of the profits of its sensors and of its mounts

    unpriced           = free + the sum over the cells of max(0, length - the duals times the needs of its rows)
    a sensor's profit  = the most, over its candidate's columns, of the supply at the prices u - w
    a mount's profit   = the most that it can serve, at the prices w

That holds for any duals in those limits, however they were found. Candidates and mounts together are called *items*.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Items:
    """The candidates, and then the mounts. A design has up to `most[i]` of item i, each for `cost[i]`."""

    cost: Floats
    most: Floats
    mount: Ints
    """For each candidate, or -1."""
    room: Floats
    """For each mount."""

    @property
    def candidates(self) -> int:
        """The number of candidates."""
        return len(self.mount)

    @cached_property
    def spare_room(self) -> scipy.sparse.csr_matrix:
        """Times the count of each item, it gives the room that is left on each mount that can be full."""
        mounted = np.flatnonzero(self.mount >= 0)
        shape = (len(self.room), self.candidates)
        load = scipy.sparse.csr_matrix((np.ones(len(mounted)), (self.mount[mounted], mounted)), shape)
        return scipy.sparse.hstack([-load, scipy.sparse.diags(self.room)], format="csr")[np.isfinite(self.room)]


@dataclass(frozen=True)
class Glimpses:
    """Glimpse g gives a `share` of a cell to a `slot`, in each of the columns `since[g]:until[g]`."""

    slot: Ints
    share: Floats
    since: Ints
    until: Ints


@dataclass(frozen=True)
class Profits:
    """No design watches more than the `unpriced` metres, plus the profit `of_item` for each item that it has."""

    unpriced: float
    of_item: Floats
    best_column: Ints
    """For each candidate, the column that earns its profit."""


@dataclass(frozen=True)
class CellCovering:
    """Cell c is `length[c]` metres long, and row v * cells + c is that cell in view v.

    Column j is a range of bearings of `candidate[j]`. They are sorted, and every candidate has one. The first slots are
    those of paid mounts. Then each row has one more, which all other sensors share.
    """

    length: Floats
    need: Ints
    free: float
    items: Items
    candidate: Ints
    glimpses: Glimpses
    slot_row: Ints
    capacity: scipy.sparse.csr_matrix
    """Paid slots by mounts: the most that the mount can serve the slot's row."""

    @property
    def rows(self) -> int:
        """The number of rows."""
        return len(self.need)

    @property
    def paid_slots(self) -> int:
        """The number of slots that belong to a paid mount."""
        return len(self.slot_row) - self.rows

    @cached_property
    def needed(self) -> scipy.sparse.csr_matrix:
        """Rows by cells: what each row needs if its cell is watched."""
        row = np.arange(self.rows)
        return scipy.sparse.csr_matrix((self.need.astype(float), (row, row % len(self.length))))

    def profits(self, row_duals: Floats, slot_duals: Floats) -> Profits:
        """The inequality for some duals, none of them negative: those of the rows, and of the paid slots."""
        price = row_duals[self.slot_row]  # by slot
        slot_duals = np.minimum(slot_duals, price[: self.paid_slots])
        price[: self.paid_slots] -= slot_duals

        glimpses = self.glimpses
        worth = glimpses.share * price[glimpses.slot]
        edges = len(self.candidate) + 1
        of_column = np.cumsum(np.bincount(glimpses.since, worth, edges) - np.bincount(glimpses.until, worth, edges))[
            :-1
        ]
        of_candidate = np.maximum.reduceat(of_column, self._first_column)
        best = np.flatnonzero(of_column == of_candidate[self.candidate])
        best_column = best[np.searchsorted(best, self._first_column)]

        of_mount = self.capacity.T @ slot_duals
        unpriced = np.maximum(self.length - self.needed.T @ row_duals, 0)
        return Profits(self.free + float(unpriced.sum()), np.append(of_candidate, of_mount), best_column)

    def supply(self, columns: Ints) -> scipy.sparse.csr_matrix:
        """Some columns by the slots: the share that each supplies. They are sorted, and of different candidates."""
        glimpses = self.glimpses
        place = np.full(self.items.candidates, -1)
        place[self.candidate[columns]] = np.arange(len(columns))
        place_of_glimpse = place[self._candidate_of_glimpse]
        # The entry that is appended answers for candidates that have none of the columns.
        column = np.append(columns, -1)[place_of_glimpse]
        is_in: Bools = (glimpses.since <= column) & (column < glimpses.until)
        entries = glimpses.share[is_in], (place_of_glimpse[is_in], glimpses.slot[is_in])
        return scipy.sparse.csr_matrix(entries, (len(columns), len(self.slot_row)))

    @cached_property
    def _first_column(self) -> Ints:
        return np.searchsorted(self.candidate, np.arange(self.items.candidates))

    @cached_property
    def _candidate_of_glimpse(self) -> Ints:
        return np.asarray(self.candidate[self.glimpses.since])
