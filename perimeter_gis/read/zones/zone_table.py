"""Reads the layer `zones`, and checks what each zone asks."""

from __future__ import annotations

import difflib
from dataclasses import dataclass, replace

import numpy as np
import pandas
import shapely

from ...basics.arrays import Floats, Objects
from ...basics.geometries import POINT, POLYGON, as_objects, mended, single_parts
from ...basics.wording import without_folders
from ...crs.projection import Projection, check_shared_ground
from ...model.options import MOST_COUNT, PIXELS_A_METRE, WIDEST_BAND_M, Options
from ...model.properties import READABLE, Reading
from ...model.site import Site
from ...model.zones import DEMANDS, Zones
from ..feature_names import feature_names, label_columns, labels_in
from ..layer import ZONES, Layer, attribute_names
from ..sensors.measures import MeasureReader
from ..sensors.property_columns import Given, find_property, is_number
from ..sensors.unused_columns import unread_columns
from ..sensors.withdrawn import Verdict, verdicts_of
from ..sources import read_layer
from ..tables.cells import clean_text, some_cells
from ..tables.column_names import key_of, stem_of, words_of
from ..tables.faults import Faults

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
        faults = Faults(layer.label, "zone", lambda: labels)
        columns = _Columns(layer, faults, warnings)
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
        faults.raise_any()
        reading = _reading(layer, options, warnings)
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

    def __init__(self, layer: Layer, faults: Faults, warnings: list[str]) -> None:
        self._layer = layer
        self._every_row = np.ones(len(layer.frame), bool)
        self._reader = MeasureReader(layer, Options(), faults, warnings)

    def redundancy(self) -> Floats:
        cure = f"Give a `redundancy` from 0, which exempts the zone, to {MOST_COUNT}, or leave the cell empty."
        count = self._reader.measure(self._find("redundancy"), self._every_row, cure=cure)
        is_bad = (count.values < 0) | (count.values > MOST_COUNT) | (count.values % 1 > 0)
        self._reader.refuse(count, is_bad, "is no number of sensors", cure)
        return count.values

    def detail(self) -> Floats:
        cure = "Give a `detail` in pixels a metre, or a level such as detect, observe, recognise or identify."
        if given := self._find("detail"):
            densities = [PIXELS_A_METRE.get(clean_text(cell).casefold(), cell) for cell in given.cells]
            given = given.with_cells(pandas.Series(densities, dtype=object))
        density = self._reader.measure(given, self._every_row, cure=cure)
        self._reader.refuse(density, density.values <= 0, "is not above zero", cure)
        return density.values

    def band(self, name: str) -> Floats:
        cure = f"Give a band of 0 to {WIDEST_BAND_M:g} m, or leave the cell empty."
        width = self._reader.measure(self._find(name), self._every_row, cure=cure)
        self._reader.refuse(width, width.values < 0, "is negative", cure)
        self._reader.refuse(width, width.values > WIDEST_BAND_M, "is too wide", cure)
        return width.values

    def width(self) -> Floats:
        """Only a point has a use for it. That of a line may be a road's or a wall's."""
        parts, feature = single_parts(self._layer.geometries)
        has_a_point = np.isin(np.arange(len(self._every_row)), feature[shapely.get_dimensions(parts) == POINT])
        cure = "Give the `width` in metres, or leave the cell empty."
        width = self._reader.measure(self._find("width") if has_a_point.any() else None, has_a_point, cure=cure)
        self._reader.refuse(width, width.values <= 0, "is not above zero", cure)
        return width.values

    def _find(self, name: str) -> Given | None:
        """The option of the same name is for the rest of the perimeter, and names no column."""
        return find_property(self._layer, name, None, is_number)


def _names(layer: Layer) -> Objects:
    """Each zone's `name`, or else its id, or else its row."""
    names = feature_names(layer.frame, "zone ")
    columns = sorted(label_columns(layer.frame), key=lambda column: stem_of(column) != "name")
    if columns:
        layer.used["name"] = columns[0]
        own = np.array(labels_in(layer.frame[columns[0]]), dtype=object)
        names = np.where(own == "", names, own)
    return names


def _reading(layer: Layer, options: Options, warnings: list[str]) -> Reading:
    """Which columns were read, with a warning for each that looks as if it should have been."""
    read = {*layer.used.values(), *layer.placed_by}
    unused = [column for column in attribute_names(layer.frame) if column not in read]
    lacking = [name for name in DEMANDS if name not in layer.used]
    warnings += filter(None, unread_columns(layer, "zones", options).values())
    for column in unused:
        if (is_withdrawn := verdicts_of(layer, column) >= Verdict.OFF).any():
            warnings.append(
                f"{layer.label}: column {column!r} was not read, so these zones count like the others: "
                f"{layer.named(is_withdrawn)}. Pick those that are in force with `zones_where`."
            )
        meant = [name for name in lacking if _looks_like(name, column)]
        if meant and some_cells(layer.frame[column], 1):
            warnings.append(
                f"{layer.label}: column {column!r} was not read. If it is the {' or '.join(meant)}, rename it to that."
            )
    return Reading({name: column.strip() for name, column in layer.used.items()}, tuple(unused))


def _looks_like(demand: str, column: str) -> bool:
    likeness = difflib.SequenceMatcher(None, key_of(demand), key_of(column)).ratio()
    return bool(set(READABLE[demand].hints) & set(words_of(column))) or likeness >= _LIKENESS_OF_A_MISSPELLING
