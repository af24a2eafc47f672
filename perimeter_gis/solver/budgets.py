"""Budgets and targets: the most length for a cost, and the least cost for a length."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from ..basics.arrays import Bools, Floats
from ..basics.progress import Deadline
from .lengths import Lengths
from .methods.estimate import ascended
from .methods.highs import run_highs
from .methods.program import cost_scale
from .problem import COST_TOLERANCE, Selection
from .stretches import SMALLEST_GAP

_OPTIMAL = 0
_FEW_COLUMNS = 500
_MOST_ENTRIES_FOR_PLAIN_ROWS = 2_000_000


def longest_within(lengths: Lengths, budget: float, start: Bools, deadline: Deadline) -> tuple[Bools, float]:
    """Columns that watch the most for `budget`, and a bound on the metres that any can. `start` is any cover."""
    cost, allowed = lengths.problem.cost, budget * (1 + COST_TOLERANCE)
    best = _trimmed(lengths, start, lambda chosen: bool(cost[chosen].sum() > allowed), overshoot=True)
    worth, unpriced = _worth(lengths, allowed, lengths.length(best), deadline)
    bound = lengths.free + min(float(lengths.weight.sum()), unpriced + float(worth @ _knapsack(cost, worth, allowed)))
    if bound <= lengths.length(best) + SMALLEST_GAP:
        return best, lengths.length(best)
    scale = cost_scale(budget)
    program = _Program(lengths, cost <= allowed)
    program.constrain(np.where(cost <= allowed, cost * scale, 0), 0, high=allowed * scale)
    found, least = program.solve(0, -lengths.weight, lambda chosen: bool(cost[chosen].sum() <= allowed), deadline)
    if found is not None and lengths.length(found) > lengths.length(best):
        best = found
    bound = min(bound, lengths.free - least)
    # HiGHS takes a millionth of a sensor for none, and credits the length to match.
    close = bound <= lengths.length(best) + SMALLEST_GAP + 1e-9 * float(lengths.weight.sum())
    return best, lengths.length(best) if close else bound


def cheapest_reaching(lengths: Lengths, metres: float, start: Bools, deadline: Deadline) -> Selection:
    """The cheapest columns that watch `metres`, to a millimetre. Those of `start` do."""
    problem, wanted = lengths.problem, metres - SMALLEST_GAP

    def enough(chosen: Bools) -> bool:
        return lengths.length(chosen) >= wanted

    best = _trimmed(lengths, start, enough, overshoot=False)
    known = float(problem.cost[best].sum())
    worth, unpriced = _worth(lengths, known, wanted, deadline)
    # The least cost to gain a length is all the cost, less the most that can be saved on the rest.
    saved = _knapsack(worth, problem.cost, float(worth.sum()) + unpriced + lengths.free - wanted)
    bound = float(problem.cost @ (1 - saved))
    if known > 0:
        scale = cost_scale(known)
        program = _Program(lengths, problem.cost <= known)
        program.constrain(0, lengths.weight, low=wanted - lengths.free)
        found, least = program.solve(np.where(problem.cost <= known, problem.cost * scale, 0), 0, enough, deadline)
        if found is not None and problem.cost[found].sum() < known:
            best = _trimmed(lengths, found, enough, overshoot=False)
        bound = max(bound, least / scale)
    cost = float(problem.cost[best].sum())
    return problem.selection(best, None if bound >= cost * (1 - 1e-9) else max(bound, 0.0))


def _worth(lengths: Lengths, budget: float, known: float, deadline: Deadline) -> tuple[Floats, float]:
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
        taken = _knapsack(problem.cost, worth, budget)
        slope: Floats = np.tile(kept > 0, lengths.views) * problem.need - problem.depth(taken > 0.5)
        return -float(worth @ taken + kept.sum()), slope * scale

    even = scale / np.tile(problem.need.reshape(shape).sum(axis=0), lengths.views) * (problem.need > 0)
    large = problem.columns > _FEW_COLUMNS
    worth, kept = split(
        ascended(negated_bound, even, lengths.free - known, deadline.portion(0.2))[0] if large else even
    )
    return worth, float(kept.sum())


def _knapsack(size: Floats, value: Floats, room: float) -> Floats:
    """How much of each item to take for the most value, when items may be split. No whole choice does better."""
    with np.errstate(divide="ignore", invalid="ignore"):
        order = np.argsort(np.where(value > 0, size / value, np.inf))
        left = room - (np.cumsum(size[order]) - size[order])
        taken = np.empty(len(size))
        taken[order] = np.where(size[order] > 0, np.clip(left / size[order], 0, 1), 1)
    return taken


def _trimmed(lengths: Lengths, chosen: Bools, holds: Callable[[Bools], bool], overshoot: bool) -> Bools:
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


class _Program:
    """The variables are the columns, then the pieces, then in the flow form the depth of each row."""

    def __init__(self, lengths: Lengths, affordable: Bools) -> None:
        problem, pieces = lengths.problem, len(lengths.weight)
        credit = -scipy.sparse.diags(problem.need.astype(float)) @ scipy.sparse.vstack(
            [scipy.sparse.eye(pieces)] * lengths.views
        )
        if (problem.stop - problem.first).sum() <= _MOST_ENTRIES_FOR_PLAIN_ROWS:
            self._sizes = (problem.columns, pieces, 0)
            self._constraints = [scipy.optimize.LinearConstraint(scipy.sparse.hstack([problem.matrix(), credit]), lb=0)]
        else:
            self._sizes = (problem.columns, pieces, problem.rows)
            depth = scipy.sparse.eye(problem.rows)
            rise = scipy.sparse.eye(problem.rows, k=-1) - depth
            rows = scipy.sparse.bmat([[problem.differenced_matrix(), None, rise], [None, credit, depth]])
            self._constraints = [scipy.optimize.LinearConstraint(rows, 0, np.repeat([0, np.inf], problem.rows))]
        self._bounds = scipy.optimize.Bounds(0, self._vector(affordable, 1, np.inf))
        # A piece that needs one sensor is watched or not by itself; one that needs two could be half so.
        self._integrality = self._vector(1, problem.need.max() > 1)

    def constrain(self, columns: Any, pieces: Any, low: float = -math.inf, high: float = math.inf) -> None:
        row = scipy.sparse.csr_matrix(self._vector(columns, pieces))
        self._constraints.append(scipy.optimize.LinearConstraint(row, low, high))

    def solve(
        self, columns: Any, pieces: Any, valid: Callable[[Bools], bool], deadline: Deadline
    ) -> tuple[Bools | None, float]:
        """The best valid choice found, if any, and a lower bound on the objective."""
        bound = -math.inf
        while True:
            result = run_highs(
                scipy.optimize.milp,
                deadline,
                {"mip_rel_gap": 0},
                c=self._vector(columns, pieces),
                constraints=self._constraints,
                integrality=self._integrality,
                bounds=self._bounds,
            )
            if result is None or result.x is None:
                return None, bound
            bound = max(bound, result.fun if result.status == _OPTIMAL else result.mip_dual_bound)
            chosen = result.x[: self._sizes[0]] > 0.5
            if valid(chosen):
                return chosen, bound
            # It passed only within HiGHS's tolerances. Rule out this one choice, and search again.
            self.constrain(np.where(chosen, 1, -1), 0, high=chosen.sum() - 1)

    def _vector(self, *blocks: Any) -> Floats:
        values = (*blocks, 0)[:3]
        return np.concatenate([np.full(size, value, float) for value, size in zip(values, self._sizes, strict=True)])
