"""Runs the dock's jobs on the worker thread, and hands their answers to the desktop's."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from ..library import pg
from ..requirements import broken_import, complaint
from ..worker import submit


class Background(QObject):
    """After `close`, no answer is delivered. `waiting` counts the jobs whose answer is still to come."""

    _posted = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.waiting = 0
        self._is_open = True
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def run(self, job: Callable[[], Any], done: Callable[[Any], object], failed: Callable[[str], object]) -> None:
        """Run a job, then call `done` with its answer or `failed` with a message. A cancelled one calls neither."""
        self.waiting += 1
        submit(partial(self._work, job, done, failed))

    def post(self, call: Callable[[], object]) -> None:
        """From a job: have the desktop's thread make a call."""
        self._posted.emit(call)

    def close(self) -> None:
        """Drop whatever is still to come."""
        self._is_open = False

    def _work(self, job: Callable[[], Any], done: Callable[[Any], object], failed: Callable[[str], object]) -> None:
        try:
            if reason := complaint():
                raise pg.InputError(reason)
            if self._is_open:
                self.post(partial(done, job()))
        except pg.Cancelled:
            pass
        except pg.PerimeterError as error:
            self.post(partial(failed, str(error)))
        except ImportError as error:
            self.post(partial(failed, broken_import(error)))
        except Exception as error:
            # Nobody waits for this job, so an error that got away would leave the plan "being checked" for ever.
            QgsMessageLog.logMessage(traceback.format_exc(), "Perimeter Coverage", Qgis.MessageLevel.Critical)
            self.post(partial(failed, f"{type(error).__name__}: {error}. The log has the details."))
        finally:
            self.post(self._count_down)

    def _count_down(self) -> None:
        self.waiting -= 1

    def _deliver(self, call: Callable[[], object]) -> None:
        if self._is_open:
            call()
