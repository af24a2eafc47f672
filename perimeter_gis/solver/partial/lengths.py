"""The problem of watching only some of the length: what each choice of sensors is worth, in metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ..demand import Demand
from ..methods.presolve import dominators
from ..problem import Problem
from ..stretches import cuts_on


@dataclass(frozen=True)
class Lengths:
    """Piece i, `weight[i]` metres long, is watched when its row in every view has what it needs.

    The rows of `problem` are the pieces, once for each view. `free` metres are watched whatever is chosen.
    """

    problem: Problem
    weight: Floats
    views: int
    free: float

    @staticmethod
    def of(demand: Demand, cost: Floats, required: Bools, favourites: Ints) -> Lengths:
        """The pieces that can be watched, and the sensors beyond the required ones that are worth a look.

        The `favourites` stay even where others could replace them, so that a search can start from them.
        """
        views = demand.views
        cuts = cuts_on(demand.axis, *(view.start for view in views), *(view.end for view in views))
        pieces = len(cuts) - 1
        owner = np.concatenate([view.owner for view in views])
        first, stop = (
            np.concatenate([np.searchsorted(cuts, ends) + number * pieces for number, ends in enumerate(side)])
            for side in ([view.start for view in views], [view.end for view in views])
        )
        need = np.full(pieces * len(views), demand.depth)
        whole = Problem.of(need, cost, owner, first, stop)
        taken = required[whole.sensor]
        need = np.maximum(need - whole.depth(taken), 0)
        lengths = Lengths(whole.restricted(~taken), np.diff(cuts), len(views), 0.0)._needing(need)
        return lengths.among((dominators(lengths.problem) < 0) | lengths.problem.flags(favourites))

    @property
    def most(self) -> float:
        """The metres watched with every column on."""
        return self.free + float(self.weight.sum())

    @property
    def is_plain(self) -> bool:
        """Whether any one of its columns watches a piece."""
        return self.views == 1 and self.problem.need.max(initial=0) == 1

    def among(self, columns: Bools) -> Lengths:
        """With only some columns to choose from."""
        fewer = Lengths(self.problem.restricted(columns), self.weight, self.views, self.free)
        return fewer._needing(fewer.problem.need)._joined()

    def watched(self, chosen: Bools) -> Bools:
        """Which pieces the chosen columns watch."""
        return self.in_every_view(self.problem.depth(chosen) >= self.problem.need)

    def length(self, chosen: Bools) -> float:
        """The metres watched with the chosen columns on."""
        return self.free + float(self.weight[self.watched(chosen)].sum())

    def in_every_view(self, rows: Bools) -> Bools:
        """The pieces whose rows are all flagged."""
        return np.asarray(rows.reshape(self.views, len(self.weight)).all(axis=0))

    def losses(self, chosen: Bools) -> Floats:
        """For each chosen column, at most how many metres go unwatched without it. Zero is exact."""
        critical = self.problem.depth(chosen) == self.problem.need
        return self.problem.column_sums(critical * np.tile(self.weight * self.watched(chosen), self.views))

    def _needing(self, need: Ints) -> Lengths:
        """Under a new need, without the pieces that are out of reach or need nothing."""
        done = self.in_every_view(need == 0)
        live = self.in_every_view(self.problem.depth() >= need) & ~done
        return self._keeping(live, need, self.weight[live], self.free + float(self.weight[done].sum()))

    def _joined(self) -> Lengths:
        """With neighbouring pieces made one where no column tells them apart."""
        problem = self.problem
        alike = np.bincount(np.concatenate([problem.first, problem.stop]), minlength=problem.rows + 1)[:-1] == 0
        opens = ~self.in_every_view(alike & (np.diff(problem.need, prepend=-1) == 0))
        weight = np.bincount(np.cumsum(opens) - 1, self.weight) if len(opens) else self.weight
        return self._keeping(opens, problem.need, weight, self.free)

    def _keeping(self, pieces: Bools, need: Ints, weight: Floats, free: float) -> Lengths:
        return Lengths(self.problem.restricted(need=need, rows=np.tile(pieces, self.views)), weight, self.views, free)
