"""The finitely many bearings that matter for a set of witness points: a finite dominating set.

A candidate sees a witness from an arc of bearings. At any bearing it sees the witnesses whose arcs overlap there, and
such a set is largest just where an arc ends after another has begun. Those places are the maximal cliques of an
interval graph, and a sweep finds them:

    witness 1   [-----------]
    witness 2        [-------------]
    witness 3                   [--------]
    useful           ^^^^^^^^   ^^^^

Every other bearing sees a part of what one of these does. So the cheapest cover of the witnesses with these bearings
costs no more than any design at all.
"""

from __future__ import annotations

import math

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, expand_ranges
from ..coverage.watch.bearing_choice import Arcs
from ..solver.problem import Problem
from .candidates import Candidates, Design

ROOM = 8.0
"""All candidates' bearings are swept at once, on one axis. Each has this much of it, which is more than a turn."""


def useful_bearings(candidates: Candidates, witnesses: Floats, need: Ints, allowed: Bools) -> tuple[Problem, Design]:
    """The set cover problem of some sorted witnesses, and a `Design` that lists every useful bearing.

    Column c stands for item `problem.sensor[c]` of that list. Each witness has to be seen by `need` sensors.
    A candidate is only a model on a mount, so several of its bearings may be bought.
    """
    # One pair for each witness in each candidate's view, by candidate and then by witness.
    # A view is padded by the gap that is too short to count, and each wind has a lap of the axis to itself.
    view = candidates.padded.of(allowed)
    stretch, witness = expand_ranges(np.searchsorted(witnesses, view.start), np.searchsorted(witnesses, view.end))
    candidate = view.owner[stretch]
    arcs = candidates.aiming.bearings_that_see(candidate, candidates.in_first_lap(witnesses), witness)
    pair, low, high = cut_at_zero(arcs)
    candidate, witness = candidate[pair], witness[pair]

    distinct, number = np.unique(candidate, return_inverse=True)
    low += ROOM * number
    high += ROOM * number
    clique_low, clique_high = maximal_cliques(low, high)
    clique_number, angle = np.divmod((clique_low + clique_high) / 2, ROOM)
    every = Design(distinct[clique_number.astype(int)], angle)

    # Each clique is a column. An interval is in the columns `since` to `until`, the last excluded.
    since = np.searchsorted(clique_high, low)
    until = np.searchsorted(clique_high, high, side="right")
    column, first, stop = _runs_of_witnesses(witness, since, until, len(witnesses))
    return Problem.of(need, candidates.cost[every.candidate], column, first, stop), every


def cut_at_zero(arcs: Arcs) -> tuple[Ints, Floats, Floats]:
    """Arcs as intervals from 0 to a full turn, and the pair of each. An arc across the zero bearing makes two."""
    is_whole = arcs.width >= math.tau
    low = np.where(is_whole, 0, arcs.start % math.tau)
    high = low + np.minimum(arcs.width, math.tau)
    over = np.flatnonzero(high > math.tau)
    return (
        np.append(arcs.pair, arcs.pair[over]),
        np.append(low, np.zeros(len(over))),
        np.append(np.minimum(high, math.tau), high[over] - math.tau),
    )


def maximal_cliques(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The ranges, in order, in which more of some intervals overlap than just before or just after."""
    starts = np.sort(low)
    ends = np.sort(high)
    begun = np.searchsorted(starts, ends, side="right")
    follows_a_start = np.diff(begun, prepend=0) > 0
    return starts[begun[follows_a_start] - 1], ends[follows_a_start]


def _runs_of_witnesses(witness: Ints, since: Ints, until: Ints, count: int) -> tuple[Ints, Ints, Ints]:
    """Each column's witnesses as runs: the column, its first witness, and the one after its last.

    A run starts in the columns that hold a witness and not the one before it, and ends likewise. Neighbours share
    most of their columns, so this is far less work than listing every witness of every column.
    """
    # Intervals of different candidates may follow each other too. They share no column, so it does no harm.
    follows = np.diff(witness, prepend=-2) == 1
    # The starts of all runs, and then their ends, each as column * count + witness. Sorted, they pair up.
    edges = []
    for has_neighbour, step in ((follows, 1), (np.roll(follows, -1), -1)):
        # The columns shared with the neighbour, which leave a range of the witness's own on either side.
        shared_since = np.where(has_neighbour, np.clip(np.roll(since, step), since, until), until)
        shared_until = np.where(has_neighbour, np.clip(np.roll(until, step), since, until), until)
        side, column = expand_ranges(np.append(since, shared_until), np.append(shared_since, until))
        edges.append(np.sort(column * count + np.tile(witness, 2)[side]))
    column, first = np.divmod(edges[0], max(count, 1))
    last = edges[1] - column * count
    return column, first, last + 1
