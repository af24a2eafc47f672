"""A print layout of a plan, over the user's own layers."""

from __future__ import annotations

import json
from datetime import date
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayerTree,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtGui import QColor, QFont

from ..hooks import RESULT
from ..library import layers, styles

_MAP_MM = (10, 32, 205, 168)
"""Left, top, width and height, on an A4 page that lies on its side."""
_PANEL_MM, _PANEL_WIDTH_MM = 220, 69
_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"
_BACKDROPS = {layers.LAYERS[name].title for name in ("footprints", "spare", "obstacles")}


def plan_in_view(node: Any) -> Any:
    """The group of the result that a node of the layer tree is in; or else the first, by preference one that shows."""
    while node is not None:
        if QgsLayerTree.isGroup(node) and node.customProperty(RESULT) and _is_a_map(node):
            return node
        node = node.parent()
    return min(
        filter(_is_a_map, _results(QgsProject.instance().layerTreeRoot())),
        key=lambda one: not one.isVisible(),
        default=None,
    )


def layout_of(group: Any) -> Any:
    """Add a layout of a result to the project."""
    project, words = QgsProject.instance(), json.loads(group.customProperty(RESULT))
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    taken = {one.name() for one in project.layoutManager().layouts()}
    layout.setName(
        next(name for n in range(len(taken) + 1) if (name := group.name() + f" ({n + 1})" * bool(n)) not in taken)
    )
    own = [node.layer() for node in group.findLayers() if node.itemVisibilityChecked() and node.layer().isSpatial()]
    under = [
        one for one in project.layerTreeRoot().checkedLayers() if one.isSpatial() and not one.customProperty(RESULT)
    ]

    view = _add(layout, QgsLayoutItemMap(layout), "map", *_MAP_MM)
    view.setLayers(own + under)
    view.setKeepLayerSet(True)
    site = [one for one in own if hasattr(one, "fields") and one.name() not in _BACKDROPS] or own
    view.setCrs(_flat_crs(project.crs() if project.crs().isValid() else site[0].crs(), site))
    view.setExtent(_extent_of(site, view.crs()))
    view.attemptResize(QgsLayoutSize(*_MAP_MM[2:]))
    view.zoomToExtent(_extent_of(site, view.crs()))
    view.setFrameEnabled(True)

    colour = styles.palette.FOOTPRINT if words["is_well"] else styles.palette.GAP
    _write(layout, "title", words["title"] or project.title() or group.name(), 18, (10, 8, 279, 10), bold=True)
    _write(layout, "verdict", words["headline"], 11, (10, 19, 279, 12), bold=True, colour=colour)
    _write(
        layout, "facts", f"{words['facts']}\nPrinted: {date.today()}".strip(), 8, (_PANEL_MM, 32, _PANEL_WIDTH_MM, 52)
    )
    _add_legend(layout, view, [one for one in own if hasattr(one, "fields")])

    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(view)
    bar.applyDefaultSettings()
    bar.applyDefaultSize(bar.guessUnits() if view.scale() > 20_000 else QgsUnitTypes.DistanceUnit.DistanceMeters)
    _add(layout, bar, "scale", 13, 184)
    north = _add(layout, QgsLayoutItemPicture(layout), "north", 201, 35, 11, 14)
    north.setPicturePath(_NORTH_ARROW)
    north.setLinkedMap(view)
    north.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
    project.layoutManager().addLayout(layout)
    return layout


def _is_a_map(group: Any) -> bool:
    return any(node.itemVisibilityChecked() and node.layer().isSpatial() for node in group.findLayers())


def _results(group: Any) -> list[Any]:
    inner = [one for one in group.children() if QgsLayerTree.isGroup(one)]
    return [found for one in inner for found in ([one] if one.customProperty(RESULT) else _results(one))]


def _flat_crs(crs: Any, shown: list[Any]) -> Any:
    """A map in degrees is stretched, and no scale bar holds on it. The site's UTM zone stands in."""
    if not crs.isGeographic():
        return crs
    middle = _extent_of(shown, QgsCoordinateReferenceSystem("EPSG:4326")).center()
    return QgsCoordinateReferenceSystem(
        f"EPSG:{(32601 if middle.y() >= 0 else 32701) + int(middle.x() + 180) // 6 % 60}"
    )


def _extent_of(shown: list[Any], crs: Any) -> Any:
    boxes = [
        QgsCoordinateTransform(one.crs(), crs, QgsProject.instance()).transformBoundingBox(one.extent())
        for one in shown
    ]
    extent = QgsRectangle(boxes[0])
    for box in boxes:
        extent.combineExtentWith(box)
    return extent.buffered(0.15 * max(extent.width(), extent.height()))


def _add(layout: Any, item: Any, name: str, left: float, top: float, *size: float) -> Any:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(left, top))
    if size:
        item.attemptResize(QgsLayoutSize(*size))
    return item


def _write(
    layout: Any,
    name: str,
    text: str,
    size: float,
    box: tuple[float, ...],
    *,
    bold: bool = False,
    colour: str = styles.palette.INK,
) -> None:
    label, font = QgsLayoutItemLabel(layout), _font(size, bold)
    # Between [% and %] a label has an expression.
    label.setText(text.replace("[%", "[\u200b%"))
    if hasattr(label, "setTextFormat"):
        lettering = QgsTextFormat.fromQFont(font)
        lettering.setColor(QColor(colour))
        label.setTextFormat(lettering)
    else:
        label.setFont(font)
        label.setFontColor(QColor(colour))
    _add(layout, label, name, *box)


def _font(size: float, bold: bool = False) -> Any:
    font = QFont()
    font.setPointSizeF(size)
    font.setBold(bold)
    return font


def _add_legend(layout: Any, view: Any, shown: list[Any]) -> None:
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(view)
    legend.setAutoUpdateModel(False)
    (root := legend.model().rootGroup()).removeAllChildren()
    for layer in shown:
        root.addLayer(layer)
    for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        lettering = legend.style(part)
        if hasattr(lettering, "setTextFormat"):
            lettering.setTextFormat(QgsTextFormat.fromQFont(_font(8)))
        else:
            lettering.setFont(_font(8))
        legend.setStyle(part, lettering)
    _add(layout, legend, "legend", _PANEL_MM - 2, 84)
