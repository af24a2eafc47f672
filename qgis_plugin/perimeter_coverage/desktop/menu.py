"""The plugin's menu and dock, and what the desktop does when a result arrives."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import datetime
from functools import partial
from itertools import pairwise
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsDateTimeRange,
    QgsInterval,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import Qt, QThread, QUrl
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
from ..messages import push_whole
from ..plans.group import PLAN
from ..requirements import complaint
from ..sinks import qt_time
from .dialog_values import Filling, to_fill_the_gaps, to_run_again, to_start_with
from .dock import Dock
from .layouts import layout_of, result_in_view, shown_layers
from .live_plan import LivePlan
from .manual import page_url
from .plan_files import PlanFiles
from .projects import ProjectPlans
from .sample import load_sample

_TITLE = "Perimeter Coverage"
_SUCCESS = Qgis.MessageLevel.Success
_SECONDS_SHOWN, _MOST_FRAMES = 20, 2000


class Menu:
    """It is also the algorithms' `hooks.desktop`."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._dialog = None
        self._may_prefill = True
        self._announced: LivePlan | None = None
        self.plans = ProjectPlans(iface.layerTreeView())
        self.plans.has_news.connect(self._warn)
        self.plans.changed.connect(self._note_plans)
        self.files = PlanFiles(iface.mainWindow(), self.plans, self._warn, partial(self._say, level=_SUCCESS))
        commands: dict[str, Callable[[], object]] = {
            "Run again…": self._for_the_plan(self._run_again),
            "Fill the gaps…": self._for_the_plan(self._fill_the_gaps),
            "Print layout": self._for_the_plan(lambda plan: self._lay_out(plan.group.node())),
            "Save as…": self._for_the_plan(self.files.save_as),
            "Locate…": self._for_the_plan(self.files.locate),
            "Check again": self._for_the_plan(LivePlan.check_again),
            "Design…": partial(self._open, Design.NAME, None),
            "Open a saved plan…": self.files.open,
        }
        self.dock = Dock(iface, self.plans, commands)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self._known_plans: set[str] = set()

        self._menu = iface.vectorMenu().addMenu(QIcon(ICON), _TITLE)
        algorithms = (Design, Solve, Check, Tradeoff, Stress)
        sections: list[dict[str, Any]] = [
            {f"{one.TITLE}…": partial(self._open, one.NAME, None) for one in algorithms},
            {
                "Open a saved plan…": self.files.open,
                "Show the plan's dock": partial(self.dock.setUserVisible, True),
                "Make a print layout of the plan": self._make_layout,
            },
            {"Open the sample site": self._open_sample, "Help": self._show_help},
        ]
        for section in sections:
            self._menu.addSeparator()
            for text, action in section.items():
                self._menu.addAction(text).triggered.connect(lambda _=False, action=action: action())
        hooks.desktop = self

    def remove(self) -> None:
        """Take the menu and the dock away again."""
        hooks.desktop = None
        self.files.background.close()
        self.dock.remove()
        self.plans.close()
        self._iface.removeDockWidget(self.dock)
        self.dock.setParent(None)
        self.dock.deleteLater()
        self._iface.vectorMenu().removeAction(self._menu.menuAction())
        self._menu.deleteLater()

    def prefill(self, algorithm: Any) -> None:
        """Have an algorithm's dialog start with the site of the current plan."""
        if not self._may_prefill or QThread.currentThread() != QgsApplication.instance().thread():
            return
        is_of_a_site = algorithm.SENSORS == "SENSORS" and algorithm.parameterDefinition("OBSTACLES")
        if self.plans.current and is_of_a_site:
            for name, value in to_start_with(self.plans.current, algorithm).items():
                algorithm.parameterDefinition(name).setGuiDefaultValueOverride(value)

    def follow(self, key: str, verdict: Verdict) -> None:
        """Announce a plan that is being loaded, and check it from now on whenever it is edited."""
        self.plans.follow(key, verdict)
        self.announce(verdict)
        self._announced = self.plans.plans.get(key)
        if self._announced:
            self._announced.changed.connect(self._withdraw_old_news)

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
        self._clear_the_bar()
        push_whole(self._iface.messageBar(), _TITLE, text, level, seconds)

    def _warn(self, text: str) -> None:
        self._say(text.replace("`", ""), seconds=0)

    def _clear_the_bar(self) -> None:
        self._announced = None
        bar = self._iface.messageBar()
        for earlier in [item for item in bar.items() if item.title() == _TITLE]:
            bar.popWidget(earlier)

    def _withdraw_old_news(self) -> None:
        """A verdict in the message bar must not outlive its plan, or stand over another."""
        if self._announced and not (self._announced is self.plans.current and self._announced.is_current):
            self._clear_the_bar()

    def _note_plans(self) -> None:
        self._withdraw_old_news()
        if self._known_plans and not self.plans.plans:
            self._clear_the_bar()
        if self.plans.plans.keys() - self._known_plans:
            self.dock.setUserVisible(True)
        self._known_plans = set(self.plans.plans)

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

    def _open(self, name: str, values: dict[str, Any] | None) -> None:
        """Show a dialog with some values, or else with the site of the current plan."""
        import processing

        if reason := complaint():
            self._warn(reason)
            return
        self._may_prefill = values is None
        try:
            self._dialog = dialog = processing.createAlgorithmDialog(f"perimeter:{name}", values or {})
        finally:
            self._may_prefill = True
        if dialog:
            dialog.show()

    def _open_sample(self) -> None:
        self._open(Design.NAME, load_sample(self._iface.mapCanvas()))

    def _for_the_plan(self, command: Callable[[LivePlan], object]) -> Callable[[], object]:
        return lambda: self.plans.current and command(self.plans.current)

    def _run_again(self, plan: LivePlan) -> None:
        self._go_on_from(plan, plan.recipe.algorithm, to_run_again)

    def _fill_the_gaps(self, plan: LivePlan) -> None:
        self._go_on_from(plan, Design.NAME, to_fill_the_gaps)

    def _go_on_from(self, plan: LivePlan, name: str, fill: Callable[[LivePlan, Any], Filling]) -> None:
        algorithm = QgsApplication.processingRegistry().algorithmById(f"perimeter:{name}")
        if algorithm is None:
            self._warn(f"{plan.path.name} cannot be read, so it is not known how the plan was run.")
            return
        filling = fill(plan, algorithm)
        self._open(name, filling.values)
        if filling.missing:
            self._warn(f"The plan was made with {', '.join(filling.missing)}, which cannot be found. Choose it anew.")

    def _make_layout(self) -> None:
        self.plans.look_through()
        current = self.plans.current.group.node() if self.plans.current else None
        self._lay_out(result_in_view(self._iface.layerTreeView().currentNode(), current))

    def _lay_out(self, group: Any) -> None:
        if group is None or not shown_layers(group):
            self._say("There is no plan in this project yet, or none of its layers is ticked.")
        elif any(was_edited(node.layer()) for node in group.findLayers() if not group.customProperty(PLAN)):
            self._warn(EDITED.headline)
        else:
            self._iface.openLayoutDesigner(layout_of(group))

    def _show_help(self) -> None:
        QDesktopServices.openUrl(QUrl(page_url("index")))
