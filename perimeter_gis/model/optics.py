"""A camera's optics as pure functions. Angles are in degrees, distances in metres, densities in pixels a metre."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ..basics.arrays import Bools, Floats
from .units import STATED_LEVELS

WIDEST_FLAT_LENS = 120.0
"""A wider lens is taken to spread its pixels evenly over the angle, not over a plane."""

WIDEST_PINHOLE = 180.0
"""From this opening on, a picture is a band of elevations and no rectangle."""

LARGEST_ZOOM_STEP = 1.15
_LEAST_OPENING = 1e-6


def has_picture(values: Mapping[str, Floats]) -> Bools:
    """Which sensors see only what is in their picture."""
    return np.asarray(np.isfinite(values["tilt"]) & np.isfinite(values["vfov"]))


def detail_distance(values: Mapping[str, Floats], density: float) -> Floats:
    """The straight-line distance at which each sensor gives a density: as stated, or else by its pixels, or inf."""
    stated = _stated_distance(values, density)
    by_pixels = values["pixels"] / density / view_width(values["fov"])
    distance = np.where(np.isnan(stated), by_pixels, stated)
    return np.asarray(np.where(np.isnan(distance), np.inf, distance))


def view_width(fov: Floats) -> Floats:
    """The metres over which a picture's pixels are spread, a metre from the lens."""
    opening = np.radians(np.clip(fov, 1e-9, 360))
    return np.asarray(np.where(fov > WIDEST_FLAT_LENS, opening, 2 * np.tan(opening / 2)))


def _stated_distance(values: Mapping[str, Floats], density: float) -> Floats:
    """In proportion from the stated levels next below and next above a density, whichever gives less. NaN if none."""
    from_below = from_above = at_above = np.full(len(values["fov"]), np.nan)
    for name, level in STATED_LEVELS.items():
        if level <= density:
            from_below = np.where(np.isnan(values[name]), from_below, values[name] * (level / density))
        if level >= density:
            is_next = np.isnan(at_above)
            at_above = np.where(is_next, values[name], at_above)
            from_above = np.where(is_next, values[name] * (level / density), from_above)
    # Less detail never holds over less distance.
    return np.asarray(np.fmax(np.fmin(from_below, from_above), at_above))


def with_ranges(values: Mapping[str, Floats], detail: float | None, night: bool) -> dict[str, Floats]:
    """The same values with the three limits of range, and with `range` as the least of them.

    `range` comes in as the table has it, NaN where it has none. It stays NaN where nothing limits it.
    """
    own = values["range"]
    unlimited = np.full(len(own), np.inf)
    detail_range = unlimited if detail is None else detail_distance(values, detail)
    lit_range = np.fmin(values["night_range"], unlimited) if night else unlimited
    least = np.fmin(own, np.minimum(detail_range, lit_range))
    least = np.where(np.isinf(least), np.nan, least)
    is_unrated = np.isnan(own) & ~np.isnan(least)
    return {
        **values,
        "range": least,
        "detail_range": detail_range,
        "lit_range": lit_range,
        "rated_range": np.where(is_unrated, least, own),
        # A wind carries neither pixels nor light.
        "wind_sensitivity": np.where(is_unrated, 0.0, values["wind_sensitivity"]),
    }


def vfov_from_aspect(fov: Floats, aspect: Floats) -> Floats:
    """The vertical opening of a picture whose height is `aspect` times its width.

    A pinhole's, under 180°. From there on a pixel spans the same angle either way, as in a panorama.
    """
    pinhole = 2 * np.degrees(np.arctan(aspect * np.tan(np.radians(fov) / 2)))
    return np.asarray(np.where(fov < WIDEST_PINHOLE, pinhole, np.minimum(fov * aspect, 180)))


def zoom_steps(narrowest: float, widest: float) -> Floats:
    """Openings from the widest to the narrowest, both included, each at most 15% wider than the next."""
    steps = math.ceil(math.log(widest / narrowest) / math.log(LARGEST_ZOOM_STEP))
    openings = np.geomspace(widest, narrowest, steps + 1)
    openings[[0, -1]] = widest, narrowest
    return np.asarray(openings)


def picture_within(lower: Floats, upper: Floats, fov: Floats) -> tuple[Floats, Floats]:
    """The tilt and the vertical opening of a picture that holds no elevation beyond two limits, which rise upward.

    Towards its sides, a pinhole's straight edge comes nearer to the horizontal. Where that would take it past its
    limit, the edge is moved in until its corners are on the limit. That may leave next to nothing.
    """
    at_the_side = np.where(fov < WIDEST_PINHOLE, np.cos(np.radians(fov) / 2), 1.0)

    def moved_in(limit: Floats) -> Floats:
        return np.asarray(np.degrees(np.arctan(np.tan(np.radians(limit)) / at_the_side)))

    top = np.where((upper < 0) & (at_the_side < 1), moved_in(upper), upper)
    bottom = np.where((lower > 0) & (at_the_side < 1), moved_in(lower), lower)
    return -(top + bottom) / 2, np.maximum(top - bottom, _LEAST_OPENING)
