"""The layers of a saved GeoPackage or shapefile. QGIS may have neither engine, but it has GDAL's own bindings."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas
import shapely
from pyproj import CRS

from ...basics import limits
from ...errors import InputError
from ...model.options import Options
from ..formats.opening import gdal_frames
from ..layer import with_geometries

_DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile"}


@contextmanager
def ogr_layers(path: Path, options: Options) -> Iterator[tuple[list[str], Callable[[str], Any]]]:
    """The names of the layers, and a function that reads one just as it is."""
    # An engine may bring a second SQLite, which would not see the locks that QGIS has on the file in this process.
    has_an_engine = "qgis.core" not in sys.modules and (find_spec("pyogrio") or find_spec("fiona"))
    if options.engine or has_an_engine or not find_spec("osgeo"):
        with gdal_frames(path, options) as found:
            yield found
        return
    gdal = import_module("osgeo.gdal")
    try:
        dataset = gdal.OpenEx(str(path.absolute()), gdal.OF_VECTOR, allowed_drivers=[_DRIVERS[path.suffix.lower()]])
        if dataset is None:
            raise RuntimeError("it is damaged, or is of another format")
        names = [dataset.GetLayerByIndex(number).GetName() for number in range(dataset.GetLayerCount())]
        yield names, lambda name: _frame(dataset.GetLayerByName(name), str(path))
    except RuntimeError as error:  # GDAL raises it too, once any plugin has asked it for exceptions.
        raise InputError(f"{path} cannot be read: {error}. Copy it again.") from error


def _frame(layer: Any, label: str) -> Any:
    count = layer.GetFeatureCount()
    limits.check_features(label, count)
    features = list(layer)
    if len(features) != count:
        raise RuntimeError(f"only {len(features):,} of its {count:,} features are there")
    names = [field.GetName() for field in layer.schema]
    frame = pandas.DataFrame([[one.GetField(name) for name in names] for one in features], range(count), names)
    if layer.GetGeomType() == import_module("osgeo.ogr").wkbNone:
        return frame
    shapes = (one.GetGeometryRef() for one in features)
    wkb = np.fromiter(
        (None if shape is None else bytes(shape.GetLinearGeometry().ExportToIsoWkb()) for shape in shapes), object
    )
    reference = layer.GetSpatialRef()
    crs = CRS.from_wkt(reference.ExportToWkt(["FORMAT=WKT2_2018"])) if reference else None
    return with_geometries(frame, shapely.from_wkb(wkb), crs)
