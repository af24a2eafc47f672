"""Shows a check in a plan's layers, before it is saved.

The layers stay the same ones, with their styles and their places in layouts. Only their source is switched: to memory
for a draft, and back to the file. So the file changes only when the user saves.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsMemoryProviderUtils, QgsVectorLayer

from ..hooks import PART
from ..library import layers
from ..plans.files import BILL, NAMES, Sublayer, kind_of, sublayers_of
from ..plans.group import EDITABLE, PlanGroup
from ..sinks import Sink, write_table
from ..styling import style
from ..table import Table

_FOLLOWING = tuple(name for name in NAMES if name not in EDITABLE)
_OWN_STYLE = "perimeter_coverage/own_style"
_IN_THE_FILE = "perimeter_coverage/in_the_file"
_COLOURED = ("arcs", "selected")


class Drafts:
    """The sources and the styles of one plan's layers. A style that the user changed is left alone."""

    def __init__(self, group: PlanGroup) -> None:
        self._group = group
        self._keys: dict[str, Any] | None = None
        self._is_at_work = False

    def show(self, tables: Mapping[tuple[str, str], Table], path: Path) -> None:
        """Put the layers of a check in place of those of the file."""
        with self._at_work():
            for name, kind in self._group.lacking([key for key, table in tables.items() if len(table)]):
                self._add(Sublayer(name, kind, f"{path}|layername={name}", False))
            for layer in self._group.layers(*_FOLLOWING):
                table = tables.get((layer.customProperty(PART), kind_of(layer.wkbType())))
                if table is not None:
                    self._fill(layer, table)

    def show_file(self, path: Path, *, has_changed: bool = False) -> None:
        """Show what the file has. If it `has_changed`, QGIS has to read even its columns again."""
        with self._at_work():
            for layer in self._group.layers(*NAMES) if has_changed else ():
                if layer.isValid() and not layer.isModified():
                    # The rows have other ids now, so a selection would be of other features.
                    layer.removeSelection()
                    layer.reload()
                    layer.triggerRepaint()
            for layer in self._group.layers(*_FOLLOWING):
                if layer.providerType() == "memory" or (has_changed and not layer.isValid()):
                    layer.setDataSource(source_in_file(layer, path), layer.name(), "ogr")
                    layer.dataChanged.emit()
                    layer.triggerRepaint()
            if has_changed:
                self._group.complete(sublayers_of(path))

    def restyle(self, keys: Mapping[str, Any], *, is_whole: bool, is_of_the_file: bool) -> None:
        """Give a new sensor a colour, while the others keep theirs, and label what the advice for gaps names."""
        if self._keys is None and is_of_the_file:
            self._keys = dict(keys)
        before = self._keys or {}
        after = ({} if is_whole else before) | dict(keys)
        after |= {name: keys.get(name, {}) | before.get(name, {}) for name in _COLOURED}
        with self._at_work():
            for layer in self._group.layers(*layers.PLAN_LAYERS):
                name = layer.customProperty(PART)
                is_the_same = (after.get(name) or {}) == (before.get(name) or {})
                if layer.isValid() and not is_the_same and not layer.customProperty(_OWN_STYLE):
                    style(layer, name, by=after.get(name))
                    layer.triggerRepaint()
        self._keys = after

    def note_style_change(self, layer: Any) -> None:
        """For a layer's signal."""
        if not self._is_at_work:
            layer.setCustomProperty(_OWN_STYLE, True)

    @contextmanager
    def _at_work(self) -> Iterator[None]:
        self._is_at_work = True
        try:
            yield
        finally:
            self._is_at_work = False

    def _add(self, sublayer: Sublayer) -> None:
        layer = self._group.add(sublayer)
        if kind_of(layer.wkbType()) != sublayer.kind:
            layer.setDataSource(sublayer.kind, layer.name(), "memory")
        if sublayer.name != BILL:
            style(layer, sublayer.name, by=(self._keys or {}).get(sublayer.name))

    def _fill(self, layer: Any, table: Table) -> None:
        name = layer.customProperty(PART)
        crs = self._group.crs()
        if layer.providerType() != "memory":
            layer.setCustomProperty(_IN_THE_FILE, layer.source().partition("|")[2])
        # Otherwise QGIS would warn on closing that the layer is lost.
        layer.setCustomProperty("skipMemoryLayersCheck", 1)

        def open_sink(fields: Any, wkb_type: Any) -> tuple[Any, str]:
            blank: QgsVectorLayer = QgsMemoryProviderUtils.createMemoryLayer(name, fields, wkb_type, crs)
            layer.setDataSource(blank.source(), layer.name(), "memory")
            return layer.dataProvider(), layer.name()

        write_table(table, Sink(name, name, layer.name(), kind_of(layer.wkbType())), open_sink, layer.fields())
        layer.setCrs(crs)
        layer.updateExtents()
        layer.dataChanged.emit()
        layer.triggerRepaint()


def source_in_file(layer: Any, path: Path | str) -> str:
    """The source that a layer has when it shows no draft."""
    return f"{path}|{layer.customProperty(_IN_THE_FILE) or f'layername={layer.customProperty(PART)}'}"
