"""The printed map of a plan."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...model.display.presentation import Presentation
from ...model.record import Record
from ...model.words.captions import bill_lines, facts, headline, notes, tight_line, wind_name
from ...model.words.gap_wording import longest_gaps
from ...wind import Wind
from ..styles import palette
from .booklet.camera_pages import camera_pages
from .booklet.profile_pages import profile_pages
from .booklet.strip_pages import strip_pages
from .booklet.table_pages import table_pages
from .booklet.walk_pages import walk_pages
from .drawing import WIND_DASHES, Drawing
from .furniture import arrow_marker
from .lettering import Pen
from .page import Page, Paper, Sheet, drawn_to, map_sheet, save_pages
from .panel import Panel

_MOST_GAP_LINES = 13
_MOST_BILL_LINES = 6


def write_plan_sheet(record: Record, path: Path, shown: Presentation) -> None:
    """Write a .png, an .svg or a .pdf."""
    kind = path.suffix.lower()[1:]
    paper, drawing = Paper(record, shown.paper, Pen(reader_has_fonts=kind == "svg")), Drawing(record)
    with drawn_to(path, record.inputs) as draft:
        further: list[Page] = []
        if kind == "pdf":
            further += strip_pages(paper, drawing, shown.strip_scale) if shown.strip_scale else []
            further += [*profile_pages(paper), *table_pages(paper)]
            further += [*camera_pages(paper), *walk_pages(paper, drawing)]
        save_pages(draft, kind, record.about.title, _overview(paper, drawing).figure, further)


def _overview(paper: Paper, drawing: Drawing) -> Sheet:
    record = paper.record
    colour = palette.FOOTPRINT if record.status == "covered" else palette.GAP
    sheet = map_sheet(paper, headline(record), colour, drawing.essential, drawing.on_plane["footprints"])
    if tight := tight_line(record):
        paper.write_under_the_head(sheet.figure, tight)
    drawing.draw(sheet.axes, sheet.view)
    unnamed = drawing.label(sheet.axes, sheet.view, sheet.pen)
    sheet.panel.heading("Plan")
    sheet.panel.facts(facts(record))
    if record.is_design and len(record.bill):
        sheet.panel.heading("Bill")
        sheet.panel.paragraphs(bill_lines(record), "{:,} more: see the PDF.", _MOST_BILL_LINES)
    sheet.panel.heading("Legend")
    sheet.panel.legend(drawing.legend())
    draw_winds(sheet, record.winds)
    _list_gaps(sheet.panel, [sentence for _, sentence in longest_gaps(record)])
    remarks = notes(record)
    remarks += [f"Sensors off the map or too close to label: {unnamed:,}. The PDF lists all."] if unnamed else []
    if remarks:
        sheet.panel.heading("Notes")
        sheet.panel.paragraphs(remarks, "{:,} more: see the PDF.")
    return sheet


def draw_winds(sheet: Sheet, winds: Sequence[Wind]) -> None:
    """An arrow for each wind, pointing the way it blows on the map."""
    if not winds:
        return
    panel = sheet.panel
    if len(winds) > len(WIND_DASHES):
        panel.heading("Winds, m/s @ degrees from")
        _draw_many_winds(sheet, winds)
        return
    panel.heading("Wind" if len(winds) == 1 else "Winds, and their detection areas")
    height = 30 if len(winds) == 1 else 17
    for number, wind in enumerate(winds):
        middle = panel.advance(height) + height / 2
        _draw_arrow(sheet, wind, height / 2, middle, height - 3)
        panel.write(height + 6, middle + 2.5, wind_name(wind))
        if len(winds) > 1:
            rim = [panel.width - 34, panel.width], [middle, middle]
            panel.axes.plot(*rim, color=palette.FOOTPRINT, linewidth=0.6, linestyle=WIND_DASHES[number])


def _draw_many_winds(sheet: Sheet, winds: Sequence[Wind]) -> None:
    """In at most three rows, each over its SPEED@FROM."""
    across = max(6, -(-len(winds) // 3))
    cell = sheet.panel.width / across
    for first in range(0, len(winds), across):
        top = sheet.panel.advance(cell * 0.8)
        for column, wind in enumerate(winds[first : first + across]):
            _draw_arrow(sheet, wind, (column + 0.5) * cell, top + cell / 4, cell / 2.2)
            sheet.panel.write((column + 0.5) * cell, top + cell * 0.7, str(wind), size=cell / 5.5, ha="center")


def _draw_arrow(sheet: Sheet, wind: Wind, x: float, y: float, size: float) -> None:
    if wind.speed:
        marker = arrow_marker(sheet.view.direction(wind.from_deg + 180))
        sheet.panel.axes.plot(x, y, marker=marker, ms=size, color=palette.INK, mew=0, clip_on=False, gid=f"wind {wind}")


def _list_gaps(panel: Panel, gaps: Sequence[str]) -> None:
    if gaps:
        panel.heading("Gaps, longest first" if len(gaps) > 1 else "Gap")
        # Some room stays for the notes.
        panel.paragraphs(gaps, "{:,} more: see the gaps layer.", max(1, min(_MOST_GAP_LINES, panel.lines_left - 6)))
