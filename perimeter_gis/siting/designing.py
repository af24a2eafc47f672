"""The way from a catalogue to a design: read, search, and check the result as any other sensors are checked."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from ..basics.progress import Deadline, Progress
from ..basics.wording import metres, share_text
from ..coverage.footprints.mixture import footprints_of
from ..coverage.survey import Survey
from ..model.equipment import Equipment
from ..model.options import Options, Source
from ..model.sensors import Sensors
from ..pipeline.objective import Choice
from ..pipeline.outcome import Fitted, Outcome
from ..pipeline.scene import Scene, Shortfall
from ..read.design.candidates import read_candidates
from ..solver.problem import COST_TOLERANCE, Selection
from ..solver.stretches import SMALLEST_GAP
from .cheapest import DesignSearch
from .offers import Design, Offers
from .short_of_all import best_within, watched
from .turning import turned

_SWEEPS_TO_CENTRE = 4


def designed(perimeter: Source, sensors: Source, options: Options) -> Outcome:
    """Choose which model goes on which mount, facing where."""
    progress = Progress(options.progress)
    progress.stage(0, "Reading the inputs")
    site, equipment = read_candidates(perimeter, sensors, options)
    everyone = site.sensors
    all_round = replace(everyone, values={**everyone.values, "fov": np.where(equipment.mount < 0, everyone.fov, 360)})
    possible = Scene.of(replace(site, sensors=all_round), options, ~everyone.offline, progress)
    if options.fallback == "error" and len(possible.demand.gaps) and not options.settles_for_less:
        raise Shortfall("Set `fallback` to partial for a design all the same.", possible)

    progress.stage(0.6, "Designing")
    offers = Offers.of(possible, equipment, everyone.fov)
    design, bound, notes = _best(offers, possible, progress)
    design = turned(offers, design, _SWEEPS_TO_CENTRE)
    progress.stage(0.9, "Checking the design")
    outcome = _checked(design, bound, notes, offers, possible, equipment, progress)
    if options.fallback == "error" and options.target is None and outcome.status != "covered":
        cure = "Raise the `budget` or `max_per_mount`, or set `fallback` to partial."
        raise Shortfall(
            f"The best design leaves {metres(outcome.watch.uncovered)} unwatched. {cure}", *outcome.explained
        )
    progress.stage(1, "Done")
    return outcome


def _best(offers: Offers, possible: Scene, progress: Progress) -> tuple[Design, float, list[str]]:
    """A design, the least that any design which does as much can cost, and what the user should know."""
    options, length = possible.options, possible.demand.axis.length
    budget, reachable = np.inf if options.budget is None else options.budget, length - possible.demand.uncovered
    wanted, fixed = None if options.target is None else options.target * length, offers.price(offers.given)
    notes = ["A design never shrinks the perimeter: what no mount can see is a gap."] * (options.fallback == "shrink")
    if fixed > budget * (1 + COST_TOLERANCE):
        reason = f"The required sensors cost {fixed:,.10g}, which is more than the `budget` of {budget:,.10g}."
        raise Shortfall(reason, possible, possible.demand.among(offers.required))
    deadline, search = Deadline(options.time_limit, progress), DesignSearch(offers, progress)
    search.run(deadline.portion(0.4) if options.settles_for_less else deadline)
    stopped = (
        f"The search stopped at the `time_limit` of {options.time_limit:g} s, before the design was proven the best."
    )
    if (
        search.best is not None
        and search.cost <= budget
        and (wanted is None or abs(wanted - reachable) <= SMALLEST_GAP)
    ):
        return (search.best, search.cost, notes) if search.is_over else (search.best, search.bound, [*notes, stopped])
    if search.bound == np.inf:
        notes.append(f"With `max_per_mount` {options.max_per_mount}, no design watches all that the mounts can see.")
    start = search.latest if search.best is None else search.best
    design, proven = best_within(offers, start, budget, wanted, deadline)
    if wanted is not None and (most := watched(offers, design)) < wanted - SMALLEST_GAP:
        reach = f"The `target` of {options.target:.4g} is out of reach: the design watches {share_text(most / length)}."
        if options.fallback != "partial":
            raise Shortfall(f"{reach} Lower it, or set `fallback` to partial for that design.", possible)
        notes.append(reach)
    unproven = (
        stopped if deadline.passed() else "A design of turned sensors that does not watch everything has no proof."
    )
    return (design, offers.price(design), notes) if proven else (design, fixed, [*notes, unproven])


def _checked(
    design: Design,
    bound: float,
    notes: list[str],
    offers: Offers,
    possible: Scene,
    equipment: Equipment,
    progress: Progress,
) -> Outcome:
    """The outcome for the design's own sensors, whose stretches are worked out afresh from their azimuths."""
    everyone, options = possible.site.sensors, possible.options
    new = design[equipment.mount[design.offer] >= 0]
    new, present = new[np.argsort(new.offer, kind="stable")], np.flatnonzero(equipment.mount < 0)
    rows = np.append(present, new.offer)
    east, _ = everyone.projection.local_axes(everyone.position[new.offer], everyone.range[new.offer])
    azimuth = np.where(offers.turns[new.offer], np.degrees(np.pi / 2 - new.angle + np.angle(east)) % 360, np.nan)
    values = {name: column[rows] for name, column in everyone.values.items()}
    values["azimuth"][len(present) :] = azimuth
    values["fov"][len(present) :] = equipment.catalogue.values["fov"][equipment.model[new.offer]]
    taken = set(everyone.ids[present])
    names = (name for name in map("N{}".format, itertools.count(1)) if name not in taken)
    ids = np.array([*everyone.ids[present], *itertools.islice(names, len(new))], dtype=object)
    table = everyone.table.iloc[rows].reset_index(drop=True)
    flags = everyone.required[rows], everyone.offline[rows]
    sensors = Sensors(
        everyone.projection,
        table,
        table.index,
        ids,
        everyone.position[rows],
        everyone.polygons[rows],
        values,
        *flags,
        reading=everyone.reading,
    )

    site = replace(possible.site, sensors=sensors, warnings=tuple(possible.warnings))
    sight = possible.line_of_sight.among(rows, sensors) if possible.line_of_sight else None
    footprints = tuple(footprints_of(sensors, wind, sight) for wind in options.wind or [None])
    survey = Survey.of(possible.asked.perimeter, possible.asked.boundary, footprints, progress)
    scene = Scene(site, options, ~sensors.offline, footprints, possible.shape, survey)
    chosen, cost = np.flatnonzero(np.isin(rows, design.offer)), offers.price(design)
    selection = Selection(chosen, cost, min(bound, cost))
    fitted = Fitted(replace(equipment, mount=equipment.mount[rows], model=equipment.model[rows]), possible, rows)
    outcome = Outcome(
        scene, possible.shape, survey, Choice(selection, selection.proven), np.zeros(len(rows), bool), fitted
    )
    if outcome.watch.uncovered > offers.boundary.axis.length - watched(offers, design) + 2 * SMALLEST_GAP * (
        len(outcome.watch.gaps) > 0
    ) * len(design):
        notes, selection = (
            [*notes, "The exact check found gaps that the search did not see."],
            replace(selection, bound=0.0),
        )
    reachable = (
        None
        if options.budget is None
        else possible.demand.axis.length - (outcome.watch if selection.proven else possible.demand).uncovered
    )
    return replace(outcome, choice=Choice(selection, selection.proven, reachable, tuple(notes)))
