"""perimeter:replay"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingOutputNumber

from .. import parameters
from ..hooks import Verdict
from ..library import layers, module, pg
from ..sinks import Sink
from .base import Algorithm, Findings
from .solve import PLAN_SINKS, SENSOR_HELP, plan_findings, plan_outputs, planning_parameters, with_caveats


class Replay(Algorithm):
    """`pg.replay`."""

    NAME = "replay"
    TITLE = "Replay events"
    PURPOSE = "Plans again after each failure, return or change of wind in a table, and shows the plans over time."
    HELP = (
        "<b>Events</b> have the fields <i>time</i>, <i>event</i> (fail, restore or wind), <i>sensor_id</i>, "
        "<i>wind_speed</i> and <i>wind_from</i>. Events of the same time are one step.",
        "<b>The results</b> open at their first step, in the Temporal Controller. The table of switches "
        "says what to turn on and off at each step.",
        SENSOR_HELP,
    )
    SINKS = (
        *(replace(sink, title=f"{sink.title} over time") for sink in PLAN_SINKS if sink.layer in layers.TIMED_LAYERS),
        Sink("LOG", "log", "Switches", "NoGeometry"),
    )
    PAGE = "guides/failures-and-winds"
    TEMPORAL = True

    def inputs(self) -> list[Any]:
        meaning = "A table with time, event (fail, restore or wind), sensor_id, wind_speed and wind_from."
        events = parameters.source("EVENTS", "Events", meaning, [parameters.TABLES])
        return [parameters.perimeter(), parameters.sensors(), events, *planning_parameters()]

    def values(self) -> list[Any]:
        worst = QgsProcessingOutputNumber("WORST_GAPS_M", "Most uncovered length at any step (m)")
        return [*plan_outputs("Last plan. "), worst]

    def call(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> tuple[object, Findings]:
        replay = pg.replay(frames["INPUT"], frames["SENSORS"], frames["EVENTS"], **keywords)
        log = replay.log
        values = plan_findings(replay.plan).values | {"WORST_GAPS_M": float(log["uncovered_m"].max())}
        all_is_well = bool((log["optimal"] & (log["status"] == "covered")).all())
        said = f"{(log['status'] != 'covered').sum():,} of {len(log):,} steps are not covered"
        if replay.plan.exempt_m:
            said += f", and {module('basics.wording').metres(replay.plan.exempt_m)} are exempt"
        headline = with_caveats(f"{said}. Step through them in the Temporal Controller.", replay.plan._record)
        verdict = Verdict(
            f"Replay: {said}", headline, str(replay), all_is_well, times=list(replay._edges.to_pydatetime())
        )
        return replay, Findings.from_verdict(values, verdict, replay.warnings)
