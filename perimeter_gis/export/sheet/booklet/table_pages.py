"""The pages of a PDF after the maps: what the plan rests on, a design's bill and schedule, zones, sensors, gaps."""

from __future__ import annotations

from collections.abc import Sequence

from ....basics.arrays import as_points
from ....model.record import Record
from ....model.words.captions import assumptions, notes, provenance, reading_lines
from ....model.words.gap_wording import gap_cures
from ...handover.panel_wording import sensor_names
from ...handover.schedule import Schedule, in_full, slack_text
from ...lonlat import LonLat
from ...zone_wording import zone_lines
from ..artists import middles
from ..page import Page, Paper
from .places import on_the_point, place_columns, places_note
from .typesetting import Table, flowed

_SETTINGS = {
    "height": "Height\n(m)",
    "azimuth": "Bearing\n(°)",
    "tilt": "Tilt down\n(°)",
    "fov": "View\nwide (°)",
    "vfov": "View\nhigh (°)",
    "range": "Range\n(m)",
    "min_range": "Blind\n(m)",
}
_SLACK = {
    "slack_deg": "Slack\nturn (°)",
    "slack_up": "Slack\nup (°)",
    "slack_down": "Slack\ndown (°)",
    "slack_m": "Slack\nrange (m)",
}
_HOW_TO_READ = (
    "Bearings are clockwise from true north. A zoom is set to the width of its view. Nothing is seen nearer than "
    "Blind. Slack is how far one sensor alone may be out, on top of its allowed errors, before a gap opens or grows."
)
_AS_CHECKED = "Each figure is rounded only as far as a check of all of them together opens no gap and lengthens none."


def table_pages(paper: Paper) -> list[Page]:
    """The tables one after another, over as many pages as they take."""
    record = paper.record
    gaps = _gaps(record)
    if record.is_design and len(record.layers["selected"]):
        tables = [_basis(paper), _bill(record), _schedule(record), _zones(record), gaps]
    else:
        tables = [_basis(paper), _zones(record), _switch_list(record), gaps]
    return flowed(paper, tables, places_note(record, {name for table in tables for name in table.figures}))


def _basis(paper: Paper) -> Table:
    """In full, since the map has room only for the start of each."""
    record = paper.record
    lines = [provenance(record), f"Assumes: {'; '.join(assumptions(record))}."]
    lines += [*(f"Read: {line}." for line in reading_lines(record)), *(f"Note: {note}" for note in notes(record))]
    lines += [f"Note: {missing.replace('`', '')}"] if (missing := record.handover.missing) else []
    return Table("What the plan rests on", "", lines, {}, wraps=True)


def _zones(record: Record) -> Table:
    zones = record.layer("zones")
    figures = {
        "Length (m)": [f"{length:,.1f}" for length in zones["length_m"]],
        "Gaps (m)": [f"{length:,.3f}" for length in zones["gaps_m"]],
    }
    return Table("Zones: what was asked, and whether it is met", "Zone", zone_lines(record), figures, wraps=True)


def _switch_list(record: Record) -> Table:
    selected = record.layers["selected"]
    lonlat = LonLat(record)
    at = record.positions("selected")
    figures = {
        "Cost": _aligned(selected["cost"].tolist()),
        "Sees (m)": [f"{length:,.1f}" for length in selected["covers_m"]],
        "Sees alone (m)": [f"{length:,.1f}" for length in selected["sole_m"]],
        **place_columns(record, at, lonlat.from_user(at) if lonlat.exists else None),
    }
    return Table("Sensors to switch on", "Sensor", selected["sensor_id"].tolist(), figures)


def _gaps(record: Record) -> Table:
    gaps = record.layers["gaps"]
    lonlat = LonLat(record)
    at = record.projection.points_to_user(as_points(middles(record.on_plane("gaps"))))
    figures = {
        "Length (m)": [f"{length:,.3f}" for length in gaps["length_m"]],
        "Seen by": [str(depth) for depth in gaps["depth"]],
        **place_columns(record, at, lonlat.from_user(at) if lonlat.exists else None),
    }
    names = [f"Gap {number}: {cure}" for number, cure in enumerate(gap_cures(record), 1)]
    return Table("Gaps, and where their middles lie", "Gap", names, figures, wraps=True)


def _bill(record: Record) -> Table:
    bill = record.bill
    figures = {
        "Count": [*(f"{count:,}" for count in bill["count"]), ""],
        "Each": [*_aligned(bill["unit_cost"].tolist()), ""],
        "Total": _aligned([*bill["total"], record.summary["cost"]]),
    }
    return Table("Bill", "Item", [*bill["item"], "In all"], figures)


def _schedule(record: Record) -> Table:
    """Every sensor once, with the same figures as in the CSV. A column that would be empty is left out."""
    schedule = Schedule.of(record)
    settings = record.handover.settings
    table = schedule.table
    slack = table if settings is None else settings
    cells = {heading: list(map(in_full, table[name])) for name, heading in _SETTINGS.items() if name in table}
    cells |= {heading: list(map(slack_text, slack[name])) for name, heading in _SLACK.items() if name in slack}
    figures = {heading: on_the_point(column) for heading, column in cells.items() if any(column)}
    figures |= place_columns(record, schedule.at, schedule.degrees, length_decimals=None)
    notes = ["", _HOW_TO_READ, *([] if settings is None else [_AS_CHECKED])]
    return Table("Schedule", "Mount: sensor, model", sensor_names(record), figures, wraps=True, notes=notes)


def _aligned(costs: Sequence[float]) -> list[str]:
    """With as many decimals as the longest needs, so that the points line up."""
    decimals = max((len(f"{cost:.6f}".rstrip("0").partition(".")[2]) for cost in costs), default=0)
    return [f"{cost:,.{decimals}f}" for cost in costs]
