"""An A4 map sheet with its title, grid, scale bar, north arrow and perimeter, ready to be drawn on."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...basics.arrays import Objects
from ...crs.projection import Projection
from ...version import __version__
from ..atomic import atomic_write
from ..styles.palette import INK, PERIMETER
from .artists import draw_lines, outlines
from .furniture import draw_grid, draw_north_arrow, draw_scale_bar
from .lettering import Pen
from .panel import Panel
from .view import POINTS_PER_MM, View

_PAGE_MM = (297, 210)
_MAP_MM, _PANEL_MM = (14, 21, 200, 162), (220, 17, 67, 166)
"""Left, bottom, width and height."""
_DOTS_PER_INCH = 300
# Text stays text in both vector formats, and the same plan gives the same file.
_SETTINGS = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "perimeter-gis"}


@dataclass
class Sheet:
    """`axes` are in metres on the working plane. Only a PDF has the `further_pages`."""

    axes: Axes
    panel: Panel
    view: View
    pen: Pen
    further_pages: Iterable[Figure] = ()


@contextmanager
def map_sheet(
    path: Path,
    projection: Projection,
    perimeter: Objects,
    *,
    title: str,
    subtitle: str,
    subtitle_colour: str = INK,
    essential: Objects | None = None,
    desirable: Objects | None = None,
    inputs: Sequence[Path] = (),
    reading: Sequence[str] = (),
) -> Iterator[Sheet]:
    """Yields a sheet, and then writes it atomically as the .png, .svg or .pdf that `path` names.

    Shapes are on the working plane. The map shows all that is `essential`, by default the `perimeter`, and
    what it can of the `desirable`.
    """
    kind = path.suffix.lower()[1:]
    pen, essential = Pen(reader_has_fonts=kind == "svg"), perimeter if essential is None else essential
    with drawn_to(path, inputs) as draft:
        figure = Figure(figsize=(_PAGE_MM[0] / 25.4, _PAGE_MM[1] / 25.4))
        axes, view = _axes_at(figure, *_MAP_MM), View.of(projection, essential)
        scale = view.frame(axes, essential, desirable)
        draw_grid(axes, projection)
        draw_base(axes, view, pen, perimeter)
        _write_line(figure, pen, 195.5, title, 16, bold=True)
        _write_line(figure, pen, 187.5, subtitle, 10, bold=True, colour=subtitle_colour)
        small_print = [*_small_print(projection, scale, inputs), *([f"Read: {'. '.join(reading)}."] if reading else [])]
        for height, line in zip((12.5, 9.5, 6.5), small_print, strict=False):
            _write_line(figure, pen, height, line, 6.5, colour=PERIMETER)
        sheet = Sheet(axes, Panel(_axes_at(figure, *_PANEL_MM), pen), view, pen)
        yield sheet
        save_pages(draft, kind, title, figure, sheet.further_pages)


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


def draw_base(axes: Axes, view: View, pen: Pen, perimeter: Objects) -> None:
    """The perimeter, the scale bar and the north arrow, on axes that `view.frame` has set."""
    draw_lines(axes, outlines(view.shapes(perimeter)), PERIMETER, linewidths=0.6, zorder=3, gid="perimeter")
    draw_scale_bar(axes, view, pen)
    draw_north_arrow(axes, view, pen)
    for spine in axes.spines.values():
        spine.set(linewidth=0.6, edgecolor=PERIMETER)


def crs_name(projection: Projection) -> str:
    """The user's CRS with its code and unit."""
    crs = projection.user_crs
    if crs is None:
        return "local coordinates, metre"
    code = ":".join(crs.to_authority(min_confidence=100) or ())
    return ", ".join(filter(None, [crs.name, code, crs.axis_info[0].unit_name if crs.axis_info else ""]))


def _axes_at(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    across, up = _PAGE_MM
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def _write_line(
    figure: Figure, pen: Pen, height_mm: float, text: str, size: float, *, bold: bool = False, colour: str = INK
) -> None:
    left = _MAP_MM[0]
    text = pen.shortened(text, size, (_PANEL_MM[0] + _PANEL_MM[2] - left) * POINTS_PER_MM, bold=bold)
    figure.text(left / _PAGE_MM[0], height_mm / _PAGE_MM[1], text, **pen.style(text, size, bold=bold, colour=colour))


def _small_print(projection: Projection, scale: float, inputs: Sequence[Path]) -> tuple[str, str]:
    plane = "" if projection.crs is None else f" Drawn and measured in {projection.name}."
    source = (
        f" from {', '.join(dict.fromkeys(path.name for path in inputs if not path.name.endswith('.aux.xml')))}"
        if inputs
        else ""
    )
    north = "North is the y axis." if projection.crs is None else "Scale and true north hold at the map's centre."
    return (
        f"Grid: {crs_name(projection)}.{plane}",
        f"Scale 1:{scale:,.10g} on A4. {north} Made with perimeter-gis {__version__}{source}.",
    )


def save_pages(draft: Path, kind: str, title: str, figure: Figure, further_pages: Iterable[Figure]) -> None:
    """Only a PDF gets the `further_pages`."""
    with draft.open("wb") as file:
        if kind != "pdf":
            figure.savefig(file, format=kind, dpi=_DOTS_PER_INCH, metadata={"Title": title, "Date": None})
            return
        from matplotlib.backends.backend_pdf import PdfPages

        with PdfPages(file, metadata={"Title": title, "CreationDate": None}) as pages:
            pages.savefig(figure)
            for page in further_pages:
                pages.savefig(page)
