"""Sites whose corners, sensors and fences all lie on one small grid, so that sight lines keep running along walls."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import shapely
from shapely import LineString, Polygon, box

import perimeter_gis as pg
from tests.random_sites import seeds
from tests.sight.exact_rays import ExactSite
from tests.sight.helpers import is_within, write_raster
from tests.sites import layer, sensors_at

SPACING_M = 10
NODES = 6
SHARES = [Fraction(share, 1000) for share in (13, 137, 291, 443, 569, 707, 853, 987)]
"""Where the targets are along each side of the fence. None is on a node of the grid."""

SHAPES = [
    box(0, 0, 1, 1),
    box(0, 0, 2, 1),
    box(0, 0, 4, 1),
    box(0, 0, 2, 2),
    box(0, 0, 3, 2) - box(1, 1, 3, 2),
    box(0, 0, 3, 2) - box(1, 1, 2, 2),
    box(0, 0, 3, 3) - box(1, 1, 2, 2),
    box(0, 0, 4, 3) - box(1, 1, 3, 2),
    # A courtyard that touches the outer wall at one point.
    box(0, 0, 4, 3) - Polygon([(2, 0), (3, 2), (1, 2)]),
    # Corners in the middle of straight walls, and so more edges than one run holds.
    shapely.segmentize(box(0, 0, 3, 2), 1),
    Polygon([(0, 0), (2, 0), (0, 2)]),
    Polygon([(0, 0), (2, 1), (1, 2)]),
    Polygon([(1, 0), (2, 1), (1, 2), (0, 1)]),
    LineString([(0, 0), (2, 0)]),
    LineString([(0, 0), (2, 2)]),
    LineString([(0, 0), (1, 0), (1, 2)]),
]
QUARTER_TURN = np.array([[0, 1], [-1, 0]])


def random_shape(rng):
    turn = np.linalg.matrix_power(QUARTER_TURN, rng.integers(4)) * [1, rng.choice([1, -1])]
    shape = shapely.transform(SHAPES[rng.integers(len(SHAPES))], lambda xy: np.round(xy) @ turn)
    west, south, east, north = map(int, shape.bounds)
    shift = [rng.integers(-west, NODES - east), rng.integers(-south, NODES - north)]
    return shapely.transform(shape, lambda xy: (xy + shift) * SPACING_M)


def random_fence(rng):
    """A path of four sides that does not meet itself, mostly along the grid's lines."""
    steps = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)] * 3 + [(1, 1), (1, -1), (-1, 1), (2, 1)])
    while True:
        sides = rng.choice(steps, 4) * rng.integers(1, 5, (4, 1))
        corners = np.cumsum([rng.integers(NODES, size=2), *sides], axis=0)
        fence = LineString(corners * SPACING_M)
        if corners.min() >= 0 and corners.max() < NODES and fence.is_simple and not fence.is_closed:
            return fence


def targets_on(fence):
    """Exact points, and the chainage of each."""
    points = [
        tuple(int(one) + share * int(other - one) for one, other in zip(start, end, strict=True))
        for start, end in pairwise(fence.coords)
        for share in SHARES
    ]
    return points, shapely.line_locate_point(fence, shapely.points(np.array(points, float)))


@pytest.mark.parametrize("seed", seeds(30))
def test_each_sensor_sees_what_exact_arithmetic_says(seed, tmp_path):
    rng = np.random.default_rng(seed)
    shapes = [random_shape(rng) for _ in range(rng.integers(2, 5))]
    heights = rng.choice([2, 3, 5, np.inf], len(shapes))
    fence = random_fence(rng)
    target_height = int(rng.choice([0, 1, 1, 4]))
    # A sensor on every node, each below, level with or above the roofs.
    nodes = (SPACING_M * np.indices((NODES, NODES)).reshape(2, -1).T).tolist()
    eye_heights = rng.choice([1, 2, 3, 4, 6, 12], len(nodes)).tolist()

    # Every other site is turned, and its obstacles reprojected, so that things are in line only to within rounding.
    angle = rng.uniform(0, 360) if seed % 2 else 0
    obstacles = layer(*shapes, height=np.where(np.isinf(heights), np.nan, heights))
    layers = [layer(fence), sensors_at(nodes, height=eye_heights, range=[200] * len(nodes)), obstacles]
    centre = layers[1].geometry[0]
    perimeter, sensors, obstacles = (one.set_geometry(one.rotate(angle, centre)) for one in layers)
    obstacles = obstacles.to_crs(4326) if angle else obstacles
    options = {"obstacles": obstacles, "target_height": target_height, "status": "required"}
    if seed % 3 == 0:
        # Level terrain on a flat earth hides nothing, but it cuts the fence and the thin walls into short pieces.
        options["terrain"] = write_raster(tmp_path / "level.tif", np.full((40, 40), 100.0), -100, 100, (5, 5))
        options["refraction"] = 1
    plan = pg.solve(perimeter, sensors, **options)

    site = ExactSite(shapes, heights.tolist())
    targets, chainage = targets_on(fence)
    for name, eye, eye_z in zip(sensors["id"], nodes, eye_heights, strict=True):
        seen = np.array([site.sees(eye, eye_z, target, target_height) for target in targets])
        arcs = plan.arcs[plan.arcs["sensor_id"] == name]
        assert not chainage[is_within(arcs, chainage, -0.005) & ~seen].size, f"{name} at {eye} sees too much"
        assert not chainage[~is_within(arcs, chainage, 0.005) & seen].size, f"{name} at {eye} sees too little"
