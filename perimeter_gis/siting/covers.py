"""Covers of the witnesses in which mounts are no part of the choice, and bounds that follow from them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..basics.arrays import Bools, Ints, expand_ranges
from ..basics.progress import Deadline
from ..solver.exact import exact_cover
from ..solver.methods.fixed_charge import FixedChargeCover, Found
from ..solver.methods.shortest_path import path_cover
from ..solver.problem import Problem
from ..solver.stretches import merged


def cover(choice: FixedChargeCover, deadline: Deadline, is_open: Bools) -> Found:
    """The cheapest cover if the `is_open` mounts are free, and each sensor on another pays for it in full."""
    surcharge = np.append(choice.mount_cost * ~is_open, 0)[choice.mount]
    problem = replace(choice.problem, cost=choice.problem.cost + surcharge)
    if not problem.rows:
        return np.empty(0, int), 0.0
    copies = _with_copies(problem, choice.most)
    if not copies.is_covered_by(np.ones(copies.columns, bool)):
        return None, np.inf
    if deadline.passed():
        selection = copies.selection(path_cover(copies), 0)
    else:
        selection, _ = exact_cover(copies, None, deadline)
    column = selection.sensors % problem.columns
    if np.all(np.bincount(choice.mount[column] + 1, minlength=len(choice.room) + 1)[1:] <= choice.room):
        return problem.sensor[column], selection.bound
    taken, bound = replace(choice, problem=problem, mount_cost=0 * choice.mount_cost).cheapest(deadline)
    return taken, max(bound, selection.bound)


def least_on_mounts(choice: FixedChargeCover, deadline: Deadline) -> float:
    """What the mounts alone have to cost, if sensors were free."""
    problem, on_mount = choice.problem, choice.mount >= 0
    need = (problem.depth(~on_mount) < problem.need).astype(int)
    spans = on_mount[problem.column]
    rows = merged(choice.mount[problem.column[spans]], problem.first[spans] * 1.0, problem.stop[spans] * 1.0)
    mounts = Problem.of(need, choice.mount_cost, rows.owner, rows.start.astype(int), rows.end.astype(int))
    return exact_cover(mounts.restricted(need=need), None, deadline)[0].bound if need.any() else 0.0


def _with_copies(problem: Problem, most: Ints) -> Problem:
    """Each column as often as it may be taken. Copy n of column c is named c + n * columns."""
    span, copy = expand_ranges(0 * problem.column, most[problem.column])
    name = problem.column[span] + copy * problem.columns
    return Problem.of(
        problem.need, np.tile(problem.cost, most.max(initial=1)), name, problem.first[span], problem.stop[span]
    )
