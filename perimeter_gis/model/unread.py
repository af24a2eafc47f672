"""The table of columns that are not read, but would change the answer if they were. Each gets a warning."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from .properties import (
    DETAIL_IS_ASKED_BY,
    HEIGHT_WORDS,
    HEIGHTS_COUNT_WITH,
    LENS_WORDS,
    MOUNTING_HEIGHTS,
    READABLE,
    spellings,
)
from .units import DEGREES, METRES, SHARES


@dataclass(frozen=True)
class Unread:
    """One of `columns` in one of `tables`. The `result` of not reading it follows "so", and the `cure` is a sentence.

    It changes nothing, and gets no warning: without any of the options that it `needs`; if the property `unless`
    was read, or the property `beside` was not; or if all its cells are `idle`, which is a number or an option.
    """

    tables: tuple[str, ...]
    columns: tuple[str, ...]
    units: Mapping[str, float]
    result: str
    cure: str
    needs: tuple[str, ...] = ()
    unless: str | None = None
    beside: str | None = None
    idle: float | str | None = None


_EQUIPMENT = ("sensors", "catalogue")
_PLACES = ("sensors", "mounts")
_ON_THE_GROUND = "`height` is metres above the ground, also on a roof"
_REMOVED = "removed removal decommissioned retired"
_LEVELS = "elevation elev altitude alt level z"

# offsetb and spot are ArcGIS's, and target_hgt is QGIS Visibility Analysis's.
UNREAD = (
    Unread((*_EQUIPMENT, "mounts", "zones"),
        (*spellings("target tgt object obj person intruder", HEIGHT_WORDS), *spellings(HEIGHT_WORDS, "oftarget"),
            *spellings("targetoffset offsetb zielhöhe objekthöhe hauteurcible hauteurdelacible")),
        METRES, "every target is {target_height:g} m high", "Give one height for all with `target_height`.",
        needs=HEIGHTS_COUNT_WITH, idle="target_height"),
    Unread(_PLACES,
        (*spellings("spot zbase sockelhöhe dachhöhe"),
            *spellings("base roof rooftop platform deck plinth building bldg", f"{HEIGHT_WORDS} {_LEVELS}")),
        METRES, "each height counts from the ground", f"{_ON_THE_GROUND}: add the base's own height above the ground.",
        needs=HEIGHTS_COUNT_WITH, idle=0),
    Unread(_PLACES,
        (*spellings("elevation elev altitude alt ele z amsl masl"), *spellings(HEIGHT_WORDS, "asl amsl msl aod nn nhn"),
            *spellings("absolute abs ellipsoidal orthometric", HEIGHT_WORDS),
            *spellings("sensor camera observer eye top", "elevation elev altitude z")),
        METRES, "it gave no height", f"{_ON_THE_GROUND}: from a level above the sea, subtract the ground's.",
        needs=("obstacles", "terrain"), unless="height", idle=0),
    Unread((*_EQUIPMENT, "mounts"), MOUNTING_HEIGHTS, METRES, "the heights are those of column {beside!r}",
        "Keep only the one that is the sensor's height above the ground.", needs=HEIGHTS_COUNT_WITH, beside="height"),
    Unread(_EQUIPMENT,
        (*spellings("diagonal diag d", "fov aov fieldofview angleofview"), *spellings("fov", "d diagonal")),
        DEGREES, "they see all round", "`fov` is the horizontal opening, which is narrower than the diagonal.",
        unless="fov"),
    Unread(("sensors",), (*LENS_WORDS, "focallength", "lenssize"),
        METRES, "they see all round", "A focal length fixes no opening: give `fov`, in degrees.", unless="fov"),
    Unread(_EQUIPMENT, (*spellings("mp mpx megapixel megapixels"), *READABLE["pixels"].usual_columns), {},
        "it limits no range", "Megapixels fix no width: give the width of the picture as `pixels`, such as 2688.",
        needs=DETAIL_IS_ASKED_BY, unless="pixels"),
    Unread(("sensors",), (*spellings(_REMOVED, "date on at year"), *spellings("date year", _REMOVED)), {},
        "it has put no sensor offline", "Give those that are gone a `status` of offline, or remove their rows."),
    Unread(("catalogue",), spellings("discount rebate rabatt remise"), SHARES, "it was taken off no price",
        "If the prices are before it, give those after it.", idle=0),
    Unread(("mounts",), spellings("pole mast", "length len"), METRES, "it gave no height",
        "Part of a pole is in the ground: give what is above it as height.", unless="height"),
    Unread(("catalogue",), READABLE["range_minor"].columns, METRES, "each model reaches its whole range to every side",
        "A design places no ellipses: give the shorter range, or a `fov`."),
    Unread(("catalogue",),
        (*spellings("pack box carton case", "qty quantity size"), *spellings("moq vpe packof minorder minimumorder")),
        {}, "each price is for one sensor, and any number can be bought", "Give the price of one.", idle=1),
    Unread(("mounts",), ("azimuth", *READABLE["azimuth"].usual_columns, *READABLE["azimuth_from"].usual_columns),
        DEGREES, "a sensor on a mount may face any way", "Give a wall behind it among the `obstacles`."),
    Unread(("mounts",), (*spellings("max maximum", "cameras cams sensors devices"), *spellings("capacity slots")),
        {}, "it limits no mount", "Give one limit for all with `max_per_mount`.", idle="max_per_mount"),
    Unread(("zones",), spellings("weight priority importance gewicht priorität priorité poids"), {},
        "a metre of one zone counts as much as a metre of another", "To favour a zone, plan it first.",
        needs=("budget", "target")),
)  # fmt: skip
