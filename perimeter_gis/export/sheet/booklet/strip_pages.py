"""Pages along a long perimeter at one scale, and their index map. North is up on all of them."""

from __future__ import annotations

from functools import partial

import numpy as np
import shapely
from matplotlib.figure import Figure

from ....basics.arrays import Floats, Objects
from ....errors import InputError
from ....model.words.captions import status_text
from ....model.words.gap_wording import longest_gaps
from ...styles import palette
from ..artists import draw_areas, draw_lines, outlines
from ..drawing import Drawing
from ..page import Page, Paper, Sheet, map_sheet
from ..view import CLEAR_PT, POINTS_PER_MM, View

_MOST_STRIPS = 200
_STEPS_A_PAGE = 60
_LOCATOR_PT = 120
_FIRST_PAGE = 3
"""The overview and the index come first."""


def strip_pages(paper: Paper, drawing: Drawing, scale: float) -> list[Page]:
    """The index, and then the strips in order along the perimeter."""
    lines = outlines(shapely.get_parts(np.concatenate([paper.record.asked, drawing.on_plane["gaps"]])))
    per_mm = scale / 1000 * View.of(paper.record.projection, lines).units_per_metre
    size = np.array(paper.map_size) * per_mm
    centres = strip_centres(lines, size - 2 * CLEAR_PT / POINTS_PER_MM * per_mm)
    frames = shapely.box(*(centres - size / 2).T, *(centres + size / 2).T)
    strips = [partial(_strip, paper, drawing, frames, number, scale) for number in range(len(frames))]
    return [partial(_index, paper, drawing, frames, scale), *strips]


def strip_centres(lines: Objects, size: Floats) -> Floats:
    """The centres of boxes of one size that hold all of some lines. Each takes as long a run as fits."""
    step = size.min() / _STEPS_A_PAGE
    too_many = InputError(
        f"`strip_scale` would take over {_MOST_STRIPS} pages. Give a larger number, or larger `paper`."
    )
    if np.ptp(shapely.get_coordinates(lines), axis=0).max() > _MOST_STRIPS * size.max() * len(lines):
        raise too_many
    left = shapely.get_coordinates(shapely.segmentize(lines, step))
    # With half a step spared on each side, the boxes hold the line between the points too.
    inner, centres = size - step, list[Floats]()
    while len(left):
        if len(centres) == _MOST_STRIPS:
            raise too_many
        low, high = np.minimum.accumulate(left), np.maximum.accumulate(left)
        last = np.count_nonzero((high - low <= inner).all(axis=1)) - 1
        centres.append((low[last] + high[last]) / 2)
        left = left[(np.abs(left - centres[-1]) > inner / 2 + step * 1e-6).any(axis=1)]
    return np.array(centres)


def _index(paper: Paper, drawing: Drawing, frames: Objects, scale: float) -> Figure:
    sheet = map_sheet(paper, f"Index of the strip maps at 1:{scale:,.10g}", palette.INK, frames)
    draw_lines(sheet.axes, drawing.on_plane["gaps"], palette.GAP, linewidths=3, zorder=4)
    draw_areas(sheet.axes, frames, facecolor="none", edgecolor=palette.FOOTPRINT, linewidth=0.7, zorder=2)
    backing = {"boxstyle": "circle,pad=0.2", "facecolor": palette.PAPER, "edgecolor": palette.FOOTPRINT, "lw": 0.5}
    for number, (x, y) in enumerate(shapely.get_coordinates(shapely.centroid(frames)), _FIRST_PAGE):
        style = sheet.pen.style("", 9 if len(frames) < 40 else 6, bold=True)
        sheet.axes.text(x, y, str(number), ha="center", va="center", bbox=backing, zorder=10, **style)
    sheet.panel.heading("Pages")
    sheet.panel.paragraphs(["Each frame has the number of its page."], "")
    gaps = drawing.on_plane["gaps"]
    found = [np.flatnonzero(shapely.intersects(gaps[row], frames)) for row in range(len(gaps))]
    if found:
        sheet.panel.heading("Gaps, in red")
        places = [f"Gap {row}: page {', '.join(map(str, on + _FIRST_PAGE))}" for row, on in enumerate(found, 1)]
        sheet.panel.paragraphs(places, "{:,} more.")
    return sheet.figure


def _strip(paper: Paper, whole: Drawing, frames: Objects, number: int, scale: float) -> Figure:
    drawing, title = whole.within(frames[number]), f"Strip {number + 1} of {len(frames)}"
    subtitle = f"{title}. The plan is {status_text(paper.record)}."
    sheet = map_sheet(paper, subtitle, palette.INK, frames[[number]], scale=scale)
    drawing.draw(sheet.axes, sheet.view)
    drawing.label(sheet.axes, sheet.view, sheet.pen)
    sheet.panel.heading("Where this page lies")
    _draw_locator(sheet, outlines(shapely.get_parts(paper.record.asked)), frames, number)
    if others := [
        str(page + _FIRST_PAGE) for page in np.flatnonzero(shapely.intersects(frames[number], frames)) if page != number
    ]:
        sheet.panel.paragraphs([f"Goes on: page {', '.join(others)}."], "")
    sheet.panel.heading("Legend")
    sheet.panel.legend(drawing.legend())
    if gaps := [sentence for row, sentence in longest_gaps(paper.record) if row in drawing.rows["gaps"]]:
        sheet.panel.heading("Gaps on this page")
        sheet.panel.paragraphs(gaps, "{:,} more: see the table of gaps.")
    return sheet.figure


def _draw_locator(sheet: Sheet, lines: Objects, frames: Objects, number: int) -> None:
    west, south, east, north = shapely.total_bounds(frames)
    fit = min(sheet.panel.width / (east - west), _LOCATOR_PT / (north - south))
    top = sheet.panel.advance((north - south) * fit + 6) + 2

    def placed(shapes: Objects) -> Objects:
        return np.asarray(shapely.transform(shapes, lambda xy: (xy - (west, north)) * (fit, -fit) + (0, top)))

    draw_lines(sheet.panel.axes, placed(lines), palette.PERIMETER, linewidths=0.5)
    draw_areas(
        sheet.panel.axes,
        placed(frames[[number]]),
        facecolor="none",
        edgecolor=palette.FOOTPRINT,
        linewidth=1.2,
        clip_on=False,
    )
