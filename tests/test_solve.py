"""Worked cases whose answers follow from arithmetic."""

import pickle

import numpy as np
import pytest
import shapely

import perimeter_gis as pg

from .sites import fence, layer, sensors_at, square

CORNERS = [(0, 0), (0, 200), (200, 0), (200, 200)]


def chosen(plan):
    return plan.summary()["selected"]


def test_cheap_sensors_beat_one_that_sees_everything():
    plan = pg.solve(fence(100), sensors_at([(50, 0), (25, 0), (75, 0)], range=[60, 30, 30], cost=[9, 2, 2]))
    assert (plan.status, plan.cost, plan.optimal, chosen(plan)) == ("covered", 4, True, ["S2", "S3"])


def test_a_sensor_over_the_rings_start_is_paid_for_once():
    sensors = sensors_at([*CORNERS, (100, 100)], range=[105] * 4 + [150], cost=[10] * 4 + [45])
    plan = pg.solve(square(200), sensors)
    assert plan.cost == 40
    assert plan.arcs["length_m"].tolist() == pytest.approx([210] * 4)


def test_ground_between_two_crossings_is_not_seen():
    inlet = layer(shapely.LineString([(-10, 0), (-10, 100), (10, 100), (10, 0)]))
    plan = pg.solve(inlet, sensors_at([(0, 0), (0, 80)], range=[50, 45], cost=[1, 5]))
    assert (plan.status, plan.cost) == ("covered", 6)
    assert plan.arcs["sensor_id"].tolist() == ["S1", "S1", "S2"]


def test_a_sensor_that_sees_both_sides_of_a_strip_is_paid_for_once():
    posts = range(50, 400, 100)
    xy = [(x, y) for y in (10, -20, 40) for x in posts]
    sensors = sensors_at(xy, range=[52] * 4 + [54] * 8, cost=[10] * 4 + [6] * 8)
    plan = pg.solve(layer(shapely.box(0, 0, 400, 20)), sensors)
    assert (plan.cost, plan.optimal, chosen(plan)) == (40, True, ["S1", "S2", "S3", "S4"])


@pytest.mark.parametrize(
    ("wind", "cost"), [(None, 3), (pg.Wind(15, 270), 1), (pg.Wind(15, "E"), 2), (["15@270", "15@90"], 3)]
)
def test_wind_carries_a_range_downwind(wind, cost):
    assert pg.solve(fence(130), sensors_at([(10, 0), (120, 0)], range=100, cost=[1, 2]), wind=wind).cost == cost


@pytest.mark.parametrize(
    ("speed", "sensitivity", "upwind", "downwind"), [(10, 0.02, 80, 120), (10, -0.02, 120, 80), (100, 0.02, 10, 190)]
)
def test_the_reach_along_the_wind(speed, sensitivity, upwind, downwind):
    sensor = sensors_at([(500, 0)], range=100, wind_sensitivity=sensitivity)
    (arc,) = pg.solve(fence(1000), sensor, wind=pg.Wind(speed, 270)).arcs.itertuples()
    assert (arc.start_m, arc.end_m) == pytest.approx((500 - upwind, 500 + downwind))


def test_azimuth_runs_clockwise_from_north():
    line = layer(shapely.LineString([(0, 0), (173.2, 100)]))
    ellipses = sensors_at([(86.6, 50)] * 2, range=110, range_minor=25, azimuth=[60, 30], cost=[3, 1])
    assert chosen(pg.solve(line, ellipses)) == ["S1"]


def test_a_camera_sees_only_its_sector():
    line = layer(shapely.LineString([(-40, 50), (40, 50)]))
    cameras = sensors_at([(0, 0)] * 3, range=80, cost=[5, 1, 2], azimuth=[0, 180, 180], fov=[90, 90, 270])
    assert chosen(pg.solve(line, cameras)) == ["S1"]


@pytest.mark.parametrize(
    ("azimuth", "fov", "seen"), [(45, 90, 50), (0, 180, 100), (225, 270, 100), (0, 179, 0), (90, 1, 50)]
)
def test_a_fence_along_a_sectors_edge_is_seen(azimuth, fov, seen):
    camera = sensors_at([(50, 0)], crs=None, range=80, azimuth=azimuth, fov=fov)
    plan = pg.solve(fence(100, crs=None), camera, assume_crs="local")
    assert plan.uncovered_m == pytest.approx(100 - seen, abs=1e-3)


def test_a_viewshed_whose_edge_is_the_fence_sees_it():
    field = square(900).to_crs(4326)
    assert pg.solve(field.boundary, field.segmentize(0.0007), cost=2, fallback="error").cost == 2


def test_offline_sensors_stay_off_and_required_ones_on():
    status = ["offline", "required", "available", "available", "available"]
    sensors = sensors_at([*CORNERS, (100, 100)], range=[105] * 4 + [150], cost=[10] * 4 + [45], status=status)
    plan = pg.solve(square(200), sensors)
    assert (plan.cost, chosen(plan)) == (55, ["S2", "S5"])
    assert plan.spare["role"].tolist() == ["offline", "tracking", "tracking"]
    assert plan.selected["sole_m"].tolist() == pytest.approx([0, 800 - 210])


def test_with_every_sensor_offline_the_whole_ring_is_one_gap():
    plan = pg.solve(square(100), sensors_at([(0, 0)], range=500, status="offline"))
    assert (plan.status, plan.cost, plan.gaps["length_m"].tolist()) == ("partial", 0, pytest.approx([400]))
    assert plan.gaps["nearest_id"].isna().all()


def test_free_sensors_are_not_switched_on_needlessly():
    plan = pg.solve(fence(100), sensors_at([(x, 0) for x in range(0, 101, 10)], range=30, cost=0))
    assert plan.status == "covered"
    assert (plan.selected["sole_m"] > 0).all()


@pytest.mark.parametrize(("gap", "status"), [(0, "covered"), (0.0009, "covered"), (0.0011, "partial")])
@pytest.mark.parametrize("where", ["between", "at an end", "across the ring's start", "beside the ring's start"])
def test_a_gap_under_a_millimetre_is_no_gap(where, gap, status):
    ring = layer(shapely.Polygon([(0, 0), (50, 0), (50, 10), (-50, 10), (-50, 0)]))
    perimeter, xy, ranges = {
        "between": (fence(100), [(25, 0), (75 + gap, 0)], 25),
        "at an end": (fence(100), [(50 + gap, 0)], 50),
        "across the ring's start": (ring, [(-40 - gap / 2, 0), (40 + gap / 2, 0), (0, 1000)], [40, 40, 995]),
        "beside the ring's start": (ring, [(-40 - gap, 0), (40, 0), (0, 1000)], [40, 40, 995]),
    }[where]
    plan = pg.solve(perimeter, sensors_at(xy, range=ranges), fallback="partial")
    assert plan.status == status
    assert plan.gaps["length_m"].tolist() == pytest.approx([gap] if status == "partial" else [], abs=1e-6)


def test_a_tangent_range_sees_nothing_and_a_touching_one_sees_all():
    plan = pg.solve(fence(100), sensors_at([(50, 30)], range=30))
    assert (plan.cost, plan.uncovered_m, plan.gaps["extra_m"][0]) == (0, 100, pytest.approx(np.hypot(50, 30) - 30))
    assert pg.solve(layer(shapely.box(-30, -40, 30, 40)), sensors_at([(0, 0)], range=50)).status == "covered"


def one_gap():
    return fence(400), sensors_at([(50, 0), (150, 0), (100, 0), (350, 0)], range=[60, 60, 50, 100])


def test_a_gap_is_placed_measured_and_given_a_cure():
    plan = pg.solve(*one_gap())
    (gap,) = plan.gaps.itertuples()
    assert (plan.status, plan.cost, plan.area_kept) == ("partial", 3, None)
    assert (gap.start_m, gap.length_m, gap.extra_m) == pytest.approx((210, 40, 40))
    assert gap.geometry.hausdorff_distance(layer(shapely.LineString([(210, 0), (250, 0)])).geometry[0]) < 1e-6


def test_fallback_error_carries_the_gaps():
    with pytest.raises(pg.CoverageError, match=r"40\.0 m .* needs 40\.0 m more range") as caught:
        pg.solve(*one_gap(), fallback="error")
    assert pickle.loads(pickle.dumps(caught.value)).gaps["length_m"].tolist() == pytest.approx([40])


def test_a_stretch_short_of_the_redundancy_gets_every_sensor_and_tells_its_depth():
    plan = pg.solve(
        fence(100), sensors_at([(20, 0), (10, 0), (5, 0)], range=[50, 30, 30], cost=[9, 1, 1]), redundancy=2
    )
    assert chosen(plan) == ["S1", "S2"]
    assert plan.gaps[["depth", "length_m"]].to_numpy() == pytest.approx(np.array([[1, 30], [0, 30]]))
    assert (plan.gaps["nearest_id"][0], plan.gaps["extra_m"][0]) == ("S2", pytest.approx(30))
    assert plan.gaps.loc[1, ["nearest_id", "extra_m"]].isna().all()
    assert "it takes 2 more sensors" in str(plan)


def test_requests_that_cannot_be_met_say_what_can():
    perimeter, sensors = one_gap()
    with pytest.raises(pg.CoverageError, match=r"cost of 3 watches 360\.0 m \(90%\)"):
        pg.solve(perimeter, sensors, target=0.95)
    assert "90%" in pg.solve(perimeter, sensors, target=0.95, fallback="partial").warnings[-1]
    with pytest.raises(pg.CoverageError, match=r"required sensors cost 4.* 360\.0 m"):
        pg.solve(perimeter, sensors, status="required", budget=2)
    with pytest.raises(pg.CoverageError, match=r"watches 150\.0 m"):
        pg.solve(perimeter, sensors, budget=1, fallback="error")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"budget": 3, "target": 0.5}, "`budget` and `target`"),
        ({"budget": 3, "fallback": "shrink"}, "`budget` cannot be combined with `fallback`"),
        ({"target": 90}, "0.9 for 90%"),
        ({"redundancy": 1.5}, "whole number"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"fallback": "panic"}, "auto, shrink, partial, error"),
        ({"normalise": 1, "normalize": 2}, "one option"),
        ({"wind": (8, 270)}, "SPEED@FROM"),
        ({"wind": "-1@0"}, "wind speed"),
    ],
)
def test_bad_options_are_refused_by_name(options, cause):
    with pytest.raises(pg.InputError, match=cause):
        pg.solve(*one_gap(), **options)


def test_the_users_columns_come_along_and_their_frames_are_untouched():
    sensors = sensors_at(
        [(50, 0), (0, 0)], range=60, price=[2, 3], cost=["low", "high"], Role=["a", "b"], cost_1=[7, 8]
    )
    before = sensors.copy()
    plan = pg.solve(fence(100), sensors, cost="price")
    assert plan.selected[["cost", "cost_2", "cost_1", "Role"]].to_numpy().tolist() == [[2, "low", 7, "a"]]
    assert plan.spare[["role", "Role_1", "cost"]].to_numpy().tolist() == [["tracking", "b", "high"]]
    assert sensors.equals(before)


def test_progress_rises_to_the_end_and_can_cancel(capsys):
    shares = []
    pg.solve(*one_gap(), progress=lambda share, message: shares.append(share))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1], capsys.readouterr()) == (0, 1, ("", ""))
    with pytest.raises(pg.Cancelled):
        pg.solve(*one_gap(), progress=lambda share, message: share < 0.5)


def test_footprints_are_drawn_for_every_sensor():
    shapes = pg.footprints(sensors_at([(0, 0), (500, 0)], range=100, azimuth=0, fov=[360, 90]), wind=pg.Wind(0, 0))
    assert shapes.area.tolist() == pytest.approx([np.pi * 1e4, np.pi * 1e4 / 4], rel=1e-3)
    windy = pg.footprints(sensors_at([(0, 0)], range=100), wind="10@270")
    assert windy.area[0] == pytest.approx(np.pi * 100 * 100 * np.sqrt(1 - 0.2**2), rel=1e-3)
