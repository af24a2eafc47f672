"""Runs a measurement on release 0.2, so that one run can show today's code beside it. It takes the git history."""

from __future__ import annotations

import functools
import multiprocessing
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")

COMMIT = "e89df32cfe88c98d70f767a91df176b630452f2d"
_CHECKOUT = Path(__file__).resolve().parent.parent


def in_release(function: Callable[..., Result], *arguments: Any) -> Result:
    """Like `in_new_process`, but `import perimeter_gis` finds the release there.

    The function's module may import only names that the release has. Pass and return plain data, not plans.
    """
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, _import_first_from, (_unpacked().name,)) as pool:
        return pool.submit(function, *arguments).result()


@functools.cache
def _unpacked() -> tempfile.TemporaryDirectory[str]:
    """The release's package, in a folder that lasts as long as this process."""
    folder = tempfile.TemporaryDirectory()
    archive = subprocess.check_output(["git", "archive", COMMIT, "perimeter_gis"], cwd=_CHECKOUT)
    subprocess.run(["tar", "-xC", folder.name], input=archive, check=True)
    return folder


def _import_first_from(folder: str) -> None:
    if "perimeter_gis" in sys.modules:
        raise RuntimeError("Today's code was imported before the release. Run this as python -m benchmarks.")
    sys.path.insert(0, folder)
