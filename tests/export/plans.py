"""Synthetic plans whose answers follow from arithmetic, each solved once."""

import datetime
from functools import cache

import geopandas
import numpy as np
import pandas
import shapely

import perimeter_gis as pg
from tests.sites import SAMPLES, fence, layer, sensors_at, square

LAYERS = ("selected", "spare", "arcs", "footprints", "perimeter", "gaps", "lost")
AWKWARD_IDS = ["<b>x</b>", "=1+1", "$a$", "Ворота 北门", "</script><img src=x onerror=alert(1)>", 'a&b "c" ]]> $[id]']
VIEWSHED = shapely.MultiPolygon(
    [shapely.box(150, -20, 230, 60) - shapely.box(190, 20, 215, 40), shapely.box(180, 120, 230, 220)]
)


@cache
def covered():
    """The island sample, in lon/lat."""
    return pg.solve(SAMPLES / "island.geojson", SAMPLES / "island_sensors.geojson")


@cache
def in_feet():
    return pg.solve(SAMPLES / "feet/island.shp", SAMPLES / "feet/island_sensors.shp", wind="8@270")


@cache
def one_metre_gap(crs=32618):
    """5 km of fence, unseen from 2,500 to 2,501 m. S11 is spare and S12 offline."""
    along = [250, 750, 1250, 1750, 2250, 2751, 3250, 3750, 4250, 4750]
    xy, status = [*((x, 0) for x in along), (1000, 900), (3000, 900)], ["available"] * 11 + ["offline"]
    sensors = sensors_at(xy, crs, range=250, status=status)
    return pg.solve(fence(5000, crs), sensors, fallback="partial", assume_crs=None if crs else "local")


def local():
    return one_metre_gap(None)


@cache
def shrunk():
    """A 200 m square with no sensor near its north-east corner."""
    xy = [(x, y) for x in range(0, 201, 50) for y in range(0, 201, 50) if x < 150 or y < 150]
    return pg.solve(square(200), sensors_at(xy, range=45), fallback="shrink")


@cache
def cameras():
    """A square, and a separate fence. The north camera's blind disc and the viewshed's hole each leave a gap."""
    site = layer(shapely.box(0, 0, 200, 200), shapely.LineString([(-60, 90), (-60, 150)]))
    sensors = layer(
        *shapely.points([(100, 230), (-30, 120), (100, -30)]),
        VIEWSHED,
        shapely.box(80, 70, 100, 90),
        shapely.Point(120, 80),
        id=["north", "west", "south", "viewshed", "spare viewshed", "spare"],
        range=[130, 100, 90, None, None, 5],
        azimuth=[180, 90, 0, None, None, None],
        fov=[170, 270, 140, None, None, None],
        min_range=[35, 0, 0, None, None, None],
    )
    return pg.solve(site, sensors, fallback="partial")


@cache
def two_winds():
    """One sensor sees 380 to 680 m in a west wind and 320 to 620 m in an east one, so only 380 to 620 m holds."""
    return pg.solve(fence(1000), sensors_at([(500, 0)], range=150), wind=["10@270", "10@90"], fallback="partial")


@cache
def twice():
    """Two deep from 400 to 600 m, one deep from 0 to 400 and 600 to 800, and unseen beyond."""
    return pg.solve(fence(1000), sensors_at([(300, 0), (600, 0)], range=[300, 200]), redundancy=2, fallback="partial")


@cache
def within_budget():
    return pg.solve(fence(1000), sensors_at([(300, 0), (800, 0)], range=[300, 200]), budget=1)


@cache
def nothing_seen():
    return pg.solve(square(100), sensors_at([(500, 500)], range=5), fallback="partial")


@cache
def across_the_antimeridian():
    """A field from 179.99 E to 179.99 W, drawn in Fiji's grid, under one sensor on the meridian."""
    field = geopandas.GeoSeries([shapely.box(179.99, -16.81, 180.01, -16.80)], crs=4326).to_crs(3460)
    sensor = geopandas.GeoSeries([shapely.Point(180, -16.805)], crs=4326).to_crs(3460)
    return pg.solve(field, sensor, range=1500)


@cache
def lonlat_across_the_antimeridian():
    field = geopandas.GeoSeries([shapely.box(179.99, -16.81, 180.01, -16.80)], crs=4326)
    return pg.solve(field, geopandas.GeoSeries([shapely.Point(180.001, -16.805)], crs=4326), range=1500)


@cache
def round_the_pole():
    field = geopandas.GeoSeries([shapely.box(-500, -500, 500, 500)], crs=3031)
    return pg.solve(field, geopandas.GeoSeries([shapely.Point(10, 10)], crs=3031), range=800)


@cache
def awkward():
    """Every sensor is chosen, and its id and attributes are as troublesome as can be. The last 50 m are a gap."""
    count = len(AWKWARD_IDS)
    sensors = sensors_at(
        [(50 + 100 * number, 0) for number in range(count)],
        id=AWKWARD_IDS,
        range=50,
        fid=["same"] * count,
        geom=2**40,
        layer="theirs",
        lon="theirs",
        installed_on=datetime.date(2024, 2, 29),
        installed_by="Zoë",
        inspected=pandas.Timestamp("2024-03-01 10:30+02:00"),
        channels=[[1, 2]] * count,
        armed=[True, False, None] * (count // 3),
        headroom=np.inf,
        remark="@SUM(A1) \x07",
        **{"<i>key</i>": "<u>value</u>", "производитель": "я" * 200},
    )
    return pg.solve(fence(100 * count + 50), sensors, fallback="partial")


@cache
def with_a_stray():
    """The second sensor is always on, a quarter of the way round the Earth, where UTM 18N has no coordinates."""
    places = [sensors_at([(50, 0)]).to_crs(4326).geometry[0], shapely.Point(15, 0)]
    return pg.solve(fence(100), geopandas.GeoSeries(places, crs=4326), range=60, status="required")


@cache
def crowded():
    """A sensor every 2 m of a 5 km fence, each seeing 2 m, but for one in the middle."""
    along = np.delete(np.arange(1, 5000, 2), 1250)
    return pg.solve(fence(5000), sensors_at(np.column_stack([along, 0 * along]), range=1), fallback="partial")


ON_EARTH = [covered, in_feet, one_metre_gap, shrunk, cameras, two_winds, twice, within_budget, nothing_seen]
EVERY_KIND = [*ON_EARTH, local, across_the_antimeridian, round_the_pole]
