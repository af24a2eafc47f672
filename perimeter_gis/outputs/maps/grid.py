"""The grid of the user's CRS, or its graticule, over a map of the working plane."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...arrays import Floats
from ...inputs.longitudes import around, full_turn
from ...inputs.projection import Projection
from ..styles.palette import PERIMETER

_SAMPLES = 81
_LINES: dict[str, Any] = {"colors": "#d5d9de", "linewidths": 0.4, "linestyles": "solid", "zorder": 0.5}
_LEAST_SHARE_BETWEEN_TICKS = 0.09


def draw_grid(axes: Axes, projection: Projection) -> None:
    """Lines across the map, with eastings along its lower edge and northings along its left."""
    xs, ys = np.linspace(*axes.get_xlim(), _SAMPLES), np.linspace(*axes.get_ylim(), _SAMPLES)
    user = projection.points_to_user((xs + 1j * ys[:, None]).ravel()).reshape(_SAMPLES, _SAMPLES)
    user = np.where(np.isfinite(user), user, complex(np.nan, np.nan))
    east, north, turn = user.real, user.imag, full_turn(projection.user_crs)
    if turn:
        centre = east[_SAMPLES // 2, _SAMPLES // 2]
        east = around(east, centre, turn)
        # Longitude races round a pole and jumps behind it, and meridians traced there would be wrong.
        east[np.hypot(*np.gradient(east)) > turn / 36] = np.nan
    span = np.nanmax(east) - np.nanmin(east)
    for values, edge, along, axis, sides in (
        (east, east[0], xs, axes.xaxis, "EW"),
        (north, north[:, 0], ys, axes.yaxis, "NS"),
    ):
        low, high = np.nanmin(values), np.nanmax(values)
        # A grid of lengths has square cells.
        levels = _levels(low, high, high - low if turn else span)
        axes.contour(xs, ys, np.ma.masked_invalid(values), levels[(levels > low) & (levels < high)], **_LINES)
        ticks = _crossings(edge, along, levels)
        digits = max(0, -math.floor(math.log10(levels[1] - levels[0]) + 1e-6))
        axis.set_ticks(list(ticks), [_written(level, digits, sides, turn) for level in ticks.values()])
    axes.tick_params(labelsize=6.5, length=2.5, width=0.5, pad=2, colors=PERIMETER)
    for label in axes.get_yticklabels():
        label.set(rotation=90, verticalalignment="center")


def _levels(low: float, high: float, span: float) -> Floats:
    first, second, *_ = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(0, span)
    step = min(second - first, 10 ** math.floor(math.log10(high - low)))
    return np.asarray(step * np.arange(math.floor(low / step), math.ceil(high / step) + 1))


def _crossings(values: Floats, along: Floats, levels: Floats) -> dict[float, float]:
    """Where along an edge each level is met, less those that would crowd each other or a corner."""
    found = []
    for level in levels:
        for at in np.flatnonzero((values[:-1] - level) * (values[1:] - level) <= 0):
            share = (level - values[at]) / (values[at + 1] - values[at] or 1)
            found.append((float(along[at] + share * (along[at + 1] - along[at])), float(level)))
    ticks: dict[float, float] = {}
    spacing = _LEAST_SHARE_BETWEEN_TICKS * (along[-1] - along[0])
    for place, level in sorted(found):
        if max(ticks, default=along[0] - 0.6 * spacing) + spacing < place < along[-1] - 0.4 * spacing:
            ticks[place] = level
    return ticks


def _written(level: float, digits: int, sides: str, turn: float | None) -> str:
    if turn != 360:
        return f"{level:,.{digits}f}"
    degrees = round(float(around(np.array(level), 0)), digits)
    return f"{abs(degrees):.{digits}f}°" + (sides[degrees < 0] if degrees % 180 else "")
