"""The table of sensor properties. Each is also an option, which takes a column's name or one value for all."""

from __future__ import annotations

import itertools
import math
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .units import CURRENCIES, DEGREES, DENSITIES, METRES, PIXELS, SENSORS, SHARES


@dataclass(frozen=True)
class Plausible:
    """A value above zero and outside these limits gets a warning, with what it may be if it is `below` or `above`."""

    least: float
    most: float
    below: str
    above: str


@dataclass(frozen=True)
class Property:
    """A number in one of `units`, or text if there are none. `default` stands for an empty cell or no column.

    A column is found by one of `columns`, which have only letters and digits, or else by one of `other_columns`.
    Failing those, one of `usual_columns` is taken if most of its values are within `sensible`. A column that is
    not read gets a warning if its name has one of the `hints`. Its cells' units may be in one of `unit_columns`.
    If it `needs` some options, it is read only when one of them is given, or `for_a_picture`.
    Beside a column with one of the words of a `size`, its own may be the size of a picture or a housing.
    """

    name: str
    label: str
    help: str
    units: Mapping[str, float]
    columns: tuple[str, ...]
    other_columns: tuple[str, ...] = ()
    default: float = math.nan
    least: float = 0.0
    words: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    for_a_picture: bool = False
    in_range_unit: bool = True
    usual_columns: tuple[str, ...] = ()
    sensible: tuple[float, float] = (0, math.inf)
    hints: tuple[str, ...] = ()
    unit_columns: tuple[str, ...] = ()
    plausible: Plausible | None = None
    size: tuple[str, ...] = ()

    @property
    def every_name(self) -> tuple[str, ...]:
        """All that its column may be called."""
        return self.columns + self.other_columns + self.usual_columns


_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def spellings(*choices: str) -> tuple[str, ...]:
    """Each word of a text; or of several texts, each word of the first joined to each of the next.

    One with accents is also spelled without them.
    """
    names = list(map("".join, itertools.product(*(text.split() for text in choices))))
    plain = (unicodedata.normalize("NFKD", name.translate(_UMLAUTS)).encode("ascii", "ignore") for name in names)
    return tuple(dict.fromkeys([*names, *map(bytes.decode, plain)]))


def _edge_of_a_span(name: str, words: str, number: int) -> Property:
    angles = "azimuth azim az bearing heading direction angle sector"
    names = (*spellings(angles, f"{words} {number}"), *spellings(words, angles))
    names = tuple(name for name in names if name not in (f"angle{number}", f"direction{number}", f"sector{number}"))
    return Property(name, "", "", DEGREES, (), usual_columns=names, sensible=(-360, 720), unit_columns=_ANGLE_UNITS)


DETAIL_IS_ASKED_BY = ("detail",)
"""The options under which pixels and stated distances count."""

HEIGHTS_COUNT_WITH = ("obstacles", "terrain", "catalogue", *DETAIL_IS_ASKED_BY)
"""The options under which the heights of sensors and targets count, as they do for any picture."""


def _stated_distance(name: str, other_words: str) -> Property:
    words = f"{name} {other_words}"
    names = (*spellings(words), *spellings(words, "range distance"), *spellings("dori", words))
    return Property(name, "", "", METRES, (name,), names, needs=DETAIL_IS_ASKED_BY, unit_columns=_LENGTH_UNITS)


def _end_of_a_zoom(name: str, openings: str, ends: str) -> Property:
    return Property(
        name, "", "", DEGREES, (*spellings(openings, ends), *spellings(ends, openings)), needs=("catalogue",)
    )


def _of_a_zone(name: str, units: Mapping[str, float], columns: str, hints: str) -> Property:
    return Property(
        name, "", "", units, spellings(columns), needs=("zones",), in_range_unit=False, hints=spellings(hints)
    )


HEIGHT_WORDS = "height hgt ht"
MOUNTING_HEIGHTS = (
    *spellings("mount mounting mounted mtg camera cam sensor observer install installation installed", HEIGHT_WORDS),
    *spellings("attachment attach fixing", HEIGHT_WORDS),
    *spellings("montagehöhe installationshöhe kamerahöhe"),
    *spellings("hauteur", "demontage depose dinstallation"),
)
"""Names that can only mean how high a sensor is fixed."""

LENS_WORDS = spellings("lens focal brennweite objektiv focale objectif")

_MAST = Plausible(
    0.5,
    100,
    "If it is the size of a housing, remove the column.",
    "If it is a level above the sea, in another unit, or a picture's height in pixels, give metres above the ground.",
)
_UNIT = "unit units uom"
_LENGTH_UNITS = (*spellings("range radius distance length", _UNIT), *spellings(_UNIT))
_ANGLE_UNITS = spellings("angle angular azimuth bearing direction", _UNIT)

# radius1, radius2, azimuth1, azimuth2 and offseta are ArcGIS's. QGIS Visibility Analysis has radius_in, azim_1,
# azim_2 and observ_hgt, and OpenStreetMap has camera:direction and direction.
_TABLE = [
    Property("id", "ID", "The label in results. By default a unique id or name column, else the row number.", {},
        ("id", "name")),
    Property("range", "Range", "The radius, or an ellipse's semi-major axis.", METRES, ("range", "radius"), default=0,
        usual_columns=(*spellings("max maximum detection effective outer", "range radius"), "rangemax", "radius2",
            *spellings("reichweite erfassungsreichweite portée")),
        unit_columns=_LENGTH_UNITS),
    Property("cost", "Cost", "The running cost, zero or more.", CURRENCIES, ("cost",), default=1,
        hints=spellings("cost costs price power watt watts wattage consumption opex capex fee rent kosten preis prix"),
        unit_columns=("currency",)),
    Property("status", "Status", "Available (the default), required (always on) or offline.", {}, ("status",),
        words=("available", "required", "offline"), hints=spellings("status condition health zustand statut état")),
    Property("azimuth", "Azimuth",
        "Where a sector or an ellipse points: degrees clockwise from true north, or a compass point.", DEGREES,
        ("azimuth",), ("cameradirection",),
        usual_columns=(*spellings("direction heading bearing orientation facing azim azimut az"),
            *spellings("view viewing look camera sensor compass", "direction heading bearing azimuth")),
        hints=spellings("azimuth azimut azim az bearing heading direction dir orientation facing pan yaw rotation aim "
            "richtung blickrichtung ausrichtung"),
        sensible=(-360, 720), unit_columns=_ANGLE_UNITS),
    Property("fov", "Field of view", "A sector's opening in degrees, centred on the azimuth.", DEGREES, ("fov",),
        ("fieldofview", "hfov"), 360,
        usual_columns=(*spellings("angleofview aov haov fovh fovhoriz fovhorizontal camerafov beamwidth sectorwidth"),
            *spellings("view viewing opening sector coverage", "angle"),
            *spellings("horizontal", "fov fieldofview angleofview"),
            *spellings("öffnungswinkel blickwinkel bildwinkel sichtfeld angledevue champdevision")),
        hints=spellings("fov aov hfov beamwidth beam aperture angle sector sweep arc"),
        sensible=(1, 360), unit_columns=_ANGLE_UNITS),
    Property("min_range", "Blind radius", "Nothing nearer than this is seen.", METRES, ("minrange",),
        ("rangemin", "minimumrange"), 0,
        usual_columns=(*spellings("blind dead", "zone radius range distance spot"), "radiusin", "radius1",
            *spellings("inner min minimum", "radius distance"), "innerrange", "radiusmin"),
        hints=spellings("blind blindzone dead deadzone inner near"), unit_columns=_LENGTH_UNITS),
    Property("range_minor", "Minor range", "The semi-minor axis of an ellipse along the azimuth.", METRES,
        ("rangeminor",), hints=("minor", "semiminor"), unit_columns=_LENGTH_UNITS),
    Property("wind_sensitivity", "Wind sensitivity",
        "The share of range gained downwind for each m/s. The default is a planning assumption.", SHARES,
        ("windsensitivity",), default=0.02, least=-1),
    Property("aim_error", "Error of aim",
        "Degrees by which the azimuth may be out, either way. The plan holds at every such aim.", DEGREES,
        ("aimerror",), default=0, unit_columns=_ANGLE_UNITS),
    Property("position_error", "Error of place",
        "Metres that a sensor may stand from its place. The plan holds at every such place.", METRES,
        ("positionerror",), ("poserror",), 0, in_range_unit=False),
    Property("height", "Height", "Metres above the ground, also on a roof.", METRES, ("height",), default=2,
        needs=HEIGHTS_COUNT_WITH, for_a_picture=True, in_range_unit=False,
        usual_columns=(*MOUNTING_HEIGHTS, "heightagl", "heightaboveground", "observhgt", "offseta"),
        hints=spellings(f"{HEIGHT_WORDS} mast agl höhe masthöhe lichtpunkthöhe lph hauteur"), plausible=_MAST,
        size=spellings("width depth length diameter dia weight breite tiefe länge largeur profondeur longueur")),
    Property("pixels", "Pixels", "A camera's pixels across its field of view, or both ways, as in 2688x1520.", PIXELS,
        ("pixels",), ("horizontalpixels", "resolution"), needs=(*DETAIL_IS_ASKED_BY, "catalogue"), for_a_picture=True,
        usual_columns=(*spellings("max maximum image video horizontal", "resolution"),
            *spellings("auflösung résolution"), *spellings("image picture frame", "width")),
        sensible=(50, math.inf),
        hints=("pixels", "px", "megapixels", "mp")),
    Property("tilt", "Tilt",
        "Degrees below the horizontal. With a vertical field of view, a sensor sees only what is in its picture.",
        DEGREES, ("tilt",), ("tiltangle", "downtilt", "cameratilt", "cameraangle"), least=-90,
        unit_columns=_ANGLE_UNITS),
    Property("vfov", "Vertical field of view", "The picture's opening from top to bottom, in degrees.", DEGREES,
        ("vfov",), ("verticalfov", "verticalfieldofview"),
        usual_columns=("vaov", "verticalangleofview", *spellings("fov fieldofview angleofview", "v vert vertical")),
        sensible=(0.1, 180), unit_columns=_ANGLE_UNITS),
    Property("night_range", "Range by night", "How far a sensor sees by night. An empty cell needs no light.", METRES,
        ("nightrange",), needs=("night",),
        usual_columns=(*spellings("ir maxir infrared nightvision illumination irillumination irled", "range distance"),
            "nightdistance", "nightvision", "rangenight", "rangeatnight", "rangeir",
            *spellings("irreichweite portéeir")),
        hints=spellings("ir infrared night illumination illuminator"), unit_columns=_LENGTH_UNITS),
]  # fmt: skip
PROPERTIES = {one.name: one for one in _TABLE}
_STATED = [
    _stated_distance("detect", "detection"),
    _stated_distance("observe", "observation"),
    _stated_distance("recognise", "recognize recognition"),
    _stated_distance("identify", "identification"),
]
NUMBERS = {one.name: one for one in (*_TABLE, *_STATED) if one.units}
"""Every number that a sensor has. The stated distances come only from columns."""

DERIVED = ("detail_range", "lit_range", "rated_range")
"""The limits of which `range` is the least: by the detail asked, by the light, and by the table's own range."""

_OTHERS = [
    Property("obstacle_height", "", "", METRES, ("height",), default=math.inf, in_range_unit=False,
        usual_columns=(*spellings("building bldg bld wall measured roof est", "height"), "heightagl", "heightroof",
            "buildinghgt"),
        hints=spellings("height hgt höhe hauteur")),
    Property("pole_height", "", "", METRES, (), needs=("catalogue",), in_range_unit=False,
        usual_columns=(*spellings("pole mast post column col tower", HEIGHT_WORDS),
            *spellings(HEIGHT_WORDS, "pole ofpole"), *spellings("masthöhe lichtpunkthöhe"),
            *spellings("hauteur", "mât dumât poteau dupoteau")),
        plausible=_MAST),
    _end_of_a_zoom("fov_min", "fov hfov", "min tele narrow"),
    _end_of_a_zoom("fov_max", "fov hfov", "max wide"),
    _end_of_a_zoom("vfov_min", "vfov", "min tele narrow"),
    _end_of_a_zoom("vfov_max", "vfov", "max wide"),
    # ArcGIS's and Visibility Analysis's. Both count upward from the horizontal.
    Property("elevation_from", "", "", DEGREES, ("vert2", "angledown")),
    Property("elevation_to", "", "", DEGREES, ("vert1", "angleup")),
    _edge_of_a_span("azimuth_from", "start from left min", 1),
    _edge_of_a_span("azimuth_to", "end stop to right max", 2),
    _of_a_zone("redundancy", SENSORS, "redundancy", "redundancy redundant exempt exempted redundanz redondance"),
    _of_a_zone("detail", DENSITIES, "detail", "detail dori density ppm ppf pixeldichte"),
    # A plan's own layer of zones has the short names.
    _of_a_zone("band_inside", METRES, "bandinside bandin", "band inside"),
    _of_a_zone("band_outside", METRES, "bandoutside bandout", "band outside"),
    _of_a_zone("width", METRES, "width", ""),
]  # fmt: skip
READABLE = PROPERTIES | NUMBERS | {one.name: one for one in _OTHERS}
"""Whatever is read from a column or given as one value, for sensors or for anything else."""


@dataclass(frozen=True)
class Reading:
    """How a table was read: the column that gave each property, and the columns that gave nothing.

    `bare` are the lengths whose column had no unit anywhere, and so was read in metres.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    unused: tuple[str, ...] = ()
    bare: tuple[str, ...] = ()

    def plain(self) -> dict[str, Any]:
        """As a summary has it."""
        return {"columns": dict(self.columns), "unused_columns": list(self.unused)}
