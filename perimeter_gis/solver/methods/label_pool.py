"""The labels of `dynamic_program` as arrays: their extension at one row, and their dominance."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, expand_ranges
from .. import tuning


class Options(NamedTuple):
    """The columns that cover one row."""

    column: Ints
    slots: Bools
    """(options, width): the rows ahead that each covers."""
    cost: Floats
    cost_apart: Floats


class _Extensions(NamedTuple):
    """New labels. Label i is `parent[i]` with the option `option[i]`, and has the state `states[state[i]]`."""

    states: Bools
    state: Ints
    parent: Ints
    option: Ints
    excess: Floats


class LabelPool:
    """The labels that are alive, sorted by state. A *state* is a set of rows ahead, and several labels may share one.

    It starts with the empty cover, and keeps at most `room` labels, none with more than the `allowed` excess.
    """

    def __init__(self, width: int, room: int, allowed: float, *, has_two_objectives: bool) -> None:
        self._room = room
        self._allowed = allowed
        self._has_two_objectives = has_two_objectives
        # (states, width): whether each state covers the row in each slot.
        self._states = np.zeros((1, width), bool)
        # For each label: its state, its excess, its cost, and the part of that which is counted apart.
        self._state = np.zeros(1, int)
        self._excess = np.zeros(1)
        self.spent = np.zeros(1)
        self.part = np.zeros(1)
        # A step is a pair (the step before, a column), numbered through all of `steps`. Each label has its last one.
        self.last_step = np.full(1, -1)
        self.steps: list[Ints] = []
        self._step_count = 0
        # The least excess of a label that there was no room for, and the most labels held at once.
        self.dropped = np.inf
        self.widest = 0

    def all_cover(self, slot: int) -> bool:
        """Whether every label covers the row in a slot."""
        return bool(self._states[:, slot].all())

    def release(self, slot: int) -> None:
        """Clear the slot of a row that the sweep has passed."""
        self._states[:, slot] = False

    def extend(self, slot: int, options: Options, duals: Floats) -> bool:
        """Replace each label that lacks a row by its extensions. Returns whether any label is left.

        `duals` are those of the rows now in the slots.
        """
        covers = self._states[:, slot]
        old = np.flatnonzero(covers[self._state])
        new = self._extensions(np.flatnonzero(~covers), options, duals)
        if not len(old) + len(new.parent):
            return False

        # The candidates are the old labels that cover the row, and then the new ones.
        old_states = self._states[covers]
        states, number = _distinct(np.concatenate([old_states, new.states]))
        old_state = (np.cumsum(covers) - 1)[self._state[old]]
        state = number[np.append(old_state, len(old_states) + new.state)]
        spent = np.append(self.spent[old], self.spent[new.parent] + options.cost[new.option])
        part = np.append(self.part[old], self.part[new.parent] + options.cost_apart[new.option])
        excess = np.append(self._excess[old], new.excess)
        last_step = np.append(self.last_step[old], self.last_step[new.parent])

        kept = _pareto_front_of_each_state(state, spent - part, part)
        kept = kept[self._least(excess[kept], np.inf, self._room)]
        if not self._has_two_objectives:
            kept = kept[_undominated(states[state[kept]], spent[kept], is_new=kept >= len(old))]

        kept_new = kept[kept >= len(old)]
        column = options.column[new.option[kept_new - len(old)]]
        self.steps.append(np.column_stack([last_step[kept_new], column]))
        last_step[kept_new] = self._step_count + np.arange(len(kept_new))
        self._step_count += len(kept_new)

        opens_state = np.diff(state[kept], prepend=-1) > 0
        self._states = states[state[kept][opens_state]]
        self._state = np.cumsum(opens_state) - 1
        self._excess = excess[kept]
        self.spent = spent[kept]
        self.part = part[kept]
        self.last_step = last_step[kept]
        self.widest = max(self.widest, len(kept))
        return True

    def _extensions(self, lacking: Ints, options: Options, duals: Floats) -> _Extensions:
        """Each label of the `lacking` states with each option, where that stays within the allowed excess."""
        most = tuning.EXTENSIONS_A_LABEL * self._room
        priced = np.flatnonzero(duals)
        option_duals = options.slots[:, priced] * duals[priced]
        # (lacking, options): an option adds its cost, less the duals of the rows that are new to the state.
        covered_again = self._states[lacking][:, priced] @ option_duals.T
        added = covered_again + (options.cost - option_duals.sum(axis=1))

        # Pairs of a state and an option are screened by the state's best label, before all its labels are tried.
        pointers = np.searchsorted(self._state, np.arange(len(self._states) + 1))
        least_excess = np.minimum.reduceat(self._excess, pointers[:-1])[lacking, None]
        pairs = self._least((least_excess + added).ravel(), self._allowed, most)
        place, option = np.divmod(pairs, len(options.column))
        state = lacking[place]

        pair, parent = expand_ranges(pointers[state], pointers[state + 1])
        excess = self._excess[parent] + added[place, option][pair]
        kept = self._least(excess, self._allowed, most)
        states = self._states[state] | options.slots[option]
        return _Extensions(states, pair[kept], parent[kept], option[pair[kept]], excess[kept])

    def _least(self, excess: Floats, allowed: float, most: int) -> Ints:
        """The places of the excesses that are allowed. If they are too many, of the `most` smallest."""
        kept = np.flatnonzero(excess <= allowed)
        if len(kept) <= most:
            return kept
        ranked = np.argpartition(excess[kept], most)
        # The bound must own up to the best label that is lost here.
        self.dropped = min(self.dropped, excess[kept[ranked[most]]])
        return kept[np.sort(ranked[:most])]


def _distinct(states: Bools) -> tuple[Bools, Ints]:
    """The distinct states, and for each given one its number among them."""
    packed = np.packbits(states, axis=1)
    as_bytes = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, number = np.unique(as_bytes, return_index=True, return_inverse=True)
    return states[first], number


def _pareto_front_of_each_state(state: Ints, first_cost: Floats, second_cost: Floats) -> Ints:
    """The labels that no other of the same state matches on both costs, sorted by state."""
    order = np.lexsort((second_cost, first_cost, state))
    # In this order a label survives if its second cost is the lowest so far in its state. Ranks stand in for the costs,
    # so that each state can be put wholly below the one before, and one running minimum serves them all.
    rank = np.unique(second_cost[order], return_inverse=True)[1] if second_cost.any() else 0
    key = rank - state[order] * len(state)
    is_lowest_yet = np.append(True, key[1:] < np.minimum.accumulate(key)[:-1])
    return np.asarray(order[is_lowest_yet])


def _undominated(states: Bools, spent: Floats, is_new: Bools) -> Bools:
    """All labels but the new ones whose rows another covers too, at no more cost. No two have the same state."""
    differs = states.any(axis=0) & ~states.all(axis=0)
    covers = states[:, differs].astype(np.float32)
    new = np.flatnonzero(is_new)
    # (new, all): how many rows the one covers and the other does not.
    rows_to_itself = covers[new] @ (1 - covers).T
    is_matched = (rows_to_itself == 0) & (spent[new, None] >= spent)
    kept = np.ones(len(states), bool)
    # Each label matches itself.
    kept[new] = is_matched.sum(axis=1) == 1
    return kept
