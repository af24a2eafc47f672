"""What every algorithm does: read the layers, call the library on the worker thread, write the results."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingAlgorithm, QgsProcessingException
from qgis.PyQt.QtGui import QIcon

from .. import hooks
from ..cancelling import Cancel
from ..destinations import kept_apart
from ..hooks import Verdict
from ..kinds import is_blank
from ..library import module, options, pg
from ..request import Request
from ..requirements import broken_import, complaint
from ..sinks import Sink, write_table
from ..styling import Arrival, arrange
from ..suggestions import suggest_layers
from ..table import Table
from ..worker import Report, run_on_worker

ICON = str(Path(__file__).parent.parent / "icon.svg")
_WARNINGS_IN_THE_BAR = 6
_LETTERS_OF_A_WARNING = 130

# What to say for the library's options that an algorithm may not have.
_ELSEWHERE = {
    "where": "the layer's filter",
    "sensors_where": "the layer's filter",
    "obstacles_where": "the layer's filter",
    "zones_where": "the layer's filter",
    "fallback": '"If the sensors do not suffice" of Cheapest perimeter coverage',
    "layer": "the choice of layer",
    "sensors_layer": "the choice of layer",
    "encoding": "the layer's encoding",
}


@dataclass(frozen=True)
class Findings:
    """What a run has to say besides its layers: `values` for the modeler, and its `verdict`.

    The log has the verdict's lines, as `notes` or as `bad_news`, and then the library's `warnings`.
    """

    values: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    verdict: Verdict | None = None
    bad_news: list[str] = field(default_factory=list)

    @staticmethod
    def from_verdict(values: dict[str, Any], verdict: Verdict, warnings: list[str]) -> Findings:
        """The library's own words for a result. Unless all is watched and proven, they are warnings too."""
        text = verdict.text
        for warning in warnings:
            text = re.sub(rf"\nNote: +{re.escape(warning)}", "", text)
        lines = [line for line in text.splitlines() if line]
        if verdict.is_well:
            return Findings(values, lines, warnings, verdict)
        return Findings(values, [], warnings, verdict, bad_news=lines)


class Algorithm(QgsProcessingAlgorithm):
    """A subclass declares its parameters and outputs, and makes the call."""

    NAME: ClassVar[str]
    TITLE: ClassVar[str]
    PURPOSE: ClassVar[str]
    HELP: ClassVar[tuple[str, ...]]
    SINKS: ClassVar[tuple[Sink, ...]]
    PAGE: ClassVar[str] = "guides/qgis"
    SENSORS: ClassVar[str] = "SENSORS"
    TEMPORAL: ClassVar[bool] = False
    TAKES_RESULTS: ClassVar[bool] = False
    ALIASES: ClassVar[Mapping[str, str]] = {"NORMALIZE": "NORMALISE", "ID_FIELD": "ID"}
    _cancel: Cancel | None = None

    def inputs(self) -> list[Any]:
        """The parameters, except the sinks."""
        raise NotImplementedError

    def files(self) -> list[Any]:
        """The destinations that are no layers."""
        return []

    def values(self) -> list[Any]:
        """The definitions of the outputs that are no layers."""
        return []

    def sinks(self, request: Request) -> list[Sink]:
        """The layers to write on this run."""
        wanted = [sink for sink in self.SINKS if request.gives(sink.name)]
        return [sink for sink in wanted if not sink.needs or any(map(request.gives, sink.needs))]

    def keywords(self, request: Request) -> dict[str, Any]:
        """The keywords for `call`, as plain values."""
        return request.options()

    def call(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> tuple[object, Findings]:
        """Call the library, on the worker thread. The result has an attribute for each sink's layer."""
        raise NotImplementedError

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortDescription(self) -> str:
        return self.PURPOSE

    def shortHelpString(self) -> str:
        return "\n".join((self.PURPOSE, *self.HELP))

    def helpUrl(self) -> str:
        return hooks.desktop.help_url(self.PAGE) if hooks.desktop else ""

    def tags(self) -> list[str]:
        return ["perimeter", "sensor", "camera", "coverage", "fence", "surveillance", "wind"]

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        files = self.files()
        sinks = [sink.parameter() for sink in self.SINKS]
        # Where a file can hold the result, OUTPUT need not be given either.
        for sink in sinks if files else []:
            sink.setFlags(sink.flags() | sink.Flag.FlagOptional)
        for parameter in (*self.inputs(), *files, *sinks):
            self.addParameter(parameter)
        for output in self.values():
            self.addOutput(output)
        suggest_layers(self, self.SENSORS)
        if hooks.desktop:
            hooks.desktop.prefill(self)

    def canExecute(self) -> tuple[bool, str]:
        reason = complaint()
        return not reason, reason

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> Any:
        return super().checkParameterValues(self._without_aliases(parameters), context)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self._cancel = Cancel(feedback)
        self._cancel.take_over_the_button()
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        # Scripts and models run an algorithm without asking `canExecute`.
        reason = complaint()
        if not reason:
            try:
                return self._run(self._without_aliases(parameters), context, feedback)
            except pg.Cancelled:
                return {}
            except pg.PerimeterError as error:
                reason = self._in_our_terms(str(error))
            except ImportError as error:
                reason = broken_import(error)
        raise QgsProcessingException(reason)

    def _run(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        for name in sorted(parameters):
            if self.parameterDefinition(name) is None:
                feedback.pushWarning(f"{self.id()} has no parameter {name}, so it was ignored.")
        request = Request(self, parameters, context, self.SENSORS)
        sinks = self.sinks(request)
        parameters = kept_apart(self, parameters, sinks, context)
        job = partial(self._job, self.keywords(request), request.tables(feedback), request.ground(feedback), sinks)
        tables, keys, findings = run_on_worker(job, feedback, self._cancel)
        doubts = request.results_among_inputs([self.SENSORS] * self.TAKES_RESULTS)
        for note in findings.notes:
            feedback.pushInfo(self._in_our_terms(note))
        for warning in doubts + findings.bad_news + findings.warnings:
            feedback.pushWarning(self._in_our_terms(warning))
        # From here on a cancel is too late: half a layer of gaps would be worse than none.
        results = dict(findings.values)
        for sink, table in zip(sinks, tables, strict=True):
            crs = request.crs if request.crs.isValid() else QgsCoordinateReferenceSystem.fromWkt(table.crs or "")
            open_sink = partial(self.parameterAsSink, parameters, sink.name, context, crs=crs)
            results[sink.name] = write_table(table, sink, open_sink, request.sensor_fields)
            if not crs.isValid() and (temporary := context.getMapLayer(results[sink.name])):
                temporary.setCrs(crs)  # QGIS 3.22 takes a temporary layer without a CRS for longitude and latitude.
        arrival = Arrival(self._announcement(findings, doubts), self.TEMPORAL, keys)
        terrain = (
            request.raster("TERRAIN") if self.parameterDefinition("TERRAIN") and request.gives("TERRAIN") else None
        )
        empty = {sink.layer for sink, table in zip(sinks, tables, strict=True) if not len(table)}
        arrange({sink.layer: results[sink.name] for sink in sinks}, empty, arrival, terrain, context)
        return results

    def _announcement(self, findings: Findings, doubts: list[str]) -> Verdict:
        """The verdict for the message bar, which has to say what was left out, since few read the log."""
        verdict = findings.verdict or Verdict(self.TITLE, self.TITLE, "\n".join(findings.warnings), True)
        headline = " ".join([*doubts, verdict.headline, *_in_short(findings.warnings)])
        return replace(
            verdict,
            is_well=verdict.is_well and not doubts and not findings.warnings,
            headline=self._in_our_terms(headline, with_names=False),
            text=self._in_our_terms(" ".join([*doubts, verdict.text])),
        )

    def _job(
        self,
        keywords: dict[str, Any],
        inputs: dict[str, Table],
        ground: dict[str, Any],
        sinks: list[Sink],
        progress: Report,
    ) -> tuple[list[Table], dict[str, Any], Findings]:
        from ..frames import frame_of, name_sensors, table_of

        frames = {name: frame_of(table) for name, table in inputs.items()}
        layers = {name.lower(): frame for name, frame in frames.items() if name.lower() in options.OPTIONS}
        layers |= {
            name: [*map(frame_of, one)] if isinstance(one, list) else one.opened() for name, one in ground.items()
        }
        has_our_ids = self.TAKES_RESULTS and "sensor_id" in frames.get(self.SENSORS, ())
        said = [] if has_our_ids else name_sensors(frames, self.SENSORS, keywords)
        result, findings = self.call(frames, keywords | layers | {"progress": progress})
        found = {sink.layer: getattr(result, sink.layer) for sink in sinks}
        keys = module("export.style_keys").style_keys(found)
        return list(map(table_of, found.values())), keys, replace(findings, warnings=said + findings.warnings)

    def _without_aliases(self, parameters: dict[str, Any]) -> dict[str, Any]:
        renamed = dict(parameters)
        for alias, name in self.ALIASES.items():
            if alias in renamed and self.parameterDefinition(name) and is_blank(renamed.get(name)):
                renamed[name] = renamed.pop(alias)
        return renamed

    def _in_our_terms(self, message: str, *, with_names: bool = True) -> str:
        """The library writes options in backticks. Here they have a label in the dialog and a name in scripts."""

        def named(match: re.Match[str]) -> str:
            name = self.ALIASES.get(match[1].upper(), match[1].upper())
            parameter = self.parameterDefinition(match[1].upper()) or self.parameterDefinition(name)
            if parameter is None:
                return _ELSEWHERE.get(match[1], match[0])
            if not with_names:
                return f'"{parameter.description()}"'
            both = filter(None, [self.parameterDefinition(f"{name}_FIELD"), parameter])
            is_folded = parameter.flags() & parameter.Flag.FlagAdvanced
            labels = " or ".join(f'"{one.description()}"' for one in both)
            return f"{labels}{' under Advanced' if is_folded else ''} [{parameter.name()}]"

        return re.sub(r"`([a-z_]+)`", named, message)


def _in_short(warnings: list[str]) -> list[str]:
    """The first sentence of each of the first warnings, and how many more there are."""
    sentences = [re.split(r"(?<=\.) (?=[A-Z])", warning)[0] for warning in warnings[:_WARNINGS_IN_THE_BAR]]
    short = [textwrap.shorten(sentence, _LETTERS_OF_A_WARNING, placeholder="…") for sentence in sentences]
    more = len(warnings) - len(short)
    notes = [f"Note: {text}" for text in short]
    return [*notes, f"The log has {more:,} more."] if more else notes
