"""Rounds a design's figures as far as its gaps stay the same, and no further.

One kind of figure after another is rounded for all sensors at once, and the plan is checked. A sensor that changed a
gap gets one more decimal, and in the end all its digits. Two rules keep that check honest:

- What a sensor can do is rounded against it: its range down, and its dead zone up.
- A figure that is short already was typed by someone, and keeps its digits.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely
from pyproj import CRS

from ...basics.arrays import Floats, Ints, Points, as_points, as_xy
from ...coverage.what_if.layout import Layout, with_the_same_gaps
from ...coverage.what_if.slack import slack_of
from ...crs.datums import moved_points
from ...crs.systems import full_turn, wgs84
from ...errors import InputError
from ...model.optics import WIDEST_PINHOLE, with_ranges
from ...model.sensors import Sensors
from ...model.units import STATED_LEVELS
from ..design_layers import as_listed

_EXACT = 6
"""After this many more decimals have failed, a figure keeps all of its own."""

_MOST_TYPED = 3
"""A typed figure has at most this many more decimals than the roundest that we would print."""

_SLACK_SPENT = 0.5
"""Rounding may take this share of the slack of a bearing. The rest is the installer's."""

_MOST_NARROWING = 0.05
"""Less than lies between two settings of a zoom, so that none is taken past the narrow end of its lens."""

_DEGREE_DECIMALS = 7
"""A centimetre, so that `lon` and `lat` agree with `x` and `y`."""

Direction = Callable[[Floats], Floats]
"""Rounds to a whole number: up, down or to the nearest."""

# Each figure's fewest decimals, and the way that it is rounded.
_ON_THE_MOUNT: dict[str, tuple[int, Direction]] = {"tilt": (0, np.round), "height": (1, np.round)}
_REACH: dict[str, tuple[int, Direction]] = {
    **dict.fromkeys(("range", "range_minor", "night_range", "vfov", *STATED_LEVELS), (1, np.floor)),
    "min_range": (1, np.ceil),
}


@dataclass(frozen=True)
class Figures:
    """A `layout`, and its sensors' places `at` in the plan's CRS. `degrees` are NaN where they are not rounded."""

    layout: Layout
    at: Points
    degrees: Points

    @staticmethod
    def exact(layout: Layout, at: Points) -> Figures:
        """With every digit."""
        return Figures(layout, at, np.full(len(at), complex(np.nan, np.nan)))


def rounded(exact: Figures, crs: CRS | None) -> Figures:
    """What is hardest to set comes first, and so has the most slack to spend."""
    layout = exact.layout
    # A check knows only the range in the table, and works out the limits of detail and light afresh.
    listed = as_listed(layout.sensors, layout.options)
    layout = layout.altered(_as_read(layout, range=listed.range), np.ones(len(layout.sensors), bool))
    layout = _with_round_bearings(layout)
    layout = _with_round_zooms(layout)
    for name, (decimals, direction) in (_ON_THE_MOUNT | _REACH).items():
        layout = _with_round(layout, name, decimals, direction)

    layout, at, _ = _with_round_places(layout, exact.at, crs, 1 if full_turn(crs) is None else 6)
    degrees = _in_degrees(at, crs)
    if degrees is None:
        return Figures.exact(layout, at)
    # Whoever types the schedule in may take either pair.
    _, degrees, more = _with_round_places(layout, degrees, wgs84(), _DEGREE_DECIMALS)
    return Figures(layout, at, np.where(more < _EXACT, degrees, exact.degrees))


class _Ladder:
    """Some figures with ever more decimals. Each starts at the `fewest`, or at those that it was typed with."""

    def __init__(self, values: Floats, fewest: int, direction: Direction = np.round) -> None:
        self._values = values
        self._direction = direction
        self._decimals = np.full(values.shape, fewest)
        self._is_typed = np.zeros(values.shape, bool)
        noise = 1e-4 * 10.0 ** -(fewest + _MOST_TYPED)
        for decimals in range(fewest + _MOST_TYPED, fewest - 1, -1):
            with np.errstate(invalid="ignore"):
                has_no_more = np.abs(values.round(decimals) - values) < noise
            self._decimals[has_no_more] = decimals
            self._is_typed |= has_no_more

    def __call__(self, more: Ints | int) -> Floats:
        """The figures with some more decimals each."""
        scale = 10.0 ** (self._decimals + more)
        scaled = self._values * scale
        whole = np.where(self._is_typed, np.round(scaled), self._direction(scaled))
        return np.where(np.less(more, _EXACT), whole / scale + 0.0, self._values)

    def start(self, allowed: Floats | float = np.inf) -> Ints:
        """The fewest more decimals that change each figure by no more than is `allowed`.

        A figure that rounding would not change needs no trial.
        """
        start = np.where(np.isnan(self._values) | (self(0) == self._values), _EXACT, 0)
        for more in range(_EXACT):
            start[(start == more) & (np.abs(self(more) - self._values) > allowed)] += 1
        return start


def _with_round(layout: Layout, name: str, decimals: int, direction: Direction) -> Layout:
    sensors = layout.sensors
    ladder = _Ladder(sensors.rated_range if name == "range" else sensors.values[name], decimals, direction)
    return with_the_same_gaps(layout, lambda more: _as_read(layout, **{name: ladder(more)}), ladder.start(), _EXACT)[0]


def _with_round_bearings(layout: Layout) -> Layout:
    sensors = layout.sensors
    slack = slack_of(sensors, np.arange(len(sensors)), layout.watch, layout.demand, layout.sight, layout.options)
    ladder = _Ladder(sensors.azimuth, 0)
    # With no slack at all, the check decides.
    allowed = np.where(slack.turn > 0, _SLACK_SPENT * slack.turn, np.inf)

    def proposed(more: Ints) -> Sensors:
        azimuth = ladder(more)
        return sensors.having(azimuth=np.where(azimuth == 360, 0, azimuth))

    return with_the_same_gaps(layout, proposed, ladder.start(allowed), _EXACT)[0]


def _with_round_zooms(layout: Layout) -> Layout:
    """A zoom is only narrowed, which loses no range. Its picture gets lower with it, and its dead zone longer."""
    sensors = layout.sensors
    ladder = _Ladder(sensors.fov, 0, np.floor)

    def half_width(fov: Floats) -> Floats:
        return np.where(sensors.fov < WIDEST_PINHOLE, np.tan(np.radians(fov) / 2), fov)

    def proposed(more: Ints) -> Sensors:
        fov = ladder(more)
        is_narrowed = ~np.isclose(fov, sensors.fov, rtol=1e-9)
        share = np.divide(half_width(fov), half_width(sensors.fov), out=np.ones(len(fov)), where=is_narrowed)
        of_a_pinhole = 2 * np.degrees(np.arctan(share * np.tan(np.radians(sensors.vfov) / 2)))
        vfov = np.where(sensors.fov < WIDEST_PINHOLE, of_a_pinhole, share * sensors.vfov)
        return _as_read(
            layout, fov=fov, vfov=np.where(is_narrowed, vfov, sensors.vfov), min_range=sensors.min_range / share
        )

    return with_the_same_gaps(layout, proposed, ladder.start(_MOST_NARROWING * sensors.fov), _EXACT)[0]


def _with_round_places(layout: Layout, at: Points, crs: CRS | None, decimals: int) -> tuple[Layout, Points, Ints]:
    """The layout, its places in some CRS, and how many more decimals each needed. One pole keeps one place."""
    sensors = layout.sensors
    ladder = _Ladder(as_xy(at), decimals)
    can_move = shapely.is_missing(sensors.polygons) & np.isfinite(at)

    def places(more: Ints) -> Points:
        return as_points(ladder(more[:, None]))

    def proposed(more: Ints) -> Sensors:
        position = sensors.position.copy()
        position[more < _EXACT] = sensors.projection.points_to_metres(places(more)[more < _EXACT], crs)
        return replace(sensors, position=position)

    _, pole = np.unique(sensors.position, return_inverse=True)
    moved, more = with_the_same_gaps(layout, proposed, np.where(can_move, 0, _EXACT), _EXACT, pole)
    return moved, places(more), more


def _in_degrees(at: Points, crs: CRS | None) -> Points | None:
    """None for a plan that has no place on the Earth."""
    if crs is None or crs.geodetic_crs is None:
        return None
    try:
        degrees = moved_points(at, crs, wgs84())
    except InputError:
        return None
    return np.where(np.abs(degrees.real) > 180, degrees - 360 * np.sign(degrees.real), degrees)


def _as_read(layout: Layout, **values: Floats) -> Sensors:
    """The sensors as a check would read them from a table that has some other values."""
    sensors = layout.sensors
    table = {**sensors.values, "range": sensors.rated_range, **values}
    return sensors.having(**with_ranges(table, layout.options.detail, layout.options.night))
