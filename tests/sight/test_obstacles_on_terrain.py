"""Where obstacles, a surface and the terrain meet: unknown ground, the curve of the earth, and eyes under cover."""

import numpy as np
import pytest
from shapely import LineString, box

import perimeter_gis as pg
from tests.sight.helpers import hidden_from, write_raster
from tests.sites import fence, layer, sensors_at


def level_ground():
    """200 by 100 cells of 1 m from (-50, 50), at a height of 100 m."""
    return np.full((100, 200), 100.0)


@pytest.mark.parametrize(("height", "hidden_m"), [(2, 100), (9.9, 100), (40, 0)])
def test_a_sensor_under_the_surface_sees_nothing(height, hidden_m, tmp_path):
    # The canopy is 10 m high at the sensor, and slopes evenly down to the ground at the fence.
    y = 49.5 - np.arange(100)
    canopy = level_ground() + np.clip(y / 2, 0, None)[:, None]
    plan = pg.solve(
        fence(100),
        sensors_at([(50, 20)], range=[80], height=[height]),
        terrain=write_raster(tmp_path / "terrain.tif", level_ground()),
        surface=write_raster(tmp_path / "surface.tif", canopy),
    )
    assert plan.uncovered_m == pytest.approx(hidden_m)
    assert set(plan.gaps["blocked_by"]) == ({"surface"} if hidden_m else set())
    assert ("under the `surface` see nothing: S1" in " ".join(plan.warnings)) == bool(hidden_m)


@pytest.mark.parametrize(("under_the_shed", "expected"), [(100, []), (np.nan, [(70, 100)])])
def test_a_roof_on_partly_unknown_ground_is_too_tall_to_see_over(under_the_shed, expected, tmp_path):
    # The shed is lower than every sight line. Its east end is beyond them all, so a void there hides nothing itself.
    ground = level_ground()
    ground[35:45, 175:185] = under_the_shed
    terrain = write_raster(tmp_path / "terrain.tif", ground, nodata=np.nan)
    assert hidden_from((50, 20), [box(65, 5, 130, 10)], 0.5, terrain=terrain) == expected


@pytest.mark.parametrize("obstacle", [LineString([(-99, 2000), (99, 2000)]), box(-99, 1999.9, 99, 2000)])
@pytest.mark.parametrize(("spare", "expected"), [(-0.02, []), (0.02, [(0, 10)])])
def test_the_curve_of_the_earth_lifts_an_obstacle_into_a_long_sight_line(obstacle, spare, expected, tmp_path):
    # Both ends are 10 m up and 2 km from the obstacle. There the earth bulges by (1 - k) d² / 2R, or 27 cm.
    bulge = (1 - 0.13) * 2000**2 / (2 * 6_371_000)
    terrain = write_raster(tmp_path / "terrain.tif", np.full((90, 10), 100.0), -250, 4250, (50, 50))
    obstacles = layer(obstacle, height=[10 - bulge + spare])
    sensors = sensors_at([(5, 4000)], range=[5000], height=[10])
    gaps = pg.solve(fence(10), sensors, terrain=terrain, obstacles=obstacles, target_height=10).gaps
    assert list(zip(gaps["start_m"].round(2), gaps["end_m"].round(2), strict=True)) == expected
