"""A plan that follows its edits. Each one takes its verdict away at once, and a check gives it the next.

    an edit -> out of date -> first look (verdict, bill, gaps) -> whole look (advice) -> on saving, into the file

Every change counts up `_edit`. An answer to an earlier count is dropped, so no verdict outlives what it was about.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QFileSystemWatcher, QObject, QTimer, pyqtSignal

from ..features import as_table
from ..hooks import Verdict
from ..library import module, options, pg
from ..plans.files import is_attached
from ..plans.group import EDITABLE, PlanGroup
from ..plans.recipe import GROUND, Recipe
from ..plans.references import Reference
from ..rasters import RasterLayer
from ..table import Table
from .background import Background
from .checks import Checker, Look, Question
from .connections import Connections
from .drafts import Drafts
from .edited_rows import whole_table
from .layouts import update_layouts

_PAUSE_MS = 30
"""One action of the user's may be many changes to a layer."""

_FILE_PAUSE_MS = 300
_BEING_CHECKED = "OUT OF DATE: this plan is being checked, and has no verdict yet."
_OUT_OF_DATE = Verdict("Out of date: being checked", _BEING_CHECKED, _BEING_CHECKED, False)


class LivePlan(QObject):
    """`look` is the last that was found, and holds only while `is_current`. `failure` says why a check gave none."""

    changed = pyqtSignal()
    selection_changed = pyqtSignal()
    has_news = pyqtSignal(str)

    def __init__(self, group: PlanGroup, path: Path, verdict: Verdict | None = None) -> None:
        """A plan comes with its `verdict` only straight from its run."""
        super().__init__()
        self.group = group
        self.path = path
        self.verdict = verdict or _OUT_OF_DATE
        self.is_current = verdict is not None
        self.look: Look | None = None
        self.failure = ""
        self.lacks: list[str] = []
        self.recipe = Recipe()
        self.checker = Checker()
        self.background = Background()

        self._drafts = Drafts(group)
        self._site: dict[str, Any] = {}
        self._peek: Any = None
        self._edit = 0
        self._reading = 0
        self._wants_saving = False
        self._connections: dict[str, Connections] = {}
        self._pause = _timer(self, _PAUSE_MS, self._check)
        self._file_pause = _timer(self, _FILE_PAUSE_MS, self._look_at_the_file)
        self._watcher = QFileSystemWatcher(self)
        self._watcher.fileChanged.connect(lambda _: self._file_pause.start())

        self._read_recipe()
        self.watch_layers()
        self._describe(self.verdict, is_an_edit=False)
        self._pause.start()

    @property
    def is_busy(self) -> bool:
        """Whether an answer is still to come."""
        return bool(self._pause.isActive() or self.background.waiting)

    @property
    def has_unsaved_edits(self) -> bool:
        """Whether the plan that is shown is not the one in its file."""
        return self.is_modified or (self.look is not None and self.look.tables is not None)

    @property
    def is_modified(self) -> bool:
        """Whether any of its layers has edits that could be discarded."""
        return any(layer.isModified() for layer in self._editable())

    @property
    def planned_ids(self) -> list[str]:
        """The ids of the sensors in its file's summary."""
        ids = self._peek.summary.get("selected") if self._peek else None
        return ids if isinstance(ids, list) else []

    @property
    def is_attached(self) -> bool:
        """Whether it is kept inside the project, for want of a file of its own."""
        return is_attached(self.path, self.group.project)

    def site(self) -> dict[str, Any]:
        """The values that describe its site, by parameter. A raster that was located stands for a lost one."""
        site = dict(self._site)
        for name in GROUND:
            reference = site.get(name)
            if isinstance(reference, Reference) and not reference.layer_in(self.group.project):
                own = [layer for layer in self.group.layers(name.lower()) if layer.isValid()]
                if own and not reference.is_on_disk:
                    site[name] = replace(Reference.to(own[0]), missing=reference.missing)
        return site

    def sensors(self) -> Any:
        """Its layer of sensors, by preference the one of points; or None."""
        found = [layer for layer in self.group.layers("selected") if layer.isValid()]
        return min(found, key=lambda layer: layer.geometryType(), default=None)

    def watch_layers(self) -> None:
        """Call this whenever the plan may have gained or lost a layer."""
        present = {layer.id(): layer for layer in self.group.layers() if isinstance(layer, QgsVectorLayer)}
        gone = self._connections.keys() - present.keys()
        for key in gone:
            self._connections.pop(key).close()
        for key in present.keys() - self._connections.keys():
            self._connections[key] = Connections(present[key], self._signals(present[key]))
        path = self.group.path or self.path
        # A layer that goes takes its unsaved edits along.
        if path != self.path or (gone and self.has_unsaved_edits):
            self.path = path
            self.check_again()

    def check_again(self) -> None:
        """Read the file again, and check what it and the layers have."""
        self._reading += 1
        self._read_recipe()
        self._note_edit()

    def save(self) -> None:
        """Save the edits of its layers, and then the check of them, in its file."""
        for layer in self._editable():
            if layer.isModified() and not layer.commitChanges(False):
                self.has_news.emit(f"{layer.name()} could not be saved: {' '.join(layer.commitErrors())}")
                return
        self._note_commit()

    def discard(self) -> None:
        """Drop the edits that were not saved."""
        for layer in self._editable():
            if layer.isModified():
                layer.rollBack(False)
                layer.triggerRepaint()

    def question(self) -> Question:
        """The plan as the project has it now. Raises InputError for a raster that is no file."""
        project = self.group.project
        edited = {}
        for name in EDITABLE:
            if modified := [layer for layer in self.group.layers(name) if layer.isModified()]:
                edited[name] = whole_table(self.path, name, modified)[0]
        site = self.site()
        ground: dict[str, RasterLayer | Path] = {}
        for name in GROUND:
            if isinstance(reference := site.get(name), Reference) and (raster := reference.raster(project)):
                ground[name.lower()] = raster
        return Question(self.path, self._reading, edited, ground, _catalogue(site.get("CATALOGUE"), project))

    def recipe_as_edited(self) -> Recipe:
        """Its recipe, with its own layers in place of the inputs that were edited in it."""
        found = {name: value for name, value in self.site().items() if name in GROUND}
        recipe = replace(self.recipe, values={**self.recipe.values, **found})
        return recipe.with_own(self.look.edited_inputs if self.look else ())

    def close(self) -> None:
        """Stop following. What was not saved can no longer be vouched for."""
        self._edit += 1
        self.background.close()
        self._pause.stop()
        self._file_pause.stop()
        self._watcher.fileChanged.disconnect()
        for connections in self._connections.values():
            connections.close()
        self._connections.clear()

    def withdraw(self, verdict: Verdict) -> None:
        """Before `close`, where the layers stay: show the file, and no verdict that is not the file's."""
        if self.has_unsaved_edits or not self.is_current:
            self._drafts.show_file(self.path)
            self._describe(verdict)

    def _editable(self) -> list[Any]:
        return self.group.layers(*EDITABLE)

    def _signals(self, layer: Any) -> list[tuple[Any, Callable[..., object]]]:
        signals: list[tuple[Any, Callable[..., object]]] = [
            (layer.rendererChanged, partial(self._drafts.note_style_change, layer))
        ]
        if layer in self._editable():
            signals += [
                (layer.layerModified, self._note_edit),
                (layer.afterRollBack, self._note_edit),
                (layer.afterCommitChanges, self._note_commit),
                (layer.editingStarted, self._warm_up),
                (layer.dataSourceChanged, self.watch_layers),
                (layer.selectionChanged, lambda *_: self.selection_changed.emit()),
            ]
        return signals

    def _read_recipe(self) -> None:
        self._peek = module("read.saved.peek").peek(self.path)
        self.recipe = Recipe.in_file(self.path)
        self._site = self.recipe.site(self.path)
        if self._peek and str(self.path) not in self._watcher.files():
            self._watcher.addPath(str(self.path))

    def _look_at_the_file(self) -> None:
        """Another program, or another run, may have written to it."""
        if module("read.saved.peek").peek(self.path) != self._peek:
            self.check_again()
            self._drafts.show_file(self.path, has_changed=True)

    def _note_edit(self) -> None:
        self._edit += 1
        self._pause.start()
        if self.is_current or self.failure:
            self.is_current = False
            self.failure = ""
            self._describe(_OUT_OF_DATE)

    def _note_commit(self) -> None:
        self._wants_saving = True
        if self.is_attached:
            self.group.project.setDirty(True)
        self.check_again()

    def _warm_up(self) -> None:
        with suppress(pg.InputError):
            self.background.run(partial(self.checker.warm_up, self.question()), _ignore, _ignore)

    def _check(self) -> None:
        edit = self._edit
        try:
            question = self.question()
        except pg.InputError as error:
            self._fail(edit, str(error))
            return

        def job() -> None:
            if edit == self._edit:
                for look in self.checker.looks(question, lambda *_: edit == self._edit):
                    self.background.post(partial(self._show, edit, look))

        self.background.run(job, _ignore, partial(self._fail, edit))

    def _show(self, edit: int, look: Look) -> None:
        if edit != self._edit or sip.isdeleted(self):
            return
        is_an_edit = look.tables is not None or self.look is not None
        self.look = look
        self.is_current = True
        if look.tables is None:
            self._drafts.show_file(self.path)
        else:
            self._drafts.show(look.tables, self.path)
        self._drafts.restyle(look.keys, is_whole=look.is_whole, is_of_the_file=look.tables is None)
        self._describe(look.verdict, is_an_edit=is_an_edit)
        if look.is_whole and self._wants_saving and not self.is_modified:
            self._wants_saving = look.tables is not None
            if self._wants_saving:
                self._write_back(edit)

    def _fail(self, edit: int, message: str) -> None:
        if edit != self._edit:
            return
        self.is_current = False
        self.lacks = [name.lower() for name in GROUND if f"Give `{name.lower()}`" in message]
        self.failure = _in_the_docks_terms(message)
        words = f"OUT OF DATE: this plan cannot be checked, so it has no verdict. {self.failure}"
        self._describe(Verdict("Out of date: cannot be checked", words, words, False))

    def _write_back(self, edit: int) -> None:
        recipe = self.recipe_as_edited().plain(None if self.is_attached else self.path)
        job = partial(self.checker.revision, self.path, recipe)
        self.background.run(job, partial(self._apply, edit), partial(self._fail_to_save, edit))

    def _apply(self, edit: int, revision: Any) -> None:
        """Here no edit can come between: one that was made on the old rows would land on the wrong new ones."""
        if edit != self._edit:
            revision.discard()
            return
        try:
            revision.apply()
        except pg.PerimeterError as error:
            self._fail_to_save(edit, str(error))
            return
        self._wants_saving = False
        self._drafts.show_file(self.path, has_changed=True)
        if self.is_attached:
            self.group.project.setDirty(True)
        self._reading += 1
        self._read_recipe()
        self._pause.start()

    def _fail_to_save(self, edit: int, message: str) -> None:
        if edit == self._edit:
            self._wants_saving = False
            self.has_news.emit(f"The edits are saved, but their check is not, so the file has no verdict. {message}")

    def _describe(self, verdict: Verdict, *, is_an_edit: bool = True) -> None:
        project = self.group.project
        was_dirty = project.isDirty()
        self.verdict = verdict
        self.group.describe(verdict)
        update_layouts(self.group, verdict)
        if not is_an_edit:
            project.setDirty(was_dirty)
        self.changed.emit()


def _timer(parent: QObject, milliseconds: int, slot: Callable[[], None]) -> QTimer:
    timer = QTimer(parent)
    timer.setSingleShot(True)
    timer.setInterval(milliseconds)
    timer.timeout.connect(slot)
    return timer


def _ignore(_: object) -> None:
    """For an answer that nobody needs."""


def _catalogue(reference: object, project: Any) -> Table | Path | None:
    if not isinstance(reference, Reference):
        return None
    if layer := reference.layer_in(project):
        features = [one for one in layer.getFeatures() if reference.selected is None or one.id() in reference.selected]
        return as_table(features, layer, layer.crs(), {})
    return reference.path if reference.is_on_disk else None


def _in_the_docks_terms(message: str) -> str:
    """The library asks for options by name. Here a raster is located, and the rest is given in a dialog."""
    message = re.sub(r"Give `(terrain|surface)`\.", r"Locate the \1.", message)
    return re.sub(
        r"`(\w+)`", lambda name: name[1].replace("_", " ") if name[1] in options.OPTIONS else name[1], message
    )
