"""The cover with fixed charges as plain set cover, once it is settled which mounts are paid for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..basics.arrays import Bools
from ..basics.progress import Deadline
from ..solver.exact import exact_cover
from ..solver.methods.shortest_path import path_cover
from ..solver.mounts.fixed_charge import FixedChargeCover, Found


def cover(choice: FixedChargeCover, deadline: Deadline, is_open: Bools) -> Found:
    """The cheapest cover if the `is_open` mounts are free, and each sensor on another pays for it in full.

    Its bound holds for the real costs only if every mount is open.
    """
    if not choice.problem.rows:
        return np.empty(0, int), 0.0
    surcharge = np.append(choice.mount_cost * ~is_open, 0)[choice.mount]  # by column
    problem = replace(choice.problem, cost=choice.problem.cost + surcharge)
    uncharged = replace(choice, problem=problem, mount_cost=np.zeros(len(choice.room)))
    copies = uncharged.with_copies()
    if not copies.is_covered_by(np.ones(copies.columns, bool)):
        return None, np.inf
    rows_held = problem.column_sums(np.ones(problem.rows))  # by column
    if choice.most_profit_with(rows_held).max() < problem.need.sum():
        return None, np.inf
    # Beyond that count, room is ignored at first, since it seldom binds and plain set cover is far quicker.
    if deadline.passed():
        selection = copies.selection(path_cover(copies), 0)
    else:
        selection, _ = exact_cover(copies, None, deadline)
    column = selection.sensors % problem.columns
    load = np.bincount(choice.mount[column] + 1, minlength=len(choice.room) + 1)[1:]
    if np.all(load <= choice.room):
        return problem.sensor[column], selection.bound
    taken, bound = uncharged.cheapest(deadline)
    return taken, max(bound, selection.bound)
