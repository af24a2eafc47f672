"""Reading inputs without solving, and synthetic files to read."""

import json
import warnings

import geopandas
import pytest
import shapely
from pyproj import Geod

from perimeter_gis import InputError
from perimeter_gis.model.options import checked_options
from perimeter_gis.read.site_reader import SiteReader, read_outline, read_sensors
from tests.sites import fence, sensors_at

GEOD = Geod(ellps="WGS84")
PARK = shapely.box(10.0, 50.0, 10.002, 50.001)
"""A synthetic field in lon/lat."""


def site_of(perimeter, sensors, **options):
    return SiteReader(perimeter, sensors, checked_options(options)).site


def outline_of(perimeter, **options):
    """The perimeter in metres, as drawn, and the warnings as one text."""
    outline, said = read_outline(perimeter, checked_options(options))
    return outline.metres, outline.as_drawn, "\n".join(said)


def sensors_of(source, **options):
    """The sensors, and the warnings as one text."""
    sensors, _, said = read_sensors(source, checked_options(options))
    return sensors, "\n".join(said)


def with_columns(columns, **options):
    """Sensors along a fence that have these columns, and the warnings as one text."""
    count = len(next(iter(columns.values())))
    site = site_of(fence(100), sensors_at([(10 * row, 1) for row in range(count)], **columns), **options)
    return site.sensors, "\n".join(site.warnings)


def refusal(read, *arguments, **options):
    """The message of the InputError that a call raises."""
    with pytest.raises(InputError) as raised:
        read(*arguments, **options)
    return str(raised.value)


def lon_lat(*geometries, crs=4326, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(geometries), crs=crs)


def places(sensors):
    """The sensors' own coordinates."""
    return shapely.get_coordinates(sensors.table.geometry.array).tolist()


def saved(frame, path, **keywords):
    """Write a layer with GDAL, whose remarks on shortened names are expected."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        frame.to_file(path, **keywords)
    return path


def written(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def geojson(path, *geometries, properties=None, **members):
    rows = properties or [{}] * len(geometries)
    features = [
        {"type": "Feature", "properties": row, "geometry": one} for one, row in zip(geometries, rows, strict=True)
    ]
    return written(path, json.dumps({"type": "FeatureCollection", **members, "features": features}))
