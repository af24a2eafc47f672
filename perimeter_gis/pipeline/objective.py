"""Chooses the sensors: for full cover, within a budget, or for a target."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.arrays import Bools, Ints
from ..basics.progress import Deadline
from ..basics.wording import metres, share_text
from ..coverage.perimeter_coverage import PerimeterCoverage
from ..solver.demand import Demand
from ..solver.partial.budgets import PRECISION, PartialSearch, is_too_dear_to_prove
from ..solver.partial.maximal_covering import MaximalCovering
from ..solver.problem import COST_TOLERANCE, Selection
from ..solver.search import Search, Task
from ..solver.stretches import SMALLEST_GAP
from .site_state import Shortfall, SiteState

PRICES_TOO_FAR_APART = "Some prices are over a billion times the others, too far apart for a proof. Check them."


@dataclass(frozen=True)
class Choice:
    """A selection, whether all that was asked of it is proven, and what the user should know."""

    selection: Selection
    optimal: bool
    length_bound: float | None = None
    notes: tuple[str, ...] = ()


def choose_sensors(
    state: SiteState, guarded: PerimeterCoverage, search: Search, was_on: Bools | None, deadline: Deadline
) -> Choice:
    """The cheapest sensors for the guarded perimeter; among equals, those most like the ones that `was_on`."""
    options = state.options
    demand = state.demand if guarded is state.asked else guarded.demand(state.usable, options.redundancy)
    task = Task(guarded, demand, state.site.sensors.cost, state.usable, _required(state))
    if not options.settles_for_less:
        cover = search.cheapest_cover(task, was_on, deadline)
        choice = Choice(cover, cover.proven)
    else:
        cover = search.cheapest_cover(task, was_on, deadline.portion(0.1))
        # Only a request that may come to the full cover needs the best one.
        wants_all = (options.target or 0) * demand.length >= _length(demand) - SMALLEST_GAP
        may_afford_all = (options.budget or 0) >= cover.bound
        if not cover.proven and (wants_all or may_afford_all):
            again = search.cheapest_cover(task, was_on, deadline.portion(0.8))
            cover = again if again.cost <= cover.cost else cover
        if options.budget is not None:
            choice = _within_budget(state, options.budget, cover, deadline)
        else:
            choice = _for_target(state, options.target or 0.0, cover, deadline)
        choice = _unchanged_if_as_good(state, choice, was_on)
    if choice.optimal or PRICES_TOO_FAR_APART in choice.notes:
        return choice
    note = f"{deadline.ending()}, before the plan was proven the best."
    return replace(choice, notes=(*choice.notes, note))


def _within_budget(state: SiteState, budget: float, cover: Selection, deadline: Deadline) -> Choice:
    demand, sensors = state.demand, state.site.sensors
    required = _required(state)
    required_cost = float(sensors.cost[required].sum())
    if required_cost > budget * (1 + COST_TOLERANCE):
        raise Shortfall(
            f"The required sensors cost {required_cost:,.10g}, which is more than the `budget` of {budget:,.10g}. "
            f"A budget of {required_cost:,.10g} watches {_watched(demand.among(required))}, "
            f"and one of {cover.cost:,.10g} watches {_watched(demand)}.",
            state,
            demand.among(required),
        )
    if cover.cost <= budget * (1 + COST_TOLERANCE) and _buys_only_length(demand):
        choice = Choice(cover, cover.proven, _length(demand))
    else:
        covering = MaximalCovering.of(demand, sensors.cost, required, cover.sensors)
        start = covering.problem.flags(cover.sensors)
        search = PartialSearch(covering)
        longest = search.longest_within(max(budget - required_cost, 0.0), start, deadline.portion(0.85))
        cheapest = search.cheapest_reaching(covering.length(longest.chosen), longest.chosen, deadline)
        choice = _with_required(state, cheapest)
        choice = replace(choice, optimal=choice.optimal and longest.proven, length_bound=longest.bound)
    watch = demand.among(choice.selection.flags(len(sensors)))
    if state.options.fallback == "error" and len(watch.gaps):
        raise Shortfall(
            f"The `budget` of {budget:,.10g} watches {_watched(watch)}; "
            f"one of {cover.cost:,.10g} watches {_watched(demand)}. Raise it, or set `fallback` to partial.",
            state,
            watch,
        )
    # The plan counts gaps under a millimetre as watched, and the covering does not.
    return replace(choice, length_bound=max(choice.length_bound or 0.0, _length(watch)))


def _for_target(state: SiteState, share: float, cover: Selection, deadline: Deadline) -> Choice:
    demand = state.demand
    wanted = share * demand.length
    reachable = _length(demand)
    if wanted > reachable + SMALLEST_GAP:
        reach = f"The `target` of {share:.4g} is out of reach: a cost of {cover.cost:,.10g} watches {_watched(demand)}."
        if state.options.fallback != "partial":
            raise Shortfall(f"{reach} Lower it, or set `fallback` to partial for that plan.", state)
        choice = _reaching(state, reachable, cover, deadline)
        return replace(choice, notes=(reach, *choice.notes))
    return _reaching(state, wanted, cover, deadline)


def _reaching(state: SiteState, wanted: float, cover: Selection, deadline: Deadline) -> Choice:
    demand, sensors = state.demand, state.site.sensors
    if wanted >= _length(demand) - SMALLEST_GAP and _buys_only_length(demand):
        return Choice(cover, cover.proven)
    covering = MaximalCovering.of(demand, sensors.cost, _required(state), cover.sensors)
    start = covering.problem.flags(cover.sensors)
    # The full cover counts gaps under a millimetre as watched, and the covering does not.
    if covering.length(start) < wanted - SMALLEST_GAP:
        start = np.ones(covering.problem.columns, bool)
    cheapest = PartialSearch(covering).cheapest_reaching(min(wanted, covering.length(start)), start, deadline)
    choice = _with_required(state, cheapest)
    return _with_sensors(choice, cover.sensors, cover.cost) if cover.cost < choice.selection.cost else choice


def _buys_only_length(demand: Demand) -> bool:
    """Whether a full cover is the cheapest way to the most length.

    A full cover does all that it can even in a gap: it adds one sensor where two are wanted, or watches under
    one wind of several. Such a sensor adds no watched length, so a cheaper plan may watch as much.
    """
    return not len(demand.gaps) or (demand.depth == 1 and len(demand.views) == 1)


def _unchanged_if_as_good(state: SiteState, choice: Choice, was_on: Bools | None) -> Choice:
    """Under a budget or a target, keep the sensors that are on if they do as well for as little."""
    if was_on is None:
        return choice
    sensors, demand = state.site.sensors, state.demand
    kept = (was_on | sensors.required) & state.usable
    cost = float(sensors.cost[kept].sum())
    if cost > choice.selection.cost * (1 + COST_TOLERANCE):
        return choice
    allowed = demand.among(choice.selection.flags(len(sensors))).uncovered
    watch = demand.among(kept)
    if state.options.target is not None and allowed > 0:
        allowed = max(allowed, (1 - state.options.target) * demand.length)
    if watch.uncovered > allowed + SMALLEST_GAP / 2:
        return choice
    return _with_sensors(choice, np.flatnonzero(kept), cost)


def _with_sensors(choice: Choice, sensors: Ints, cost: float) -> Choice:
    """A choice with other sensors that do as well for no more, so that its proof or its bound carries over."""
    if choice.selection.proven:
        return replace(choice, selection=Selection.optimum(sensors, cost))
    return replace(choice, selection=Selection(sensors, cost, min(choice.selection.bound, cost)))


def _with_required(state: SiteState, cheapest: Selection) -> Choice:
    """The choice of the required sensors, and of those that a search has added."""
    cost, required = state.site.sensors.cost, _required(state)
    notes: tuple[str, ...] = ()
    if is_too_dear_to_prove(cheapest.cost, cost[state.usable & ~required]):
        cheapest = Selection(cheapest.sensors, cheapest.cost, cheapest.bound * (1 - PRECISION))
        notes = (PRICES_TOO_FAR_APART,)
    selection = Selection.union([Selection.optimum(np.flatnonzero(required), float(cost[required].sum())), cheapest])
    return Choice(selection, selection.proven, notes=notes)


def _required(state: SiteState) -> Bools:
    return state.site.sensors.required & state.usable


def _length(demand: Demand) -> float:
    """The metres that are watched."""
    return demand.length - demand.uncovered


def _watched(demand: Demand) -> str:
    return f"{metres(_length(demand))} ({share_text(_length(demand) / demand.length)})"
