"""Turns duals into a proven cover, by exact search in the few windows where they fall short.

Give each row a price of zero or more, and call a column's cost less the duals of its rows its reduced_cost.
Any cover costs at least the duals of all rows plus the negative margins. A cover meets that bound if it
takes no column of positive reduced_cost, leaves none of negative reduced_cost, and has no surplus on a priced row.
The linear program's solution is such a cover, except in a few places. Around each a window of rows is
opened. Within it the rows are enforced instead of priced, which raises the bound, and the columns are
chosen anew, which gives a cover. A window in which the two do not meet is widened.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...basics.progress import Deadline
from ..problem import Problem
from .direct import direct_cover
from .integer_program import relaxation
from .presolve import independent_parts
from .ties import NUDGE, favouring, least_cost, leaves_no_room

_WHOLE = 1e-7
_LARGE_WINDOW = 500
_MOST_ROWS_IN_WINDOWS = 0.6


@dataclass(frozen=True)
class _Answer:
    """The best columns for one window, by how much they may exceed the least cost, and whether duals alone show it."""

    chosen: Ints
    gap: float
    by_duals: bool = False


@dataclass(frozen=True)
class Certificate:
    """The `chosen` columns are within `gap` of the least cost, as the duals and the `window` rows show."""

    chosen: Bools
    gap: float
    window: Bools
    answers: dict[bytes, _Answer] = field(default_factory=dict)


class Windows:
    """`reference` tells how much of each column to take outside the windows. Only `usable` ones may be."""

    def __init__(self, problem: Problem, duals: Floats, reference: Floats, usable: Bools | None = None) -> None:
        self._problem, self._duals = problem.renamed(), duals
        self._usable = np.ones(problem.columns, bool) if usable is None else usable
        self._reduced_cost = problem.cost - problem.column_sums(duals)
        self._noise = max(10 * NUDGE * least_cost(problem), 2e-15 * float(duals.sum()))
        self._on = (reference > 1 - _WHOLE) & self._usable
        self.flaws = self._flawed_rows((reference > _WHOLE) & ~self._on)

    def prove(
        self, deadline: Deadline, largest: float = math.inf, earlier: Certificate | None = None
    ) -> Certificate | None:
        """Widen windows until the cover is proven, the time is up, or they cannot usefully grow.

        It also stops before searching a window with more than `largest` columns of no reduced_cost, and returns None
        if that leaves it with no cover. An `earlier` proof of the problem saves finding its windows again.
        """
        window = earlier.window if earlier else np.zeros(self._problem.rows, bool)
        known = earlier.answers if earlier else {}
        unsettled, hops, proof = self.flaws & ~window, 1, None
        while True:
            worst = max((answer.gap for answer in known.values()), default=0.0)
            wider = window | self.widened(unsettled, hops, worst)
            if proof and np.array_equal(wider, window):
                return proof
            window = wider
            if window.mean() > _MOST_ROWS_IN_WINDOWS or not (found := self._search(window, known, largest, deadline)):
                return proof
            proof, unsettled = found
            if leaves_no_room(proof.gap, self._problem.cost[self._usable]):
                return replace(proof, gap=0.0)
            if deadline.passed():
                return proof
            known, hops = proof.answers, 2 * hops

    def widened(self, rows: Bools, hops: int, gap: float = 0.0) -> Bools:
        """Add the rows that share a column with these, `hops` times. Only columns of slack under `gap` can matter."""
        problem = self._problem
        spans = np.flatnonzero((self._usable & (self._reduced_cost <= gap + self._noise))[problem.column])
        cheap = replace(problem, column=problem.column[spans], first=problem.first[spans], stop=problem.stop[spans])
        for _ in range(hops):
            reached = cheap.depth(cheap.column_sums(rows) > 0) > 0
            if not np.any(reached & ~rows):
                break
            rows = rows | reached
        return rows

    def repriced(self, rows: Bools, deadline: Deadline) -> Floats:
        """The best duals for some rows, with those of all the others as they are."""
        problem, duals = self._problem, self._duals.copy()
        charged = problem.cost - problem.column_sums(duals * ~rows)
        local = replace(problem, cost=np.maximum(charged, 0)).restricted(self._usable, rows=rows)
        if local.rows and (found := relaxation(local, deadline)):
            duals[local.row] = found[1]
        return duals

    def _flawed_rows(self, partly: Bools) -> Bools:
        problem, on, reduced_cost = self._problem, self._on, self._reduced_cost
        wrong = self._usable & (partly | np.where(on, reduced_cost > self._noise, reduced_cost < -self._noise))
        surplus = problem.depth(on) - problem.need
        return np.asarray((problem.depth(wrong) > 0) | (surplus < 0) | ((surplus > 0) & (self._duals > self._noise)))

    def _search(
        self, window: Bools, known: dict[bytes, _Answer], largest: float, deadline: Deadline
    ) -> tuple[Certificate, Bools] | None:
        """A proof, and the rows of the windows that are not settled."""
        problem = self._problem
        free = (problem.column_sums(window) > 0) & self._usable
        chosen = self._on & ~free
        charged = problem.cost - problem.column_sums(self._duals * ~window)
        answers, unsettled, needed = {}, np.zeros(problem.rows, bool), window.copy()
        parts = independent_parts(problem.restricted(free, problem.need - problem.depth(chosen)))
        for part in sorted(parts, key=lambda one: one.columns):
            inside = window[part.row]
            facts = part.sensor, part.row, part.need, inside, self._duals[part.row]
            key = b"|".join(fact.tobytes() for fact in facts)
            if key not in known and np.count_nonzero(self._reduced_cost[part.sensor] <= self._noise) > largest:
                return None
            answer = answers[key] = known.get(key) or self._answer(part, inside, charged[part.sensor], deadline)
            chosen[answer.chosen] = True
            unsettled[part.row[inside]], needed[part.row[inside]] = answer.gap > 0, not answer.by_duals
        return Certificate(chosen, sum(answer.gap for answer in answers.values()), needed, answers), unsettled

    def _answer(self, part: Problem, inside: Bools, charged: Floats, deadline: Deadline) -> _Answer:
        """Search one window. A column is left out if its slack alone would lift the bound above a known cover."""
        reduced_cost, on = self._reduced_cost[part.sensor], self._on[part.sensor]
        duals = self._duals[part.row] * part.need
        by_duals = float(duals.sum() + np.minimum(reduced_cost, 0).sum())
        noise = self._noise * part.columns

        # The best cover seldom needs a column with a slack, so the first try is without them.
        tight = (reduced_cost <= noise) | on
        tried = tight if part.is_covered_by(tight) else np.ones(part.columns, bool)
        chosen = direct_cover(favouring(part, on).restricted(tried), deadline).sensors
        cost = float(self._problem.cost[chosen].sum())
        if cost - by_duals <= noise:
            return _Answer(chosen, 0.0, by_duals=True)

        useful = reduced_cost <= cost - by_duals + noise
        relaxed = replace(part, cost=charged).restricted(useful, rows=inside)
        paid = relaxed.cost <= 0
        within = direct_cover(relaxed.after_taking(paid), deadline)
        bound = max(float(relaxed.cost[paid].sum()) + within.bound + float(duals[~inside].sum()), by_duals)
        if cost - bound > noise and np.any(useful & ~tried):
            other = self._mended(favouring(part, on).restricted(useful | tried), within.sensors, inside, deadline)
            chosen = min(chosen, other, key=lambda columns: float(self._problem.cost[columns].sum()))
            cost = float(self._problem.cost[chosen].sum())
        return _Answer(chosen, cost - bound if cost - bound > noise else 0.0)

    def _mended(self, part: Problem, sensors: Ints, inside: Bools, deadline: Deadline) -> Ints:
        """A cover of a whole window. In a large one, the `sensors` for its inside stay, except near its edge."""
        kept = (
            part.flags(sensors)
            & (part.columns > _LARGE_WINDOW)
            & (part.column_sums(part.depth(part.column_sums(~inside) > 0) > 0) == 0)
        )
        return np.append(part.sensor[kept], direct_cover(part.after_taking(kept), deadline).sensors)
