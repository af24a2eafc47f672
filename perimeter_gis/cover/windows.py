"""Turns prices into a proven cover, by exact search in the few windows where they fall short.

Give each row a price of zero or more, and call a column's cost less the prices of its rows its margin.
Any cover costs at least the prices of all rows plus the negative margins. A cover meets that bound if it
takes no column of positive margin, leaves none of negative margin, and has no surplus on a priced row.
The linear program's solution is such a cover, except in a few places. Around each a window of rows is
opened. Within it the rows are enforced instead of priced, which raises the bound, and the columns are
chosen anew, which gives a cover. A window in which the two do not meet is widened.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..progress import Deadline
from .direct import NUDGE, direct_cover, favouring, least_cost
from .problem import Problem
from .split import independent_parts

_WHOLE = 1e-7
_FIRST_HOPS = 2


@dataclass(frozen=True)
class _Answer:
    """The best columns for one window, and by how much they may exceed what its rows must cost."""

    chosen: Ints
    gap: float


@dataclass(frozen=True)
class Proof:
    """The `chosen` columns are within `gap` of the least cost, as the `window` rows and the prices show."""

    chosen: Bools
    gap: float
    window: Bools
    answers: dict[bytes, _Answer] = field(default_factory=dict)


class Windows:
    """`reference` tells how much of each column to take outside the windows. Only `usable` ones may be."""

    def __init__(self, problem: Problem, prices: Floats, reference: Floats, usable: Bools | None = None) -> None:
        self._problem, self._prices, self._reference = problem.renamed(), prices, reference
        self._usable = np.ones(problem.columns, bool) if usable is None else usable
        self._margin = problem.cost - problem.column_sums(prices)
        self._noise = max(10 * NUDGE * least_cost(problem), 2e-15 * float(prices.sum()))
        self._on = (reference > 1 - _WHOLE) & self._usable
        self.flaws = self._flawed_rows()

    def prove(self, most_rows: float, deadline: Deadline, earlier: Proof | None = None) -> Proof | None:
        """Widen windows until the cover is proven, they hold `most_rows`, or the time is up.

        Returns None if they are too large from the start. An `earlier` proof for the same problem and
        prices saves finding its windows again.
        """
        window = earlier.window if earlier else np.zeros(self._problem.rows, bool)
        known = dict(earlier.answers) if earlier else {}
        unsettled, hops, worst = self.flaws & ~window, _FIRST_HOPS, self._noise
        grain, proof = _grain(self._problem.cost[self._usable]), None
        while True:
            window = window | self._widened(unsettled, hops, worst)
            if window.sum() > most_rows:
                return proof
            proof, unsettled, worst = self._search(window, known, deadline)
            # Where all costs are multiples of a grain, no cover lies less than a grain below another.
            if proof.gap < grain * (1 - 1e-4) or not unsettled.any():
                return replace(proof, gap=0.0)
            if deadline.passed():
                return proof
            known, hops = proof.answers, 2 * hops

    def _flawed_rows(self) -> Bools:
        problem, on, margin = self._problem, self._on, self._margin
        partly = (self._reference > _WHOLE) & ~on
        wrong = self._usable & (partly | np.where(on, margin > self._noise, margin < -self._noise))
        surplus = problem.depth(on) - problem.need
        return np.asarray((problem.depth(wrong) > 0) | (surplus < 0) | ((surplus > 0) & (self._prices > self._noise)))

    def _widened(self, rows: Bools, hops: int, gap: float) -> Bools:
        """Spread along the columns whose margin is under `gap`: only through those can a bound leak."""
        cheap = self._problem.restricted(self._usable & (self._margin <= gap))
        for _ in range(hops if rows.any() else 0):
            rows = rows | (cheap.depth(cheap.column_sums(rows) > 0) > 0)
        return rows

    def _search(self, window: Bools, known: dict[bytes, _Answer], deadline: Deadline) -> tuple[Proof, Bools, float]:
        """A proof, the rows of the windows that are not settled, and the widest gap of any."""
        problem = self._problem
        free = (problem.column_sums(window) > 0) & self._usable
        chosen = self._on & ~free
        charged = problem.cost - problem.column_sums(self._prices * ~window)
        answers, unsettled = {}, np.zeros(problem.rows, bool)
        for part in independent_parts(problem.restricted(free, problem.need - problem.depth(chosen))):
            inside = window[part.row]
            key = b"|".join(array.tobytes() for array in (part.sensor, part.row, part.need, inside))
            answers[key] = known.get(key) or self._answer(part, inside, charged[part.sensor], deadline)
            chosen[answers[key].chosen] = True
            unsettled[part.row[inside]] = answers[key].gap > 0
        gaps = [answer.gap for answer in answers.values()]
        return Proof(chosen, sum(gaps), window, answers), unsettled, max(gaps, default=0.0)

    def _answer(self, part: Problem, inside: Bools, charged: Floats, deadline: Deadline) -> _Answer:
        margin, on = self._margin[part.sensor], self._on[part.sensor]
        prices = self._prices[part.row] * part.need
        by_prices = float(prices.sum() + np.minimum(margin, 0).sum())
        noise = self._noise * part.columns

        # A column whose margin is more than some cover exceeds the prices by is in no cheaper cover.
        tight = part.restricted((margin <= noise) | on)
        first = direct_cover(tight, deadline) if tight.is_covered_by(np.ones(tight.columns, bool)) else None
        useful = margin <= (first.cost - by_prices + noise if first else np.inf)
        cover = direct_cover(favouring(part, on).restricted(useful), deadline)
        cost = float(self._problem.cost[cover.sensors].sum())
        if cost - by_prices <= noise:
            return _Answer(cover.sensors, 0.0)

        relaxed = replace(part, cost=charged).restricted(margin <= cost - by_prices + noise, rows=inside)
        paid = relaxed.cost <= 0
        by_search = float(relaxed.cost[paid].sum()) + direct_cover(relaxed.after_taking(paid), deadline).bound
        gap = cost - max(by_search + float(prices[~inside].sum()), by_prices)
        return _Answer(cover.sensors, gap if gap > noise else 0.0)


def _grain(cost: Floats) -> float:
    """The largest amount of which every cost is a whole multiple, or zero if there is none to speak of."""
    for unit in (float(cost.max(initial=0)), 1e-4):
        units = cost / unit if unit else cost + 0.5
        if units.max(initial=0) < 1e12 and np.all(np.abs(units - np.round(units)) <= 1e-9 * np.maximum(units, 1)):
            return unit * float(np.gcd.reduce(np.round(units).astype(np.int64)))
    return 0.0
