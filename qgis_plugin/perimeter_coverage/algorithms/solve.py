"""perimeter:solve"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import QgsProcessingOutputBoolean, QgsProcessingOutputNumber, QgsProcessingOutputString

from .. import parameters
from ..hooks import Verdict
from ..library import layers, module, options, pg
from ..parameters import DEMANDS, ERRORS, REACH, SIGHT
from ..request import Request
from ..sinks import Sink
from .base import Algorithm, Findings
from .keeping import Keeping

if TYPE_CHECKING:
    from perimeter_gis import Plan

PLAN_SINKS = tuple(
    Sink.of(name, "OUTPUT" if name == "selected" else None) for name in layers.layers_with(["obstacles", "zones"])
)

SENSOR_HELP = (
    "<b>Sensors.</b> Each property is a field, one value for all, or an expression. Left empty, it comes from the "
    "field of its own name, such as <i>range</i> or <i>cost</i>. Ranges are in metres, whatever the CRS. Heights, "
    "camera sectors, units and wind are under the advanced parameters. A polygon is its own detection area."
)
DEMAND_HELP = (
    "<b>What is asked.</b> With <b>errors</b> of aim and place, such as 1° and 0.5 m, the result holds however the "
    "sensors are off by that much. A <b>band</b> is ground beside the perimeter that has to be watched with it. "
    "A <b>zone</b> asks more or less of a stretch, and with a <i>redundancy</i> of 0 exempts it."
)

_FIGURES = {
    "STATUS": (QgsProcessingOutputString, "Status: covered, shrunk or partial"),
    "COST": (QgsProcessingOutputNumber, "Cost of the plan"),
    "LOWER_BOUND": (QgsProcessingOutputNumber, "Lower bound on the cost"),
    "OPTIMAL": (QgsProcessingOutputBoolean, "Proven optimal"),
    "PERIMETER_M": (QgsProcessingOutputNumber, "Length of the perimeter asked for (m)"),
    "UNCOVERED_M": (QgsProcessingOutputNumber, "Uncovered length (m)"),
    "EXEMPT_M": (QgsProcessingOutputNumber, "Length that zones exempt (m)"),
    "GIVEN_UP_M": (QgsProcessingOutputNumber, "Length given up by shrinking (m)"),
    "AREA_KEPT": (QgsProcessingOutputNumber, "Share of the area kept"),
    "LENGTH_BOUND_M": (QgsProcessingOutputNumber, "Most length that the budget could watch (m)"),
}


class Solve(Algorithm):
    """`pg.solve`."""

    NAME = "solve"
    TITLE = "Cheapest perimeter coverage"
    PURPOSE = "Finds the cheapest set of sensors that watches every metre of a perimeter, and proves it."
    HELP: ClassVar[tuple[str, ...]] = (
        SENSOR_HELP,
        "<b>Line of sight.</b> Without buildings, walls or terrain the ground is taken as open and level. With them, "
        "give the sensors a height. Each gap then says what hides it, and which sensor to raise by how much.",
        DEMAND_HELP,
        "<b>Status.</b> <i>covered</i>: the whole perimeter is watched. <i>shrunk</i>: a smaller one is, and the "
        "ground given up is shown. <i>partial</i>: some of it is not. The gaps layer shows each stretch that falls "
        "short, and which sensor could close it with the least added range.",
        "<b>Proof.</b> A plan is called optimal only when that is proven. At the time limit, or when you press "
        "Cancel during the search, you get the best plan so far and a lower bound on the cost.",
    )
    SINKS: ClassVar[tuple[Sink, ...]] = PLAN_SINKS

    def inputs(self) -> list[Any]:
        return [parameters.perimeter(), parameters.sensors(), *planning_parameters(), *Keeping.options()]

    def files(self) -> list[Any]:
        return Keeping.parameters()

    def values(self) -> list[Any]:
        return plan_outputs()

    def keywords(self, request: Request) -> dict[str, Any]:
        return request.options() | {"keeping": Keeping.of(request)}

    def call(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> tuple[object, Findings]:
        (keeping := keywords.pop("keeping")).check()
        plan = keeping.named(self.plan(frames, keywords))
        findings = plan_findings(plan)
        verdict = findings.verdict and replace(findings.verdict, plan_file=keeping.home)
        return plan, replace(findings, values=findings.values | keeping.write(plan), verdict=verdict)

    def plan(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> Plan:
        """Call the library."""
        return pg.solve(frames["INPUT"], frames["SENSORS"], **keywords)


def planning_parameters() -> list[Any]:
    """Every option of `pg.solve`."""
    everyday = (*REACH, "COST_FIELD", *SIGHT, *ERRORS, *DEMANDS, "BUDGET", "FALLBACK")
    return parameters.for_options(options.TOPICS, everyday)


def plan_outputs(prefix: str = "") -> list[Any]:
    """A plan's figures, for the modeler."""
    return [kind(name, prefix + label) for name, (kind, label) in _FIGURES.items()]


def with_caveats(headline: str, record: Any) -> str:
    """A result in a line, and then what it would mislead without."""
    return " ".join([headline, *module("model.words.captions").caveats(record)])


def plan_findings(plan: Plan) -> Findings:
    """A plan's figures, and the library's words for it."""
    values = {name: getattr(plan, name.lower()) for name in _FIGURES}
    captions, record = module("model.words.captions"), plan._record
    is_checked = bool(record.summary.get("checked"))
    proof = ", as it stands" if is_checked else "" if plan.optimal else ", not proven"
    name = f"{captions.status_text(record).capitalize()}, cost {plan.cost:,.10g}{proof}"
    is_well = plan.status == "covered" and (plan.optimal or is_checked)
    headline = with_caveats(f"{captions.headline(record)} Cost {captions.cost_and_proof(record)}.", record)
    facts = "\n".join(f"{one}: {value}" for one, value in captions.facts(record))
    verdict = Verdict(name, headline, str(plan), is_well, record.about.title, facts)
    return Findings.from_verdict(values, verdict, plan.warnings)
