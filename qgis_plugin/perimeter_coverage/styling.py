"""Gives a result the library's style when QGIS loads it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface, QgsWkbTypes
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from .library import styles

# QGIS silently skips a post-processor that Python has let go of, and a model outlives the algorithm.
_stylists: list[Stylist] = []


class Stylist(QgsProcessingLayerPostProcessorInterface):
    """Styles one layer."""

    def __init__(self, style: str, temporal: bool) -> None:
        super().__init__()
        self._style, self._temporal = style, temporal

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        geometry = QgsWkbTypes.displayString(QgsWkbTypes.singleType(QgsWkbTypes.flatType(layer.wkbType())))
        document = QDomDocument()
        document.setContent(styles.qml_for(self._style, geometry, temporal=self._temporal))
        applied, reason = layer.importNamedStyle(document)
        if not applied:
            feedback.pushWarning(f"{layer.name()} could not be styled: {reason}")
        layer.triggerRepaint()


def style_on_loading(destination: str, style: str, temporal: bool, context: Any) -> None:
    """Arrange for a layer's style and its place in the drawing order, if QGIS is going to load it."""
    if style not in styles.TITLES or not context.willLoadLayerOnCompletion(destination):
        return
    details = context.layerToLoadOnCompletionDetails(destination)
    _stylists[:] = [stylist for stylist in _stylists if not sip.isdeleted(stylist)]
    _stylists.append(stylist := Stylist(style, temporal))
    details.setPostProcessor(stylist)
    if hasattr(details, "layerSortKey"):  # QGIS 3.32 and later
        order = styles.DRAWING_ORDER
        details.layerSortKey = order.index(style) if style in order else len(order)
