"""The edits of a plan's sensors. Each is one step of QGIS's undo, in the layer of sensors."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsGeometry, QgsVectorLayerUtils

from ..library import module, pg
from ..sinks import field_for
from ..table import Table
from .edited_rows import cells_of, whole_table
from .live_plan import LivePlan

Cells = dict[str, Any]


class SensorEditor:
    """Sensors go by their feature ids, and places are in the layer's CRS."""

    def __init__(self, plan: LivePlan, layer: Any) -> None:
        self.plan = plan
        self.layer = layer
        self._moves = module("checking.editing.moves")

    @property
    def azimuth_column(self) -> str | None:
        """The column that turns a sensor, if there is one of numbers."""
        look = self.plan.look
        column = self._moves.azimuth_column(look.summary, look.is_design) if look else None
        fields = self.layer.fields()
        return column if column in fields.names() and fields.field(column).isNumeric() else None

    def cells(self, fid: int) -> Cells:
        """A sensor's row."""
        return cells_of(self.layer.getFeature(fid), self.layer)

    def azimuth(self, feature: Any) -> float | None:
        """Where a sensor faces, unless it sees all round."""
        cells = cells_of(feature, self.layer)
        fov = cells.get("fov")
        sees_all_round = isinstance(fov, int | float) and fov >= 360
        azimuth = cells.get(self.azimuth_column or "")
        return None if sees_all_round or azimuth is None else float(azimuth)

    def start(self) -> bool:
        """Put the layer in edit mode, if it can be."""
        if self.layer.isEditable() or self.layer.startEditing():
            return True
        self.plan.has_news.emit(
            f"{self.plan.path.name} cannot be edited. It may be read-only: save a copy of the plan."
        )
        return False

    def move(self, fids: Collection[int], place: Any, onto: int | None = None) -> None:
        """Move some sensors of one mount, perhaps `onto` the mount of another sensor.

        A mount goes along with all of its sensors. If it keeps some, the others get a new one.
        """
        everyone = self._everyone()
        mounts = {everyone[fid].get("mount_id") for fid in fids} - {None, ""}
        is_left_behind = any(cells.get("mount_id") in mounts for fid, cells in everyone.items() if fid not in fids)
        cells = self._moves.on_the_mount_of(everyone[onto]) if onto is not None and mounts else {}
        if is_left_behind and not cells:
            cells = self._new_mount()
        with self._step("Move sensors"):
            for fid in fids:
                self.layer.changeGeometry(fid, QgsGeometry.fromPointXY(place))
                self._set(fid, cells)

    def turn(self, fid: int, azimuth: float) -> None:
        """Have a sensor face another way."""
        if column := self.azimuth_column:
            with self._step("Turn a sensor"):
                self._set(fid, {column: round(azimuth, 1) % 360})

    def delete(self, fids: Collection[int]) -> None:
        """Delete some sensors."""
        with self._step("Delete sensors"):
            self.layer.deleteFeatures(list(fids))

    def add(self, place: Any, azimuth: float, model: Any, onto: int | None = None) -> None:
        """Add a sensor of a model, at its best tilt. Without a model it is a copy of the selected one, or the first."""
        everyone = self._everyone()
        taken = [cells.get("sensor_id") for cells in everyone.values()]
        taken += self.plan.planned_ids
        if model is None:
            like = next(iter([*self.layer.selectedFeatureIds(), *everyone]), None)
            if like is None:
                self.plan.has_news.emit("This plan has no sensor to copy. Copy one from its spare sensors.")
                return
            cells = self._moves.as_a_new_sensor(everyone[like], taken)
            if self.azimuth(self.layer.getFeature(like)) is not None:
                cells[self.azimuth_column] = round(azimuth, 1) % 360
        else:
            mount = self._moves.on_the_mount_of(everyone[onto]) if onto is not None else {}
            cells = self._moves.as_a_new_sensor({"azimuth": round(azimuth, 1) % 360, "new": True}, taken)
            cells |= mount or self._new_mount()
            cells |= model.cells(cells)
        geometry = QgsGeometry.fromPointXY(place)
        self._at_its_best_tilt(None, cells, geometry, partial(self._insert, geometry))

    def change_model(self, fid: int, model: Any) -> None:
        """Make a sensor another model, at its best tilt."""
        self._refit(fid, model.cells(self.cells(fid)), "Change a sensor's model")

    def fit_tilt(self, fid: int) -> None:
        """Give a camera its best tilt."""
        self._refit(fid, {}, "Fit a sensor's tilt")

    def _refit(self, fid: int, changes: Cells, name: str) -> None:
        before = self.cells(fid)

        def change(cells: Cells) -> None:
            # While the tilt was found, the sensor may have been deleted, or the file rewritten.
            feature = self.layer.getFeature(fid)
            if feature.isValid() and self.cells(fid).get("sensor_id") == before.get("sensor_id"):
                with self._step(name):
                    self._set(fid, {column: cell for column, cell in cells.items() if cell != before.get(column)})

        self._at_its_best_tilt(fid, before | changes, self.layer.getFeature(fid).geometry(), change)

    def _at_its_best_tilt(self, fid: int | None, cells: Cells, geometry: Any, then: Callable[[Cells], None]) -> None:
        """Call `then` with a sensor's cells, once its tilt is found. If that fails, the check will say why."""
        if not all(isinstance(cells.get(name), int | float) for name in ("tilt", "vfov")):
            then(cells)
            return
        try:
            question = self.plan.question()
        except pg.InputError:
            then(cells)
            return
        table, fids = whole_table(self.plan.path, "selected", [self.layer])
        others = [row for row, other in enumerate(fids) if other != fid]
        tried = _with_a_last_row(table, others, cells, bytes(geometry.asWkb()))
        question = replace(question, edited={**question.edited, "selected": tried})
        layer_id = self.layer.id()

        def finish(tilt: float) -> None:
            if self.plan.group.project.mapLayer(layer_id):
                then(cells | {"tilt": tilt})

        job = partial(self.plan.checker.best_tilt, question, len(others))
        self.plan.background.run(job, finish, lambda _: finish(cells["tilt"]))

    def _insert(self, geometry: Any, cells: Cells) -> None:
        everyone = self._everyone().values()
        if any(other.get("sensor_id") == cells["sensor_id"] for other in everyone):
            # Another was added while this one's tilt was found.
            cells = self._moves.as_a_new_sensor(cells, [other.get("sensor_id") for other in everyone])
            is_a_new_mount = cells.get("mount_id") and not any(self._stands_at(cells["mount_id"], geometry))
            cells |= self._new_mount() if is_a_new_mount else {}
        before = set(self.layer.allFeatureIds())
        with self._step("Add a sensor"):
            values = {self._column(name, cell): cell for name, cell in cells.items() if cell is not None}
            self.layer.addFeature(QgsVectorLayerUtils.createFeature(self.layer, geometry, values))
        self.layer.selectByIds(list(set(self.layer.allFeatureIds()) - before))

    def _stands_at(self, mount_id: str, geometry: Any) -> Iterator[bool]:
        for feature in self.layer.getFeatures():
            yield feature["mount_id"] == mount_id and feature.geometry().equals(geometry)

    def _everyone(self) -> dict[int, Cells]:
        table, fids = whole_table(self.plan.path, "selected", [self.layer])
        return {fid: {name: cells[row] for name, cells in table.columns.items()} for row, fid in enumerate(fids)}

    def _new_mount(self) -> Cells:
        options = self.plan.look.options if self.plan.look else {}
        cells: Cells = self._moves.on_a_new_mount(list(self._everyone().values()), options)
        return cells

    def _set(self, fid: int, cells: Mapping[str, Any]) -> None:
        for name, cell in cells.items():
            if cell is not None or name in self.layer.fields().names():
                self.layer.changeAttributeValue(fid, self._column(name, cell), cell)

    def _column(self, name: str, cell: Any) -> int:
        """A column's index. It is added if no sensor has needed it so far."""
        if name not in self.layer.fields().names():
            self.layer.addAttribute(field_for(name, type(cell)))
        return int(self.layer.fields().indexOf(name))

    @contextmanager
    def _step(self, name: str) -> Iterator[None]:
        is_editable = self.start()
        self.layer.beginEditCommand(name)
        try:
            yield
        except BaseException:
            self.layer.destroyEditCommand()
            raise
        if is_editable:
            self.layer.endEditCommand()
        else:
            self.layer.destroyEditCommand()
        self.layer.triggerRepaint()


def _with_a_last_row(table: Table, rows: list[int], cells: Cells, shape: bytes) -> Table:
    blank = [None] * len(table)
    names = dict.fromkeys([*table.columns, *cells])
    columns = {name: [*(table.columns.get(name, blank)[row] for row in rows), cells.get(name)] for name in names}
    return Table(columns, [*((table.shapes or blank)[row] for row in rows), shape], table.crs)
