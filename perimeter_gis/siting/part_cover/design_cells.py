"""A design's choices as a `CellCovering`: a relaxation that holds at every bearing.

Each cell is cut into short pieces. A column is credited with all of a piece that is in its candidate's view, if the
candidate may glimpse any of it at those bearings. So it is overrated by less than a piece at each edge of its picture.
The columns are the maximal cliques of those arcs, as in `bearings`: any bearing glimpses a part of what one of them
does. Errors, a band and the picture only narrow the arcs, and zones and the given sensors lower a cell's need.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats, Ints
from ...basics.progress import Deadline
from ...solver import tuning
from ...solver.partial.cell_covering import CellCovering, Glimpses, Items
from ...solver.stretches import SMALLEST_GAP, Stretches, overlaps
from ..bearings import ROOM, cut_at_zero, maximal_cliques
from ..candidates import Candidates, Design
from .glimpses import bearings_that_glimpse
from .pieces import pieces_between


@dataclass(frozen=True)
class _Grid:
    """The `pieces` of every wind, each a `share` of the cell of its `row`. Cells have a `length`, and rows a `need`."""

    pieces: Stretches
    share: Floats
    row: Ints
    length: Floats
    need: Ints


@dataclass(frozen=True)
class Cells:
    """Column j of the `covering` stands for the bearings around that of `sensors[j]`."""

    covering: CellCovering
    sensors: Design


def cells_of(candidates: Candidates, allowed: Bools, deadline: Deadline) -> Cells | None:
    """The relaxation for the `allowed` candidates. None if they can add nothing."""
    view = candidates.padded.of(allowed)
    if not len(view) or not (grid := _grid(candidates, view)):
        return None
    stretch, piece, start, end = overlaps(view.unowned(), grid.pieces)
    first_lap = grid.pieces.where(grid.row < len(grid.length))
    arcs = bearings_that_glimpse(candidates.aiming, view.owner[stretch], first_lap, piece % len(first_lap), deadline)
    # From here on there is an entry for each glimpse: a candidate, a piece, and an interval of bearings.
    pair, low, high = cut_at_zero(arcs)
    if not len(pair):
        return None
    candidate = view.owner[stretch[pair]]
    piece = piece[pair]
    share = grid.share[piece] * (end - start)[pair] / grid.pieces.lengths[piece]

    distinct, number = np.unique(candidate, return_inverse=True)
    low += ROOM * number
    high += ROOM * number
    clique_low, clique_high = maximal_cliques(low, high)
    place, angle = np.divmod((clique_low + clique_high) / 2, ROOM)
    of_column = place.astype(int)
    slot, slot_row, capacity = _slots(candidates, grid, candidates.mount[candidate], piece)
    glimpses = Glimpses(slot, share, np.searchsorted(clique_high, low), np.searchsorted(clique_high, high, "right"))

    items = _items(candidates, distinct, np.bincount(of_column))
    covering = CellCovering(
        grid.length, grid.need, _unaccounted(candidates), items, of_column, glimpses, slot_row, capacity
    )
    return Cells(covering, Design(distinct[of_column], angle))


def _grid(candidates: Candidates, view: Stretches) -> _Grid | None:
    """Pieces and cells that suit the candidates' views. None if nothing can be watched."""
    in_view = float(view.lengths.sum())
    usual_view = in_view / len(np.unique(view.owner))
    perimeter = float(candidates.boundary.axis.end[-1])
    coarsest = usual_view / tuning.LEAST_PIECES_A_VIEW
    finest = max(usual_view / tuning.MOST_PIECES_A_VIEW, perimeter / tuning.GLIMPSES)
    step = max(min(in_view / tuning.GLIMPSES, coarsest), finest)
    cuts = np.concatenate([np.arange(0, perimeter, step), candidates.excused.start, candidates.excused.end])
    at, need, length = pieces_between(candidates, cuts)
    if not len(length):
        return None
    at = at.reshape(-1, len(length))  # winds by pieces
    need = need.reshape(at.shape)

    cell_length = usual_view / tuning.CELLS_A_VIEW
    opens_cell = np.append(True, (np.diff(at[0] // cell_length) > 0) | np.diff(need).any(axis=0))
    cell = np.cumsum(opens_cell) - 1
    of_cell = np.bincount(cell, length)
    pieces = Stretches(np.zeros(at.size, int), (at - length / 2).ravel(), (at + length / 2).ravel())
    row = cell + len(of_cell) * np.arange(len(at))[:, None]
    return _Grid(pieces, np.tile(length / of_cell[cell], len(at)), row.ravel(), of_cell, need[:, opens_cell].ravel())


def _slots(candidates: Candidates, grid: _Grid, mount: Ints, piece: Ints) -> tuple[Ints, Ints, scipy.sparse.csr_matrix]:
    """From each glimpse's mount and piece: its slot, each slot's row, and the capacity of the paid slots."""
    rows = len(grid.need)
    is_paid = np.append(candidates.mount_cost, 0)[mount] > 0
    paid_mount = mount[is_paid]
    paid_piece = piece[is_paid]
    keys, paid_slot = np.unique(paid_mount * rows + grid.row[paid_piece], return_inverse=True)
    slot_mount, slot_row = np.divmod(keys, rows)
    slot = len(keys) + grid.row[piece]
    slot[is_paid] = paid_slot

    # A piece counts once for a mount, however many of its candidates glimpse it.
    _, once = np.unique(paid_mount * len(grid.pieces) + paid_piece, return_index=True)
    in_view = np.bincount(paid_slot[once], grid.share[paid_piece[once]], len(keys))
    entries = in_view * grid.need[slot_row], (np.arange(len(keys)), slot_mount)
    capacity = scipy.sparse.csr_matrix(entries, (len(keys), len(candidates.mount_cost)))
    return slot, np.append(slot_row, np.arange(rows)), capacity


def _items(candidates: Candidates, offered: Ints, columns: Ints) -> Items:
    """The `offered` candidates, which have so many `columns` each, and the mounts."""
    # More copies of one column than the depth supply nothing that is needed.
    most = np.where(candidates.is_new[offered], candidates.depth * columns, 1)
    mount = candidates.mount[offered]
    # A mount that is not on offer gets no price, since an absurd one would set the scale of all others.
    is_offered = np.isin(np.arange(len(candidates.mount_cost)), mount)
    cost = np.append(candidates.cost[offered], np.where(is_offered, candidates.mount_cost, 0))
    return Items(cost, np.append(most, is_offered).astype(float), mount, candidates.room)


def _unaccounted(candidates: Candidates) -> float:
    """Metres that the cells may miss: the gap that is too short to count, at each end of what is settled."""
    ends = 2 * (len(candidates.counted(candidates.given)) + len(candidates.axis.start))
    return ends * SMALLEST_GAP
