"""perimeter:design"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from .. import parameters
from ..library import options, pg
from ..parameters import DEMANDS, ERRORS, SIGHT
from ..sinks import Sink
from .keeping import Keeping
from .solve import DEMAND_HELP, PLAN_SINKS, Solve

if TYPE_CHECKING:
    from perimeter_gis import Plan


class Design(Solve):
    """`pg.design`."""

    NAME = "design"
    TITLE = "Design from a catalogue"
    PURPOSE = "Says where to put which sensor, facing where, at least cost, with a bound that holds at every bearing."
    HELP: ClassVar[tuple[str, ...]] = (
        "<b>Catalogue.</b> A table with a row for each model: <i>model</i>, <i>cost</i>, and <i>range</i> or "
        "<i>pixels</i>. A camera also has <i>fov</i>, and may have <i>min_range</i>, <i>height</i> and <i>vfov</i>.",
        "<b>Mounts.</b> Points such as lamp posts, or lines and polygons to fill. Left empty, they stand on a line "
        "inside the perimeter. Give the sensors that are there already to fill only their gaps.",
        DEMAND_HELP,
        "<b>Time.</b> The search may take a minute. Stop it sooner, and you keep the best design so far.",
        "The perimeter is never shrunk. What no mount can see is a gap, which says why.",
    )
    PAGE = "guides/design"
    SINKS = (*PLAN_SINKS, Sink.of("mounts", "MOUNTS_USED"), Sink("BILL", "bill", "Bill", "NoGeometry"))
    TAKES_RESULTS = True

    def inputs(self) -> list[Any]:
        money = ("MOUNT_COST", "BUDGET")
        places = ("SETBACK", "SPACING", "MOUNTS", "KEEP_CLEAR")
        first = ("CATALOGUE", *SIGHT, *money, *ERRORS, *DEMANDS, *places)
        offered = parameters.for_options(options.DESIGN_TOPICS, first)
        present = parameters.sensors(optional=True)
        present.setDescription("Sensors that are there already")
        return [parameters.perimeter(), *offered[: len(first)], present, *offered[len(first) :], *Keeping.options()]

    def plan(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> Plan:
        return pg.design(frames["INPUT"], sensors=frames.get("SENSORS"), **keywords)
