"""The dock: the current plan's verdict, gaps, bill and warnings, and what can be done with it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsUnitTypes
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QHeaderView,
    QListWidget,
    QScrollArea,
    QStackedWidget,
    QTabWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..library import styles
from ..sinks import geometry_of
from .checks import Look
from .edit_panel import EditPanel
from .live_plan import LivePlan
from .projects import ProjectPlans
from .widgets import action_for, icon_button, plain_label, row_of

TITLE = "Perimeter plan"

_NO_PLAN = "There is no plan in this project yet. Design one, or open one that was saved."
_LEAST_VIEW_M = 60
_ROOM_AROUND_A_GAP = 1.6
_MOST_GAPS_LISTED = 500

# Each button's icon and tooltip.
_BUTTONS = {
    "Run again…": ("mActionRefresh", "Open the dialog as it was for this plan."),
    "Fill the gaps…": ("mActionAdd", "Keep these sensors as they stand, and design the rest."),
    "Print layout": ("mActionNewLayout", "Make a print layout of the plan. Its verdict follows later edits."),
    "Save as…": ("mActionFileSaveAs", "Write the plan as it stands to another GeoPackage, a PDF or any other format."),
    "Locate…": ("mActionFileOpen", "Choose the raster that the plan was made with."),
    "Check again": ("mActionRefresh", "Read the plan's file again, and check it."),
    "Design…": ("mActionAdd", "Design from a catalogue."),
    "Open a saved plan…": ("mActionFileOpen", "Open a plan that was saved, here or at the command line."),
}


class Dock(QgsDockWidget):
    """It only shows. `commands` has what each of its buttons does."""

    def __init__(self, iface: Any, plans: ProjectPlans, commands: Mapping[str, Callable[[], object]]) -> None:
        super().__init__(TITLE)
        self.setObjectName("PerimeterPlan")
        self._canvas = iface.mapCanvas()
        self._plans = plans
        self._plan: LivePlan | None = None
        self._listed: Look | None = None
        self._actions = {text: action_for(self, text, *_BUTTONS[text], commands[text]) for text in _BUTTONS}

        self.chooser = QComboBox()
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.chooser.activated.connect(lambda row: plans.choose(self.chooser.itemData(row)))
        self.verdict = plain_label()
        self.file = plain_label()
        self.editing = EditPanel(iface)
        self.gaps = _wrapping_list()
        self.gaps.setToolTip("Click a gap to zoom to it.")
        self.gaps.itemClicked.connect(lambda item: self._zoom_to(self.gaps.row(item)))
        self.gaps.itemActivated.connect(lambda item: self._zoom_to(self.gaps.row(item)))
        self.bill = _bill_table()
        self.warnings = _wrapping_list()
        self.facts = _wrapping_list()
        self.tabs = QTabWidget()
        for page in (self.gaps, self.bill, self.warnings, self.facts):
            self.tabs.addTab(page, "")
        self._cures = QWidget()
        self._cures.setLayout(row_of(self._actions["Locate…"], self._actions["Check again"], None))

        self._pages = QStackedWidget()
        self._pages.addWidget(self._empty_page())
        self._pages.addWidget(self._plan_page())
        scrolling = QScrollArea()
        scrolling.setFrameShape(QFrame.Shape.NoFrame)
        scrolling.setWidgetResizable(True)
        scrolling.setWidget(self._pages)
        scrolling.setMinimumWidth(self._pages.minimumSizeHint().width() + 20)
        self.setWidget(scrolling)
        plans.changed.connect(self._follow_the_current_plan)
        self._follow_the_current_plan()

    def remove(self) -> None:
        """Let go of the canvas and of the plans."""
        self._plans.changed.disconnect(self._follow_the_current_plan)
        self._listen_to(None)
        self.editing.remove()

    def _empty_page(self) -> QWidget:
        page = QWidget()
        label = plain_label()
        label.setText(_NO_PLAN)
        rows = QVBoxLayout(page)
        rows.addWidget(label)
        rows.addLayout(row_of(self._actions["Design…"], self._actions["Open a saved plan…"], None))
        rows.addStretch()
        return page

    def _plan_page(self) -> QWidget:
        page = QWidget()
        actions = self._actions
        rows = QVBoxLayout(page)
        rows.setContentsMargins(4, 4, 4, 4)
        rows.addLayout(row_of(self.chooser, icon_button(actions["Open a saved plan…"])))
        for widget in (self.verdict, self._cures, self.file):
            rows.addWidget(widget)
        rows.addWidget(self.tabs, 1)
        rows.addWidget(self.editing)
        rows.addLayout(row_of(actions["Run again…"], actions["Fill the gaps…"], None))
        rows.addLayout(row_of(actions["Print layout"], actions["Save as…"], None))
        return page

    def _follow_the_current_plan(self) -> None:
        self._listen_to(self._plans.current)
        self._pages.setCurrentIndex(int(self._plan is not None))
        self._show()

    def _listen_to(self, plan: LivePlan | None) -> None:
        if self._plan is not None:
            with suppress(TypeError, RuntimeError):
                self._plan.changed.disconnect(self._show)
                self._plan.selection_changed.disconnect(self._show)
        self._plan = plan
        if plan is not None:
            plan.changed.connect(self._show)
            plan.selection_changed.connect(self._show)

    def _show(self) -> None:
        plan = self._plan
        self.editing.show_plan(plan)
        if plan is None:
            return
        self._list_plans(plan)
        # The colour tells of the watch alone. A want of proof is no gap.
        is_covered = plan.look.summary["status"] == "covered" if plan.look else plan.verdict.is_well
        is_well = plan.is_current and is_covered
        is_waiting = not plan.is_current and not plan.failure
        colour = styles.palette.FOOTPRINT if is_well else styles.palette.PERIMETER if is_waiting else styles.palette.GAP
        self.verdict.setText(plan.verdict.headline)
        self.verdict.setStyleSheet(f"QLabel {{ font-weight: bold; padding: 6px; color: white; background: {colour}; }}")
        # The buttons beneath would jump, if the short text of a plan that is being checked took less room.
        self.verdict.setMinimumHeight(self.verdict.height() if is_waiting else 0)
        self.file.setText(_where_it_is_kept(plan))
        self.file.setToolTip("" if plan.is_attached else str(plan.path))

        self._cures.setVisible(bool(plan.failure))
        self._actions["Locate…"].setEnabled(bool(plan.lacks))
        is_known = plan.is_current and plan.look is not None
        self._actions["Fill the gaps…"].setEnabled(is_known and bool(plan.look and plan.look.gaps))
        self._actions["Save as…"].setEnabled(is_known)
        self.tabs.setEnabled(is_known)
        self._list(plan, None if plan.failure else plan.look)

    def _list_plans(self, current: LivePlan) -> None:
        self.chooser.clear()
        for key, plan in reversed(self._plans.plans.items()):
            self.chooser.addItem(
                plan.verdict.name if plan.is_attached else f"{plan.path.stem}: {plan.verdict.name}", key
            )
        self.chooser.setCurrentIndex(self.chooser.findData(current.group.key))

    def _list(self, plan: LivePlan, look: Look | None) -> None:
        if look is self._listed and look is not None:
            return
        self._listed = look
        for page in (self.gaps, self.bill, self.warnings, self.facts):
            page.clear()
        if look is None:
            self._name_tabs("", "")
            return
        self.gaps.addItems([gap.text for gap in look.gaps[:_MOST_GAPS_LISTED]])
        if (more := len(look.gaps) - _MOST_GAPS_LISTED) > 0:
            self.gaps.addItem(f"And {more:,} more, in the layer of gaps.")
        for item, count, each, total in look.bill:
            _add_row(self.bill, item, f"{count:,}", f"{each:,.10g}", f"{total:,.10g}")
        _add_row(self.bill, "Total", "", "", f"{look.summary['cost']:,.10g}")
        of_its_run = [text.replace("`", "") for text in plan.recipe.warnings]
        warnings = look.warnings + [f"When it was planned: {text}" for text in of_its_run if text not in look.warnings]
        self.warnings.addItems(warnings)
        self.facts.addItems(look.verdict.facts.splitlines())
        self._name_tabs(f" ({len(look.gaps):,})", f" ({len(warnings):,})")

    def _name_tabs(self, gaps: str, warnings: str) -> None:
        for place, name in enumerate((f"Gaps{gaps}", "Bill", f"Warnings{warnings}", "Facts")):
            self.tabs.setTabText(place, name)

    def _zoom_to(self, row: int) -> None:
        if self._plan is None or self._listed is None or row >= min(len(self._listed.gaps), _MOST_GAPS_LISTED):
            return
        crs = self._plan.group.crs()
        shape = geometry_of(self._listed.gaps[row].shape)
        metres = QgsUnitTypes.DistanceUnit.DistanceMeters
        least = _LEAST_VIEW_M * QgsUnitTypes.fromUnitToUnitFactor(metres, crs.mapUnits())
        box = shape.boundingBox()
        size = max(box.width(), box.height())
        box.grow(max(least - size, (_ROOM_AROUND_A_GAP - 1) * size) / 2)
        to_the_map = QgsCoordinateTransform(crs, self._canvas.mapSettings().destinationCrs(), self._plan.group.project)
        self._canvas.setExtent(to_the_map.transformBoundingBox(box))
        self._canvas.refresh()


def _where_it_is_kept(plan: LivePlan) -> str:
    where = "Kept inside the project, when you save that." if plan.is_attached else f"In {plan.path.name}."
    return f"{where} It has edits that are not saved." if plan.has_unsaved_edits else where


def _wrapping_list() -> QListWidget:
    listing = QListWidget()
    listing.setWordWrap(True)
    listing.setAlternatingRowColors(True)
    listing.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    listing.setResizeMode(QListWidget.ResizeMode.Adjust)
    return listing


def _bill_table() -> QTreeWidget:
    table = QTreeWidget()
    table.setRootIsDecorated(False)
    table.setHeaderLabels(["Item", "Count", "Each", "Total"])
    table.header().setStretchLastSection(False)
    table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    return table


def _add_row(table: QTreeWidget, *cells: str) -> None:
    row = QTreeWidgetItem(table, list(cells))
    for column in range(1, len(cells)):
        row.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
