"""The layers of one plan in a project, and their group. All that tells them is saved with the project."""

from __future__ import annotations

import json
import uuid
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsLayerTree, QgsVectorLayer

from ..hooks import PART, RESULT, Verdict
from ..library import layers
from .files import Sublayer, kind_of
from .references import parts_of

PLAN = "perimeter_coverage/plan"
"""The custom property of a plan's layers, group and layouts. It holds a key that they share."""

EDITABLE = ("selected", "perimeter", "obstacles", "zones")
"""The layers that a verdict follows from. The others follow from it, and are read-only."""

TERRAIN_HEIGHT = 0
TABLE_HEIGHT = -1

_OFFERED = "perimeter_coverage/offered"
_NAMED = "perimeter_coverage/named"
_ALWAYS = ("selected", "gaps")


class PlanGroup:
    """Nothing is held but the `key`, since QGIS copies a node whenever the user drags it."""

    def __init__(self, project: Any, key: str | None = None) -> None:
        self.project = project
        self.key = key or uuid.uuid4().hex

    @staticmethod
    def all_in(project: Any) -> list[PlanGroup]:
        """The plans that have a layer from their file."""
        keys = (one.customProperty(PLAN) for one in project.mapLayers().values() if _is_from_a_file(one))
        return [PlanGroup(project, key) for key in dict.fromkeys(keys) if key]

    @staticmethod
    def of_file(project: Any, path: Path) -> PlanGroup | None:
        """The plan that is loaded from a file."""
        return next((one for one in PlanGroup.all_in(project) if one.path and is_same_file(one.path, path)), None)

    @property
    def path(self) -> Path | None:
        """Its GeoPackage. QGIS keeps the sources of layers right when a project moves, so it is asked."""
        found = sorted(filter(_is_from_a_file, self.layers()), key=lambda one: not one.isValid())
        return Path(parts_of(found[0])["path"]) if found else None

    def crs(self) -> Any:
        """The CRS of its layers."""
        found = [one for one in self.layers() if _is_from_a_file(one) and one.isValid() and one.isSpatial()]
        return found[0].crs() if found else QgsCoordinateReferenceSystem()

    def layers(self, *names: str) -> list[Any]:
        """Its layers, or those of some tables."""
        own = [one for one in self.project.mapLayers().values() if one.customProperty(PLAN) == self.key]
        return [one for one in own if not names or one.customProperty(PART) in names]

    def node(self) -> Any:
        """Its group in the layer tree, or None."""
        return next(self._nodes(), None)

    def is_visible(self) -> bool:
        """Whether any of it shows on the map."""
        nodes = (self.project.layerTreeRoot().findLayer(one.id()) for one in self.layers() if one.isSpatial())
        return any(node and node.isVisible() for node in nodes)

    def show_alone(self) -> None:
        """Show it, and hide the other results."""
        if node := self.node():
            hide_results(self.project)
            node.setItemVisibilityCheckedParentRecursive(True)
            node.setExpanded(True)

    def take(self, layer: Any, name: str) -> None:
        """Make a layer that is in the project one of this plan's, and put it in its place in the group."""
        layer.setCustomProperty(RESULT, True)
        layer.setCustomProperty(PLAN, self.key)
        layer.setCustomProperty(PART, name)
        if isinstance(layer, QgsVectorLayer):
            layer.setReadOnly(name not in EDITABLE)
        group = self.node() or self._new_node()
        height = height_of(name)
        above = [row for row, other in enumerate(group.children(), 1) if _height_of_node(other, layer) >= height]
        earlier = self.project.layerTreeRoot().findLayer(layer.id())
        # The new node goes in first: a layer that leaves the tree leaves the project too.
        group.insertLayer(max(above, default=0), layer).setExpanded(False)
        if earlier:
            earlier.parent().removeChildNode(earlier)

    def add(self, sublayer: Sublayer) -> Any:
        """Load a layer from the file, with the style that the file has for it."""
        layer = QgsVectorLayer(sublayer.source, sublayer.title, "ogr")
        self.project.addMapLayer(layer, False)
        self.take(layer, sublayer.name)
        return layer

    def lacking(self, filled: Collection[tuple[str, str]]) -> list[tuple[str, str]]:
        """Of the tables and kinds that have features, those that are to get a layer.

        One that the user removed stays out, but for the sensors and the gaps.
        """
        node = self.node() or self._new_node()
        offered = json.loads(node.customProperty(_OFFERED) or "[]")
        self.pass_over([name for name, _ in filled])
        present = {(one.customProperty(PART), kind_of(one.wkbType())) for one in self.layers() if _is_a_vector(one)}
        broken = {one.customProperty(PART) for one in self.layers() if not one.isValid()}
        absent = [(name, kind) for name, kind in filled if (name, kind) not in present and name not in broken]
        return [(name, kind) for name, kind in absent if name in _ALWAYS or name not in offered]

    def pass_over(self, tables: Collection[str]) -> None:
        """Note that the user has had the choice of some tables."""
        node = self.node() or self._new_node()
        offered = {*json.loads(node.customProperty(_OFFERED) or "[]"), *tables}
        node.setCustomProperty(_OFFERED, json.dumps(sorted(offered)))

    def complete(self, sublayers: Collection[Sublayer]) -> None:
        """Load what is `lacking` of the file. There is always a layer of sensors, so that one can be added."""
        found = {(one.name, one.kind): one for one in sublayers if not one.is_empty or one.name == "selected"}
        for wanted in self.lacking(found):
            self.add(found[wanted])

    def describe(self, verdict: Verdict) -> None:
        """Give the group and its layers a verdict. A name that the user gave the group stays in front of it."""
        for node in self._nodes():
            ours = node.customProperty(_NAMED) or node.name()
            theirs = node.name().removesuffix(ours) if node.name().endswith(ours) else f"{node.name()}: "
            node.setCustomProperty(_NAMED, verdict.name)
            node.setCustomProperty(RESULT, words_of(verdict))
            node.setName(theirs + verdict.name)
        for layer in self.layers():
            describe_layer(layer, verdict)

    def remove(self) -> None:
        """Take it out of the project, with any edits that were not saved."""
        for layer in filter(_is_a_vector, self.layers()):
            layer.rollBack()
        self.project.removeMapLayers([one.id() for one in self.layers()])
        while node := self.node():
            node.parent().removeChildNode(node)

    def _nodes(self) -> Iterator[Any]:
        return (one for one in results_in(self.project.layerTreeRoot()) if one.customProperty(PLAN) == self.key)

    def _new_node(self) -> Any:
        hide_results(self.project)
        node = self.project.layerTreeRoot().insertGroup(0, "Plan")
        node.setCustomProperty(PLAN, self.key)
        node.setCustomProperty(RESULT, words_of(Verdict("", "", "", False)))
        return node


def height_of(name: str) -> int:
    """A layer's place in the drawing order, from the bottom."""
    if name in layers.LAYERS:
        return layers.LAYERS[name].height
    return TERRAIN_HEIGHT if name in ("terrain", "surface") else TABLE_HEIGHT


def results_in(group: Any) -> list[Any]:
    """The groups of plans and studies beneath a group of the layer tree, from the top."""
    inner = [one for one in group.children() if QgsLayerTree.isGroup(one)]
    return [found for one in inner for found in [one] * bool(one.customProperty(RESULT)) + results_in(one)]


def hide_results(project: Any) -> None:
    """Two plans over each other would read as one."""
    for earlier in results_in(project.layerTreeRoot()):
        earlier.setExpanded(False)
        earlier.setItemVisibilityChecked(False)


def words_of(verdict: Verdict) -> str:
    """What a group keeps of its verdict, for layouts."""
    return json.dumps({name: getattr(verdict, name) for name in ("title", "headline", "facts", "is_well")})


def describe_layer(layer: Any, verdict: Verdict) -> None:
    """Put a verdict in a layer's metadata."""
    about = layer.metadata()
    if (about.title(), about.abstract()) != (verdict.name, verdict.text):
        about.setTitle(verdict.name)
        about.setAbstract(verdict.text)
        layer.setMetadata(about)


def is_same_file(first: Path, second: Path) -> bool:
    """Whether two paths lead to one file."""
    return first.resolve() == second.resolve()


def _is_a_vector(layer: Any) -> bool:
    return isinstance(layer, QgsVectorLayer)


def _is_from_a_file(layer: Any) -> bool:
    return bool(layer.providerType() == "ogr" and parts_of(layer).get("path", "").lower().endswith(".gpkg"))


def _height_of_node(node: Any, apart_from: Any) -> float:
    layer = node.layer() if QgsLayerTree.isLayer(node) else None
    part = None if layer is None or layer is apart_from else layer.customProperty(PART)
    return height_of(part) if part else float("-inf")
