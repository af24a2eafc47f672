"""`replay` on a pipe: one JSON line in, one JSON line out."""

from __future__ import annotations

import json
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import pandas

from ..errors import InputError, PerimeterError
from ..inputs.events import COLUMNS, Event, events_in
from ..inputs.ids import label_of
from ..planner import Planner
from ..replaying import Replay, apply_events
from .terminal import with_flags

_ASK = "plan"
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class Interruptions:
    """Makes every request to stop a KeyboardInterrupt, but not while the record is being changed or written."""

    def __init__(self) -> None:
        self._holding = self._waiting = False

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Handle the signals within the block. One that is ignored, as under nohup, stays so."""
        names = _STOP_SIGNALS if threading.current_thread() is threading.main_thread() else ()
        with ExitStack() as stack:
            for number in (getattr(signal, name) for name in names if hasattr(signal, name)):
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    stack.callback(signal.signal, number, signal.signal(number, self._stop))
            yield

    @contextmanager
    def held(self) -> Iterator[None]:
        """Let the block finish first."""
        self._holding = True
        try:
            yield
        finally:
            self._holding = False
        if self._waiting:
            raise KeyboardInterrupt

    def _stop(self, *_: object) -> None:
        repeated, self._waiting = self._waiting, True
        if not (self._holding or repeated):
            raise KeyboardInterrupt


def answer_lines(planner: Planner, lines: Iterable[bytes], record: Replay | None, stops: Interruptions) -> None:
    """Answer each line at once. A bad one changes nothing. Without a `record`, nothing is kept."""
    for number, line in enumerate(lines, 1):
        try:
            answer = _answer(planner, _parsed(line), record, stops)
        except PerimeterError as error:
            answer = {"error": with_flags(str(error))}
        print(json.dumps({"line": number, **answer}), flush=True)


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        given = json.loads(line.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"The line is not JSON in UTF-8: {error}.") from error
    if not isinstance(given, dict) or "event" not in given:
        raise InputError('Send one object a line, such as {"event": "fail", "sensor_id": "S17"}.')
    if nested := [name for name in COLUMNS if isinstance(given.get(name), list | dict)]:
        raise InputError(f"{nested[0]} has to be one value. Send one event a line.")
    return given


def _answer(planner: Planner, given: dict[str, Any], record: Replay | None, stops: Interruptions) -> dict[str, Any]:
    cells = {name: label_of(given.get(name)) for name in COLUMNS}
    if cells["event"].casefold() == _ASK:
        return {"event": _ASK, **planner.solve().summary(), "switched_on": [], "switched_off": []}
    event = _event(cells, planner, record)
    plan = apply_events(planner, [event])
    if record:
        with stops.held():
            record._add([event], plan)
    changes = {"switched_on": plan.switched_on, "switched_off": plan.switched_off}
    return {"time": cells["time"] or event.time.isoformat(), "event": event.kind, **plan.summary(), **changes}


def _event(cells: dict[str, str], planner: Planner, record: Replay | None) -> Event:
    """A time matters only to the layers. Without them it is the sender's own label, and is just echoed."""
    time = (record and cells["time"]) or pandas.Timestamp.now("UTC").isoformat()
    (event,) = events_in(pandas.DataFrame([cells | {"time": time}], dtype=object), "The line", planner._numbers, [])
    for last in record._times[-1:] if record else []:
        if (last.tzinfo is None) != (event.time.tzinfo is None) or event.time < last:
            raise InputError(
                f"The time {event.time} does not follow {last}. Give times in order, all with a zone or none."
            )
    return event
