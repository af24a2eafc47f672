"""perimeter:tradeoff"""

from __future__ import annotations

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from .. import parameters
from ..hooks import Verdict
from ..library import pg
from ..request import Request
from ..sinks import Sink
from .base import Algorithm, Findings
from .solve import SENSOR_HELP, planning_parameters, with_caveats
from .stress import picture_of, picture_parameter


class Tradeoff(Algorithm):
    """`pg.tradeoff`."""

    NAME = "tradeoff"
    TITLE = "What money buys"
    PURPOSE = "Shows how much of the perimeter each cost can watch, from no sensors to full cover."
    HELP = (
        "Each row of the <b>table</b> is a real plan: its cost, the length and share that it watches, the most that "
        "any plan of that cost could watch (<i>bound_m</i>), and its sensors. For the layers of one, give its cost "
        "as the budget of <b>Cheapest perimeter coverage</b>.",
        SENSOR_HELP,
    )
    PAGE = "guides/budgets"
    SINKS = (Sink("OUTPUT", "table", "What money buys", "NoGeometry"),)

    def inputs(self) -> list[Any]:
        rest = [one for one in planning_parameters() if one.name() not in ("BUDGET", "TARGET", "FALLBACK")]
        return [parameters.perimeter(), parameters.sensors(), *rest]

    def files(self) -> list[Any]:
        return [picture_parameter()]

    def keywords(self, request: Request) -> dict[str, Any]:
        return request.options() | {"picture": picture_of(request)}

    def call(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> tuple[object, Findings]:
        picture = keywords.pop("picture")
        curve = pg.tradeoff(frames["INPUT"], frames["SENSORS"], **keywords)
        if picture:
            curve.to_file(picture)
        table = curve.table.assign(selected=curve.table["selected"].map("; ".join))
        values = {"PICTURE": picture} if picture else {}
        opening = str(curve).partition("\n\n")[0].replace("\n", " ")
        verdict = Verdict(self.TITLE, with_caveats(opening, curve._record), str(curve), True)
        return SimpleNamespace(table=table), Findings.from_verdict(values, verdict, curve.warnings)
