"""The hand-over of a saved plan, which holds no eyes and no terrain. A check of it finds them again."""

from __future__ import annotations

from dataclasses import replace

from ..errors import InputError
from ..model.display.handover import Handover
from ..model.record import Record
from ..plan import Plan
from ..results.handover.handing_over import WorkedOut, is_handed_over
from .as_it_stands import checked_plan

_SAME_LENGTH_M = 0.05
_WITHOUT = "There are no panels and no walk test, and no figure is rounded."


def with_handover(record: Record) -> Record:
    """The same record. It is checked only when a file needs its hand-over."""
    return replace(record, handing_over=_Reopening(record))


class _Reopening:
    """Gives every copy of one saved record the same hand-over."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._handover: Handover | None = None

    def __call__(self, _: Record) -> Handover:
        if self._handover is None:
            self._handover = _handover_of(self._record) if is_handed_over(self._record) else Handover()
        return self._handover


def _handover_of(record: Record) -> Handover:
    """Nothing is drawn or rounded on other ground than the plan's, or for other gaps than its own."""
    try:
        checked = checked_plan(Plan(record), None, {})
    except InputError as error:
        return Handover(f"{_WITHOUT} For those, check the plan and write the result. {error}")
    has_its_sensors = checked.summary()["selected"] == record.summary["selected"]
    has_its_gaps = abs(checked.uncovered_m - record.summary["uncovered_m"]) <= _SAME_LENGTH_M
    if record.status == "shrunk" or not (has_its_sensors and has_its_gaps):
        return Handover(f"{_WITHOUT} A check of this saved plan does not give the same gaps: write its result instead.")
    return WorkedOut(checked._solved("hand-over"), record)
