"""The one schedule of a design, which both its PDF and its CSV give."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas

from ...basics.arrays import Points, as_points
from ...model.layers import SLACK
from ...model.properties import NUMBERS
from ...model.record import Record
from ..lonlat import LonLat
from ..plain_columns import plain_table

_LENGTH_DECIMALS = 3


@dataclass(frozen=True)
class Schedule:
    """`table` is `selected` without its geometry. `at` is in the perimeter's CRS, and `degrees` in WGS 84.

    A design's figures are rounded where a check could vouch for that. Other plans' are the user's own.
    """

    table: pandas.DataFrame
    at: Points
    degrees: Points | None

    @staticmethod
    def of(record: Record) -> Schedule:
        table = plain_table(record.layers["selected"]).round(dict.fromkeys(("covers_m", "sole_m"), _LENGTH_DECIMALS))
        lonlat = LonLat(record)
        settings = record.handover.settings if record.is_design else None
        if settings is None:
            return Schedule(
                table, record.positions("selected"), lonlat.positions("selected") if lonlat.exists else None
            )
        for name in table.columns.intersection([*NUMBERS, *SLACK]):
            # A drawn footprint has no range, and its cell stays empty.
            table[name] = settings[name] if name in SLACK else settings[name].mask(table[name].isna())
        at = as_points(settings[["x", "y"]].to_numpy())
        degrees = as_points(settings[["lon", "lat"]].to_numpy())
        in_full = np.where(np.isnan(degrees), lonlat.of_sensors(at), degrees) if lonlat.exists else None
        return Schedule(table, at, in_full)


def in_full(figure: float, least_decimals: int = 0) -> str:
    """With every digit that it has, so that it reads back as the same number."""
    if math.isnan(figure):
        return ""
    return np.format_float_positional(figure + 0.0, min_digits=least_decimals).removesuffix(".")


def slack_text(slack: float) -> str:
    """Rounded down, to a tenth, or under 1 to a hundredth."""
    decimals = 1 if slack >= 1 else 2
    return "" if math.isnan(slack) else f"{math.floor(slack * 10**decimals + 1e-6) / 10**decimals:.{decimals}f}"
