"""What surrounds a map's content: the scale bar, the arrows, and the grid."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy
from pyproj import CRS

from ...basics.arrays import Floats, as_xy
from ...crs.projection import Projection
from ...crs.systems import around, full_turn
from ..styles.palette import INK, PAPER, PERIMETER
from .lettering import Pen
from .view import View, size_in_points

_SAMPLES = 81
_LINES: dict[str, Any] = {"colors": "#d5d9de", "linewidths": 0.4, "linestyles": "solid", "zorder": 0.5}
_LEAST_SHARE_BETWEEN_TICKS = 0.09

_LONGEST_BAR_PT = 120.0
_NEEDLE = np.array([1, -1 + 0.5j, -0.55, -1 - 0.5j, 1])
_ARROW = np.array([1, 0.3 + 0.42j, 0.3 + 0.13j, -1 + 0.13j, -1 - 0.13j, 0.3 - 0.13j, 0.3 - 0.42j, 1])


def draw_scale_bar(axes: Axes, view: View, pen: Pen) -> None:
    """At the lower left. It is in the map's coordinates, so it stays true if the figure is resized."""
    (left, right), (width, height) = axes.get_xlim(), size_in_points(axes)
    per_metre, per_point = view.units_per_metre[0], (right - left) / width
    most = min(_LONGEST_BAR_PT, width / 3) * per_point / per_metre
    power = 10.0 ** math.floor(math.log10(most))
    length = max(digit * power for digit in (1, 2, 4, 5) if digit * power <= most * (1 + 1e-9))
    start, step = left + 12 * per_point, length * per_metre / 2
    place: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "zorder": 30, "clip_on": True}
    for number, colour in enumerate((INK, PAPER)):
        corner = start + number * step, 9 / height
        axes.add_artist(Rectangle(corner, step, 3.5 / height, fc=colour, ec=INK, lw=0.5, gid=f"scale{number}", **place))
    unit, metres = ("km", 1000) if length >= 2000 else ("m", 1)
    for number, text in enumerate(("0", f"{length / metres / 2:,g}", f"{length / metres:,g} {unit}")):
        axes.text(start + number * step, 15.5 / height, text, ha="center", **place, **pen.style(text, 7))


def draw_north_arrow(axes: Axes, view: View, pen: Pen) -> None:
    """True north, at the upper right."""
    north = view.direction(0)
    centre = offset_copy(axes.transAxes, axes.get_figure(), -16, -26, units="points")  # type: ignore[arg-type]
    needle = Path(as_xy(_NEEDLE * north), closed=True)
    axes.plot(1, 1, marker=needle, markersize=17, color=INK, mew=0, transform=centre, zorder=30, gid="north")
    offset = 14 * north.real, 14 * north.imag
    style = pen.style("N", 8, bold=True)
    axes.annotate("N", (1, 1), offset, centre, "offset points", ha="center", va="center", zorder=30, **style)


def arrow_marker(direction: complex) -> Path:
    """A marker that points along a unit vector of the page."""
    # matplotlib scales a marker by its largest coordinate, so one unseen vertex keeps all arrows one size.
    vertices = np.append(_ARROW * direction, 1.01)
    codes = [Path.MOVETO, *[Path.LINETO] * (len(_ARROW) - 2), Path.CLOSEPOLY, Path.MOVETO]
    return Path(as_xy(vertices), codes)


def draw_grid(axes: Axes, projection: Projection, crs: CRS | None) -> None:
    """Lines of a CRS across the map, with eastings along its lower edge and northings along its left."""
    xs, ys = np.linspace(*axes.get_xlim(), _SAMPLES), np.linspace(*axes.get_ylim(), _SAMPLES)
    user = projection.points_to((xs + 1j * ys[:, None]).ravel(), crs).reshape(_SAMPLES, _SAMPLES)
    user = np.where(np.isfinite(user), user, complex(np.nan, np.nan))
    east, north, turn = user.real, user.imag, full_turn(crs)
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
