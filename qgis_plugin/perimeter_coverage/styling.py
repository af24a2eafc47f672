"""Puts a run's layers in one group as QGIS loads them: styled, in drawing order, and with their verdict."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsContrastEnhancement,
    QgsCoordinateReferenceSystem,
    QgsHillshadeRenderer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsSingleBandGrayRenderer,
    QgsUnitTypes,
    QgsWkbTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from . import hooks
from .fingerprints import remember, was_edited
from .hooks import EDITED, RESULT, Verdict
from .library import layers, styles
from .plans.files import Sublayer, attached, sublayers_of
from .plans.group import EDITABLE, PlanGroup, describe_layer, height_of, hide_results, words_of
from .plans.recipe import is_temporary

_INPUTS = ("selected", "perimeter", "obstacles", "mounts", "zones")
# QGIS silently skips a post-processor that Python has let go of, and a model outlives the algorithm.
_stylists: list[Stylist] = []
# QGIS crashes if a style's expressions are deleted just as a thread starts to draw with them. A copy shares them.
_replaced: deque[Any] = deque(maxlen=32)


@dataclass
class Arrival:
    """A study's layers. `keys` are for their styles, and `heights` has each loaded one's place in the drawing order."""

    verdict: Verdict
    temporal: bool
    keys: Mapping[str, Mapping[str, Any]]
    heights: dict[str, int] = field(default_factory=dict)
    group: Any = None

    def take(self, layer: Any, name: str, project: Any) -> None:
        """Give a layer the verdict, and move it into the group."""
        height = height_of(name)
        if name in _INPUTS:
            remember(layer)
            layer.afterCommitChanges.connect(partial(self.withdraw_if_edited, layer))
        describe_layer(layer, self.verdict)
        layer.setCustomProperty(RESULT, True)
        if not self.heights and hooks.desktop:
            hooks.desktop.announce(self.verdict)
        self.heights[layer.id()] = height
        if project and (node := project.layerTreeRoot().findLayer(layer.id())):
            group = self._group_beside(node, project)
            higher = [
                row for row, other in enumerate(group.findLayerIds(), 1) if self.heights.get(other, height) > height
            ]
            # The copy goes in first: a layer that leaves the tree leaves the project too.
            group.insertChildNode(max(higher, default=0), copy := node.clone())
            node.parent().removeChildNode(node)
            copy.setExpanded(height == layers.LAYERS["scenarios"].height)

    def withdraw_if_edited(self, layer: Any) -> None:
        """Take the verdict off the group and its layers."""
        if self.group is None or sip.isdeleted(self.group) or not was_edited(layer):
            return
        self.group.setName(EDITED.name)
        for node in self.group.findLayers():
            if node.layerId() in self.heights:
                describe_layer(node.layer(), EDITED)
        if hooks.desktop:
            hooks.desktop.announce(EDITED)

    def _group_beside(self, node: Any, project: Any) -> Any:
        if self.group is None or sip.isdeleted(self.group):
            parent = node.parent()
            while parent.customProperty(RESULT):
                parent = parent.parent()
            hide_results(project)
            self.group = parent.insertGroup(0, self.verdict.name)
            self.group.setCustomProperty(RESULT, words_of(self.verdict))
        return self.group


@dataclass
class PlanArrival:
    """A plan's layers. Those that the run left in memory are `expected`, and become the layers of its file."""

    verdict: Verdict
    path: Path
    expected: Collection[str]
    group: PlanGroup | None = None
    sublayers: dict[str, Sublayer] = field(default_factory=dict)

    def take(self, layer: Any, name: str, project: Any) -> None:
        """Give a layer the verdict, and its place."""
        group = self.group or self._begin(project)
        describe_layer(layer, self.verdict)
        if name not in self.expected:
            # A file that was asked for besides. It will not follow the plan's edits.
            layer.setCustomProperty(RESULT, True)
            if node := project.layerTreeRoot().findLayer(layer.id()):
                node.setItemVisibilityChecked(False)
            return
        if name in self.sublayers:
            # The layer's CRS was made on the run's thread, and may not outlive that. The file's takes its place.
            layer.setCrs(QgsCoordinateReferenceSystem())
            layer.setDataSource(self.sublayers[name].source, layer.name(), "ogr")
        group.take(layer, name)
        if name in EDITABLE and not hooks.desktop:
            remember(layer)
            layer.afterCommitChanges.connect(lambda: group.describe(EDITED) if was_edited(layer) else None)

    def _begin(self, project: Any) -> PlanGroup:
        path = attached(self.path, project) if is_temporary(self.path) else self.path
        # A plan that was written over keeps its key, so that its layouts follow.
        if earlier := PlanGroup.of_file(project, path):
            earlier.remove()
        self.group = group = earlier or PlanGroup(project)
        found = sublayers_of(path)
        self.sublayers = {one.name: one for one in reversed(found) if one.name in self.expected}
        is_choosy = bool(self.sublayers)
        group.pass_over([one.name for one in found if is_choosy and not one.is_empty and one.name not in self.expected])
        group.complete([one for one in found if one not in self.sublayers.values()])
        group.pass_over(self.expected)
        group.describe(self.verdict)
        if hooks.desktop:
            hooks.desktop.follow(group.key, replace(self.verdict, plan_file=path))
        return group


class Stylist(QgsProcessingLayerPostProcessorInterface):
    """Styles one layer of an arrival."""

    def __init__(self, style: str, arrival: Arrival, plan: PlanArrival | None) -> None:
        super().__init__()
        self._style = style
        self._arrival = arrival
        self._plan = plan

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        arrival = self._arrival
        if self._plan:
            self._plan.take(layer, self._style, context.project())
        else:
            arrival.take(layer, self._style, context.project())
        if self._style == "terrain":
            shade(layer)
        elif self._style in layers.LAYERS:
            reason = style(layer, self._style, arrival.temporal, arrival.keys.get(self._style))
            if reason:
                feedback.pushWarning(f"{layer.name()} could not be styled: {reason}")
        layer.triggerRepaint()


def style(layer: Any, name: str, temporal: bool = False, by: Mapping[str, Any] | None = None) -> str:
    """Give a layer the library's style of some name. Returns why that failed, if it did."""
    geometry = QgsWkbTypes.displayString(QgsWkbTypes.singleType(QgsWkbTypes.flatType(layer.wkbType())))
    document = QDomDocument()
    document.setContent(styles.qml_for(name, geometry, temporal=temporal, by=by))
    _replaced.extend(one.clone() for one in (layer.renderer(), layer.labeling()) if one is not None)
    applied, reason = layer.importNamedStyle(document)
    return "" if applied else str(reason or "no reason was given")


def shade(layer: Any) -> None:
    """Draw a raster of heights quietly: as a hillshade, or in tints if they are whole numbers, as SRTM's are.

    QGIS shades the screen's pixels, so any step in the heights that it is given becomes a dark line. It has to be
    given a smooth surface, and GDAL rounds a surface between whole numbers back into steps.
    """
    provider = layer.dataProvider()
    provider.setZoomedInResamplingMethod(provider.ResamplingMethod.CubicSpline)
    provider.setZoomedOutResamplingMethod(provider.ResamplingMethod.Bilinear)
    layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)
    if provider.dataType(1) in (Qgis.DataType.Float32, Qgis.DataType.Float64):
        _as_hillshade(layer)
    else:
        _as_tints(layer)


def _as_hillshade(layer: Any) -> None:
    renderer = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45)
    metres = QgsUnitTypes.DistanceUnit.DistanceMeters
    renderer.setZFactor(QgsUnitTypes.fromUnitToUnitFactor(metres, layer.crs().mapUnits()))
    renderer.setOpacity(0.45)
    layer.setRenderer(renderer)
    # Level ground comes out white, so that only slopes show.
    layer.brightnessFilter().setBrightness(70)


def _as_tints(layer: Any) -> None:
    """From white for the lowest ground in view to pale grey for the highest."""
    renderer = QgsSingleBandGrayRenderer(layer.dataProvider(), 1)
    renderer.setGradient(renderer.Gradient.WhiteToBlack)
    renderer.setOpacity(0.15)
    layer.setRenderer(renderer)
    layer.setContrastEnhancement(QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum)
    stretch = renderer.minMaxOrigin()
    stretch.setExtent(stretch.Extent.UpdatedCanvas)
    renderer.setMinMaxOrigin(stretch)


def arrange(destinations: Mapping[str, str], empty: set[str], arrival: Arrival, terrain: Any, context: Any) -> None:
    """Prepare for the results that QGIS is going to load, less the `empty` ones. `destinations` is by style."""
    _stylists[:] = [stylist for stylist in _stylists if not sip.isdeleted(stylist)]
    loading = {name: one for name, one in destinations.items() if context.willLoadLayerOnCompletion(one)}
    if not loading:
        return
    project = context.layerToLoadOnCompletionDetails(next(iter(loading.values()))).project
    # One layer stays in any case, to carry the verdict.
    left_out = {loading.pop(name) for name in list(loading)[not loading.keys() - empty :] if name in empty}
    context.setLayersToLoadOnCompletion(
        {key: one for key, one in context.layersToLoadOnCompletion().items() if key not in left_out}
    )
    if terrain:
        # Loaded once more, so that the user's own layer keeps its style.
        layer = QgsRasterLayer(terrain.source(), "Terrain")
        layer.setCrs(terrain.crs())
        context.temporaryLayerStore().addMapLayer(layer)
        details = QgsProcessingContext.LayerDetails("Terrain", project)
        details.forceName = True
        context.addLayerToLoadOnCompletion(layer.id(), details)
        loading["terrain"] = layer.id()
    plan = None
    if (path := arrival.verdict.plan_file) and path.exists():
        in_memory = [name for name, one in loading.items() if context.temporaryLayerStore().mapLayer(one)]
        plan = PlanArrival(arrival.verdict, path, in_memory)
    for name, destination in loading.items():
        _stylists.append(stylist := Stylist(name, arrival, plan))
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(stylist)
