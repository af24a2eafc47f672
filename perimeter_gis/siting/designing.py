"""The way from a catalogue to a design: read, search, and check the result as any other sensors are checked."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from ..basics.arrays import Bools, Floats
from ..basics.progress import Progress
from ..basics.wording import metres
from ..coverage.footprints.mixture import footprints_in_each_wind
from ..coverage.perimeter_coverage import PerimeterCoverage
from ..coverage.watch.watching import Watch
from ..model.equipment import Equipment
from ..model.options import Options, Source
from ..model.sensors import Sensors
from ..pipeline.candidate_state import CandidateState
from ..pipeline.objective import Choice
from ..pipeline.outcome import Installation, Outcome
from ..pipeline.site_state import Shortfall, SiteState
from ..read.design.design_inputs import read_candidates
from ..solver.problem import Selection
from ..solver.stretches import SMALLEST_GAP
from .candidates import Candidates
from .design_choice import DesignChoice, choose_design
from .offering import offered
from .part_cover.pieces import watched
from .settable_tilts import with_settable_tilts
from .turning import turned

_SWEEPS_TO_CENTRE = 4


def designed(perimeter: Source, sensors: Source, options: Options) -> Outcome:
    """Choose which model goes on which mount, facing where."""
    progress = Progress(options.progress)
    progress.stage(0, "Reading the inputs")
    site, equipment = offered(*read_candidates(perimeter, sensors, options), options)
    possible = CandidateState.offering(equipment, SiteState.of(site, options, ~site.sensors.offline, progress))
    if options.fallback == "error" and len(possible.demand.gaps) and not options.settles_for_less:
        raise Shortfall("Set `fallback` to partial for a design all the same.", possible)

    progress.stage(0.6, "Designing")
    candidates = Candidates.of(possible, equipment)
    found = choose_design(candidates, possible, progress)
    found = replace(found, design=turned(candidates, found.design, _SWEEPS_TO_CENTRE))
    progress.stage(0.9, "Checking the design")
    outcome = with_settable_tilts(_checked(found, candidates, possible, equipment, progress), progress)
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
    present = np.flatnonzero(equipment.model < 0)
    new = design[equipment.model[design.candidate] >= 0]
    new = new[np.argsort(new.candidate, kind="stable")]
    # Each of the outcome's sensors, as a row of the candidates.
    rows = np.append(present, new.candidate)
    sensors = _installed(possible.site.sensors.take(rows), new.angle, candidates.turns[new.candidate])

    options = possible.options
    # Whoever checks the design applies its wind and its night afresh, so `range` must not have them in it.
    by_day = sensors.rated_range if options.wind else np.minimum(sensors.rated_range, sensors.detail_range)
    sensors = sensors.having(range=by_day)
    site = replace(possible.site, sensors=sensors, warnings=tuple(possible.warnings))
    sight = possible.line_of_sight.among(rows, sensors) if possible.line_of_sight else None
    footprints = footprints_in_each_wind(sensors, sight, options)
    watch = Watch.of(possible.asked.boundary, footprints[0], possible.asked.watch.specification)
    coverage = PerimeterCoverage.of(possible.asked.perimeter, watch, footprints, progress)
    state = SiteState(site, options, ~sensors.offline, footprints, possible.shape, coverage)

    chosen = np.flatnonzero(np.isin(rows, design.candidate))
    cost = candidates.price(design)
    selection = Selection.optimum(chosen, cost) if found.proven else Selection(chosen, cost, min(found.bound, cost))
    choice = Choice(selection, found.proven, found.length_bound, found.notes)
    installed = replace(equipment, mount=equipment.mount[rows], model=equipment.model[rows])
    installation = Installation(installed, possible, rows)
    outcome = Outcome(state, possible.shape, coverage, choice, np.zeros(len(rows), bool), installation)

    length = possible.demand.length - outcome.watch.uncovered
    rounding = 2 * SMALLEST_GAP * len(design)
    if len(outcome.watch.gaps) and length < watched(candidates, design) - rounding:
        notes = (*found.notes, "The exact check found gaps that the search did not see.")
        choice = Choice(Selection(chosen, cost, 0.0), False, found.length_bound, notes)
    if found.length_bound is not None:
        # The search and the exact check may measure the same design a rounding error apart.
        choice = replace(choice, length_bound=length if choice.optimal else max(found.length_bound, length))
    return replace(outcome, choice=choice)


def _installed(sensors: Sensors, angle: Floats, turns: Bools) -> Sensors:
    """Gives the last of some sensors, which are the new ones, their azimuths and ids that are free."""
    new = slice(len(sensors) - len(angle), None)
    east, _ = sensors.projection.local_axes(sensors.position[new], sensors.range[new])
    azimuth = sensors.azimuth.copy()
    azimuth[new] = np.where(turns, np.degrees(np.pi / 2 - angle + np.angle(east)) % 360, np.nan)
    ids = sensors.ids.copy()
    taken = set(ids[: new.start])
    free_ids = (name for name in map("N{}".format, itertools.count(1)) if name not in taken)
    ids[new] = list(itertools.islice(free_ids, len(angle)))
    return replace(sensors.having(azimuth=azimuth), ids=ids)
