"""The pages of a PDF for the walk test: a map of the crossings, and a form for the results."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure

from ....basics.arrays import Points, as_xy
from ....basics.wording import counted
from ...handover.walk_wording import how_to_walk, who_should_see, why_weak
from ...lonlat import LonLat
from ...styles import palette
from ..artists import outlines
from ..drawing import Drawing
from ..labels import Labeller
from ..page import Page, Paper, map_sheet
from .places import place_columns, places_note
from .typesetting import Table, flowed

_LABEL_DISTANCES = (4, 9, 15, 23, 33)
_CROSSING_STYLE: dict[str, Any] = {
    "ls": "none",
    "marker": "X",
    "ms": 6.5,
    "mfc": palette.ZONE_NAME,
    "mec": palette.PAPER,
    "mew": 0.5,
}
_ALONG = "Along is the distance from the start of the ring or line, in the order of the numbers."
_SIGNATURES = "Walked by ______________________   Watched by ______________________   Date ____________"


def walk_pages(paper: Paper, drawing: Drawing) -> list[Page]:
    """None for a plan that has no walk test."""
    record = paper.record
    crossings = record.handover.crossings
    if not crossings:
        return []
    at = np.array([crossing.at for crossing in crossings])
    lonlat = LonLat(record)
    places = place_columns(record, at, lonlat.from_user(at) if lonlat.exists else None, length_decimals=1)
    places.pop("MGRS", None)
    blanks = {"By day": "______", "By night": "______", "Remarks": "_" * 18}
    along = {"Along (m)": [f"{crossing.along:,.0f}" for crossing in crossings]}
    figures = along | places | {name: [blank] * len(crossings) for name, blank in blanks.items()}
    names = [
        f"{number}. {who_should_see(record, crossing)}: {why_weak(crossing)}"
        for number, crossing in enumerate(crossings, 1)
    ]
    heading = "Crossing, the sensors that should see it, and why it is weak"
    form = Table(
        "Walk test: pass or fail", heading, names, figures, wraps=True, spacing=1.4, notes=[_ALONG, "", _SIGNATURES]
    )
    return [partial(_map, paper, drawing, at), *flowed(paper, [form], places_note(record, places))]


def _map(paper: Paper, drawing: Drawing, at: Points) -> Figure:
    record = paper.record
    drawing = drawing.without("footprints", "spare")
    sheet = map_sheet(paper, f"Walk test: {counted(len(at), 'crossing')}", palette.INK, drawing.essential)
    drawing.draw(sheet.axes, sheet.view)
    xy = as_xy(record.projection.points_to_metres(at, record.projection.user_crs))
    (marks,) = sheet.axes.plot(*xy.T, zorder=10, scalex=False, scaley=False, label="Crossing", **_CROSSING_STYLE)

    labeller = Labeller(sheet.axes, sheet.pen)
    labeller.avoid(outlines(shapely.get_parts(drawing.on_plane["perimeter"])))
    labeller.keep_clear(xy, 3)
    labeller.keep_clear(shapely.get_coordinates(drawing.on_plane["selected"]), 4)
    unlabelled = sum(
        not labeller.place(str(number), place, _LABEL_DISTANCES, 8, palette.ZONE_NAME, bold=True, leader=True)
        for number, place in enumerate(xy, 1)
    )
    drawing.label_sensors(sheet.axes, sheet.view, labeller)

    sheet.panel.heading("How to walk it")
    crowded = [f"Crossings too close to number: {unlabelled:,}. The form lists all."] if unlabelled else []
    sheet.panel.paragraphs([*how_to_walk(record), *crowded], "")
    sheet.panel.heading("Legend")
    sheet.panel.legend([marks, *drawing.legend()])
    return sheet.figure
