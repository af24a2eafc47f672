"""Better designs for a budget or a target, by ruin and recreate in a pool of sensors that is measured exactly.

The pool has the best design, its sensors turned a little each way, and the bearings that branch and price has found
worth pricing. The search starts from that design, and from the best roundings of the tree's answers.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from ...solver import tuning
from ...solver.partial.greedy import Distortion, added, fitted
from ...solver.partial.maximal_covering import Goal, MaximalCovering
from ...solver.partial.neighbourhood_search import improved
from ..candidates import Candidates, Design
from .design_cells import Cells
from .pieces import pool_of_design

_LEAST_TAKEN = 0.05
"""In rounding, a column's price is divided by this and by what the answer takes of it."""


def recreated(
    candidates: Candidates,
    best: Design,
    cells: Cells,
    priced: Bools,
    answers: Sequence[Floats],
    goal: Goal,
    seed: int,
    deadline: Deadline,
) -> Design:
    """The best design that one round finds. `priced` and each of the `answers` go by the columns of the `cells`."""
    own = best[~candidates.required[best.candidate]]
    # Under redundancy a new sensor may be bought several times.
    column = np.tile(np.flatnonzero(priced), candidates.depth)
    sensors = own + _fan(candidates, own) + cells.sensors[column]
    column = np.append(np.full(len(sensors) - len(column), -1), column)
    # One that is there already is offered once, and as the design has it.
    is_offered = candidates.is_new[sensors.candidate]
    is_offered[np.unique(sensors.candidate, return_index=True)[1]] = True
    pool = pool_of_design(candidates, sensors[is_offered])
    covering = pool.covering
    column = column[is_offered][covering.problem.sensor]

    def rank(plan: Bools) -> tuple[float, float]:
        return covering.objective(goal, plan), covering.cost(plan)

    # The entry that is appended answers for the column -1.
    roundings = sorted((_rounded(covering, np.append(x, 0)[column], goal) for x in answers), key=rank)
    starts = [covering.problem.sensor < len(own), *roundings][: tuning.STARTS_A_ROUND]
    random = np.random.default_rng(seed)
    plans = [improved(covering, start, goal, random, deadline) for start in starts if rank(start)[0] < np.inf]
    return pool.design(min(plans, key=rank)) if plans else best


def _fan(candidates: Candidates, design: Design) -> Design:
    """Each sensor that can be turned, at a few bearings to either side of its own."""
    aimed = design[candidates.turns[design.candidate]]
    turns = np.radians(np.outer([-1, 1], tuning.FAN_DEGREES)).ravel()
    return Design(np.tile(aimed.candidate, len(turns)), (aimed.angle + turns[:, None]).ravel())


def _rounded(covering: MaximalCovering, x: Floats, goal: Goal) -> Bools:
    """A greedy plan that favours the columns of a fractional answer."""
    nothing = np.zeros(covering.problem.columns, bool)
    favoured = Distortion(1 / (np.minimum(x, 1) + _LEAST_TAKEN), charge_share=0.5)
    return fitted(covering, added(covering, nothing, goal, favoured), goal)
