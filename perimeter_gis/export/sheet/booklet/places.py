"""The columns of a table that say where something is."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from ....basics.arrays import Floats, Points
from ....crs.systems import full_turn
from ....crs.utm import mgrs_of
from ....model.record import Record
from ...handover.schedule import in_full
from ...lonlat import LonLat
from ..page import crs_name

_DEGREE_DECIMALS = 6


def place_columns(
    record: Record, at: Points, degrees: Points | None, length_decimals: int | None = 2
) -> dict[str, list[str]]:
    """Places in the perimeter's CRS and in WGS 84. With no `length_decimals`, all keep the digits that they have."""
    in_angles = full_turn(record.projection.user_crs) is not None

    def written(values: Floats, are_angles: bool) -> list[str]:
        if length_decimals is None:
            return on_the_point(in_full(value, _DEGREE_DECIMALS if are_angles else 1) for value in values)
        return [f"{value:.{_DEGREE_DECIMALS if are_angles else length_decimals}f}" for value in values]

    columns: dict[str, list[str]] = {}
    if not (in_angles and LonLat(record).is_wgs84):
        columns |= {"x": written(at.real, in_angles), "y": written(at.imag, in_angles)}
    if degrees is not None:
        columns |= {"Longitude": written(degrees.real, True), "Latitude": written(degrees.imag, True)}
        columns |= {"MGRS": references} if any(references := mgrs_of(degrees)) else {}
    return columns


def places_note(record: Record, columns: Collection[str]) -> str:
    """The CRS of each of those columns."""
    of_x = f"x and y: {crs_name(record.projection.user_crs)}. " if "x" in columns else ""
    in_degrees = "Longitude, latitude and MGRS" if "MGRS" in columns else "Longitude and latitude"
    return of_x + (f"{in_degrees}: WGS 84." if "Latitude" in columns else "")


def on_the_point(figures: Iterable[str]) -> list[str]:
    """Figures of any number of decimals, padded so that their points line up in a column that is set to the right."""
    parts = [figure.partition(".") for figure in figures]
    width = max((len(point + decimals) for _, point, decimals in parts), default=0)
    return [
        whole + (point + decimals).ljust(width) if whole[-1:].isdigit() else whole for whole, point, decimals in parts
    ]
