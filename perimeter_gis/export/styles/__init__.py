"""A layer's name in, and its QGIS style out, for GeoPackages, shapefiles and the plugin alike.

May import: `export.markup` and the standard library, since the plugin loads it when geopandas may be missing.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..markup import Markup, tag
from . import palette
from .arrows import ARROW_MM
from .looks import Rule, labels_for, rules_for

__all__ = ["ARROW_MM", "palette", "qml_for"]

_QGIS_GEOMETRY_NAMES = {"Point": "Point", "LineString": "Line", "Polygon": "Polygon"}
_START_AND_END_FIELDS = 2


def qml_for(layer_name: str, geometry: str, *, temporal: bool = False, by: Mapping[str, Any] | None = None) -> str:
    """The style of one of the layers in the table, as the text of a QML file.

    `geometry` is "Point", "LineString" or "Polygon". Anything else, such as "Unknown", gives a style for every
    geometry that the layer can have. With `temporal`, a feature shows from its `start_time` to its `end_time`.
    `by` is the layer's entry in `style_keys`.
    """
    rules = rules_for(layer_name, by or {})
    fitting = [rule for rule in rules if rule.geometry == geometry]
    labels = labels_for(layer_name, by or {})
    timing = {"mode": _START_AND_END_FIELDS, "startField": "start_time", "endField": "end_time"}
    style = tag(
        "qgis",
        tag("temporal", enabled=1, **timing) if temporal else None,
        _renderer(fitting) if fitting else _renderer([_for_its_geometry(rule) for rule in rules]),
        labels,
        version="3.22.0",
        styleCategories="Symbology|Labeling" + ("|Temporal" if temporal else ""),
        labelsEnabled=int(labels is not None),
    )
    return f"<!DOCTYPE qgis>\n{style}\n"


def _renderer(rules: list[Rule]) -> Markup:
    symbols = tag("symbols", *(rule.symbol.qml(str(number)) for number, rule in enumerate(rules)))
    if len(rules) == 1 and rules[0].only is None:
        return tag("renderer-v2", symbols, type="singleSymbol")
    entries = [
        tag("rule", key=f"rule{number}", symbol=number, label=rule.label, filter=rule.only or "")
        for number, rule in enumerate(rules)
    ]
    return tag("renderer-v2", tag("rules", *entries, key="root"), symbols, type="RuleRenderer")


def _for_its_geometry(rule: Rule) -> Rule:
    test = f"geometry_type($geometry) = '{_QGIS_GEOMETRY_NAMES[rule.geometry]}'"
    return Rule(rule.geometry, rule.label, rule.parts, f"{test} AND ({rule.only})" if rule.only else test)
