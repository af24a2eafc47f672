"""What each command does. Each returns whether the perimeter was covered as asked."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from ..api import check, design, read_plan, solve
from ..export.plan_files import as_written, check_destination
from ..export.study_files import PICTURES, TABLES, check_study_destination
from ..model.display.presentation import Presentation
from ..model.options import INPUT_OPTIONS, checked_options
from ..pipeline.session import Session
from ..plan import Plan
from .arguments import SHOWN_WITH, options_of
from .signals import Interruptions, stopped_by_ctrl_c
from .terminal import ProgressLine, with_flags

_VERBS: dict[str, Callable[..., Plan]] = {"solve": solve, "design": design, "check": check}


def run_solve(parsed: argparse.Namespace) -> bool:
    """Solve, design or check, write and report."""
    _check_outputs(parsed, partial(check_destination, tiles=parsed.tiles))
    line = ProgressLine()
    stopping = stopped_by_ctrl_c(line) if parsed.command == "design" else nullcontext(line)
    with line, stopping as progress:
        plan = _VERBS[parsed.command](parsed.perimeter, sensors=parsed.sensors, **options_of(parsed, progress))
        _write(parsed, plan.to_file, line)
    _report(parsed, plan)
    return plan.status == "covered"


def run_export(parsed: argparse.Namespace) -> bool:
    """Write a saved plan again. The exit code is the plan's, as it was when it was solved."""
    _check_outputs(parsed, partial(check_destination, tiles=parsed.tiles))
    with ProgressLine() as progress:
        plan = read_plan(parsed.plan, engine=parsed.engine)
        _write(parsed, partial(plan.to_file, engine=parsed.engine), progress)
    _report(parsed, plan)
    return plan.status == "covered"


def run_stress(parsed: argparse.Namespace) -> bool:
    """Try every scenario. The exit code is that of the plan itself."""
    from ..studies.stressing import stress

    _check_outputs(parsed, partial(check_study_destination, extensions=TABLES + PICTURES))
    with ProgressLine() as progress:
        study = stress(parsed.perimeter, parsed.sensors, rose=parsed.rose, **options_of(parsed, progress))
        _write(parsed, study.to_file, progress)
    _report(parsed, study)
    return study.plan.status == "covered"


def run_tradeoff(parsed: argparse.Namespace) -> bool:
    """Trace the curve. The exit code is that of its dearest plan."""
    from ..studies.trading_off import tradeoff

    _check_outputs(parsed, partial(check_study_destination, extensions=(".csv", *PICTURES)))
    with ProgressLine() as progress:
        study = tradeoff(parsed.perimeter, parsed.sensors, **options_of(parsed, progress))
        _write(parsed, study.to_file, progress)
    _report(parsed, study)
    return bool(study.table["share"].iloc[-1] == 1)


def run_replay(parsed: argparse.Namespace) -> bool:
    """Run a table of events, or those of standard input. The exit code is that of the last plan."""
    from ..studies.replaying import replay

    _check_outputs(parsed, partial(check_study_destination, extensions=TABLES))
    if parsed.events == "-":
        return _run_stream(parsed)
    with ProgressLine() as progress:
        study = replay(parsed.perimeter, parsed.sensors, parsed.events, **options_of(parsed, progress))
        _write(parsed, study.to_file, progress)
    _report(parsed, study)
    return study.plan.status == "covered"


def _run_stream(parsed: argparse.Namespace) -> bool:
    from ..studies.replaying import History, Replay, apply_events
    from .stream import answer_lines

    session = Session(parsed.perimeter, parsed.sensors, checked_options(options_of(parsed, None)))
    first = apply_events(session, [])
    history = History(first, [], []) if parsed.output else None
    stops = Interruptions()
    with stops.caught():
        try:
            last = answer_lines(session, first, sys.stdin.buffer, history, stops)
        finally:
            # A run that is stopped after days still leaves its record.
            with stops.held():
                for path in parsed.output:
                    if history:
                        Replay(history).to_file(path)
    return last.status == "covered"


def _check_outputs(parsed: argparse.Namespace, check_path: Callable[[Path, list[Path]], object]) -> None:
    given = [getattr(parsed, name, None) for name in ("perimeter", "sensors", "events", "plan", *INPUT_OPTIONS)]
    inputs = [Path(name) for one in given if one for name in (one if isinstance(one, list) else [one])]
    Presentation.checked(**_shown(parsed))
    for path in parsed.output:
        check_path(path, inputs)


def _write(parsed: argparse.Namespace, to_file: Callable[..., None], progress: ProgressLine) -> None:
    for path in parsed.output:
        progress(0.99, f"Writing {path.name}")
        to_file(path, **_shown(parsed))


def _shown(parsed: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(parsed, name) for name in SHOWN_WITH.get(parsed.command, ())}


def _report(parsed: argparse.Namespace, result: Any) -> None:
    if parsed.json:
        print(json.dumps(result.summary()))
    else:
        print(with_flags(str(result)), *(f"Wrote:    {as_written(path)}" for path in parsed.output), sep="\n")


COMMANDS: dict[str, Callable[[argparse.Namespace], bool]] = {
    "solve": run_solve,
    "design": run_solve,
    "check": run_solve,
    "replay": run_replay,
    "stress": run_stress,
    "tradeoff": run_tradeoff,
    "export": run_export,
}
