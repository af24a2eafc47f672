"""A table's column of well-known text."""

from __future__ import annotations

import csv
import re
import warnings
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from ...basics.arrays import Objects
from ...basics.geometries import only
from ...basics.wording import listed
from ...crs.systems import parse_crs
from ...errors import InputError
from ...model.options import Options
from ..formats.engines import Opening, engine_for
from ..layer import geometries_of
from .cells import as_cells, says_nothing
from .column_names import key_of
from .faults import Faults

WKT_NAMES = ("wkt", "geometry", "geom", "thegeom", "wktgeom", "wktgeometry", "geometrywkt", "geomwkt", "shape")

_WKT = re.compile(
    r"\s*(?:SRID=(\d+);)?\s*(?=[a-z]*(?:point|string|polygon|collection|curve|surface)\b|[a-z]+ ?\()", re.I
)
_CURVED = re.compile("(?i)curve|circular|surface")


def wkt_column(frame: Any) -> str | None:
    """The column whose first value is a geometry, by preference one with the name of such a column."""
    for name in sorted(frame.columns, key=lambda name: key_of(name) not in WKT_NAMES):
        cells = frame[name].iloc[:100] if frame[name].dtype.kind in "OU" else ()
        for cell in (cell for cell in cells if isinstance(cell, shapely.Geometry | str)):
            is_wkt = isinstance(cell, str) and _WKT.match(cell) and re.search(r"(?i)\([\s(]*[-+.\d]+ +[-+.\d]", cell)
            if is_wkt or isinstance(cell, shapely.Geometry):
                return str(name)
            if key_of(name) not in WKT_NAMES:
                break
    return next((name for name in frame.columns if "wkt" in key_of(name) and frame[name].notna().any()), None)


def read_wkt(cells: Objects) -> tuple[Objects, set[str]]:
    """What GEOS can read of some cells, and the SRIDs that they name."""
    geometries = only(cells, shapely.is_geometry(cells))
    rows = np.flatnonzero([isinstance(cell, str) for cell in cells])
    texts, srids = cells[rows].copy(), set()
    for index, text in enumerate(texts):
        if text[:1] in "sS" and (match := _WKT.match(text)) and match[1]:
            texts[index] = text[match.end() :]
            srids.add(match[1])
    straight = np.array([not _CURVED.search(text) for text in texts], dtype=bool)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        geometries[rows[straight]] = shapely.from_wkt(texts[straight], on_invalid="ignore")
    return geometries, srids


def from_wkt(
    frame: Any, column: str, label: str, options: Options, faults: Faults, notes: list[str]
) -> tuple[Objects, CRS | None]:
    """A column's geometries, and the CRS that it names."""
    cells = as_cells(frame[column])
    geometries, srids = read_wkt(cells)
    odd = [row for row in np.flatnonzero(shapely.is_missing(geometries)).tolist() if not says_nothing(cells[row])]
    if odd:
        texts = [re.sub(r"(?i)^\s*SRID=\d+;", "", str(cells[row])) for row in odd]
        geometries[odd] = _through_gdal(texts, label, options.engine, notes)
        bad = {row: "is not well-known text" for row in odd if geometries[row] is None}
        faults.add_each(f"column {column!r}", frame[column], bad, "Write it like POINT (-74.02 40.68).")
        faults.raise_any()
    if len(srids) > 1:
        raise InputError(f"{label}: column {column!r} mixes the SRIDs {listed(sorted(srids))}. Reproject them to one.")
    return geometries, parse_crs(f"EPSG:{srids.pop()}", "SRID") if srids - {"0"} else None


def _through_gdal(texts: list[str], label: str, engine: str | None, notes: list[str]) -> Objects:
    """GDAL reads the curves and the open rings that GEOS refuses. None for what it cannot read either."""
    geometries = np.full(len(texts), None, object)
    rows = [row for row, text in enumerate(texts) if _WKT.match(text) and text.count("(") == text.count(")") > 0]
    if not rows:
        return geometries
    with TemporaryDirectory(prefix="perimeter-gis-") as folder:
        path = Path(folder, "shapes.csv")
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([("row", "WKT"), *((row, " ".join(texts[row].split())) for row in rows)])
        reader = engine_for(engine)
        # Fiona fails on a whole file for one bad geometry. The caller reports the cells.
        with suppress(InputError):
            geometries[rows] = geometries_of(reader.read(Opening(path, label), None, None, notes))
    notes += ["curves were replaced by short chords"] if any(map(_CURVED.search, texts)) else []
    return geometries
