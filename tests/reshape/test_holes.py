"""Every guarantee of finding and straightening holes, checked with polygons and points."""

import geopandas
import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from tests import oracle
from tests.random_sites import LOCAL, blob, random_winds, seeds, sensor_grid
from tests.sites import ROOT, SAMPLES, layer, sensors_at, square

TEETH = [(400 + 25 * step, 400 - 15 * (step % 2)) for step in range(9)]
SAWTOOTH = shapely.Polygon([(400, 200), *TEETH, (600, 200)])


def holes_of(field):
    return [shapely.Polygon(ring) for ring in field.interiors]


def sides_of(field):
    paths = [shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(field)]
    return {frozenset(map(tuple, path[at : at + 2])) for path in paths for at in range(len(path) - 1)}


def assert_grown_within(old, new, tolerance):
    assert new.is_valid
    assert old.covers(new)
    assert new.exterior.equals(old.exterior)
    assert len(new.interiors) == len(old.interiors)
    old_holes = shapely.union_all(holes_of(old))
    assert old_holes.buffer(tolerance * 1.0001, quad_segs=128).covers(shapely.union_all(holes_of(new)))


@pytest.mark.parametrize("seed", seeds(24))
def test_the_guarantees_hold_with_holes_close_to_each_other_and_to_the_fence(seed):
    rng = np.random.default_rng(seed)
    ragged = [blob(rng, 75, 50, 0.45, centre) for centre in ((-62, -62), (62, -62), (0, 50))]
    holes = [
        ragged[0],
        ragged[1].difference(ragged[0].buffer(1)),
        ragged[2].difference(shapely.union_all(ragged[:2]).buffer(1)),
    ]
    holes = [
        max(shapely.get_parts(hole.intersection(shapely.box(-124, -124, 124, 124))), key=shapely.area) for hole in holes
    ]
    field = shapely.Polygon(shapely.box(-125, -125, 125, 125).exterior, [hole.exterior for hole in holes])
    sensors = sensor_grid(rng, 250, 50, rng.choice([32, 40, 60]))
    winds, redundancy, tolerance = random_winds(rng, seed % 3), 1 + (seed % 8 == 7), rng.choice([3, 10, 30])
    options = {"wind": winds, "redundancy": redundancy, **LOCAL}

    new = pg.normalise_holes(layer(field, crs=None), sensors, tolerance=tolerance, **options).geometry[0]
    assert_grown_within(field, new, tolerance)
    fresh = [shapely.LineString(list(side)) for side in sides_of(new) - sides_of(field)]
    if fresh:
        assert oracle.depth(sensors, oracle.points_along(fresh, 0.05), winds or [None]).min() >= redundancy
    before = pg.solve(layer(field, crs=None), sensors, fallback="partial", **options)
    after = pg.solve(layer(field, crs=None), sensors, fallback="partial", normalise=tolerance, **options)
    assert after.uncovered_m <= before.uncovered_m + 1e-6
    assert after.perimeter.geometry[0].equals(new)
    assert after.lost["area_m2"].sum() == pytest.approx(field.area - new.area, rel=1e-3, abs=0.05)
    if before.status == "covered":
        assert shapely.get_num_coordinates(new) < shapely.get_num_coordinates(field)


@pytest.mark.parametrize("turn", [0, 17])
def test_a_sawtooth_becomes_one_straight_side(turn):
    field = shapely.affinity.rotate(shapely.box(0, 0, 1000, 600).difference(SAWTOOTH), turn)
    result = pg.normalise_holes(layer(field), tolerance=20)
    (hole,) = holes_of(result.geometry[0])
    assert shapely.get_num_coordinates(hole) == 5
    assert hole.area == pytest.approx(200 * 200)
    assert result.attrs["area_kept"] == pytest.approx(560_000 / 561_500)


@pytest.mark.parametrize("crs", [32618, 4326, 2263])
@pytest.mark.parametrize(("name", "reach"), [("governors_island", 100), ("staten_island", 100)])
def test_a_real_shoreline_keeps_at_most_15_percent_of_its_vertices(name, reach, crs):
    land = geopandas.read_file(ROOT / "benchmarks" / "shorelines" / f"{name}.geojson")
    shore = land.geometry[0]
    given = land.assign(geometry=[shore.buffer(500).envelope.difference(shore)]).to_crs(crs)
    posts = shore.exterior.interpolate(np.arange(0, shore.length, reach / 2))
    sensors = geopandas.GeoDataFrame(geometry=posts, crs=land.crs)
    result = pg.normalise_holes(given, sensors, tolerance=reach / 4, range=reach)
    (hole,) = holes_of(result.geometry[0])
    assert shapely.get_num_coordinates(hole) <= 0.15 * shapely.get_num_coordinates(shore)
    assert given.geometry[0].covers(result.geometry[0])
    assert shore.buffer(reach / 4 * 1.001).covers(holes_of(result.to_crs(land.crs).geometry[0])[0])


def test_an_unseen_bay_is_bridged_by_a_side_that_is_seen():
    bay = [(90, 100), (85, 80), (95, 70), (90, 55), (110, 55), (105, 70), (115, 80), (110, 100)]
    field = shapely.box(0, 0, 200, 120).difference(shapely.Polygon([(20, 20), (20, 100), *bay, (180, 100), (180, 20)]))
    rim = oracle.points_along([shapely.box(10, 10, 190, 110)], 10)
    site = layer(field, crs=None), sensors_at(rim[:-1], crs=None, range=16)
    assert pg.solve(*site, fallback="partial", **LOCAL).status == "partial"
    plan = pg.solve(*site, normalise=20, **LOCAL)
    assert (plan.status, plan.lost["reason"].tolist()) == ("covered", ["normalised"])
    assert holes_of(plan.perimeter.geometry[0])[0].area == pytest.approx(160 * 80)


def test_a_protected_feature_is_not_swallowed():
    field, post = shapely.box(0, 0, 1000, 600).difference(SAWTOOTH), shapely.Point(425, 395)
    site = layer(field), sensors_at([(500, 300)], range=700)
    assert not pg.normalise_holes(*site, tolerance=20).contains(layer(post).geometry[0]).any()
    assert pg.normalise_holes(*site, tolerance=20, protect=layer(post)).contains(layer(post).geometry[0]).all()


@pytest.mark.parametrize("seed", seeds(8))
def test_detected_holes_are_the_unseen_areas_and_their_edges_are_guarded(seed):
    rng = np.random.default_rng(seed)
    field, winds, redundancy = shapely.box(-250, -250, 250, 250), random_winds(rng, seed % 3), 1 + (seed % 4 == 3)
    sensors = sensor_grid(rng, 500, 50 / redundancy**0.4, 60, jitter=0.15)
    sensors = sensors[sensors.distance(shapely.Point(rng.uniform(-30, 30, 2))) > 125]
    options = {"wind": winds, "redundancy": redundancy, "holes": "detect", "min_hole_area": 100, **LOCAL}
    plan = pg.solve(layer(field, crs=None), sensors, **options)
    unseen = shapely.get_parts(field.difference(oracle.seen_ground(sensors, winds or [None], redundancy)))
    unseen = shapely.union_all(unseen[shapely.area(unseen) >= 100])
    holes = shapely.union_all(holes_of(plan.perimeter.geometry[0]))
    assert (plan.status, set(plan.lost["reason"])) == ("covered", {"sparse"})
    assert holes.buffer(1e-3).covers(unseen)
    assert holes.area == pytest.approx(unseen.area, rel=0.005)
    edge = oracle.points_along(plan.perimeter.geometry, 0.1)
    assert oracle.depth(plan.selected, edge, winds or [None], spare=-1e-3).min() >= redundancy

    straight = pg.solve(layer(field, crs=None), sensors, normalise=15, **options)
    assert_grown_within(plan.perimeter.geometry[0], straight.perimeter.geometry[0], 15)
    assert (straight.status, set(straight.lost["reason"])) == ("covered", {"sparse", "normalised"})
    assert shapely.get_num_coordinates(straight.perimeter.geometry[0]) < 45


def test_small_unseen_areas_are_left_alone():
    corners = sensors_at([(0, 0), (0, 200), (200, 0), (200, 200)], range=130)
    found = pg.solve(square(200), corners, holes="detect").lost["area_m2"].sum()
    chord = np.sqrt(130**2 - 100**2)
    assert found == pytest.approx(200**2 - 4 * (100 * chord + 130**2 * (np.pi / 4 - np.arccos(100 / 130))), rel=0.005)
    assert pg.solve(square(200), corners, holes="detect", min_hole_area=found * 1.01).lost.empty


def test_a_drawn_hole_is_guarded_or_ignored():
    courtyard = layer(shapely.box(0, 0, 200, 200).difference(shapely.box(80, 80, 120, 120)))
    sensors = sensors_at(
        [(0, 0), (0, 200), (200, 0), (200, 200), (100, 100)], range=[105] * 4 + [35], cost=[10] * 4 + [4]
    )
    guarded, ignored = (pg.solve(courtyard, sensors, holes=holes) for holes in ("guard", "ignore"))
    assert (guarded.cost, guarded.perimeter_m) == (44, pytest.approx(960))
    assert (ignored.cost, ignored.perimeter_m, ignored.area_kept) == (40, pytest.approx(800), 1)
    assert ignored.perimeter.geometry[0].equals(square(200).geometry[0])


def test_the_sample_with_a_ragged_hole():
    plan = pg.solve(SAMPLES / "ragged_hole.geojson", SAMPLES / "ragged_hole_sensors.geojson", normalize=25)
    assert plan.status == "covered"
    assert len(plan.perimeter.geometry[0].interiors[0].coords) <= 0.15 * 141


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "normalise"),
        ({"holes": "detect"}, "sensors"),
        ({"tolerance": 5, "budget": 3}, "budget"),
        ({"tolerance": -1}, "zero or more"),
    ],
)
def test_normalising_alone_refuses_what_it_cannot_do(options, cause):
    with pytest.raises(pg.InputError, match=cause):
        pg.normalise_holes(square(100), **options)
