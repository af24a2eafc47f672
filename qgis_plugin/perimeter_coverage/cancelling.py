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


class Cancel:
    """One run's Cancel. `stop` is set once the user has been told of a plan, and ends its search."""

    def __init__(self, feedback: Any) -> None:
        self.stop: Callable[[], object] | None = None
        self._feedback = feedback
        self._has_stopped = False
        self._has_a_button = False

    def take_over_the_button(self) -> None:
        """Answer the Cancel button of the dialog that started the run, if one did."""
        if QThread.currentThread() != QgsApplication.instance().thread():
            return
        for dialog in QgsApplication.topLevelWidgets():
            if getattr(dialog, "feedback", None) is self._feedback and hasattr(dialog, "cancelButton"):
                self._answer(dialog.cancelButton())

    def ends_the_run(self) -> bool:
        """Whether the run has been cancelled, with nothing to keep."""
        if not self._feedback.isCanceled():
            return False
        # Past the button, this is a second press or the task manager.
        if self._has_a_button:
            return True
        return not (self._has_stopped or self._stopped_now())

    def _answer(self, button: Any) -> None:
        self._has_a_button = True
        usual_text = button.text()
        timer = QTimer(button)

        def press() -> None:
            if self._has_stopped or not self._stopped_now():
                self._feedback.cancel()

        def relabel() -> None:
            is_running = button.isEnabled()
            would_keep = is_running and self.stop is not None and not self._has_stopped
            button.setText(_KEEP if would_keep else usual_text)
            if not is_running:
                timer.deleteLater()

        button.clicked.disconnect()
        button.clicked.connect(press)
        timer.timeout.connect(relabel)
        timer.start(_MILLISECONDS_BETWEEN_LOOKS)

    def _stopped_now(self) -> bool:
        if self.stop is not None:
            self.stop()
            self._has_stopped = True
            self._feedback.pushInfo("Stopping, to keep the best plan so far.")
        return self._has_stopped
