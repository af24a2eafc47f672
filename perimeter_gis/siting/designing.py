"""The way from a catalogue to a design: read, search, and check the result as any other sensors are checked."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from ..basics.progress import Progress
from ..basics.wording import metres
from ..coverage.footprints.mixture import footprints_of
from ..coverage.perimeter_coverage import PerimeterCoverage
from ..model.equipment import Equipment
from ..model.options import Options, Source
from ..model.sensors import Sensors
from ..pipeline.candidate_state import CandidateState
from ..pipeline.objective import Choice
from ..pipeline.outcome import Installation, Outcome
from ..pipeline.site_state import Shortfall, SiteState
from ..read.design.candidates import read_candidates
from ..solver.problem import Selection
from ..solver.stretches import SMALLEST_GAP
from .candidates import Candidates
from .objective import DesignChoice, choose_design
from .partial_cover import watched
from .turning import turned

_SWEEPS_TO_CENTRE = 4


def designed(perimeter: Source, sensors: Source, options: Options) -> Outcome:
    """Choose which model goes on which mount, facing where."""
    progress = Progress(options.progress)
    progress.stage(0, "Reading the inputs")
    site, equipment = read_candidates(perimeter, sensors, options)
    everyone = site.sensors
    all_round = replace(everyone, values={**everyone.values, "fov": np.where(equipment.mount < 0, everyone.fov, 360)})
    state = SiteState.of(replace(site, sensors=all_round), options, ~everyone.offline, progress)
    possible = CandidateState.offering(equipment, state)
    if options.fallback == "error" and len(possible.demand.gaps) and not options.settles_for_less:
        raise Shortfall("Set `fallback` to partial for a design all the same.", possible)

    progress.stage(0.6, "Designing")
    candidates = Candidates.of(possible, equipment, everyone.fov)
    found = choose_design(candidates, possible, progress)
    found = replace(found, design=turned(candidates, found.design, _SWEEPS_TO_CENTRE))
    progress.stage(0.9, "Checking the design")
    outcome = _checked(found, candidates, possible, equipment, progress)
    if options.fallback == "error" and options.target is None and outcome.status != "covered":
        cure = "Raise the `budget` or `max_per_mount`, or set `fallback` to partial."
        raise Shortfall(
            f"The best design leaves {metres(outcome.watch.uncovered)} unwatched. {cure}", *outcome.explained
        )
    progress.stage(1, "Done")
    return outcome


def _checked(
    found: DesignChoice,
    candidates: Candidates,
    possible: CandidateState,
    equipment: Equipment,
    progress: Progress,
) -> Outcome:
    """The outcome for the design's own sensors, whose stretches are worked out afresh from their azimuths."""
    design = found.design
    everyone, options = possible.site.sensors, possible.options
    new = design[equipment.mount[design.candidate] >= 0]
    new, present = new[np.argsort(new.candidate, kind="stable")], np.flatnonzero(equipment.mount < 0)
    rows = np.append(present, new.candidate)
    east, _ = everyone.projection.local_axes(everyone.position[new.candidate], everyone.range[new.candidate])
    azimuth = np.where(
        candidates.turns[new.candidate], np.degrees(np.pi / 2 - new.angle + np.angle(east)) % 360, np.nan
    )
    values = {name: column[rows] for name, column in everyone.values.items()}
    values["azimuth"][len(present) :] = azimuth
    values["fov"][len(present) :] = equipment.catalogue.values["fov"][equipment.model[new.candidate]]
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
    coverage = PerimeterCoverage.of(possible.asked.perimeter, possible.asked.boundary, footprints, progress)
    state = SiteState(site, options, ~sensors.offline, footprints, possible.shape, coverage)
    chosen, cost = np.flatnonzero(np.isin(rows, design.candidate)), candidates.price(design)
    selection = Selection.optimum(chosen, cost) if found.proven else Selection(chosen, cost, min(found.bound, cost))
    choice = Choice(selection, found.proven, found.length_bound, found.notes)
    installation = Installation(
        replace(equipment, mount=equipment.mount[rows], model=equipment.model[rows]), possible, rows
    )
    outcome = Outcome(state, possible.shape, coverage, choice, np.zeros(len(rows), bool), installation)
    if outcome.watch.uncovered > candidates.boundary.axis.length - watched(candidates, design) + 2 * SMALLEST_GAP * (
        len(outcome.watch.gaps) > 0
    ) * len(design):
        notes = (*found.notes, "The exact check found gaps that the search did not see.")
        choice = Choice(replace(selection, bound=0.0), False, found.length_bound, notes)
    if found.length_bound is not None:
        # The search and the exact check may measure the same design a rounding error apart.
        length = possible.demand.axis.length - outcome.watch.uncovered
        choice = replace(choice, length_bound=length if choice.optimal else max(found.length_bound, length))
    return replace(outcome, choice=choice)
