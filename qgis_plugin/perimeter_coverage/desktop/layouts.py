"""A print layout of a plan, over the user's own layers. Its verdict follows the plan's."""

from __future__ import annotations

import itertools
import json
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

from ..hooks import RESULT, Verdict
from ..library import layers, styles
from ..plans.group import PLAN, PlanGroup, results_in

_MAP_MM = (10, 32, 205, 168)
"""Left, top, width and height, on an A4 page that lies on its side."""
_PANEL_MM, _PANEL_WIDTH_MM = 220, 69
_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"
_KNOWN_LAYERS = "perimeter_coverage/known_layers"
_BACKDROPS = {layers.LAYERS[name].title for name in ("footprints", "spare", "obstacles")}


def result_in_view(node: Any, otherwise: Any = None) -> Any:
    """The group of the result that the user means. One that shows comes before any that is hidden.

    After that comes the one that a `node` of the layer tree is in, then the group `otherwise`, and then the topmost.
    """
    while node is not None and not (QgsLayerTree.isGroup(node) and node.customProperty(RESULT)):
        node = node.parent()
    candidates = [node, otherwise, *results_in(QgsProject.instance().layerTreeRoot())]
    maps = [one for one in candidates if one is not None and shown_layers(one)]
    return min(maps, key=lambda one: not one.isVisible(), default=None)


def layout_of(group: Any) -> Any:
    """Add a layout of a result to the project."""
    project, words = QgsProject.instance(), json.loads(group.customProperty(RESULT))
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    title = words["title"] or project.title() or group.name()
    # The name of a plan's layout outlives its verdict.
    name = title if group.customProperty(PLAN) else group.name()
    layout.setName(_free_name(name, {one.name() for one in project.layoutManager().layouts()}))
    if key := group.customProperty(PLAN):
        layout.setCustomProperty(PLAN, key)
        layout.setCustomProperty(_KNOWN_LAYERS, _ids_of(PlanGroup(project, key)))
    own = shown_layers(group)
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

    _write(_add(layout, QgsLayoutItemLabel(layout), "title", 10, 8, 279, 10), title, 18, bold=True)
    _add(layout, QgsLayoutItemLabel(layout), "verdict", 10, 19, 279, 12)
    _add(layout, QgsLayoutItemLabel(layout), "facts", _PANEL_MM, 32, _PANEL_WIDTH_MM, 52)
    _write_verdict(layout, words["headline"], words["facts"], is_well=words["is_well"])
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


def update_layouts(group: PlanGroup, verdict: Verdict) -> None:
    """Give a plan's layouts its verdict, and any layer that it has gained, such as that of its first gap."""
    for layout in group.project.layoutManager().printLayouts():
        if layout.customProperty(PLAN) == group.key:
            _write_verdict(layout, verdict.headline, verdict.facts, is_well=verdict.is_well)
            _add_new_layers(layout, group)


def _write_verdict(layout: Any, headline: str, facts: str, *, is_well: bool) -> None:
    colour = styles.palette.FOOTPRINT if is_well else styles.palette.GAP
    if label := _item(layout, "verdict", QgsLayoutItemLabel):
        _write(label, headline, 10, bold=True, colour=colour)
    if label := _item(layout, "facts", QgsLayoutItemLabel):
        _write(label, facts, 8)
        label.setText(f"{label.text()}\nPrinted: $CURRENT_DATE(yyyy-MM-dd)".strip())


def _add_new_layers(layout: Any, group: PlanGroup) -> None:
    known = str(layout.customProperty(_KNOWN_LAYERS)).split()
    own = shown_layers(node) if (node := group.node()) else []
    new = [layer for layer in own if layer.id() not in known]
    layout.setCustomProperty(_KNOWN_LAYERS, _ids_of(group))
    if new and (view := _item(layout, "map", QgsLayoutItemMap)) and view.keepLayerSet():
        drawn = view.layers()
        view.setLayers([one for one in own if one in drawn or one in new] + [one for one in drawn if one not in own])
        view.refresh()
    if new and (legend := _item(layout, "legend", QgsLayoutItemLegend)) and not legend.autoUpdateModel():
        for layer in reversed([one for one in new if hasattr(one, "fields")]):
            legend.model().rootGroup().insertLayer(0, layer)
        legend.adjustBoxSize()


def _item(layout: Any, name: str, kind: type) -> Any:
    """The user may have deleted it."""
    return next((one for one in layout.items() if isinstance(one, kind) and one.id() == name), None)  # type: ignore[attr-defined]


def _ids_of(group: PlanGroup) -> str:
    return " ".join(layer.id() for layer in group.layers())


def _free_name(name: str, taken: set[str]) -> str:
    numbered = (f"{name} ({number})" for number in itertools.count(2))
    return next(one for one in itertools.chain([name], numbered) if one not in taken)


def shown_layers(group: Any) -> list[Any]:
    """A result's map layers that are ticked, from the top. A plan's may have been dragged out of its group."""
    key = group.customProperty(PLAN)
    inside = group.findLayerIds()
    ticked = [
        node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers() if node.itemVisibilityChecked()
    ]
    maps = [layer for layer in ticked if layer is not None and layer.isSpatial()]
    return [layer for layer in maps if layer.id() in inside or (key and layer.customProperty(PLAN) == key)]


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


def _write(label: Any, text: str, size: float, *, bold: bool = False, colour: str = styles.palette.INK) -> None:
    font = _font(size, bold)
    # A label would take these for an expression and for the date. So they are spelled as expressions themselves.
    label.setText(text.replace("[%", "[% '[' %]%").replace("$CURRENT_DATE", "[% '$' %]CURRENT_DATE"))
    if hasattr(label, "setTextFormat"):
        lettering = QgsTextFormat.fromQFont(font)
        lettering.setColor(QColor(colour))
        label.setTextFormat(lettering)
    else:
        label.setFont(font)
        label.setFontColor(QColor(colour))
    label.update()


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
