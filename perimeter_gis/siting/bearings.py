"""The finitely many bearings that matter for a set of witness points.

Any sector can be turned until a witness lies on its edge, and lose none. So the cheapest way to cover the
witnesses with these bearings costs no more than any design at all.
"""

from __future__ import annotations

import math

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, expand_ranges
from ..solver.problem import Problem
from ..solver.stretches import SMALLEST_GAP
from .candidates import Candidates, Design


def useful_bearings(candidates: Candidates, witnesses: Floats, need: Ints, allowed: Bools) -> tuple[Problem, Design]:
    """The covering problem of some sorted witnesses, whose `sensor` is a place in the design of every bearing."""
    view = candidates.padded.of(allowed)
    stretch, witness = expand_ranges(np.searchsorted(witnesses, view.start), np.searchsorted(witnesses, view.end))
    candidate = view.owner[stretch]
    if not len(candidate):
        return Problem.of(need, np.empty(0), candidate, candidate, candidate), Design(candidate, np.empty(0))
    low, high = _angles(candidates, witnesses, candidate, witness)
    _, group, size = np.unique(candidate, return_inverse=True, return_counts=True)
    # Each candidate's witnesses are laid out by angle, twice round, and the candidates one after another.
    apart = 8 * math.pi * group
    low, high = (np.concatenate([angle + apart, angle + apart + math.tau]) for angle in (low, high))
    order = np.argsort(high, kind="stable")
    rank, pair = np.argsort(order), order % len(candidate)
    low, high = np.minimum.accumulate(low[order][::-1])[::-1], high[order]
    first = np.flatnonzero(order < len(candidate))
    own, head = size[group[pair[first]]], np.cumsum(size) - size
    stop = np.minimum(
        np.searchsorted(low, high[first] + 2 * candidates.half[candidate[pair[first]]], side="right"), first + own
    )
    before = np.roll(stop, 1)
    before[head] = stop[head + size - 1] - size
    whole = np.flatnonzero(stop - first == own)
    sees_all, one_way = np.unique(group[pair[first[whole]]], return_index=True)
    useful = (stop > before) & ~np.isin(group[pair[first]], sees_all)
    useful[whole[one_way]] = True
    first, stop = first[useful], stop[useful]
    every = Design(candidate[pair[first]], (high[first] + low[stop - 1]) / 2 % math.tau)

    # A run of rows starts at a witness in each bearing that holds it and not the one before, and ends likewise.
    since, until = (np.searchsorted(edge, rank, side="right") for edge in (stop, first))
    follows = np.tile(np.append(False, (np.diff(witness) == 1) & (np.diff(candidate) == 0)), 2)
    rows, ends = np.tile(witness, 2), []
    for joined, shift in ((follows, 1), (np.roll(follows, -1), -1)):
        other_since, other_until = (np.where(joined, np.roll(edge, shift), until) for edge in (since, until))
        starts = np.append(since, np.clip(other_until, since, until))
        item, column = expand_ranges(starts, np.append(np.clip(other_since, since, until), until))
        ends.append(np.sort(column * len(witnesses) + rows[item % len(rows)]))
    column, start = np.divmod(ends[0], len(witnesses))
    return Problem.of(need, candidates.cost[every.candidate], column, start, ends[1] % len(witnesses) + 1), every


def _angles(candidates: Candidates, witnesses: Floats, candidate: Ints, witness: Ints) -> tuple[Floats, Floats]:
    """The least and the greatest angle at which each candidate sees something near enough to a witness to count."""
    ring = candidates.axis.ring_at(witnesses)
    at = witnesses + np.array([[0], [-SMALLEST_GAP], [SMALLEST_GAP]]) / 2
    points = candidates.points_at(np.clip(at, candidates.axis.start[ring], candidates.axis.end[ring]).ravel()).reshape(
        3, -1
    )
    middle, *sides = points[:, witness] - candidates.position[candidate]
    aside = np.angle(sides * middle.conj())
    high = (np.angle(middle) + aside.max(axis=0, initial=0) + 1e-9) % math.tau
    width = np.where(
        np.abs(middle) < SMALLEST_GAP, math.tau, aside.max(axis=0, initial=0) - aside.min(axis=0, initial=0)
    )
    turns = candidates.turns[candidate]
    return (high - width - 2e-9) * turns, high * turns
