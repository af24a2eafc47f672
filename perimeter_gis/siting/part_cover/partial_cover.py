"""Designs that do not watch everything: within a budget, for a target, or with too little room on the mounts.

Each design is judged by the metres that it really watches. The methods run in this order, until a bound meets it.

| when                                | which                   | why                                              |
|-------------------------------------|-------------------------|--------------------------------------------------|
| always                              | greedy add and drop     | there is a design, however short the time        |
| a model is turned, or paid mounts   | branch and price        | a bound that holds at every bearing              |
|   are many; in rounds               | ruin and recreate       | good designs, from the bearings that it priced   |
| no model is turned                  | the search for budgets  | its pool is then exact, so it can give the proof |

All of them end by counting their work, so a search that ends before its time limit always gives the same design.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from ...solver import tuning
from ...solver.methods.ties import leaves_no_room
from ...solver.partial.branch_and_price import BranchAndPrice
from ...solver.partial.budgets import PRECISION, PartialSearch
from ...solver.partial.greedy import added, fitted, without_useless
from ...solver.partial.maximal_covering import Goal
from ...solver.problem import COST_TOLERANCE
from ...solver.stretches import SMALLEST_GAP
from ..candidates import Candidates, Design
from ..turning import turned
from .design_cells import cells_of
from .pieces import pool_of_bearings, pool_of_design, watched
from .recreating import recreated

_ANY_COST = 1e30
"""Stands for a budget that rules nothing out, since a goal's budget has to be finite."""
_ALL_BUT_ROUNDING = 1e-3
"""A design within this share of the bound on its length is taken to be the longest, though not as a proof."""


@dataclass(frozen=True)
class PartialDesign:
    """A design that watches some `metres`, and what is known of it."""

    design: Design
    metres: float
    cost_bound: float
    """No design that does as much costs less."""
    length_bound: float
    """No design within the budget watches more. It is infinite if nothing is known."""
    proven: bool
    was_stopped: bool
    """Whether a search ran out of time."""


def best_within(
    candidates: Candidates,
    start: Design,
    budget: float,
    wanted: float,
    deadline: Deadline,
    *,
    is_thorough: bool = False,
) -> PartialDesign:
    """The cheapest design that watches the `wanted` metres, or failing that the most that the `budget` allows.

    Either may be infinite. `start` is any design that fits on the mounts. A search that `is_thorough` goes on even
    when little is left to gain.
    """
    return _Search(candidates, budget, wanted, is_thorough).run(start, deadline)


class _Search:
    """Costs that go to a covering, or come from it, are those beyond the given sensors."""

    def __init__(self, candidates: Candidates, budget: float, wanted: float, is_thorough: bool) -> None:
        self._candidates = candidates
        self._wanted = wanted
        self._is_thorough = is_thorough
        self._given_cost = candidates.price(candidates.given)
        self._given_metres = watched(candidates, candidates.given)
        self._spare = min(max(budget * (1 + COST_TOLERANCE) - self._given_cost, 0), _ANY_COST)
        is_affordable = self._affordable(self._spare)
        self._is_exact = not (candidates.turns & is_affordable)[candidates.view.owner].any()
        self._pool = pool_of_bearings(candidates, is_affordable)
        self._covering = self._pool.covering
        # The cost of everything rules out as little of the pool as no budget does.
        everything = float(candidates.mount_cost.sum() + self._covering.problem.cost.sum())
        self._spare_in_the_pool = min(self._spare, 2 * everything)
        self._best = candidates.given
        self._metres = self._given_metres
        self._length_bound = np.inf
        self._is_longest = False
        # No design that watches the target, or else as much as the best design, costs less.
        self._cost_bound = 0.0
        self._was_stopped = False

    def run(self, start: Design, deadline: Deadline) -> PartialDesign:
        """Greedy designs, then the most length if no target is met, and then the least cost for the length."""
        self._offer_dropped(start)
        plan = self._offer_added()
        covering = self._covering
        has_many_mounts = covering.mounts.matter and covering.problem.columns > tuning.KNAPSACK_ASCENT_COLUMNS
        if not self._is_exact or has_many_mounts:
            self._at_every_bearing(deadline.portion(0.5) if self._is_exact else deadline)
        if self._is_exact and not self._is_proven:
            self._in_the_exact_pool(plan, deadline)
        cost_bound = self._given_cost + min(self._cost_bound, self._cost)
        was_stopped = self._was_stopped or deadline.passed()
        return PartialDesign(self._best, self._metres, cost_bound, self._length_bound, self._is_proven, was_stopped)

    def _offer_dropped(self, design: Design) -> None:
        """Offer what is left of a design when greedy drop has brought it to the budget or the target."""
        own = pool_of_design(self._candidates, design)
        everything = np.ones(own.covering.problem.columns, bool)
        self._offer(own.design(fitted(own.covering, everything, self._goal)))

    def _offer_added(self) -> Bools:
        """Offer the designs that greedy add builds from nothing. Returns the columns of the better one."""
        covering, goal = self._covering, self._goal
        nothing = np.zeros(covering.problem.columns, bool)
        plans = [fitted(covering, added(covering, nothing, goal, by_length=rule), goal) for rule in (False, True)]
        for plan in plans:
            self._offer(self._pool.design(plan))
        return min(plans, key=lambda plan: (covering.objective(goal, plan), -covering.length(plan)))

    def _at_every_bearing(self, deadline: Deadline) -> None:
        """Bound and improve the length, and then the cost if there is no more length to seek."""
        if not self._reaches(self._wanted) and (tree := self._in_rounds(Goal(budget=self._spare), deadline)):
            self._length_bound = max(-tree.bound, self._metres)
            self._is_longest = self._reaches(self._length_bound)
            self._cost_bound = tree.least_cost(min(self._wanted, self._metres) - SMALLEST_GAP, deadline)
        has_its_length = self._reaches(min(self._wanted, self._length_bound * (1 - _ALL_BUT_ROUNDING)))
        goal = Goal(wanted=min(self._wanted, self._metres) - SMALLEST_GAP)
        if has_its_length and not self._is_cheapest(self._cost_bound) and (tree := self._in_rounds(goal, deadline)):
            self._cost_bound = max(self._cost_bound, tree.bound)

    def _in_rounds(self, goal: Goal, deadline: Deadline) -> BranchAndPrice | None:
        """Branch and price, and ruin and recreate, in turns. Returns the tree, if there was time and cause for one."""
        # A design with a dearer sensor is worse than the best, so a bound need not allow for it.
        allowed = self._affordable(goal.budget if goal.is_budget else self._cost * (1 + COST_TOLERANCE))
        if deadline.overdue() or not (cells := cells_of(self._candidates, allowed, deadline)):
            return None
        tree = BranchAndPrice(cells.covering, goal, self._metres_a_cost(allowed))
        affordable_leaves = tuning.GLIMPSES_A_ROUND // len(cells.covering.glimpses.slot)
        most_leaves = int(np.clip(affordable_leaves, 1, tuning.MOST_LEAVES_A_ROUND))
        # The root comes alone, so that a good design follows soon.
        leaves = 1
        answers: list[Floats] = []
        idle_rounds = 0
        for seed in itertools.count():
            objective = self._objective(goal)
            bound = tree.bound
            new_answers = tree.search(leaves, objective, deadline.portion(0.7))
            answers = (new_answers + answers)[:most_leaves]
            self._offer(recreated(self._candidates, self._best, cells, tree.priced, answers, goal, seed, deadline))

            least_gain = tuning.LEAST_GAIN_A_ROUND * abs(objective)
            idle_rounds = 0 if self._objective(goal) < objective - least_gain else idle_rounds + 1
            tree_gains = self._is_thorough or not seed or tree.bound > bound + least_gain
            leaves = most_leaves if new_answers and tree_gains else 0
            is_spent = not leaves and idle_rounds >= tuning.IDLE_ROUNDS
            if is_spent or self._is_near_enough(goal, tree.bound) or deadline.passed():
                break
        self._was_stopped |= deadline.passed()
        return tree

    def _in_the_exact_pool(self, plan: Bools, deadline: Deadline) -> None:
        """The most length if no target is met, and then the least cost for the length. `plan` is any start."""
        covering = self._covering
        search = PartialSearch(covering, None if self._is_thorough else tuning.MOST_NODES)
        if not self._reaches(self._wanted) or covering.length(plan) < self._wanted - SMALLEST_GAP:
            time = deadline.portion(0.7)
            longest = search.longest_within(self._spare_in_the_pool, plan, time)
            self._was_stopped |= time.passed()
            plan = longest.chosen
            self._offer(self._pool.design(plan))
            self._length_bound = min(self._length_bound, longest.bound)
            # The pieces may overrate each end of a stretch by half the smallest gap.
            tolerance = SMALLEST_GAP * len(self._candidates.stretches(self._best))
            self._is_longest = longest.proven and self._reaches(longest.bound - tolerance)

        needed = min(self._wanted, self._metres)
        plan = added(covering, plan, Goal(wanted=needed - SMALLEST_GAP))
        if self._cost > 0 and covering.length(plan) >= needed - SMALLEST_GAP:
            time = deadline.portion(0.95)
            cheapest = search.cheapest_reaching(needed, plan, time)
            self._was_stopped |= time.passed()
            self._cost_bound = max(self._cost_bound, cheapest.bound)
            self._offer(self._pool.design(covering.problem.flags(cheapest.sensors)))

    @property
    def _goal(self) -> Goal:
        if self._wanted < np.inf:
            return Goal(wanted=self._wanted - SMALLEST_GAP)
        return Goal(budget=self._spare_in_the_pool)

    @property
    def _cost(self) -> float:
        return self._candidates.price(self._best) - self._given_cost

    @property
    def _is_proven(self) -> bool:
        return self._is_cheapest(self._cost_bound) and (self._is_longest or self._reaches(self._wanted))

    def _is_cheapest(self, bound: float) -> bool:
        prices = np.append(self._candidates.cost, self._candidates.mount_cost)
        return leaves_no_room(self._cost - PRECISION * (self._cost + self._given_cost) - bound, prices)

    def _is_near_enough(self, goal: Goal, bound: float) -> bool:
        """Whether the best design leaves no cause to go on with a goal."""
        is_settled = self._reaches(self._wanted) if goal.is_budget else self._is_cheapest(bound)
        is_close = self._objective(goal) - bound <= tuning.CLOSE_GAP * abs(self._objective(goal))
        # Short of a target, even a little more length may meet it.
        is_short = self._wanted < np.inf and not self._reaches(self._wanted)
        return is_settled or (is_close and not self._is_thorough and not is_short)

    def _objective(self, goal: Goal) -> float:
        return -self._metres if goal.is_budget else self._cost

    def _affordable(self, money: float) -> Bools:
        """The candidates that could be added for so much, each with its mount."""
        candidates = self._candidates
        price = candidates.cost + np.append(candidates.mount_cost, 0)[candidates.mount]
        has_room = np.append(candidates.room, np.inf)[candidates.mount] >= 1
        return np.asarray((price <= money) & has_room & ~candidates.required)

    def _metres_a_cost(self, allowed: Bools) -> float:
        """About what money buys: as in the best design, or else a metre for the dearest sensor."""
        gained = self._metres - self._given_metres
        if gained > 0 and self._cost > 0:
            return gained / self._cost
        return 1 / (float(self._candidates.cost[allowed].max()) or 1)

    def _reaches(self, metres: float) -> bool:
        return self._metres >= metres - SMALLEST_GAP

    def _offer(self, design: Design) -> None:
        """Turn a design, drop what adds nothing, and keep it if it is the best."""
        candidates = self._candidates
        own = pool_of_design(candidates, turned(candidates, design))
        design = own.design(without_useless(own.covering, np.ones(own.covering.problem.columns, bool)))
        metres = watched(candidates, design)
        if self._is_better(metres, candidates.price(design)):
            self._best = design
            self._metres = metres

    def _is_better(self, metres: float, cost: float) -> bool:
        """Meeting the target comes first. Short of it the longer design wins, and of two as long, the cheaper."""
        if cost > (self._given_cost + self._spare) * (1 + COST_TOLERANCE):
            return False
        is_cheaper = cost < self._candidates.price(self._best)
        meets_target = metres >= self._wanted - SMALLEST_GAP
        if self._reaches(self._wanted):
            return meets_target and is_cheaper
        return (
            meets_target
            or metres > self._metres + SMALLEST_GAP
            or (is_cheaper and metres >= self._metres - SMALLEST_GAP)
        )
