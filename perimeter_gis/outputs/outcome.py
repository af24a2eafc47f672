"""Everything that was decided for one plan, from which all its outputs are made."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Bools
from ..cover.demand import Demand
from ..cover.problem import Selection
from ..geometry.footprints import Footprints
from ..geometry.lost import LostGround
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
    lost: tuple[LostGround, ...]
    selection: Selection
    optimal: bool
    length_bound: float | None
    warnings: tuple[str, ...]

    @cached_property
    def chosen(self) -> Bools:
        """Which sensors are on."""
        chosen = np.zeros(len(self.usable), bool)
        chosen[self.selection.sensors] = True
        return chosen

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
        if not len(self.site.perimeter.fields):
            return None
        if not self.lost:
            return 1.0
        kept = float(self.site.projection.areas(self.guarded.perimeter.fields).sum())
        return kept / (kept + sum(float(self.site.projection.areas(one.pieces).sum()) for one in self.lost))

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
            "area_kept": self.area_kept,
            "crs": self.site.projection.name,
            "warnings": list(self.warnings),
        }
        if self.length_bound is not None:
            summary["length_bound_m"] = self.length_bound
        return summary
