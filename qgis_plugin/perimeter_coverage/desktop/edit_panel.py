"""The part of the dock that edits the current plan's sensors, and says what the selected ones do."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsWkbTypes
from qgis.PyQt.QtWidgets import QAction, QComboBox, QVBoxLayout, QWidget

from ..library import module
from .checks import Share
from .edited_rows import cells_of
from .highlight import Highlight
from .live_plan import LivePlan
from .map_tools import AddTool, AdjustTool
from .sensor_editor import SensorEditor
from .widgets import action_for, icon_button, plain_label, row_of

_HOW_TO_ADJUST = "Drag a mount to move it, or an arrow's tip to turn its sensor. Click either to select."
_HOW_TO_ADD = "Press where the sensor is to stand, and drag towards what it is to watch."
_HOW_TO_BEGIN = "Select a sensor to see what it watches."


class EditPanel(QWidget):
    """`show_plan` has to be called whenever the plan, or anything about it, has changed."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self._plan: LivePlan | None = None
        self._asked: object = None
        canvas = iface.mapCanvas()
        self.highlight = Highlight(canvas)
        self.adjust_tool = AdjustTool(canvas, self._editor)
        self.add_tool = AddTool(canvas, self._editor, self._model)

        self._adjust = self._tool_action(self.adjust_tool, "Adjust", "mActionMoveFeaturePoint", _HOW_TO_ADJUST)
        self._add = self._tool_action(self.add_tool, "Add", "mActionCapturePoint", _HOW_TO_ADD)
        self._delete = action_for(
            self, "Delete", "mActionDeleteSelectedFeatures", "Delete the selected sensors.", self._remove
        )
        self._undo = action_for(
            self, "Undo", "mActionUndo", "Undo the last edit of the sensors.", partial(self._step, -1)
        )
        self._redo = action_for(self, "Redo", "mActionRedo", "Make that edit again.", partial(self._step, 1))
        self._change = action_for(self, "Change model", "", "Make the selected sensors this model.", self._change_model)
        self._tilt = action_for(self, "Fit tilt", "", "Tilt the selected cameras to watch most.", self._fit_tilts)
        self._save = action_for(self, "Save edits", "mActionSaveEdits", "Save the plan as it stands.", self._save_edits)
        self._discard = action_for(
            self, "Discard edits", "mActionRollbackEdits", "Go back to the saved plan.", self._drop
        )
        self.models = QComboBox()
        self.models.setToolTip("The model that a sensor is added as, or changed to.")
        self.models.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.selection = plain_label()

        rows = QVBoxLayout(self)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.addLayout(
            row_of(self._adjust, self._add, self._delete, None, icon_button(self._undo), icon_button(self._redo))
        )
        rows.addLayout(row_of(self.models))
        rows.addLayout(row_of(self._change, self._tilt, None))
        rows.addWidget(self.selection)
        rows.addLayout(row_of(self._save, self._discard, None))
        canvas.mapToolSet.connect(self._note_tool)

    def show_plan(self, plan: LivePlan | None) -> None:
        """Bring the buttons and the highlight up to date."""
        self._plan = plan
        editor = self._editor()
        layer = editor.layer if editor else None
        has_points = layer is not None and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
        selected = [cells_of(one, layer) for one in layer.getSelectedFeatures()] if layer is not None else []
        self._list_models(plan.look.models if plan and plan.look else [])

        for tool, action in ((self.adjust_tool, self._adjust), (self.add_tool, self._add)):
            action.setEnabled(has_points)
            if not has_points:
                self._iface.mapCanvas().unsetMapTool(tool)
        self._delete.setEnabled(bool(selected))
        self._change.setEnabled(bool(selected and self.models.count()))
        self._tilt.setEnabled(any(_has_a_picture(cells) for cells in selected))
        self._undo.setEnabled(layer is not None and layer.undoStack().canUndo())
        self._redo.setEnabled(layer is not None and layer.undoStack().canRedo())
        self._save.setEnabled(plan is not None and plan.has_unsaved_edits)
        self._discard.setEnabled(plan is not None and plan.is_modified)
        self._show_share(selected)

    def remove(self) -> None:
        """Take the tools and the highlight off the canvas for good."""
        self._iface.mapCanvas().mapToolSet.disconnect(self._note_tool)
        self._plan = None
        for item in (self.adjust_tool, self.add_tool, self.highlight):
            item.remove()

    def _editor(self) -> SensorEditor | None:
        layer = self._plan.sensors() if self._plan else None
        return SensorEditor(self._plan, layer) if self._plan and layer is not None else None

    def _model(self) -> Any:
        models = self._plan.look.models if self._plan and self._plan.look else []
        return next((model for model in models if model.label == self.models.currentText()), None)

    def _list_models(self, models: list[Any]) -> None:
        labels = [model.label for model in models]
        if labels != [self.models.itemText(row) for row in range(self.models.count())]:
            chosen = self.models.currentText()
            self.models.clear()
            self.models.addItems(labels)
            self.models.setCurrentText(chosen)
        self.models.setEnabled(bool(labels))

    def _show_share(self, selected: list[dict[str, Any]]) -> None:
        plan = self._plan
        ids = [str(cells["sensor_id"]) for cells in selected if cells.get("sensor_id") is not None]
        if not (plan and plan.look and plan.is_current and ids and plan.group.is_visible()):
            self._asked = None
            self.highlight.clear()
            is_adding = self._add.isChecked()
            self.selection.setText(
                _HOW_TO_ADD if is_adding else _HOW_TO_ADJUST if self._adjust.isChecked() else _HOW_TO_BEGIN
            )
            return
        asked = (plan, id(plan.look), ids)
        if asked != self._asked:
            self._asked = asked
            drawn = partial(self._draw_share, asked, selected)
            plan.background.run(partial(plan.checker.share, ids), drawn, self.selection.setText)

    def _draw_share(self, asked: object, selected: list[dict[str, Any]], share: Share | None) -> None:
        editor = self._editor()
        if asked != self._asked or share is None or editor is None:
            return
        self.highlight.show(share, editor.layer)
        wording = module("basics.wording")
        names = wording.listed([_name_of(cells) for cells in selected])
        verb, alone = ("sees", "only it sees") if len(selected) == 1 else ("see", "only they see")
        seen_m, alone_m = map(wording.metres, (share.seen_m, share.alone_m))
        self.selection.setText(f"{names} {verb} {seen_m} (yellow), of which {alone} {alone_m} (black).")

    def _note_tool(self, *_: object) -> None:
        self.show_plan(self._plan)

    def _use(self, tool: Any, is_on: bool) -> None:
        editor = self._editor()
        if is_on and editor and self._activate(editor):
            self._iface.mapCanvas().setMapTool(tool)
        else:
            self._iface.mapCanvas().unsetMapTool(tool)
            tool.action().setChecked(False)

    def _activate(self, editor: SensorEditor) -> bool:
        """QGIS's own undo goes by the active layer."""
        self._iface.setActiveLayer(editor.layer)
        return editor.start()

    def _each_selected(self, edit: Callable[[SensorEditor, int], None]) -> None:
        if (editor := self._editor()) and self._activate(editor):
            for feature in list(editor.layer.getSelectedFeatures()):
                edit(editor, feature.id())

    def _remove(self) -> None:
        if (editor := self._editor()) and self._activate(editor):
            editor.delete(editor.layer.selectedFeatureIds())

    def _change_model(self) -> None:
        self._each_selected(lambda editor, fid: editor.change_model(fid, self._model()))

    def _fit_tilts(self) -> None:
        self._each_selected(SensorEditor.fit_tilt)

    def _step(self, steps: int) -> None:
        if editor := self._editor():
            stack = editor.layer.undoStack()
            stack.setIndex(stack.index() + steps)
            editor.layer.triggerRepaint()

    def _save_edits(self) -> None:
        if self._plan:
            self._plan.save()

    def _drop(self) -> None:
        if self._plan:
            self._plan.discard()

    def _tool_action(self, tool: Any, text: str, icon: str, tip: str) -> QAction:
        action = action_for(self, text, icon, tip, lambda: self._use(tool, tool.action().isChecked()))
        action.setCheckable(True)
        tool.setAction(action)
        return action


def _has_a_picture(cells: dict[str, Any]) -> bool:
    return cells.get("tilt") is not None and cells.get("vfov") is not None


def _name_of(cells: dict[str, Any]) -> str:
    name = str(cells.get("sensor_id") or "A new sensor")
    return f"{name} ({cells['model']})" if cells.get("model") else name
