"""The `perimeter-gis` command: arguments in; text, files and an exit code out.

May import: any other package.
"""

from __future__ import annotations

import gc
import io
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from ..errors import Cancelled, CoverageError, InputError, PerimeterError
from .arguments import build_parser

NOT_AS_ASKED, BAD_INPUT, FAILED = 3, 2, 1
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def run() -> NoReturn:
    """The installed command. It does not wait for a search that was cancelled or ran out of time."""
    # Imports make many lasting objects and no garbage, and collecting among them is a tenth of a short run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    _keep_standard_output()
    code = main()
    gc.freeze()
    highs = sys.modules.get(f"{__package__.rpartition('.')[0]}.solver.highs")
    if highs is not None and highs.is_searching():
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # An id that the terminal's code page lacks must not cost the user the plan.
            stream.reconfigure(errors="backslashreplace")
    parsed = build_parser().parse_args(arguments)
    try:
        from .commands import COMMANDS

        covered = COMMANDS[parsed.command](parsed)
        sys.stdout.flush()
        return 0 if covered else NOT_AS_ASKED
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except CoverageError as error:
        return _fail(str(error), NOT_AS_ASKED)
    except (KeyboardInterrupt, Cancelled):
        return _fail("Cancelled.", FAILED)
    except BrokenPipeError:
        # Python flushes once more on the way out, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except MemoryError:
        return _fail("Out of memory. Solve the site in parts with --where and --sensors-where.", FAILED)
    except PerimeterError as error:
        return _fail(str(error), FAILED)
    except Exception as error:
        if parsed.debug:
            traceback.print_exc()
        return _fail(f"Unexpected {type(error).__name__}: {error}. Run with --debug for details.", FAILED)


def _keep_standard_output() -> None:
    """HiGHS and GDAL print to descriptor 1 themselves. That now leads to standard error, and we write to a copy."""
    ours = sys.stdout
    if not isinstance(ours, io.TextIOWrapper):
        return
    with suppress(OSError):
        sys.stdout = open(os.dup(1), "w", 1 if ours.line_buffering else -1, ours.encoding, closefd=False)  # noqa: SIM115
        os.dup2(2, 1)


def _fail(message: str, code: int) -> int:
    from .terminal import with_flags

    print(f"perimeter-gis: {with_flags(message)}", file=sys.stderr)
    return code
