"""Everything that was decided for one plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..basics.arrays import Bools, Ints
from ..coverage.perimeter_coverage import PerimeterCoverage
from ..coverage.what_if.slack import Slack, slack_of
from ..model.equipment import Equipment
from ..model.sensors import Sensors
from ..reshape.lost_ground import Reshaping
from ..solver.demand import Demand
from .candidate_state import CandidateState
from .objective import Choice
from .site_state import SiteState


@dataclass(frozen=True)
class Installation:
    """What a design adds: the equipment of its sensors, the state of all candidates, and each sensor's row in that."""

    equipment: Equipment
    possible: CandidateState
    rows: Ints


@dataclass(frozen=True)
class Outcome:
    """`guarded` is the perimeter that the plan watches, and `shape` how it came about. `was_on` is the plan before."""

    state: SiteState
    shape: Reshaping
    guarded: PerimeterCoverage
    choice: Choice
    was_on: Bools
    installation: Installation | None = None

    @property
    def sensors(self) -> Sensors:
        """All the sensors."""
        return self.state.site.sensors

    @cached_property
    def chosen(self) -> Bools:
        """Which sensors are on."""
        return self.choice.selection.flags(len(self.sensors))

    @cached_property
    def watch(self) -> Demand:
        """What the chosen sensors see of the guarded perimeter."""
        return self.guarded.demand(self.chosen, self.state.options.redundancy)

    @cached_property
    def slack(self) -> Slack:
        """How far each chosen sensor alone may turn, and how much range it may lose."""
        state = self.state
        chosen = np.flatnonzero(self.chosen)
        return slack_of(self.sensors, chosen, self.guarded.watch, self.watch, state.line_of_sight, state.options)

    @property
    def failure(self) -> Demand:
        """The demand whose gaps are reported: the plan's own, or the one that made the perimeter shrink."""
        return self.watch if self.guarded is self.state.asked else self.state.demand

    @property
    def explained(self) -> tuple[SiteState, Demand]:
        """The `failure`, in the state that can tell its causes. For a design, that has every candidate."""
        if self.installation is None:
            return self.state, self.failure
        rows = self.installation.rows
        views = tuple(replace(view, owner=rows[view.owner]) for view in self.watch.views)
        return self.installation.possible, replace(self.watch, views=views)

    @property
    def status(self) -> str:
        """Judged afresh from the chosen sensors' stretches, whatever the search believed."""
        if len(self.watch.gaps):
            return "partial"
        return "covered" if self.guarded is self.state.asked else "shrunk"

    @cached_property
    def cost(self) -> float:
        """The total cost, less the noise of adding binary fractions."""
        equipment = self.installation.equipment if self.installation else None
        on_mounts = equipment.mounts.cost[equipment.used(self.chosen)].sum() if equipment else 0
        return float(f"{self.sensors.cost[self.chosen].sum() + on_mounts:.14g}")

    @property
    def switched_on(self) -> list[str]:
        """The ids that are on now and were not before."""
        return list(self.sensors.ids[self.chosen & ~self.was_on])

    @property
    def switched_off(self) -> list[str]:
        """The ids that were on before and are not now."""
        return list(self.sensors.ids[self.was_on & ~self.chosen])
