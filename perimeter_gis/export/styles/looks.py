"""How each layer looks in QGIS."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..markup import Markup
from . import palette
from .arrows import ARROW_MM, FACES_ONE_WAY, SIDE_OF_THE_TIP, arrow
from .symbols import Part, Symbol, hatch, labelling, marker, on_line, rgba, rungs, stroke, wash, within


@dataclass(frozen=True)
class Rule:
    """A line of the legend: the features of one geometry that pass the expression `only`, and their symbol."""

    geometry: str
    label: str
    parts: tuple[Part, ...]
    only: str | None = None

    @property
    def symbol(self) -> Symbol:
        """The parts, as the kind of symbol that the geometry takes."""
        return Symbol({"Point": "marker", "LineString": "line", "Polygon": "fill"}[self.geometry], self.parts)


# Sensors take the colours in turn as they first appear along the perimeter.
_SENSORS_IN_ORDER = 'array_agg("sensor_id", order_by:="ring" * 1e9 + "start_m")'
_ARC_COLOURS = ", ".join(f"'{colour}'" for colour in palette.ARCS)
_ARC_COLOUR = f'array_get(array({_ARC_COLOURS}), array_find({_SENSORS_IN_ORDER}, "sensor_id") % {len(palette.ARCS)})'

# Zoomed out on a large plan, labels, full-size markers and ticks would bury the perimeter.
_FEW_OR_LONG = "(count(1) <= {few} OR attribute('{metres}') * 1000 / @map_scale > {mm})"
_SENSOR_HAS_ROOM = _FEW_OR_LONG.format(few=200, metres="covers_m", mm=3)
_ARC_HAS_ROOM = _FEW_OR_LONG.format(few=200, metres="length_m", mm=3)
_ZONE_HAS_ROOM = _FEW_OR_LONG.format(few=100, metres="length_m", mm=3)
_GAP_HAS_ROOM = _FEW_OR_LONG.format(few=30, metres="length_m", mm=0.1)

_CHOSEN = replace(
    marker("circle", 2.6, palette.SELECTED, palette.PAPER, 0.4),
    expressions={"size": f"if({_SENSOR_HAS_ROOM}, 2.6, 0.6)", "outlineStyle": f"if({_SENSOR_HAS_ROOM}, 'solid', 'no')"},
)
_TRACKING = marker("circle", 1.4, palette.PAPER, palette.SPARE, 0.25)
_OFFLINE = marker("cross2", 1.8, None, palette.PERIMETER, 0.35)
_CANDIDATE = marker("diamond", 2.6, palette.PAPER, palette.PERIMETER, 0.35)
_IS_OFFLINE = "\"role\" IS 'offline'"
_IS_CANDIDATE = "\"role\" IS 'candidate'"
# A shapefile's logical field comes as a number or a letter, by the version of GDAL.
_IS_WATCHED = "coalesce(to_string(\"watched\"), '') IN ('true', '1', 'T')"
_END_TICK = marker("line", 2.0, None, palette.INK, 0.15)
_END_TICKS = [
    replace(on_line(end, _END_TICK), expressions={"enabled": _ARC_HAS_ROOM}) for end in ("FirstVertex", "LastVertex")
]
_GAP_RING = (marker("circle", 2.4, palette.GAP, palette.GAP, 0), marker("circle", 6, None, palette.GAP, 0.6))

_SPECK = on_line("CentralPoint", marker("circle", 1.6, palette.GAP, palette.GAP, 0))
_RESULT = (
    """if("gaps_m" > 0, 'gap ' || format_number("gaps_m", 1) || ' m', """
    """if("extra_cost" < 0, '', '+') || round("extra_cost", 2))"""
)


def _wind(colour: str) -> tuple[Part, Part]:
    """A wind has no place, so it is an arrow towards the middle of the site. Stronger ones lie further out."""
    rank = """array_find(array_sort(array_distinct(array_agg("wind_speed", filter:="kind" = 'wind'))), "wind_speed")"""
    arrow = marker("arrow", 6, colour, palette.PAPER, 0.2)
    text = Part("FontMarker", {"chr": "wind", "size": 2.6, "color": rgba(colour), "font": "Sans Serif"})
    upwind = 'array(1.45 * @out * sin(radians("wind_from")), -@out * cos(radians("wind_from")))'
    at = f"with_variable('out', 23 + 18 * {rank}, {upwind})"
    return (
        replace(arrow, expressions={"angle": '"wind_from" + 180', "offset": f"array(0, 14 + 18 * {rank})"}),
        replace(text, expressions={"char": f""""wind_speed" || ' m/s: ' || {_RESULT}""", "offset": at}),
    )


def _sensors_on(dot: Part, colour_by: str | None = None) -> tuple[Rule, ...]:
    return (
        Rule("Point", "Sensor on", (replace(dot, level=1),)),
        Rule("Point", "Bearing", arrow(_SENSOR_HAS_ROOM, colour_by), FACES_ONE_WAY),
        Rule("Polygon", "Sensor on (drawn footprint)", (within(dot),)),
    )


RULES: dict[str, tuple[Rule, ...]] = {
    "selected": _sensors_on(_CHOSEN),
    # A spare viewshed is only a marker: drawn as an area, it would pass for watched ground.
    "spare": (
        Rule("Point", "Free for tracking", (_TRACKING,), f"NOT ({_IS_OFFLINE} OR {_IS_CANDIDATE})"),
        Rule("Point", "Advised, not in the plan", (_CANDIDATE,), _IS_CANDIDATE),
        Rule("Point", "Offline", (_OFFLINE,), _IS_OFFLINE),
        Rule("Polygon", "Free for tracking (drawn footprint)", (within(_TRACKING),), f"NOT ({_IS_OFFLINE})"),
        Rule("Polygon", "Offline (drawn footprint)", (within(_OFFLINE),), _IS_OFFLINE),
    ),
    "arcs": (
        Rule(
            "LineString",
            "Seen by a sensor",
            (
                stroke(palette.FOOTPRINT, 1.0, colour_by=_ARC_COLOUR),
                *_END_TICKS,
            ),
        ),
    ),
    "footprints": (
        Rule(
            "Polygon",
            "Detection area",
            (wash(palette.FOOTPRINT, palette.FOOTPRINT_OPACITY, palette.FOOTPRINT_RIM_OPACITY, 0.15),),
        ),
    ),
    "perimeter": (
        Rule("Polygon", "Field", (stroke(palette.PERIMETER, 0.25),)),
        Rule("LineString", "Fence", (stroke(palette.PERIMETER, 0.25),)),
    ),
    # Much wider than an arc, since QGIS stacks a file's layers by name, and so puts arcs over gaps.
    "gaps": (Rule("LineString", "Gap", (stroke(palette.GAP, 2.4), on_line("CentralPoint", *_GAP_RING))),),
    "lost": (Rule("Polygon", "Given up", (wash(palette.LOST, 0.12, 1, 0.3, "dash"), hatch(palette.LOST))),),
    "obstacles": (
        Rule("Polygon", "Building", (wash(palette.OBSTACLE, 0.45, 1, 0.2),)),
        Rule("LineString", "Wall", (stroke(palette.OBSTACLE, 0.6),)),
    ),
    "mounts": (Rule("Point", "Mount", (marker("square", 4.2, None, palette.INK, 0.35),)),),
    "band": (
        Rule("Polygon", "Band: watched", (wash(palette.BAND, palette.BAND_OPACITY, 1, 0.1),), _IS_WATCHED),
        Rule(
            "Polygon",
            "Band: not watched",
            (wash(palette.GAP, palette.UNWATCHED_BAND_OPACITY, 1, 0.3),),
            f"NOT ({_IS_WATCHED})",
        ),
    ),
    # The stricter of two zones holds, so it is drawn over the exempt one.
    "zones": (
        Rule("LineString", "Zone", (replace(stroke(palette.ZONE, 3.4), level=1),), '"redundancy" > 0'),
        Rule(
            "LineString",
            "Exempt: no watch is asked",
            (stroke(palette.EXEMPT_GROUND, 3.4), rungs(palette.EXEMPT, 3.4)),
            '"redundancy" = 0',
        ),
    ),
    "scenarios": (
        Rule("Point", "Replaceable", (_CHOSEN,), '"kind" = \'loss\' AND "gaps_m" = 0'),
        Rule("Point", "A gap remains without it", (*_GAP_RING, _OFFLINE), '"kind" = \'loss\' AND "gaps_m" > 0'),
        Rule("Point", "A wind that can be met", _wind(palette.SELECTED), '"kind" = \'wind\' AND "gaps_m" = 0'),
        Rule("Point", "A wind that opens a gap", _wind(palette.GAP), '"kind" = \'wind\' AND "gaps_m" > 0'),
    ),
}


def rules_for(layer: str, by: Mapping[str, Any]) -> tuple[Rule, ...]:
    """`by` may have each sensor's colour; or for the gaps of a stress test, the lane that each scenario is drawn in."""
    if not by or layer in _NAMED_BY:
        return RULES[layer]
    if layer == "gaps":
        line = stroke(palette.GAP, 1.0)
        lanes = {name: replace(line, options={**line.options, "offset": 1.3 * lane}) for name, lane in by.items()}
        return tuple(
            Rule("LineString", name, (part, _SPECK), f'"scenario" = {_literal(name)}') for name, part in lanes.items()
        )
    colour = _looked_up("sensor_id", by)
    if layer == "arcs":
        return (replace(RULES[layer][0], parts=(stroke(palette.FOOTPRINT, 1.0, colour_by=colour), *_END_TICKS)),)
    dot = replace(
        marker("circle", 2.6, palette.FOOTPRINT, palette.SELECTED, 0.4),
        expressions={**_CHOSEN.expressions, "fillColor": colour},
    )
    return _sensors_on(dot, colour)


def labels_for(layer: str, by: Mapping[str, Any]) -> Markup | None:
    """For spares and obstacles, `by` has the text of each that the advice for gaps names. The others get no label."""
    if layer not in _NAMED_BY or not by:
        return _LABELS.get(layer)
    anchor = f"if(geometry_type($geometry) = 'Line', {_MIDDLE}, point_on_surface($geometry))"
    return labelling(_looked_up(_NAMED_BY[layer], by), anchor, palette.PERIMETER, 1.8, priority=8)


def _looked_up(column: str, table: Mapping[str, str]) -> str:
    """An expression for the entry of a table under a feature's value in a column."""
    entries = ", ".join(f"{_literal(key)}, {_literal(value)}" for key, value in table.items())
    return f'map_get(map({entries}), "{column}")'


def _literal(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


_GAP_LENGTH = 'if("length_m" < 1, format_number("length_m", 3), format_number("length_m", 1))'
_GAP_DEPTH = "if(attribute('depth') > 0, ', seen by only ' || attribute('depth'), '')"
_VERDICT = f""""sensor_id" || ': ' || {_RESULT}"""
# A plan's gaps are numbered as on its sheet. Those of a study are not: they belong to a scenario, or to a time.
_GAP_NAME = (
    "CASE WHEN attribute('scenario') IS NOT NULL THEN attribute('scenario') "
    "WHEN attribute('start_time') IS NOT NULL THEN 'Gap' ELSE 'Gap ' || ($id - minimum($id) + 1) END"
)
_MIDDLE = "line_interpolate_point($geometry, length($geometry) / 2)"
_NAMED_BY = {"spare": "sensor_id", "obstacles": "label"}
# As on a sheet, a design's labels are its mounts'. Its sensors, which share those, get their own only from close up.
_IS_ON_A_MOUNT = "(coalesce(attribute('model'), '') <> '' AND coalesce(attribute('mount_id'), '') <> '')"
_SENSOR_IS_NAMED = f"if({_IS_ON_A_MOUNT}, @map_scale < 1000, {_SENSOR_HAS_ROOM})"
_MOUNT_HAS_ROOM = "(count(1) <= 200 OR @map_scale < 10000)"
_LABELS = {
    "selected": labelling(
        f'if({_SENSOR_IS_NAMED}, "sensor_id", NULL)',
        "point_on_surface($geometry)",
        palette.SELECTED,
        1.4,
        priority=5,
        pinned=(f"if({_IS_ON_A_MOUNT} AND {FACES_ONE_WAY}, {SIDE_OF_THE_TIP}, NULL)", ARROW_MM + 0.6),
    ),
    "mounts": labelling(f'if({_MOUNT_HAS_ROOM}, "mount_id", NULL)', "$geometry", palette.SELECTED, 2.8, priority=4),
    "zones": labelling(
        f"""if({_ZONE_HAS_ROOM}, "name" || if("exempt_m" > 0, ' (exempt)', ''), NULL)""",
        "closest_point($geometry, centroid($geometry))",
        palette.ZONE_NAME,
        2.6,
        priority=7,
    ),
    "scenarios": labelling(_VERDICT, "$geometry", palette.SELECTED, 3.2, priority=5),
    "gaps": labelling(
        f"if({_GAP_HAS_ROOM}, {_GAP_NAME} || ': ' || {_GAP_LENGTH} || ' m' || {_GAP_DEPTH}, NULL)",
        _MIDDLE,
        palette.GAP,
        3.6,
        priority=10,
    ),
}
