"""The plugin's menu, and what the desktop does when a result arrives."""

from __future__ import annotations

import html
import math
from datetime import datetime
from functools import partial
from itertools import pairwise
from typing import Any

from qgis.core import (
    Qgis,
    QgsDateTimeRange,
    QgsInterval,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QDockWidget

from .. import hooks
from ..algorithms.base import ICON
from ..algorithms.check import Check
from ..algorithms.design import Design
from ..algorithms.solve import Solve
from ..algorithms.stress import Stress
from ..algorithms.tradeoff import Tradeoff
from ..fingerprints import was_edited
from ..hooks import EDITED, Verdict
from ..requirements import complaint
from ..sinks import qt_time
from .layouts import layout_of, plan_in_view
from .manual import page_url
from .sample import load_sample

_TITLE = "Perimeter Coverage"
_SECONDS_SHOWN, _MOST_FRAMES = 20, 2000


class Menu:
    """It is also the algorithms' `hooks.desktop`."""

    def __init__(self, iface: Any) -> None:
        self._iface, self._dialog = iface, None
        self._menu = iface.vectorMenu().addMenu(QIcon(ICON), _TITLE)
        sections: list[dict[str, Any]] = [
            {f"{one.TITLE}…": partial(self._open, one.NAME, {}) for one in (Solve, Design, Check, Tradeoff, Stress)},
            {"Make a print layout of the plan": self._make_layout},
            {"Open the sample site": self._open_sample, "Help": self._show_help},
        ]
        for section in sections:
            self._menu.addSeparator()
            for text, action in section.items():
                self._menu.addAction(text).triggered.connect(lambda _=False, action=action: action())
        hooks.desktop = self

    def remove(self) -> None:
        """Take the menu away again."""
        hooks.desktop = None
        self._iface.vectorMenu().removeAction(self._menu.menuAction())
        self._menu.deleteLater()

    def prefill(self, algorithm: Any) -> None:
        """Have an algorithm's dialog start with the site of the current plan."""

    def help_url(self, page: str) -> str:
        """The address of a page of the bundled manual."""
        return page_url(page)

    def announce(self, verdict: Verdict) -> None:
        """Show the verdict, and the first step of a replay. Bad news stays until it is closed."""
        level = Qgis.MessageLevel.Success if verdict.is_well else Qgis.MessageLevel.Warning
        self._say(verdict.headline, level, _SECONDS_SHOWN if verdict.is_well else 0)
        if verdict.times:
            self._show_first_step(verdict.times)

    def _say(self, text: str, level: Any = Qgis.MessageLevel.Warning, seconds: int = _SECONDS_SHOWN) -> None:
        bar = self._iface.messageBar()
        for earlier in (item for item in bar.items() if item.title() == _TITLE):
            bar.popWidget(earlier)
        bar.pushMessage(_TITLE, html.escape(text, quote=False), level, seconds)

    def _show_first_step(self, times: list[datetime]) -> None:
        edges, clock = list(map(qt_time, times)), self._iface.mapCanvas().temporalController()
        clock.setNavigationMode(QgsTemporalNavigationObject.NavigationMode.Animated)
        clock.setTemporalExtents(QgsDateTimeRange(edges[0], edges[-1]))
        # Frames that divide every step never show two of them at once.
        seconds = [max(round((end - start).total_seconds()), 1) for start, end in pairwise(times)]
        frame = math.gcd(*seconds) if sum(seconds) / math.gcd(*seconds) <= _MOST_FRAMES else min(seconds)
        clock.setFrameDuration(QgsInterval(frame, QgsUnitTypes.TemporalUnit.TemporalSeconds))
        clock.rewindToStart()
        if panel := self._iface.mainWindow().findChild(QDockWidget, "Temporal Controller"):
            panel.show()

    def _open(self, name: str, values: dict[str, Any]) -> None:
        import processing

        if reason := complaint():
            self._say(reason, seconds=0)
        elif dialog := processing.createAlgorithmDialog(f"perimeter:{name}", values):
            self._dialog = dialog
            dialog.show()

    def _open_sample(self) -> None:
        self._open(Solve.NAME, load_sample(self._iface.mapCanvas()))

    def _make_layout(self) -> None:
        group = plan_in_view(self._iface.layerTreeView().currentNode())
        if group is None:
            self._say("There is no plan in this project yet. Run Cheapest perimeter coverage first.")
        elif any(was_edited(node.layer()) for node in group.findLayers()):
            self._say(EDITED.headline, seconds=0)
        else:
            self._iface.openLayoutDesigner(layout_of(group))

    def _show_help(self) -> None:
        QDesktopServices.openUrl(QUrl(page_url("index")))
