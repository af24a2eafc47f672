"""A bound for any lengths, also where a piece needs several columns or is seen in several views."""

from __future__ import annotations

import numpy as np

from ...basics.arrays import Floats
from ...basics.progress import Deadline
from ..methods.subgradient import subgradient_ascent
from .lengths import Lengths

_FEW_COLUMNS = 500


def worths(lengths: Lengths, budget: float, known: float, deadline: Deadline) -> tuple[Floats, float]:
    """A worth in metres for each column, and a remainder. No choice watches more than its worths plus that.

    Each piece credits a price to every column that holds it, and the rest of its length goes to the remainder.
    The prices are tuned so that the most worth that `budget` can buy comes close to the `known` length.
    """
    problem, shape = lengths.problem, (lengths.views, len(lengths.weight))
    # Prices are shares of their piece's length, scaled so that long and short pieces move at a like pace.
    scale = np.sqrt(np.tile(lengths.weight, lengths.views))

    def split(prices: Floats) -> tuple[Floats, Floats]:
        paid = prices * scale
        return problem.column_sums(paid), np.maximum(
            lengths.weight - (paid * problem.need).reshape(shape).sum(axis=0), 0
        )

    def negated_bound(prices: Floats) -> tuple[float, Floats]:
        worth, kept = split(prices)
        taken = knapsack(problem.cost, worth, budget)
        slope: Floats = np.tile(kept > 0, lengths.views) * problem.need - problem.depth(taken > 0.5)
        return -float(worth @ taken + kept.sum()), slope * scale

    even = scale / np.tile(problem.need.reshape(shape).sum(axis=0), lengths.views) * (problem.need > 0)
    large = problem.columns > _FEW_COLUMNS
    worth, kept = split(
        subgradient_ascent(negated_bound, even, lengths.free - known, deadline.portion(0.2))[0] if large else even
    )
    return worth, float(kept.sum())


def knapsack(size: Floats, value: Floats, room: float) -> Floats:
    """How much of each item to take for the most value, when items may be split. No whole choice does better."""
    with np.errstate(divide="ignore", invalid="ignore"):
        order = np.argsort(np.where(value > 0, size / value, np.inf))
        left = room - (np.cumsum(size[order]) - size[order])
        taken = np.empty(len(size))
        taken[order] = np.where(size[order] > 0, np.clip(left / size[order], 0, 1), 1)
    return taken
