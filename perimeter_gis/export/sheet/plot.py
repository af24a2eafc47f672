"""A plan on matplotlib axes in the perimeter's CRS, so that the user's own layers fit over it."""

from __future__ import annotations

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...model.origins.provenance import UNTITLED
from ...model.record import Record
from ...model.words.captions import headline, wind_name
from ..styles.palette import INK
from .drawing import Drawing
from .furniture import arrow_marker
from .lettering import Pen
from .page import draw_base
from .view import View, size_in_points


def plot_plan(record: Record, axes: Axes | None, *, labels: bool, legend: bool) -> Axes:
    """Draw on `axes`, or on a new pyplot figure."""
    drawing, pen = Drawing(record), Pen()
    axes = _new_axes() if axes is None else axes
    view = View.of(record.projection, drawing.essential, in_user_crs=True)
    if legend:
        _add_legend(axes, [*drawing.legend(), *_wind_arrows(record, view)])
    view.frame(axes, drawing.essential, drawing.on_plane["footprints"])
    draw_base(axes, view, pen, drawing.on_plane["perimeter"])
    drawing.draw(axes, view)
    if labels:
        drawing.label(axes, view, pen)
    width = size_in_points(axes)[0]
    title = [] if record.about.title == UNTITLED else [pen.shortened(record.about.title, 10, width)]
    text = "\n".join([*title, *pen.wrapped(headline(record), 10, width)])
    axes.set_title(text, **pen.style("".join(title), 10))
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=max(2, int(width / 80)))
    axes.tick_params(labelsize=8)
    return axes


def _new_axes() -> Axes:
    from matplotlib import pyplot

    return pyplot.figure(figsize=(8.5, 7.5)).add_axes((0.1, 0.05, 0.87, 0.86))


def _add_legend(axes: Axes, handles: list[Artist]) -> None:
    """Under the map, where it hides no gap. As a colour bar does, it takes its room from the axes."""
    width, height = size_in_points(axes)
    columns = max(2, int(width / 165))
    style: dict[str, Any] = {"ncols": columns, "fontsize": 8 if width > 330 else 6.5, "frameon": False}
    if axes.figure.figure.get_layout_engine() is None:
        share = min(0.4, -(-len(handles) // columns) * 1.6 * style["fontsize"] / height)
        box = axes.get_position(original=True)
        axes.set_position(box.shrunk(1, 1 - share).anchored("N", box))
    below = (0.5, -16 / size_in_points(axes)[1])
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=below, **style)


def _wind_arrows(record: Record, view: View) -> list[Artist]:
    return [
        Line2D(
            [],
            [],
            linestyle="none",
            marker=arrow_marker(view.direction(wind.from_deg + 180)) if wind.speed else "",
            markersize=12,
            markeredgewidth=0,
            color=INK,
            label=f"Wind: {wind_name(wind)}",
        )
        for wind in record.winds
    ]
