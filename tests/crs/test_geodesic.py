"""Measured along the ellipsoid, with no projection at all, nothing that a plan calls watched is unseen."""

import geopandas
import numpy as np
import pytest
import shapely
from pyproj import Geod

import perimeter_gis as pg
from tests import oracle
from tests.random_sites import blob, seeds
from tests.sites import SAMPLES

EARTH = Geod(ellps="WGS84")
SITES = {
    "a yard in lon/lat": (-74, 40.7, 500, 4326, 1e-4),
    "a yard in feet": (-74, 40.7, 500, 2263, 1e-3),
    "far from the central meridian": (17.5, 69, 500, 32633, 1e-3),
    "web mercator": (25, 60, 2000, 3857, 1e-4),
    "200 km across": (147, -42, 100_000, 4326, 1e-4),
    "a continent": (15, 5, 2_500_000, 4326, 1e-3),
}


def seen_on_earth(sensors, lonlat, wind, error):
    """Whether a sensor sees each point when its range is off by the share `error`."""
    seen = np.zeros(len(lonlat), bool)
    for row in sensors.to_crs(4326).itertuples():
        # Geodesics are slow, and a degree of latitude is nowhere under 110 km.
        tried = ~seen & (np.abs(lonlat[:, 1] - row.geometry.y) * 110_000 <= oracle.out_of_reach(row))
        if tried.any():
            origin = np.broadcast_to([row.geometry.x, row.geometry.y], lonlat[tried].shape)
            bearing, _, distance = map(np.array, EARTH.inv(*origin.T.tolist(), *lonlat[tried].T.tolist()))
            seen[tried] = oracle.sees_offsets(row, distance, bearing, wind, spare=-error * row.range)
    return seen


def on_earth(lon, lat, xy):
    there = EARTH.fwd(np.full(len(xy), lon), np.full(len(xy), lat), np.degrees(np.arctan2(*xy.T)), np.hypot(*xy.T))
    return np.column_stack(there[:2])


def lonlat_along(layer, points=6000):
    step = shapely.length(oracle.lines_of(layer.geometry)).sum() / points
    xy = oracle.points_along(layer.geometry, step)
    return shapely.get_coordinates(geopandas.GeoSeries(shapely.points(xy), crs=layer.crs).to_crs(4326))


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("name", SITES)
def test_what_is_called_watched_is_seen_and_a_gap_is_not(name, seed):
    lon, lat, radius, crs, accuracy = SITES[name]
    rng = np.random.default_rng(seed)
    field = blob(rng, radius, 7, 0.3)
    perimeter = geopandas.GeoSeries([shapely.transform(field, lambda xy: on_earth(lon, lat, xy))], crs=4326).to_crs(crs)
    xy = shapely.get_coordinates(field.exterior.interpolate(rng.random(30), normalized=True))
    columns = {"range": radius * rng.uniform(0.1, 0.25, 30), "azimuth": rng.uniform(0, 360, 30)}
    if seed % 3 == 2:
        columns["fov"] = rng.choice([100, 250, 360], 30)
        columns["range_minor"] = np.where(rng.random(30) < 0.5, columns["range"] * 0.6, np.nan)
    at = shapely.points(on_earth(lon, lat, xy + rng.normal(0, radius / 20, xy.shape)))
    sensors, wind = geopandas.GeoDataFrame(columns, geometry=at, crs=4326), pg.Wind(14, 55) if seed % 3 else None

    plan = pg.solve(perimeter, sensors, wind=wind, fallback="partial")
    assert seen_on_earth(plan.selected, lonlat_along(plan.arcs), wind, accuracy).all()
    assert not seen_on_earth(sensors, lonlat_along(plan.gaps), wind, -accuracy).any()
    points = lonlat_along(perimeter)
    assert plan.perimeter_m == pytest.approx(EARTH.line_length(*points.T), rel=accuracy)
    unseen = np.average(~seen_on_earth(plan.selected, points, wind, 0)[1:], weights=EARTH.line_lengths(*points.T))
    assert plan.uncovered_m / plan.perimeter_m == pytest.approx(unseen, abs=0.003)


@pytest.mark.parametrize("wind", [None, pg.Wind(8, 300)])
def test_the_sample_has_no_unseen_point_in_either_of_its_forms(wind):
    degrees = pg.solve(SAMPLES / "island.geojson", SAMPLES / "island_sensors.geojson", wind=wind)
    feet = pg.solve(SAMPLES / "feet" / "island.shp", SAMPLES / "feet" / "island_sensors.shp", wind=wind)
    assert (degrees.status, feet.status, feet.crs, feet.cost) == ("covered", "covered", "EPSG:2263", degrees.cost)
    for plan in (degrees, feet):
        assert seen_on_earth(plan.selected, lonlat_along(plan.perimeter, 50_000), wind, 1e-4).all()


@pytest.mark.parametrize("name", ["a yard in lon/lat", "web mercator", "200 km across"])
def test_a_shrunk_perimeter_is_seen_as_it_is_drawn(name):
    lon, lat, radius, crs, accuracy = SITES[name]
    field = shapely.transform(shapely.box(-radius, -radius, radius, radius), lambda xy: on_earth(lon, lat, xy))
    xy = np.stack(np.meshgrid(*[np.linspace(-radius, radius, 13)] * 2), axis=-1).reshape(-1, 2)
    at = shapely.points(on_earth(lon, lat, xy[xy.sum(axis=1) < radius]))
    sensors = geopandas.GeoDataFrame({"range": radius / 7}, geometry=at, crs=4326, index=range(len(at)))
    perimeter = geopandas.GeoSeries([field], crs=4326).to_crs(crs)
    plan = pg.solve(perimeter, sensors)
    assert plan.status == "shrunk"
    assert seen_on_earth(plan.selected, lonlat_along(plan.perimeter), None, accuracy).all()
    assert plan.perimeter.geometry[0].difference(perimeter[0]).area < 1e-10 * perimeter[0].area


@pytest.mark.parametrize(
    "sides", [[(179.99, -179.99)], [(179.99, 180), (-180, -179.99)], [(-180.01, -179.99)]], ids=str
)
def test_no_layer_is_torn_at_the_antimeridian(sides):
    lon, lat = (axis.ravel() for axis in np.meshgrid(np.linspace(179.99, 180.01, 7), np.linspace(-17, -16.98, 7)))
    alive = (np.abs(lon - 180) > 0.004) | (lat < -16.985)
    sensors = geopandas.GeoSeries(shapely.points((lon[alive] + 180) % 360 - 180, lat[alive]), crs=4326)
    perimeter = geopandas.GeoSeries([shapely.box(west, -17, east, -16.98) for west, east in sides], crs=4326)
    plan = pg.solve(perimeter, sensors, range=300)
    assert plan.status == "shrunk"
    for layer in (plan.perimeter, plan.arcs, plan.footprints, plan.gaps, plan.lost):
        west, _, east, _ = layer.total_bounds
        assert 0 < east - west < 0.03
    assert seen_on_earth(plan.selected.assign(range=300), lonlat_along(plan.perimeter), None, 1e-4).all()
