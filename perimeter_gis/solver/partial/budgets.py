"""Budgets and targets: the most length for a cost, and the least cost for a length.

The methods run in this order, until a bound meets the best plan or the time is up.

| when      | which                        | why                                                     |
|-----------|------------------------------|---------------------------------------------------------|
| always    | greedy add and drop          | there is a plan, however short the time                 |
| plain     | Lagrangian relaxation        | a close bound, and plans near it, from shortest paths   |
| plain     | beam search                  | a better plan, which leaves less to enumerate           |
| plain     | enumeration                  | the proof, far sooner than HiGHS gives it               |
| not plain | knapsack bound               | a bound where HiGHS would not finish its first program  |
| last      | branch and cut               | the proof for all the rest                              |

A covering is plain if it has no redundancy, one wind, and no mounts that cost something or can be full.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from .. import tuning
from ..methods.ties import leaves_no_room
from ..problem import COST_TOLERANCE, Selection
from ..stretches import SMALLEST_GAP
from .covering_program import branch_and_cut
from .enumeration import Enumeration, enumerated
from .greedy import fitted
from .knapsack_bound import knapsack_bound
from .lagrangian import LagrangianBound, LagrangianDual
from .maximal_covering import Goal, MaximalCovering

PRECISION = 1e-9
"""The share of a plan's cost that a search cannot tell from nothing."""


def is_too_dear_to_prove(cost: float, prices: Floats) -> bool:
    """Whether a plan costs so much that one more item of a usual price would be lost within the `PRECISION`."""
    prices = np.sort(prices[prices > 0])
    return len(prices) > 0 and bool(PRECISION * cost >= prices[(len(prices) - 1) // 2])


@dataclass(frozen=True)
class Longest:
    """The `chosen` columns, a `bound` on the metres of any plan in the budget, and whether the search finished."""

    chosen: Bools
    bound: float
    proven: bool


class PartialSearch:
    """The questions that can be asked of one covering. A later one starts from what the earlier ones learnt.

    Branch and cut stops after `most_nodes`, if that is given.
    """

    def __init__(self, covering: MaximalCovering, most_nodes: int | None = None) -> None:
        self._covering = covering
        self._most_nodes = most_nodes
        self._cost = covering.problem.cost
        # What holds for every goal. The first relaxation is the one that each excess is measured from.
        self._relaxations: list[LagrangianBound] = []
        self._enumeration: Enumeration | None = None
        # The present goal, its best plan, that plan's objective, and a lower bound on the objective.
        self._goal = Goal()
        self._best = np.zeros(len(self._cost), bool)
        self._objective = np.inf
        self._bound = -np.inf

    def longest_within(self, budget: float, start: Bools, deadline: Deadline) -> Longest:
        """The columns that watch the most for a finite `budget`. `start` is any plan that fits on the mounts."""
        self._search(Goal(budget=budget * (1 + COST_TOLERANCE)), start, -self._covering.most, deadline)
        if self._is_proven:
            return Longest(self._best, -self._objective, True)
        return Longest(self._best, -self._bound, False)

    def cheapest_reaching(self, metres: float, start: Bools, deadline: Deadline) -> Selection:
        """The cheapest columns that watch `metres`, to a millimetre. Those of `start` do."""
        self._search(Goal(wanted=metres - SMALLEST_GAP), start, 0.0, deadline)
        sensors = self._covering.problem.sensor[self._best]
        cost = self._covering.cost(self._best)
        return Selection.optimum(sensors, cost) if self._is_proven else Selection(sensors, cost, min(self._bound, cost))

    def _search(self, goal: Goal, start: Bools, bound: float, deadline: Deadline) -> None:
        self._goal = goal
        self._bound = bound
        self._best = fitted(self._covering, start, goal)
        self._objective = self._covering.objective(goal, self._best)
        if self._is_proven:
            return
        if self._covering.is_plain:
            self._by_shortest_paths(deadline)
        else:
            self._bound_by_knapsack(deadline.portion(0.2))
        if not self._should_stop(deadline):
            self._branch_and_cut(deadline)

    def _by_shortest_paths(self, deadline: Deadline) -> None:
        # A budget that buys everything drives the multiplier so high that it bounds no other goal.
        if not self._relaxations or self._relaxations[0].bound(self._goal) < self._bound:
            is_large = len(self._cost) > tuning.LARGE_COLUMNS
            self._relax(tuning.STRIDES if is_large else tuning.SMALL_STRIDES, deadline.portion(0.4))
            if not is_large:
                self._enumerate(tuning.FEW_LABELS, deadline.portion(0.2))
            self._beam_search(deadline.portion(0.75))
        self._enumerate(tuning.ENUMERATION_LABELS, deadline.portion(0.8))

    def _relax(self, strides: Floats, deadline: Deadline) -> None:
        """Find the Lagrangian bound, and round its paths to plans."""
        dual = LagrangianDual(self._covering)
        self._relaxations = dual.solve(self._goal, strides, tuning.CUTTING_PLANE_STEPS, deadline)
        self._enumeration = None
        for relaxation in self._relaxations:
            self._offer(relaxation.share >= 0.5)
        self._raise_bound(self._relaxations[0].bound(self._goal))

    def _enumerate(self, most_labels: int, deadline: Deadline) -> None:
        """Enumerate up to an ever greater excess, until the best plan is among those listed or they do not fit."""
        goal, relaxation = self._goal, self._relaxations[0]
        usual_cost = float(np.median(self._cost))
        self._raise_bound(relaxation.bound(goal))
        latest = self._enumeration
        while True:
            if latest:
                # A plan is either matched by one that is listed, or has more excess.
                self._raise_bound(min(self._offer_best_of(latest), relaxation.bound(goal, latest.excess)))
            if self._should_stop(deadline) or (latest and not latest.is_complete):
                return
            # A little more than a proof takes, so that the cheapest way to the same length is listed too.
            margin = 2 * SMALLEST_GAP * relaxation.multiplier + 1e-9 * usual_cost
            enough = relaxation.excess_to_match(goal, self._objective) + margin
            if latest and latest.excess >= enough:
                return
            reached = latest.excess if latest else 0.0
            excess = _next_excess(relaxation, reached, enough, usual_cost)
            core = relaxation.columns_within(excess)
            latest = enumerated(self._covering, relaxation, excess, core, most_labels, deadline)
            if latest.is_complete:
                self._enumeration = latest

    def _beam_search(self, deadline: Deadline) -> None:
        """Seek better plans in growing pools: the columns of good plans, and those of least reduced cost."""
        relaxation = self._relaxations[0]
        pool = np.any([one.share > 0 for one in self._relaxations], axis=0)
        by_reduced_cost = np.argsort(relaxation.reduced_cost, kind="stable")
        on_the_path = np.count_nonzero(relaxation.share)
        for size in tuning.POOL_SIZES:
            if self._should_stop(deadline):
                return
            pool[by_reduced_cost[: int(size * (on_the_path + tuning.FEW_COLUMNS))]] = True
            excess = relaxation.excess_to_match(self._goal, self._objective)
            found = enumerated(self._covering, relaxation, excess, pool | self._best, tuning.FEW_LABELS, deadline)
            self._offer_best_of(found)

    def _bound_by_knapsack(self, deadline: Deadline) -> None:
        self._raise_bound(knapsack_bound(self._covering, *self._to_match, deadline).bound(self._goal))

    def _branch_and_cut(self, deadline: Deadline) -> None:
        """Give HiGHS the columns that a plan as good as the best may have."""
        goal = self._goal
        cost, metres = self._to_match
        may_help = (self._cost <= cost) & (self._covering.most_metres_with() >= metres - SMALLEST_GAP)
        for relaxation in self._relaxations:
            may_help &= relaxation.columns_within(relaxation.excess_to_match(goal, self._objective))
        core = self._covering.among(self._best | may_help)
        if not core.problem.columns:
            self._raise_bound(self._objective)
            return
        found, bound = branch_and_cut(core, goal, self._objective, deadline, self._most_nodes)
        if found is not None:
            self._offer(self._covering.problem.flags(core.problem.sensor[found]))
        self._raise_bound(min(bound, self._objective))

    @property
    def _to_match(self) -> tuple[float, float]:
        """The most cost and the least metres of a plan that is as good as the best."""
        goal = self._goal
        return (goal.budget, -self._objective) if goal.is_budget else (self._objective, goal.wanted)

    @property
    def _is_proven(self) -> bool:
        """Whether the bound leaves no room for a plan that is better than the best."""
        if self._goal.is_budget:
            # HiGHS takes a millionth of a sensor for none, and credits the length to match.
            tolerance = SMALLEST_GAP + 1e-9 * float(self._covering.weight.sum())
            return self._objective <= self._bound + tolerance
        prices = np.append(self._cost, self._covering.mounts.charge)
        return leaves_no_room(self._objective * (1 - PRECISION) - self._bound, prices)

    def _should_stop(self, deadline: Deadline) -> bool:
        return self._is_proven or deadline.passed()

    def _raise_bound(self, bound: float) -> None:
        self._bound = max(self._bound, bound)

    def _offer(self, chosen: Bools) -> None:
        """Fit a plan to the goal, and keep it if it is the best."""
        chosen = fitted(self._covering, chosen, self._goal)
        if (objective := self._covering.objective(self._goal, chosen)) < self._objective:
            self._best = chosen
            self._objective = objective

    def _offer_best_of(self, plans: Enumeration) -> float:
        """Returns the least objective among them."""
        # Their sums are rounded in another order than ours, so one that seems just out still counts in the bound.
        lenient = Goal(self._goal.budget * (1 + 1e-13), self._goal.wanted - 1e-8)
        objectives = lenient.objective(plans.cost, plans.metres)
        least = float(objectives.min(initial=np.inf))
        if least < self._objective:
            self._offer(plans.plan(int(objectives.argmin())))
        return least


def _next_excess(relaxation: LagrangianBound, reached: float, enough: float, usual_cost: float) -> float:
    """The excess for the next enumeration: one that at most doubles the excess and the columns of the last."""
    reduced_costs = np.sort(relaxation.reduced_cost)
    columns = 2 * int(relaxation.columns_within(reached).sum()) + tuning.FEW_COLUMNS
    by_columns = reduced_costs[min(columns, len(reduced_costs) - 1)]
    by_growth = tuning.ENUMERATION_GROWTH * reached + tuning.ENUMERATION_FIRST_EXCESS * usual_cost
    at_least = max(tuning.LEAST_EXCESS_GROWTH * reached, 1e-3 * usual_cost)
    excess = max(min(float(by_columns), by_growth), at_least)
    return enough if enough <= tuning.LAST_LEAP * excess else excess
