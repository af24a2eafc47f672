"""Every guarantee of shrinking, checked with polygons and points and never with the product's arcs."""

import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from tests import oracle
from tests.random_sites import LOCAL, blob, random_winds, seeds, sensor_grid
from tests.sites import SAMPLES, fence, layer, sensors_at

KINDS = ["calm", "sparse", "wind", "several winds", "ellipses", "redundancy", "at a hole", "two parts"]


def dead_area_site(kind, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    fields = [blob(rng, 300, 9, 0.3)]
    spacing = {"sparse": 75, "redundancy": 42, "ellipses": 50}.get(kind, 60)
    sensors = sensor_grid(rng, 600, spacing, 55)
    dead = fields[0].exterior.interpolate(rng.random(), normalized=True)
    if kind == "at a hole":
        hole = blob(rng, 50, 7)
        fields, dead = [fields[0].difference(hole)], hole.exterior.interpolate(rng.random(), normalized=True)
    if kind == "two parts":
        fields = list(shapely.get_parts(fields[0].difference(shapely.box(-10, -400, 10, 400))))
    if kind == "ellipses":
        sensors["range_minor"] = sensors["range"] * rng.uniform(0.6, 1, len(sensors))
        sensors["azimuth"] = rng.uniform(0, 360, len(sensors))
    sensors = sensors[sensors.distance(dead) > rng.uniform(85, 130)]
    winds = random_winds(rng, {"wind": 1, "several winds": 2}.get(kind, 0))
    return fields, sensors, winds, 2 if kind == "redundancy" else 1


def yard(dead=lambda x, y: (x > 750) & (y > 350), crs=None):
    """1,000 by 600 m, with a sensor of 80 m every 100 m except where it is `dead`."""
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(0, 1001, 100), np.arange(0, 601, 100)))
    xy = np.column_stack([x, y])[~dead(x, y)]
    return layer(shapely.box(0, 0, 1000, 600), crs=crs), sensors_at(xy, crs=crs, range=80)


def new_sides(result, original):
    """The sides of `result` that are not on the original fence, as LineStrings."""
    sides = np.concatenate(
        [
            shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1))
            for xy in map(shapely.get_coordinates, oracle.lines_of([result]))
        ]
    )
    return sides[shapely.distance(shapely.centroid(sides), original.boundary) > 1e-3]


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("kind", KINDS)
def test_the_guarantees_hold_on_random_fields(kind, seed):
    fields, sensors, winds, redundancy = dead_area_site(kind, seed)
    plan = pg.solve(layer(*fields, crs=None), sensors, wind=winds, redundancy=redundancy, fallback="shrink", **LOCAL)
    winds, original, result = winds or [None], shapely.union_all(fields), shapely.union_all(plan.perimeter.geometry)
    largest = shapely.union_all([oracle.largest_guardable(field, sensors, winds, redundancy) for field in fields])

    assert (plan.status, plan.optimal) == ("shrunk", True)
    assert plan.perimeter.is_valid.all()
    assert len(plan.perimeter) == len(shapely.get_parts(largest))
    assert result.difference(original).area < 1e-6
    assert oracle.depth(plan.selected, oracle.points_along([result], 0.1), winds, spare=-1e-3).min() >= redundancy
    assert 0.97 * largest.area <= result.area <= 1.001 * largest.area
    assert plan.area_kept == pytest.approx(result.area / original.area)
    assert plan.lost["area_m2"].sum() == pytest.approx(original.area - result.area, rel=1e-4)
    assert set(plan.lost["reason"]) == {"shrunk"}

    fence_band = original.boundary.buffer(1e-4)
    possible, kept = (shape.boundary.intersection(fence_band).length for shape in (largest, result))
    assert kept >= possible - 15 * len(plan.gaps)
    assert plan.given_up_m == pytest.approx(original.length - kept, abs=0.01)
    points = oracle.points_along([original], 0.1)
    unseen = (oracle.depth(sensors, points, winds) < redundancy).mean() * original.length
    assert plan.uncovered_m == pytest.approx(unseen, abs=1 + 0.01 * unseen)


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("kind", ["calm", "wind", "at a hole"])
def test_new_sides_are_few_and_seen_with_a_margin(kind, seed):
    fields, sensors, winds, _ = dead_area_site(kind, seed)
    result = pg.shrink_perimeter(layer(*fields, crs=None), sensors, wind=winds, **LOCAL).geometry.iloc[0]
    sides = new_sides(result, fields[0])
    area_comes_first = result.area < 0.98 * oracle.largest_guardable(fields[0], sensors, winds or [None]).area
    assert len(sides) <= (shapely.length(sides).sum() / (25 if area_comes_first else 35))
    points = oracle.points_along(sides, 0.1)
    assert (oracle.depth(sensors, points, winds or [None], spare=0.1) > 0).mean() > 0.99


def test_a_dead_corner_is_cut_off_by_a_few_sides():
    perimeter, sensors = yard()
    plan = pg.solve(perimeter, sensors, **LOCAL)
    assert plan.status == "shrunk"
    assert plan.uncovered_m == pytest.approx(2 * (300 - 80))
    assert len(new_sides(plan.perimeter.geometry[0], perimeter.geometry[0])) <= 4
    assert "Chose to shrink" in plan.warnings[-1]


def test_in_lon_lat_the_fence_keeps_its_own_vertices_and_gains_few():
    perimeter, sensors = (frame.to_crs(4326) for frame in yard(crs=32618))
    plan = pg.solve(perimeter, sensors)
    result = plan.perimeter.geometry[0]
    corners = {tuple(xy) for xy in shapely.get_coordinates(perimeter.geometry[0])}
    assert len(corners & {tuple(xy) for xy in shapely.get_coordinates(result)}) == 3
    assert shapely.get_num_coordinates(result) <= 12
    assert result.difference(perimeter.geometry[0]).area < 1e-12 * result.area
    assert pg.solve(plan.perimeter, plan.selected, fallback="error").status == "covered"


def test_sensors_only_on_the_fence_give_a_partial_plan_unless_told_to_shrink():
    perimeter, sensors = yard(lambda x, y: ((x % 1000 > 0) & (y % 600 > 0)) | ((x == 500) & (y == 0)))
    plan = pg.solve(perimeter, sensors, **LOCAL)
    band = oracle.largest_guardable(perimeter.geometry[0], sensors).area / 600_000
    assert (plan.status, plan.area_kept, plan.uncovered_m) == ("partial", 1, pytest.approx(40))
    assert f"only {int(band * 100)}% of the area" in plan.warnings[-1]
    assert 0.97 * band <= pg.solve(perimeter, sensors, fallback="shrink", **LOCAL).area_kept <= band


def test_ground_behind_a_hairline_overlap_is_kept():
    """Two rows of sensors that overlap by 2 cm wall a large unseen interior off from the gap."""
    wall = [(x, y) for x in np.arange(0, 600, 99.98) for y in (0, 300)] + [
        (x, y) for x in (0, 499.9) for y in (75, 150, 225)
    ]
    turned = shapely.affinity.rotate(shapely.multipoints(wall), 3.75, origin=(0, 0))
    field = shapely.affinity.rotate(shapely.box(-20, -20, 700, 320), 3.75, origin=(0, 0))
    field = field.union(shapely.box(100, -200, 400, 0))
    sensors = sensors_at(shapely.get_coordinates(turned), crs=None, range=50)
    result = pg.shrink_perimeter(layer(field, crs=None), sensors, **LOCAL)
    assert result.geometry[0].contains(shapely.Point(250, 160))


def split_yard():
    return yard(lambda x, y: (x >= 600) & (x <= 800))


def test_of_a_field_cut_in_two_only_the_larger_piece_stays():
    result = pg.shrink_perimeter(*split_yard(), **LOCAL)
    assert len(result) == 1
    assert result.total_bounds[2] < 600


def test_a_piece_that_holds_a_protected_feature_stays():
    depot = layer(shapely.Point(950, 300), crs=None, name=["depot"])
    plan = pg.solve(*split_yard(), protect=depot, **LOCAL)
    assert (plan.status, len(plan.perimeter)) == ("shrunk", 2)
    assert plan.perimeter.contains(depot.geometry[0]).sum() == 1


def test_straightening_goes_round_a_protected_feature():
    post = layer(shapely.Point(779.5, 500), crs=None)
    assert not pg.shrink_perimeter(*yard(), **LOCAL).contains(post.geometry[0]).any()
    assert pg.shrink_perimeter(*yard(), protect=post, **LOCAL).contains(post.geometry[0]).all()


def test_a_protected_feature_that_cannot_be_enclosed_is_named():
    assets = layer(shapely.Point(100, 100), shapely.Point(950, 550), crs=None, name=["gate", "pump house"])
    with pytest.raises(pg.CoverageError, match="pump house") as caught:
        pg.solve(*yard(), protect=assets, fallback="shrink", **LOCAL)
    assert "gate" not in str(caught.value)
    assert caught.value.gaps["length_m"].sum() == pytest.approx(440)
    plan = pg.solve(*yard(), protect=assets, **LOCAL)
    assert plan.status == "partial"
    assert "pump house" in plan.warnings[-1]


def test_a_lone_disc_in_a_dead_part_is_not_kept():
    perimeter, sensors = yard(lambda x, y: x < 0)
    parts = layer(perimeter.geometry[0], shapely.box(2000, 0, 2200, 200), crs=None)
    xy = [*shapely.get_coordinates(sensors.geometry), (2100, 100)]
    plan = pg.solve(parts, sensors_at(xy, crs=None, range=[80] * len(sensors) + [20]), fallback="shrink", **LOCAL)
    assert plan.perimeter.geometry.tolist() == [perimeter.geometry[0]]
    assert plan.lost["area_m2"].tolist() == pytest.approx([40_000])
    assert plan.given_up_m == pytest.approx(800)


def test_an_open_line_cannot_be_shrunk():
    sensors = sensors_at([(0, 0)], range=30)
    assert "open line" in pg.solve(fence(100), sensors).warnings[-1]
    with pytest.raises(pg.CoverageError, match="open line"):
        pg.solve(fence(100), sensors, fallback="shrink")


def test_a_field_that_is_covered_is_returned_as_it_is():
    perimeter, sensors = yard(lambda x, y: x < 0)
    result = pg.shrink_perimeter(perimeter, sensors, **LOCAL)
    assert result.geometry[0].equals_exact(perimeter.geometry[0], 0)
    assert result.attrs["area_kept"] == 1


@pytest.mark.parametrize("seed", seeds(4))
def test_cameras_and_viewsheds_guard_a_shrunk_field(seed):
    rng = np.random.default_rng(seed)
    sensors = sensor_grid(rng, 400, 40, 60)
    sensors["azimuth"], sensors["fov"] = rng.uniform(0, 360, len(sensors)), rng.choice([120, 270, 360], len(sensors))
    sensors["min_range"] = 5.0
    for row in range(0, len(sensors), 5):
        sensors.loc[row, "geometry"] = blob(rng, 60, 10, centre=shapely.get_coordinates(sensors.geometry[row])[0])
        sensors.loc[row, ["range", "fov", "min_range"]] = np.nan
    sensors, wind = sensors[sensors.distance(shapely.Point(200, 200)) > 110], pg.Wind(8, 40)
    plan = pg.solve(layer(shapely.box(-200, -200, 200, 200), crs=None), sensors, wind=wind, **LOCAL)
    assert plan.status == "shrunk"
    assert oracle.depth(plan.selected, oracle.points_along(plan.perimeter.geometry, 0.1), [wind], -1e-3).min() >= 1


def test_the_sample_with_a_dead_corner():
    plan = pg.solve(SAMPLES / "dead_corner.geojson", SAMPLES / "dead_corner_sensors.geojson")
    assert plan.status == "shrunk"
    assert plan.area_kept == pytest.approx(plan.perimeter.to_crs(32618).area.sum() / (1200 * 800), rel=1e-4)


def rough_site(seed):
    """A spiky field with holes, and sensors along its fence, on a grid with some missing, or anywhere."""
    rng = np.random.default_rng(seed)
    field = blob(rng, 300, rng.integers(5, 40), rng.uniform(0.1, 0.8))
    for _ in range(rng.integers(0, 3)):
        hole = blob(rng, rng.uniform(20, 70), rng.integers(4, 20), centre=rng.uniform(-120, 120, 2))
        field = max(shapely.get_parts(field.difference(hole)), key=shapely.area)
    count = rng.integers(8, 130)
    reach = rng.uniform(0.5, 1.1) * 600 / np.sqrt(count)
    if seed % 5 == 0:
        xy = shapely.get_coordinates(field.exterior.interpolate(rng.random(count), normalized=True))
        xy, ranges = xy + rng.normal(0, 10, (count, 2)), field.length / count * 1.5 * rng.uniform(0.6, 1.4, count)
    elif seed % 5 == 1:
        spacing = rng.choice([50, 60, 100])
        xy = np.stack(np.meshgrid(*[np.arange(-300, 301, spacing)] * 2), -1).reshape(-1, 2)
        xy, ranges = xy[rng.random(len(xy)) > 0.15], spacing * rng.choice([0.55, 0.6, 0.7071, 0.75, 1])
    else:
        xy, ranges = rng.uniform(-300, 300, (count, 2)), reach * rng.uniform(0.6, 1.4, count)
    winds, redundancy = random_winds(rng, rng.choice([0, 0, 1, 2])), rng.choice([1, 1, 1, 2])
    return field, sensors_at(xy, crs=None, range=ranges * (1.4 if redundancy == 2 else 1)), winds, redundancy


# In the first, different sensors close a pocket under each wind. In the next three, a piece hangs by a thread.
@pytest.mark.parametrize("seed", list(dict.fromkeys([156, 367, 442, 449, *seeds(10)])))
def test_the_area_is_kept_on_rough_and_sparse_sites(seed):
    field, sensors, winds, redundancy = rough_site(seed)
    (result,) = pg.shrink_perimeter(
        layer(field, crs=None), sensors, wind=winds, redundancy=redundancy, **LOCAL
    ).geometry
    winds = winds or [None]
    assert result.is_valid
    assert result.difference(field).area < 1e-6
    assert result.area >= 0.97 * oracle.largest_guardable(field, sensors, winds, redundancy).area
    assert oracle.depth(sensors, oracle.points_along([result], 0.25), winds, spare=-1e-3).min() >= redundancy


def test_a_piece_that_hangs_on_a_hairline_overlap_is_kept():
    """Two footprints overlap by 2 cm, with a pocket on either side."""
    apart = 199.98 * np.array([np.cos(0.1), np.sin(0.1)])
    sensors = sensors_at([(0, 0), apart], crs=None, range=100)
    result = pg.shrink_perimeter(layer(shapely.box(-50, -60, 250, 80), crs=None), sensors, **LOCAL)
    assert result.geometry[0].contains(shapely.multipoints([(0, 0), apart]))


@pytest.mark.parametrize("seed", seeds(12))
def test_a_site_that_can_be_shrunk_still_can_with_its_holes_detected(seed):
    """Far from the origin, rounding leaves a pocket's corners just inside the fence."""
    field, sensors, winds, redundancy = rough_site(seed)
    perimeter, sensors = layer(field), layer(*sensors.geometry, range=sensors["range"])
    plan = pg.solve(perimeter, sensors, wind=winds, redundancy=redundancy, holes="detect", fallback="shrink")
    assert plan.status == "shrunk"
    points = oracle.points_along(plan.perimeter.geometry, 0.25)
    assert oracle.depth(sensors, points, winds or [None], spare=-0.05).min() >= redundancy
    assert plan.uncovered_m == pytest.approx(
        pg.solve(perimeter, sensors, wind=winds, redundancy=redundancy, fallback="partial").uncovered_m
    )
