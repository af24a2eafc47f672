"""The cheapest design that does all that can be done, by row generation, with a bound that holds at every bearing.

Every design has to see the witnesses, so their cheapest cover is a lower bound. That cover is repaired into a real
design, and its gaps become new witnesses, until the bound and the best design meet.

| when        | which                          | why                                                        |
|-------------|--------------------------------|------------------------------------------------------------|
| always      | set cover with free mounts     | a first design, and the proof if mounts are free           |
| paid mounts | set cover of the mounts alone  | a bound in a moment, where the linear program is too slow  |
| paid mounts | beam search                    | good mounts, long before HiGHS finds any                   |
| paid mounts | linear relaxation              | the best bound on all but small sites                      |
| paid mounts | branch and cut                 | the proof on small sites                                   |
"""

from __future__ import annotations

import itertools

import numpy as np

from ..basics.arrays import Bools
from ..basics.progress import Deadline, Progress
from ..solver import tuning
from ..solver.methods.ties import leaves_no_room
from ..solver.mounts.beam_search import promising_mounts
from ..solver.stretches import Stretches, depth_at, overlaps
from .candidates import Candidates, Design
from .covers import cover, least_on_mounts
from .turning import trimmed, turned
from .witnesses import Witnesses, points_within

_GOLDEN_SECTION = 0.618034
"""Steps of this share of the perimeter spread evenly, however many are taken."""
_BESIDE_A_GAP_M = 0.01
_SECONDS_FOR_A_FIRST_REPAIR = 2


class DesignSearch:
    """`best` has no gap that could be closed, and is None until such a design is found. `latest` may have gaps."""

    def __init__(self, candidates: Candidates, progress: Progress) -> None:
        self._candidates = candidates
        self._progress = progress
        self._witnesses = Witnesses(candidates)
        self._given_cost = candidates.price(candidates.given)
        self._prices = np.concatenate([candidates.cost, candidates.mount_cost])
        self._all_open = np.ones(len(candidates.mount_cost), bool)
        self.best: Design | None = None
        self.latest = candidates.given
        self.cost = np.inf
        self.bound = self._given_cost

    @property
    def is_proven(self) -> bool:
        """Whether there is a `best`, and the bound leaves no room for a cheaper design."""
        return self.best is not None and self._meets(self.cost, self.bound)

    @property
    def is_infeasible(self) -> bool:
        """Whether it is proven that the mounts have too little room for any such design."""
        return self.bound == np.inf

    def run(self, deadline: Deadline) -> None:
        """Search until there is a proof, or no more time."""
        if not self._candidates.mount_cost.any():
            self._with_free_mounts(deadline)
            return
        on_sensors = self._with_free_mounts(deadline.portion(0.15))
        if self.is_proven or self.is_infeasible:
            return
        choice, _ = self._witnesses.choice(self._candidates.given)
        on_mounts = least_on_mounts(choice, deadline.portion(0.1))
        self._raise_bound(on_sensors + on_mounts)
        self._beam_search(deadline.portion(0.5))
        step = self._relax(deadline.portion(0.6))
        self._branch_and_cut(4 * step, deadline)

    def _with_free_mounts(self, deadline: Deadline) -> float:
        """Row generation as if mounts cost nothing. Returns a bound on what the sensors alone cost."""
        given = self._candidates.given
        least = self._given_cost
        for rounds in itertools.count(1):
            choice, every = self._witnesses.choice(given)
            # Until there is a design, time is kept back for its repairs.
            taken, bound = cover(choice, deadline if self.best else deadline.portion(0.5), self._all_open)
            self._raise_bound(self._given_cost + bound)
            if taken is None:
                break
            least = max(least, self._given_cost + bound)
            on_sensors = self._repair(given + every[taken], self._all_open, deadline)
            if self._should_stop(deadline) or self._meets(on_sensors, least):
                break
            if rounds % tuning.ROUNDS_TO_REFINE == 0:
                self._witnesses.refine()
        return least

    def _beam_search(self, deadline: Deadline) -> None:
        """Choose the mounts anew, starting from one place after another, and then the sensors on them."""
        tried: set[bytes] = set()
        without_saving = 0
        for attempt in itertools.count():
            if self._should_stop(deadline) or without_saving >= tuning.BEAM_PATIENCE:
                return
            before = self.cost
            is_open = self._mounts_of_attempt(attempt, deadline)
            if is_open.tobytes() not in tried:
                tried.add(is_open.tobytes())
                self._equip(is_open, deadline)
            without_saving = 0 if self.cost < before else without_saving + 1

    def _mounts_of_attempt(self, attempt: int, deadline: Deadline) -> Bools:
        """The mounts that one beam search picks. The first attempts are the quickest."""
        candidates, witnesses = self._candidates, self._witnesses
        start = attempt * _GOLDEN_SECTION % 1 * candidates.axis.end[-1]
        kept = candidates.given
        # A path cannot close a ring, so three times in four the best design's sensors over its start are kept.
        if self.best and attempt % 4:
            seen = candidates.stretches(self.best)
            over_the_start = seen.owner[(seen.start <= start) & (seen.end >= start)]
            kept = self.best[np.union1d(over_the_start, np.flatnonzero(candidates.required[self.best.candidate]))]
        at = witnesses.sparse(witnesses.step * (2 if attempt < 2 else 1))
        choice, _ = witnesses.choice(kept, at=at)
        is_open = candidates.load(kept) > 0
        if choice.problem.rows and choice.problem.depth().all():
            # The rows are the witnesses that the kept sensors leave short.
            first_row = int((depth_at(candidates.counted(kept), at[at < start]) < candidates.depth).sum())
            width = min(tuning.FIRST_BEAM_WIDTH * (attempt + 1), tuning.WIDEST_BEAM)
            if (mounts := promising_mounts(choice, first_row, width, deadline)) is not None:
                is_open[mounts] = True
        return is_open

    def _equip(self, is_open: Bools, deadline: Deadline) -> None:
        """Choose sensors for some mounts. If those do not suffice, others may be used at their full charge."""
        given = self._candidates.given
        on_open_mounts = np.append(is_open, True)[self._candidates.mount]  # by candidate
        for allowed in (on_open_mounts, None):
            choice, every = self._witnesses.choice(given, allowed)
            taken, _ = cover(choice, deadline.portion(0.5), is_open)
            if taken is not None:
                self._repair(given + every[taken], is_open, deadline)
                return

    def _relax(self, deadline: Deadline) -> float:
        """Raise the bound by the linear relaxation on ever closer witnesses. Returns the spacing that it came to."""
        witnesses = self._witnesses
        views = self._candidates.view.lengths
        step = max(float(views.sum()) / tuning.FIRST_RELAXATION_PAIRS, witnesses.step)
        step = min(step, float(np.median(views)) / 2)
        while not self._should_stop(deadline) and step >= 2 * witnesses.step:
            choice, _ = witnesses.choice(self._candidates.given, at=witnesses.even(step))
            before = deadline.left()
            _, bound = choice.cheapest(deadline, known=self.cost, relaxed=True)
            self._raise_bound(self._given_cost + bound)
            # Twice the witnesses take about six times as long.
            if 6 * (before - deadline.left()) > deadline.left():
                break
            step /= 2
        return step

    def _branch_and_cut(self, step: float, deadline: Deadline) -> None:
        """Row generation with the whole integer program, from witnesses `step` apart."""
        candidates = self._candidates
        at = self._witnesses.even(step)
        while not self._should_stop(deadline):
            choice, every = self._witnesses.choice(candidates.given, at=at)
            taken, bound = choice.cheapest(deadline, known=self.cost)
            self._raise_bound(self._given_cost + bound)
            if taken is None:
                return
            design = turned(candidates, candidates.given + every[taken])
            at = np.union1d(at, points_within(candidates.gaps(design)))
            self._repair(design, candidates.load(design) > 0, deadline)

    def _repair(self, design: Design, is_open: Bools, deadline: Deadline) -> float:
        """Close a design's gaps, and keep it if it is the best. Returns what its sensors cost, or infinity."""
        candidates = self._candidates
        for attempt in range(tuning.MOST_REPAIRS):
            design = turned(candidates, design)
            self.latest = design
            gaps = candidates.gaps(design)
            if not len(gaps):
                design = trimmed(candidates, design)
                self._offer(design)
                return float(candidates.cost[design.candidate].sum())
            if self.best is not None and deadline.passed():
                break
            self._witnesses.add(gaps)
            if is_open is not self._all_open and candidates.price(design) >= self.cost:
                break
            # At first the sensors beside a gap are chosen anew. Later, more are only added, which has to end.
            if attempt < tuning.LOCAL_REPAIRS and not deadline.passed():
                design = design[~self._is_beside(gaps, design) | candidates.required[design.candidate]]
            # Where mounts can be full only HiGHS can repair, so it gets time for a first design whatever the limit.
            is_urgent = not self.best and np.isfinite(candidates.room).any()
            time = Deadline(_SECONDS_FOR_A_FIRST_REPAIR, self._progress) if is_urgent else deadline.portion(0.2)
            choice, every = self._witnesses.choice(design)
            taken, _ = cover(choice, time, is_open)
            if taken is None:
                break
            design = design + every[taken]
        return np.inf

    def _is_beside(self, gaps: Stretches, design: Design) -> Bools:
        """Which sensors of a design see up to a gap."""
        seen = self._candidates.stretches(design)
        reach = Stretches(np.zeros(len(seen), int), seen.start - _BESIDE_A_GAP_M, seen.end + _BESIDE_A_GAP_M)
        touching = overlaps(reach, gaps)[0]
        return np.isin(np.arange(len(design)), seen.owner[touching])

    def _offer(self, design: Design) -> None:
        if (cost := self._candidates.price(design)) < self.cost:
            self.best = design
            self.cost = cost
            self._progress.found_plan()
            self._progress.stage(0.7, f"Designing: {cost:,.10g} so far")

    def _raise_bound(self, bound: float) -> None:
        # With a design in hand, "infeasible" can only be a numerical failure.
        if bound < np.inf or self.best is None:
            self.bound = max(self.bound, bound)

    def _meets(self, cost: float, bound: float) -> bool:
        return leaves_no_room(cost * (1 - 1e-10) - bound, self._prices)

    def _should_stop(self, deadline: Deadline) -> bool:
        return self.is_proven or self.is_infeasible or deadline.passed()
