"""Partial Lagrangian relaxation: turns duals into a proven cover, by exact search in the windows where they fall short.

Any duals of zero or more give a lower bound: see `Problem.dual_bound`. A cover meets it exactly under *complementary
slackness*: it takes no column of positive reduced cost, leaves none of negative reduced cost, and has no surplus on a
row with a dual. The LP's solution is such a cover, except in a few places, its *flaws*. A *window* of rows is opened
around each:

    rows       . . . . . . . . [ w w x w w ] . . . . . . . .       x: a flaw    w: the rest of its window
    columns    ----- -----  ======  ====  ======  ---- -----       =: free      -: as in the reference

- The cover: the free columns are chosen anew, to meet what the other columns leave.
- The bound: the window's rows are enforced, and the other rows stay relaxed by their duals. That is still a relaxation
  of the whole problem, and it splits into one small set cover for each window.

Outside the windows the cover and the bound agree, so the whole gap is the sum of the windows' gaps. A window that has a
gap is widened, and searched again.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...basics.progress import Deadline
from .. import tuning
from ..problem import Problem
from .direct import direct_cover
from .integer_program import relaxation
from .presolve import components
from .ties import NUDGE, favouring, least_cost, leaves_no_room

_INTEGRALITY = 1e-7
_ROUNDING = 2e-15
"""The share of the sum of all duals by which a difference of their running sums may be off."""


@dataclass(frozen=True)
class _WindowCover:
    """The best columns found for one window, and by how much they may exceed its least cost."""

    chosen: Ints
    gap: float
    cost_within: Floats
    """The Lagrangian costs under which the gap was shown. It holds for as long as none of them falls."""
    duals_suffice: bool = False
    """Whether it meets the bound with no row enforced, so that the window need not be kept."""


@dataclass(frozen=True)
class Certificate:
    """The `chosen` columns are within `gap` of the least cost, as the duals and the `window` rows show."""

    chosen: Bools
    gap: float
    window: Bools
    solved: dict[bytes, _WindowCover] = field(default_factory=dict)
    """Each window's cover, by its columns, rows and duals. A window that comes up again is not searched again."""

    @property
    def is_closed(self) -> bool:
        """Whether the bound has met the cover in every window."""
        return self.gap == 0


class Windows:
    """`reference` tells how much of each column to take outside the windows. Only `usable` ones may be taken.

    `flaws` flags the rows at which the reference is fractional, is no cover, or breaks complementary slackness.
    """

    def __init__(self, problem: Problem, duals: Floats, reference: Floats, usable: Bools | None = None) -> None:
        self._problem = problem.renamed()
        self._duals = duals
        self._usable = np.ones(problem.columns, bool) if usable is None else usable
        self._reduced_cost = problem.reduced_costs(duals)
        # A reduced cost within this of zero is zero but for a tipped tie, or for rounding.
        self._noise = max(10 * NUDGE * least_cost(problem), _ROUNDING * float(duals.sum()))
        self._on = (reference > 1 - _INTEGRALITY) & self._usable
        self.flaws = self._flawed_rows(is_fractional=(reference > _INTEGRALITY) & ~self._on)

    def prove(
        self, deadline: Deadline, largest: float = math.inf, earlier: Certificate | None = None
    ) -> Certificate | None:
        """Widen windows until the cover is proven, the time is up, or they cannot usefully grow.

        It also stops before searching a window with more than `largest` columns of no reduced cost. It returns None
        if it stops before it has a cover. An `earlier` certificate of the problem saves finding its windows again.
        """
        window = earlier.window if earlier else np.zeros(self._problem.rows, bool)
        solved = earlier.solved if earlier else {}
        unsettled = self.flaws & ~window
        hops = 1
        certificate = None
        while True:
            largest_gap = max((cover.gap for cover in solved.values()), default=0.0)
            wider = window | self.widened(unsettled, hops, largest_gap)
            if certificate and np.array_equal(wider, window):
                return certificate
            window = wider
            if window.mean() > tuning.WINDOWS_LARGEST_SHARE:
                return certificate
            if (found := self._search(window, solved, largest, deadline)) is None:
                return certificate
            certificate, unsettled = found
            if leaves_no_room(certificate.gap, self._problem.cost[self._usable]):
                return replace(certificate, gap=0.0)
            if deadline.passed():
                return certificate
            solved = certificate.solved
            hops *= 2

    def widened(self, rows: Bools, hops: int, gap: float = 0.0) -> Bools:
        """Add the rows that share a column with these, `hops` times. Only a reduced cost under `gap` can matter."""
        problem = self._problem
        matters = self._usable & (self._reduced_cost <= gap + self._noise)
        spans = np.flatnonzero(matters[problem.column])
        links = replace(problem, column=problem.column[spans], first=problem.first[spans], stop=problem.stop[spans])
        for _ in range(hops):
            reached = links.depth(links.column_sums(rows) > 0) > 0
            if not np.any(reached & ~rows):
                break
            rows = rows | reached
        return rows

    def reoptimised_duals(self, rows: Bools, deadline: Deadline) -> Floats:
        """The duals, with those of the flagged rows made the best that they can be beside the others."""
        discounted = replace(self._problem, cost=np.maximum(self._costs_within(rows), 0))
        local = discounted.restricted(self._usable, rows=rows)
        duals = self._duals.copy()
        if local.rows and (relaxed := relaxation(local, deadline)):
            duals[local.row] = relaxed.duals
        return duals

    def _costs_within(self, window: Bools) -> Floats:
        """Each column's Lagrangian cost when only the window is enforced: less the duals of its other rows."""
        return self._problem.reduced_costs(self._duals * ~window)

    def _flawed_rows(self, is_fractional: Bools) -> Bools:
        problem = self._problem
        wrongly_on = self._on & (self._reduced_cost > self._noise)
        wrongly_off = ~self._on & (self._reduced_cost < -self._noise)
        is_wrong = self._usable & (is_fractional | wrongly_on | wrongly_off)
        surplus = problem.depth(self._on) - problem.need
        wastes_a_dual = (surplus > 0) & (self._duals > self._noise)
        return np.asarray((problem.depth(is_wrong) > 0) | (surplus < 0) | wastes_a_dual)

    def _search(
        self, window: Bools, solved: dict[bytes, _WindowCover], largest: float, deadline: Deadline
    ) -> tuple[Certificate, Bools] | None:
        """Search every window. Returns a certificate, and the rows of the windows that still have a gap."""
        problem = self._problem
        is_free = (problem.column_sums(window) > 0) & self._usable
        chosen = self._on & ~is_free
        cost_within = self._costs_within(window)
        # Each part is a window, with the rows beside it that only its free columns cover.
        parts = components(problem.restricted(is_free, problem.need - problem.depth(chosen)))
        covers = {}
        unsettled = np.zeros(problem.rows, bool)
        needed = window.copy()
        for part in sorted(parts, key=lambda one: one.columns):
            inside = window[part.row]
            facts = (part.sensor, part.row, part.need, inside, self._duals[part.row])
            key = b"|".join(fact.tobytes() for fact in facts)
            cover = solved.get(key)
            if cover is None or np.any(cost_within[part.sensor] < cover.cost_within - self._noise):
                if np.count_nonzero(self._reduced_cost[part.sensor] <= self._noise) > largest:
                    return None
                cover = self._solve(part, inside, cost_within[part.sensor], deadline)
            covers[key] = cover
            chosen[cover.chosen] = True
            unsettled[part.row[inside]] = cover.gap > 0
            needed[part.row[inside]] = not cover.duals_suffice
        gap = sum(cover.gap for cover in covers.values())
        return Certificate(chosen, gap, needed, covers), unsettled

    def _solve(self, part: Problem, inside: Bools, cost_within: Floats, deadline: Deadline) -> _WindowCover:
        """A cover of one part, and its gap to the bound in which the rows `inside` the window are enforced."""
        reduced_cost = self._reduced_cost[part.sensor]
        on = self._on[part.sensor]
        tipped = favouring(part, on)
        worth_of_row = self._duals[part.row] * part.need
        dual_bound = float(worth_of_row.sum() + np.minimum(reduced_cost, 0).sum())
        noise = self._noise * part.columns

        # The best cover seldom needs a column with a reduced cost, so the first try is without them.
        tight = (reduced_cost <= noise) | on
        tried = tight if part.is_covered_by(tight) else np.ones(part.columns, bool)
        chosen = direct_cover(tipped.restricted(tried), deadline).sensors
        cost = self._problem.cost_of(chosen)
        if cost - dual_bound <= noise:
            return _WindowCover(chosen, 0.0, cost_within, duals_suffice=True)

        # Reduced-cost fixing: any other column would by itself lift the bound above this cover.
        useful = reduced_cost <= cost - dual_bound + noise
        relaxed = replace(part, cost=cost_within).restricted(useful, rows=inside)
        # The relaxation always takes a column that the duals outside the window have paid for.
        is_paid_for = relaxed.cost <= 0
        inner = direct_cover(relaxed.after_taking(is_paid_for), deadline)
        window_bound = relaxed.cost_of(is_paid_for) + inner.bound + float(worth_of_row[~inside].sum())
        bound = max(window_bound, dual_bound)

        if cost - bound > noise and np.any(useful & ~tried):
            second_try = _mended(tipped.restricted(useful | tried), inner.sensors, inside, deadline)
            chosen = self._problem.cheaper(chosen, second_try)
        gap = self._problem.cost_of(chosen) - bound
        return _WindowCover(chosen, gap if gap > noise else 0.0, cost_within)


def _mended(part: Problem, sensors: Ints, inside: Bools, deadline: Deadline) -> Ints:
    """A cover of a whole part. In a large one, the `sensors` that cover its inside stay, except near its edge."""
    kept = np.zeros(part.columns, bool)
    if part.columns > tuning.LARGE_WINDOW_COLUMNS:
        crosses_edge = part.column_sums(~inside) > 0
        rows_near_edge = part.depth(crosses_edge) > 0
        kept = part.flags(sensors) & (part.column_sums(rows_near_edge) == 0)
    return np.append(part.sensor[kept], direct_cover(part.after_taking(kept), deadline).sensors)
