"""The QML of QGIS symbols and labels. Sizes are in millimetres."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..markup import Markup, tag
from .palette import PAPER, channels

_EXPRESSION_PROPERTY = 3
_IN_ORDER_AROUND_POINT = 6
_CLEAR = "0,0,0,0"
_EITHER = " || '|' || "


@dataclass(frozen=True)
class Part:
    """A symbol layer. `expressions` are its data-defined properties, and `inner` the symbol that it repeats.

    A part of a higher `level` is drawn over all features' parts of a lower one.
    """

    kind: str
    options: Mapping[str, object]
    expressions: Mapping[str, str] = field(default_factory=dict)
    inner: Symbol | None = None
    level: int = 0


@dataclass(frozen=True)
class Symbol:
    """A "marker", a "line" or a "fill", its parts from the bottom up."""

    kind: str
    parts: tuple[Part, ...]

    def qml(self, name: str) -> Markup:
        """The symbol's element."""
        layers = [_layer(part, f"@{name}@{number}") for number, part in enumerate(self.parts)]
        # Clipped to the view, a line would get its end and middle markers in the wrong places.
        return tag("symbol", *layers, name=name, type=self.kind, alpha=1, clip_to_extent=0)


def rgba(colour: str | None, opacity: float = 1.0) -> str:
    """A colour as QGIS writes it; None is clear."""
    return _CLEAR if colour is None else ",".join(map(str, (*channels(colour), round(255 * opacity))))


def marker(shape: str, size: float, fill: str | None, rim: str, rim_width: float) -> Part:
    """A simple marker."""
    options = {"name": shape, "size": size, "color": rgba(fill), "outline_color": rgba(rim), "outline_width": rim_width}
    return Part("SimpleMarker", options)


def stroke(colour: str, width: float, style: str = "solid", colour_by: str | None = None) -> Part:
    """A line with flat ends, so that it shows no more than its own length."""
    options = {"line_color": rgba(colour), "line_width": width, "line_style": style, "capstyle": "flat"}
    return Part("SimpleLine", {**options, "joinstyle": "round"}, {"outlineColor": colour_by} if colour_by else {})


def rungs(colour: str, width: float) -> Part:
    """Thin bars across a line."""
    line = stroke(colour, width)
    return Part(line.kind, {**line.options, "use_custom_dash": 1, "customdash": "0.4;0.6", "customdash_unit": "MM"})


def wash(colour: str, opacity: float, rim_opacity: float, rim_width: float, rim_style: str = "solid") -> Part:
    """A translucent fill with a rim of the same colour."""
    rim = {"outline_color": rgba(colour, rim_opacity), "outline_width": rim_width, "outline_style": rim_style}
    return Part("SimpleFill", {"color": rgba(colour, opacity), "style": "solid", "joinstyle": "round", **rim})


def hatch(colour: str) -> Part:
    """Diagonal lines."""
    return Part("LinePatternFill", {"angle": 45, "distance": 1.4}, inner=Symbol("line", (stroke(colour, 0.25),)))


def on_line(placement: str, *markers: Part) -> Part:
    """Markers at a line's "FirstVertex", "LastVertex" or "CentralPoint"."""
    options = {"placement": placement.lower(), "placements": placement, "rotate": 1}
    return Part("MarkerLine", options, inner=Symbol("marker", markers))


def within(*markers: Part) -> Part:
    """Markers at one point inside a polygon."""
    options = {"geometryModifier": "point_on_surface($geometry)", "SymbolType": "Marker"}
    return Part("GeometryGenerator", options, inner=Symbol("marker", markers))


def labelling(
    text: str, anchor: str, colour: str, distance: float, priority: int, pinned: tuple[str, float] | None = None
) -> Markup:
    """Labels from the expression `text`, around the point that the expression `anchor` gives.

    `pinned` is an expression for the one side that a label has to take, or NULL, and its distance on that side.
    """
    placing = {"PredefinedPositionOrder": _inward(anchor)}
    if pinned:
        side, far = pinned
        placing = {
            "PredefinedPositionOrder": f"coalesce({side}, {_inward(anchor)})",
            "LabelDistance": f"if({side} IS NULL, {distance}, {far})",
        }
    halo = tag("text-buffer", bufferDraw=1, bufferSize=0.7, bufferSizeUnits="MM", bufferColor=rgba(PAPER))
    font = {"fontSize": 8, "fontSizeUnit": "Point", "fontWeight": 75, "namedStyle": "Bold", "allowHtml": 0}
    settings = tag(
        "settings",
        tag("text-style", halo, fieldName=text, isExpression=1, textColor=rgba(colour), textOpacity=1, **font),
        tag("text-format"),
        tag(
            "placement",
            placement=_IN_ORDER_AROUND_POINT,
            offsetType=0,
            dist=distance,
            distUnits="MM",
            priority=priority,
            geometryGeneratorEnabled=1,
            geometryGenerator=anchor,
            geometryGeneratorType="PointGeometry",
        ),
        tag("rendering", drawLabels=1, obstacle=0),
        tag("dd_properties", _defined(placing)),
    )
    return tag("labeling", settings, type="simple")


def _inward(anchor: str) -> str:
    """The sides that a label may take. QGIS would let one run off the map, and cut 678 m to 67."""
    share = "({0}(@at) - {0}_min(@map_extent)) / @map_extent_{1}"
    across, up = share.format("x", "width"), share.format("y", "height")
    unfit = [
        f"if({across} > 0.7, 'R|^.$', '^$')",
        f"if({across} < 0.3, 'L|^.$', '^$')",
        f"if({up} > 0.9, 'T', '^$')",
        f"if({up} < 0.1, 'B', '^$')",
    ]
    sides = f"array_filter(array('TR', 'TL', 'BR', 'BL', 'T', 'B'), NOT regexp_match(@element, {_EITHER.join(unfit)}))"
    on_the_map = f"coalesce(try(transform({anchor}, @layer_crs, @map_crs)), {anchor})"
    return f"with_variable('at', {on_the_map}, array_to_string({sides}))"


def _defined(expressions: Mapping[str, str]) -> Markup:
    active = {
        key: {"active": True, "expression": one, "type": _EXPRESSION_PROPERTY} for key, one in expressions.items()
    }
    return _option({"name": "", "properties": active, "type": "collection"})


def _layer(part: Part, inner_name: str) -> Markup:
    return tag(
        "layer",
        _option({key: str(value) for key, value in part.options.items()}),
        tag("data_defined_properties", _defined(part.expressions)),
        part.inner.qml(inner_name) if part.inner else None,
        **{"class": part.kind, "enabled": 1, "pass": part.level},
    )


def _option(value: object, **name: str) -> Markup:
    if isinstance(value, Mapping):
        return tag("Option", *(_option(item, name=key) for key, item in value.items()), type="Map", **name)
    if isinstance(value, bool):
        return tag("Option", type="bool", value=str(value).lower(), **name)
    return tag("Option", type="int" if isinstance(value, int) else "QString", value=value, **name)
