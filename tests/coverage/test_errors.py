"""With errors, a sensor watches what it sees at every aim and place, and gives up no more than 5% beyond that."""

from types import SimpleNamespace

import geopandas
import numpy as np
import pyproj
import pytest
import shapely

import perimeter_gis as pg
from tests import oracle
from tests.random_sites import LOCAL, blob, seeds
from tests.sight.helpers import is_within
from tests.sites import layer, sensors_at

COUNT = 8
GALE = pg.Wind(45, 200)
KINDS = {
    "circle": lambda rng: {},
    "breeze": lambda rng: {"wind_sensitivity": rng.uniform(-0.005, 0.005, COUNT)},
    "gale": lambda rng: {"wind_sensitivity": rng.uniform(0.008, 0.021, COUNT)},
    "ellipse": lambda rng: {"range_minor": rng.uniform(5, 40, COUNT)},
    "ellipse in a sector": lambda rng: {"range_minor": rng.uniform(9, 40, COUNT), "fov": rng.uniform(60, 350, COUNT)},
    "narrow": lambda rng: {"fov": rng.uniform(10, 170, COUNT)},
    "about half": lambda rng: {"fov": rng.choice([179, 180, 182, 190], COUNT)},
    "wide": lambda rng: {"fov": rng.choice([200, 270, 340, 359.5], COUNT)},
    "dead zone": lambda rng: {"fov": rng.choice([90, 250, 360], COUNT), "min_range": rng.uniform(0.5, 25, COUNT)},
    "camera in a gale": lambda rng: {"fov": rng.uniform(40, 330, COUNT), "wind_sensitivity": 0.018, "min_range": 4},
}
ZIGZAG = shapely.LineString([(x * (-1) ** row, 9 * row - 63 + x / 30) for row in range(15) for x in (-75, 75)])
"""It crosses every footprint many times, and passes near every sensor."""


def random_sensors(kind, rng, spread=25):
    sensors = sensors_at(
        rng.uniform(-spread, spread, (COUNT, 2)),
        crs=None,
        range=rng.uniform(40, 55, COUNT),
        azimuth=rng.uniform(0, 360, COUNT),
        wind_sensitivity=0.0,
        aim_error=rng.choice([0, 0.5, 1, 4, 12], COUNT),
        position_error=rng.choice([0, 0.1, 0.5, 2, 4], COUNT),
    )
    if kind != "polygon":
        return sensors.assign(**KINDS[kind](rng))
    centres = shapely.get_coordinates(sensors.geometry)
    shapes = [blob(rng, 65, 14, 0.7, centre) - blob(rng, 12, 4, centre=centre + 9) for centre in centres]
    return sensors[["id", "position_error"]].set_geometry(shapes)


def surely_sees(row, offset, errors=1.0, spare=0.0):
    """Whether a sensor sees each offset, east + i north, at many aims and places within a multiple of its errors."""
    rim = np.exp(2j * np.pi * np.arange(72) / 72)
    shifts = errors * row.position_error * np.concatenate([[0], rim, rim[::3] / 2])
    moved = offset - np.unique(shifts)[:, None]
    distance = np.abs(moved)
    bearing = 90 - np.degrees(np.angle(moved))
    seen = np.ones(len(offset), bool)
    # The steps are finer than the narrowest unseen wedge.
    steps = 101 if oracle.given(row, "fov", 360) % 360 > 355 else 9
    for turn in np.unique(errors * row.aim_error * np.linspace(-1, 1, steps)):
        turned = SimpleNamespace(**row._asdict() | {"azimuth": row.azimuth + turn})
        seen[seen] = oracle.sees_offsets(turned, distance[:, seen], bearing[:, seen], GALE, spare).all(axis=0)
    fov = oracle.given(row, "fov", 360)
    if fov < 360:
        # A thin unseen wedge could slip between the places that were tried, so its middle is tried too.
        behind = -1j * np.exp(-1j * np.radians(row.azimuth))
        along = np.maximum((offset / behind).real, 0)
        seen &= np.abs(offset - along * behind) >= errors * row.position_error + spare
    return seen


def surely_holds(row, xy, errors=1.0, spare=0.0):
    if row.geometry.geom_type == "Point":
        return surely_sees(row, (xy - row.geometry.coords[0]) @ [1, 1j], errors, spare)
    depth = shapely.distance(row.geometry.boundary, shapely.points(xy))
    return np.where(shapely.contains_xy(row.geometry, *xy.T), depth, -depth) >= errors * row.position_error + spare


def beside_the_ends(arcs, length, step):
    """Chainages all along a line, and more of them just before and after each end of a stretch."""
    ends = arcs[["start_m", "end_m"]].to_numpy().ravel()
    chainage = np.concatenate([np.arange(0.01, length, step), ends - step / 1000, ends + step / 1000])
    return chainage[(chainage > 0) & (chainage < length)]


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("kind", [*KINDS, "polygon"])
def test_stretches_are_what_is_seen_at_every_aim_and_place(kind, seed):
    sensors = random_sensors(kind, np.random.default_rng(seed))
    arcs = pg.solve(layer(ZIGZAG, crs=None), sensors, status="required", wind=GALE, **LOCAL).arcs
    assert arcs["sensor_id"].nunique() >= COUNT / 2
    for row in sensors.itertuples():
        own = arcs[arcs["sensor_id"] == row.id]
        chainage = beside_the_ends(own, ZIGZAG.length, 3)
        xy = shapely.get_coordinates(shapely.line_interpolate_point(ZIGZAG, chainage))
        is_claimed = is_within(own, chainage)
        assert surely_holds(row, xy[is_claimed], spare=-1e-3).all()
        # A turn leaves the end of a minor axis where it is, so there the allowance is a share of the arc instead.
        arc = oracle.given(row, "range_minor", 0) * np.radians(oracle.given(row, "aim_error", 0))
        assert not surely_holds(row, xy[~is_claimed], errors=1.05, spare=1e-3 + 0.01 * arc).any()


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("kind", [*KINDS, "polygon"])
def test_drawn_footprints_are_valid_and_lie_within_what_is_surely_seen(kind, seed):
    rng = np.random.default_rng(seed + 100)
    sensors = random_sensors(kind, rng)
    drawn = pg.footprints(sensors, wind=GALE, **LOCAL).set_index("sensor_id").geometry
    xy = rng.uniform(-80, 80, (1500, 2))
    for row in sensors.itertuples():
        outline = drawn.get(row.id) or shapely.Polygon()
        assert outline.is_valid
        rim = shapely.get_coordinates(shapely.segmentize(outline, 0.5))
        assert surely_holds(row, rim, spare=-1e-3).all()
        left_out = xy[~shapely.contains_xy(outline, *xy.T)]
        assert not surely_holds(row, left_out, errors=1.05, spare=0.5).any()


@pytest.mark.parametrize("apart", [0.001, 25])
@pytest.mark.parametrize("scale", [1, 400])
@pytest.mark.parametrize("kind", ["circle", "gale", "ellipse", "narrow", "wide", "dead zone"])
def test_errors_are_true_metres_and_degrees_on_the_earth(kind, scale, apart):
    """Two fences lie `apart` degrees from the middle of the working plane, where its scale is up to 5% out."""
    geod = pyproj.Geod(ellps="WGS84")
    sensors = random_sensors(kind, np.random.default_rng(scale), spread=15).iloc[:4]
    lengths = sensors.columns.intersection(["range", "range_minor", "min_range", "position_error"])
    sensors[lengths] *= scale

    def on_the_earth(xy, latitude):
        start = np.full(len(xy), 10.0), np.full(len(xy), latitude)
        return np.column_stack(geod.fwd(*start, np.degrees(np.arctan2(*xy.T)), scale * np.hypot(*xy.T))[:2])

    north = 40 + apart + 0.002 * scale
    fences = [
        shapely.transform(shapely.segmentize(ZIGZAG, 1), lambda xy: on_the_earth(xy, north)),
        shapely.transform(ZIGZAG, lambda xy: on_the_earth(xy, 40 - apart)),
    ]
    places = on_the_earth(shapely.get_coordinates(sensors.geometry), north)
    sensors = geopandas.GeoDataFrame(sensors.drop(columns="geometry"), geometry=shapely.points(places), crs=4326)
    arcs = pg.solve(geopandas.GeoSeries(fences, crs=4326), sensors, status="required", wind=GALE).arcs
    assert len(arcs)
    vertices = shapely.get_coordinates(fences[0])
    for row in sensors.itertuples():

        def offsets(lon_lat, row=row):
            start = np.tile(row.geometry.coords[0], (len(lon_lat), 1))
            azimuth, _, distance = geod.inv(*start.T, *lon_lat.T)
            return 1j * distance * np.exp(-1j * np.radians(azimuth))

        own = shapely.union_all(arcs.geometry[arcs["sensor_id"] == row.id].to_numpy())
        assert surely_sees(row, offsets(shapely.get_coordinates(own)), spare=-2e-3 * scale).all()
        left_out = vertices[~shapely.dwithin(shapely.points(vertices), own, 1e-7 * scale)]
        assert not surely_sees(row, offsets(left_out), errors=1.05, spare=2e-2 * scale).any()


def test_a_polygon_far_from_the_middle_of_the_plane_shrinks_by_true_metres():
    fences = [shapely.LineString([(10, latitude - 0.02), (10, latitude + 0.02)]) for latitude in (65, 15)]
    viewshed = geopandas.GeoSeries([shapely.box(9.9, 64.99, 10.1, 65.01).segmentize(0.001)], crs=4326)
    arcs = pg.solve(geopandas.GeoSeries(fences, crs=4326), viewshed, position_error=100).arcs
    geod = pyproj.Geod(ellps="WGS84")
    across = geod.line_length([10, 10], [64.99, 65.01])
    # A plane this large keeps lines to a few centimetres. Its scale here is 5% out.
    assert geod.geometry_length(arcs.geometry[0]) == pytest.approx(across - 200, abs=0.5)
