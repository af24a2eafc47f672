"""The switch-on list: the chosen sensors as a table, with their coordinates."""

from __future__ import annotations

from pathlib import Path

import pandas

from ..layers import Layers
from ..lonlat import LonLat, user_positions
from .columns import behind_ours, plain_table
from .spreadsheet import write_csv

_OUR_COLUMNS = ["sensor_id", "cost", "covers_m", "sole_m"]


def switch_list(layers: Layers) -> pandas.DataFrame:
    """`selected` with `x` and `y` in the perimeter's CRS and, on the Earth, `lon` and `lat` in WGS 84."""
    table, lonlat, at = plain_table(layers.selected), LonLat(layers), user_positions(layers, "selected")
    ours = {**{name: table[name] for name in _OUR_COLUMNS}, "x": at.real, "y": at.imag}
    if lonlat.exists:
        degrees = lonlat.positions("selected").round(9)
        ours |= {"lon": degrees.real, "lat": degrees.imag}
    return behind_ours(ours, table.drop(columns=_OUR_COLUMNS))


def write_switch_list(layers: Layers, path: Path) -> None:
    """Write it as CSV."""
    write_csv(path, switch_list(layers), layers.outcome.site.paths)
