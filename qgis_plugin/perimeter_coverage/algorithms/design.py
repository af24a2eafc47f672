"""perimeter:design"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from .. import parameters
from ..library import options, pg
from ..sinks import Sink
from .keeping import Keeping
from .solve import PLAN_SINKS, Solve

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
        "The perimeter is never shrunk. What no mount can see is a gap, which says why.",
    )
    PAGE = "guides/design"
    SINKS = (*PLAN_SINKS, Sink.of("mounts", "MOUNTS_USED"), Sink("BILL", "bill", "Bill", "NoGeometry"))
    TAKES_RESULTS = True

    def inputs(self) -> list[Any]:
        everyday = ("CATALOGUE", "MOUNTS", "SPACING", "MOUNT_COST", "DETAIL", "OBSTACLES", "TERRAIN")
        rest = parameters.for_options(options.DESIGN_TOPICS, everyday)
        return [parameters.perimeter(), *rest[:2], parameters.sensors(optional=True), *rest[2:], *Keeping.options()]

    def plan(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> Plan:
        return pg.design(frames["INPUT"], sensors=frames.get("SENSORS"), **keywords)
