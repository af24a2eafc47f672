"""How a plan was run: its algorithm, its input layers and its options. It is kept in the plan's GeoPackage."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProperty,
)

from ..features import plain, wkt_of
from ..kinds import is_blank
from ..library import module, options
from ..request import Request
from .references import Reference

GROUND = ("TERRAIN", "SURFACE")
OWN_INPUTS = {"perimeter": "INPUT", "obstacles": "OBSTACLES", "zones": "ZONES"}
"""The layers of a plan that can stand for an input, with its parameter."""

_APPLIED = {"OBSTACLES": ("OBSTACLE_HEIGHT",), "INPUT": ("SNAP", "NORMALISE")}
"""The options that such a layer has had applied to it already."""


@dataclass(frozen=True)
class Part:
    """One of the plan's own layers."""

    name: str


@dataclass(frozen=True)
class Expression:
    """A data-defined value."""

    text: str


@dataclass(frozen=True)
class Recipe:
    """`values` are by parameter: plain ones, or a `Reference`, a `Part`, an `Expression`, or a list of those.

    `warnings` are those of the run. A check does not repeat them, since it starts from the plan's own layers.
    """

    algorithm: str = ""
    values: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @staticmethod
    def of_run(request: Request, files: Mapping[str, Path]) -> Recipe:
        """What a run was given, and the `files` that it writes."""
        inputs = [one for one in request.algorithm.parameterDefinitions() if not one.isDestination()]
        values = {one.name(): _given(request, one) for one in inputs if request.gives(one.name())}
        named = {name: Reference.to_file(path.absolute()) for name, path in files.items() if not is_temporary(path)}
        return Recipe(request.algorithm.name(), values | named)

    @staticmethod
    def in_file(path: Path) -> Recipe:
        """A plan's recipe. One that was not made in QGIS gets what its options and its own layers tell."""
        found = module("read.saved.peek").peek(path)
        if found is None:
            return Recipe()
        stored = Recipe()
        # Anyone may have written the file. Without its recipe it is still a plan.
        with suppress(LookupError, TypeError, ValueError, AttributeError):
            stored = Recipe._of(found.of_the_snapshot("recipe"), path.parent)
        if stored.algorithm:
            return stored
        is_design = "catalogue" in found.options
        algorithm = "design" if is_design else "check" if found.summary.get("checked") else "solve"
        origin = stored.values.get("SAVED_PLAN")
        values = _told_by(found, origin.path if isinstance(origin, Reference) and origin.path else path)
        own_sensors = {"SENSORS": Part("selected")} if algorithm == "check" else {}
        return Recipe(algorithm, values | own_sensors)

    @staticmethod
    def _of(stored: Mapping[str, Any], folder: Path) -> Recipe:
        values = {name: _decoded(value, folder) for name, value in stored["values"].items()}
        return Recipe(str(stored["algorithm"]), values, tuple(map(str, stored["warnings"])))

    def plain(self, plan_file: Path | None) -> dict[str, Any]:
        """As JSON can hold it. Paths are relative to the plan's file, unless that is not going to stay where it is."""
        folder = plan_file.absolute().parent if plan_file and not is_temporary(plan_file) else None
        values = {name: _encoded(value, folder) for name, value in self.values.items()}
        return {"algorithm": self.algorithm, "values": values, "warnings": list(self.warnings)}

    def site(self, plan_file: Path) -> dict[str, Any]:
        """The values that describe the site in full. A check of a saved plan was given only those that it overrode."""
        origin = self.values.get("SAVED_PLAN")
        found = module("read.saved.peek").peek(plan_file)
        if not (isinstance(origin, Reference) and origin.path and found):
            return dict(self.values)
        before = Recipe.in_file(origin.path).values
        not_held = {name: value for name, value in before.items() if name in GROUND or _topic(name) == "design"}
        given = {name: value for name, value in self.values.items() if name in GROUND}
        return _told_by(found, origin.path) | not_held | given

    def with_own(self, edited: Collection[str]) -> Recipe:
        """The same, with the plan's own layers in place of the inputs that were `edited` in it."""
        return replace(self, values=with_own(self.values, edited)) if "INPUT" in self.values else self


def with_own(values: Mapping[str, Any], edited: Collection[str]) -> dict[str, Any]:
    """Some values, with the plan's own layers in place of the inputs that were `edited` in it."""
    own = {OWN_INPUTS[name]: Part(name) for name in edited if name in OWN_INPUTS}
    applied = [option for name in own for option in _APPLIED.get(name, ())]
    return {name: value for name, value in values.items() if name not in applied} | own


def is_temporary(path: Path) -> bool:
    """Whether a file goes when QGIS ends."""
    return path.absolute().is_relative_to(QgsProcessingUtils.tempFolder())


def _topic(name: str) -> str | None:
    option = options.OPTIONS.get(name.lower())
    return option.topic if option else None


def _given(request: Request, parameter: Any) -> Any:
    name = parameter.name()
    value = request.values[name]
    if parameter.type() in ("source", "raster"):
        only_selected = isinstance(value, QgsProcessingFeatureSourceDefinition) and value.selectedFeaturesOnly
        layer = request.layer(name)
        return Reference.to(layer, only_selected=only_selected) if layer else Reference(name)
    if parameter.type() == "multilayer":
        return [
            Reference.to(one) for one in request.algorithm.parameterAsLayerList(request.values, name, request.context)
        ]
    if parameter.type() == "file":
        return Reference.to_file(Path(request.input_file(name) or "").absolute())
    if isinstance(value, QgsProperty) and (value.field() or value.expressionString()):
        return Expression(value.asExpression())
    return _as_json(value.staticValue() if isinstance(value, QgsProperty) else value)


def _as_json(value: Any) -> Any:
    if isinstance(value, QgsCoordinateReferenceSystem):
        return value.authid() or wkt_of(value)
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    value = plain(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _told_by(found: Any, plan_file: Path) -> dict[str, Any]:
    """The values that a plan's summary tells. What it does not hold is taken to lie beside `plan_file`."""
    files = found.of_the_snapshot("files")
    values: dict[str, Any] = {}
    for name, value in found.options.items():
        if name in options.INPUT_OPTIONS:
            # Several tiles of terrain are no one layer, so a dialog refuses their names. A check finds them by itself.
            file_name = ", ".join(map(str, files.get(name) or [value]))
            provider = "gdal" if name.upper() in GROUND else "ogr"
            values[name.upper()] = Reference.to_file(plan_file.parent / Path(file_name).name, provider)
        elif name in options.OPTIONS and options.OPTIONS[name].label and not is_blank(value):
            values[name.upper()] = _as_json(value)
    own = [name for name in ("obstacles", "zones") if name in found.options]
    if found.summary.get("status") == "shrunk":
        return with_own(values, own) | {"INPUT": Reference("the perimeter before it was shrunk")}
    return with_own(values, ["perimeter", *own])


def _encoded(value: Any, folder: Path | None) -> Any:
    if isinstance(value, Reference):
        return {"layer": value.plain(folder)}
    if isinstance(value, Part):
        return {"part": value.name}
    if isinstance(value, Expression):
        return {"expression": value.text}
    return [_encoded(one, folder) for one in value] if isinstance(value, list) else value


def _decoded(value: Any, folder: Path) -> Any:
    if isinstance(value, list):
        return [_decoded(one, folder) for one in value]
    if not isinstance(value, dict):
        return value
    if "layer" in value:
        return Reference.of(value["layer"], folder)
    return Part(str(value["part"])) if "part" in value else Expression(str(value["expression"]))
