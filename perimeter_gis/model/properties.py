"""The table of sensor properties. Each is also an option, which takes a column's name or one value for all."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from .units import CURRENCIES, DEGREES, METRES, PIXELS, SHARES


@dataclass(frozen=True)
class Property:
    """A number in one of `units`, or text if there are none. `default` stands for an empty cell or no column.

    A column is found by one of `columns`, which have only letters, or else by one of `other_columns`.
    If it `needs` some options, it is read only when one of them is given.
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
    in_range_unit: bool = True


_TABLE = [
    Property("id", "ID", "The label in results. By default a unique id or name column, else the row number.", {},
        ("id", "name")),
    Property("range", "Range", "The radius, or an ellipse's semi-major axis.", METRES, ("range", "radius"), default=0),
    Property("cost", "Cost", "The running cost, zero or more.", CURRENCIES, ("cost",), default=1),
    Property("status", "Status", "Available (the default), required (always on) or offline.", {}, ("status",),
        words=("available", "required", "offline")),
    Property("azimuth", "Azimuth",
        "Where a sector or an ellipse points: degrees clockwise from true north, or a compass point.", DEGREES,
        ("azimuth",), ("cameradirection",)),
    Property("fov", "Field of view", "A sector's opening in degrees, centred on the azimuth.", DEGREES, ("fov",),
        ("fieldofview", "hfov"), 360),
    Property("min_range", "Blind radius", "Nothing nearer than this is seen.", METRES, ("minrange",),
        ("rangemin", "minimumrange"), 0),
    Property("range_minor", "Minor range", "The semi-minor axis of an ellipse along the azimuth.", METRES,
        ("rangeminor",)),
    Property("wind_sensitivity", "Wind sensitivity",
        "The share of range gained downwind for each m/s. The default is a planning assumption.", SHARES,
        ("windsensitivity",), default=0.02, least=-1),
    Property("height", "Height", "Metres above the ground, also on a roof.", METRES, ("height",), default=2,
        needs=("obstacles", "terrain", "catalogue"), in_range_unit=False),
    Property("pixels", "Pixels", "A camera's pixels across its field of view.", PIXELS, ("pixels",),
        ("horizontalpixels", "resolution"), needs=("detail",)),
]  # fmt: skip
PROPERTIES = {one.name: one for one in _TABLE}
NUMBERS = {one.name: one for one in _TABLE if one.units}
OBSTACLE_HEIGHT = Property("obstacle_height", "", "", METRES, ("height",), default=math.inf, in_range_unit=False)
VFOV = Property("vfov", "", "", DEGREES, ("vfov",), ("verticalfov", "verticalfieldofview"))
READABLE = PROPERTIES | {one.name: one for one in (OBSTACLE_HEIGHT, VFOV)}
"""Whatever is read from a column or given as one value, for sensors or for anything else."""
