"""Zones in words, for maps and tables: what each is called, what it asks, and whether that is met."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..basics.arrays import Ints
from ..basics.wording import counted, metres
from ..model.record import Record

ZONE_MEANING = "Zone with its own demands"
EXEMPT_MEANING = "Exempt: no watch is asked"


def zone_labels(record: Record) -> list[str]:
    """What a map calls each zone."""
    return [zone.name + " (exempt)" * (zone.exempt_m > 0) for zone in record.layer("zones").itertuples()]


def zone_lines(record: Record) -> list[str]:
    """A sentence on each zone."""
    return [f"{zone.name}: {_asked(zone)}; {_result(zone)}." for zone in record.layer("zones").itertuples()]


def notable_first(record: Record) -> Ints:
    """The rows of the zones that take some perimeter: the exempt ones, then those with gaps, each longest first."""
    zones = record.layer("zones")
    rows = np.lexsort([-zones[name].to_numpy() for name in ("length_m", "gaps_m", "exempt_m")])
    return np.asarray(rows[zones["length_m"].to_numpy()[rows] > 0])


def _asked(zone: Any) -> str:
    if not zone.redundancy:
        return "no watch"
    phrases = [counted(zone.redundancy, "sensor")]
    if not np.isnan(zone.detail):
        phrases.append(f"{zone.detail:g} pixels a metre")
    if sides := [
        f"{width:g} m {side}" for side, width in (("inside", zone.band_in), ("outside", zone.band_out)) if width
    ]:
        phrases.append(f"a band of {' and '.join(sides)}")
    return ", ".join(phrases)


def _result(zone: Any) -> str:
    if not zone.length_m:
        return "it takes no perimeter"
    if not zone.redundancy:
        overruled = zone.length_m - zone.exempt_m
        rest = f", and other zones ask for the other {metres(overruled)}" if round(overruled, 3) else ""
        return f"{metres(zone.exempt_m)} are EXEMPT{rest}"
    return f"NOT met on {metres(zone.gaps_m)}" if zone.gaps_m else "met"
