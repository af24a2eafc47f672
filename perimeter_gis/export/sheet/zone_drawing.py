"""Draws a plan's zones, and the stretches that they exempt."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...basics.arrays import Bools, Ints, Objects
from ...basics.geometries import LINE, parts_of
from ...model.record import Record
from ..styles import palette
from ..zone_wording import EXEMPT_MEANING, ZONE_MEANING, notable_first, zone_labels
from .artists import draw_lines, lengths_on_page, middles, middles_on
from .labels import Labeller

_WIDTH_PT = 9.0
_RUNGS = (0, (0.13, 0.2))
"""Dashes count in line widths, so these are thin bars across the perimeter."""

_SHORTEST_LINE_PT = 4.0
_MOST_LABELS = 40


@dataclass(frozen=True)
class ZoneDrawing:
    """Some `rows` of a record's zones, and their `lines` as the axes have them."""

    record: Record
    rows: Ints
    lines: Objects

    def draw(self, axes: Axes) -> None:
        """Under the arcs. A zone that asks for a watch hides an exempt one, since the stricter holds."""
        exempt = parts_of(self.lines[self._exempts], LINE)
        draw_lines(axes, exempt, palette.EXEMPT_GROUND, linewidths=_WIDTH_PT, zorder=2.6, gid="exempt_ground")
        draw_lines(axes, exempt, palette.EXEMPT, linewidths=_WIDTH_PT, linestyles=[_RUNGS], zorder=2.6, gid="exempt")
        asking = parts_of(self.lines[self._asks], LINE)
        draw_lines(axes, asking, palette.ZONE, linewidths=_WIDTH_PT, zorder=2.7, gid="zones")
        # On a large site a gate is shorter than a printer's dot.
        for lines, colour, zorder in (asking, palette.ZONE, 2.7), (exempt, palette.EXEMPT, 5.1):
            if len(specks := middles(lines[lengths_on_page(axes, lines) < _SHORTEST_LINE_PT])):
                axes.plot(*specks.T, "s", ms=6, mfc=colour, mew=0, zorder=zorder, scalex=False, scaley=False)

    def label(self, axes: Axes, labeller: Labeller) -> None:
        """Name the zones that matter most."""
        names = zone_labels(self.record)
        notable = notable_first(self.record)
        notable = notable[np.isin(notable, self.rows[~shapely.is_empty(self.lines)])][:_MOST_LABELS]
        shown = np.searchsorted(self.rows, notable)
        for row, xy, exempts in zip(notable, middles_on(axes, self.lines[shown]), self._exempts[shown], strict=True):
            colour = palette.EXEMPT if exempts else palette.ZONE_NAME
            labeller.place(names[row], xy, (7, 12, 19, 28), 7, colour, bold=True, leader=True)

    def legend(self) -> list[Artist]:
        """A handle for each kind of zone that is drawn."""
        line = {"lw": _WIDTH_PT - 2, "solid_capstyle": "butt", "dash_capstyle": "butt"}
        entries = [
            (self._asks, Line2D([], [], color=palette.ZONE, label=ZONE_MEANING)),
            (self._exempts, Line2D([], [], color=palette.EXEMPT, linestyle=_RUNGS, label=EXEMPT_MEANING)),
        ]
        for _, handle in entries:
            handle.set(**line)
        return [handle for which, handle in entries if which.any()]

    @property
    def _exempts(self) -> Bools:
        return np.asarray(self.record.layer("zones")["exempt_m"].to_numpy()[self.rows] > 0)

    @property
    def _asks(self) -> Bools:
        zones = self.record.layer("zones").iloc[self.rows]
        return np.asarray((zones["redundancy"] > 0) & (zones["length_m"] > 0))
