"""Brings a choice to a budget or a length by switching off and on what does least and most for its cost."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...basics.arrays import Bools
from .lengths import Lengths

_TRIED_AT_ONCE = 200


def trimmed(lengths: Lengths, chosen: Bools, holds: Callable[[Bools], bool], overshoot: bool) -> Bools:
    """Switch off the columns that watch least for their cost while `holds`; with `overshoot`, until it fails."""
    cost, kept = lengths.problem.cost, np.zeros(len(chosen), bool)
    step = max(1, int(chosen.sum()) // 20)
    while (chosen & ~kept).any() and holds(chosen):
        open_columns = np.flatnonzero(chosen & ~kept)
        losses = lengths.losses(chosen)[open_columns]
        with np.errstate(divide="ignore", invalid="ignore"):
            order = open_columns[np.argsort(np.where(losses > 0, losses / cost[open_columns], 0), kind="stable")]
        fewer = chosen.copy()
        fewer[order[:step]] = False
        if holds(fewer) or (overshoot and step == 1):
            chosen = fewer
        elif step > 1:
            step //= 2
        else:
            # A column whose loss is at least as large would fail too, so it is not tried.
            kept[open_columns[losses >= losses[open_columns == order[0]][0] * lengths.views]] = True
            kept[order[0]] = True
    return chosen


def grown(lengths: Lengths, chosen: Bools, budget: float, wanted: float = np.inf) -> Bools:
    """Switch on what the `budget` allows, until `wanted` metres are watched. Only for lengths that are plain."""
    problem, chosen = lengths.problem, chosen.copy()
    pointers = np.searchsorted(problem.column, np.arange(problem.columns + 1))
    left, lacking = budget - problem.cost[chosen].sum(), wanted - lengths.length(chosen)
    while lacking > 0:
        gain = np.minimum(problem.column_sums(lengths.weight * ~lengths.watched(chosen)), lacking)
        useful = np.flatnonzero((gain > 1e-7) & (problem.cost <= left) & ~chosen)
        if not len(useful):
            break
        claimed = np.zeros(problem.rows, bool)
        # Columns that share no row do not change each other's gain.
        for column in useful[np.argsort(problem.cost[useful] / gain[useful], kind="stable")][:_TRIED_AT_ONCE]:
            spans = [slice(problem.first[one], problem.stop[one]) for one in range(*pointers[column : column + 2])]
            if problem.cost[column] > left or lacking < gain[column]:
                break
            if not any(claimed[rows].any() for rows in spans):
                chosen[column], left, lacking = True, left - problem.cost[column], lacking - gain[column]
                for rows in spans:
                    claimed[rows] = True
    return chosen


def fitted(lengths: Lengths, chosen: Bools, budget: float = np.inf, wanted: float = -np.inf) -> Bools:
    """A choice near `chosen` that spends a `budget`, or else that just watches the `wanted` metres if it can."""
    cost = lengths.problem.cost
    if budget < np.inf:
        fewer = trimmed(lengths, chosen, lambda one: bool(cost[one].sum() > budget), overshoot=True)
        return grown(lengths, fewer, budget) if lengths.is_plain else fewer
    more = grown(lengths, chosen, np.inf, wanted + 1e-7) if lengths.is_plain else chosen
    return trimmed(lengths, more, lambda one: lengths.length(one) >= wanted, overshoot=False)
