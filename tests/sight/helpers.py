"""Synthetic ground, and what a plan says of sampled points."""

import numpy as np
import rasterio
import shapely

import perimeter_gis as pg
from benchmarks import plain_sight
from tests.sites import ORIGIN, UTM, fence, layer, sensors_at


def write_raster(path, heights, west=-50.0, north=50.0, cell=(1.0, 1.0), *, crs=UTM, origin=ORIGIN, **more):
    """A raster whose corner is given in metres from the origin. `set` has attributes such as scales."""
    heights = np.asarray(heights)
    bands = heights.reshape(-1, *heights.shape[-2:])
    grid = rasterio.Affine(cell[0], 0, origin[0] + west, 0, -cell[1], origin[1] + north)
    size = {"count": len(bands), "height": bands.shape[1], "width": bands.shape[2], "dtype": heights.dtype}
    attributes, mask = more.pop("set", {}), more.pop("mask", None)
    with rasterio.open(path, "w", crs=crs, transform=grid, **{"driver": "GTiff"} | size | more) as raster:
        raster.write(bands)
        for name, value in attributes.items():
            setattr(raster, name, value)
        if mask is not None:
            raster.write_mask(mask)
    return path


def plain_terrain(heights, west, north, cell):
    return plain_sight.Terrain(heights, lambda xy: (xy - [west, north]) / [cell[0], -cell[1]] - 0.5)


def ridge():
    """Ground of 200 by 100 cells of 1 m from (-50, 50), level at 100 m but for a ridge 3 m high along y = 10.5."""
    heights = np.full((100, 200), 100.0)
    heights[39] += 3
    return heights


def over_the_ridge(terrain, **options):
    """From 2 m up at y = 21 to targets 1 m up at y = 0, the ridge is half-way. Seeing over it takes 5 m."""
    return pg.solve(fence(100), sensors_at([(50, 21)], range=[80], height=[2]), terrain=terrain, **options)


def hidden_from(eye, obstacles, heights=np.nan, line=None, height=2, **options):
    """The gaps that one sensor of ample range leaves on a line, by default 100 m running east, as (start, end)."""
    perimeter = fence(100) if line is None else layer(shapely.LineString(line))
    sensors = sensors_at([eye], range=[500], height=[height])
    plan = pg.solve(perimeter, sensors, obstacles=layer(*obstacles, height=[heights] * len(obstacles)), **options)
    return [(round(gap.start_m, 2), round(gap.end_m, 2)) for gap in plan.gaps.itertuples()]


def is_within(rows, chainage, margin=0.0):
    """Whether each chainage of ring 0 lies in some row of `arcs` or `gaps`, made longer at each end by `margin`."""
    start, end = rows["start_m"].to_numpy() - margin, rows["end_m"].to_numpy() + margin
    return ((chainage[:, None] >= start) & (chainage[:, None] <= end)).any(axis=1)


def random_town(rng, count=14):
    """Turned boxes and bent walls within 100 m of the origin, some too tall to see over, and their heights."""
    shapes = []
    for x, y in rng.uniform(0, 100, (count, 2)):
        if rng.random() < 0.3:
            shapes.append(shapely.LineString(np.array([x, y]) + rng.uniform(-12, 12, (3, 2))))
        else:
            box = shapely.box(x, y, x + rng.uniform(3, 12), y + rng.uniform(3, 12))
            shapes.append(shapely.affinity.rotate(box, rng.uniform(0, 90)))
    return np.array(shapes), np.where(rng.random(count) < 0.2, np.inf, rng.uniform(0.5, 7, count))


def random_hills(rng, shape, roughness=0.4):
    row, column = np.indices(shape)
    waves = [np.sin(row * a + column * b + 20 * c) for a, b, c in rng.uniform(-0.4, 0.4, (4, 3))]
    return 50 + np.sum(waves, axis=0) + rng.normal(0, roughness, shape)
