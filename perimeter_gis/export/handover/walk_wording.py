"""The walk test in words."""

from __future__ import annotations

from ...basics.wording import listed
from ...model.display.handover import Crossing
from ...model.record import Record

_MOST_SENSORS_LISTED = 8


def how_to_walk(record: Record) -> list[str]:
    """A sentence for each step."""
    through = ", through all of the band" if len(record.layer("band")) else ""
    return [
        f"At each number, cross square to the perimeter{through}. At a fence, walk up to it from each side.",
        "A crossing passes if every sensor that is named for it sees the walker all the way.",
        "At a hand-over, also walk along the perimeter: one sensor has to have the walker before the other loses them.",
        "Walk it by day and by night." + ("" if record.options.get("night") else " The plan was made for the day."),
        "Gaps and exempt stretches have no crossings.",
    ]


def why_weak(crossing: Crossing) -> str:
    """Such as "Corner; far end of N3"."""
    reasons = "; ".join(crossing.reasons)
    return reasons[0].upper() + reasons[1:]


def who_should_see(record: Record, crossing: Crossing) -> str:
    """The ids of the sensors."""
    ids = record.layers["selected"]["sensor_id"].to_numpy()[list(crossing.sensors)]
    return listed(ids, _MOST_SENSORS_LISTED) + " (which of them depends on the wind)" * crossing.on_the_wind
