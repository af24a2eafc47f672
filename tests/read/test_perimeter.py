"""Polygons and lines to fields and fences."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, Polygon, box

from tests.read.helpers import GEOD, lon_lat, outline_of, refusal

CORNERS = [(0, 0), (100, 0), (100, 100), (0, 100)]


def local(*geometries, **options):
    metres, _, said = outline_of(lon_lat(*geometries, crs=None), assume_crs="local", **options)
    return metres, said


def sizes(perimeter):
    """Fields, their area, lines, and the length of everything."""
    area, length = shapely.area(perimeter.polygons).sum(), shapely.length(perimeter.parts).sum()
    return len(perimeter.polygons), pytest.approx(area), len(perimeter.lines), pytest.approx(length)


def ring(*bounds):
    return LineString(box(*bounds).exterior)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("kind", ["polygon", "loop", "open"])
def test_one_part_keeps_its_start_and_direction(kind, step):
    path = [*CORNERS[2:], *CORNERS[:2], CORNERS[2]][::step][: 4 if kind == "open" else 5]
    (part,) = local(Polygon(path) if kind == "polygon" else LineString(path))[0].parts
    assert shapely.get_coordinates(part).tolist() == [list(corner) for corner in path]


@pytest.mark.parametrize(
    ("geometries", "expected", "words"),
    [
        ([box(0, 0, 10, 10), box(10, 0, 20, 10)], (1, 200, 0, 60), "dissolved"),
        ([box(0, 0, 10, 10), box(5, 0, 20, 10), box(50, 0, 60, 10)], (2, 300, 0, 100), "dissolved"),
        ([shapely.MultiPolygon([box(0, 0, 10, 10), box(5, 0, 20, 10)])], (1, 200, 0, 60), "dissolved"),
        ([Polygon([(0, 0), (6, 8), (6, 0), (0, 8)])], (2, 24, 0, 36), "repaired"),
        ([Polygon([(0, 0), (10, 0), (15, 0), (10, 0), (10, 10), (0, 10)])], (1, 100, 1, 45), "repaired"),
        ([Polygon([(0, 0), (0, 0), (10, 0), (10, 10), (10, 10), (0, 10)])], (1, 100, 0, 40), "repeated"),
        ([shapely.force_3d(box(0, 0, 10, 10), 7)], (1, 100, 0, 40), "Z and M"),
        ([shapely.GeometryCollection([box(0, 0, 9, 9), shapely.Point(1, 1)])], (1, 81, 0, 36), "points"),
        ([box(0, 0, 10, 10), None, Polygon()], (1, 100, 0, 40), "row 2, row 3"),
        ([box(0, 0, 10, 10), LineString([(50, 0), (50, 0)])], (1, 100, 0, 40), "no length"),
        ([Polygon([(0, 0)] * 4, [[(20, 0), (50, 0), (50, 40)]])], (1, 600, 0, 120), "repaired"),
        ([box(0, 0, 10, 10).exterior], (1, 100, 0, 40), ""),
        ([ring(0, 0, 50, 50), ring(10, 10, 40, 40)], (1, 1600, 0, 320), ""),
        ([ring(0, 0, 50, 50), ring(10, 10, 40, 40), ring(20, 20, 30, 30)], (2, 1700, 0, 360), ""),
        ([ring(0, 0, 10, 10), ring(10, 0, 20, 10)], (1, 200, 1, 70), ""),
        ([ring(0, 0, 10, 10), ring(5, 5, 15, 15)], (1, 175, 1, 80), ""),
        ([ring(0, 0, 10, 10), LineString([(10, 0), (30, 0)])], (1, 100, 1, 60), ""),
        ([box(0, 0, 50, 50), LineString([(5, 5), (5, 25)])], (1, 2500, 1, 220), ""),
        ([box(0, 0, 50, 50), ring(10, 10, 20, 20)], (1, 2500, 1, 240), "watched as a line"),
        ([box(0, 0, 10, 10), ring(0, 0, 10, 10)], (1, 100, 0, 40), "counted once"),
        ([LineString([(0, 0), (9, 0)]), LineString([(9, 0), (0, 0)])], (0, 0, 1, 9), "duplicate"),
        ([LineString([(0, 0), (20, 0), (20, 10), (10, 10), (10, -10)])], (0, 0, 1, 60), ""),
        ([LineString([(0, 0), (6, 8), (6, 0), (0, 8), (0, 0)])], (2, 24, 0, 36), "crosses"),
    ],
)
def test_assembly(geometries, expected, words):
    perimeter, said = local(*geometries)
    assert sizes(perimeter) == expected
    assert words in said


@pytest.mark.parametrize("seed", range(3))
def test_shuffled_and_reversed_pieces_with_loose_ends(seed):
    random = np.random.default_rng(seed)
    around = np.exp(2j * np.pi * np.arange(151) / 150) * 1000
    xy = np.column_stack([around.real, around.imag])
    pieces = [(xy[at : at + 2] + random.uniform(-0.1, 0.1, (2, 2)))[:: random.choice([1, -1])] for at in range(150)]
    perimeter, _ = local(*(LineString(pieces[at]) for at in random.permutation(150)), snap=0.5)
    assert len(perimeter.lines) == 0
    assert shapely.area(perimeter.polygons).max() == pytest.approx(75 * 1000**2 * np.sin(2 * np.pi / 150), rel=1e-4)


def test_a_loop_that_misses_closing():
    loop = LineString([*CORNERS, (0, 0.37)])
    open_fence, said = local(loop)
    assert sizes(open_fence) == (0, 0, 1, 399.63)
    assert "0.37 m" in said
    assert "`snap` 0.38" in said
    assert sizes(local(loop, snap=0.3)[0]) == (0, 0, 1, 399.63)
    field, said = local(loop, snap=0.38)
    assert sizes(field) == (1, 10_000, 0, 400)
    assert shapely.get_coordinates(field.polygons)[:2].tolist() == [[0, 0], [100, 0]]
    assert "0.37 m" in said


def test_snap_is_in_metres_whatever_the_crs():
    loop = lon_lat(LineString([(10, 50), (10.01, 50), (10.01, 50.01), (10, 50.01), (10, 50.00002)]))
    gap = GEOD.inv(10, 50, 10, 50.00002)[2]
    assert [len(outline_of(loop, snap=gap * share)[0].polygons) for share in (0.99, 1.01)] == [0, 1]


def test_a_gap_under_a_millimetre_is_no_gap():
    assert len(local(LineString([*CORNERS, (0, 0.0005)]))[0].polygons) == 1


def test_a_short_piece_does_not_snap_to_itself():
    assert sizes(local(LineString([(0, 0), (2, 0)]), snap=5)[0]) == (0, 0, 1, 2)


def test_a_wide_opening_is_not_a_slip():
    assert "snap" not in local(LineString(CORNERS))[1]


def test_a_perimeter_without_length():
    assert "no length" in refusal(local, LineString([(3, 3), (3, 3)]))


PATHS = st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=2, max_size=6).filter(
    lambda path: len(set(path)) > 1
)


@settings(max_examples=150)
@given(st.lists(st.tuples(PATHS, st.booleans()), min_size=1, max_size=5), st.booleans())
def test_no_piece_of_line_is_lost_and_none_is_invented(paths, with_polygon):
    lines = [LineString(np.array(path + path[:1] * closed) * 10.0) for path, closed in paths]
    polygons = [box(10, 10, 30, 30)] * with_polygon
    perimeter, _ = local(*lines, *polygons)
    drawn = shapely.GeometryCollection([*shapely.remove_repeated_points(lines), *shapely.boundary(polygons)])
    kept = shapely.GeometryCollection([*shapely.boundary(perimeter.polygons), *perimeter.lines])
    for one, other in ((drawn, kept), (kept, drawn)):
        probes = shapely.points(shapely.get_coordinates(shapely.segmentize(one, 1)))
        assert shapely.distance(probes, other).max() < 1e-9
    assert shapely.is_valid(perimeter.polygons).all()
    assert shapely.union_all(perimeter.polygons).area == pytest.approx(shapely.area(perimeter.polygons).sum())


def test_no_edge_of_a_tangled_polygon_is_lost():
    random = np.random.default_rng(1)
    for _ in range(300):
        shell, hole = (random.integers(0, 4, (count, 2)) * 10.0 for count in (8, 4))
        edges = shapely.MultiLineString([[*ring, ring[0]] for ring in (shell, hole) if np.ptp(ring, axis=0).any()])
        perimeter, said = local(Polygon(shell, [hole]))
        kept = shapely.GeometryCollection([*shapely.boundary(perimeter.polygons), *perimeter.lines])
        probes = shapely.points(shapely.get_coordinates(shapely.segmentize(edges, 1)))
        assert shapely.distance(probes, kept).max() < 1e-9, said
        assert shapely.is_valid(perimeter.polygons).all()
