"""The arrow of a sensor that faces one way. It is drawn from the feature's own cells, so it follows an edit."""

from __future__ import annotations

from dataclasses import replace

from . import palette
from .symbols import Part, marker

ARROW_MM = 7.0
"""From the sensor to the tip, as on a sheet."""

_HEAD_MM = 2.0
_STEP_DEGREES = 1e-5

# A cell may be text, and a layer may have no such field.
_AZIMUTH = "try(to_real(attribute('azimuth')))"
FACES_ONE_WAY = f"({_AZIMUTH} IS NOT NULL AND coalesce(try(to_real(attribute('fov'))), 360) < 360)"

# An azimuth counts from true north, which is seldom the map's up. So take a short step on the globe, and see where
# the map puts it. Expressions can only name a CRS by its code: with a custom one, grid north has to do.
_EASTWARD = f"{_STEP_DEGREES:f} * sin(radians({_AZIMUTH})) / cos(radians(y(@here)))"
_NORTHWARD = f"{_STEP_DEGREES:f} * cos(radians({_AZIMUTH}))"
_HERE = "transform(centroid($geometry), @layer_crs, 'EPSG:4326')"
_START = "transform(@here, 'EPSG:4326', @map_crs)"
_END = f"transform(translate(@here, {_EASTWARD}, {_NORTHWARD}), 'EPSG:4326', @map_crs)"
_STEP_ON_THE_MAP = f"with_variable('here', {_HERE}, degrees(azimuth({_START}, {_END})))"
_HAS_CODES = "@layer_crs LIKE '%:%' AND @map_crs LIKE '%:%'"
_ON_THE_MAP = f"coalesce(if({_HAS_CODES}, try({_STEP_ON_THE_MAP}), NULL), {_AZIMUTH})"

_SIDES = "array('T', 'TR', 'R', 'BR', 'B', 'BL', 'L', 'TL')"
SIDE_OF_THE_TIP = f"array_get({_SIDES}, (round(({_ON_THE_MAP} + @map_rotation) / 45) % 8 + 8) % 8)"
"""The side of its sensor on which an arrow ends, as labels name sides. NULL without an azimuth."""


def arrow(shown: str, colour_by: str | None) -> tuple[Part, Part]:
    """A shaft and a head, where the expression `shown` holds. `colour_by` fills the head."""
    shaft_mm = ARROW_MM - _HEAD_MM
    shaft = marker("line", shaft_mm, None, palette.SELECTED, 0.35)
    head = marker("triangle", _HEAD_MM, palette.SELECTED, palette.SELECTED, 0.2)
    turned = {"angle": _ON_THE_MAP, "enabled": shown}
    filled = {"fillColor": colour_by} if colour_by else {}
    return _ahead(shaft, shaft_mm / 2, turned), _ahead(head, shaft_mm + _HEAD_MM / 2, turned | filled)


def _ahead(part: Part, millimetres: float, expressions: dict[str, str]) -> Part:
    """A marker's offset turns with it, and counts downward."""
    return replace(part, options={**part.options, "offset": f"0,{-millimetres:g}"}, expressions=expressions)
