"""The table of options, checked once for Python, the command line and the QGIS plugin."""

from __future__ import annotations

import difflib
import math
import numbers
import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeAlias

from ..basics.progress import ProgressCallback
from ..errors import InputError
from ..wind import Wind, as_winds
from .properties import HEIGHTS_COUNT_WITH, PROPERTIES
from .units import LEVELS_OF_2025, METRES_PER_UNIT, STATED_LEVELS

Source: TypeAlias = Any
"""A path, a GeoDataFrame, a GeoSeries or an open Fiona collection."""

# Each option has a topic, and each entry point has a use for some of the topics.
SENSOR_TOPICS = ("files", "sensors", "wind", "line of sight")
SHAPE_TOPICS = ("perimeter", *SENSOR_TOPICS, "reshaping")
TOPICS = (*SHAPE_TOPICS, "planning")
DESIGN_TOPICS = ("design", *TOPICS)

_LEVELS = STATED_LEVELS | LEVELS_OF_2025
PIXELS_A_METRE = _LEVELS | {name.replace("ise", "ize"): density for name, density in _LEVELS.items()}
_FLAG_WORDS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
WIDEST_BAND_M = 500.0
MOST_COUNT = 1000


@dataclass(frozen=True)
class Option:
    """`kind` is "text", "amount" (zero or more), "share", "number", "count", "flag", "choice", "crs", "layer",
    "layers", "raster", "table", "property", "winds" or "function". It has an effect only with an option that it
    `needs`, if any, or `for_a_picture`.

    `label` is for a dialog, as are the `meanings` of the choices. Options
    that pick from a file have none, since QGIS has its own ways.
    """

    name: str
    kind: str
    topic: str
    label: str
    help: str
    default: Any = None
    unit: str = ""
    choices: tuple[str, ...] = ()
    meanings: tuple[str, ...] = ()
    alias: str | None = None
    needs: tuple[str, ...] = ()
    for_a_picture: bool = False

    @property
    def meaning(self) -> str:
        """The help, with the default."""
        default = PROPERTIES[self.name].default or None if self.kind == "property" else self.default
        if self.kind == "flag" or default in (None, ()) or default != default:
            return self.help
        return f"{self.help} Default: {default if isinstance(default, str) else format(default, 'g')}."


def _option(kind: str, topic: str, label: str, help: str, default: Any = None, **more: Any) -> Any:
    return field(default=default, metadata={"kind": kind, "topic": topic, "label": label, "help": help, **more})


@dataclass(frozen=True, kw_only=True)
class Options:
    """One run's options. `properties` has the column or the value that was given for each sensor property.

    `zone_details` are the densities that the `zones` ask for, once those have been read.
    `has_own_time_limit` tells a limit that was given from the default, even if the two are equal.
    """

    # fmt: off
    catalogue: Source = _option("table", "design", "Catalogue",
        "A table with a row for each model: model, cost, range or pixels, and if wanted fov, min_range, height, vfov, "
        "night_range and wind_sensitivity. A zoom's fov is a span, such as 30-105.")
    mounts: Source = _option("layer", "design", "Places for mounts",
        "Points, or lines and polygons to fill with them. By default, a line inside the perimeter.")
    spacing: float = _option("amount", "design", "Spacing of mounts",
        "The distance between mounts along a line, or within a polygon.", 10.0, unit="m")
    setback: float = _option("amount", "design", "Setback of mounts",
        "How far inside the perimeter the mounts stand, unless they are given.", 2.0, unit="m")
    mount_cost: float = _option("amount", "design", "Cost of a mount", "Paid once for each mount that is used.", 0.0)
    max_per_mount: int | None = _option("count", "design", "Most sensors on a mount", "The most sensors on one mount.")
    keep_clear: Source = _option("layer", "design", "Places to keep clear",
        "Where no new mount may stand, such as roads: in a polygon, or within the clearance of a line or a point.")
    clearance: float = _option("amount", "design", "Clearance of lines and points",
        "How far new mounts stay from the lines and points that are kept clear.", 3.0, unit="m", needs=("keep_clear",))
    layer: str | int | None = _option("text", "perimeter", "",
        "The perimeter's layer in a file of several, or * for all that fit.")
    where: str | None = _option("text", "perimeter", "", "An OGR SQL filter on the perimeter's features.")
    snap: float | None = _option("amount", "perimeter", "Close gaps and slivers up to",
        "Join line ends that are this near each other, and close slivers this thin between polygons.", unit="m")
    sensors_layer: str | int | None = _option("text", "sensors", "",
        "The sensors' layer in a file of several, or * for all that fit.")
    sensors_where: str | None = _option("text", "sensors", "", "An OGR SQL filter on the sensors.")
    range_unit: str | None = _option("choice", "sensors", "Unit of ranges",
        "The unit of ranges: metres unless the data say otherwise, whatever the CRS.", choices=tuple(METRES_PER_UNIT),
        meanings=("Metres", "Kilometres", "Feet", "Miles", "Nautical miles"))
    detail: float | None = _option("text", "sensors", "Detail wanted",
        "Pixels a metre on the target, or detect (25), observe (62.5), recognise (125) or identify (250); or "
        "overview (20), outline (40), discern (80), perceive (125), characterise (250), validate (500) or "
        "scrutinise (1500). It limits the range of sensors that have pixels or stated distances.")
    night: bool = _option("flag", "sensors", "Plan for the night",
        "Plan for the night, when a sensor sees no farther than its night_range.", False)
    encoding: str | None = _option("text", "files", "", "The text encoding of files that declare none, such as cp1252.")
    engine: str | None = _option("choice", "files", "",
        "The library that reads and writes files: pyogrio if it is installed.", choices=("pyogrio", "fiona"))
    crs: Any = _option("crs", "files", "CRS to measure in",
        "The projected CRS to measure in: by default the perimeter's if that is true to 0.1%, else a local one.")
    assume_crs: Any = _option("text", "files", "CRS of layers that have none",
        "The CRS of inputs that have none, such as EPSG:32618, or local for plain metres.")
    wind: tuple[Wind, ...] = _option("winds", "wind", "Several winds, such as 8@270, 12@NE",
        "A wind as SPEED@FROM, or several: the result then holds under every one.", ())
    obstacles: Source = _option("layers", "line of sight", "Buildings and walls",
        "One layer or several. A polygon is a solid with a flat roof, and a line is a thin wall.")
    obstacles_layer: str | int | None = _option("text", "line of sight", "",
        "The obstacles' layer in a file of several, or * for all that fit.", needs=("obstacles",))
    obstacles_where: str | None = _option("text", "line of sight", "", "An OGR SQL filter on the obstacles.",
        needs=("obstacles",))
    obstacle_height: str | float | None = _option("text", "line of sight", "Height of obstacles: a field or a value",
        "A column or one value, in metres above the ground, or a column and its unit, as in HEIGHT (ft). By default "
        "the column height. A column of storeys may be named. An obstacle with no height, or one of 0, is too tall "
        "to see over.", needs=("obstacles",))
    terrain: Source = _option("raster", "line of sight", "Terrain",
        "A raster of ground heights in any CRS, or its tiles. Sensors, targets and obstacles stand on it.")
    surface: Source = _option("raster", "line of sight", "Tops of trees and roofs",
        "A raster of the tops of trees and roofs. It blocks sight, and nothing stands on it.")
    terrain_unit: str | None = _option("choice", "line of sight", "Unit of the rasters' heights",
        "The unit of both rasters' heights: by default what the file declares, else metres.", choices=("m", "ft"),
        meanings=("Metres", "Feet"), needs=("terrain",))
    terrain_fill: float | None = _option("number", "line of sight", "Height of missing ground",
        "A height for missing cells and for ground beyond the raster, such as 0 for the sea. "
        "Without it, such ground blocks sight.", unit="m", needs=("terrain",))
    target_height: float = _option("amount", "line of sight", "Height of what has to be seen",
        "How far above the ground the target is.", 1.0, unit="m", needs=HEIGHTS_COUNT_WITH, for_a_picture=True)
    target_top: float = _option("amount", "line of sight", "Top of what has to be in the picture",
        "A camera's picture has to hold the target from its height up to this: 0 and 1.8 are feet to head. "
        "By default the target's height.", unit="m", needs=("catalogue",), for_a_picture=True)
    refraction: float = _option("number", "line of sight", "Refraction",
        "How far sight follows the curve of the earth: about 0.13 for light, and 0.25 for radar.", 0.13,
        needs=("terrain",))
    protect: Source = _option("layer", "reshaping", "Features to protect",
        "Features that a shrunk perimeter has to enclose.")
    holes: str = _option("choice", "reshaping", "Holes",
        "Whether to guard the holes' rings, ignore them, or also detect unseen areas as holes.", "guard",
        choices=("guard", "ignore", "detect"),
        meanings=("Watch their edges too", "Watch only the outer edge", "Also treat unseen ground inside as holes"))
    min_hole_area: float = _option("amount", "reshaping", "Smallest hole to detect",
        "The smallest unseen area to detect.", 1.0, unit="m²")
    normalise: float | None = _option("amount", "reshaping", "Straighten holes by up to",
        "Straighten holes, outward only, by up to this distance.", unit="m", alias="normalize")
    redundancy: int = _option("count", "reshaping", "Sensors wanted at every point",
        "How many distinct sensors have to see every point.", 1)
    band_inside: float = _option("amount", "planning", "Band of ground inside",
        "Ground inside the perimeter that has to be watched with it. One sensor has to see a whole cross-section.", 0.0,
        unit="m")
    band_outside: float = _option("amount", "planning", "Band of ground outside",
        "The same outside the perimeter. An open line has the wider of the two on both sides.", 0.0, unit="m")
    zones: Source = _option("layer", "planning", "Zones with their own demands",
        "Polygons over the perimeter, lines along it or points on it, with a name and any of redundancy, detail, "
        "band_inside and band_outside. An empty cell takes the option, and a redundancy of 0 exempts a stretch.")
    zones_layer: str | int | None = _option("text", "planning", "",
        "The zones' layer in a file of several, or * for all.", needs=("zones",))
    zones_where: str | None = _option("text", "planning", "", "An OGR SQL filter on the zones.", needs=("zones",))
    fallback: str = _option("choice", "planning", "If the sensors do not suffice",
        "When the sensors do not suffice: shrink the perimeter, cover a partial one, or raise an error. "
        "With auto it is shrunk only if that gives up little and nothing protected.", "auto",
        choices=("auto", "shrink", "partial", "error"),
        meanings=("Pull the perimeter in if little is lost, else show the gaps", "Always pull the perimeter in",
            "Keep the perimeter, and show the gaps", "Stop with an error"))
    budget: float | None = _option("amount", "planning", "Budget", "Watch the most length that this cost allows.")
    target: float | None = _option("share", "planning", "Target share of the length",
        "Watch this share of the length at least cost, as 0.8 or 80%.", unit="0 to 1")
    time_limit: float = _option("amount", "planning", "Time limit",
        "After this much search, return the best plan so far with its bound. Unless it is given, a design stops "
        "sooner when little is left to gain.", 60.0, unit="s")
    progress: ProgressCallback | None = _option("function", "files", "",
        "Called with the share done and a message. Returning False cancels.")
    # fmt: on
    properties: Mapping[str, Any] = field(default_factory=dict)
    zone_details: tuple[float, ...] = ()
    has_own_time_limit: bool = False

    def __post_init__(self) -> None:
        if self.value("target_top") is None:
            object.__setattr__(self, "target_top", self.target_height)

    @property
    def settles_for_less(self) -> bool:
        """Whether a budget or a target replaces the demand to watch everything."""
        return self.budget is not None or self.target is not None

    @property
    def asks_for_more_than_a_line(self) -> bool:
        """Whether something is asked that belongs to the perimeter as given, so that it cannot be reshaped."""
        return bool(self.band_inside or self.band_outside) or self.zones is not None

    def without_property(self, name: str) -> Options:
        """The same options, as if nothing had been given for one sensor property."""
        return replace(self, properties={other: value for other, value in self.properties.items() if other != name})

    @property
    def least_detail(self) -> float | None:
        """The density that limits a sensor's range everywhere: the option's, unless a zone asks for less."""
        return None if self.detail is None else min([self.detail, *self.zone_details])

    def value(self, name: str) -> Any:
        """The value of any option."""
        return getattr(self, name) if hasattr(self, name) else self.properties.get(name)

    def is_set(self, name: str) -> bool:
        """Whether an option has another value than its default."""
        value = self.value(name)
        default = self.target_height if name == "target_top" else OPTIONS[name].default
        return value is not None and (default is None or value != default)

    def plain(self) -> dict[str, Any]:
        """Every option that has a value, as JSON can hold it."""
        return {name: _plain(one, self.value(name)) for name, one in OPTIONS.items() if self._is_recorded(one)}

    def _is_recorded(self, option: Option) -> bool:
        if option.kind == "function" or self.value(option.name) is None:
            return False
        if option.kind == "flag" or option.name in ("target_top", "band_inside", "band_outside"):
            return self.is_set(option.name)
        return not self.lacks(_needs(option.name)) or (option.for_a_picture and self.is_set(option.name))

    def lacks(self, needs: Collection[str]) -> bool:
        """Whether some options are needed, and none of them was given. A zone's detail does for the option."""
        has_detail_in_a_zone = "detail" in needs and bool(self.zone_details)
        return bool(needs) and not any(map(self.is_set, needs)) and not has_detail_in_a_zone

    def idle(self, topics: Collection[str] = TOPICS, where: str = "a plan of given sensors") -> list[str]:
        """A warning for each option given in vain: without what it needs, or `where` its topic is of no use."""
        given = [one for one in OPTIONS.values() if self.is_set(one.name)]
        needs = {one.name: _needs_among(one, topics) for one in given if not one.for_a_picture}
        reasons = {name: f"without `{'` or `'.join(some)}`" for name, some in needs.items() if self.lacks(some)}
        reasons |= {one.name: f"on {where}" for one in given if one.topic not in topics}
        return [f"`{name}` has no effect {reason}, and was ignored." for name, reason in reasons.items()]

    def idle_without_a_picture(self) -> list[str]:
        """The warnings that `idle` leaves to the reader of the sensors, who knows that none has a picture."""
        given = [one for one in OPTIONS.values() if one.for_a_picture and self.is_set(one.name)]
        warnings = []
        for option in (one for one in given if self.lacks(one.needs)):
            needs = " or ".join([*(f"`{name}`" for name in _needs_among(option, TOPICS)), "a `tilt` and a `vfov`"])
            warnings.append(f"`{option.name}` has no effect without {needs}, and was ignored.")
        return warnings


_TABLE = [Option(one.name, default=one.default, **one.metadata) for one in fields(Options) if one.metadata]
_TABLE += [
    Option(one.name, "property", "sensors", one.label, one.help, needs=one.needs, for_a_picture=one.for_a_picture)
    for one in PROPERTIES.values()
]
OPTIONS = {option.name: option for topic in DESIGN_TOPICS for option in _TABLE if option.topic == topic}
INPUT_OPTIONS = tuple(name for name, option in OPTIONS.items() if option.kind in ("layer", "layers", "raster", "table"))


class UnknownOption(InputError, TypeError):
    """Also a TypeError, as for any unknown keyword in Python."""


def checked_options(given: Mapping[str, Any]) -> Options:
    """Options from keywords. None stands for the default."""
    names = {option.alias: name for name, option in OPTIONS.items() if option.alias} | {name: name for name in OPTIONS}
    values: dict[str, Any] = {}
    for keyword, value in given.items():
        if keyword not in names:
            closest = difflib.get_close_matches(keyword, names, n=1)
            hint = f"Did you mean `{closest[0]}`?" if closest else f"The options are {', '.join(OPTIONS)}."
            raise UnknownOption(f"There is no option `{keyword}`. {hint}")
        option = OPTIONS[names[keyword]]
        if value is not None and option.name in values and values[option.name] != value:
            raise InputError(f"`{option.name}` and `{option.alias}` are one option, and they differ. Give one.")
        if value is not None:
            values[option.name] = checked_value(option, value)
    properties = {name: values.pop(name) for name in PROPERTIES if name in values}
    options = Options(properties=properties, has_own_time_limit="time_limit" in values, **values)
    _refuse_clashes(options)
    return options


def checked_value(option: Option, value: Any) -> Any:
    """The value in the form that the code uses, or an error that names the option."""
    if option.name == "detail":
        return _pixels_a_metre(value)
    if option.kind == "flag":
        return _flag(option, value)
    if option.kind == "choice":
        if (word := str(value).strip().lower()) not in option.choices:
            raise InputError(f"`{option.name}` is {value!r}. Choose from {', '.join(option.choices)}.")
        return word
    if option.kind == "function" and not callable(value):
        raise InputError(f"`{option.name}` has to be a function of the share done and a message.")
    if option.kind in ("layers", "raster") and isinstance(value, list | tuple) and not value:
        return None
    if option.kind not in ("amount", "count", "number", "share"):
        return as_winds(value) if option.kind == "winds" else value
    return _number(option, value)


def _flag(option: Option, value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in _FLAG_WORDS:
        raise InputError(f"`{option.name}` is {value!r}. Give True or False.")
    return _FLAG_WORDS[word]


def _number(option: Option, value: Any) -> float:
    if option.kind == "share" and isinstance(value, str):
        with suppress(ValueError):
            value = float(value.strip().removesuffix("%")) / (100 if "%" in value else 1)
    amount = math.nan
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        # An integer may be too large for a float.
        with suppress(OverflowError):
            amount = float(value)
    if option.kind == "number":
        if not math.isfinite(amount):
            raise InputError(f"`{option.name}` is {value!r}. Give a finite number.")
        return amount
    if not amount >= 0 or (math.isinf(amount) and option.name != "time_limit"):
        raise InputError(f"`{option.name}` is {value!r}. Give a finite number, zero or more.")
    if option.kind == "count" and not (amount.is_integer() and 1 <= amount <= MOST_COUNT):
        raise InputError(f"`{option.name}` is {value!r}. Give a whole number from 1 to {MOST_COUNT}.")
    return int(amount) if option.kind == "count" else amount


def _needs(name: str) -> tuple[str, ...]:
    return OPTIONS[name].needs or (("catalogue",) if OPTIONS[name].topic == "design" else ())


def _needs_among(option: Option, topics: Collection[str]) -> list[str]:
    return [name for name in option.needs if OPTIONS[name].topic in topics]


def _pixels_a_metre(detail: object) -> float:
    word = str(detail).strip().lower()
    with suppress(ValueError):
        if 0 < (density := PIXELS_A_METRE.get(word) or float(word)) < math.inf:
            return density
    raise InputError(
        f"`detail` is {detail!r}. Give pixels a metre, or detect, observe, recognise or identify, "
        f"or a level of 2025: {', '.join(LEVELS_OF_2025)}."
    )


def _refuse_clashes(options: Options) -> None:
    if not options.spacing:
        raise InputError("`spacing` is 0. Give the metres between mounts.")
    if options.target is not None and options.target > 1:
        raise InputError(
            f"`target` is {options.target:g}. Give a share of the length from 0 to 1, such as 0.9 for 90%."
        )
    if options.target_top < options.target_height:
        raise InputError(
            f"`target_top` is {options.target_top:g}, which is below the `target_height` of {options.target_height:g}. "
            "Both are metres above the ground: 0 and 1.8 are feet to head."
        )
    if options.surface is not None and options.terrain is None:
        raise InputError("`surface` needs `terrain`, on which sensors and targets stand. Give both.")
    if options.refraction > 1:
        raise InputError(f"`refraction` is {options.refraction:g}. Give at most 1, which stands for a flat earth.")
    if options.budget is not None and options.target is not None:
        raise InputError("`budget` and `target` cannot be combined: each fixes what the other finds. Give one.")
    reshaping = {
        "`fallback` shrink": options.fallback == "shrink" and options.catalogue is None,
        "`holes` detect": options.holes == "detect",
        "`normalise`": bool(options.normalise),
    }
    if options.asks_for_more_than_a_line and (clashes := [name for name, is_asked in reshaping.items() if is_asked]):
        if options.zones is not None:
            raise InputError(
                f"`zones` cannot be combined with {clashes[0]}: they belong to the perimeter as given, and new sides "
                "would leave them behind. Reshape the perimeter first, and plan for the result."
            )
        raise InputError(
            f"A band cannot be combined with {clashes[0]}: new sides are laid along the edge of what is seen, which "
            "leaves no room for one. Reshape the perimeter first, and plan for the result."
        )
    if max(options.band_inside, options.band_outside) > WIDEST_BAND_M:
        raise InputError(
            f"A band may be at most {WIDEST_BAND_M:g} m wide. `band_inside` and `band_outside` are in metres."
        )
    if options.settles_for_less and options.fallback == "shrink":
        name = "budget" if options.target is None else "target"
        raise InputError(
            f"`{name}` cannot be combined with `fallback` shrink: it is measured on the perimeter as given. "
            "Leave one out."
        )


def _plain(option: Option, value: Any) -> object:
    if option.name in INPUT_OPTIONS and isinstance(value, list | tuple):
        return ", ".join(dict.fromkeys(str(_plain(option, one)) for one in value))
    if option.name in INPUT_OPTIONS:
        # A plan is handed on, and the folders of its maker's machine are nobody's business.
        return Path(value).name if isinstance(value, str | os.PathLike) else "a layer in memory"
    if isinstance(value, tuple):
        return [str(item) for item in value]
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return str(value.to_string() if hasattr(value, "to_wkt") else value)
