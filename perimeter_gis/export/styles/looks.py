"""How each layer looks in QGIS."""

from __future__ import annotations

from dataclasses import dataclass, replace

from . import palette
from .symbols import Part, Symbol, hatch, labelling, marker, on_line, stroke, wash, within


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
_GAP_HAS_ROOM = _FEW_OR_LONG.format(few=30, metres="length_m", mm=0.1)

_CHOSEN = replace(
    marker("circle", 2.6, palette.SELECTED, palette.PAPER, 0.4),
    expressions={"size": f"if({_SENSOR_HAS_ROOM}, 2.6, 0.6)", "outlineStyle": f"if({_SENSOR_HAS_ROOM}, 'solid', 'no')"},
)
_TRACKING = marker("circle", 1.4, palette.PAPER, palette.SPARE, 0.25)
_OFFLINE = marker("cross2", 1.8, None, palette.PERIMETER, 0.35)
_IS_OFFLINE = "\"role\" IS 'offline'"
_END_TICK = marker("line", 2.0, None, palette.INK, 0.15)
_END_TICKS = [
    replace(on_line(end, _END_TICK), expressions={"enabled": _ARC_HAS_ROOM}) for end in ("FirstVertex", "LastVertex")
]
_GAP_RING = (marker("circle", 2.4, palette.GAP, palette.GAP, 0), marker("circle", 6, None, palette.GAP, 0.6))

RULES: dict[str, tuple[Rule, ...]] = {
    "selected": (
        Rule("Point", "Sensor on", (_CHOSEN,)),
        Rule("Polygon", "Sensor on (drawn footprint)", (within(_CHOSEN),)),
    ),
    # A spare viewshed is only a marker: drawn as an area, it would pass for watched ground.
    "spare": (
        Rule("Point", "Free for tracking", (_TRACKING,), f"NOT ({_IS_OFFLINE})"),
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
    # A wind has no place of its own, so its row is in the table and not on the map.
    "scenarios": (
        Rule("Point", "Replaceable", (_CHOSEN,), '"kind" = \'loss\' AND "gaps_m" = 0'),
        Rule("Point", "A gap remains without it", (*_GAP_RING, _OFFLINE), '"kind" = \'loss\' AND "gaps_m" > 0'),
    ),
}

_GAP_LENGTH = 'if("length_m" < 1, format_number("length_m", 3), format_number("length_m", 1))'
_GAP_DEPTH = "if(attribute('depth') > 0, ', seen by only ' || attribute('depth'), '')"
_VERDICT = (
    "\"sensor_id\" || ': ' || if(\"gaps_m\" > 0, 'gap ' || format_number(\"gaps_m\", 1) || ' m', "
    "if(\"extra_cost\" < 0, '', '+') || round(\"extra_cost\", 2))"
)
LABELS = {
    "selected": labelling(
        f'if({_SENSOR_HAS_ROOM}, "sensor_id", NULL)', "point_on_surface($geometry)", palette.SELECTED, 1.4, priority=5
    ),
    "scenarios": labelling(_VERDICT, "$geometry", palette.SELECTED, 3.2, priority=5),
    "gaps": labelling(
        f"if({_GAP_HAS_ROOM}, 'gap ' || {_GAP_LENGTH} || ' m' || {_GAP_DEPTH}, NULL)",
        "line_interpolate_point($geometry, length($geometry) / 2)",
        palette.GAP,
        3.6,
        priority=10,
    ),
}
