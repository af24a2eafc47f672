"""Reads the layer `zones`, and checks what each zone asks."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas
import shapely

from ...basics.arrays import Bools, Floats, Objects
from ...basics.geometries import POINT, POLYGON, as_objects, mended, single_parts
from ...basics.wording import listed, quoted, without_folders
from ...crs.projection import Projection, check_shared_ground
from ...errors import InputError
from ...model.options import MOST_COUNT, PIXELS_A_METRE, WIDEST_BAND_M, Options
from ...model.properties import Reading
from ...model.site import Site
from ...model.units import METRES
from ...model.zones import DEMANDS, Zones
from ..feature_names import feature_names, label_columns, labels_in
from ..layer import ZONES, Layer, attribute_names
from ..sources import read_layer
from ..tables.cells import clean_text, parse_measures, some_cells
from ..tables.column_names import columns_meaning, key_of, stem_of, words_of
from ..tables.faults import Faults

_SENSORS = {"sensor": 1.0, "sensors": 1.0}
_DENSITIES = dict.fromkeys(("ppm", "px/m", "pxm", "pixels/m", "pixelsm"), 1.0)
_SHORT_NAMES = {"band_inside": ("bandin",), "band_outside": ("bandout",)}
"""As a plan's own layer of zones has them."""

_HINTS = {
    "redundancy": {"redundancy", "redundant", "exempt", "exempted"},
    "detail": {"detail", "dori", "density", "ppm"},
    "band_inside": {"band", "inside"},
    "band_outside": {"band", "outside"},
}
_LIKENESS_OF_A_MISSPELLING = 0.8


@dataclass(frozen=True)
class ZoneTable:
    """The `zones` with their shapes still in the CRS of their `layer`, so that they can serve any perimeter."""

    layer: Layer
    zones: Zones
    reading: Reading
    warnings: tuple[str, ...]

    @staticmethod
    def read(options: Options) -> ZoneTable | None:
        """The zones that the options give, if any."""
        if options.zones is None:
            return None
        warnings: list[str] = []
        layer = read_layer(options.zones, ZONES, options, warnings)
        labels = feature_names(layer.frame, "in row ")
        columns = _Columns(layer, Faults(layer.label, "zone", lambda: labels))
        zones = Zones(
            names=_names(layer),
            labels=labels,
            shapes=layer.geometries,
            redundancy=columns.redundancy(),
            detail=columns.detail(),
            band_inside=columns.band("band_inside"),
            band_outside=columns.band("band_outside"),
            width=columns.width(),
        )
        columns.faults.raise_any()
        reading = _reading(layer, warnings)
        return ZoneTable(layer, zones, reading, tuple(warnings))

    def added_to(self, site: Site) -> Site:
        """A site with these zones on its working plane."""
        warnings = list(self.warnings)
        zones = replace(self.zones, shapes=shapes_on_plane(self.layer, site.projection, warnings))
        paths = tuple(dict.fromkeys(filter(None, [*site.paths, self.layer.path])))
        return replace(
            site,
            zones=zones,
            warnings=without_folders([*site.warnings, *warnings], paths),
            paths=paths,
            readings={**site.readings, "zones": self.reading},
        )


def shapes_on_plane(layer: Layer, projection: Projection, warnings: list[str]) -> Objects:
    """A layer's features in metres. Each polygon is mended alone, since the overlap of two parts would cancel."""
    warnings += check_shared_ground(layer.geometries, layer.crs, projection.user_crs, layer.label)
    shapes = projection.to_metres(layer.geometries, layer.crs)
    parts, feature = single_parts(shapes)
    is_broken = (shapely.get_dimensions(parts) == POLYGON) & ~shapely.is_valid(parts)
    if is_broken.any():
        parts[is_broken] = mended(parts[is_broken])
        rows = np.unique(feature[is_broken])
        first, stop = np.searchsorted(feature, [rows, rows + 1])
        each = (parts[begin:end] for begin, end in zip(first, stop, strict=True))
        shapes[rows] = as_objects(own[0] if len(own) == 1 else shapely.geometrycollections(own) for own in each)
        warnings.append(f"{layer.label}: invalid polygons were repaired: {layer.named(rows)}.")
    return shapes


class _Columns:
    """Reads one column after another, with NaN for an empty cell, and notes each bad cell in `faults`."""

    def __init__(self, layer: Layer, faults: Faults) -> None:
        self._layer = layer
        self._every_row = np.ones(len(layer.frame), bool)
        self.faults = faults

    def redundancy(self) -> Floats:
        cure = f"Give a `redundancy` from 0, which exempts the zone, to {MOST_COUNT}, or leave the cell empty."
        count = self._numbers("redundancy", _SENSORS, self._every_row, cure)
        is_bad = (count < 0) | (count > MOST_COUNT) | (count > np.floor(count))
        self._refuse("redundancy", is_bad, "is no number of sensors", cure)
        return count

    def detail(self) -> Floats:
        cure = "Give a `detail` in pixels a metre, or a level such as detect, observe, recognise or identify."
        density = self._numbers("detail", _DENSITIES, self._every_row, cure, PIXELS_A_METRE)
        self._refuse("detail", density <= 0, "is not above zero", cure)
        return density

    def band(self, name: str) -> Floats:
        cure = f"Give a band of 0 to {WIDEST_BAND_M:g} m, or leave the cell empty."
        width = self._numbers(name, METRES, self._every_row, cure)
        self._refuse(name, width < 0, "is negative", cure)
        self._refuse(name, width > WIDEST_BAND_M, "is too wide", cure)
        return width

    def width(self) -> Floats:
        """Only a point has a use for it. That of a line may be a road's or a wall's."""
        parts, feature = single_parts(self._layer.geometries)
        has_a_point = np.isin(np.arange(len(self._every_row)), feature[shapely.get_dimensions(parts) == POINT])
        if not has_a_point.any():
            return np.full(len(has_a_point), np.nan)
        cure = "Give the `width` in metres, or leave the cell empty."
        width = self._numbers("width", METRES, has_a_point, cure)
        self._refuse("width", width <= 0, "is not above zero", cure)
        return width

    def _numbers(
        self, name: str, units: Mapping[str, float], rows: Bools, cure: str, words: Mapping[str, float] | None = None
    ) -> Floats:
        found = self._find(name, units)
        if found is None:
            return np.full(len(rows), np.nan)
        column, unit = found
        cells = self._layer.frame[column]
        if words:
            cells = pandas.Series([words.get(clean_text(cell).casefold(), cell) for cell in cells], dtype=object)
        parsed = parse_measures(cells, units, units[unit] if unit else 1.0, thousands=name == "detail")
        infinite = dict.fromkeys(np.flatnonzero(np.isinf(parsed.values)).tolist(), "is not finite")
        causes = {row: cause for row, cause in (infinite | parsed.faults).items() if rows[row]}
        self.faults.add_each(f"column {column!r}", self._layer.frame[column], causes, cure)
        return np.where(rows & np.isfinite(parsed.values), parsed.values, np.nan)

    def _find(self, name: str, units: Mapping[str, float]) -> tuple[str, str] | None:
        """The column of a name, and the unit in its header."""
        layer = self._layer
        found = columns_meaning(attribute_names(layer.frame), [key_of(name), *_SHORT_NAMES.get(name, ())], units)
        # A file of several layers has the columns of all, and those of the others are empty.
        found = {
            column: unit for column, unit in found.items() if len(found) == 1 or some_cells(layer.frame[column], 1)
        }
        if len(found) > 1:
            columns = listed([quoted(column.strip()) for column in found])
            raise InputError(f"{layer.label}: the columns {columns} could each be the {name}. Rename all but one.")
        if not found:
            return None
        ((column, unit),) = found.items()
        if unit and unit not in units:
            raise InputError(
                f"{layer.label}: the unit of column {column!r} is not known here. Convert it, and rename it to {name}."
            )
        layer.used[name] = column
        return column, unit

    def _refuse(self, name: str, rows: Bools, cause: str, cure: str) -> None:
        if rows.any():
            column = self._layer.used[name]
            self.faults.add(f"column {column!r}", self._layer.frame[column], rows, cause, cure)


def _names(layer: Layer) -> Objects:
    """Each zone's `name`, or else its id, or else its row."""
    names = feature_names(layer.frame, "zone ")
    columns = sorted(label_columns(layer.frame), key=lambda column: stem_of(column) != "name")
    if columns:
        layer.used["name"] = columns[0]
        own = np.array(labels_in(layer.frame[columns[0]]), dtype=object)
        names = np.where(own == "", names, own)
    return names


def _reading(layer: Layer, warnings: list[str]) -> Reading:
    """Which columns were read, with a warning for each that looks as if it should have been."""
    read = {*layer.used.values(), *layer.placed_by}
    unused = [column for column in attribute_names(layer.frame) if column not in read]
    lacking = [name for name in DEMANDS if name not in layer.used]
    for column in unused:
        meant = [name for name in lacking if _looks_like(name, column)]
        if meant and some_cells(layer.frame[column], 1):
            warnings.append(
                f"{layer.label}: column {column!r} was not read. If it is the {' or '.join(meant)}, rename it to that."
            )
    return Reading({name: column.strip() for name, column in layer.used.items()}, tuple(unused))


def _looks_like(demand: str, column: str) -> bool:
    likeness = difflib.SequenceMatcher(None, key_of(demand), key_of(column)).ratio()
    return bool(_HINTS[demand] & set(words_of(column))) or likeness >= _LIKENESS_OF_A_MISSPELLING
