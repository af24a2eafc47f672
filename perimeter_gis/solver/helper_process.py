"""A plain Python process that runs scipy's solvers. `multiprocessing` would start QGIS again, or hang it."""

from __future__ import annotations

import os
import pickle  # nosec B403: it reads only what our own helper writes
import subprocess  # nosec B404
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar

# HiGHS may print, so answers go to a copy of standard output. The second thread ends a helper whose parent has died.
_PROGRAM = """
import os, pickle, queue, sys, threading
answers, questions = os.fdopen(os.dup(1), "wb"), queue.SimpleQueue()
os.dup2(2, 1)
sys.path[:] = pickle.load(sys.stdin.buffer)
import scipy.optimize
def listen():
    try:
        while True:
            questions.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
threading.Thread(target=listen).start()
answer = (sys.version_info[:2], scipy.__version__)
while True:
    pickle.dump(answer, answers)
    answers.flush()
    name, keywords = questions.get()
    try:
        answer = getattr(scipy.optimize, name)(**keywords)
    except Exception as error:
        answer = error
"""


class Helper:
    """It waits between calls, so that only the first pays for starting it."""

    _waiting: ClassVar[list[Helper]] = []
    _all: ClassVar[set[Helper]] = set()
    _can_start: ClassVar[bool] = True

    def __init__(self, python: Path) -> None:
        self._process = subprocess.Popen(  # nosec B603: our own Python and our own text
            [python, "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=python.parent,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._is_greeted = False
        Helper._all.add(self)

    @classmethod
    @contextmanager
    def taken(cls) -> Iterator[Helper | None]:
        """A helper for one caller's use, or None if none can be started."""
        helper = None
        with suppress(IndexError):
            helper = cls._waiting.pop()
        if helper is None or helper._process.poll() is not None:
            helper, python = None, _own_python()
            with suppress(OSError):
                helper = cls(python) if python and cls._can_start else None
        try:
            yield helper
        finally:
            if helper and helper in cls._all:
                cls._waiting.append(helper)

    @classmethod
    def is_waiting(cls) -> bool:
        """Whether one is there to be taken."""
        return bool(cls._waiting)

    @classmethod
    def end_all(cls) -> None:
        """End every helper."""
        for helper in list(cls._all):
            helper.end()
        cls._waiting.clear()

    @classmethod
    def forget_all(cls) -> None:
        """Leave every helper to the process that started it."""
        cls._waiting, cls._all = [], set()

    def is_ready(self) -> bool:
        """Wait until it has started. It is of no use unless its Python and its scipy are ours."""
        if not self._is_greeted:
            import scipy

            paths = [str(Path(one).absolute()) for one in sys.path]
            self._is_greeted = self._asked(paths) == (sys.version_info[:2], scipy.__version__)
            if not self._is_greeted and self in Helper._all:
                Helper._can_start = False
                self.end()
        return self._is_greeted

    def call(self, name: str, keywords: dict[str, Any]) -> Any:
        """The result of a function of scipy.optimize, or None if the helper was ended."""
        answer = self._asked((name, keywords))
        if isinstance(answer, Exception):
            raise answer
        if answer is None:
            self.end()
        return answer

    def end(self) -> None:
        """Stop whatever it is doing, for good."""
        Helper._all.discard(self)
        self._process.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()

    def _asked(self, question: object) -> Any:
        to, back = self._process.stdin, self._process.stdout
        with suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):
            if to and back:
                pickle.dump(question, to)
                to.flush()
                return pickle.load(back)  # nosec B301
        return None


def _own_python() -> Path | None:
    """Within QGIS, `sys.executable` may be QGIS itself."""
    program, (major, minor) = Path(sys.executable or ""), sys.version_info[:2]
    names = ("python.exe",) if os.name == "nt" else (f"python{major}.{minor}", "python3")
    folders = Path(sys.exec_prefix), Path(sys.exec_prefix, "bin"), program.parent, program.parent / "bin"
    own = [program] if program.name.lower().startswith("python") else []
    return next(
        (one for one in [*own, *(folder / name for folder in folders for name in names)] if one.is_file()), None
    )
