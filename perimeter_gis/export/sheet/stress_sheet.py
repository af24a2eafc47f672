"""The picture of a stress test: which losses hurt, where the gaps would open, and what each wind costs."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely
from matplotlib.lines import Line2D

from ...basics.arrays import Floats
from ...basics.wording import metres
from ...model.record import Record
from ...model.words.captions import cost_and_proof, status_text
from ..styles import palette
from .artists import draw_lines, middles, outlines
from .labels import Labeller
from .lettering import Pen
from .page import Paper, Sheet, drawn_to, map_sheet, save_pages
from .panel import Panel
from .zone_drawing import ZoneDrawing

_MOST_LABELS = 150
_MOST_WINDS = 16
_SMALLEST_PT, _LARGEST_PT = 3.0, 11.0
_REPLACEABLE: dict[str, Any] = {"marker": "o", "color": palette.SELECTED}
_CRITICAL: dict[str, Any] = {"marker": "X", "color": palette.GAP}


def write_stress_sheet(
    record: Record, table: pandas.DataFrame, gaps: geopandas.GeoDataFrame, path: Path, paper: str
) -> None:
    """Write a .png, an .svg or a .pdf. The table's `opens` says which scenarios open a gap."""
    losses, winds = table[table["kind"] == "loss"], table[table["kind"] == "wind"]
    at = shapely.get_coordinates(record.on_plane("selected"))
    lines = record.to_plane(gaps)
    subtitle = f"{losses['opens'].sum():,} of {len(losses):,} chosen sensors cannot be replaced"
    subtitle += f", and {winds['opens'].sum()} of {len(winds)} winds open a gap." if len(winds) else "."
    parts = record.on_plane("perimeter")
    kind, colour = path.suffix.lower()[1:], palette.GAP if table["opens"].any() else palette.FOOTPRINT
    with drawn_to(path, record.inputs) as draft:
        essential = np.concatenate([parts, shapely.points(at)])
        sheet = map_sheet(Paper(record, paper, Pen(kind == "svg")), f"Stress test: {subtitle}", colour, essential)
        draw_lines(sheet.axes, lines, palette.GAP, linewidths=3.5, zorder=4, gid="gaps")
        # A gap too short to show as a line still shows as a dot.
        sheet.axes.plot(*middles(lines).T, "o", color=palette.GAP, markersize=3.5, zorder=4)
        zones = ZoneDrawing(record, np.arange(len(record.layer("zones"))), record.on_plane("zones"))
        zones.draw(sheet.axes)
        _draw_losses(sheet, losses, at)
        labeller = Labeller(sheet.axes, sheet.pen)
        labeller.avoid(outlines(parts))
        _label_losses(labeller, losses, at)
        zones.label(sheet.axes, labeller)
        sheet.panel.heading("Plan")
        sheet.panel.facts([("Status", status_text(record)), ("Cost", cost_and_proof(record))])
        sheet.panel.heading("Legend")
        sheet.panel.legend(
            [
                Line2D([], [], linestyle="", ms=6, label="Replaceable; larger is dearer", **_REPLACEABLE),
                Line2D([], [], linestyle="", ms=8, label="Its loss leaves a gap", **_CRITICAL),
                Line2D([], [], color=palette.GAP, linewidth=3.5, label="A gap in some scenario"),
                *zones.legend(),
            ]
        )
        _draw_winds(sheet.panel, winds)
        sheet.panel.heading("Losses, worst first")
        worst = losses.sort_values(["gaps_m", "extra_cost"], ascending=False, kind="stable")
        sheet.panel.paragraphs([_verdict(row) for row in worst.itertuples()], "{:,} more: see the table.")
        save_pages(draft, kind, record.about.title, sheet.figure)


def _draw_losses(sheet: Sheet, losses: pandas.DataFrame, at: Floats) -> None:
    opens, extra = losses["opens"].to_numpy(), np.maximum(losses["extra_cost"].to_numpy(), 0)
    crowding = min(1.0, max(0.4, np.sqrt(60 / max(len(at), 1))))
    area = _SMALLEST_PT**2 + (_LARGEST_PT**2 - _SMALLEST_PT**2) * extra[~opens] / (extra[~opens].max(initial=0) or 1)
    rim: dict[str, Any] = {"edgecolors": palette.PAPER, "linewidths": 0.5}
    sheet.axes.scatter(
        at[~opens, 0], at[~opens, 1], s=area * crowding**2, zorder=6, gid="replaceable", **rim, **_REPLACEABLE
    )
    sheet.axes.scatter(
        at[opens, 0], at[opens, 1], s=_LARGEST_PT**2 * crowding, zorder=7, gid="critical", **rim, **_CRITICAL
    )


def _label_losses(labeller: Labeller, losses: pandas.DataFrame, at: Floats) -> None:
    labeller.keep_clear(at, 4)
    worst = np.lexsort((-losses["extra_cost"].to_numpy(), -losses["gaps_m"].to_numpy()))[:_MOST_LABELS]
    for number, row in zip(worst, losses.iloc[worst].itertuples(), strict=True):
        colour = palette.GAP if row.opens else palette.SELECTED
        labeller.place(_verdict(row), at[number], (5, 12), 6.5, colour, bold=bool(row.opens))


def _draw_winds(panel: Panel, winds: pandas.DataFrame) -> None:
    """A bar for each wind's cost, from zero."""
    if winds.empty:
        return
    panel.heading("Cost by wind, m/s @ degrees from")
    shown = winds.sort_values(["gaps_m", "cost"], ascending=False).head(_MOST_WINDS).sort_index()
    left, room = 44.0, panel.width - 44.0 - 92
    for row in shown.itertuples():
        line = panel.advance(10.2) + 7.5
        length = room * row.cost / (shown["cost"].max() or 1)
        colour = palette.GAP if row.opens else palette.FOOTPRINT
        panel.write(0, line, row.scenario.removeprefix("wind "))
        panel.axes.fill_between([left, left + length], line - 6, line + 0.5, color=colour, linewidth=0)
        panel.write(left + length + 3, line, f"{row.cost:,.6g}" + (f", gap {metres(row.gaps_m)}" if row.opens else ""))
    if len(winds) > len(shown):
        panel.paragraphs([f"{len(winds) - len(shown)} milder ones: see the table."], "")


def _verdict(row: Any) -> str:
    return f"{row.sensor_id}: " + (f"gap {metres(row.gaps_m)}" if row.opens else f"{row.extra_cost:+,.4g}")
