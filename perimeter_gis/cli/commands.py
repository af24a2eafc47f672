"""What each command does. Each returns whether the perimeter was covered as asked."""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable
from pathlib import Path

from ..api import solve
from ..outputs.files import check_destination
from .arguments import options_of
from .terminal import ProgressLine, with_flags


def run_solve(parsed: argparse.Namespace) -> bool:
    """Solve, write and report."""
    options = options_of(parsed)
    inputs = [Path(name) for name in (parsed.perimeter, parsed.sensors, parsed.protect) if name]
    for path in parsed.output:
        check_destination(path, inputs)
    with ProgressLine() as progress:
        options["progress"] = progress
        plan = solve(parsed.perimeter, parsed.sensors, **options)
        for path in parsed.output:
            progress(0.99, f"Writing {path.name}")
            plan.to_file(path)
    if parsed.json:
        print(json.dumps(plan.summary()))
    else:
        print(with_flags(str(plan)), *(f"Wrote:    {path}" for path in parsed.output), sep="\n")
    return plan.status == "covered"


COMMANDS: dict[str, Callable[[argparse.Namespace], bool]] = {"solve": run_solve}
