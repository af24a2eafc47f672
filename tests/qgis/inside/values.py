"""Makes QGIS's objects from the tests' descriptions, and describes QGIS's objects for the tests."""

import datetime

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsProperty,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime


class Log(QgsProcessingFeedback):
    """Keeps what the user would read."""

    def __init__(self):
        super().__init__()
        self.notes, self.warnings, self.steps = [], [], []
        self.progressChanged.connect(self.steps.append)

    def pushInfo(self, text):
        self.notes.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)


def made(parameters):
    makers = {"layer": _layer, "expression": lambda spec: QgsProperty.fromExpression(spec["text"]), "crs": _crs}

    def one(value):
        if isinstance(value, list):
            return [one(item) for item in value]
        return makers[value["make"]](value) if isinstance(value, dict) else value

    return {name: one(value) for name, value in parameters.items()}


def _crs(spec):
    return QgsCoordinateReferenceSystem(spec["crs"] or "")


def _layer(spec):
    fields = "&".join(f"field={name}:{kind}" for name, kind in spec["fields"].items())
    layer = QgsVectorLayer(f"{spec['kind']}?{fields}", "synthetic", "memory")
    layer.setCrs(_crs(spec))
    for shape, *values in zip(spec["shapes"], *spec["columns"].values(), strict=True):
        feature = QgsFeature(layer.fields())
        feature.setAttributes([_to_qt(value) for value in values])
        feature.setGeometry(QgsGeometry.fromWkt(shape or ""))
        assert layer.dataProvider().addFeature(feature), layer.dataProvider().lastError()
    QgsProject.instance().addMapLayer(layer)
    if spec["subset"]:
        assert layer.setSubsetString(spec["subset"])
    if spec["select"]:
        layer.selectByExpression(spec["select"])
        return QgsProcessingFeatureSourceDefinition(layer.id(), True)
    return layer


def _to_qt(value):
    kind = {datetime.datetime: QDateTime, datetime.date: QDate, datetime.time: QTime}.get(type(value))
    return kind(value) if kind else value


def _from_qt(value):
    if isinstance(value, QDateTime | QDate | QTime):
        return getattr(value, f"toPy{type(value).__name__[1:]}")()
    return None if isinstance(value, type(NULL)) else value


def described(value):
    if not isinstance(value, QgsVectorLayer):
        return _from_qt(value)
    features = list(value.getFeatures())
    return {
        "name": value.name(),
        "kind": QgsWkbTypes.displayString(value.wkbType()),
        "crs": value.crs().authid() or value.crs().toProj(),
        "types": {field.name(): field.typeName() for field in value.fields()},
        "columns": {name: [_from_qt(feature[name]) for feature in features] for name in value.fields().names()},
        "shapes": [bytes(feature.geometry().asWkb()) or None for feature in features],
    }
