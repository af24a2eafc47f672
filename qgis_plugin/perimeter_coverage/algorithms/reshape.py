"""perimeter:normalise and perimeter:shrink"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import QgsProcessingOutputNumber

from .. import parameters
from ..hooks import Verdict
from ..library import module, options
from ..parameters import ERRORS, ONE_WIND, REACH, SIGHT
from ..request import Request
from ..sinks import Sink
from .base import Algorithm, Findings
from .solve import SENSOR_HELP

if TYPE_CHECKING:
    from perimeter_gis.studies.reshaping import Reshaped

_USUAL_TOLERANCE_M = 10.0


class Normalise(Algorithm):
    """`reshaping.normalised`."""

    NAME = "normalise"
    TITLE = "Normalise holes"
    PURPOSE = "Straightens the ragged edges of a site's holes, outward only, so that no unseen ground is taken in."
    HELP = (
        "With <b>sensors</b>, every new side lies on ground that they see, and <i>detect</i> also cuts out the "
        "areas that they do not. Without sensors only the tolerance limits the new sides, and no gaps are looked for.",
        SENSOR_HELP,
    )
    PAGE = "guides/reshaping"
    SINKS = (Sink.of("perimeter", "OUTPUT", "Normalised perimeter"), Sink.of("lost"), Sink.of("gaps"))
    ALIASES: ClassVar[Mapping[str, str]] = {**Algorithm.ALIASES, "TOLERANCE": "NORMALISE"}

    def inputs(self) -> list[Any]:
        tolerance, *others = parameters.for_options(
            options.SHAPE_TOPICS, ("NORMALISE", *REACH, "HOLES", "MIN_HOLE_AREA")
        )
        tolerance.setFlags(tolerance.flags() & ~tolerance.Flag.FlagOptional)
        tolerance.setDefaultValue(_USUAL_TOLERANCE_M)
        return [parameters.perimeter(), tolerance, parameters.sensors(optional=True), *others]

    def values(self) -> list[Any]:
        return _outputs()

    def keywords(self, request: Request) -> dict[str, Any]:
        given = request.options()
        # Scripts may detect holes and leave them as they are.
        is_idle = given["normalise"] is None and str(given["holes"]).lower() != "detect"
        return given | ({"normalise": _USUAL_TOLERANCE_M} if is_idle else {})

    def sinks(self, request: Request) -> list[Sink]:
        # With no sensors, an empty layer of gaps would pass for "all is watched".
        return [sink for sink in super().sinks(request) if sink.name != "GAPS" or request.gives("SENSORS")]

    def call(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> tuple[object, Findings]:
        result = module("studies.reshaping").normalised(frames["INPUT"], frames.get("SENSORS"), **keywords)
        return result, _findings(result)


class Shrink(Algorithm):
    """`reshaping.shrunk`."""

    NAME = "shrink"
    TITLE = "Shrink perimeter"
    PURPOSE = "Finds the largest site within a perimeter whose whole boundary the sensors see."
    HELP = (
        "New sides are straight and lie on ground that is seen. The gaps are those of the perimeter as given. "
        "The run stops if nothing is left, or if a protected feature would be given up.",
        SENSOR_HELP,
    )
    PAGE = "guides/reshaping"
    SINKS = (Sink.of("perimeter", "OUTPUT", "Shrunk perimeter"), Sink.of("lost"), Sink.of("gaps"))

    def inputs(self) -> list[Any]:
        others = parameters.for_options(options.SHAPE_TOPICS, (*REACH, *SIGHT, *ERRORS, *ONE_WIND, "PROTECT"))
        return [parameters.perimeter(), parameters.sensors(), *others]

    def values(self) -> list[Any]:
        return _outputs()

    def call(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> tuple[object, Findings]:
        result = module("studies.reshaping").shrunk(frames["INPUT"], frames["SENSORS"], **keywords)
        return result, _findings(result)


def _outputs() -> list[Any]:
    return [QgsProcessingOutputNumber("AREA_KEPT", "Share of the area kept")]


def _findings(result: Reshaped) -> Findings:
    notes = [] if result.area_kept is None else [f"{result.area_kept:.2%} of the area is kept."]
    short = result.gaps["length_m"].sum()
    gaps = [f"{short:,.3f} m of the perimeter asked for are NOT watched."] if len(result.gaps) else []
    kept = "Reshaped" + ("" if result.area_kept is None else f", {result.area_kept:.2%} of the area kept")
    verdict = Verdict(kept, " ".join(notes + gaps), "\n".join(notes + gaps + result.warnings), not gaps)
    return Findings({"AREA_KEPT": result.area_kept}, notes, result.warnings, verdict, bad_news=gaps)
