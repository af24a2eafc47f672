"""Writes a result to the file or temporary layer that the user chose."""

from __future__ import annotations

import datetime
import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from qgis.core import (
    Qgis,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterFeatureSink,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from .library import layers
from .table import Table, free_name

# Each Python type's field: as QMetaType names it, for QGIS 3.38 and later, and as QVariant does.
_FIELD_TYPES = {
    bool: ("Bool", "Bool"),
    int: ("LongLong", "LongLong"),
    float: ("Double", "Double"),
    str: ("QString", "String"),
    bytes: ("QByteArray", "ByteArray"),
    datetime.date: ("QDate", "Date"),
    datetime.time: ("QTime", "Time"),
    datetime.datetime: ("QDateTime", "DateTime"),
}
_SOURCE_TYPES = {
    "Point": QgsProcessing.SourceType.TypeVectorPoint,
    "LineString": QgsProcessing.SourceType.TypeVectorLine,
    "Polygon": QgsProcessing.SourceType.TypeVectorPolygon,
    "NoGeometry": QgsProcessing.SourceType.TypeVector,
}


@dataclass(frozen=True)
class Sink:
    """An output layer: its parameter, and the attribute of the library's result that fills it.

    `geometry` is what the layer usually holds. Where it `varies`, the inputs decide. It is written only
    if one of the parameters that it `needs` is given.
    """

    name: str
    layer: str
    title: str
    geometry: str
    varies: bool = False
    needs: tuple[str, ...] = ()

    @staticmethod
    def of(layer: str, name: str | None = None, title: str | None = None) -> Sink:
        """The output for a layer of the library's table. By default it has that layer's name and title."""
        kind = layers.LAYERS[layer]
        name = name or layer.upper() + ("_USED" if layer in kind.needs else "")
        needs = tuple(option.upper() for option in kind.needs)
        return Sink(name, layer, title or kind.title, kind.geometry, kind.or_else is not None, needs)

    def parameter(self) -> Any:
        """The destination to ask the user for. Only OUTPUT has to be given."""
        kind = QgsProcessing.SourceType.TypeVectorAnyGeometry if self.varies else _SOURCE_TYPES[self.geometry]
        return QgsProcessingParameterFeatureSink(self.name, self.title, kind, None, self.name != "OUTPUT", True)


def write_table(table: Table, sink: Sink, open_sink: Callable[[Any, Any], tuple[Any, str]], known: Any) -> str:
    """Write every row or fail, and return the destination.

    `open_sink(fields, wkb_type)` creates it. `known` is the user's fields, whose types are kept.
    """
    table = _with_its_key_first(table)
    fields = _fields(table, known)
    shapes = [geometry_of(wkb) for wkb in table.shapes or [None] * len(table)]
    wkb_type = _common_type(shapes, sink.geometry)
    writer, destination = open_sink(fields, wkb_type)
    if writer is None:
        raise QgsProcessingException(f"{sink.title} could not be created. Choose another destination.")
    as_text = [field.type() == _field_type(str) for field in fields]
    for shape, *values in zip(shapes, *table.columns.values(), strict=True):
        feature = QgsFeature(fields)
        feature.setAttributes([_qt_value(value, text) for value, text in zip(values, as_text, strict=True)])
        feature.setGeometry(_conformed(shape, wkb_type))
        if not writer.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise QgsProcessingException(f"{sink.title} could not be written to {destination}: {writer.lastError()}")
    if not writer.flushBuffer():
        raise QgsProcessingException(f"{sink.title} could not be written to {destination}: {writer.lastError()}")
    return destination


def _with_its_key_first(table: Table) -> Table:
    """QGIS 3.44 shifts the values of a GeoPackage between its columns, unless "fid" is the first."""
    names = sorted(table.columns, key=lambda name: name.lower() != "fid")
    return replace(table, columns={name: table.columns[name] for name in names})


def _fields(table: Table, known: Any) -> Any:
    fields = QgsFields()
    for name, values in table.columns.items():
        field = _field(name, values, table.types.get(name), known)
        if _upsets_geopackage(name, values) or name.lower() in map(str.lower, fields.names()):
            field.setName(free_name(name, [*table.columns, *fields.names()]))
        fields.append(field)
    return fields


def _field(name: str, values: list[Any], declared: type | None, known: Any) -> Any:
    kinds = {declared} if declared else {type(value) for value in values} - {type(None)}
    theirs = known.field(name) if name in known.names() else None
    # Only the user's own field can tell the type of a column of NULLs, or of lists.
    if theirs is not None and kinds <= {list, dict}:
        return QgsField(theirs)
    kind = float if kinds == {int, float} else kinds.pop() if len(kinds) == 1 else str
    return field_for(name, kind)


def field_for(name: str, kind: type) -> Any:
    """A field for values of one of Python's types, or else for text."""
    return QgsField(name, _field_type(kind if kind in _FIELD_TYPES else str))


def _field_type(kind: type) -> Any:
    newer, older = _FIELD_TYPES[kind]
    return getattr(QtCore.QMetaType.Type, newer) if Qgis.QGIS_VERSION_INT >= 33800 else getattr(QtCore.QVariant, older)


def _upsets_geopackage(name: str, values: list[Any]) -> bool:
    """A GeoPackage keeps "geom" for the geometry, and takes "fid" for its key."""
    if name.lower() == "fid":
        return not all(type(value) is int and value >= 0 for value in values) or len(set(values)) < len(values)
    return name.lower() == "geom"


def qt_time(value: datetime.datetime) -> Any:
    """In local time, in which the temporal controller compares. QGIS 3.22 writes no zone to files."""
    offset = value.utcoffset()
    zone = () if offset is None else (Qt.TimeSpec.OffsetFromUTC, int(offset.total_seconds()))
    return QDateTime(QDate(value.date()), QTime(value.time()), *zone).toLocalTime()


def _qt_value(value: Any, as_text: bool) -> Any:
    if as_text and value is not None:
        return json.dumps(value, default=str, ensure_ascii=False) if isinstance(value, list | dict) else str(value)
    if isinstance(value, datetime.datetime):
        return qt_time(value)
    if isinstance(value, datetime.date):
        return QDate(value)
    if isinstance(value, datetime.time):
        return QTime(value)
    return QByteArray(value) if isinstance(value, bytes) else value


def geometry_of(wkb: bytes | None) -> Any:
    """QGIS's geometry, which is null for None."""
    geometry = QgsGeometry()
    if wkb is not None:
        geometry.fromWkb(wkb)
    return geometry


def _common_type(shapes: list[Any], usual: str) -> Any:
    types = {shape.wkbType() for shape in shapes if not shape.isNull()}
    if not types:
        return getattr(QgsWkbTypes.Type, usual)
    return max(types, key=QgsWkbTypes.isMultiType)


def _conformed(shape: Any, wkb_type: Any) -> Any:
    if not shape.isNull() and shape.wkbType() != wkb_type:
        shape.convertToMultiType()
    return shape
