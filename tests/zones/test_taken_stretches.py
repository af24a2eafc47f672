"""Which perimeter each shape takes, told by the metres that it exempts, and how a table of zones is read."""

import numpy as np
import pytest
import shapely
from shapely import LineString, MultiLineString, MultiPoint, Point, Polygon, box

import perimeter_gis as pg
from tests.sites import fence, layer, sensors_at, square

EVERYWHERE = sensors_at([(50, 50)] * 3, range=500)
BOW_TIE = Polygon([(10, -5), (30, 5), (30, -5), (10, 5)])


def exempt_m(perimeter, zones):
    return pg.solve(perimeter, EVERYWHERE, zones=zones).summary()["exempt_m"]


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (box(10, -3, 30, 3), 20),
        (box(90, -3, 103, 10), 20),
        (box(10, -9, 30, 0), 20),
        (box(-5, -5, 105, 5).difference(box(20, -1, 50, 1)), 80),
        (shapely.MultiPolygon([box(10, -3, 30, 3), box(20, -3, 40, 3)]), 30),
        (BOW_TIE, 20),
        (LineString([(0, 0), (100, 0)]), 100),
        (LineString([(-0.4, 0.3), (100.4, 0.3)]), 100),
        (LineString([(55, -0.9), (35, -0.9)]), 20),
        (LineString([(35, -1.1), (55, -1.1)]), 0),
        (LineString([(80, 0.5), (99.5, 0.5), (99.5, 20)]), 40),
        (LineString([(0.5, 20), (0.5, 0.5), (20, 0.5)]), 40),
        (LineString([(50, -10), (50, 0), (50, 10)]), 2),
        (LineString([(50, 10), (50, 0)]), 0),
        (MultiLineString([[(10, 0), (20, 0)], [(10, 100), (15, 100)]]), 15),
        (Point(50, 4.9), 10),
        (Point(50, 5.1), 0),
        (MultiPoint([(0, 0), (100, 0), (100, 100), (0, 98)]), 40),
        (shapely.GeometryCollection([Point(50, 0), box(52, -1, 60, 1)]), 15),
    ],
    ids=str,
)
@pytest.mark.parametrize("crs", [32618, 4326, 2263])
def test_what_a_shape_takes_of_a_square(shape, expected, crs):
    assert exempt_m(square(100), layer(shape, redundancy=[0]).to_crs(crs)) == pytest.approx(expected, abs=5e-3)


@pytest.mark.parametrize("side", range(3))
def test_a_side_of_a_sharp_triangle_takes_only_itself(side):
    corners = [(0, 0), (100, 0), (100, 12), (0, 0)]
    own = LineString(corners[side : side + 2])
    zones = layer(own, redundancy=[0]).to_crs(4326)
    assert exempt_m(layer(Polygon(corners)), zones) == pytest.approx(own.length, abs=5e-3)


def test_a_line_takes_a_step_in_the_fence_beside_it():
    stepped = layer(LineString([(0, 0), (50, 0), (50, 0.8), (100, 0.8)]))
    assert exempt_m(stepped, layer(LineString([(40, 0.4), (60, 0.4)]), redundancy=[0])) == pytest.approx(20.8)


def test_a_point_has_its_width_and_stops_at_the_end_of_a_line():
    zones = layer(Point(1, 0), Point(50, 0), Point(80, 0), box(90, -1, 92, 1), redundancy=[0] * 4)
    zones["width"] = [None, "3 m", "10 ft", "wide"]
    assert exempt_m(fence(100), zones) == pytest.approx(6 + 3 + 3.048 + 2)


@pytest.mark.parametrize("seed", range(10))
def test_rough_polygons_take_what_an_overlay_does(seed):
    random = np.random.default_rng(seed)

    def star(centre, radius, corners):
        angle = np.linspace(0, 2 * np.pi, corners, endpoint=False)
        vertices = centre + radius * random.uniform(0.4, 1, corners) * np.exp(1j * angle)
        return Polygon(np.column_stack([vertices.real, vertices.imag]))

    site = star(0, 100, 30).difference(box(-20, -20, 20, 20))
    shapes = [star(complex(*random.uniform(-70, 70, 2)), 40, 9) for _ in range(6)]
    expected = site.boundary.intersection(shapely.union_all(shapes)).length
    assert exempt_m(layer(site), layer(*shapes, redundancy=[0] * 6)) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("ending", [".gpkg", ".shp", ".geojson"])
def test_the_perimeters_own_file_is_its_zones(tmp_path, ending):
    corners = [(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)]
    sides = [LineString(corners[side : side + 2]) for side in range(4)]
    path = tmp_path / f"fence{ending}"
    layer(*sides, redundancy=[0, None, 2, None], owner=list("abcd")).to_file(path)
    summary = pg.solve(path, EVERYWHERE, zones=path).summary()
    assert (summary["exempt_m"], summary["cost"]) == (pytest.approx(100), 2)
    assert summary["other_inputs"]["zones"]["unused_columns"] == ["owner"]
    assert pg.solve(path, EVERYWHERE, zones=path, zones_where="owner = 'a'").cost == 1


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("redundancy", -1),
        ("redundancy", 1.5),
        ("redundancy", "two"),
        ("redundancy", np.inf),
        ("detail", "sharp"),
        ("detail", 0),
        ("band_inside", -3),
        ("band_outside", "2 km"),
        ("width", 0),
    ],
)
def test_a_bad_value_names_its_zone_and_column(column, cell):
    zones = layer(Point(20, 0), Point(50, 0), name=["wicket", "main gate"], **{column: [None, cell]})
    with pytest.raises(pg.InputError, match=f"zone main gate, column '{column}'"):
        pg.solve(fence(100), EVERYWHERE, zones=zones)


def test_zones_with_no_effect_are_named():
    shapes = [Point(20, 0), Point(20, 30), Point(50, 0), box(48, -1, 52, 1), box(70, -1, 90, 1), Point(80, 0)]
    names = ["plain", "far", "gate", "under", "cliff", "path"]
    zones = layer(*shapes, name=names, redundancy=[None, 2, 2, 0, 0, None], Band=[3, *[None] * 5])
    text = "\n".join(pg.solve(fence(100), EVERYWHERE, zones=zones).warnings)
    assert "nothing is changed by the zone plain. Add a column" in text
    assert "no perimeter is taken by the zone far." in text
    assert "nothing is exempted by the zone under." in text
    assert "column 'Band' was not read" in text


def test_a_perimeter_that_is_wholly_exempt_is_refused():
    halves = layer(box(-1, -1, 50, 101), box(50.0004, -1, 101, 101), redundancy=[0, 0])
    for zones in (halves, square(100).to_crs(4326).assign(redundancy=0)):
        with pytest.raises(pg.InputError, match="exempt the whole perimeter"):
            pg.solve(square(100), EVERYWHERE, zones=zones)
