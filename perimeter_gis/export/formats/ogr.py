"""Writes one layer through GDAL, with the same result from pyogrio, Fiona and GDAL's own bindings, which QGIS has."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

import geopandas
import numpy as np
import pandas
import shapely
from pyproj import CRS

from ...basics.arrays import Objects
from ...basics.geometries import drawable
from ...errors import InputError
from ..atomic import scratch_folder
from ..plain_columns import rows_of

KINDS = ("Point", "LineString", "Polygon")
"""The geometry of each dimension."""

_ENGINES = ("pyogrio", "fiona")
_FIONA_TYPES = {"b": "bool", "i": "int", "f": "float", "M": "datetime", "O": "str"}
_OSGEO_TYPES = {"b": "OFTInteger", "i": "OFTInteger64", "f": "OFTReal", "M": "OFTDateTime", "O": "OFTString"}
_MULTI = {"Point": shapely.multipoints, "LineString": shapely.multilinestrings, "Polygon": shapely.multipolygons}
_URI_MARKS = frozenset("!?#;")
_SYNCING = "OGR_SQLITE_SYNCHRONOUS"
_FIRST_GDAL_WITH_NO_SRS = (3, 9)
_UNDEFINED_CARTESIAN = 'LOCAL_CS["Undefined Cartesian SRS",UNIT["metre",1]]'


@dataclass(frozen=True)
class OgrLayer:
    """A plain table and its geometries, if it has any. `kind` is one of `KINDS`, or "Unknown" for a mixture."""

    name: str
    table: pandas.DataFrame
    geometries: Objects | None = None
    kind: str = "Unknown"
    crs: CRS | None = None
    options: Mapping[str, str] = field(default_factory=dict)


def kind_of(geometries: Objects, when_empty: str) -> str:
    """Which of `KINDS` some geometries are, singly or in parts; "Unknown" if they are of several."""
    dimensions = set(shapely.get_dimensions(geometries).tolist()) - {-1}
    if len(dimensions) > 1 or np.any(shapely.get_type_id(geometries) == shapely.GeometryType.GEOMETRYCOLLECTION):
        return "Unknown"
    return KINDS[dimensions.pop()] if dimensions else when_empty


def chosen_engine(engine: str | None) -> str:
    """The engine asked for, else the one that geopandas is set to, else the first that is installed."""
    wanted = engine or geopandas.options.io_engine
    if wanted not in (None, *_ENGINES):
        raise InputError(f"`engine` is {wanted!r}. Choose from {', '.join(_ENGINES)}.")
    candidates = [wanted] if wanted else [*_ENGINES, "osgeo"]
    for name in candidates:
        try:
            import_module(name)
        except ImportError:
            continue
        return name
    raise InputError(f"Writing this file needs {' or '.join(candidates[:2])}, which is not installed. Install it.")


@contextmanager
def within_gdals_reach(folder: Path) -> Iterator[Path]:
    """Yields a folder whose files end up in `folder`. Both engines misread a path that looks like a URI."""
    if _URI_MARKS.isdisjoint(str(folder)):
        yield folder
        return
    with scratch_folder(Path(tempfile.gettempdir())) as elsewhere:
        yield elsewhere
        for file in elsewhere.iterdir():
            # A copy takes the access rights of its new folder. On Windows a moved file would not.
            shutil.copyfile(file, folder / file.name)


def write_layer(path: Path, driver: str, layer: OgrLayer, engine: str) -> None:
    """Write a layer, in place of any of its name. GDAL's failures come out as OSError."""
    geometries, geometry_type = (None, None) if layer.geometries is None else _uniform(layer.geometries, layer.kind)
    crs = layer.crs
    if crs is None and driver == "GPKG" and _gdal_version(engine) < _FIRST_GDAL_WITH_NO_SRS:
        # Left alone, these versions declare plain metres to be degrees.
        crs = CRS(_UNDEFINED_CARTESIAN)
    write = {"pyogrio": _with_pyogrio, "fiona": _with_fiona, "osgeo": _with_osgeo}[engine]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="'crs' was not provided")
        # A shapefile's field is too narrow for all fifteen decimals of a large number, and loses only those.
        warnings.filterwarnings("ignore", message="Value .* not successfully written")
        warnings.filterwarnings("ignore", message="Creating a 256th field")
        try:
            write(path, driver, layer, geometries, geometry_type, crs)
        except (OSError, MemoryError):
            raise
        except Exception as error:
            # The engines' errors have no base class in common.
            raise OSError(f"GDAL failed on the layer {layer.name} ({str(error)[-200:]})") from error


def _uniform(geometries: Objects, kind: str) -> tuple[Objects, str]:
    """The geometries as one type, and its name in GDAL. Heights stay only if every one has them."""
    has_z = kind != "Unknown" and len(geometries) > 0 and bool(shapely.has_z(geometries).all())
    geometries = drawable(geometries if has_z else shapely.force_2d(geometries))
    multi = shapely.get_type_id(geometries) >= shapely.GeometryType.MULTIPOINT
    if kind != "Unknown" and multi.any():
        single = ~multi & ~shapely.is_missing(geometries)
        if single.any():
            geometries[single] = _MULTI[kind](geometries[single, None])
        kind = f"Multi{kind}"
    return geometries, f"{kind} Z" if has_z else kind


def _gdal_version(engine: str) -> tuple[int, ...]:
    version = import_module("osgeo.gdal").__version__ if engine == "osgeo" else import_module(engine).__gdal_version__
    return tuple(version[:2]) if engine == "pyogrio" else tuple(map(int, version.split(".")[:2]))


def _draft_settings() -> dict[str, str]:
    """A draft is synced once, when it is whole; syncing each layer too more than doubles the time.

    GDAL's settings hold for the whole process, so they are left alone beside other threads, as in QGIS.
    """
    alone = threading.active_count() == 1 and "qgis" not in sys.modules
    return {_SYNCING: "OFF"} if alone and _SYNCING not in os.environ else {}


def _with_pyogrio(
    path: Path, driver: str, layer: OgrLayer, geometries: Objects | None, geometry_type: str | None, crs: CRS | None
) -> None:
    import pyogrio

    frame = layer.table.copy(deep=False)
    if geometries is not None:
        # No column of a plain table has an empty name.
        frame[""] = geopandas.array.from_shapely(geometries, crs=crs)
        frame = geopandas.GeoDataFrame(frame, geometry="")
    settings = _draft_settings()
    pyogrio.set_gdal_config_options(settings)
    try:
        pyogrio.write_dataframe(frame, path, layer.name, driver, geometry_type=geometry_type, **layer.options)
    finally:
        pyogrio.set_gdal_config_options(dict.fromkeys(settings))


def _with_fiona(
    path: Path, driver: str, layer: OgrLayer, geometries: Objects | None, geometry_type: str | None, crs: CRS | None
) -> None:
    import fiona

    if geometry_type and geometry_type.endswith(" Z"):
        geometry_type = f"3D {geometry_type[:-2]}"
    properties = {name: _FIONA_TYPES[dtype.kind] for name, dtype in layer.table.dtypes.items()}
    schema = {"geometry": geometry_type or "None", "properties": properties}
    shapes = [None] * len(layer.table) if geometries is None else geometries
    records = (
        fiona.Feature.from_dict(geometry=None if shape is None else shape.__geo_interface__, properties=row)
        for shape, row in zip(shapes, rows_of(layer.table, times_as_text=False), strict=True)
    )
    wkt = None if crs is None or geometries is None else crs.to_wkt()
    keywords = {"driver": driver, "layer": layer.name, "schema": schema, "crs_wkt": wkt, "encoding": "utf-8"}
    with fiona.Env(**_draft_settings()), fiona.open(path, "w", **keywords, **layer.options) as collection:
        collection.writerecords(records)


def _with_osgeo(
    path: Path, driver: str, layer: OgrLayer, geometries: Objects | None, geometry_type: str | None, crs: CRS | None
) -> None:
    """Whether the bindings raise errors is a setting of the whole process, so their answers are checked instead."""
    from osgeo import ogr, osr

    file = ogr.Open(str(path), 1) if path.exists() else ogr.GetDriverByName(driver).CreateDataSource(str(path))
    system = None if crs is None or geometries is None else osr.SpatialReference(crs.to_wkt())
    kind = getattr(ogr, f"wkb{geometry_type or 'None'}".replace(" Z", "25D"))
    extra = "OVERWRITE=YES" if driver == "GPKG" else "ENCODING=UTF-8"
    written = file.CreateLayer(layer.name, system, kind, [extra, *map("=".join, layer.options.items())])
    codes = []
    for name, dtype in layer.table.dtypes.items():
        column = ogr.FieldDefn(name, getattr(ogr, _OSGEO_TYPES[dtype.kind]))
        column.SetSubType(ogr.OFSTBoolean if dtype.kind == "b" else ogr.OFSTNone)
        codes.append(written.CreateField(column))
    written.StartTransaction()
    for shape, row in zip(
        [None] * len(layer.table) if geometries is None else geometries, rows_of(layer.table), strict=True
    ):
        feature = ogr.Feature(written.GetLayerDefn())
        for place, value in enumerate(row.values()):
            if value is not None:
                feature.SetField(place, int(value) if isinstance(value, bool) else value)
        feature.SetGeometry(None if shape is None else ogr.CreateGeometryFromWkb(shape.wkb))
        codes.append(written.CreateFeature(feature))
    if any([*codes, written.CommitTransaction(), written.SyncToDisk()]):
        raise OSError(f"GDAL failed on the layer {layer.name}")
