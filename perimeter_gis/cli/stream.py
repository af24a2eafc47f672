"""`replay` on a pipe: one JSON line in, one JSON line out."""

from __future__ import annotations

import json
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager

import pandas

from ..errors import InputError, PerimeterError
from ..pipeline.outcome import Outcome
from ..pipeline.session import Session
from ..read.events import COLUMNS, Event, events_in
from ..read.feature_names import label_of
from ..results.plan_layers import record_of
from ..studies.replaying import History, apply_events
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
