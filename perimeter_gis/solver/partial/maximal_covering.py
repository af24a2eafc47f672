"""Maximal covering, and its twin, partial set cover: the problem behind budgets and targets.

With x[j] = 1 for a chosen column and z[i] = 1 for a watched piece of perimeter:

    metres = free + sum(weight[i] * z[i])
    cost   = sum(cost[j] * x[j]) + the fixed charge of each mount that is used
    z[i] = 1 only if, in every view, the chosen columns that hold piece i are as many as it needs

A budget asks for the most metres within a cost, and a target for the least cost of some metres.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ..demand import Demand
from ..methods.presolve import dominators
from ..mounts.fixed_charge import FixedChargeCover
from ..problem import Problem
from ..stretches import cuts_on


@dataclass(frozen=True)
class Goal:
    """The most metres for a `budget`, or else the least cost for the `wanted` metres."""

    budget: float = np.inf
    wanted: float = -np.inf

    @property
    def is_budget(self) -> bool:
        """Whether the cost is given, and the metres are sought."""
        return self.budget < np.inf

    def objective(self, cost: Any, metres: Any) -> Any:
        """What is minimised, for one plan or an array of them: minus the metres, or the cost. Infinite if unfit."""
        is_feasible = (cost <= self.budget) & (metres >= self.wanted)
        return np.where(is_feasible, -metres if self.is_budget else cost, np.inf)

    def overshoot(self, cost: float, metres: float) -> float:
        """How much more a plan spends or watches than it has to; negative if less."""
        return cost - self.budget if self.is_budget else metres - self.wanted


@dataclass(frozen=True)
class Mounts:
    """Sensor s stands on mount `of_sensor[s]`, or on none if that is -1. Each has a fixed `charge`, and `room`."""

    of_sensor: Ints = field(default_factory=lambda: np.empty(0, int))
    charge: Floats = field(default_factory=lambda: np.empty(0))
    room: Floats = field(default_factory=lambda: np.empty(0))

    @cached_property
    def matter(self) -> bool:
        """Whether any mount costs something or can be full."""
        return bool(self.charge.any() or np.isfinite(self.room).any())


@dataclass(frozen=True)
class MaximalCovering:
    """Piece i is `weight[i]` metres long. `free` metres are watched whatever is chosen.

    The rows of `problem` are the pieces, once for each view: row v * pieces + i is piece i in view v.
    """

    problem: Problem
    weight: Floats
    views: int
    free: float
    mounts: Mounts = field(default_factory=Mounts)

    @staticmethod
    def of(demand: Demand, cost: Floats, required: Bools, favourites: Ints) -> MaximalCovering:
        """The pieces that can be watched, and the sensors beyond the required ones that are not dominated.

        The `favourites` stay even if they are, so that a search can start from them.
        """
        views = demand.views
        cuts = cuts_on(demand.axis, *(ends for one in (*views, demand.credit) for ends in (one.start, one.end)))
        pieces = len(cuts) - 1
        # One entry for each stretch of each view.
        owner = np.concatenate([view.owner for view in views])
        first = np.concatenate([np.searchsorted(cuts, view.start) + n * pieces for n, view in enumerate(views)])
        stop = np.concatenate([np.searchsorted(cuts, view.end) + n * pieces for n, view in enumerate(views)])
        needed = demand.needed_at(cuts[:-1])
        whole = Problem.of(np.tile(needed, len(views)), cost, owner, first, stop)
        is_required = required[whole.sensor]
        need = np.maximum(whole.need - whole.depth(is_required), 0)
        optional = replace(whole.restricted(~is_required), need=need)
        weight = np.diff(cuts) * (needed > 0)
        return MaximalCovering(optional, weight, len(views), 0.0).presolved(favourites)

    @property
    def most(self) -> float:
        """The metres watched with every column on."""
        return self.free + float(self.weight.sum())

    @cached_property
    def is_plain(self) -> bool:
        """Whether any one of its columns watches a piece, and columns are independent. Only then do paths apply."""
        return self.views == 1 and self.problem.need.max(initial=0) == 1 and not self.mounts.matter

    @cached_property
    def mount(self) -> Ints:
        """The mount of each column, or -1 if it has none that matters."""
        return self.mounts.of_sensor[self.problem.sensor] if self.mounts.matter else np.full(self.problem.columns, -1)

    @cached_property
    def price_class(self) -> Ints:
        """For each column, the place of its cost among the distinct costs."""
        return np.unique(self.problem.cost, return_inverse=True)[1]

    @cached_property
    def on_mounts(self) -> FixedChargeCover:
        """The columns with their mounts, each to be taken at most once."""
        once = np.ones(self.problem.columns, int)
        return FixedChargeCover(self.problem, self.mount, once, self.mounts.charge, self.mounts.room)

    def most_metres_with(self) -> Floats:
        """For each column, a bound on the metres of any plan that has it, from the room on the mounts."""
        # A watched piece pays for its length if each column that it needs is credited with an equal part.
        credit = self.per_row(self.weight / self.per_piece(self.problem.need))
        return self.free + self.on_mounts.most_profit_with(self.problem.column_sums(credit))

    def presolved(self, favourites: Ints) -> MaximalCovering:
        """Without the pieces that are settled, nor dominated columns other than the `favourites`."""
        live = self._without_settled_pieces()
        if self.mounts.matter:
            # A column's dominator may stand on a mount that is dear or full.
            return live._with_pieces_joined()
        return live.among((dominators(live.problem) < 0) | live.problem.flags(favourites))

    def among(self, columns: Bools) -> MaximalCovering:
        """With only some columns to choose from."""
        fewer = replace(self, problem=self.problem.restricted(columns))
        return fewer._without_settled_pieces()._with_pieces_joined()

    def watched(self, chosen: Bools) -> Bools:
        """Which pieces the chosen columns watch."""
        return self._in_every_view(self.problem.depth(chosen) >= self.problem.need)

    def length(self, chosen: Bools) -> float:
        """The metres watched with the chosen columns on."""
        return self.free + float(self.weight[self.watched(chosen)].sum())

    def load(self, chosen: Bools) -> Ints:
        """How many of the chosen columns stand on each mount."""
        return np.bincount(self.mount[chosen] + 1, minlength=len(self.mounts.room) + 1)[1:]

    def cost(self, chosen: Bools) -> float:
        """What the chosen columns cost, with their mounts."""
        return float(self.problem.cost[chosen].sum() + self.mounts.charge[self.load(chosen) > 0].sum())

    def objective(self, goal: Goal, chosen: Bools) -> float:
        """The goal's objective for the chosen columns."""
        return float(goal.objective(self.cost(chosen), self.length(chosen)))

    def per_piece(self, row_values: Floats | Ints) -> Floats:
        """For each piece, the sum of the values of its rows."""
        return np.asarray(row_values.reshape(self.views, len(self.weight)).sum(axis=0))

    def per_row(self, piece_values: Floats | Bools) -> Floats:
        """For each row, the value of its piece."""
        return np.tile(np.asarray(piece_values, float), self.views)

    def _in_every_view(self, rows: Bools) -> Bools:
        """The pieces whose rows are all flagged."""
        return np.asarray(rows.reshape(self.views, len(self.weight)).all(axis=0))

    def _without_settled_pieces(self) -> MaximalCovering:
        """Pieces that need nothing become free metres, and those that are out of reach go."""
        is_free = self._in_every_view(self.problem.need == 0)
        is_reachable = self._in_every_view(self.problem.depth() >= self.problem.need)
        is_open = is_reachable & ~is_free
        free = self.free + float(self.weight[is_free].sum())
        return replace(self, problem=self._on_pieces(is_open), weight=self.weight[is_open], free=free)

    def _with_pieces_joined(self) -> MaximalCovering:
        """Neighbouring pieces become one where no column tells them apart."""
        problem = self.problem
        span_ends = np.bincount(np.concatenate([problem.first, problem.stop]), minlength=problem.rows + 1)
        is_like_the_last = (span_ends[:-1] == 0) & (np.diff(problem.need, prepend=-1) == 0)
        starts_a_run = ~self._in_every_view(is_like_the_last)
        weight = np.bincount(np.cumsum(starts_a_run) - 1, self.weight) if len(starts_a_run) else self.weight
        return replace(self, problem=self._on_pieces(starts_a_run), weight=weight)

    def _on_pieces(self, pieces: Bools) -> Problem:
        return self.problem.restricted(rows=np.tile(pieces, self.views))
