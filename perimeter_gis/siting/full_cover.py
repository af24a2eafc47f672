"""The cheapest design that does all that can be done, by row generation, with a bound that holds at every bearing.

Every design has to see the witnesses, so their cheapest cover is a lower bound. That cover is repaired into a real
design, and its gaps become new witnesses, until the bound and the best design meet. With free mounts each round is
plain set cover. With paid ones such a round only gives a first design, and `paid_mounts` goes on from there.
"""

from __future__ import annotations

import itertools

import numpy as np

from ..basics.progress import Deadline, Progress
from ..solver import tuning
from .candidates import Candidates
from .covers import cover
from .incumbent import Incumbent
from .paid_mounts import PaidMounts


def full_cover(
    candidates: Candidates, deadline: Deadline, progress: Progress, budget: float, *, uses_all_the_time: bool
) -> Incumbent:
    """Search until there is a proof, no more time, or a design in hand and a bound above the `budget`.

    Unless it `uses_all_the_time`, a search with paid mounts also ends after a set amount of work.
    """
    incumbent = Incumbent(candidates, deadline, progress, budget)
    has_paid_mounts = bool(candidates.mount_cost.any())
    all_open = np.ones(len(candidates.mount_cost), bool)
    for rounds in itertools.count(1):
        deadline = incumbent.deadline
        choice, every = incumbent.witnesses.choice(candidates.given)
        # Until there is a design, time is kept back for its repairs.
        time = deadline if incumbent.best else deadline.portion(0.15 if has_paid_mounts and rounds == 1 else 0.5)
        taken, bound = cover(choice, time, all_open)
        incumbent.raise_bound(bound)
        if taken is not None:
            incumbent.repair(candidates.given + every[taken], all_open)
        if incumbent.is_over or (taken is None and not has_paid_mounts):
            break
        if incumbent.best is not None and has_paid_mounts:
            PaidMounts(incumbent).search(uses_all_the_time)
            break
        if incumbent.best is not None and incumbent.is_beyond_the_budget:
            break
        if rounds % tuning.ROUNDS_TO_REFINE == 0:
            incumbent.witnesses.refine()
    return incumbent
