"""`fallback="auto"` shrinks only where the cure is no worse than the gaps."""

import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from tests import oracle
from tests.random_sites import LOCAL, seeds
from tests.reshape.test_shrink import dead_area_site, rough_site, yard
from tests.sites import layer, sensors_at


def ring_of_posts(box, step=20, missing=()):
    xy = shapely.get_coordinates(box.exterior.segmentize(step))[:-1]
    return [tuple(point) for point in xy.round(6) if tuple(point) not in missing]


def test_two_small_gaps_do_not_cost_the_fence_between_them():
    """The west is seen throughout. The east has posts on its fence alone, with a 4 m gap on either side."""
    field = shapely.box(0, 0, 1000, 200)
    west = [(x, y) for x in range(0, 681, 20) for y in range(0, 201, 20)]
    east = [(x + 8, y) for x, y in ring_of_posts(field) if 700 <= x < 1000] + [(1000, y) for y in range(0, 201, 20)]
    sensors = sensors_at(west + east, crs=None, range=[15] * len(west) + [11 if x > 710 else 9 for x, _ in east])
    plan = pg.solve(layer(field, crs=None), sensors, **LOCAL)
    assert (plan.status, plan.uncovered_m, plan.given_up_m) == ("partial", pytest.approx(8), 0)
    assert "of fence that can be watched, for gaps of 8.0 m" in plan.warnings[-1]
    assert pg.solve(layer(field, crs=None), sensors, fallback="shrink", **LOCAL).given_up_m > 2 * 300 + 200


def test_a_yard_is_not_hollowed_out():
    field = shapely.box(0, 0, 240, 240)
    sensors = sensors_at(ring_of_posts(field, 40, [(80, 0), (120, 0), (160, 0)]), crs=None, range=65)
    plan = pg.solve(layer(field, crs=None), sensors, **LOCAL)
    assert (plan.status, plan.uncovered_m) == ("partial", pytest.approx(160 - 2 * 65))
    assert "960.0 m of fence into" in plan.warnings[-1]
    assert pg.solve(layer(field, crs=None), sensors, fallback="shrink", **LOCAL).area_kept > 0.5


def test_a_large_parcel_does_not_excuse_the_loss_of_a_small_one():
    perimeter, sensors = yard(lambda x, y: x < 0)
    small = shapely.box(2000, 0, 2200, 200)
    posts = ring_of_posts(small, missing=[(2100, 0)])
    xy, reach = [*shapely.get_coordinates(sensors.geometry), *posts], [80] * len(sensors) + [19] * len(posts)
    plan = pg.solve(layer(perimeter.geometry[0], small, crs=None), sensors_at(xy, crs=None, range=reach), **LOCAL)
    assert (plan.status, plan.uncovered_m) == ("partial", pytest.approx(2))
    assert "of the area of one part" in plan.warnings[-1]


def test_what_is_given_up_is_said_everywhere(tmp_path):
    plan = pg.solve(*yard(), **LOCAL)
    assert 440 <= plan.given_up_m == plan.summary()["given_up_m"] < 460
    plan.to_file(tmp_path / "plan.svg")
    for text in (str(plan), (tmp_path / "plan.svg").read_text(encoding="utf-8"), plan.explore().html):
        assert f"{plan.given_up_m:.1f} m of" in text


@pytest.mark.parametrize("seed", seeds(16))
def test_auto_takes_the_shrunk_plan_exactly_when_each_part_passes(seed):
    fields, sensors, winds, redundancy = dead_area_site("two parts", seed) if seed % 2 else rough_site(seed)
    perimeter, options = layer(*np.atleast_1d(fields), crs=None), {"wind": winds, "redundancy": redundancy, **LOCAL}
    shrunk, passes = pg.solve(perimeter, sensors, fallback="shrink", **options).perimeter.geometry, []
    for part in perimeter.geometry:
        left = shapely.union_all(shrunk[shrunk.representative_point().within(part)])
        gaps = (
            oracle.depth(sensors, oracle.points_along([part], 0.05), winds or [None]) < redundancy
        ).mean() * part.length
        kept = 0 if left.is_empty else left.boundary.intersection(part.boundary.buffer(1e-4)).length
        wasted_little = part.length - kept - gaps <= max(gaps, 0.02 * part.length)
        passes.append(left.area >= part.area / 2 and left.length <= 1.25 * part.length and wasted_little)
    assert pg.solve(perimeter, sensors, **options).status == ("shrunk" if all(passes) else "partial")
