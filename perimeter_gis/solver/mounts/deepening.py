"""Iterative deepening A* for the cover with fixed charges itself. It closes what the relaxation by visits leaves open.

It goes from the last row to the first. A label is a real partial cover, with every column and mount paid in full, and
it branches on the columns over the last row that is still short. So it closes rings, and knows of redundancy, of room,
and of columns with several spans.

The fronts of `label_setting` give an admissible estimate. Whatever completes a label covers the rows before some row,
together with the label's own spans there, and so costs at least

    min over that row's front of (cost - what it paid for the label's mounts) - the prices of the label's own spans

A pass drops each label whose cost and estimate reach a ceiling. If no cover is left, the ceiling is a lower bound.
Otherwise the cheapest cover that is left is the optimum.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints
from ...basics.progress import Deadline
from .. import tuning
from .fixed_charge import FixedChargeCover, Found
from .label_setting import Fronts

_ROUNDING = 1e-11
_LABELS_AT_ONCE = 64


class _Label(NamedTuple):
    cost: float
    short: tuple[int, ...]
    """Bit r of item k is set if row r still needs more than k columns."""
    uses: tuple[int, ...]
    """The resources in use that can still serve, in order. One that can be used up is listed once for each use."""
    spans: tuple[tuple[int, float], ...]
    """The first row and the price of each of its spans that starts before the last short row's end."""
    columns: tuple[int, ...]


class _Branch(NamedTuple):
    """A column that is taken for some row. Its `spans` are those up to that row."""

    column: int
    cost: float
    net_cost: float
    """Its cost less the prices of the spans before that row's."""
    rows: int
    mount: int
    uses: tuple[int, ...]
    spans: tuple[tuple[int, float], ...]


@dataclass(frozen=True)
class _Branches:
    """The branches at a row, with the `first` row of each one's span there."""

    each: list[_Branch]
    first: Ints
    mount: Ints
    net_cost: Floats


class Deepening:
    """The `fronts` have to be of the same columns and rows, with one column needed on each.

    A *resource* is a mount, or a column that may not be taken as often as some row needs. `work` counts the steps.
    """

    def __init__(self, choice: FixedChargeCover, fronts: Fronts) -> None:
        problem = choice.problem
        self._choice = choice
        self._fronts = fronts
        self.work = 0
        # The mount that is appended stands for none, and column c is the resource `mounts + c`.
        self._mounts = len(choice.room) + 1
        self._mount = choice.mount % self._mounts
        self._charge = np.append(choice.mount_cost, 0)
        self._is_unlimited = choice.most >= problem.need.max()  # by column
        column_room = np.where(self._is_unlimited, np.inf, choice.most)
        self._room: list[float] = np.concatenate([choice.room, [np.inf], column_room]).tolist()
        self._pointers = problem.span_pointers()
        column_first = problem.first[self._pointers[:-1]]
        mount_first = np.full(self._mounts, problem.rows)
        np.minimum.at(mount_first, self._mount, column_first)
        self._serves_from: list[int] = np.append(mount_first, column_first).tolist()

        visits = fronts.visits
        on_mount = (visits.mount[:, None] == np.arange(self._mounts)).astype(float)  # visits by mounts
        # Rows by mounts by places in the front.
        self._paid = np.stack([(fronts.paid(row) @ on_mount).T for row in range(problem.rows + 1)])
        self._most_paid = self._paid.max(axis=2)
        self._branches: dict[int, _Branches] = {}
        self._branch_by_span: dict[int, _Branch] = {}
        self._in_order = np.lexsort((problem.first, problem.cost[problem.column], self._mount[problem.column]))

    @staticmethod
    def fits(choice: FixedChargeCover, fronts: Fronts) -> bool:
        """Whether its table of estimates is small enough. Where it is not, the search would gain little anyway."""
        return fronts.labels.cost.size * len(choice.room) <= tuning.MOST_ESTIMATES

    def cheapest(self, known: float, most_work: float, deadline: Deadline) -> Found:
        """The cheapest cover if it is found and beats a `known` cost, and a bound. Each pass has a higher ceiling."""
        bound = self._fronts.least_cost
        rise = tuning.FIRST_RISE * known
        last_work = 0
        while bound < known:
            ceiling = min(bound + rise, known)
            before = self.work
            covers = self._covers_under(ceiling, most_work, deadline)
            if covers is None:
                return None, bound
            if covers:
                best = min(covers)
                return self._choice.problem.sensor[list(best.columns)], best.cost
            bound = ceiling
            # Work grows about exponentially with the ceiling.
            work = self.work - before
            growth = np.log(max(work / max(last_work, tuning.LEAST_PASS_WORK), 1.01))
            wanted = np.log(np.clip(0.7 * (most_work - self.work) / work, 1, tuning.PASS_GROWTH))
            if wanted < np.log(1.3):
                break
            rise *= min(float(wanted / growth), 1.5)
            last_work = work
        return None, min(bound, known)

    def good_cover(self, known: float, width: int, deadline: Deadline) -> Ints | None:
        """Beam search with the same estimate: the `sensor` of each column of a cover that beats a `known` cost."""
        covers = self._covers_under(known, np.inf, deadline, width)
        return self._choice.problem.sensor[list(min(covers).columns)] if covers else None

    def _covers_under(
        self, ceiling: float, most_work: float, deadline: Deadline, width: int | None = None
    ) -> list[_Label] | None:
        """Covers that cost less than a ceiling, or None if the pass was not finished.

        The cheapest is among them, unless a `width` limits the labels at each row.
        """
        need = self._choice.problem.need
        short = tuple(_as_bits(need > level) for level in range(need.max()))
        # By the row before which they are short, and then by state.
        waiting: defaultdict[int, dict[object, _Label]] = defaultdict(dict)
        waiting[len(need)][None] = _Label(0.0, short, (), (), ())
        self.work += 1
        while waiting and (row := max(waiting)):
            labels = self._best_of(list(waiting.pop(row).values()), row, ceiling)[:width]
            for start in range(0, len(labels), _LABELS_AT_ONCE):
                if self.work > most_work or deadline.passed():
                    return None
                pairs = self._promising(labels[start : start + _LABELS_AT_ONCE], row, ceiling, width)
                for label, branch in pairs:
                    if (child := self._after(label, branch)) is None:
                        continue
                    rivals = waiting[child.short[0].bit_length()]
                    state = (child.short, child.uses)
                    if state not in rivals or child.cost < rivals[state].cost:
                        rivals[state] = child
        return [label for label in waiting[0].values() if label.cost < ceiling]

    def _best_of(self, labels: list[_Label], row: int, ceiling: float) -> list[_Label]:
        """Of some labels that are short before a row, those that may end under a ceiling, the most promising first."""
        self.work += len(labels)
        holds, spent = self._outlay(labels)
        estimate = spent + (self._fronts.labels.cost[row] - holds @ self._paid[row]).min(axis=1)
        order = np.argsort(estimate, kind="stable")
        return [labels[place] for place in order[estimate[order] < ceiling * (1 + _ROUNDING)].tolist()]

    def _outlay(self, labels: list[_Label]) -> tuple[Floats, Floats]:
        """Labels by mounts, with a one for each mount in use; and each label's cost less the prices of its `spans`."""
        holds = np.zeros((len(labels), self._mounts))
        cells = [
            place * self._mounts + use for place, one in enumerate(labels) for use in one.uses if use < self._mounts
        ]
        holds.flat[cells] = 1
        return holds, np.array([label.cost - sum([price for _, price in label.spans]) for label in labels])

    def _promising(
        self, labels: list[_Label], row: int, ceiling: float, width: int | None
    ) -> list[tuple[_Label, _Branch]]:
        """The pairs of a label and a branch at its row that may end under a ceiling. A `width` keeps only the best."""
        branches = self._branches_at(row)
        holds, spent = self._outlay(labels)
        used = np.flatnonzero(holds.any(axis=0))
        firsts, first = np.unique(branches.first, return_inverse=True)
        # Shape (firsts, labels, places).
        completion = self._fronts.labels.cost[firsts, None] - holds[:, used] @ self._paid[firsts[:, None], used]
        is_new = holds[:, branches.mount] == 0  # labels by branches
        so_far = spent[:, None] + branches.net_cost + self._charge[branches.mount] * is_new
        # A quick test first, as if a new mount saved as much with every label of the front as with any.
        most_saved = self._most_paid[branches.first, branches.mount] * is_new
        ceiling *= 1 + _ROUNDING
        label, branch = np.nonzero(so_far + completion.min(axis=2).T[:, first] - most_saved < ceiling)
        saved = self._paid[branches.first[branch], branches.mount[branch]] * is_new[label, branch, None]
        estimate = so_far[label, branch] + (completion[first[branch], label] - saved).min(axis=1)
        kept = np.flatnonzero(estimate < ceiling)
        if width is not None:
            kept = kept[np.argsort(estimate[kept], kind="stable")[: tuning.BRANCHES_A_LABEL * width]]
        self.work += tuning.WORK_OF_A_BATCH + (len(labels) * len(firsts) + len(label)) // 20 + len(kept)
        pairs = zip(label[kept].tolist(), branch[kept].tolist(), strict=True)
        return [(labels[one], branches.each[other]) for one, other in pairs]

    def _after(self, label: _Label, branch: _Branch) -> _Label | None:
        """The label with one more column, or None if there is no room for it."""
        uses = list(label.uses)
        cost = label.cost + branch.cost + (0 if branch.mount in uses else float(self._charge[branch.mount]))
        for resource in branch.uses:
            if uses.count(resource) >= self._room[resource]:
                return None
            if resource not in uses or self._room[resource] < np.inf:
                uses.append(resource)
        deeper = (*label.short[1:], 0)
        short = tuple([rows & ~branch.rows | more for rows, more in zip(label.short, deeper, strict=True)])
        row = short[0].bit_length()
        live_uses = tuple(sorted([use for use in uses if self._serves_from[use] < row]))
        live_spans = tuple([span for span in label.spans + branch.spans if span[0] < row])
        return _Label(cost, short, live_uses, live_spans, (*label.columns, branch.column))

    def _branches_at(self, row: int) -> _Branches:
        """The columns over the row before, less each for which another on its mount does as much for no more."""
        if row not in self._branches:
            rows_before = (1 << row) - 1
            rivals: defaultdict[int, list[int]] = defaultdict(list)  # by mount, the rows of its branches so far
            kept = []
            spans = self._spans_worth_a_look(row)
            for span in spans.tolist():
                branch = self._branch_of(span)
                rows = branch.rows & rows_before
                if rows in [rows & rival for rival in rivals[branch.mount]]:
                    continue
                kept.append(branch)
                # A column that can be used up stands in for no other.
                if self._is_unlimited[branch.column]:
                    rivals[branch.mount].append(rows)
            first = np.array([branch.spans[-1][0] for branch in kept])
            net_cost = np.array([branch.net_cost for branch in kept])
            self._branches[row] = _Branches(kept, first, np.array([branch.mount for branch in kept]), net_cost)
            self.work += len(spans) // 4
        return self._branches[row]

    def _spans_worth_a_look(self, row: int) -> Ints:
        """The spans over the row before, by mount, cost and first row, less some that are plainly beaten."""
        problem = self._choice.problem
        spans = self._in_order[(problem.first < row)[self._in_order] & (problem.stop >= row)[self._in_order]]
        column = problem.column[spans]
        # A span with none of its column before it is beaten by a longer one of the same mount and cost.
        is_alike = (np.diff(self._mount[column]) == 0) & (np.diff(problem.cost[column]) == 0)
        follows_a_rival = np.append(False, is_alike & self._is_unlimited[column[:-1]])
        return np.asarray(spans[~follows_a_rival | (spans > self._pointers[column])])

    def _branch_of(self, span: int) -> _Branch:
        if span not in self._branch_by_span:
            problem = self._choice.problem
            column = problem.column.item(span)
            own = slice(self._pointers.item(column), span + 1)
            firsts = problem.first[own].tolist()
            stops = problem.stop[own].tolist()
            prices = self._fronts.visits.span_price[own].tolist()
            rows = sum([(1 << stop) - (1 << first) for first, stop in zip(firsts, stops, strict=True)])
            mount = self._mount.item(column)
            uses = [mount] if self._charge[mount] or self._room[mount] < np.inf else []
            uses += [] if self._is_unlimited[column] else [self._mounts + column]
            cost = problem.cost.item(column)
            spans = tuple(zip(firsts, prices, strict=True))
            self._branch_by_span[span] = _Branch(column, cost, cost - sum(prices[:-1]), rows, mount, tuple(uses), spans)
        return self._branch_by_span[span]


def _as_bits(flags: Ints) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
