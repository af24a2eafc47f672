"""The layers that a dialog starts with.

Left alone, QGIS takes the active layer or the first by name, be it a result or a layer of trees. Here a layer has to
look the part, by its fields or its name. Where none does, the box asks, and the run cannot start until it is answered.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

import qgis.utils
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QThread

from .hooks import PART, RESULT
from .library import layers, properties

UNCHOSEN = "(choose a layer)"

_POINT = QgsWkbTypes.GeometryType.PointGeometry
_LINE = QgsWkbTypes.GeometryType.LineGeometry
_POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry

_A_PERIMETER = re.compile(r"perimet|fenc|boundar|outline|(?<![a-z])site", re.IGNORECASE)
_ANOTHER_INPUT = re.compile(r"building|obstacle|zone|mount|tree|road|clear|viewshed", re.IGNORECASE)
_SENSORS = re.compile(r"sensor|camera|cctv|radar|detector|viewshed", re.IGNORECASE)
_A_CATALOGUE = re.compile(r"catalog", re.IGNORECASE)

Fit = tuple[float, ...] | None
"""How well a layer suits a parameter: the greater the better, and None for not at all."""


def suggest_layers(algorithm: Any, sensors: str) -> None:
    """Choose for each layer that an algorithm cannot do without. `sensors` names the parameter that holds those."""
    # A model makes its algorithms on the thread that runs it, where the project is not to be touched.
    if QThread.currentThread() != QgsApplication.instance().thread():
        return
    fits = {"INPUT": _as_perimeter, "CATALOGUE": _as_catalogue, "EVENTS": _as_events} | {sensors: _as_sensors}
    own = _own_layers()
    for name, fit in fits.items():
        parameter = algorithm.parameterDefinition(name)
        if parameter is not None and not parameter.flags() & parameter.Flag.FlagOptional:
            parameter.setGuiDefaultValueOverride(_best(own, fit))


def has_the_fields_of_a_result(fields: Iterable[str]) -> bool:
    """Whether these are the fields of a plan's sensors, stretches or gaps, however the layer was loaded."""
    present = set(fields)
    kinds = (layers.LAYERS[name] for name in ("selected", "spare", "arcs", "gaps"))
    return any(set(kind.columns_given(present)) <= present for kind in kinds)


def _own_layers() -> list[Any]:
    """The vector layers that no run made: the active one, and then from the top."""
    from_the_top = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    active = qgis.utils.iface.activeLayer() if qgis.utils.iface else None
    return [
        layer
        for layer in (active, *from_the_top)
        if isinstance(layer, QgsVectorLayer) and layer.isValid() and not _is_a_result(layer)
    ]


def _is_a_result(layer: Any) -> bool:
    is_marked = layer.customProperty(RESULT) or layer.customProperty(PART)
    return bool(is_marked) or has_the_fields_of_a_result(layer.fields().names())


def _best(own: list[Any], fit: Callable[[Any], Fit]) -> str:
    fitting = [(found, layer) for layer in own if (found := fit(layer)) is not None]
    return str(max(fitting, key=lambda pair: pair[0])[1].id()) if fitting else UNCHOSEN


def _as_perimeter(layer: Any) -> Fit:
    if layer.geometryType() not in (_POLYGON, _LINE) or layer.featureCount() == 0:
        return None
    if _ANOTHER_INPUT.search(layer.name()) and not _A_PERIMETER.search(layer.name()):
        return None
    # A site has fewer features than its buildings. A layer that cannot count its own says -1.
    features = layer.featureCount() if layer.featureCount() > 0 else math.inf
    says_so = bool(_A_PERIMETER.search(layer.name())) and not _ANOTHER_INPUT.search(layer.name())
    return says_so, -features, layer.geometryType() == _POLYGON


def _as_sensors(layer: Any) -> Fit:
    if layer.geometryType() not in (_POINT, _POLYGON):
        return None
    says_so = bool(_SENSORS.search(layer.name()))
    # A tree may have a radius and a height, and a lamp a direction.
    has_optics = any(_has_field(layer, _columns_for(name) - {"radius"}) for name in ("range", "fov", "pixels"))
    if not (says_so or has_optics):
        return None
    return layer.geometryType() == _POINT, has_optics + says_so


def _as_catalogue(layer: Any) -> Fit:
    says_so = bool(_A_CATALOGUE.search(layer.name()))
    # Sensors as built have models too, but they also have places.
    lists_models = not layer.isSpatial() and _has_field(layer, {"model"})
    return (says_so + lists_models,) if says_so or lists_models else None


def _as_events(layer: Any) -> Fit:
    return () if _has_field(layer, {"time"}) and _has_field(layer, {"event"}) else None


def _columns_for(name: str) -> set[str]:
    known = properties.PROPERTIES[name]
    return {*known.columns, *known.other_columns, *known.usual_columns}


def _has_field(layer: Any, wanted: set[str]) -> bool:
    """Whether a field has one of some names, with or without a last word such as its unit."""
    for name in layer.fields().names():
        words = re.findall(r"[a-z\d]+", name.lower())
        if wanted & {"".join(words), "".join(words[:-1])}:
            return True
    return False
