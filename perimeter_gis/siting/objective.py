"""Chooses a design: for full cover, within a budget, or for a target."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.progress import Deadline, Progress
from ..basics.wording import share_text
from ..pipeline.site_state import Shortfall, SiteState
from ..solver.problem import COST_TOLERANCE
from ..solver.stretches import SMALLEST_GAP
from .candidates import Candidates, Design
from .full_cover import DesignSearch
from .partial_cover import best_within, watched


@dataclass(frozen=True)
class DesignChoice:
    """A design, and what is known of it."""

    design: Design
    bound: float
    """No design that does as much costs less."""
    proven: bool
    """Whether a search ran to its end, and so showed that no design is better."""
    length_bound: float | None
    """Under a budget, the metres that no design within it can pass."""
    notes: tuple[str, ...]


def choose_design(candidates: Candidates, possible: SiteState, progress: Progress) -> DesignChoice:
    """The best design for the options of a state, or at the time limit the best that was found."""
    options, length = possible.options, possible.demand.axis.length
    budget, reachable = np.inf if options.budget is None else options.budget, length - possible.demand.uncovered
    wanted, fixed = None if options.target is None else options.target * length, candidates.price(candidates.given)
    notes = ["A design never shrinks the perimeter: what no mount can see is a gap."] * (options.fallback == "shrink")
    if fixed > budget * (1 + COST_TOLERANCE):
        reason = f"The required sensors cost {fixed:,.10g}, which is more than the `budget` of {budget:,.10g}."
        raise Shortfall(reason, possible, possible.demand.among(candidates.required))
    deadline, search = Deadline(options.time_limit, progress), DesignSearch(candidates, progress)
    search.run(deadline.portion(0.4) if options.settles_for_less else deadline)
    stopped = (
        f"The search stopped at the `time_limit` of {options.time_limit:g} s, before the design was proven the best."
    )
    if (
        search.best is not None
        and search.cost <= budget
        and (wanted is None or abs(wanted - reachable) <= SMALLEST_GAP)
    ):
        notes += [] if search.is_over else [stopped]
        length_bound = None if options.budget is None else reachable
        return DesignChoice(search.best, min(search.bound, search.cost), search.is_over, length_bound, tuple(notes))
    if search.bound == np.inf:
        notes.append(f"With `max_per_mount` {options.max_per_mount}, no design watches all that the mounts can see.")
    start = search.latest if search.best is None else search.best
    design, proven = best_within(candidates, start, budget, wanted, deadline)
    if wanted is not None and (most := watched(candidates, design)) < wanted - SMALLEST_GAP:
        reach = f"The `target` of {options.target:.4g} is out of reach: the design watches {share_text(most / length)}."
        if options.fallback != "partial":
            raise Shortfall(f"{reach} Lower it, or set `fallback` to partial for that design.", possible)
        notes.append(reach)
    unproven = (
        stopped if deadline.passed() else "A design of turned sensors that does not watch everything has no proof."
    )
    if proven:
        length_bound = None if options.budget is None else watched(candidates, design)
        return DesignChoice(design, candidates.price(design), True, length_bound, tuple(notes))
    return DesignChoice(design, fixed, False, None if options.budget is None else reachable, (*notes, unproven))
