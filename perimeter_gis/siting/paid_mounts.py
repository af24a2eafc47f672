"""Row generation where mounts cost something. Each round is a cover of the witnesses with fixed charges.

| for            | which                                     | why                                               |
|----------------|-------------------------------------------|---------------------------------------------------|
| a first design | label setting, with labels dropped        | it is quick, on any length of fence               |
| a bound        | label setting, with labels merged         | it holds at any width of the fronts               |
| a proof        | iterative deepening, guided by its fronts | it closes a ring of about a kilometre             |
| a saving       | the same, with few labels, on one part    | a long fence has too many labels to search as one |

A round that finds the cheapest cover makes a design of it, and learns from its gaps. Work is counted, and not timed, so
a search that ends before its deadline gives the same design each time.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace

import numpy as np

from ..basics.arrays import Bools, Floats, Ints
from ..solver import tuning
from ..solver.mounts.deepening import Deepening
from ..solver.mounts.fixed_charge import FixedChargeCover
from ..solver.mounts.label_setting import Fronts, fronts_of
from ..solver.mounts.visits import Visits, cut_at, one_layer, thinnest_cut, with_overlaps
from .candidates import Design
from .covers import cover
from .incumbent import Incumbent
from .turning import turned

_GOLDEN_SECTION = 0.618034
"""Steps of this share of the perimeter spread evenly, however many are taken."""


@dataclass(frozen=True)
class _Line:
    """A `choice` among the `sensors`, read from a cut. Row r stands for `metres[r]` of fence."""

    choice: FixedChargeCover
    sensors: Design
    metres: Floats


class PaidMounts:
    """Improves an incumbent that has a design."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._candidates = incumbent.candidates
        self._witnesses = incumbent.witnesses
        self._step = self._witnesses.fine_step()
        self._widening = 1
        self._work = 0
        self._parts_tried = 0
        self._equipped: set[bytes] = set()

    def search(self, uses_all_the_time: bool) -> None:
        """One spell of work, or ever longer ones, with wider fronts, closer witnesses and other cuts."""
        mounts = len(self._candidates.room)
        allowance = float(np.clip(tuning.WORK_A_MOUNT * mounts, tuning.LEAST_WORK, tuning.MOST_WORK))
        if not self._incumbent.is_over and (line := self._line(self._candidates.given)):
            self._beam_search(self._candidates.given, line)
        for spell in itertools.count():
            start = self._work
            self._generate_rows(start + tuning.WORK_FOR_THE_PROOF * allowance, spell)
            self._redesign_parts(start + allowance)
            if self._is_over or not uses_all_the_time:
                return
            allowance *= 2
            if spell % 2:
                self._step = max(self._step / 2, self._witnesses.least_step)
            else:
                self._widening = min(2 * self._widening, tuning.MOST_WIDENING)

    @property
    def _is_over(self) -> bool:
        return self._incumbent.is_over or self._incumbent.is_beyond_the_budget

    def _generate_rows(self, most_work: float, spell: int) -> None:
        """Rounds with all the witnesses, for as long as each finds a cover that is cheaper than the best design."""
        incumbent = self._incumbent
        given = self._candidates.given
        while not self._is_over:
            start = self._work
            line = self._line(given, spell)
            deepening = self._bound(line) if line else None
            if line is None or deepening is None:
                return
            taken = self._good_cover(deepening, given)
            saving = 0.0 if taken is None else self._realise(given, line.sensors[taken])
            work_of_a_round = self._work - start
            # While gaps between the witnesses save much, a proof for these witnesses would be worth little.
            if saving > tuning.SAVING_WORTH_A_ROUND * incumbent.cost and self._work + 2 * work_of_a_round < most_work:
                continue
            deepening.work = 0
            known = incumbent.cost - incumbent.given_cost
            taken, bound = deepening.cheapest(known, most_work - self._work, incumbent.deadline)
            self._work += deepening.work
            incumbent.raise_bound(bound)
            if taken is None:
                return
            self._realise(given, line.sensors[taken])
            if self._work + work_of_a_round > most_work:
                return

    def _bound(self, line: _Line) -> Deepening | None:
        """Raise the bound by label setting. Returns the search that can raise it further, if that is worth a try."""
        *deeper, least = np.unique(line.choice.problem.need)[::-1].tolist()
        for depth in deeper:
            self._relax(line, depth)
        fronts = self._relax(line, least)
        if fronts is None or self._is_over or not Deepening.fits(line.choice, fronts):
            return None
        if least > 1:
            fronts = self._relax(line, 1)
        return None if fronts is None else Deepening(line.choice, fronts)

    def _realise(self, kept: Design, sensors: Design) -> float:
        """Make a design of a cover of the witnesses. Returns how much less the cover costs than the best design."""
        design = kept + sensors
        is_open = self._candidates.load(design) > 0
        self._incumbent.repair(design, is_open)
        if self._candidates.price(design) < self._incumbent.cost:
            self._equip(kept, is_open)
        return self._incumbent.cost - self._candidates.price(design)

    def _relax(self, line: _Line, depth: int) -> Fronts | None:
        """Raise the bound by the rows that need `depth` sensors or more."""
        layer = one_layer(line.choice, depth)
        metres = line.metres[line.choice.problem.need >= depth]
        visits = Visits.of(layer, metres, longest_absence=tuning.LONGEST_ABSENCE * self._step)
        fronts = self._fronts(visits, tuning.BOUND_WIDTH, merges=True)
        if fronts is not None:
            self._incumbent.raise_bound(fronts.least_cost)
        return fronts

    def _redesign_parts(self, most_work: float) -> None:
        """Large neighbourhood search: the best design is kept but for one part, until no part yields a saving."""
        length = float(self._candidates.axis.end[-1])
        part = min(tuning.STEPS_A_PART * self._step, tuning.LARGEST_PART * length)
        without_saving = 0
        while not self._is_over and self._work < most_work and without_saving * part < tuning.PATIENCE * length:
            self._parts_tried += 1
            start = self._parts_tried * _GOLDEN_SECTION * length
            best = self._incumbent.best or self._candidates.given
            seen = self._candidates.stretches(best)
            is_within = ((seen.start + seen.end) / 2 - start) % length < part
            metres_within = np.bincount(seen.owner, seen.lengths * is_within, len(best))
            is_kept = metres_within <= np.bincount(seen.owner, seen.lengths, len(best)) / 2
            before = self._incumbent.cost
            kept = best[is_kept | self._candidates.required[best.candidate]]
            for _ in range(tuning.TRIES_A_PART):
                if self._is_over or self._work > most_work or self._redesign(kept) <= 0:
                    break
            without_saving = 0 if self._incumbent.cost < before else without_saving + 1

    def _redesign(self, kept: Design) -> float:
        """Design anew what the `kept` sensors leave. Returns what gaps took of the saving, for another try to win."""
        if (line := self._line(kept)) is None:
            return 0.0
        # The fronts are of one sensor a row, and so are a poor guide where most rows need more.
        if np.median(line.choice.problem.need) > 1:
            self._beam_search(kept, line)
            return 0.0
        visits = Visits.of(one_layer(line.choice, 1), line.metres, longest_absence=tuning.LONGEST_ABSENCE * self._step)
        guide = self._fronts(visits, tuning.BEAM_WIDTH, merges=True)
        if guide is None or not Deepening.fits(line.choice, guide):
            self._beam_search(kept, line)
            return 0.0
        taken = self._good_cover(Deepening(line.choice, guide), kept)
        return 0.0 if taken is None else self._realise(kept, line.sensors[taken])

    def _beam_search(self, kept: Design, line: _Line) -> None:
        """Choose mounts by a path, as if all the rows needed as many sensors as most do, and then the sensors."""
        choice = line.choice
        depth = int(np.median(choice.problem.need))
        problem = replace(choice.problem, need=np.full(choice.problem.rows, depth))
        layer = with_overlaps(one_layer(replace(choice, problem=problem), depth))
        visits = Visits.of(layer, line.metres, longest_absence=np.inf, shares_columns=False)
        if fronts := self._fronts(visits, tuning.BEAM_WIDTH, merges=False):
            is_open = self._candidates.load(kept) > 0
            is_open[fronts.mounts_on_the_path()] = True
            self._equip(kept, is_open)

    def _good_cover(self, deepening: Deepening, kept: Design) -> Ints | None:
        known = self._incumbent.cost - self._candidates.price(kept)
        taken = deepening.good_cover(known, tuning.GUIDED_WIDTH * self._widening, self._incumbent.deadline)
        self._work += deepening.work
        return taken

    def _equip(self, kept: Design, is_open: Bools) -> None:
        """Row generation for the sensors on some mounts, and then repair."""
        candidates = self._candidates
        incumbent = self._incumbent
        key = is_open.tobytes() + kept.candidate.tobytes()
        if key in self._equipped:
            return
        self._equipped.add(key)
        allowed = np.append(is_open | (candidates.mount_cost == 0), True)[candidates.mount]  # by candidate
        design = None
        for _ in range(tuning.EQUIPPING_ROUNDS):
            if incumbent.is_over:
                break
            choice, every = self._witnesses.choice(kept, allowed, self._witnesses.with_feet(self._step))
            self._work += tuning.WORK_OF_A_COVER + choice.problem.columns + tuning.WORK_OF_A_TURN * len(kept)
            # Room is left to the repair, where the integer program that it needs is small.
            roomy = replace(choice, room=np.full(len(choice.room), np.inf))
            taken, _ = cover(roomy, incumbent.deadline.portion(0.2), is_open)
            if taken is None:
                break
            design = turned(candidates, kept + every[taken])
            gaps = candidates.gaps(design)
            self._witnesses.add(gaps)
            if not len(gaps) or candidates.price(design) >= incumbent.cost:
                break
        if design is not None:
            incumbent.repair(self._within_room(design), is_open)

    def _within_room(self, design: Design) -> Design:
        """A design less the last sensors on each mount that has too many."""
        mount = self._candidates.mount[design.candidate]
        order = np.argsort(mount, kind="stable")
        place_on_mount = np.arange(len(design)) - np.searchsorted(mount[order], mount[order])
        has_room = place_on_mount < np.append(self._candidates.room, np.inf)[mount[order]]
        return design[np.sort(order[has_room])]

    def _line(self, kept: Design, spell: int = 0) -> _Line | None:
        """The cover of the witnesses that the `kept` sensors leave short. None if there are none, or one is unseen."""
        at = self._witnesses.with_feet(self._step)
        choice, sensors = self._witnesses.choice(kept, at=at)
        self._work += tuning.WORK_OF_A_COVER + choice.problem.columns
        if not choice.problem.rows or not choice.problem.depth().all():
            return None
        # No price above the best design's matters, and a far higher one would swamp the sums.
        problem = replace(choice.problem, cost=np.minimum(choice.problem.cost, self._incumbent.cost))
        choice = replace(choice, problem=problem, mount_cost=np.minimum(choice.mount_cost, self._incumbent.cost))
        # A witness stands for the fence as far as halfway to each of its neighbours.
        between = (at[1:] + at[:-1]) / 2
        halfway = np.concatenate([at[:1] - self._step / 2, between, at[-1:] + self._step / 2])
        metres = np.maximum(np.diff(halfway), self._step / 1000)[self._witnesses.need(kept, at) > 0]
        is_allowed = (np.arange(problem.rows) / problem.rows - spell * _GOLDEN_SECTION) % 1 < (0.3 if spell else 1)
        cut = thinnest_cut(problem, is_allowed)
        return _Line(cut_at(choice, cut), sensors, np.roll(metres, -cut))

    def _fronts(self, visits: Visits, width: int, *, merges: bool) -> Fronts | None:
        width = min(width * self._widening, max(tuning.MOST_PLACES // visits.rows, 1))
        self._work += tuning.WORK_OF_A_PLACE * width * visits.rows
        return fronts_of(visits, width, self._incumbent.deadline, merges=merges)
