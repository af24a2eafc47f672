"""The palette as KML styles, and icons that need no network."""

from __future__ import annotations

import numpy as np

from ..markup import Markup, joined, tag
from ..pictures import png_of
from ..styles import palette

ICONS = ("disc", "ring", "cross")
_ICON_PIXELS = 64


def styles() -> Markup:
    """A style for each layer, for each role of a spare sensor, and for each colour of a chosen one."""
    shared = [
        # Pale, since a dark line is lost on aerial imagery.
        _style("perimeter", _line(palette.PAPER, 1.5), tag("PolyStyle", tag("fill", 0))),
        _style("footprints", _line(palette.FOOTPRINT, 1, 0.8), _area(palette.FOOTPRINT, 2 * palette.FOOTPRINT_OPACITY)),
        _style("lost", _line(palette.LOST, 2), _area(palette.LOST, 0.5)),
        _style("obstacles", _line(palette.OBSTACLE, 2), _area(palette.OBSTACLE, 0.6)),
        _style("gaps", _icon("ring", palette.GAP, 1.4), _label(1), _line(palette.GAP, 9)),
        _style("band-watched", _line(palette.BAND, 1), _area(palette.BAND, 0.4)),
        _style("band-unwatched", _line(palette.GAP, 2), _area(palette.GAP, 0.6)),
        _style("zones", _icon("disc", palette.ZONE, 0.5), _label(0.9), _line(palette.ZONE, 12)),
        _style("exempt", _icon("cross", palette.EXEMPT_GROUND, 0.8), _label(0.9), _line(palette.EXEMPT, 12)),
        _style("mounts", _icon("ring", palette.PAPER, 1), _label(0.8)),
        _style("tracking", _icon("disc", palette.PAPER, 0.35), _label(0)),
        _style("offline", _icon("cross", palette.SPARE, 0.5), _label(0)),
        _style("candidate", _icon("ring", palette.PAPER, 0.5), _label(0.7)),
    ]
    for colour in palette.ARCS:
        shared.append(_style(f"selected-{colour[1:]}", _icon("disc", colour, 0.7), _label(0.8)))
        shared.append(_style(f"arcs-{colour[1:]}", _line(colour, 4)))
    return joined(*shared)


def icon_png(name: str) -> bytes:
    """One of `ICONS`, white with a dark edge, for a style to tint."""
    x, y = np.meshgrid(*[np.linspace(-1, 1, _ICON_PIXELS)] * 2)
    radius, diagonal = np.hypot(x, y), np.abs(np.abs(x) - np.abs(y)) / np.sqrt(2)
    depth = {
        "disc": 0.9 - radius,
        "ring": 0.17 - np.abs(radius - 0.78),
        "cross": np.minimum(0.22 - diagonal, 0.95 - radius),
    }[name] * (_ICON_PIXELS / 2)
    return png_of(np.clip(depth - 2.5, 0.15, 1), np.clip(depth + 0.5, 0, 1))


def _style(name: str, *parts: Markup) -> Markup:
    # The default balloon would show the name as HTML.
    return tag("Style", *parts, tag("BalloonStyle", tag("text", "$[description]")), id=name)


def _icon(name: str, colour: str, scale: float) -> Markup:
    return tag("IconStyle", _colour(colour), tag("scale", scale), tag("Icon", tag("href", f"icons/{name}.png")))


def _label(scale: float) -> Markup:
    return tag("LabelStyle", tag("scale", scale))


def _line(colour: str, width: float, opacity: float = 1) -> Markup:
    return tag("LineStyle", _colour(colour, opacity), tag("width", width))


def _area(colour: str, opacity: float) -> Markup:
    return tag("PolyStyle", _colour(colour, opacity))


def _colour(colour: str, opacity: float = 1) -> Markup:
    """KML has the channels backwards: alpha, blue, green, red."""
    return tag("color", bytes([round(255 * opacity), *reversed(palette.channels(colour))]).hex())
