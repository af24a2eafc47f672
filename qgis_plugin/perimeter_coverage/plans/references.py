"""A run's input layer as plain values, by which it is found again in another session, or after a move."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProviderRegistry, QgsRasterLayer

from ..features import wkt_of
from ..rasters import RasterLayer

_OF_FILES = ("ogr", "gdal", "delimitedtext")
"""Any other source may hold a password, and a plan gets handed on. Such a layer is found only in its project."""


@dataclass(frozen=True)
class Reference:
    """A layer's `name`, its `id` in the project, and the `parts` of its source, of which "path" is its file.

    `selected` has the ids of its features, if only those were used. A raster has its `crs` and its `missing` ranges.
    """

    name: str
    id: str = ""
    provider: str = "ogr"
    parts: Mapping[str, Any] = field(default_factory=dict)
    selected: list[int] | None = None
    crs: str | None = None
    missing: list[list[float]] = field(default_factory=list)

    @staticmethod
    def to(layer: Any, *, only_selected: bool = False) -> Reference:
        """The reference to a layer."""
        provider = layer.providerType()
        parts = parts_of(layer) if provider in _OF_FILES else {}
        is_a_file = os.path.exists(parts.get("path", ""))  # noqa: PTH110 (Path.exists raises for a long address)
        parts = parts | {"path": str(Path(parts["path"]).absolute())} if is_a_file else {}
        # Processing names a layer that it loaded from a path after that path.
        name = Path(parts["path"]).stem if parts and layer.name() in ("", layer.source()) else layer.name()
        reference = Reference(name, layer.id(), provider, parts)
        if isinstance(layer, QgsRasterLayer):
            missing = [[one.min(), one.max()] for one in layer.dataProvider().userNoDataValues(1)]
            return replace(reference, crs=wkt_of(layer.crs()), missing=missing)
        return replace(reference, selected=sorted(layer.selectedFeatureIds())) if only_selected else reference

    @staticmethod
    def to_file(path: Path, provider: str = "ogr") -> Reference:
        """The reference to a file, which may be missing."""
        return Reference(path.name, provider=provider, parts={"path": str(path)})

    @staticmethod
    def of(plain: Mapping[str, Any], folder: Path) -> Reference:
        """From what `plain` gave, for a plan that is now in `folder`."""
        reference = Reference(**plain)
        path = reference.parts.get("path")
        # Windows would log in to another computer just to look for a file there.
        if not path or reference.provider not in _OF_FILES or path.startswith(("//", "\\\\")):
            return replace(reference, parts={})
        return replace(reference, parts={**reference.parts, "path": os.path.normpath(folder / path)})

    def plain(self, folder: Path | None) -> dict[str, Any]:
        """As JSON can hold it. The path is relative to `folder`, if there is one and it is on the same drive."""
        parts = dict(self.parts)
        if folder and self.path:
            with suppress(ValueError):
                parts["path"] = Path(os.path.relpath(self.path, folder)).as_posix()
        return asdict(replace(self, parts=parts))

    @property
    def path(self) -> Path | None:
        """Its file, which may be gone."""
        return Path(self.parts["path"]) if self.parts else None

    @property
    def source(self) -> str:
        """What QGIS would open."""
        if set(self.parts) <= {"path"}:
            return str(self.path or self.name)
        return str(QgsProviderRegistry.instance().encodeUri(self.provider, dict(self.parts)))

    @property
    def is_on_disk(self) -> bool:
        """Whether its file is where it was."""
        return self.path is not None and os.path.exists(self.path)  # noqa: PTH110

    def layer_in(self, project: Any) -> Any:
        """The project's layer: the very one, or else one of the same source. None if it has neither."""
        same = (one for one in project.mapLayers().values() if self.parts and self._has_the_source_of(one))
        return next((one for one in (project.mapLayer(self.id), *same) if one is not None and one.isValid()), None)

    def raster(self, project: Any) -> RasterLayer | Path | None:
        """The raster, if it can be found. One that is not in the project is left to the library to open."""
        if layer := self.layer_in(project):
            return RasterLayer.of(layer)
        if not self.is_on_disk:
            return None
        missing = [(low, high) for low, high in self.missing]
        # Of a file that never was a layer, only the file itself tells the CRS.
        return RasterLayer(self.name, self.source, self.crs, missing) if self.id else self.path

    def _has_the_source_of(self, layer: Any) -> bool:
        parts = parts_of(layer) if layer.providerType() == self.provider else {}
        is_its_file = Path(parts.get("path", "")) == self.path
        return is_its_file and {**parts, "path": ""} == {**self.parts, "path": ""}


def parts_of(layer: Any) -> dict[str, Any]:
    """The parts of a layer's source that say something."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return {name: part for name, part in parts.items() if isinstance(part, str | int | list) and part not in ("", [])}
