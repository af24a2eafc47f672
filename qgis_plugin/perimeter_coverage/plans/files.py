"""A plan's GeoPackage, as QGIS sees it."""

from __future__ import annotations

import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProviderRegistry, QgsWkbTypes

from ..library import layers

BILL = "bill"
NAMES = (*layers.PLAN_LAYERS, BILL)
"""The tables that are loaded as layers."""

_KINDS = {"Point": "Point", "Line": "LineString", "Polygon": "Polygon"}
_PLURALS = {"Point": "points", "LineString": "lines", "Polygon": "areas"}
_ATTACHED_AS = "perimeter_plan.gpkg"


@dataclass(frozen=True)
class Sublayer:
    """A table's features of one `kind` of geometry. A QGIS layer has one kind, so buildings and walls make two."""

    name: str
    kind: str
    source: str
    is_empty: bool

    @property
    def title(self) -> str:
        """What its layer is called."""
        title = "Bill" if self.name == BILL else layers.LAYERS[self.name].title
        is_the_second = is_of_one_kind(self.source) and self.kind != usual_kind(self.name)
        return f"{title} ({_PLURALS[self.kind]})" if is_the_second else title


def is_of_one_kind(source: str) -> bool:
    """Whether a layer's source picks one kind of geometry from a table that has several."""
    return "|geometrytype=" in source


def sublayers_of(path: Path) -> list[Sublayer]:
    """What there is to load. A table's usual kind comes before its other."""
    flags = Qgis.SublayerQueryFlags(Qgis.SublayerQueryFlag.ResolveGeometryType | Qgis.SublayerQueryFlag.CountFeatures)
    found = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path), flags)
    sublayers = [
        Sublayer(one.name(), kind_of(one.wkbType()), one.uri(), not one.featureCount())
        for one in found
        if one.name() in NAMES
    ]
    return sorted(sublayers, key=lambda one: one.kind != usual_kind(one.name))


def kind_of(wkb_type: Any) -> str:
    """ "Point", "LineString", "Polygon" or "NoGeometry"."""
    return _KINDS.get(QgsWkbTypes.geometryDisplayString(QgsWkbTypes.geometryType(wkb_type)), "NoGeometry")


def usual_kind(name: str) -> str:
    """The kind of geometry that a table has for most plans."""
    return "NoGeometry" if name == BILL else layers.LAYERS[name].geometry


def attached(path: Path, project: Any) -> Path:
    """A copy of a plan that has no file of its own, which QGIS keeps inside the project."""
    copy = Path(project.createAttachedFile(_ATTACHED_AS))
    shutil.copyfile(path, copy)
    return copy


def is_attached(path: Path, project: Any) -> bool:
    """Whether a plan is kept inside the project."""
    return path.name.endswith(_ATTACHED_AS) and path in map(Path, project.attachedFiles())


def flush(path: Path) -> None:
    """While a layer is being edited, saved edits lie in a side file, which QGIS would not pack with the project."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA wal_checkpoint(FULL)")
