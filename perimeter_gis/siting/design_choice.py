"""Chooses a design: for full cover, within a budget, or for a target."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.progress import Deadline, Progress
from ..basics.wording import share_text
from ..pipeline.objective import PRICES_TOO_FAR_APART
from ..pipeline.site_state import Shortfall, SiteState
from ..solver.partial.budgets import PRECISION, is_too_dear_to_prove
from ..solver.problem import COST_TOLERANCE
from ..solver.stretches import SMALLEST_GAP
from .candidates import Candidates, Design
from .full_cover import full_cover
from .part_cover.partial_cover import PartialDesign, best_within
from .part_cover.pieces import for_length_alone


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
    options = possible.options
    budget = np.inf if options.budget is None else options.budget
    reachable = possible.demand.length - possible.demand.uncovered
    wanted = np.inf if options.target is None else options.target * possible.demand.length
    given_cost = candidates.price(candidates.given)
    if given_cost > budget * (1 + COST_TOLERANCE):
        reason = f"The required sensors cost {given_cost:,.10g}, which is more than the `budget` of {budget:,.10g}."
        raise Shortfall(reason, possible, possible.demand.among(candidates.required))
    if options.settles_for_less:
        candidates = for_length_alone(candidates)

    # Full cover comes first even under a budget or a target: it may be the answer, and is a start if it is not.
    deadline = Deadline(options.time_limit, progress)
    wants_all = wanted >= reachable - SMALLEST_GAP
    most_cost = budget * (1 + COST_TOLERANCE) if wants_all else -np.inf
    search = full_cover(candidates, deadline, progress, most_cost, uses_all_the_time=options.has_own_time_limit)
    if search.best is not None and search.cost <= most_cost:
        cost_bound = min(search.bound, search.cost)
        found = PartialDesign(search.best, reachable, cost_bound, reachable, search.is_proven, deadline.passed())
    else:
        start = search.latest if search.best is None else search.best
        progress.found_plan()
        found = best_within(
            candidates, start, budget, np.inf if wants_all else wanted, deadline, is_thorough=options.has_own_time_limit
        )

    notes = []
    if options.fallback == "shrink":
        notes.append("A design never shrinks the perimeter: what no mount can see is a gap.")
    if search.is_infeasible:
        notes.append(f"With `max_per_mount` {options.max_per_mount}, no design watches all that the mounts can see.")
    length_bound = min(found.length_bound, reachable)
    if options.target is not None and found.metres < wanted - SMALLEST_GAP:
        notes.append(_missed_target(possible, found.metres, is_certain=length_bound < wanted - SMALLEST_GAP))
    if not found.proven:
        notes.append(_why_unproven(found, deadline))
    elif is_too_dear_to_prove(candidates.price(found.design), np.append(candidates.cost, candidates.mount_cost)):
        found = replace(found, cost_bound=found.cost_bound * (1 - PRECISION), proven=False)
        notes.append(PRICES_TOO_FAR_APART)
    length_bound_if_asked = None if options.budget is None else length_bound
    return DesignChoice(found.design, found.cost_bound, found.proven, length_bound_if_asked, tuple(notes))


def _missed_target(possible: SiteState, metres: float, is_certain: bool) -> str:
    """The note for a design that falls short of its target. Raises unless such a design is wanted."""
    options = possible.options
    verdict = "is out of reach" if is_certain else "was not reached"
    share = share_text(metres / possible.demand.length)
    note = f"The `target` of {options.target:.4g} {verdict}: the design watches {share}."
    if options.fallback != "partial":
        raise Shortfall(f"{note} Lower it, or set `fallback` to partial for that design.", possible)
    return note


def _why_unproven(found: PartialDesign, deadline: Deadline) -> str:
    if found.was_stopped:
        return f"{deadline.ending()}, before the design was proven the best."
    return (
        "The search stopped since more of it would gain little, before the design was proven the best. "
        "Give a `time_limit` to search for that long."
    )
