"""Everything that was decided for one plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from ..basics.arrays import Bools, Ints
from ..coverage.survey import Survey
from ..model.equipment import Equipment
from ..model.sensors import Sensors
from ..reshape.lost_ground import Reshaping
from ..solver.demand import Demand
from .objective import Choice
from .scene import Scene


@dataclass(frozen=True)
class Fitted:
    """What a design adds: the equipment of its sensors, the scene of all candidates, and each sensor's row in that."""

    equipment: Equipment
    possible: Scene
    rows: Ints


@dataclass(frozen=True)
class Outcome:
    """`guarded` is the perimeter that the plan watches, and `shape` how it came about. `was_on` is the plan before."""

    scene: Scene
    shape: Reshaping
    guarded: Survey
    choice: Choice
    was_on: Bools
    fitted: Fitted | None = None

    @property
    def sensors(self) -> Sensors:
        """All the sensors."""
        return self.scene.site.sensors

    @cached_property
    def chosen(self) -> Bools:
        """Which sensors are on."""
        return self.choice.selection.flags(len(self.sensors))

    @cached_property
    def watch(self) -> Demand:
        """What the chosen sensors see of the guarded perimeter."""
        return self.guarded.demand(self.chosen, self.scene.options.redundancy)

    @property
    def failure(self) -> Demand:
        """The demand whose gaps are reported: the plan's own, or the one that made the perimeter shrink."""
        return self.watch if self.guarded is self.scene.asked else self.scene.demand

    @property
    def explained(self) -> tuple[Scene, Demand]:
        """The `failure`, in the scene that can tell its causes. For a design, that has every candidate."""
        if self.fitted is None:
            return self.scene, self.failure
        rows = self.fitted.rows
        views = tuple(replace(view, owner=rows[view.owner]) for view in self.watch.views)
        return self.fitted.possible, replace(self.watch, views=views)

    @property
    def status(self) -> str:
        """Judged afresh from the chosen sensors' stretches, whatever the search believed."""
        if len(self.watch.gaps):
            return "partial"
        return "covered" if self.guarded is self.scene.asked else "shrunk"

    @cached_property
    def cost(self) -> float:
        """The total cost, less the noise of adding binary fractions."""
        equipment = self.fitted.equipment if self.fitted else None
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
