"""The parameters that the algorithms share. Each is the library's option of the same name, in capitals."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsPropertyDefinition,
)

from .kinds import Choice, Number, Text
from .library import options

PROPERTIES = ("RANGE", "COST", "STATUS", "RANGE_MINOR", "AZIMUTH", "FOV", "MIN_RANGE", "WIND_SENSITIVITY")
"""Each is one value for all sensors, an expression, or the field that its twin NAME_FIELD names."""

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLES = QgsProcessing.SourceType.TypeVector

_DEFAULTS = options.Options()


def source(name: str, label: str, meaning: str, kinds: list[Any], *, optional: bool = False) -> Any:
    """An input layer."""
    return explained(QgsProcessingParameterFeatureSource(name, label, kinds, None, optional), meaning)


def perimeter() -> Any:
    """INPUT."""
    meaning = "Polygons, of which every ring is perimeter, or lines. Results come back in this layer's CRS."
    return source("INPUT", "Perimeter", meaning, [POLYGONS, LINES])


def sensors(name: str = "SENSORS", *, optional: bool = False) -> Any:
    """The sensors' layer."""
    meaning = "Points with a range, or polygons, such as viewsheds, that are their own detection areas."
    return source(name, "Sensors", meaning, [POINTS, POLYGONS], optional=optional)


def reach(layer: str = "SENSORS") -> list[Any]:
    """How far the sensors see."""
    return [
        *_amount(layer, "RANGE", "Range", "The radius, or an ellipse's semi-major axis."),
        _choice("RANGE_UNIT", "Unit of ranges", "Metres unless the data say otherwise, whatever the CRS's unit."),
    ]


def cost(layer: str = "SENSORS") -> list[Any]:
    """What the sensors cost."""
    return _amount(layer, "COST", "Cost", "A sensor's running cost. Default 1.")


def sensor_details(layer: str = "SENSORS") -> list[Any]:
    """The sensors' rarer properties."""
    status = Text("STATUS", "Status of all sensors")
    status.setMetadata({"widget_wrapper": {"value_hints": ["available", "required", "offline"]}})
    label = "The label in results. By default a unique id or name field, else the row number."
    return [
        explained(_field("ID", "ID field", layer), label),
        *_property(layer, status, "Status", "Available (the default), required (always on) or offline."),
        *_amount(layer, "AZIMUTH", "Azimuth", "Where a sector or an ellipse points: degrees from true north."),
        *_amount(layer, "FOV", "Field of view", "A sector's opening in degrees, centred on the azimuth. Default 360."),
        *_amount(layer, "MIN_RANGE", "Blind radius", "Nothing nearer than this is seen. Default 0."),
        *_amount(layer, "RANGE_MINOR", "Minor range", "The semi-minor axis of an ellipse along the azimuth."),
        *_amount(
            layer,
            "WIND_SENSITIVITY",
            "Wind sensitivity",
            "The share of range gained downwind for each m/s. The default, 0.02, is a planning assumption.",
            least=-1,
        ),
    ]


def wind() -> list[Any]:
    """One wind."""
    origin = "Where the wind blows from, in degrees clockwise from true north, as weather reports give it."
    return [
        explained(Number("WIND_SPEED", "Wind speed (m/s)", None, 0), "Stretches each circle or sector downwind."),
        explained(Number("WIND_FROM", "Wind from (degrees)", None, 0), origin),
    ]


def winds() -> Any:
    """Several winds."""
    meaning = "Each is SPEED@FROM. The result holds under every one, and under the single wind if that is given too."
    return explained(Text("WIND", "Several winds, such as 8@270, 12@NE"), meaning)


def fallback() -> Any:
    """What to do when the sensors do not suffice."""
    meaning = (
        "shrink: pull the perimeter in. partial: watch all that can be watched. error: stop. "
        "auto: shrink if that gives up little and keeps all that is protected, else partial."
    )
    return _choice("FALLBACK", "If the sensors do not suffice", meaning)


def protect() -> Any:
    """What a shrunk field has to contain."""
    meaning = "Features that a shrunk field has to contain."
    return source("PROTECT", "Features to protect", meaning, [POINTS, LINES, POLYGONS], optional=True)


def holes() -> list[Any]:
    """How holes are treated."""
    meaning = "guard: a hole's ring is perimeter. ignore: it is not. detect: unseen areas inside become holes too."
    return [
        _choice("HOLES", "Holes", meaning),
        _number("MIN_HOLE_AREA", "Smallest hole to detect (m²)", "Smaller unseen areas are left alone."),
    ]


def normalise() -> Any:
    """The tolerance for straightening holes."""
    return _number("NORMALISE", "Straighten holes by up to (m)", "A hole only ever grows, by up to this distance.")


def redundancy() -> Any:
    """How deep the cover has to be."""
    parameter = Number("REDUNDANCY", "Sensors wanted at every point", _DEFAULTS.redundancy, 1, whole=True)
    return explained(parameter, "A stretch that fewer distinct sensors see is a gap.")


def limits() -> list[Any]:
    """Settling for less, in length or in proof."""
    return [
        _number("BUDGET", "Budget", "Watch the most length that this cost allows."),
        _number("TARGET", "Target share of the length (0 to 1)", "Watch this share of the length at least cost."),
        _number("TIME_LIMIT", "Time limit (s)", "After it, the best plan so far is returned with its lower bound."),
    ]


def snap() -> Any:
    """Joining a fence's pieces."""
    return _number("SNAP", "Join line ends within (m)", "Line ends that are this near each other are joined.")


def projection() -> list[Any]:
    """Where distances are measured."""
    working = "By default the layer's own CRS if it is true to 0.1% over the site, else a local projection."
    return [
        explained(QgsProcessingParameterCrs("CRS", "CRS to measure in", None, True), working),
        explained(Text("ASSUME_CRS", "CRS of layers that have none"), "Such as EPSG:32618, or local for plain metres."),
    ]


def advanced(*parameters: Any) -> list[Any]:
    """The same parameters, folded away under Advanced."""
    for parameter in parameters:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return list(parameters)


def explained(parameter: Any, meaning: str) -> Any:
    """The same parameter, with its tooltip."""
    parameter.setHelp(meaning)
    return parameter


def _number(name: str, label: str, meaning: str) -> Any:
    return explained(Number(name, label, getattr(_DEFAULTS, name.lower()), 0), meaning)


def _choice(name: str, label: str, meaning: str) -> Any:
    return explained(Choice(name, label, options.CHOICES[name.lower()], getattr(_DEFAULTS, name.lower())), meaning)


def _field(name: str, label: str, layer: str) -> Any:
    return QgsProcessingParameterField(name, label, None, layer, optional=True)


def _amount(layer: str, name: str, label: str, meaning: str, least: float = 0) -> list[Any]:
    return _property(layer, Number(name, f"{label} of all sensors", None, least), label, meaning)


def _property(layer: str, value: Any, label: str, meaning: str) -> list[Any]:
    name = value.name()
    templates = QgsPropertyDefinition.StandardPropertyTemplate
    template = templates.Double if isinstance(value, Number) else templates.String
    value.setIsDynamic(True)
    value.setDynamicLayerParameterName(layer)
    value.setDynamicPropertyDefinition(QgsPropertyDefinition(name, label, template))
    meaning += f" With neither a field nor a value, a field called {name.lower()} is used if there is one."
    return [explained(_field(f"{name}_FIELD", f"{label} field", layer), meaning), explained(value, meaning)]
