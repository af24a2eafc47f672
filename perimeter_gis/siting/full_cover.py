"""The cheapest design that does all that can be done, and a bound that holds at every bearing."""

from __future__ import annotations

import itertools

import numpy as np

from ..basics.arrays import Bools
from ..basics.progress import Deadline, Progress
from ..solver.methods.beam_search import mounts_of_a_path
from ..solver.methods.ties import leaves_no_room
from ..solver.stretches import Stretches, depth_at, overlaps
from .candidates import Candidates, Design
from .covers import cover, least_on_mounts
from .turning import trimmed, turned
from .witnesses import Witnesses, points_within

_ROUNDS_TO_REFINE = 3
_LOCAL_MENDS, _MOST_MENDS = 5, 60
_PATIENCE = 12
_PAIRS_OF_A_QUICK_PROGRAM = 4_000
_GOLDEN = 0.618034


class DesignSearch:
    """`best` has no gap that could be closed. It is None until one is found, and `bound` infinite if none can be."""

    def __init__(self, candidates: Candidates, progress: Progress) -> None:
        self._candidates, self._witnesses, self._progress = candidates, Witnesses(candidates), progress
        self._fixed = float(candidates.cost[candidates.required].sum())
        self._grain = np.concatenate([candidates.cost, candidates.mount_cost])
        self._all_open = np.ones(len(candidates.mount_cost), bool)
        self.best: Design | None = None
        self.latest, self.cost, self.bound = candidates.given, np.inf, self._fixed

    @property
    def is_over(self) -> bool:
        """Whether `best` is proven the cheapest, or there is proven to be none."""
        return self.bound == np.inf or leaves_no_room(self.cost * (1 - 1e-10) - self.bound, self._grain)

    def run(self, deadline: Deadline) -> None:
        """Search until there is a proof, or no more time."""
        if not self._candidates.mount_cost.any():
            self._with_free_mounts(deadline)
            return
        on_sensors = self._with_free_mounts(deadline.portion(0.15))
        if self.is_over:
            return
        on_mounts = least_on_mounts(self._witnesses.choice(self._candidates.given)[0], deadline.portion(0.1))
        self.bound = max(self.bound, on_sensors + on_mounts)
        self._along_paths(deadline.portion(0.5))
        self._with_paid_mounts(on_mounts, deadline)

    def _with_free_mounts(self, deadline: Deadline) -> float:
        """Returns a bound on what the sensors alone cost."""
        least, given = self._fixed, self._candidates.given
        for rounds in itertools.count(1):
            choice, every = self._witnesses.choice(given)
            taken, bound = cover(choice, deadline if self.best else deadline.portion(0.5), self._all_open)
            least = max(least, self._fixed + bound)
            self.bound = max(self.bound, least)
            if taken is None:
                break
            on_sensors = self._consider(given + every[taken], self._all_open, deadline)
            if self.is_over or deadline.passed() or leaves_no_room(on_sensors * (1 - 1e-10) - least, self._grain):
                break
            if not rounds % _ROUNDS_TO_REFINE:
                self._witnesses.refine()
        return least

    def _along_paths(self, deadline: Deadline) -> None:
        """Choose the mounts anew along most of the perimeter, from one place after another, and then their sensors."""
        candidates, tried, stale = self._candidates, set(), 0
        for attempt in itertools.count():
            if self.is_over or deadline.passed() or stale >= _PATIENCE:
                return
            kept, before = candidates.given, self.cost
            start = attempt * _GOLDEN % 1 * candidates.axis.end[-1]
            if self.best and attempt % 4:
                # A path cannot close a ring, so the sensors where it starts and ends stay.
                seen = candidates.stretches(self.best)
                across = seen.owner[(seen.start <= start) & (seen.end >= start)]
                kept = self.best[np.union1d(across, np.flatnonzero(candidates.required[self.best.candidate]))]
            at = self._witnesses.sparse(self._witnesses.step * (2 if attempt < 2 else 1))
            choice, _ = self._witnesses.choice(kept, at=at)
            is_open = candidates.load(kept) > 0
            if choice.problem.rows and choice.problem.depth().all():
                first_row = int((depth_at(candidates.counted(kept), at[at < start]) < candidates.depth).sum())
                mounts = mounts_of_a_path(choice, first_row, min(15 * (attempt + 1), 120), deadline)
                is_open[[] if mounts is None else mounts] = True
            if is_open.tobytes() not in tried:
                tried.add(is_open.tobytes())
                self._on_mounts(is_open, deadline)
            stale = 0 if self.cost < before else stale + 1

    def _on_mounts(self, is_open: Bools, deadline: Deadline) -> None:
        given = self._candidates.given
        for allowed in (np.append(is_open, True)[self._candidates.mount], None):
            choice, every = self._witnesses.choice(given, allowed)
            if (taken := cover(choice, deadline.portion(0.5), is_open)[0]) is not None:
                self._consider(given + every[taken], is_open, deadline)
                return

    def _with_paid_mounts(self, on_mounts: float, deadline: Deadline) -> None:
        """The linear program on ever more witnesses, for the bound. Then the whole program, for a proof."""
        witnesses, given = self._witnesses, self._candidates.given
        step = max(self._candidates.view.lengths.sum() / _PAIRS_OF_A_QUICK_PROGRAM, witnesses.step)
        step, time = min(step, float(np.median(self._candidates.view.lengths)) / 2), deadline.portion(0.6)
        while not self.is_over and not time.passed() and step >= 2 * witnesses.step:
            choice, _ = witnesses.choice(given, at=witnesses.even(step))
            left, bound = time.left(), choice.cheapest(time, on_mounts, relaxed=True)[1]
            self.bound = max(self.bound, self._fixed + bound)
            if 6 * (left - time.left()) > time.left():
                break
            step /= 2
        at = witnesses.even(4 * step)
        while not self.is_over and not deadline.passed():
            choice, every = witnesses.choice(given, at=at)
            taken, bound = choice.cheapest(deadline, on_mounts)
            self.bound = max(self.bound, self._fixed + bound)
            if taken is None:
                return
            design = turned(self._candidates, given + every[taken])
            at = np.union1d(at, points_within(self._candidates.gaps(design)))
            self._consider(design, self._candidates.load(design) > 0, deadline)

    def _consider(self, design: Design, is_open: Bools, deadline: Deadline) -> float:
        """Close a design's gaps, and keep it if it is the best. Returns what its sensors cost."""
        candidates = self._candidates
        for attempt in range(_MOST_MENDS):
            self.latest = design = turned(candidates, design)
            if not len(gaps := candidates.gaps(design)):
                design = trimmed(candidates, design)
                if (cost := candidates.price(design)) < self.cost:
                    self.best, self.cost = design, cost
                    self._progress.stage(0.7, f"Designing: {cost:,.10g} so far")
                return float(candidates.cost[design.candidate].sum())
            if self.best is not None and deadline.passed():
                break
            self._witnesses.add(gaps)
            if is_open is not self._all_open and candidates.price(design) >= self.cost:
                break
            # At first the sensors beside a gap are chosen anew. Later, more are only added, which has to end.
            seen = candidates.stretches(design)
            beside = overlaps(Stretches(0 * seen.owner, seen.start - 0.01, seen.end + 0.01), gaps)[0]
            anew = np.isin(np.arange(len(design)), seen.owner[beside]) & ~candidates.required[design.candidate]
            kept = design[~anew] if attempt < _LOCAL_MENDS and not deadline.passed() else design
            choice, every = self._witnesses.choice(kept)
            time = deadline.portion(0.2) if self.best or candidates.room == np.inf else Deadline(2, self._progress)
            if (taken := cover(choice, time, is_open)[0]) is None:
                break
            design = kept + every[taken]
        return np.inf
