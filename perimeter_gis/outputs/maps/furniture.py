"""The scale bar and the arrows."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.transforms import offset_copy

from ...arrays import as_xy
from ..styles.palette import INK, PAPER
from .lettering import Pen
from .view import View, size_in_points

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
