"""perimeter:solve"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingOutputBoolean, QgsProcessingOutputNumber, QgsProcessingOutputString

from .. import parameters
from ..library import layers, options, pg
from ..sinks import Sink
from .base import Algorithm, Findings

if TYPE_CHECKING:
    from perimeter_gis import Plan

PLAN_SINKS = tuple(
    Sink.of(name, "OUTPUT" if name == "selected" else None) for name in layers.layers_with(["obstacles"])
)
REACH = ("RANGE_FIELD", "RANGE", "RANGE_UNIT")
SIGHT = ("OBSTACLES", "TERRAIN", "HEIGHT_FIELD")
ONE_WIND = ("WIND_SPEED", "WIND_FROM")

SENSOR_HELP = (
    "<b>Sensors.</b> Each property is a field, one value for all, or an expression. Left empty, it comes from the "
    "field of its own name, such as <i>range</i> or <i>cost</i>. Ranges are in metres, whatever the CRS. Camera "
    "sectors and ellipses are under the advanced parameters. A polygon is its own detection area."
)

_FIGURES = {
    "STATUS": (QgsProcessingOutputString, "Status: covered, shrunk or partial"),
    "COST": (QgsProcessingOutputNumber, "Cost of the plan"),
    "LOWER_BOUND": (QgsProcessingOutputNumber, "Lower bound on the cost"),
    "OPTIMAL": (QgsProcessingOutputBoolean, "Proven optimal"),
    "PERIMETER_M": (QgsProcessingOutputNumber, "Length of the perimeter asked for (m)"),
    "UNCOVERED_M": (QgsProcessingOutputNumber, "Uncovered length (m)"),
    "GIVEN_UP_M": (QgsProcessingOutputNumber, "Length given up by shrinking (m)"),
    "AREA_KEPT": (QgsProcessingOutputNumber, "Share of the area kept"),
    "LENGTH_BOUND_M": (QgsProcessingOutputNumber, "Most length that the budget could watch (m)"),
}


class Solve(Algorithm):
    """`pg.solve`."""

    NAME = "solve"
    TITLE = "Cheapest perimeter coverage"
    PURPOSE = "Finds the cheapest set of sensors that watches every metre of a perimeter, and proves it."
    HELP = (
        SENSOR_HELP,
        "<b>Line of sight.</b> Without buildings, walls or terrain the ground is taken as open and level. With them, "
        "give the sensors a height. Each gap then says what hides it, and which sensor to raise by how much.",
        "<b>Status.</b> <i>covered</i>: the whole perimeter is watched. <i>shrunk</i>: a smaller one is, and the "
        "ground given up is shown. <i>partial</i>: some of it is not. The gaps layer shows each stretch that falls "
        "short, and which sensor could close it with the least added range.",
        "<b>Proof.</b> A plan is called optimal only when that is proven. If the time limit comes first, the log "
        "gives the best plan so far and a lower bound on the cost.",
    )
    SINKS = PLAN_SINKS

    def inputs(self) -> list[Any]:
        return [parameters.perimeter(), parameters.sensors(), *planning_parameters()]

    def values(self) -> list[Any]:
        return plan_outputs()

    def call(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> tuple[object, Findings]:
        plan = pg.solve(frames["INPUT"], frames["SENSORS"], **keywords)
        return plan, plan_findings(plan)


def planning_parameters() -> list[Any]:
    """Every option of `pg.solve`."""
    return parameters.for_options(options.TOPICS, (*REACH, "COST_FIELD", "COST", *ONE_WIND, *SIGHT, "FALLBACK"))


def plan_outputs(prefix: str = "") -> list[Any]:
    """A plan's figures, for the modeler."""
    return [kind(name, prefix + label) for name, (kind, label) in _FIGURES.items()]


def plan_findings(plan: Plan) -> Findings:
    """A plan's figures, and the library's words for it."""
    values = {name: getattr(plan, name.lower()) for name in _FIGURES}
    return Findings.from_text(values, str(plan), plan.warnings, plan.status == "covered" and plan.optimal)
