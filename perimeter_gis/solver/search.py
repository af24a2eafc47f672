"""Reoptimisation: finds cheapest covers one after another, with a warm start when sensors have only been lost."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace

import numpy as np

from ..basics.arrays import Bools, Floats
from ..basics.progress import Deadline
from . import tuning
from .demand import Demand
from .exact import WarmStart, exact_cover
from .methods.presolve import without_exorbitant
from .methods.ties import favouring
from .methods.windows import Certificate, Windows
from .problem import COST_TOLERANCE, Problem, Selection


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

    def only_loses_sensors_of(self, earlier: Task) -> bool:
        """Whether it is the earlier task, but for some sensors that are no longer usable."""
        if self.setting is not earlier.setting:
            return False
        gains_sensors = np.any(self.usable & ~earlier.usable)
        return not gains_sensors and np.array_equal(self.required, earlier.required)


@dataclass(frozen=True)
class _Memory:
    """The last task that was solved afresh, and the latest duals and certificate for its problem."""

    task: Task
    problem: Problem
    warm_start: WarmStart
    certificate: Certificate


class Search:
    """What it remembers only ever saves time: every answer is proven afresh for its own task."""

    def __init__(self) -> None:
        self._memory: _Memory | None = None

    def cheapest_cover(self, task: Task, was_on: Bools | None, deadline: Deadline) -> Selection:
        """The cheapest sensors that do all that can be done; among equals, those most like `was_on`."""
        problem, found = self._from_memory(task, was_on, deadline) or self._afresh(task, was_on, deadline)
        chosen = found.flags(len(task.cost))[problem.sensor]
        if was_on is not None:
            unchanged = (was_on & task.usable)[problem.sensor]
            if problem.cost_of(unchanged) <= found.cost * (1 + COST_TOLERANCE) and problem.is_covered_by(unchanged):
                chosen = unchanged
        chosen = problem.without_needless(chosen)
        cover = problem.optimum(chosen) if found.proven else problem.selection(chosen, found.bound)
        required = Selection.optimum(np.flatnonzero(task.required), float(task.cost[task.required].sum()))
        return Selection.union([required, cover])

    def branch(self, deadline: Deadline) -> Search:
        """A search that starts from what this one knows, and leaves it as it is."""
        if self._memory:
            self._memory.warm_start.complete(deadline)
        return copy.copy(self)

    def _afresh(self, task: Task, was_on: Bools | None, deadline: Deadline) -> tuple[Problem, Selection]:
        """The problem that the required sensors leave, and its cheapest cover."""
        whole = task.demand.as_problem(task.cost)
        whole = whole.after_taking(task.required[whole.sensor])
        whole = replace(whole, row=np.arange(whole.rows))
        problem = without_exorbitant(whole)
        tipped = problem if was_on is None else favouring(problem, was_on[problem.sensor])
        found, warm_start = exact_cover(tipped, was_on, deadline)
        chosen = found.flags(len(task.cost))[problem.sensor]

        self._memory = None
        if not found.proven:
            # The cost and the bound that were found are in tipped costs, so only their difference is carried over.
            gap = found.cost - found.bound
            return problem, problem.selection(chosen, problem.cost_of(chosen) - gap)
        # A column that is exorbitant now may be the best buy once others have failed.
        if problem is whole and problem.columns >= tuning.COLUMNS_WORTH_A_WARM_START:
            self._memory = _Memory(task, problem, warm_start, Certificate(chosen, 0.0, warm_start.window))
        return problem, problem.optimum(chosen)

    def _from_memory(self, task: Task, was_on: Bools | None, deadline: Deadline) -> tuple[Problem, Selection] | None:
        """Like `_afresh`, by mending the last plan. None if that does not lead to a proof.

        With fewer sensors the old rows still stand for the whole perimeter, and the old duals still give a bound.
        """
        memory = self._memory
        if memory is None or was_on is None or not task.only_loses_sensors_of(memory.task):
            return None
        problem = memory.problem
        usable = task.usable[problem.sensor]
        if not problem.is_covered_by(usable):
            return None
        memory.warm_start.complete(deadline.portion(tuning.TIME_FOR_A_WARM_START))
        time = deadline.portion(tuning.TIME_FOR_A_WARM_START)
        reference = was_on[problem.sensor].astype(float)

        stale = Windows(problem, memory.warm_start.duals, reference, usable)
        new_flaws = stale.flaws & ~memory.certificate.window
        duals = stale.reoptimised_duals(stale.widened(new_flaws, tuning.HOPS_TO_REOPTIMISE), time)
        certificate = Windows(problem, duals, reference, usable).prove(time, tuning.LARGEST_REPAIR, memory.certificate)
        if certificate is None or not certificate.is_closed:
            return None
        self._memory = _Memory(memory.task, problem, replace(memory.warm_start, duals=duals), certificate)
        return problem, problem.optimum(certificate.chosen)
