"""Sets tables on the pages of a PDF, one after another, and never leaves a row or two alone on a page."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from ...handover.sketch_styles import Style
from ...styles.palette import PERIMETER
from ..page import MARGIN_MM, Page, Paper
from ..view import POINTS_PER_MM
from .canvas import Canvas

_MARGIN_PT = MARGIN_MM * POINTS_PER_MM
_SIZE, _ROW_PT, _TOP_PT, _BOTTOM_PT = 8.0, 12.0, 42.0, 36.0
_DIGIT_WIDTH = 0.6
"""Of Courier, as a share of its size."""

_LEAST_NAME_PT = 120.0
_TITLE_LINES, _FEWEST_ROWS = 2.5, 4
_STRIPE = Style("#f0f2f5")


@dataclass(frozen=True)
class Table:
    """A row for each of `names`, under `heading`, and columns of `figures`. A long name `wraps`, or is shortened.

    A column's heading may have several lines. `spacing` is the height of a row, in lines. `notes` follow the table.
    """

    title: str
    heading: str
    names: Sequence[str]
    figures: Mapping[str, list[str]]
    wraps: bool = False
    spacing: float = 1.0
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class _Line:
    """`room` is the width of the name. The figures are one text in a fixed pitch, which is quicker than many."""

    name: str
    figures: str = ""
    room: float = 0
    kind: str = "plain"
    height: float = 1.0
    figures_size: float = _SIZE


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
        needed = sum(_height(row[1]) + (at == 0) * (_TITLE_LINES + _height(row[0])) for _, at, row in ahead)
        if used + needed > room and pages[-1]:
            pages, used = [*pages, []], 0
        if number == 0 or not pages[-1]:
            title = _Line(table.title + ", continued" * (number > 0), kind="title", height=_TITLE_LINES)
            lines = [title, *header, *lines]
        pages[-1] += lines
        used += _height(lines)
    return [partial(_page, paper, lines, note) for lines in pages]


def running_head(paper: Paper, canvas: Canvas, subject: str = "") -> None:
    """The plan's title and date, small, at the top of a page."""
    about = paper.record.about
    text = ", ".join(filter(None, [about.title, about.date])) + (f". {subject}" if subject else "")
    canvas.write(_MARGIN_PT + 32j, paper.pen.shortened(text, 8, paper.room * POINTS_PER_MM), 8, colour=PERIMETER)


def _height(lines: Sequence[_Line]) -> float:
    return sum(line.height for line in lines)


def _rows(paper: Paper, table: Table) -> Iterator[tuple[list[_Line], list[_Line]]]:
    """The header, and the lines of each row. The last row has the notes."""
    pen = paper.pen
    page_width = paper.room * POINTS_PER_MM
    tops, rows = _figures_as_text(table)
    longest = max(len(pen.legible(name)) for name in [table.heading, *table.names])
    digits = len(rows[0]) * _DIGIT_WIDTH if rows else 0
    # Figures that have all their digits are set smaller, and never cut.
    size = min(_SIZE, (page_width - min(longest * _SIZE, _LEAST_NAME_PT)) / max(digits, 1))
    room = min(longest * _SIZE, page_width - digits * size)
    headings = [""] * (len(tops) - 1) + [table.heading]
    header = [_Line(heading, top, room, "header", 1, size) for heading, top in zip(headings, tops, strict=False)]
    for number, name in enumerate(table.names):
        fits = len(pen.legible(name)) * 0.6 * _SIZE < room
        first, *rest = (
            pen.wrapped(name, _SIZE, room) if table.wraps and not fits else [pen.shortened(name, _SIZE, room)]
        )
        figures = rows[number] if rows else ""
        kind = "plain" if number % 2 or not rows else "striped"
        lines = [_Line(first, figures, room, kind, table.spacing, size)]
        lines += [_Line(part, " " * len(figures), room, kind, 1, size) for part in rest]
        if number == len(table.names) - 1:
            lines += [_Line(part) for note in table.notes for part in pen.wrapped(note, _SIZE, page_width) or [""]]
        yield header, lines


def _figures_as_text(table: Table) -> tuple[list[str], list[str]]:
    """The lines of the header, and then each row, in columns that are set to the right."""
    headings = [name.split("\n") for name in table.figures]
    depth = max(map(len, headings), default=0)
    columns = [
        [""] * (depth - len(heading)) + heading + cells
        for heading, cells in zip(headings, table.figures.values(), strict=True)
    ]
    widths = [max(map(len, column)) + 2 for column in columns]
    lines = [
        "".join(cell.rjust(width) for cell, width in zip(cells, widths, strict=True))
        for cells in zip(*columns, strict=True)
    ]
    return lines[:depth], lines[depth:]


def _page(paper: Paper, lines: Sequence[_Line], note: str) -> Figure:
    figure = paper.blank()
    canvas = Canvas(paper)
    figure.add_artist(canvas)
    running_head(paper, canvas)
    foot = complex(_MARGIN_PT, (paper.size[1] - 6.5) * POINTS_PER_MM)
    canvas.write(foot, paper.pen.legible(note), 6.5, colour=PERIMETER)
    at = complex(_MARGIN_PT, _TOP_PT)
    for line in lines:
        at += 1j * line.height * _ROW_PT
        if line.kind == "title":
            canvas.write(at - 5j, line.name, 12, bold=True)
            continue
        if line.kind == "striped":
            width = line.room + len(line.figures) * _DIGIT_WIDTH * line.figures_size + 6
            canvas.box(at - 3 + 3j, complex(width, -line.height * _ROW_PT), _STRIPE)
        is_header = line.kind == "header"
        canvas.write(at, line.name, _SIZE, bold=is_header)
        canvas.write(at + line.room, line.figures, line.figures_size, bold=is_header, family="Courier")
    return figure
