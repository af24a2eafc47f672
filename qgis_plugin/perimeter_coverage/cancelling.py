"""What Cancel does to a run: once there is a plan, it stops the search and keeps that plan.

A feedback that is cancelled stays so, and a dialog then says "Execution failed" and loads nothing. So in a dialog the
button has to reach us before it reaches the feedback. Scripts and models have only the feedback, and still get results.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QThread, QTimer

_KEEP = "Stop and keep the best"
_MILLISECONDS_BETWEEN_LOOKS = 100

# Qt does not keep a slot's Python objects from the garbage collector.
_buttons_in_use: set[_Button] = set()


class Cancel:
    """One run's Cancel. `stop` is set once the user has been told of a plan, and ends its search."""

    def __init__(self, feedback: Any) -> None:
        self.stop: Callable[[], object] | None = None
        self._feedback = feedback
        self._has_stopped = False
        self._has_a_button = False

    @property
    def would_keep(self) -> bool:
        """Whether the next press stops the search, and does not cancel the run."""
        return self.stop is not None and not self._has_stopped

    def take_over_the_button(self) -> None:
        """Answer the Cancel button of the dialog that started the run, if one did."""
        if QThread.currentThread() != QgsApplication.instance().thread():
            return
        for dialog in QgsApplication.topLevelWidgets():
            if getattr(dialog, "feedback", None) is self._feedback and hasattr(dialog, "cancelButton"):
                _buttons_in_use.add(_Button(dialog.cancelButton(), self))
                self._has_a_button = True

    def press(self) -> None:
        """Stop if there is a plan to keep. Otherwise, and at a second press, cancel."""
        if self.would_keep:
            self._stop()
        else:
            self._feedback.cancel()

    def ends_the_run(self) -> bool:
        """Whether the run has been cancelled, with nothing to keep."""
        if not self._feedback.isCanceled():
            return False
        # Past the button, this is a second press or the task manager.
        if self._has_a_button:
            return True
        if self.would_keep:
            self._stop()
        return not self._has_stopped

    def _stop(self) -> None:
        if self.stop:
            self.stop()
        self._has_stopped = True
        self._feedback.pushInfo("Stopping, to keep the best plan so far.")


class _Button:
    """A dialog's Cancel button during one run. Its text says what a press would do."""

    def __init__(self, button: Any, cancel: Cancel) -> None:
        self._button = button
        self._cancel = cancel
        self._usual_text = button.text()
        button.clicked.disconnect()
        button.clicked.connect(cancel.press)
        # The run learns of its plan on another thread, which may not touch a widget.
        self._timer = QTimer(button)
        self._timer.timeout.connect(self._relabel)
        self._timer.start(_MILLISECONDS_BETWEEN_LOOKS)

    def _relabel(self) -> None:
        is_running = self._button.isEnabled()
        self._button.setText(_KEEP if is_running and self._cancel.would_keep else self._usual_text)
        if not is_running:
            self._timer.stop()
            _buttons_in_use.discard(self)
