"""perimeter:stress"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProcessingOutputNumber

from .. import parameters
from ..hooks import Verdict
from ..kinds import File, Text
from ..library import module, pg
from ..request import Request
from ..requirements import PICTURE_FLOORS, complaint
from ..sinks import Sink
from .base import Algorithm, Findings
from .solve import SENSOR_HELP, plan_findings, plan_outputs, planning_parameters, with_caveats

_PICTURE_FORMATS = "PNG files (*.png);;SVG files (*.svg);;PDF files (*.pdf)"


class Stress(Algorithm):
    """`pg.stress`."""

    NAME = "stress"
    TITLE = "Stress-test the plan"
    PURPOSE = "Finds the cheapest plan, then asks what the loss of each chosen sensor, or another wind, would do."
    HELP = (
        "Each <b>scenario</b> is a point, at the lost sensor or, for a wind, at the middle of the site. It gives "
        "what to switch on and off, the extra cost, the length exposed until then (<i>exposed_m</i>), and the "
        "length that nothing can close (<i>gaps_m</i>). Every scenario guards the first plan's perimeter.",
        SENSOR_HELP,
    )
    PAGE = "guides/failures-and-winds"
    SINKS = (Sink.of("scenarios", "OUTPUT"), Sink.of("gaps", title="Gaps in scenarios"))

    def inputs(self) -> list[Any]:
        meaning = "Each is tried on its own. A bare speed in m/s stands for that speed from eight directions."
        rose = parameters.explained(Text("ROSE", "Winds to try, such as 10, 15@NE"), meaning)
        return [parameters.perimeter(), parameters.sensors(), rose, *planning_parameters()]

    def files(self) -> list[Any]:
        return [picture_parameter()]

    def values(self) -> list[Any]:
        worst = QgsProcessingOutputNumber("WORST_GAPS_M", "Most length that nothing can close in any scenario (m)")
        return [*plan_outputs("First plan. "), worst]

    def keywords(self, request: Request) -> dict[str, Any]:
        return request.options() | {"rose": request.listed("ROSE"), "picture": picture_of(request)}

    def call(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> tuple[object, Findings]:
        picture = keywords.pop("picture")
        test = pg.stress(frames["INPUT"], frames["SENSORS"], **keywords)
        plan, worst = test.plan, float(max(test.table["gaps_m"], default=0))
        values = plan_findings(plan).values | {"WORST_GAPS_M": worst}
        if picture:
            test.to_file(picture)
            values["PICTURE"] = picture
        all_is_well = plan.status == "covered" and plan.optimal and not worst and bool(test.table["optimal"].all())
        opening = int(test._opens.sum())
        said = f"{opening:,} of {len(test.table):,} scenarios open a gap"
        status = module("model.words.captions").status_text(plan._record)
        headline = with_caveats(f"{said}. The plan itself is {status}.", plan._record)
        verdict = Verdict(f"Stress test: {said}", headline, str(test), all_is_well)
        return test, Findings.from_verdict(values, verdict, plan.warnings)


def picture_parameter() -> Any:
    """PICTURE."""
    return File("PICTURE", "Picture", _PICTURE_FORMATS)


def picture_of(request: Request) -> str | None:
    """The path of the picture, if one is wanted and can be drawn."""
    picture = request.file("PICTURE")
    if picture and (reason := complaint(PICTURE_FLOORS)):
        raise pg.InputError(f"`picture` cannot be drawn. {reason}")
    return picture
