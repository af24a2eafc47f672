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

# - Ctrl-C at a prompt reaches every process of the group. Whether it ends a search is for the parent to decide.
# - HiGHS may print, so answers go to a copy of standard output.
# - The thread that listens ends the process when the parent has gone, even during a search. Being a daemon, it cannot
#   keep alive a process whose main thread has failed.
# - A question of None asks for the versions, and so shows that the helper still answers.
_PROGRAM = """
import signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
import os, pickle, queue, sys, threading
answers = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
sys.path[:] = pickle.load(sys.stdin.buffer)
import scipy.optimize
questions = queue.SimpleQueue()
def listen():
    try:
        while True:
            questions.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
def answer_to(question):
    if question is None:
        return sys.version_info[:2], scipy.__version__
    name, keywords = question
    try:
        return getattr(scipy.optimize, name)(**keywords)
    except Exception as error:
        return error
threading.Thread(target=listen, daemon=True).start()
question = None
while True:
    pickle.dump(answer_to(question), answers)
    answers.flush()
    question = questions.get()
"""
_MOST_FAILED_STARTS = 3
"""One failure may be a stray signal. So many in a row mean that this Python cannot be a helper."""


class Helper:
    """It waits between calls, so that only the first pays for starting it."""

    _waiting: ClassVar[list[Helper]] = []
    _all: ClassVar[set[Helper]] = set()
    _failed_starts: ClassVar[int] = 0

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
        """A helper for one caller's use, or None if none can be started. Ask whether it `is_ready` first."""
        helper: Helper | None
        try:
            helper = cls._waiting.pop()
        except IndexError:
            helper = cls._started()
        try:
            yield helper
        finally:
            if helper and helper in cls._all:
                cls._waiting.append(helper)

    @classmethod
    def _started(cls) -> Helper | None:
        python = _own_python()
        if python is None or cls._failed_starts >= _MOST_FAILED_STARTS:
            return None
        try:
            return cls(python)
        except OSError:
            return None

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
        cls._waiting = []
        cls._all = set()

    @property
    def has_replied(self) -> bool:
        """Whether it has finished starting."""
        return self._is_greeted

    def is_ready(self) -> bool:
        """Wait for it to reply. It is ended if it has died, or if its Python or its scipy is not ours."""
        import scipy

        is_starting = not self._is_greeted
        question = [str(Path(folder).absolute()) for folder in sys.path] if is_starting else None
        if self._asked(question) == (sys.version_info[:2], scipy.__version__):
            self._is_greeted = True
            Helper._failed_starts = 0
            return True
        # One that we ended ourselves, at a deadline, has not failed.
        if is_starting and self in Helper._all:
            Helper._failed_starts += 1
        self.end()
        return False

    def call(self, name: str, keywords: dict[str, Any]) -> Any:
        """The result of a function of scipy.optimize, or None if the helper died or was ended."""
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
        questions = self._process.stdin
        answers = self._process.stdout
        with suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):
            if questions and answers:
                pickle.dump(question, questions)
                questions.flush()
                return pickle.load(answers)  # nosec B301
        return None


def _own_python() -> Path | None:
    """The Python program of this installation. Within QGIS, `sys.executable` may be QGIS itself."""
    program = Path(sys.executable or "")
    major, minor = sys.version_info[:2]
    names = ("python.exe",) if os.name == "nt" else (f"python{major}.{minor}", "python3")
    folders = (Path(sys.exec_prefix), Path(sys.exec_prefix, "bin"), program.parent, program.parent / "bin")
    candidates = [folder / name for folder in folders for name in names]
    if program.name.lower().startswith("python"):
        candidates.insert(0, program)
    return next((candidate for candidate in candidates if candidate.is_file()), None)
