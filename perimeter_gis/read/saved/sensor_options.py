"""Reads a table of sensors as a plan read its own: the same columns, and the same values for all."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import geopandas
import numpy as np

from ...basics.wording import quoted
from ...model.options import Options
from ...model.properties import PROPERTIES, READABLE
from ..design.installed import has_mounts
from ..feature_names import labels_in
from ..layer import Layer, attribute_names
from ..sensors.property_columns import find_property, is_direction, is_number
from ..sensors.returned import is_returned
from ..sensors.status import is_status
from ..tables.column_names import columns_meaning, columns_named

_NAMED_BY_THE_READER = ("range", "azimuth", "fov", "cost", "height", "status")
"""The plan's text says so already if these are lacking, or they are refused."""

_IS_A_VALUE = {"id": lambda _: False, "status": is_status, "azimuth": is_direction}


@dataclass(frozen=True)
class SavedReading:
    """A plan's `summary` and `options`, its layer of sensors, and the cost of each mount if it is a design."""

    summary: Mapping[str, Any]
    options: Mapping[str, Any]
    selected: geopandas.GeoDataFrame
    mount_costs: Mapping[str, Any] | None

    def applied(self, layer: Layer, given: Options, warnings: list[str]) -> tuple[Layer, Options]:
        """The table, and the options that read it. Those that were `given` come before the plan's."""
        # A design's own table has every property in a column of ours, in metres and degrees.
        is_of_the_design = self.mount_costs is not None and is_returned(layer)
        layer = replace(layer, frame=layer.frame.copy())
        properties = {}
        for name in PROPERTIES:
            if name in given.properties or (name in ("id", "cost") and self._is_in_our_column(name, layer)):
                continue
            if is_of_the_design and name not in self.selected:
                continue
            value = self._value_for(name, layer, is_of_the_design, warnings)
            if value is not None:
                properties[name] = value
        if self.mount_costs is not None and has_mounts(layer):
            _fill(layer, "mount_cost", [self.mount_costs.get(name) for name in labels_in(layer.frame["mount_id"])])
        range_unit = given.range_unit or (None if is_of_the_design else self.options.get("range_unit"))
        return layer, replace(given, properties=properties | dict(given.properties), range_unit=range_unit)

    def _is_in_our_column(self, name: str, layer: Layer) -> bool:
        if not is_returned(layer) or (name == "cost" and "cost" not in layer.frame):
            return False
        if name == "cost" and self.mount_costs is None and "cost" not in self.summary.get("columns", {"cost": ""}):
            _fill(layer, "cost", self.options.get("cost", PROPERTIES["cost"].default))
        return True

    def _value_for(self, name: str, layer: Layer, is_of_the_design: bool, warnings: list[str]) -> Any:
        """The option for one property: a column's name, one value for all, or None to find it by its own name."""
        saved, is_value = self.options.get(name), _IS_A_VALUE.get(name, is_number)
        columns = self.summary.get("columns", {})
        is_for_all = saved is not None and name not in columns and is_value(str(saved))
        if not is_for_all and not is_of_the_design:
            column = columns.get(name, saved)
            if column is not None and (found := columns_named(attribute_names(layer.frame), str(column), loosely=True)):
                return None if saved is None and self._came_from_a_span(name) else found[0]
        had_a_column = name in (columns if self.mount_costs is None else self.selected)
        if name == "id" or (saved is None and not had_a_column):
            return None
        own = find_property(replace(layer, used={}), name, None, is_value)
        if own is None or own.column is None:
            if saved is None and name not in _NAMED_BY_THE_READER:
                warnings.append(f"{layer.label}: the plan's sensors have a {name}, and these have none. Give `{name}`.")
            return saved  # If it names a column, the reader asks for that.
        if not is_for_all:
            return None
        # The value overrode such a column before. Release 0.1 did not list the columns that it left unread.
        if not is_of_the_design and own.column in self.summary.get("unused_columns", self.selected.columns):
            return saved
        has_another_unit = PROPERTIES[name].in_range_unit and "range_unit" in self.options
        if not (has_another_unit or own.unit or (is_of_the_design and np.isnan(PROPERTIES[name].default))):
            _fill(layer, own.column, saved)
        if not is_of_the_design:
            warnings.append(f"{layer.label}: {own.where} was read in place of the plan's `{name}` of {quoted(saved)}.")
        return None

    def _came_from_a_span(self, name: str) -> bool:
        """One column of spans, or one for each edge, gives both the azimuth and the field of view, and is not named."""
        columns = self.summary.get("columns", {})
        if name not in ("azimuth", "fov") or "azimuth" not in columns:
            return False
        edge = READABLE["azimuth_from"]
        is_an_edge = bool(columns_meaning([columns["azimuth"]], edge.usual_columns, edge.units))
        return is_an_edge or columns["azimuth"] == columns.get("fov")


def _fill(layer: Layer, column: str, values: Any) -> None:
    """Puts one value, or each row's, in the empty cells of a column."""
    frame = layer.frame
    if column not in frame:
        frame[column] = values
    elif (empty := np.array(labels_in(frame[column])) == "").any():
        frame[column] = np.where(empty, np.array(values, object), frame[column].to_numpy(object))
        frame[column] = frame[column].infer_objects()
