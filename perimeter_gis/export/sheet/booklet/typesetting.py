"""Sets tables on the pages of a PDF, one after another, and never leaves a row or two alone on a page."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

import matplotlib
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from ...styles.palette import INK, PERIMETER
from ..page import MARGIN_MM, Page, Paper
from ..view import POINTS_PER_MM

_MARGIN_PT = MARGIN_MM * POINTS_PER_MM
_SIZE, _ROW_PT, _TOP_PT, _BOTTOM_PT = 8.0, 12.0, 42.0, 36.0
_DIGIT_PT = 0.6 * _SIZE
_TITLE_LINES, _FEWEST_ROWS = 2.5, 4
_STRIPE = "#f0f2f5"


@dataclass(frozen=True)
class Table:
    """A row for each of `names`, under `heading`, and columns of `figures`. A long name `wraps`, or is shortened."""

    title: str
    heading: str
    names: Sequence[str]
    figures: Mapping[str, list[str]]
    wraps: bool = False


@dataclass(frozen=True)
class _Line:
    """`room` is the width of the name. The figures are one text in a fixed pitch, which is quicker than many."""

    name: str
    figures: str = ""
    room: float = 0
    kind: str = "plain"

    @property
    def height(self) -> float:
        return _TITLE_LINES if self.kind == "title" else 1


def flowed(paper: Paper, tables: Sequence[Table], note: str) -> list[Page]:
    """The pages, each with a `note` at its foot. A table with no rows is left out."""
    room, used = (paper.size[1] * POINTS_PER_MM - _TOP_PT - _BOTTOM_PT) / _ROW_PT, 0.0
    pages: list[list[_Line]] = [[]]
    tables = [table for table in tables if len(table.names)]
    rows = [(table, number, row) for table in tables for number, row in enumerate(_rows(paper, table))]
    for place, (table, number, (header, lines)) in enumerate(rows):
        # The first rows stay with their title, and the last ones of the table and of the file with each other.
        keeps = number == 0 or _FEWEST_ROWS in (len(table.names) - number, len(rows) - place)
        ahead = rows[place : place + (_FEWEST_ROWS if keeps else 1)]
        needed = sum(len(row[1]) + (at == 0) * (_TITLE_LINES + 1) for _, at, row in ahead)
        if used + needed > room and pages[-1]:
            pages, used = [*pages, []], 0
        if number == 0 or not pages[-1]:
            lines = [_Line(table.title + ", continued" * (number > 0), kind="title"), *header, *lines]
        pages[-1] += lines
        used += sum(line.height for line in lines)
    return [partial(_page, paper, lines, note) for lines in pages]


def _rows(paper: Paper, table: Table) -> Iterator[tuple[list[_Line], list[_Line]]]:
    """The header, and the lines of each row."""
    pen, widths = paper.pen, [max(map(len, [name, *cells])) + 3 for name, cells in table.figures.items()]
    top, *rows = (
        "".join(cell.rjust(width) for cell, width in zip(cells, widths, strict=True))
        for cells in [tuple(table.figures), *zip(*table.figures.values(), strict=True)]
    )
    longest = max(len(pen.legible(name)) for name in [table.heading, *table.names])
    room = min(longest * _SIZE, paper.room * POINTS_PER_MM - sum(widths) * _DIGIT_PT)
    header = [_Line(table.heading, top, room, "header")] if rows else []
    for number, name in enumerate(table.names):
        fits = len(pen.legible(name)) * 0.6 * _SIZE < room
        parts = pen.wrapped(name, _SIZE, room) if table.wraps and not fits else [pen.shortened(name, _SIZE, room)]
        figures, kind = rows[number] if rows else "", "plain" if number % 2 or not rows else "striped"
        yield header, [_Line(part, " " * len(figures) if at else figures, room, kind) for at, part in enumerate(parts)]


def _page(paper: Paper, lines: Sequence[_Line], note: str) -> Figure:
    figure, text, baseline = paper.blank(), _Text(paper), _TOP_PT
    figure.add_artist(text)
    about, width = paper.record.about, paper.room * POINTS_PER_MM
    text.write(
        32, paper.pen.shortened(", ".join(filter(None, [about.title, about.date])), 8, width), 8, colour=PERIMETER
    )
    text.write((paper.size[1] - 6.5) * POINTS_PER_MM, paper.pen.legible(note), 6.5, colour=PERIMETER)
    for line in lines:
        baseline += line.height * _ROW_PT
        if line.kind == "title":
            text.write(baseline - 5, line.name, 12, bold=True)
        else:
            text.row(baseline, line)
    return figure


class _Text(Artist):
    """Draws a page's text itself, since laying out thousands of matplotlib's takes half a minute.

    Heights are points from the top.
    """

    def __init__(self, paper: Paper) -> None:
        super().__init__()
        self._pen, self._height = paper.pen, paper.size[1] * POINTS_PER_MM
        self._stripes: list[tuple[float, float]] = []
        self._texts: list[tuple[float, float, str, FontProperties, str]] = []

    def row(self, baseline: float, line: _Line) -> None:
        is_header = line.kind == "header"
        if line.kind == "striped":
            self._stripes.append((baseline + 3, line.room + len(line.figures) * _DIGIT_PT + 6))
        self.write(baseline, line.name, _SIZE, bold=is_header)
        if line.figures.strip():
            self._texts.append((line.room, baseline, line.figures, _standard_font("Courier", _SIZE, is_header), INK))

    def write(self, baseline: float, text: str, size: float, *, bold: bool = False, colour: str = INK) -> None:
        font = (
            _standard_font("Helvetica", size, bold)
            if text.isascii()
            else self._pen.style(text, size, bold=bold)["fontproperties"]
        )
        self._texts += [(0, baseline, text, font, colour)] * bool(text)

    def draw(self, renderer: RendererBase) -> None:
        context, place = renderer.new_gc(), Affine2D().translate(_MARGIN_PT - 3, 0)
        context.set_linewidth(0)
        for bottom, width in self._stripes:
            box = Affine2D().scale(width, _ROW_PT).translate(0, self._height - bottom) + place
            renderer.draw_path(context, Path.unit_rectangle(), box, to_rgba(_STRIPE))
        # Text in the fonts that every PDF reader has needs no work for each letter.
        for is_standard in (True, False):
            with matplotlib.rc_context({"pdf.use14corefonts": is_standard}):
                for indent, baseline, text, font, colour in self._texts:
                    if text.isascii() == is_standard:
                        context.set_foreground(colour)
                        renderer.draw_text(context, _MARGIN_PT + indent, self._height - baseline, text, font, 0)
        context.restore()


@cache
def _standard_font(family: str, size: float, bold: bool) -> FontProperties:
    return FontProperties(family=[family], size=size, weight="bold" if bold else "medium")
