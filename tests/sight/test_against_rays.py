"""Exact shadows beside one plain ray to each sampled point, on seeded ground."""

import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from benchmarks import plain_sight
from tests.sight.helpers import is_within, plain_terrain, random_hills, random_town, write_raster
from tests.sites import ORIGIN, layer, sensors_at

LINE = shapely.LineString([(2, 3), (60, 8), (97, 45), (70, 96), (8, 80), (40, 45)])
CHAINAGE = np.arange(0.0137, LINE.length, 0.23)
POINTS = shapely.get_coordinates(shapely.line_interpolate_point(LINE, CHAINAGE))
KINDS = ["obstacles", "terrain", "obstacles terrain", "terrain surface"]


def scenery(seed, kinds, folder):
    """Sensors, the options for some random ground, and the same ground for plain rays."""
    rng = np.random.default_rng(seed)
    shapes, heights = random_town(rng)
    # Plain rays neither drop slivers nor move sensors out of walls.
    apart = ~shapely.intersects(shapes, LINE) | (shapely.get_dimensions(shapes) == 1)
    shapes, heights = (shapes[apart], heights[apart]) if "obstacles" in kinds else ((), ())
    grid = (-20.0, 120.0, tuple(rng.choice([2.0, 2.5, 4.0], 2)))
    hills = random_hills(rng, (71, 71))
    rasters = {"terrain": hills, "surface": hills + 4 * (rng.random(hills.shape) < 0.01)}
    rasters = {name: values for name, values in rasters.items() if name in kinds}
    options = {name: write_raster(folder / f"{name}.tif", values, *grid) for name, values in rasters.items()}
    if len(shapes):
        options["obstacles"] = layer(*shapes, height=np.where(np.isinf(heights), np.nan, heights))
    xy = rng.uniform(0, 100, (8, 2))
    # Some eyes stand on a cell's centre, where four grid lines meet.
    xy[:3] = (np.floor((xy[:3] - grid[:2]) / grid[2]) + 0.5) * grid[2] + grid[:2]
    xy = xy[~shapely.dwithin(shapely.points(xy), shapely.union_all(shapes), 0.01)]
    sensors = sensors_at(xy, range=rng.uniform(40, 90, len(xy)), height=rng.uniform(1, 9, len(xy)))
    ground = plain_sight.Ground(shapes, heights, **{name: plain_terrain(one, *grid) for name, one in rasters.items()})
    # Its own roofs are a centimetre out on rough ground, which moves a grazing shadow a long way.
    highest = [ground.level(shapely.get_coordinates(shapely.segmentize(one, 1e-3))).max() for one in ground.shapes]
    ground.roofs = ground.heights + highest
    return sensors, options, ground


def rays(sensors, ground, points=POINTS):
    seen = plain_sight.sees(points + 0.0, sensors.assign(geometry=sensors.translate(*-ORIGIN)), ground)
    return np.array([np.isin(np.arange(len(points)), one) for one in seen])


@pytest.mark.parametrize("kinds", KINDS)
@pytest.mark.parametrize("seed", range(5))
def test_each_sensors_stretches_are_what_rays_see(seed, kinds, tmp_path):
    sensors, options, ground = scenery(seed, kinds, tmp_path)
    arcs = pg.solve(layer(LINE), sensors, status="required", **options).arcs
    for name, seen in zip(sensors["id"], rays(sensors, ground), strict=True):
        own = arcs[arcs["sensor_id"] == name]
        assert not (is_within(own, CHAINAGE, -0.01) & ~seen).any()
        assert not (~is_within(own, CHAINAGE, 0.01) & seen).any()


@pytest.mark.parametrize("kinds", KINDS[:3])
@pytest.mark.parametrize("seed", range(10, 12))
def test_a_drawn_footprint_holds_no_hidden_ground_and_most_that_is_seen(seed, kinds, tmp_path):
    sensors, options, ground = scenery(seed, kinds, tmp_path)
    points = np.random.default_rng(seed).uniform(0, 100, (1500, 2))
    drawn = shapely.contains_xy(pg.footprints(sensors, **options).geometry.to_numpy()[:, None], *(points + ORIGIN).T)
    seen = rays(sensors, ground, points)
    assert (drawn & ~seen).sum() <= 0.005 * seen.sum()
    assert (drawn & seen).sum() >= 0.8 * seen.sum()


@pytest.mark.parametrize("kinds", KINDS[:3])
@pytest.mark.parametrize("seed", range(22, 25))
def test_advice_closes_its_gap_and_a_little_less_does_not(seed, kinds, tmp_path):
    sensors, options, ground = scenery(seed, kinds, tmp_path)
    sensors = sensors.iloc[:3].assign(height=1.5, range=[200, 200, 30] if seed % 2 or kinds == "obstacles" else 60)
    gaps = pg.solve(layer(LINE), sensors, **options).gaps
    advised = gaps[gaps["nearest_id"].notna() & (gaps["raise_m"].notna() | gaps["extra_m"].notna())]
    assert len(advised)
    for gap in advised.itertuples():
        column, more = ("height", gap.raise_m) if gap.cause == "hidden" else ("range", gap.extra_m)
        along = np.linspace(gap.start_m + 1e-3, gap.end_m - 1e-3, 300)
        points = shapely.get_coordinates(shapely.line_interpolate_point(LINE, along))
        one = sensors[sensors["id"] == gap.nearest_id]
        assert rays(one.assign(**{column: one[column] + more + 1e-3}), ground, points).all()
        if more > 0.2:
            assert not rays(one.assign(**{column: one[column] + 0.9 * more - 0.05}), ground, points).all()


@pytest.mark.parametrize("redundancy", [1, 2])
@pytest.mark.parametrize("seed", range(30, 33))
def test_the_cost_is_that_of_the_cheapest_subset_by_rays(seed, redundancy, tmp_path):
    sensors, options, ground = scenery(seed, "obstacles", tmp_path)
    sensors = sensors.assign(cost=np.random.default_rng(seed).integers(1, 9, len(sensors)), range=200)
    plan = pg.solve(layer(LINE), sensors, redundancy=redundancy, **options)
    points = shapely.get_coordinates(shapely.line_interpolate_point(LINE, np.arange(0.005, LINE.length, 0.03)))
    seen = rays(sensors, ground, points).astype(int)
    subsets = (np.arange(2 ** len(sensors))[:, None] >> np.arange(len(sensors))) & 1
    enough = (subsets @ seen >= np.minimum(seen.sum(axis=0), redundancy)).all(axis=1)
    assert (plan.cost, plan.optimal) == ((subsets @ sensors["cost"].to_numpy())[enough].min(), True)
