"""Keeps one run's outputs from overwriting each other."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessingOutputLayerDefinition, QgsProperty

from .library import pg
from .sinks import Sink

_NO_FILE = re.compile(r"TEMPORARY_OUTPUT$|memory:")
_PROVIDER = re.compile(r"(\w{3,}):(.*)", re.DOTALL)


def kept_apart(algorithm: Any, values: Mapping[str, Any], sinks: Sequence[Sink], context: Any) -> dict[str, Any]:
    """The parameter values, with outputs that name one GeoPackage made layers of it. Other clashes are refused."""
    places: dict[str, list[tuple[Sink, str | None]]] = defaultdict(list)
    for sink in sinks:
        text = _text(values.get(sink.name), context)
        if text and not _NO_FILE.match(text):
            place, table = _place(text, algorithm.parameterDefinition(sink.name).defaultFileExtension())
            places[place].append((sink, table))
    files = [one.name() for one in algorithm.destinationParameterDefinitions() if one.type() == "fileDestination"]
    for name in files:
        text = _text(values.get(name), context)
        if text and not _NO_FILE.match(text):
            place, _ = _place(text, algorithm.parameterDefinition(name).defaultFileExtension())
            if place in places:
                raise pg.InputError(
                    f"`{name.lower()}` needs a file of its own, and another output goes to {Path(place).name}."
                )
            places[place] = []
    changed = dict(values)
    for place, sharers in places.items():
        if len(sharers) <= 1:
            continue
        tables = [(table or sink.layer).lower() for sink, table in sharers]
        if len(set(tables)) < len(tables) or not (place.lower().endswith(".gpkg") or all(dict(sharers).values())):
            names = " and ".join(f"`{sink.name.lower()}`" for sink, _ in sharers)
            raise pg.InputError(
                f"{names} would overwrite each other in {Path(place).name}. "
                "Give each a destination of its own, or send them to one GeoPackage."
            )
        for sink in (sink for sink, table in sharers if table is None):
            changed[sink.name] = _as_layer(values[sink.name], place, sink)
    return changed


def is_in_memory(value: Any, context: Any) -> bool:
    """Whether a destination is a temporary layer."""
    return bool(_NO_FILE.match(_text(value, context)))


def _text(value: Any, context: Any) -> str:
    value = value.sink if isinstance(value, QgsProcessingOutputLayerDefinition) else value
    return str(value.valueAsString(context.expressionContext())[0] if isinstance(value, QgsProperty) else value or "")


def _place(text: str, default_extension: str) -> tuple[str, str | None]:
    """The file or database that a destination names, and the table in it, if it names one."""
    table = None
    if named := _PROVIDER.fullmatch(text):
        uri = QgsDataSourceUri(named[2])
        if named[1] != "ogr":
            return text, None
        text, table = uri.database() or named[2], uri.table() or None
    path = Path(text if Path(text).suffix else f"{text}.{default_extension}")
    return os.path.normcase(path.resolve()), table


def _as_layer(value: Any, path: str, sink: Sink) -> Any:
    uri = QgsDataSourceUri()
    uri.setDatabase(path)
    uri.setDataSource("", sink.layer, "" if sink.geometry == "NoGeometry" else "geom")
    if not isinstance(value, QgsProcessingOutputLayerDefinition):
        return f"ogr:{uri.uri()}"
    layer = QgsProcessingOutputLayerDefinition(value)
    layer.sink = QgsProperty.fromValue(f"ogr:{uri.uri()}")
    return layer
