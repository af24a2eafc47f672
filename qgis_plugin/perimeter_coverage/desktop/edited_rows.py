"""Reads a table of a plan as its layers now have it, with their unsaved edits."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsFields, QgsVectorLayer

from ..features import as_table, plain
from ..plans.files import is_of_one_kind
from ..table import Table

_STORED = (QgsFields.FieldOrigin.OriginProvider, QgsFields.FieldOrigin.OriginEdit)


def whole_table(path: Path, name: str, layers: Sequence[Any]) -> tuple[Table, list[int]]:
    """Every row of a table, and each one's feature id. A row that a filter hides is still part of the plan."""
    sources = [(layer, list(layer.getFeatures())) for layer in layers]
    if any(layer.subsetString() or is_of_one_kind(layer.source()) for layer in layers):
        shown = {fid for layer in layers for fid in layer.dataProvider().allFeatureIds()}
        whole = QgsVectorLayer(f"{path}|layername={name}", name, "ogr")
        sources.append((whole, [one for one in whole.getFeatures() if one.id() not in shown]))

    rows = {}
    for layer, features in sources:
        table = as_table(features, layer, layer.crs(), {})
        for row, feature in enumerate(features):
            cells = {column: values[row] for column, values in table.columns.items()}
            rows[feature.id()] = cells, table.shapes[row] if table.shapes else None
    # Features that are not saved yet count down from -1, and belong at the end.
    ids = sorted(rows, key=lambda fid: (fid < 0, abs(fid)))
    columns = {column: [rows[fid][0].get(column) for fid in ids] for column in stored_columns(layers[0])}
    return Table(columns, [rows[fid][1] for fid in ids], None), ids


def stored_columns(layer: Any) -> list[str]:
    """The names of a layer's fields, less its key, and less those that are joined or computed."""
    fields = layer.fields()
    indices = [index for index in range(len(fields)) if index not in layer.primaryKeyAttributes()]
    return [fields.at(index).name() for index in indices if fields.fieldOrigin(index) in _STORED]


def cells_of(feature: Any, layer: Any) -> dict[str, Any]:
    """A feature's stored cells."""
    return {name: plain(feature[name]) for name in stored_columns(layer)}
