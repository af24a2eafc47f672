"""The pages of a PDF after the maps: what the plan rests on, a design's bill and schedule, zones, sensors, gaps."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import pandas

from ....basics.arrays import Points, as_points
from ....crs.systems import full_turn
from ....crs.utm import mgrs_of
from ....model.record import Record
from ....model.words.captions import assumptions, notes, provenance, reading_lines
from ....model.words.gap_wording import gap_cures
from ...lonlat import LonLat
from ...zone_wording import zone_lines
from ..artists import middles
from ..page import Page, Paper, crs_name
from .typesetting import Table, flowed


def table_pages(paper: Paper) -> list[Page]:
    """The tables one after another, over as many pages as they take."""
    record, lonlat = paper.record, LonLat(paper.record)
    selected, gaps = record.layers["selected"], record.layers["gaps"]
    tables = [_basis(paper), *(_for_the_installer(record, lonlat) if record.is_design and len(selected) else ())]
    tables.append(_zones(record))
    figures = {
        "Cost": _aligned(selected["cost"].tolist()),
        "Sees (m)": [f"{length:,.1f}" for length in selected["covers_m"]],
        "Alone (m)": [f"{length:,.1f}" for length in selected["sole_m"]],
        **_places(record, record.positions("selected"), lonlat),
    }
    tables.append(Table("Sensors to switch on", "Sensor", selected["sensor_id"].tolist(), figures))
    centres = as_points(middles(record.on_plane("gaps")))
    figures = {
        "Length (m)": [f"{length:,.3f}" for length in gaps["length_m"]],
        "Seen by": [str(depth) for depth in gaps["depth"]],
        **_places(record, record.projection.points_to_user(centres), lonlat),
    }
    names = [f"Gap {number}: {cure}" for number, cure in enumerate(gap_cures(record), 1)]
    tables.append(Table("Gaps, and where their middles lie", "Gap", names, figures, wraps=True))
    note = f"x and y: {crs_name(record.projection.user_crs)}. " if "x" in figures else ""
    return flowed(paper, tables, note + ("Longitude, latitude and MGRS: WGS 84." if "Latitude" in figures else ""))


def _basis(paper: Paper) -> Table:
    """In full, since the map has room only for the start of each."""
    record = paper.record
    lines = [provenance(record), f"Assumes: {'; '.join(assumptions(record))}."]
    lines += [*(f"Read: {line}." for line in reading_lines(record)), *(f"Note: {note}" for note in notes(record))]
    return Table("What the plan rests on", "", lines, {}, wraps=True)


def _zones(record: Record) -> Table:
    zones = record.layer("zones")
    figures = {
        "Length (m)": [f"{length:,.1f}" for length in zones["length_m"]],
        "Gaps (m)": [f"{length:,.3f}" for length in zones["gaps_m"]],
    }
    return Table("Zones: what was asked, and whether it is met", "Zone", zone_lines(record), figures, wraps=True)


def _for_the_installer(record: Record, lonlat: LonLat) -> Iterator[Table]:
    bill, sensors = record.bill, record.layers["selected"]
    figures = {
        "Count": [*(f"{count:,}" for count in bill["count"]), ""],
        "Each": [*_aligned(bill["unit_cost"].tolist()), ""],
        "Total": _aligned([*bill["total"], record.summary["cost"]]),
    }
    yield Table("Bill", "Item", [*bill["item"], "In all"], figures)
    is_new = sensors["model"].notna().to_numpy()
    new = sensors[is_new]
    figures = {
        "Height (m)": [f"{height:.1f}" for height in new["height"]],
        "Bearing": [f"{one.azimuth:.2f}" if one.fov < 360 else "all round" for one in new.itertuples()],
        **_camera_settings(new),
        **_places(record, record.positions("selected")[is_new], lonlat),
    }
    names = [f"{one.mount_id}: {one.sensor_id}, {one.model}" for one in new.itertuples()]
    yield Table("Schedule, with bearings in degrees from true north", "Mount and sensor", names, figures, wraps=True)


def _camera_settings(sensors: pandas.DataFrame) -> dict[str, list[str]]:
    """The tilt and the width of the view, in degrees, where some sensor has one. A zoom is set to that width."""
    columns = {}
    if "tilt" in sensors and sensors["tilt"].notna().any():
        columns["Tilt down"] = ["" if math.isnan(tilt) else f"{tilt:.2f}" for tilt in sensors["tilt"]]
    if (sensors["fov"] < 360).any():
        columns["View"] = [f"{fov:.2f}" if fov < 360 else "" for fov in sensors["fov"]]
    return columns


def _places(record: Record, at: Points, lonlat: LonLat) -> dict[str, list[str]]:
    in_angles = full_turn(record.projection.user_crs) is not None
    columns: dict[str, list[str]] = {}
    if not (in_angles and lonlat.is_wgs84):
        digits = 6 if in_angles else 2
        columns |= {"x": [f"{x:.{digits}f}" for x in at.real], "y": [f"{y:.{digits}f}" for y in at.imag]}
    if lonlat.exists:
        degrees = lonlat.from_user(at)
        columns |= {"Longitude": [f"{x:.6f}" for x in degrees.real], "Latitude": [f"{y:.6f}" for y in degrees.imag]}
        columns |= {"MGRS": references} if any(references := mgrs_of(degrees)) else {}
    return columns


def _aligned(costs: Sequence[float]) -> list[str]:
    """With as many decimals as the longest needs, so that the points line up."""
    decimals = max((len(f"{cost:.6f}".rstrip("0").partition(".")[2]) for cost in costs), default=0)
    return [f"{cost:,.{decimals}f}" for cost in costs]
