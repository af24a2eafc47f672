"""Branch and price: a bound on what designs of turned sensors watch for a budget, or cost for a target.

The linear program buys 1.7 poles where a design can have one or two. So the designs are split by how many items of
some group they have: first the paid mounts, then the items of each price, and last each item alone. Such limits change
only what an item costs, so every bearing is still priced in the same way.

The leaves of the tree always hold every design between them, so the least of their bounds is a bound, whenever the
search is stopped. A leaf's bound comes from the inequality of `cell_covering`, which is true for any duals: it is a
small linear program over the counts of the items, within the leaf's limits. Rough duals only make it weaker.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from ...basics.arrays import Floats, Ints
from ...basics.progress import Deadline
from .. import tuning
from ..milp import solve_milp, spending_at_most
from .cell_covering import CellCovering, Items, Profits
from .column_generation import ColumnGeneration, Limits, Master
from .maximal_covering import Goal

_MARGIN = 1e-6
"""The share by which a bound is loosened, for HiGHS's tolerances and for rounding."""
_NEARLY_WHOLE = 0.05
"""A count within this of a whole number is taken for whole, since the master's answer is not exact."""


class _Branch(NamedTuple):
    """A `group` has at most `split` items, or with `is_over`, more."""

    group: int
    split: int
    is_over: bool


@dataclass(frozen=True)
class _Leaf:
    """The designs within some `branches`. None has an objective under `bound`, as the `profits` show."""

    branches: tuple[_Branch, ...]
    master: Master
    profits: Profits
    bound: float
    is_solved: bool = False


class BranchAndPrice:
    """`priced` flags the columns that some leaf has found worth working with."""

    def __init__(self, covering: CellCovering, goal: Goal, metres_a_cost: float) -> None:
        self._covering = covering
        self._goal = goal
        self._generation = ColumnGeneration(covering, goal, metres_a_cost)
        self._groups, self._tier = _groups(covering.items)
        master = self._generation.start()
        profits = self._generation.profits(master)
        # This one takes a moment, and is found whatever the time limit.
        self._leaves = [_Leaf((), master, profits, self._bound_of(goal, profits, (), Deadline()))]
        self.priced = np.zeros(len(covering.candidate), bool)

    @property
    def bound(self) -> float:
        """No design has a lower objective."""
        return min(leaf.bound for leaf in self._leaves)

    def search(self, leaves: int, enough: float, deadline: Deadline) -> list[Floats]:
        """Solve up to so many more leaves, the weakest first. Returns how much of each column their answers take.

        It stops early if the bound is high `enough`, or if the weakest leaf cannot be split.
        """
        answers: list[Floats] = []
        while len(answers) < leaves and self.bound < enough and not deadline.passed():
            weakest = min(range(len(self._leaves)), key=lambda place: self._leaves[place].bound)
            leaf = self._leaves[weakest]
            if not leaf.is_solved:
                leaf = self._solved(leaf, enough, deadline)
                self._leaves[weakest] = leaf
                answers.append(np.bincount(leaf.master.columns, leaf.master.x, len(self.priced)))
            elif children := self._children(leaf, deadline):
                self._leaves[weakest : weakest + 1] = children
            else:
                break
        return answers

    def least_cost(self, metres: float, deadline: Deadline) -> float:
        """After a search under a budget: no design within it that watches so many metres costs less."""
        goal = Goal(wanted=metres)
        rivals = [leaf for leaf in self._leaves if -leaf.bound >= metres]
        least = min((self._bound_of(goal, leaf.profits, leaf.branches, deadline) for leaf in rivals), default=0.0)
        return max(least, 0.0)

    def _solved(self, leaf: _Leaf, enough: float, deadline: Deadline) -> _Leaf:
        """A leaf after rounds of column generation, until its bound is near its master's value."""
        generation = self._generation
        limits = self._limits(leaf.branches)
        master = leaf.master
        profits = generation.profits(master)
        for _ in range(tuning.LEAF_ROUNDS if leaf.branches else tuning.ROOT_ROUNDS):
            master = generation.improved(master, profits, limits, deadline)
            self.priced[master.columns] = True
            profits = generation.profits(master)
            bound = self._bound_of(self._goal, profits, leaf.branches, deadline)
            if bound > leaf.bound:
                leaf = replace(leaf, profits=profits, bound=bound)
            has_converged = abs(bound - generation.objective(master)) <= tuning.LEAF_GAP * abs(bound)
            if has_converged or leaf.bound >= enough or deadline.passed():
                break
        return replace(leaf, master=master, is_solved=True)

    def _children(self, leaf: _Leaf, deadline: Deadline) -> list[_Leaf]:
        """The two halves of a leaf, split by the most fractional count of the first tier that has one. Or none."""
        counts = self._groups @ self._generation.counts(leaf.master)
        whole = np.floor(counts).astype(int)
        fraction = np.abs(counts - np.round(counts))
        # A rough answer may break a limit that it already has.
        for branch in leaf.branches:
            if whole[branch.group] <= branch.split if branch.is_over else whole[branch.group] >= branch.split:
                fraction[branch.group] = 0
        fractional = np.flatnonzero(fraction > _NEARLY_WHOLE)
        if not len(fractional):
            return []
        group = int(fractional[np.lexsort((-fraction[fractional], self._tier[fractional]))[0]])
        children = []
        for is_over in (False, True):
            branches = (*leaf.branches, _Branch(group, int(whole[group]), is_over))
            bound = max(leaf.bound, self._bound_of(self._goal, leaf.profits, branches, deadline))
            children.append(_Leaf(branches, leaf.master, leaf.profits, bound))
        return children

    def _limits(self, branches: tuple[_Branch, ...]) -> Limits:
        """The room on the mounts, and then the branches."""
        room = self._covering.items.spare_room
        sides = [self._groups[[branch.group]] * (1 if branch.is_over else -1) for branch in branches]
        least = [branch.split + 1 if branch.is_over else -branch.split for branch in branches]
        return Limits(scipy.sparse.vstack([room, *sides], "csr"), np.append(np.zeros(room.shape[0]), least))

    def _bound_of(self, goal: Goal, profits: Profits, branches: tuple[_Branch, ...], deadline: Deadline) -> float:
        """The least objective of any counts within some branches, if their profits were real metres."""
        items = self._covering.items
        limits = self._limits(branches)
        rows = [scipy.optimize.LinearConstraint(limits.matrix, lb=limits.least)] if len(limits.least) else []
        unpriced = profits.unpriced * (1 + _MARGIN)
        profit = profits.of_item * (1 + _MARGIN)
        if goal.is_budget:
            rows.append(spending_at_most(items.cost, goal.budget))
            objective, constant = -profit, -unpriced
        else:
            rows.append(scipy.optimize.LinearConstraint(scipy.sparse.csr_matrix(profit), lb=goal.wanted - unpriced))
            objective, constant = items.cost * (1 - _MARGIN), 0.0
        is_whole = np.zeros(len(objective), bool)
        return constant + solve_milp(objective, rows, items.most, is_whole, deadline, presolve=False).bound


def _groups(items: Items) -> tuple[scipy.sparse.csr_matrix, Ints]:
    """Groups by items, with a one for each member, and the tier of each group. Lower tiers are split first."""
    count = len(items.cost)
    is_mount = np.arange(count) >= items.candidates
    is_paid = items.cost > 0
    # Mounts get the negative prices, to keep them apart from sensors.
    _, price_class = np.unique(np.where(is_mount, -items.cost, items.cost), return_inverse=True)
    of_each_price = scipy.sparse.csr_matrix((is_paid * 1.0, (price_class, np.arange(count))))
    each_item = scipy.sparse.diags((is_paid | ~is_mount) * 1.0, format="csr")
    tiers = [
        scipy.sparse.csr_matrix((is_paid & is_mount) * 1.0),
        scipy.sparse.csr_matrix((is_paid & ~is_mount) * 1.0),
        of_each_price,
        each_item[is_mount],
        each_item[~is_mount],
    ]
    tier = np.repeat(np.arange(len(tiers)), [groups.shape[0] for groups in tiers])
    return scipy.sparse.vstack(tiers, "csr"), tier
