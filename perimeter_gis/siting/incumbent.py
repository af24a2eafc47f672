"""The best design so far and the best bound, and the repair that makes a real design of a cover of the witnesses."""

from __future__ import annotations

import numpy as np

from ..basics.arrays import Bools
from ..basics.progress import Deadline, Progress
from ..solver import tuning
from ..solver.methods.ties import leaves_no_room
from ..solver.stretches import Stretches, overlaps
from .candidates import Candidates, Design
from .covers import cover
from .turning import trimmed, turned
from .witnesses import Witnesses

_BESIDE_A_GAP_M = 0.01
_SECONDS_FOR_A_FIRST_REPAIR = 2
_TIME_FOR_TOO_DEAR_A_DESIGN = 0.4


class Incumbent:
    """`best` has no gap that could be closed, and is None until such a design is found. `latest` may have gaps."""

    def __init__(self, candidates: Candidates, deadline: Deadline, progress: Progress, budget: float) -> None:
        self.candidates = candidates
        self.witnesses = Witnesses(candidates)
        self.given_cost = candidates.price(candidates.given)
        self.best: Design | None = None
        self.latest = candidates.given
        self.cost = np.inf
        self.bound = self.given_cost
        self._progress = progress
        self._budget = budget
        self._whole_time = deadline
        self._first_part = deadline.portion(_TIME_FOR_TOO_DEAR_A_DESIGN)
        self._prices = np.concatenate([candidates.cost, candidates.mount_cost])

    @property
    def is_proven(self) -> bool:
        """Whether there is a `best`, and the bound leaves no room for a cheaper design."""
        return self.best is not None and self.meets(self.cost, self.bound)

    @property
    def is_infeasible(self) -> bool:
        """Whether it is proven that the mounts have too little room for any such design."""
        return self.bound == np.inf

    @property
    def is_beyond_the_budget(self) -> bool:
        """Whether it is proven that the budget buys no such design. The best one is then only a start."""
        return self.bound > self._budget

    @property
    def deadline(self) -> Deadline:
        """While the best design is over the budget, time is kept back for one that watches less."""
        return self._whole_time if self.cost <= self._budget else self._first_part

    @property
    def is_over(self) -> bool:
        """Whether there is a proof, or no more time."""
        return self.is_proven or self.is_infeasible or self.deadline.passed()

    def meets(self, cost: float, bound: float) -> bool:
        """Whether no sum of the prices lies between a bound and a cost."""
        return leaves_no_room(cost * (1 - 1e-10) - bound, self._prices)

    def raise_bound(self, bound: float) -> None:
        """Take a lower bound on what a design costs beyond the given sensors."""
        # With a design in hand, "infeasible" can only be a numerical failure.
        if bound < np.inf or self.best is None:
            self.bound = max(self.bound, self.given_cost + bound)

    def repair(self, design: Design, is_open: Bools) -> None:
        """Close a design's gaps, as if the `is_open` mounts were paid for, and keep it if it is the best."""
        candidates = self.candidates
        deadline = self.deadline
        for attempt in range(tuning.MOST_REPAIRS):
            design = turned(candidates, design)
            self.latest = design
            gaps = candidates.gaps(design)
            if not len(gaps):
                self._offer(trimmed(candidates, design))
                return
            if self.best is not None and deadline.passed():
                return
            self.witnesses.add(gaps)
            if not is_open.all() and candidates.price(design) >= self.cost:
                return
            # At first the sensors beside a gap are chosen anew. Later, more are only added, which has to end.
            if attempt < tuning.LOCAL_REPAIRS and not deadline.passed():
                design = design[~self._is_beside(gaps, design) | candidates.required[design.candidate]]
            # Where mounts can be full only HiGHS can repair, so it gets time for a first design whatever the limit.
            is_urgent = not self.best and np.isfinite(candidates.room).any()
            time = Deadline(_SECONDS_FOR_A_FIRST_REPAIR, self._progress) if is_urgent else deadline.portion(0.2)
            choice, every = self.witnesses.choice(design)
            taken, _ = cover(choice, time, is_open)
            if taken is None:
                return
            design = design + every[taken]

    def _is_beside(self, gaps: Stretches, design: Design) -> Bools:
        """Which sensors of a design see up to a gap."""
        seen = self.candidates.stretches(design)
        reach = Stretches(np.zeros(len(seen), int), seen.start - _BESIDE_A_GAP_M, seen.end + _BESIDE_A_GAP_M)
        touching = overlaps(reach, gaps)[0]
        return np.isin(np.arange(len(design)), seen.owner[touching])

    def _offer(self, design: Design) -> None:
        if (cost := self.candidates.price(design)) < self.cost:
            self.best = design
            self.cost = cost
            self._progress.found_plan()
            self._progress.stage(0.7, f"Designing: {cost:,.10g} so far")
