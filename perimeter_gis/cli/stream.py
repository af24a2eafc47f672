"""`replay` on a pipe: one JSON line in, one JSON line out."""

from __future__ import annotations

import json
from collections.abc import Iterable

import pandas

from ..errors import InputError, PerimeterError
from ..pipeline.outcome import Outcome
from ..pipeline.session import Session
from ..read.events import COLUMNS, Event, events_in
from ..read.feature_names import label_of
from ..results.plan_layers import record_of
from ..studies.replaying import History, apply_events
from .signals import Interruptions
from .terminal import with_flags

_ASK = "plan"


def answer_lines(
    session: Session, plan: Outcome, lines: Iterable[bytes], history: History | None, stops: Interruptions
) -> Outcome:
    """Answer each line at once, and return the last plan. A bad line changes nothing."""
    for number, line in enumerate(lines, 1):
        try:
            cells = _parsed(line)
            if cells["event"].casefold() == _ASK:
                answer = {"event": _ASK, **record_of(plan).summary, "switched_on": [], "switched_off": []}
            else:
                event = _event(cells, session, history)
                plan = apply_events(session, [event])
                if history:
                    with stops.held():
                        history.add([event], plan)
                answer = {
                    "time": cells["time"] or event.time.isoformat(),
                    "event": event.kind,
                    **record_of(plan).summary,
                }
                answer |= {"switched_on": plan.switched_on, "switched_off": plan.switched_off}
        except PerimeterError as error:
            answer = {"error": with_flags(str(error))}
        print(json.dumps({"line": number, **answer}), flush=True)
    return plan


def _parsed(line: bytes) -> dict[str, str]:
    try:
        given = json.loads(line.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"The line is not JSON in UTF-8: {error}.") from error
    if not isinstance(given, dict) or "event" not in given:
        raise InputError('Send one object a line, such as {"event": "fail", "sensor_id": "S17"}.')
    if nested := [name for name in COLUMNS if isinstance(given.get(name), list | dict)]:
        raise InputError(f"{nested[0]} has to be one value. Send one event a line.")
    return {name: label_of(given.get(name)) for name in COLUMNS}


def _event(cells: dict[str, str], session: Session, history: History | None) -> Event:
    """A time matters only to the layers. Without them it is the sender's own label, and is just echoed."""
    time = (history and cells["time"]) or pandas.Timestamp.now("UTC").isoformat()
    (event,) = events_in(pandas.DataFrame([cells | {"time": time}], dtype=object), "The line", session.numbers, [])
    for last in history.times[-1:] if history else []:
        if (last.tzinfo is None) != (event.time.tzinfo is None) or event.time < last:
            raise InputError(
                f"The time {event.time} does not follow {last}. Give times in order, all with a zone or none."
            )
    return event
