"""perimeter:check"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import QgsProcessingParameterFile

from .. import parameters
from ..library import module, pg
from ..parameters import DEMANDS, ERRORS, REACH, SIGHT
from ..rasters import open_with_gdal
from ..request import Request
from ..sinks import Sink
from .design import Design
from .keeping import Keeping
from .solve import DEMAND_HELP, SENSOR_HELP, Solve

if TYPE_CHECKING:
    from perimeter_gis import Plan

_PLANS = "Saved plans (*.gpkg *.geojson *.json *.shp)"


class Check(Solve):
    """`pg.check`."""

    NAME = "check"
    TITLE = "Check sensors as they stand"
    PURPOSE = "Finds what an installation watches as it was built, or a plan after it was edited by hand."
    HELP = (
        "Every working sensor is on. Nothing is chosen, and the perimeter is never shrunk.",
        "<b>As built.</b> Give the perimeter and the sensors. With a field <i>mount_id</i> they are a design, which "
        "keeps its models, its mounts and their <i>mount_cost</i>.",
        "<b>A saved plan</b> takes the place of the perimeter, and brings its own sensors, obstacles, zones and "
        "settings. What you give here overrides them. Save your edits first, or give the edited layer as the sensors.",
        SENSOR_HELP,
        DEMAND_HELP,
    )
    PAGE = "guides/checking"
    SINKS: ClassVar[tuple[Sink, ...]] = tuple(replace(sink, needs=()) for sink in Design.SINKS)
    TAKES_RESULTS = True

    def inputs(self) -> list[Any]:
        saved = QgsProcessingParameterFile("SAVED_PLAN", "Saved plan", optional=True, fileFilter=_PLANS)
        meaning = "A whole plan that was saved, and perhaps edited since. It takes the place of the perimeter."
        everyday = (*REACH, *SIGHT, *ERRORS, *DEMANDS)
        offered = module("checking.offered").CHECK_OPTIONS
        rest = parameters.for_options((), everyday, also=offered, with_defaults=False)
        site = [parameters.perimeter(optional=True), parameters.sensors(optional=True)]
        return [parameters.explained(saved, meaning), *site, *rest, *Keeping.options()]

    def keywords(self, request: Request) -> dict[str, Any]:
        if request.gives("SAVED_PLAN") == request.gives("INPUT"):
            raise pg.InputError("Give either `saved_plan` or `input`. A saved plan has its own perimeter.")
        if request.gives("INPUT") and not request.gives("SENSORS"):
            raise pg.InputError("`input` needs `sensors` to check. Give them, or `saved_plan` in its place.")
        # A box that is not ticked says nothing, so the plan's own setting holds.
        given = {name: value for name, value in super().keywords(request).items() if value is not False}
        return given | {"saved_plan": request.input_file("SAVED_PLAN")}

    def plan(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> Plan:
        saved = keywords.pop("saved_plan")
        if saved is None:
            return pg.check(frames["INPUT"], frames["SENSORS"], **keywords)
        # QGIS has no rasterio, to open the terrain that is found beside a plan.
        rasters = module("read.ground.local_files").LocalRasters(open_with_gdal)
        plan: Plan = module("checking.as_it_stands").checked_plan(saved, frames.get("SENSORS"), keywords, rasters)
        return plan
