"""Finds the plans of the project, follows each, and knows which is the current one."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsLayerTree, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..hooks import PART, RESULT, Verdict
from ..library import module
from ..plans.files import NAMES, flush, sublayers_of
from ..plans.group import PLAN, PlanGroup, is_same_file
from ..plans.references import parts_of
from .connections import Connections
from .drafts import source_in_file
from .layouts import result_in_view, update_layouts
from .live_plan import LivePlan

_UNWATCHED = "OUT OF DATE: this plan was edited, and the plugin that checks it was switched off."
_GONE = "OUT OF DATE: this plan is no longer in the project."


class ProjectPlans(QObject):
    """`plans` are by key. `changed` tells of another plan or another current one, and `has_news` of a message."""

    changed = pyqtSignal()
    has_news = pyqtSignal(str)

    def __init__(self, tree_view: Any) -> None:
        super().__init__()
        self.plans: dict[str, LivePlan] = {}
        self.current: LivePlan | None = None
        self._tree_view = tree_view
        self._project = QgsProject.instance()
        self._seen_layers: set[str] = set()
        # QGIS is in the middle of a change when it tells of one. So the project is looked at afterwards.
        self._later = QTimer(self)
        self._later.setSingleShot(True)
        self._later.timeout.connect(self.look_through)

        root = self._project.layerTreeRoot()
        project = self._project
        marked = tree_view.selectionModel()
        of_the_tree = (root.addedChildren, root.removedChildren, root.visibilityChanged)
        of_the_project: list[tuple[Any, Any]] = [
            (project.layersRemoved, self._look_later),
            (project.readProject, self._look_later),
            (project.cleared, self._forget_all),
            (project.writeMapLayer, self._write_layer),
            (project.writeProject, self._flush_attached),
        ]
        self._connections = [
            Connections(root, [(signal, self._look_later) for signal in of_the_tree]),
            Connections(marked, [(marked.currentChanged, self._look_later)]),
            Connections(project, of_the_project),
        ]
        self._later.start(0)

    @property
    def is_busy(self) -> bool:
        """Whether any plan is still to be found, or to be checked."""
        return self._later.isActive() or any(plan.is_busy for plan in self.plans.values())

    def follow(self, key: str, verdict: Verdict | None = None) -> None:
        """Start on a plan, in place of any that had its key. It comes with its `verdict` only from its run."""
        if earlier := self.plans.pop(key, None):
            earlier.close()
        group = PlanGroup(self._project, key)
        if path := verdict.plan_file if verdict else group.path:
            self.plans[key] = self.current = LivePlan(group, path, verdict)
            self.current.has_news.connect(self.has_news)
        self.changed.emit()

    def open(self, path: Path) -> None:
        """Load a plan's GeoPackage, unless it is loaded already, and make it the current plan."""
        group = PlanGroup.of_file(self._project, path) or self._adopted(path)
        group.complete(sublayers_of(path))
        if group.key not in self.plans:
            self.follow(group.key)
        self.choose(group.key)

    def choose(self, key: str) -> None:
        """Make a plan the current one, and the only one on the map."""
        self.current = self.plans[key]
        self.current.group.show_alone()
        if sensors := self.current.sensors():
            self._tree_view.setCurrentLayer(sensors)
        self.changed.emit()

    def look_through(self) -> None:
        """Catch up with the project."""
        self._later.stop()
        before = list(self.plans), self.current
        self._adopt_loaded_plans()
        groups = {group.key: group for group in PlanGroup.all_in(self._project)}
        for key in [key for key in self.plans if key not in groups]:
            self._let_go(self.plans.pop(key))
        kept = self.current if self.current in self.plans.values() else None
        for key in groups:
            if key in self.plans:
                self.plans[key].watch_layers()
            else:
                self.follow(key)

        node = result_in_view(self._tree_view.currentNode(), kept.group.node() if kept else None)
        in_view = self.plans.get(node.customProperty(PLAN)) if node else None
        self.current = in_view or kept or next(iter(self.plans.values()), None)
        if before != (list(self.plans), self.current):
            self.changed.emit()

    def close(self) -> None:
        """The plugin is being switched off."""
        self._later.stop()
        for connections in self._connections:
            connections.close()
        for plan in self.plans.values():
            plan.withdraw(Verdict("Out of date: not checked", _UNWATCHED, _UNWATCHED, False))
        self._forget_all()

    def _look_later(self, *_: object) -> None:
        self._later.start(0)

    def _forget_all(self) -> None:
        for plan in self.plans.values():
            plan.close()
        self.plans.clear()
        self._seen_layers.clear()
        self.current = None
        self.changed.emit()

    def _let_go(self, plan: LivePlan) -> None:
        gone = Verdict("Out of date: not checked", _GONE, _GONE, False)
        plan.close()
        plan.group.describe(gone)
        update_layouts(plan.group, gone)
        if plan.is_attached and not self._layers_from(plan.path):
            self._project.removeAttachedFile(str(plan.path))

    def _adopt_loaded_plans(self) -> None:
        """Whoever loads a plan's sensors, as from the browser, has opened that plan."""
        nodes = self._project.layerTreeRoot().findLayers()
        new = [node.layer() for node in nodes if node.layer() and node.layerId() not in self._seen_layers]
        self._seen_layers |= {layer.id() for layer in new}
        for layer in (one for one in new if _table_of(one) == "selected" and not one.customProperty(RESULT)):
            path = Path(parts_of(layer)["path"])
            if module("read.saved.peek").peek(path):
                self._adopted(path).complete(sublayers_of(path))

    def _adopted(self, path: Path) -> PlanGroup:
        """The plan of a file, with the layers that the project has from it."""
        group = PlanGroup.of_file(self._project, path) or PlanGroup(self._project)
        root = self._project.layerTreeRoot()
        for layer in self._layers_from(path):
            node = root.findLayer(layer.id())
            if node and (name := _table_of(layer)) in NAMES and not layer.customProperty(PLAN):
                parent = node.parent()
                group.take(layer, name)
                if QgsLayerTree.isGroup(parent) and parent.parent() and not parent.children():
                    parent.parent().removeChildNode(parent)
        return group

    def _layers_from(self, path: Path) -> list[Any]:
        tables = [layer for layer in self._project.mapLayers().values() if _table_of(layer)]
        return [layer for layer in tables if is_same_file(Path(parts_of(layer)["path"]), path)]

    def _write_layer(self, layer: Any, element: Any, _document: Any) -> None:
        """A project is saved with the layers of the file, and not with a draft, which would come back empty."""
        plan = self.plans.get(layer.customProperty(PLAN))
        if plan and layer.providerType() == "memory" and layer.customProperty(PART):
            source = source_in_file(layer, self._project.writePath(str(plan.path)))
            element.firstChildElement("datasource").firstChild().setNodeValue(source)
            element.firstChildElement("provider").firstChild().setNodeValue("ogr")

    def _flush_attached(self, _document: Any) -> None:
        for plan in self.plans.values():
            if plan.is_attached:
                flush(plan.path)


def _table_of(layer: Any) -> str | None:
    """The name of a layer's table, if it is in a GeoPackage."""
    parts = parts_of(layer) if layer.providerType() == "ogr" else {}
    return parts.get("layerName") if parts.get("path", "").lower().endswith(".gpkg") else None
