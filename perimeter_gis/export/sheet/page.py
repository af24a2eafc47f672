"""A map sheet with its title, grid, scale bar, north arrow and perimeter, ready to be drawn on; and saving pages."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pyproj import CRS

from ...basics.arrays import Objects
from ...crs.systems import in_words
from ...crs.utm import zone_at, zone_crs
from ...model.display.presentation import PAPERS_MM
from ...model.record import Record
from ...model.words.captions import assumptions, provenance, reading_lines
from ..atomic import atomic_write
from ..lonlat import LonLat
from ..markup import printable
from ..styles.palette import INK, PERIMETER
from .artists import draw_lines, outlines
from .furniture import draw_grid, draw_north_arrow, draw_scale_bar
from .lettering import Pen
from .panel import Panel
from .view import POINTS_PER_MM, View

Page = Callable[[], Figure]
"""A page that is drawn only when its turn comes, so that a long PDF is never all in memory."""

MARGIN_MM = 14
_RIGHT_MM, _PANEL_MM, _GUTTER_MM, _HEAD_MM, _FOOT_MM = 10, 67, 6, 27, 24
_DOTS_PER_INCH, _MOST_DOTS_ACROSS = 300, 7100
_WIDEST_UTM_M = 300_000
# Text stays text in both vector formats, and the same plan gives the same file.
_SETTINGS = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "perimeter-gis"}


@dataclass(frozen=True)
class Paper:
    """What all pages of one file share. Places on it are in millimetres from the lower left."""

    record: Record
    name: str
    pen: Pen

    @property
    def size(self) -> tuple[float, float]:
        """The width and the height."""
        return PAPERS_MM[self.name]

    @property
    def map_size(self) -> tuple[float, float]:
        """Larger paper goes to the map. The lettering and the panel keep their size."""
        return self.size[0] - MARGIN_MM - _GUTTER_MM - _PANEL_MM - _RIGHT_MM, self.size[1] - _HEAD_MM - _FOOT_MM

    def blank(self) -> Figure:
        """An empty page."""
        return Figure(figsize=(self.size[0] / 25.4, self.size[1] / 25.4))

    def headed(self, subtitle: str, colour: str = INK) -> Figure:
        """A page with the plan's title and date, and a line under them."""
        figure, about, top = self.blank(), self.record.about, self.size[1]
        self.write(figure, top - 14.5, about.title, 16, spared=25, bold=True)
        self.write(figure, top - 14.5, about.date, 9, at_right=True)
        width = self.pen.width(self.pen.legible(subtitle), 10, bold=True) / POINTS_PER_MM
        self.write(figure, top - 21.8, subtitle, 10 * min(1, 0.98 * self.room / width), bold=True, colour=colour)
        return figure

    def write_under_the_head(self, figure: Figure, text: str) -> None:
        """A small line between the head and the map."""
        self.write(figure, self.size[1] - _HEAD_MM + 1.1, text, 7)

    @property
    def room(self) -> float:
        """The width between the margins."""
        return self.size[0] - MARGIN_MM - _RIGHT_MM

    def axes_at(self, figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
        """New axes."""
        across, up = self.size
        return figure.add_axes((left / across, bottom / up, width / across, height / up))

    def write(
        self,
        figure: Figure,
        height: float,
        text: str,
        size: float,
        *,
        spared: float = 0,
        at_right: bool = False,
        **style: Any,
    ) -> None:
        """A line of text from one margin, which leaves `spared` clear of the other."""
        text = self.pen.shortened(text, size, (self.room - spared) * POINTS_PER_MM, bold=style.get("bold", False))
        place = (MARGIN_MM + at_right * self.room) / self.size[0], height / self.size[1]
        figure.text(*place, text, ha="right" if at_right else "left", **self.pen.style(text, size, **style))


@dataclass(frozen=True)
class Sheet:
    """`axes` are in metres on the working plane."""

    figure: Figure
    axes: Axes
    panel: Panel
    view: View
    pen: Pen


def map_sheet(
    paper: Paper,
    subtitle: str,
    colour: str,
    essential: Objects,
    desirable: Objects | None = None,
    scale: float | None = None,
) -> Sheet:
    """A sheet that shows all that is `essential`, and what it can of the `desirable`. Both are on the working plane."""
    record, pen, figure, (width, height) = paper.record, paper.pen, paper.headed(subtitle, colour), paper.map_size
    axes, view = paper.axes_at(figure, MARGIN_MM, _FOOT_MM, width, height), View.of(record.projection, essential)
    scale = view.frame(axes, essential, desirable, scale)
    grid = _grid_crs(record, max(width, height) * scale / 1000)
    draw_grid(axes, record.projection, grid)
    draw_base(axes, view, pen, record.on_plane("perimeter"))
    paper.write(figure, 15.8, f"Assumes: {'; '.join(assumptions(record))}.", 7)
    for level, line in zip((12.5, 9.5, 6.5), _small_print(paper, grid, scale), strict=True):
        paper.write(figure, level, line, 6.5, spared=22 * (level < 7), colour=PERIMETER)
    panel = paper.axes_at(figure, MARGIN_MM + width + _GUTTER_MM, _FOOT_MM - 4, _PANEL_MM, height + 4)
    return Sheet(figure, axes, Panel(panel, pen), view, pen)


def draw_base(axes: Axes, view: View, pen: Pen, perimeter: Objects) -> None:
    """The perimeter, the scale bar and the north arrow, on axes that `view.frame` has set."""
    draw_lines(axes, outlines(view.shapes(perimeter)), PERIMETER, linewidths=0.6, zorder=3, gid="perimeter")
    draw_scale_bar(axes, view, pen)
    draw_north_arrow(axes, view, pen)
    for spine in axes.spines.values():
        spine.set(linewidth=0.6, edgecolor=PERIMETER)


def crs_name(crs: CRS | None) -> str:
    """A CRS with its code and unit."""
    return f"{in_words(crs)}, {crs.axis_info[0].unit_name if crs is not None and crs.axis_info else 'metre'}"


def _grid_crs(record: Record, width: float) -> CRS | None:
    """The user's CRS, but UTM for degrees, which nobody can pace out."""
    crs, lonlat = record.projection.user_crs, LonLat(record)
    is_wanted = crs is not None and crs.is_geographic and lonlat.exists and width < _WIDEST_UTM_M
    return zone_crs(zone) if is_wanted and (zone := zone_at(lonlat.centre)) else crs


def _small_print(paper: Paper, grid: CRS | None, scale: float) -> tuple[str, str, str]:
    record, plane = paper.record, paper.record.projection.crs
    measured = "" if plane is None or plane == grid else f" Measured in {record.projection.in_words}."
    north = "North is the y axis." if plane is None else "Scale and true north hold at the map's centre."
    return (
        f"Grid: {crs_name(grid)}.{measured} Scale 1:{scale:,.10g} on {paper.name.capitalize()}. {north}",
        provenance(record),
        f"Read: {'. '.join(reading)}." if (reading := reading_lines(record)) else "",
    )


@contextmanager
def drawn_to(path: Path, inputs: Sequence[Path]) -> Iterator[Path]:
    """Yields the draft of a picture, in our own style: the user's may be dark, or call for LaTeX."""
    with (
        atomic_write(path, inputs) as draft,
        matplotlib.style.context(["default", _SETTINGS]),
        warnings.catch_warnings(),
    ):
        if path.suffix.lower() == ".svg":
            warnings.filterwarnings("ignore", message="Glyph .* missing from|Matplotlib currently does not support")
        yield draft


def save_pages(draft: Path, kind: str, title: str, figure: Figure, further_pages: Sequence[Page] = ()) -> None:
    """Write a "png", an "svg" or a "pdf". Only a PDF has `further_pages`, and then all are numbered."""
    with draft.open("wb") as file:
        if kind != "pdf":
            dots = min(_DOTS_PER_INCH, _MOST_DOTS_ACROSS / figure.get_figwidth())
            figure.savefig(file, format=kind, dpi=dots, metadata={"Title": printable(title), "Date": None})
            return
        from matplotlib.backends.backend_pdf import PdfPages

        with PdfPages(file, metadata={"Title": printable(title), "CreationDate": None}) as pages:
            for number, page in enumerate(chain([figure], (draw() for draw in further_pages)), 1):
                width, height = page.get_size_inches() * 25.4
                if further_pages:
                    text = f"Page {number} of {len(further_pages) + 1}"
                    page.text(1 - _RIGHT_MM / width, 6.5 / height, text, ha="right", size=7, color=INK)
                pages.savefig(page)
