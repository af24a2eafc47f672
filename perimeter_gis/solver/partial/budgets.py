"""Budgets and targets: the most length for a cost, and the least cost for a length.

A line from `rates` bounds the answer. The choices near it are then listed, up to ever greater heights, until the best
of them is proven. HiGHS takes over where that needs too much room, and where the lengths are not plain.
"""

from __future__ import annotations

import numpy as np

from ...basics.arrays import Bools
from ...basics.progress import Deadline
from ..methods.ties import leaves_no_room
from ..milp import cost_scale
from ..problem import COST_TOLERANCE, Selection
from ..stretches import SMALLEST_GAP
from .greedy import fitted
from .length_program import LengthProgram
from .lengths import Lengths
from .near_a_line import Near, choices_near, lowest_choice
from .rates import Goal, Line, Rates
from .worth import knapsack, worths

_STRIDES = np.geomspace(0.06, 0.001, 120)
_FEW_COLUMNS, _MANY_COLUMNS = 30, 3000
_POOLS = (1.0, 1.1, 1.6, 2.5)
_FIRST_HEIGHT, _GROWTH = 0.08, 2.0
_LITTLE_ROOM, _ROOM = 1500, 60_000


class PartialSearch:
    """The questions that can be asked of some lengths. A later one starts from what the earlier ones learnt."""

    def __init__(self, lengths: Lengths) -> None:
        self._lengths, self._cost = lengths, lengths.problem.cost
        self._lines: list[Line] = []
        self._near: Near | None = None
        self._lowest, self._best, self._bound = 0.0, np.zeros(len(self._cost), bool), -np.inf

    def longest_within(self, budget: float, start: Bools, deadline: Deadline) -> tuple[Bools, float]:
        """Columns that watch the most for `budget`, and a bound on the metres that any can. `start` is any cover."""
        goal = Goal(budget=budget * (1 + COST_TOLERANCE))
        is_proven = self._search(goal, start, -self._lengths.most, deadline)
        return self._best, self._lengths.length(self._best) if is_proven else -self._bound

    def cheapest_reaching(self, metres: float, start: Bools, deadline: Deadline) -> Selection:
        """The cheapest columns that watch `metres`, to a millimetre. Those of `start` do."""
        is_proven = self._search(Goal(wanted=metres - SMALLEST_GAP), start, 0.0, deadline)
        problem = self._lengths.problem
        return problem.optimum(self._best) if is_proven else problem.selection(self._best, self._bound)

    def _search(self, goal: Goal, start: Bools, bound: float, deadline: Deadline) -> bool:
        lengths = self._lengths
        self._goal, self._best, self._bound = goal, fitted(lengths, start, goal.budget, goal.wanted), bound
        if not lengths.is_plain:
            self._by_worth(deadline)
        elif not self._is_over:
            self._along_a_line(deadline)
        if not self._is_over and not deadline.passed():
            self._with_highs(deadline)
        return self._is_over

    @property
    def _loss(self) -> float:
        return float(self._goal.loss(self._cost[self._best].sum(), self._lengths.length(self._best)))

    @property
    def _is_over(self) -> bool:
        if self._goal.budget == np.inf:
            return leaves_no_room(self._loss * (1 - 1e-9) - self._bound, self._cost)
        # HiGHS takes a millionth of a sensor for none, and credits the length to match.
        return self._loss <= self._bound + SMALLEST_GAP + 1e-9 * float(self._lengths.weight.sum())

    def _offer(self, chosen: Bools) -> None:
        goal, lengths = self._goal, self._lengths
        chosen = fitted(lengths, chosen, goal.budget, goal.wanted)
        if goal.loss(self._cost[chosen].sum(), lengths.length(chosen)) < self._loss:
            self._best = chosen

    def _take(self, near: Near) -> float:
        """Keep the best of some choices. Returns the least loss among them."""
        # Their sums are rounded in another order than ours, so one that seems just out is counted in the bound.
        loose = Goal(self._goal.budget * (1 + 1e-13), self._goal.wanted - 1e-8)
        losses = loose.loss(near.cost, near.metres)
        if (least := float(losses.min(initial=np.inf))) < self._loss:
            self._offer(near.choice(int(losses.argmin())))
        return least

    def _along_a_line(self, deadline: Deadline) -> None:
        goal, is_large = self._goal, len(self._cost) > _MANY_COLUMNS
        if not self._lines:
            strides = _STRIDES if is_large else _STRIDES[::3]
            self._lines = Rates(self._lengths).best(goal, strides, deadline.portion(0.4))
            for line in self._lines:
                self._offer(line.share >= 0.5)
            self._bound = max(self._bound, goal.bound(self._lines[0]))
            if not is_large:
                self._climb(_LITTLE_ROOM, deadline.portion(0.2))
            if not self._is_over:
                self._polish(deadline.portion(0.75))
        self._climb(_ROOM, deadline.portion(0.8))

    def _climb(self, room: int, deadline: Deadline) -> None:
        """List all choices up to ever greater heights, until the best is among them or there is no room."""
        goal, line, unit = self._goal, self._lines[0], float(np.median(self._cost))
        self._bound, slack = max(self._bound, goal.bound(line, self._lowest)), np.sort(line.slack)
        near, stuck = self._near, False
        while True:
            if near:
                self._bound = max(self._bound, min(self._take(near), goal.bound(line, near.height)))
            # A little higher, so that the cheapest way to the same length is among them too.
            enough = goal.height(line, self._loss) + 2 * SMALLEST_GAP * line.rate + 1e-9 * unit
            reached = max(self._lowest, near.height if near else 0)
            if self._is_over or deadline.passed() or stuck or (near and near.height >= enough):
                return
            twice_as_many = slack[min(2 * int(line.within(reached).sum()) + _FEW_COLUMNS, len(slack) - 1)]
            height = max(min(twice_as_many, _GROWTH * reached + _FIRST_HEIGHT * unit), 1.2 * reached, 1e-3 * unit)
            height = enough if enough <= 1.3 * height else height
            near = choices_near(self._lengths, line, height, line.within(height), room, deadline)
            self._near, stuck = (near, False) if near.is_complete else (self._near, True)

    def _polish(self, deadline: Deadline) -> None:
        """With no thought of a proof, mix good choices with the columns nearest the line. Then raise the line."""
        goal, line = self._goal, self._lines[0]
        pool, rank = np.any([one.share > 0 for one in self._lines], axis=0), np.argsort(line.slack, kind="stable")
        for extra in _POOLS:
            if self._is_over or deadline.passed():
                return
            pool[rank[: int(extra * (np.count_nonzero(line.share) + _FEW_COLUMNS))]] = True
            height = goal.height(line, self._loss)
            self._take(choices_near(self._lengths, line, height, pool | self._best, _LITTLE_ROOM, deadline))
            if extra == _POOLS[0] and not self._is_over:
                chosen, lowest = lowest_choice(
                    self._lengths, line, goal.height(line, self._loss), deadline.portion(0.6)
                )
                self._offer(chosen)
                pool, self._lowest = pool | chosen, max(lowest, 0)
                self._bound = max(self._bound, goal.bound(line, self._lowest))

    def _by_worth(self, deadline: Deadline) -> None:
        goal, lengths, cost = self._goal, self._lengths, self._cost
        if goal.budget < np.inf:
            worth, unpriced = worths(lengths, goal.budget, -self._loss, deadline)
            bound = -lengths.free - unpriced - float(worth @ knapsack(cost, worth, goal.budget))
        else:
            worth, unpriced = worths(lengths, self._loss, goal.wanted, deadline)
            # The least cost to gain a length is all the cost, less the most that can be saved on the rest.
            bound = float(
                cost @ (1 - knapsack(worth, cost, float(worth.sum()) + unpriced + lengths.free - goal.wanted))
            )
        self._bound = max(self._bound, bound)

    def _with_highs(self, deadline: Deadline) -> None:
        """On the columns that the lines do not rule out."""
        goal, most = self._goal, min(self._goal.budget, self._loss if self._goal.budget == np.inf else np.inf)
        matters = [line.within(goal.height(line, self._loss)) for line in self._lines]
        core = self._lengths.among(self._best | np.all([self._cost <= most, *matters], axis=0))
        if not core.problem.columns:
            self._bound = self._loss
            return
        cost, scale = core.problem.cost, cost_scale(most)
        program = LengthProgram(core, cost <= most)

        def will_do(chosen: Bools) -> bool:
            return bool(goal.loss(cost[chosen].sum(), core.length(chosen)) < np.inf)

        if goal.budget < np.inf:
            program.constrain(cost * scale, 0, high=most * scale)
            found, least = program.solve(0, -core.weight, will_do, deadline)
            least -= core.free
        else:
            program.constrain(0, core.weight, low=goal.wanted - core.free)
            found, least = program.solve(cost * scale, 0, will_do, deadline)
            least /= scale
        if found is not None:
            self._offer(self._lengths.problem.flags(core.problem.sensor[found]))
        self._bound = max(self._bound, min(least, self._loss))
