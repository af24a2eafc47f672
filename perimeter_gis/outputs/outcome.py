"""Everything that was decided for one plan, from which all its outputs are made."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..arrays import Bools
from ..cover.demand import Demand
from ..cover.problem import Selection
from ..geometry.footprints import Footprints
from ..geometry.lost import LostGround, Reshaping
from ..geometry.survey import Survey
from ..inputs.site import Site
from ..options import Options


@dataclass(frozen=True)
class Outcome:
    """`asked` is the perimeter after any normalisation, and `guarded` the one that the plan watches.

    `footprints` has one entry for each wind, or one for calm. `length_bound` is set under a budget: no
    plan within it watches more metres.
    """

    site: Site
    options: Options
    usable: Bools
    footprints: tuple[Footprints, ...]
    asked: Survey
    guarded: Survey
    shape: Reshaping
    selection: Selection
    optimal: bool
    length_bound: float | None
    notes: tuple[str, ...] = ()

    @property
    def lost(self) -> tuple[LostGround, ...]:
        """The ground given up on the way to the guarded perimeter."""
        return self.shape.lost

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed, repaired or decided, in the order that it happened."""
        return (*self.site.warnings, *self.shape.warnings, *self.notes)

    @cached_property
    def chosen(self) -> Bools:
        """Which sensors are on."""
        return self.selection.flags(len(self.usable))

    @cached_property
    def watch(self) -> Demand:
        """What the chosen sensors see of the guarded perimeter."""
        return self.guarded.demand(self.chosen, self.options.redundancy)

    @cached_property
    def failure(self) -> Demand:
        """The demand whose gaps are reported: the plan's own, or the one that made the perimeter shrink."""
        if self.guarded is self.asked:
            return self.watch
        return self.asked.demand(self.usable, self.options.redundancy)

    @property
    def given_up(self) -> float:
        """The metres of the perimeter asked for that a shrunk plan no longer guards."""
        if self.guarded is self.asked:
            return 0.0
        return self.asked.boundary.axis.length - (self.guarded.boundary.axis.length - self.shape.new_length)

    @property
    def status(self) -> str:
        """Judged afresh from the chosen sensors' stretches, whatever the search believed."""
        if len(self.watch.gaps):
            return "partial"
        return "covered" if self.guarded is self.asked else "shrunk"

    @cached_property
    def cost(self) -> float:
        """The total cost, less the noise of adding binary fractions."""
        return float(f"{self.site.sensors.cost[self.chosen].sum():.14g}")

    @property
    def lower_bound(self) -> float:
        """No plan that does as much costs less."""
        return self.cost if self.selection.proven else min(self.selection.bound, self.cost)

    @cached_property
    def area_kept(self) -> float | None:
        """The guarded area over the input's; None if there are only open lines."""
        return self.shape.area_kept(self.site.projection) if len(self.site.perimeter.fields) else None

    def summary(self) -> dict[str, Any]:
        """The headline figures, as plain values that JSON can hold."""
        summary = {
            "status": self.status,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "selected": self.site.sensors.ids[self.chosen].tolist(),
            "perimeter_m": self.asked.boundary.axis.length,
            "uncovered_m": self.failure.uncovered,
            "given_up_m": self.given_up,
            "area_kept": self.area_kept,
            "crs": self.site.projection.name,
            "warnings": list(self.warnings),
        }
        if self.length_bound is not None:
            summary["length_bound_m"] = self.length_bound
        return summary
