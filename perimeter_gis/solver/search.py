"""Finds cheapest covers one after another, and reuses the last proof when only sensors have changed."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace

import numpy as np

from ..basics.arrays import Bools, Floats
from ..basics.progress import Deadline
from .demand import Demand
from .exact import LARGEST_REPAIR, Pricing, exact_cover
from .methods.presolve import without_exorbitant
from .methods.ties import favouring
from .methods.windows import Certificate, Windows
from .problem import COST_TOLERANCE, Problem, Selection

_HOPS_TO_REPRICE = 5
_TOO_SMALL_TO_REUSE = 300


@dataclass(frozen=True)
class Task:
    """The `usable` sensors, with the `required` on, are to meet `demand`, which holds their stretches.

    `setting` is any object that stays the same for as long as the stretches and the costs do.
    """

    setting: object
    demand: Demand
    cost: Floats
    usable: Bools
    required: Bools


@dataclass(frozen=True)
class _Memory:
    task: Task
    problem: Problem
    pricing: Pricing
    proof: Certificate


class Search:
    """What it remembers only ever saves time: every answer is proven afresh for its own task."""

    def __init__(self) -> None:
        self._memory: _Memory | None = None

    def cheapest_cover(self, task: Task, was_on: Bools | None, deadline: Deadline) -> Selection:
        """The cheapest sensors that do all that can be done; among equals, those most like `was_on`."""
        problem, found = self._from_memory(task, was_on, deadline) or self._afresh(task, was_on, deadline)
        chosen = found.flags(len(task.cost))[problem.sensor]
        if was_on is not None:
            kept = (was_on & task.usable)[problem.sensor]
            if problem.cost[kept].sum() <= found.cost * (1 + COST_TOLERANCE) and problem.is_covered_by(kept):
                chosen = kept
        chosen = problem.without_needless(chosen)
        cover = problem.optimum(chosen) if found.proven else problem.selection(chosen, found.bound)
        required = Selection.optimum(np.flatnonzero(task.required), float(task.cost[task.required].sum()))
        return Selection.union([required, cover])

    def branch(self, deadline: Deadline) -> Search:
        """A search that starts from what this one knows, and leaves it as it is."""
        if self._memory and self._memory.problem.columns >= _TOO_SMALL_TO_REUSE:
            self._memory.pricing.complete(deadline)
        return copy.copy(self)

    def _afresh(self, task: Task, was_on: Bools | None, deadline: Deadline) -> tuple[Problem, Selection]:
        """The problem, and its cheapest cover."""
        problem = task.demand.as_problem(task.cost)
        problem = problem.after_taking(task.required[problem.sensor])
        whole = replace(problem, row=np.arange(problem.rows))
        problem = without_exorbitant(whole)
        tipped = problem if was_on is None else favouring(problem, was_on[problem.sensor])
        found, pricing = exact_cover(tipped, was_on, deadline)
        chosen = found.flags(len(task.cost))[problem.sensor]
        # A column that is exorbitant now may be the best buy once others have failed.
        is_reusable = found.proven and problem is whole
        self._memory = (
            _Memory(task, problem, pricing, Certificate(chosen, 0.0, pricing.window)) if is_reusable else None
        )
        if found.proven:
            return problem, problem.optimum(chosen)
        gap = found.cost - found.bound
        return problem, problem.selection(chosen, float(problem.cost[chosen].sum()) - gap)

    def _from_memory(self, task: Task, was_on: Bools | None, deadline: Deadline) -> tuple[Problem, Selection] | None:
        """With fewer sensors the rows still stand for the whole perimeter, and the duals still bound the cost."""
        memory = self._memory
        if memory is None or was_on is None or memory.problem.columns < _TOO_SMALL_TO_REUSE:
            return None
        old, problem = memory.task, memory.problem
        if old.setting is not task.setting or np.any((task.usable & ~old.usable) | (task.required != old.required)):
            return None
        usable = task.usable[problem.sensor]
        if not problem.is_covered_by(usable):
            return None
        memory.pricing.complete(deadline.portion(0.25))
        on, time = was_on[problem.sensor] * 1.0, deadline.portion(0.25)
        windows = Windows(problem, memory.pricing.duals, on, usable)
        disturbed = windows.widened(windows.flaws & ~memory.proof.window, _HOPS_TO_REPRICE)
        duals = windows.repriced(disturbed, time)
        proof = Windows(problem, duals, on, usable).prove(time, LARGEST_REPAIR, memory.proof)
        if proof is None or proof.gap:
            return None
        self._memory = replace(memory, pricing=replace(memory.pricing, duals=duals), proof=proof)
        return problem, problem.optimum(proof.chosen)
