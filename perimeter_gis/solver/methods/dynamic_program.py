"""Label setting: a dynamic program for set cover in creeks and strips, where HiGHS finds few useful branches.

Sweep the rows in an order that goes up both banks together. A *label* is a partial cover of the rows passed so far:
its cost, and the rows ahead that it covers too. At each row, a label that lacks it is extended by each column that has
it. Every cover has one of those columns, so none is missed. Labels are dropped in two ways:

- By dominance, if another covers the same rows ahead, or more, at no more cost.
- By bound. A label's *excess* is its cost less the duals of the rows that it covers. Taking a column adds its reduced
  cost, plus the duals of those of its rows that were covered already. With feasible duals neither is negative, so
  excess never falls, and a whole cover costs the sum of all duals plus its excess. A pass that keeps every label
  within some excess thus finds the cheapest cover, or proves that it costs more than the duals plus that excess.

Every row needs one column. A budget's search also counts some columns' cost *apart*, as a second objective, and
then gets every cover that no other beats on both. `label_pool` holds the labels.
`bitset_labels` is the same recurrence for small problems.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats, Ints
from ...basics.progress import Deadline
from .. import tuning
from ..problem import Incumbent, Problem
from .label_pool import LabelPool, Options
from .presolve import without_implied_rows

_ROUNDING = 1e-11
_SMOOTHING_PASSES = 4


@dataclass(frozen=True)
class Labels:
    """The whole covers that one pass found."""

    dropped: float
    """The least excess of a label that there was no room for. The pass says nothing of covers with as much.

    So infinity means that the pass was exhaustive, and 0 that it proves nothing.
    """
    widest: int = 0
    """The most labels that were held at once."""
    spent: Floats = field(default_factory=lambda: np.empty(0))
    """The cost of each cover."""
    part: Floats = field(default_factory=lambda: np.empty(0))
    """How much of that went on the columns that are counted apart."""
    _last_step: Ints | None = None
    _steps: Ints | None = None

    def columns(self, cover: int) -> Ints:
        """The columns of one of the covers."""
        chosen = []
        step = -1 if self._last_step is None else self._last_step[cover]
        while step >= 0 and self._steps is not None:
            step, column = self._steps[step]
            chosen.append(column)
        return np.array(chosen, int)


_ABANDONED = Labels(dropped=0.0)


def cover_by_labels(problem: Problem, duals: Floats, known: Bools, deadline: Deadline) -> Incumbent:
    """A cover no dearer than the `known` one, and a bound, which is its cost if it is the cheapest.

    Passes allow ever more excess, until one finds a cover or runs out of room. Duals near the LP's make it quick.
    """
    problem = problem.renamed()
    duals = _made_feasible(problem, duals)
    reduced_cost = problem.reduced_costs(duals)
    dual_bound = float(duals.sum())
    unit = float(np.median(problem.cost))
    # What rounding may add to an excess. A pass allows twice this more, and its bound claims only once this more.
    noise = _ROUNDING * (unit + dual_bound)

    def one_pass(excess: float, room: int) -> Labels:
        nonlocal known
        affordable = reduced_cost <= excess
        if not problem.is_covered_by(affordable):
            return Labels(dropped=np.inf)
        core, core_duals = without_implied_rows(problem.restricted(affordable), duals)
        labels = label_setting(core, core_duals, excess, room, deadline)
        if len(labels.spent) and labels.spent[0] < problem.cost_of(known):
            known = problem.flags(core.sensor[labels.columns(0)])
        return labels

    bound = dual_bound
    allowed = tuning.FIRST_EXCESS * unit
    has_a_scouted_cover = False
    while not deadline.passed() and problem.cost_of(known) > bound:
        known_excess = problem.cost_of(known) - dual_bound
        allowed = min(allowed, known_excess)
        labels = one_pass(allowed + 2 * noise, tuning.MOST_LABELS)
        # A cover that was not found has more excess than was allowed, or than a label that was dropped.
        bound = max(bound, dual_bound + min(labels.dropped - noise, allowed + noise))
        if len(labels.spent) or labels.dropped < np.inf:
            break
        if labels.widest > tuning.SCOUT_LABELS and not has_a_scouted_cover:
            # Passes are getting slow. A beam search finds a good cover, which caps the excess of the later ones.
            scouted = one_pass(min(tuning.SCOUT_EXCESS * allowed, known_excess), tuning.SCOUT_LABELS)
            has_a_scouted_cover = len(scouted.spent) > 0
        # One more round of extensions could overflow the room.
        is_crowded = labels.widest >= tuning.MOST_LABELS / tuning.EXTENSIONS_A_LABEL
        growth = tuning.EXCESS_GROWTH_WHEN_CROWDED if is_crowded else tuning.EXCESS_GROWTH
        allowed = max(allowed * growth, 100 * noise)
    return Incumbent(known, min(bound, problem.cost_of(known)))


def beam_cover(problem: Problem, duals: Floats, known: Bools, deadline: Deadline) -> Bools:
    """A cover no dearer than the `known` one, from one pass with little room: a beam search."""
    problem, duals = without_implied_rows(problem.renamed(), duals)
    duals = _made_feasible(problem, duals)
    known_excess = problem.cost_of(known[problem.sensor]) - float(duals.sum())
    labels = label_setting(problem, duals, known_excess, tuning.SCOUT_LABELS, deadline)
    if not len(labels.spent):
        return known
    return np.isin(np.arange(len(known)), problem.sensor[labels.columns(0)])


def label_setting(
    problem: Problem, duals: Floats, allowed: float, room: int, deadline: Deadline, apart: Bools | None = None
) -> Labels:
    """One pass: the cheapest cover within the `allowed` excess, keeping at most `room` labels. The duals are feasible.

    If some columns are flagged `apart`, their cost is a second objective, and the pass finds the Pareto front.
    """
    if problem.entries > tuning.LABELS_MOST_ENTRIES:
        return _ABANDONED
    order, by_row = _in_sweep_order(problem)
    by_column = by_row.tocsc()
    by_column.sort_indices()
    first_row = by_column.indices[by_column.indptr[:-1]]
    last_row = by_column.indices[by_column.indptr[1:] - 1]
    # Only the next `width` rows can be covered ahead. Row r has the slot r % width, which a later row reuses.
    width = int((last_row - first_row).max()) // 64 * 64 + 64
    if width > tuning.WIDEST_FRONT:
        return _ABANDONED
    slots = np.arange(width)
    covers_slot = np.zeros((problem.columns, width), bool)
    column_of_entry = np.repeat(np.arange(problem.columns), np.diff(by_column.indptr))
    covers_slot[column_of_entry, by_column.indices % width] = True
    duals = np.append(duals[order], np.zeros(width))
    cost_apart = np.zeros(problem.columns) if apart is None else problem.cost * apart

    pool = LabelPool(width, room, allowed, has_two_objectives=apart is not None)
    for row in range(problem.rows):
        if deadline.passed():
            return _ABANDONED
        slot = row % width
        if not pool.all_cover(slot):
            row_in_slot = row + (slots - row) % width
            columns = by_row.indices[by_row.indptr[row] : by_row.indptr[row + 1]]
            # The slots of a column's earlier rows now stand for rows beyond its last.
            ahead = covers_slot[columns] & (row_in_slot <= last_row[columns, None])
            options = Options(columns, ahead, problem.cost[columns], cost_apart[columns])
            if not pool.extend(slot, options, duals[row_in_slot]):
                return Labels(pool.dropped, pool.widest)
        pool.release(slot)
    return Labels(pool.dropped, pool.widest, pool.spent, pool.part, pool.last_step, np.concatenate(pool.steps))


def _made_feasible(problem: Problem, duals: Floats) -> Floats:
    """The duals, lowered where they add up to more than a column's cost, as HiGHS's tolerances allow them to."""
    duals = duals.copy()
    dual_sum = problem.column_sums(duals)
    is_overpriced = dual_sum > problem.cost * (1 + _ROUNDING)
    for span in np.flatnonzero(is_overpriced[problem.column]):
        column = problem.column[span]
        duals[problem.first[span] : problem.stop[span]] *= problem.cost[column] / dual_sum[column]
    return duals


def _in_sweep_order(problem: Problem) -> tuple[Ints, scipy.sparse.csr_matrix]:
    """An order of the rows that keeps each column's rows close together, and the matrix in that order.

    Any order is exact. The perimeter's own would go up one bank, and remember every choice until it came down the
    other. This one is by distance from one end, in the graph that joins each row to its columns.
    """
    matrix = problem.matrix()
    rows = problem.rows
    graph = scipy.sparse.bmat([[None, matrix], [matrix.T, None]], "csr")
    component = scipy.sparse.csgraph.connected_components(graph, directed=False)[1][:rows]
    # The row farthest from an arbitrary one is an end. The second search measures from there.
    _, starts = np.unique(component, return_index=True)
    for _ in range(2):
        distance = scipy.sparse.csgraph.dijkstra(graph, indices=starts, unweighted=True, min_only=True)[:rows]
        farthest_first = np.lexsort((-distance, component))
        starts = farthest_first[np.diff(component[farthest_first], prepend=-1) > 0]
    # Many rows are equally far. Averaging over their columns puts those in order too.
    rows_of_column = problem.column_sums(np.ones(rows))
    columns_of_row = problem.depth()
    for _ in range(_SMOOTHING_PASSES):
        column_distance = problem.column_sums(distance) / rows_of_column
        distance = matrix @ column_distance / columns_of_row
    order = np.lexsort((distance, component))
    return order, matrix.tocsr()[order]
