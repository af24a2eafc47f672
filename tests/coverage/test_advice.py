"""The advice in `gaps`: taking it closes the gap, and a little less does not."""

import numpy as np
import pytest
import shapely
import shapely.ops

import perimeter_gis as pg
from tests import oracle
from tests.pipeline.test_brute_force import FEATURES, site_with
from tests.random_sites import LOCAL, seeds
from tests.sites import fence, layer, sensors_at


def with_more(sensors, name, extra):
    """The sensors, with more range for one of them. A polygon is buffered."""
    sensors, row = sensors.copy(), sensors.index[sensors["id"] == name][0]
    if sensors.geometry[row].geom_type == "Point":
        sensors.loc[row, "range"] += extra
    else:
        sensors.loc[row, "geometry"] = sensors.geometry[row].buffer(extra, quad_segs=512)
    return sensors


@pytest.mark.parametrize("seed", seeds(5))
@pytest.mark.parametrize("feature", FEATURES)
def test_the_added_range_just_closes_its_gap_and_no_other_sensor_needs_less(feature, seed):
    _, perimeter, sensors, options, _ = site_with(feature, seed)
    sensors = sensors[sensors["status"] != "offline"].iloc[: 2 + options["redundancy"]]
    for gap in pg.solve(perimeter, sensors, **options).gaps.itertuples():
        inner = shapely.ops.substring(gap.geometry, 2e-4, gap.length_m - 2e-4)
        points = oracle.points_along([inner], 0.01)

        def closers(extra, spare, points=points):
            depths = {
                name: oracle.depth(with_more(sensors, name, extra), points, options["wind"] or [None], spare)
                for name in sensors["id"]
            }
            return [name for name, depth in depths.items() if depth.min() >= options["redundancy"]]

        if np.isnan(gap.extra_m):
            assert closers(1e5, 0) == []
        else:
            assert gap.nearest_id in closers(gap.extra_m + 2e-3, -3e-4)
            assert closers(0.995 * gap.extra_m - 0.02, 0) == []


def test_a_notch_in_a_viewshed_is_measured_exactly():
    viewshed = shapely.box(-10, 5, 5010, 400) - shapely.box(2503, 0, 2517, 100)
    gaps = pg.solve(fence(5000), layer(viewshed)).gaps
    assert gaps["extra_m"].tolist() == pytest.approx([np.hypot(7, 5)], abs=1e-3)


@pytest.mark.parametrize(("azimuth", "extra"), [(90, 20), (0, np.nan), (None, 20)])
def test_an_ellipse_that_is_round_keeps_its_azimuth(azimuth, extra):
    plan = pg.solve(fence(100), sensors_at([(0, 0)], range=80, range_minor=80), azimuth=azimuth)
    assert plan.gaps["extra_m"].tolist() == pytest.approx([extra], nan_ok=True)


def test_only_the_winds_that_fall_short_count():
    """In an east wind S1 reaches 80 m and S2 back to 76 m. In a west wind S1 reaches 120 m, and S2 back to 144 m."""
    sensors = sensors_at([(0, 0), (280, 0)], range=[100, 170], cost=[9, 1], azimuth=[90, 270], fov=[90, 90])
    gaps = pg.solve(fence(280), sensors, wind=["10@90", "10@270"]).gaps
    assert (gaps["length_m"].tolist(), gaps["nearest_id"].tolist()) == (pytest.approx([24]), ["S1"])
    assert gaps["extra_m"].tolist() == pytest.approx([24 / 1.2])


def test_neither_of_two_sensors_that_share_a_thin_stretch_can_deepen_it():
    sensors = sensors_at([(25, 0), (75, 0), (50, 200)], crs=None, range=[25, 25, 10])
    gaps = pg.solve(fence(100, None), sensors, redundancy=2, **LOCAL).gaps
    assert gaps["nearest_id"].tolist() == ["S3"]
    assert gaps["extra_m"].tolist() == pytest.approx([np.hypot(50, 200) - 10])


def test_a_distant_viewshed_with_a_long_arm_is_found_among_many_small_ones():
    small = [shapely.box(x, -5, x + 6, 5) for x in range(0, 1000, 10)]
    arm = shapely.box(-5000, 2000, 5000, 9000) | shapely.box(505, 1, 511, 2000)
    gaps = pg.solve(fence(996), layer(*small, arm), fallback="partial").gaps
    assert gaps["extra_m"].tolist() == pytest.approx([4] * 50 + [1] + [4] * 48, abs=1e-3)
    assert gaps["nearest_id"][50] == "101"


def test_range_does_not_help_within_the_blind_radius():
    sensors = sensors_at([(50, 5), (50, 300)], range=[100, 10], min_range=[13, 0])
    gaps = pg.solve(fence(100), sensors).gaps
    assert (gaps["length_m"].tolist(), gaps["nearest_id"].tolist()) == (pytest.approx([24]), ["S2"])
    assert gaps["extra_m"].tolist() == pytest.approx([np.hypot(12, 300) - 10])
