"""Gives a result the library's style, and its place in the drawing order, when QGIS loads it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsHillshadeRenderer,
    QgsLayerTree,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsUnitTypes,
    QgsWkbTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from .library import layers, styles

# QGIS silently skips a post-processor that Python has let go of, and a model outlives the algorithm.
_stylists: list[Stylist] = []


class Stylist(QgsProcessingLayerPostProcessorInterface):
    """Styles one layer. `heights` is shared by a run's stylists: each loaded layer's place in the drawing order."""

    def __init__(self, style: str, temporal: bool, heights: dict[str, int]) -> None:
        super().__init__()
        self._style, self._temporal, self.heights = style, temporal, heights

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        geometry = QgsWkbTypes.displayString(QgsWkbTypes.singleType(QgsWkbTypes.flatType(layer.wkbType())))
        document = QDomDocument()
        document.setContent(styles.qml_for(self._style, geometry, temporal=self._temporal))
        applied, reason = layer.importNamedStyle(document)
        if not applied:
            feedback.pushWarning(f"{layer.name()} could not be styled: {reason}")
        self._place(layer, layers.LAYERS[self._style].height, context)

    def _place(self, layer: Any, height: int, context: Any) -> None:
        self.heights[layer.id()] = height
        if context.project() and (node := context.project().layerTreeRoot().findLayer(layer.id())):
            _move_into_order(node, self.heights)
        layer.triggerRepaint()


class Shader(Stylist):
    """Draws a raster of heights as a quiet hillshade, under the run's other layers."""

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        shade, metres = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45), QgsUnitTypes.DistanceUnit.DistanceMeters
        shade.setZFactor(QgsUnitTypes.fromUnitToUnitFactor(metres, layer.crs().mapUnits()))
        shade.setOpacity(0.25)
        layer.setRenderer(shade)
        self._place(layer, 0, context)


def shade_on_loading(terrain: Any, beside: str, context: Any) -> None:
    """Load the terrain once more beside a result, so that the user's own layer keeps its style."""
    layer = QgsRasterLayer(terrain.source(), "Terrain")
    layer.setCrs(terrain.crs())
    context.temporaryLayerStore().addMapLayer(layer)
    details = QgsProcessingContext.LayerDetails("Terrain", context.layerToLoadOnCompletionDetails(beside).project)
    details.forceName = True
    _stylists.append(shader := Shader("terrain", False, _stylists[-1].heights if _stylists else {}))
    context.addLayerToLoadOnCompletion(layer.id(), details)
    context.layerToLoadOnCompletionDetails(layer.id()).setPostProcessor(shader)


def style_on_loading(destinations: Mapping[str, str], temporal: bool, context: Any) -> None:
    """Arrange for the styles of those results that QGIS is going to load. `destinations` is by style."""
    _stylists[:] = [stylist for stylist in _stylists if not sip.isdeleted(stylist)]
    heights: dict[str, int] = {}
    for style, destination in destinations.items():
        if style in layers.LAYERS and context.willLoadLayerOnCompletion(destination):
            _stylists.append(stylist := Stylist(style, temporal, heights))
            context.layerToLoadOnCompletionDetails(destination).setPostProcessor(stylist)


def _move_into_order(node: Any, heights: Mapping[str, int]) -> None:
    """QGIS 3.22 has no `layerSortKey`, and 3.40 turns it upside down whenever a layer is selected."""
    group, height = node.parent(), heights[node.layerId()]
    ids = [child.layerId() if QgsLayerTree.isLayer(child) else "" for child in group.children()]
    here = ids.index(node.layerId())
    lower_above = [row for row in range(here) if heights.get(ids[row], height) < height]
    higher_below = [row for row in range(here, len(ids)) if heights.get(ids[row], height) > height]
    if lower_above or higher_below:
        # The copy goes in first: a layer that leaves the tree leaves the project too.
        group.insertChildNode(lower_above[0] if lower_above else higher_below[-1] + 1, node.clone())
        group.removeChildNode(node)
