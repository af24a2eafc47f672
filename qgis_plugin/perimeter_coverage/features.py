"""Reads a QGIS layer's features, just as the user selected, filtered or edited them."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import (
    NULL,
    QgsAbstractGeometry,
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsUnitTypes,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from .library import pg
from .table import Table

# QGIS's default of one degree a chord strays 4 cm from a curve of 1 km radius, enough to hide a gap.
_CURVE_TOLERANCE_M = 0.0005
_FULL_WKT = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED


def read_features(source: Any, request: Any, feedback: Any) -> list[Any]:
    """Every feature of a source."""
    # QGIS would stop at an invalid geometry or, if so set, leave it out. The library repairs it and says so.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    features = []
    for feature in source.getFeatures(request, unchecked):
        if feedback.isCanceled():
            raise pg.Cancelled("The run was cancelled.")
        features.append(feature)
    return features


def as_table(features: list[Any], source: Any, crs: Any, computed: Mapping[str, Callable[[Any], Any]]) -> Table:
    """A source's features, which are in `crs`, with further columns that are `computed` from each."""
    rows = [feature.attributes() for feature in features]
    columns = {name: [plain(row[index]) for row in rows] for index, name in enumerate(source.fields().names())}
    columns |= {name: [plain(compute(feature)) for feature in features] for name, compute in computed.items()}
    if source.wkbType() == QgsWkbTypes.Type.NoGeometry:
        return Table(columns, None, None)
    tolerance = _CURVE_TOLERANCE_M * _units_per_metre(crs)
    return Table(columns, [_wkb(feature.geometry(), tolerance) for feature in features], wkt_of(crs))


def wkt_of(crs: Any) -> str | None:
    """A CRS in full, since a custom one has no code."""
    return str(revived(crs).toWkt(_FULL_WKT)) if crs.isValid() else None


def revived(crs: Any) -> Any:
    """A CRS that works. One that an earlier run's thread made loses its definition with it, yet stays valid."""
    if not crs.isValid() or crs.toWkt(_FULL_WKT):
        return crs
    # QGIS's cache may hold the same dead one.
    QgsCoordinateReferenceSystem.invalidateCache()
    again = QgsCoordinateReferenceSystem(crs.authid() or f"PROJ:{crs.toProj()}")
    if not (again.isValid() and again.toWkt(_FULL_WKT)):
        raise pg.InputError("QGIS has lost the definition of a layer's custom CRS. Set that layer's CRS again.")
    return again


def plain(value: Any) -> Any:
    """One of Qt's values as Python's own."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, QDateTime):
        return _datetime(value) if value.isValid() else None
    if isinstance(value, QDate):
        return value.toPyDate() if value.isValid() else None
    if isinstance(value, QTime):
        return value.toPyTime() if value.isValid() else None
    if isinstance(value, QByteArray):
        return bytes(value)
    return None if isinstance(value, type(NULL)) else value


def _datetime(value: Any) -> datetime.datetime:
    clock = datetime.datetime.combine(value.date().toPyDate(), value.time().toPyTime())
    if value.timeSpec() == Qt.TimeSpec.LocalTime:
        return clock
    return clock.replace(tzinfo=datetime.timezone(datetime.timedelta(seconds=value.offsetFromUtc())))


def _units_per_metre(crs: Any) -> float:
    return float(QgsUnitTypes.fromUnitToUnitFactor(QgsUnitTypes.DistanceUnit.DistanceMeters, crs.mapUnits()))


def _wkb(geometry: Any, tolerance: float) -> bytes | None:
    if geometry.isNull():
        return None
    # GEOS cannot read the polyhedral surfaces and TINs in which newer QGIS holds buildings in 3D.
    if hasattr(geometry.constGet(), "toMultiPolygon"):
        geometry = QgsGeometry(geometry.constGet().toMultiPolygon())
    if geometry.requiresConversionToStraightSegments():
        by_distance = QgsAbstractGeometry.SegmentationToleranceType.MaximumDifference
        geometry = QgsGeometry(geometry.constGet().segmentize(tolerance, by_distance))
    if QgsWkbTypes.hasM(geometry.wkbType()):
        geometry.get().dropMValue()
    return bytes(geometry.asWkb())
