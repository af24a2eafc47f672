"""Designs that do not watch everything: within a budget, for a target, or with too little room on the mounts.

Two greedy designs come first, whatever the time limit: one dropped from a design in hand, and one added up from
nothing. The search for budgets and targets then runs on the pool of all useful bearings. Each design is judged by
the metres that it really watches. The search's bounds and proofs count only where the pool is exact.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.arrays import Bools
from ..basics.progress import Deadline
from ..solver import tuning
from ..solver.partial.budgets import Longest, PartialSearch
from ..solver.partial.greedy import added, fitted, without_useless
from ..solver.partial.maximal_covering import Goal
from ..solver.problem import COST_TOLERANCE
from ..solver.stretches import SMALLEST_GAP
from .candidates import Candidates, Design
from .pieces import pool_of_bearings, pool_of_design, watched
from .turning import turned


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
    candidates: Candidates, start: Design, budget: float, wanted: float, deadline: Deadline
) -> PartialDesign:
    """The cheapest design that watches the `wanted` metres, or failing that the most that the `budget` allows.

    Either may be infinite. `start` is any design that fits on the mounts.
    """
    return _Search(candidates, budget, wanted).run(start, deadline)


class _Search:
    """Costs that go to the covering, or come from it, are those beyond the given sensors."""

    def __init__(self, candidates: Candidates, budget: float, wanted: float) -> None:
        self._candidates = candidates
        self._wanted = wanted
        self._given_cost = candidates.price(candidates.given)
        self._spare = max(budget * (1 + COST_TOLERANCE) - self._given_cost, 0)
        is_affordable = candidates.cost + np.append(candidates.mount_cost, 0)[candidates.mount] <= self._spare
        self._is_exact = not (candidates.turns & is_affordable)[candidates.view.owner].any()
        self._pool = pool_of_bearings(candidates, is_affordable)
        self._covering = self._pool.covering
        self._search = PartialSearch(self._covering)
        # The covering needs a finite budget. The cost of everything rules out as little as none does.
        self._spare = min(self._spare, 2 * float(candidates.mount_cost.sum() + self._covering.problem.cost.sum()))
        self._was_stopped = False
        self._best = candidates.given
        self._metres = watched(candidates, self._best)

    def run(self, start: Design, deadline: Deadline) -> PartialDesign:
        """Greedy designs, then the most length if no target is met, and then the least cost for the length."""
        self._offer_dropped(start)
        plan = self._offer_added()
        longest: Longest | None = None
        if not self._reaches(self._wanted) or self._covering.length(plan) < self._wanted - SMALLEST_GAP:
            longest = self._search.longest_within(self._spare, plan, deadline.portion(0.7))
            self._was_stopped |= not longest.proven
            plan = longest.chosen
            self._offer(self._pool.design(plan))
        cost_bound, is_cheapest = self._lower_the_cost(plan, deadline)

        length_bound = longest.bound if longest and self._is_exact else np.inf
        # The pieces may overrate each end of a stretch by half the smallest gap.
        tolerance = SMALLEST_GAP * len(self._candidates.stretches(self._best))
        is_longest = longest is not None and longest.proven and self._reaches(length_bound - tolerance)
        proven = is_cheapest and (is_longest or self._reaches(self._wanted))
        return PartialDesign(self._best, self._metres, cost_bound, length_bound, proven, self._was_stopped)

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

    def _lower_the_cost(self, plan: Bools, deadline: Deadline) -> tuple[float, bool]:
        """Seek a cheaper way to do as much as the best design. Returns a bound, and whether none exists."""
        covering = self._covering
        if self._candidates.price(self._best) <= self._given_cost:
            return self._given_cost, True
        needed = min(self._wanted, self._metres)
        asked = needed
        bound, is_finished = self._given_cost, False
        for attempt in range(tuning.TARGET_TRIES):
            plan = added(covering, plan, Goal(wanted=asked - SMALLEST_GAP))
            if covering.length(plan) < asked - SMALLEST_GAP:
                break
            cheapest = self._search.cheapest_reaching(asked, plan, deadline.portion(0.95 if self._is_exact else 0.6))
            self._was_stopped |= not cheapest.proven
            if self._is_exact and attempt == 0:
                bound, is_finished = self._given_cost + cheapest.bound, cheapest.proven
            plan = covering.problem.flags(cheapest.sensors)
            lacking = needed - self._offer(self._pool.design(plan))
            if lacking <= SMALLEST_GAP or deadline.passed():
                break
            # The pieces overrated that design, so ask them for more.
            asked += max(lacking, float(covering.weight.mean()))
        return bound, is_finished and self._candidates.price(self._best) <= bound * (1 + 1e-9)

    @property
    def _goal(self) -> Goal:
        return Goal(wanted=self._wanted - SMALLEST_GAP) if self._wanted < np.inf else Goal(budget=self._spare)

    def _reaches(self, metres: float) -> bool:
        return self._metres >= metres - SMALLEST_GAP

    def _offer(self, design: Design) -> float:
        """Turn a design, drop what adds nothing, and keep it if it is the best. Returns the metres that it watches."""
        candidates = self._candidates
        own = pool_of_design(candidates, turned(candidates, design))
        design = own.design(without_useless(own.covering, np.ones(own.covering.problem.columns, bool)))
        metres = watched(candidates, design)
        if self._is_better(metres, candidates.price(design)):
            self._best = design
            self._metres = metres
        return metres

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
