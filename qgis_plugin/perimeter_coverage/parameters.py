"""The parameters that the algorithms share. Each is the library's option of the same name, in capitals."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterRasterLayer,
    QgsPropertyDefinition,
)

from .kinds import Choice, Layers, Number, Text
from .library import options, presentation, properties, units

PROPERTIES = tuple(name.upper() for name in properties.PROPERTIES if name != "id")
"""Each is one value for all sensors, an expression, or the field that its twin NAME_FIELD names."""

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLES = QgsProcessing.SourceType.TypeVector

_LEAST = {"amount": 0, "share": 0, "count": 1, "number": -1e6}

OFFERED = options.OPTIONS | presentation.PRESENTATION
DETAIL_LEVELS = units.STATED_LEVELS | units.LEVELS_OF_2025

# What a real job needs, in groups that stay together in every dialog.
REACH = ("RANGE_FIELD", "RANGE")
SIGHT = ("OBSTACLES", "TERRAIN")
ERRORS = ("AIM_ERROR", "POSITION_ERROR")
DEMANDS = ("DETAIL_LEVEL", "REDUNDANCY", "BAND_INSIDE", "BAND_OUTSIDE", "ZONES")
ONE_WIND = ("WIND_SPEED", "WIND_FROM")


def source(name: str, label: str, meaning: str, kinds: list[Any], *, optional: bool = False) -> Any:
    """An input layer."""
    return explained(QgsProcessingParameterFeatureSource(name, label, kinds, None, optional), meaning)


def perimeter(*, optional: bool = False) -> Any:
    """INPUT."""
    meaning = "Polygons, of which every ring is perimeter, or lines. Results come back in this layer's CRS."
    return source("INPUT", "Perimeter", meaning, [POLYGONS, LINES], optional=optional)


def sensors(name: str = "SENSORS", *, optional: bool = False) -> Any:
    """The sensors' layer."""
    meaning = "Points with a range, or polygons, such as viewsheds, that are their own detection areas."
    return source(name, "Sensors", meaning, [POINTS, POLYGONS], optional=optional)


def for_options(
    topics: Collection[str],
    everyday: Sequence[str],
    sensors: str = "SENSORS",
    *,
    also: Collection[str] = (),
    with_defaults: bool = True,
) -> list[Any]:
    """The parameters for some topics: the `everyday` ones in that order, and the rest folded away under Advanced.

    A default that is shown counts as given, so it would override the setting of a saved plan.
    """
    wanted = [option for option in OFFERED.values() if (option.topic in topics or option.name in also) and option.label]
    wanted = wanted if with_defaults else [replace(option, default=None) for option in wanted]
    made = {one.name(): one for option in reversed(wanted) for one in reversed(_parameters(option, sensors))}
    shown = [made.pop(name) for name in everyday]
    for parameter in made.values():
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return [*shown, *reversed(made.values())]


def explained(parameter: Any, meaning: str) -> Any:
    """The same parameter, with its tooltip."""
    parameter.setHelp(meaning)
    return parameter


def _parameters(option: options.Option, sensors: str) -> list[Any]:
    name, label = option.name.upper(), option.label + (f" ({option.unit})" if option.unit else "")
    if option.kind == "property":
        return _property(option, sensors)
    if option.name == "detail":
        return _detail(option)
    if option.kind == "layer":
        return [source(name, label, option.help, [POINTS, LINES, POLYGONS], optional=True)]
    if option.kind == "table":
        return [source(name, label, option.help, [TABLES])]
    if option.kind == "layers":
        return [explained(Layers(name, label), option.help)]
    if option.kind == "raster":
        return [explained(QgsProcessingParameterRasterLayer(name, label, None, True), option.help)]
    if option.kind in _LEAST:
        # A dialog passes what it shows, and a design uses up a limit that it is given.
        shown = None if option.name == "time_limit" else option.default
        number = Number(name, label, shown, _LEAST[option.kind], whole=option.kind == "count")
        return [explained(number, option.meaning)]
    if option.kind == "flag":
        return [explained(QgsProcessingParameterBoolean(name, label, False), option.help)]
    if option.kind == "choice":
        return [explained(Choice(name, label, option.choices, option.meanings, option.default), option.meaning)]
    one = QgsProcessingParameterCrs(name, label, None, True) if option.kind == "crs" else Text(name, label)
    return [*(_one_wind() if option.kind == "winds" else []), explained(one, option.meaning)]


def _detail(option: options.Option) -> list[Any]:
    """A list of the levels, and a box for any density. In one list, QGIS would drop a value that is not on it."""
    meanings = [
        f"{density:g} pixels a metre" + (", a level of 2025" if name in units.LEVELS_OF_2025 else "")
        for name, density in DETAIL_LEVELS.items()
    ]
    level = Choice("DETAIL_LEVEL", option.label, list(DETAIL_LEVELS), meanings, None)
    density = Text("DETAIL", f"{option.label}, in any pixels a metre")
    meaning = "How sharp the picture of a target has to be. It limits the range of cameras whose pixels are known."
    return [explained(level, meaning), explained(density, option.meaning)]


def _one_wind() -> list[Any]:
    origin = "Where the wind blows from, in degrees clockwise from true north, as weather reports give it."
    return [
        explained(Number("WIND_SPEED", "Wind speed (m/s)", None, 0), "Stretches each circle or sector downwind."),
        explained(Number("WIND_FROM", "Wind from (degrees)", None, 0), origin),
    ]


def _unit_of(known: properties.Property) -> str:
    """For a label. Ranges have none there, since their unit is a parameter."""
    if known.units is units.DEGREES:
        return " (degrees)"
    return " (m)" if known.units is units.METRES and not known.in_range_unit else ""


def _property(option: options.Option, sensors: str) -> list[Any]:
    """A list of fields, and one value for all that can also be an expression."""
    name, label, known = option.name.upper(), option.label, properties.PROPERTIES[option.name]
    field = QgsProcessingParameterField(
        f"{name}_FIELD" if name in PROPERTIES else name, f"{label} field", None, sensors, optional=True
    )
    if name not in PROPERTIES:
        return [explained(field, option.help)]
    templates = QgsPropertyDefinition.StandardPropertyTemplate
    if known.units:
        value, template = Number(name, f"{label} of all sensors{_unit_of(known)}", None, known.least), templates.Double
    else:
        value, template = Text(name, f"{label} of all sensors"), templates.String
        value.setMetadata({"widget_wrapper": {"value_hints": list(known.words)}})
    value.setIsDynamic(True)
    value.setDynamicLayerParameterName(sensors)
    value.setDynamicPropertyDefinition(QgsPropertyDefinition(name, label, template))
    meaning = (
        f"{option.meaning} With neither a field nor a value, a field called {option.name} is used if there is one."
    )
    return [explained(field, meaning), explained(value, meaning)]
