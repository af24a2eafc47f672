"""Buildings and walls as maps have them: with marks for heights, with tags, in 3D, and with the site's own fence."""

import gzip
import json
import struct
from itertools import pairwise

import numpy as np
import pytest
import shapely
from shapely import LineString, box

import perimeter_gis as pg
from tests.read.helpers import refusal, saved, written
from tests.sight.helpers import hidden_from
from tests.sight.test_obstacles import SHED, one_sensor
from tests.sight.virtual import level, zipped
from tests.sites import ORIGIN, UTM, fence, layer, sensors_at

ELSEWHERE = box(0, 25, 5, 30)
SHADOW_M = 20
"""The shed's near side is 10 m long, and half-way from the sensor to the fence."""

YARD = box(0, 0, 100, 80)
IN_FEET = "+proj=utm +zone=18 +datum=WGS84 +units=ft"


def said(plan):
    return "\n".join(plan.warnings)


def two_sheds(options=None, **columns):
    return one_sensor(layer(SHED, ELSEWHERE, **columns), height=5, **options or {})


@pytest.mark.parametrize("column", ["height", "height_ft"])
@pytest.mark.parametrize("mark", [0, -1, -99, -9999, -3.4e38, "0", "0 m", -2.5, "6;9", "unknown"])
def test_a_height_that_was_not_measured_is_too_tall(column, mark):
    plan = two_sheds(**{column: [mark, 6]})
    assert plan.uncovered_m == pytest.approx(SHADOW_M)
    assert "1 obstacle counted as too tall" in said(plan)


def test_a_height_of_0_that_is_asked_for_stays_0_in_a_check(tmp_path):
    two_sheds({"obstacle_height": 0}).to_file(tmp_path / "plan.gpkg")
    assert pg.check(tmp_path / "plan.gpkg").status == "covered"


@pytest.mark.parametrize("column", ["building:levels", "NUMFLOORS", "Storeys", "stories", "Floor", "geschosse"])
def test_storeys_are_not_metres(column):
    plan = two_sheds({"obstacle_height": column}, **{column: [1, 2]})
    assert (plan.obstacles["height_m"].tolist(), "storeys" in said(plan)) == ([6, 9.5], True)
    assert f"storeys in column {column!r}" in said(two_sheds(**{column: [1, 2]}))


@pytest.mark.parametrize("column", ["floor_height", "roof_level", "levels_m"])
def test_nor_are_metres_storeys(column):
    assert two_sheds({"obstacle_height": column}, **{column: [1, 2]}).obstacles["height_m"].tolist() == [1, 2]


def test_a_wall_may_have_a_width_as_well():
    assert two_sheds(width=[0.3, 0.3], length=[9, 9], height=[1, 2]).obstacles["height_m"].tolist() == [1, 2]


def test_feet_and_inches_among_metres():
    heights = two_sheds(height=["7'4\"", "6"]).obstacles["height_m"]
    assert heights.tolist() == pytest.approx([88 * 0.0254, 6])


def test_a_bare_height_on_a_grid_in_feet_is_doubted_until_its_unit_is_given():
    sheds = layer(SHED, HEIGHT=[10]).to_crs(IN_FEET)
    assert '"HEIGHT (ft)"' in said(one_sensor(sheds, height=5))
    for unit, metres in (("ft", 3.048), ("m", 10)):
        plan = one_sensor(sheds, height=5, obstacle_height=f"HEIGHT ({unit})")
        assert (plan.obstacles["height_m"].tolist(), "no unit" in said(plan)) == ([pytest.approx(metres)], False)
    for column, is_doubted in (("height", True), ("height_m", False)):
        sensors = sensors_at([(50, 20)], range=[99], **{column: [16]}).to_crs(IN_FEET)
        assert ("no unit" in said(pg.solve(fence(100), sensors, obstacles=layer(SHED, height_m=[3])))) == is_doubted


@pytest.mark.parametrize(
    ("column", "heights", "on_terrain", "is_doubted"),
    [
        ("height", [102, 106], True, True),
        ("height", [102, 106], False, True),
        ("roof_elev", [12, 16], False, True),
        ("roof_elev", [12, 16], True, False),
        ("height", [102, 6], True, False),
        ("height_agl", [102, 106], True, False),
    ],
)
def test_roofs_above_the_sea_are_doubted(column, heights, on_terrain, is_doubted, tmp_path):
    options = {"obstacle_height": column, "terrain": level(tmp_path / "a.tif") if on_terrain else None}
    assert ("above sea level" in said(two_sheds(options, **{column: heights}))) == is_doubted


@pytest.mark.parametrize(
    ("column", "cell", "hidden_m", "words"),
    [
        ("location", "underground", 0, "underground blocks nothing"),
        ("is_underground", True, 0, "underground blocks nothing"),
        ("layer", -1, SHADOW_M, "may be underground"),
        ("parking", "underground", SHADOW_M, "may be underground"),
        ("TYPE", "Underground garage", SHADOW_M, "may be underground"),
        ("min_height", "4.5", SHADOW_M, "canopies"),
        ("building:min_level", 1, SHADOW_M, "canopies"),
        ("building", "roof", SHADOW_M, "canopies"),
        ("building", "carport", SHADOW_M, "canopies"),
        ("min_height", 0.0, SHADOW_M, ""),
        ("is_underground", False, SHADOW_M, ""),
        ("layer", "1", SHADOW_M, ""),
    ],
)
def test_what_is_no_solid_on_the_ground(column, cell, hidden_m, words):
    plan = two_sheds(height=[6, 6], **{column: [cell, None]})
    assert plan.uncovered_m == pytest.approx(hidden_m)
    assert words in said(plan) if words else not said(plan)


def in_the_yard(obstacles, eye=(50, 40), perimeter=YARD):
    return pg.solve(layer(perimeter), sensors_at([eye], range=[500], height=[2]), obstacles=obstacles)


def sides(ring):
    return map(LineString, pairwise(ring.coords))


OWN_FENCES = {
    "inside": lambda: layer(YARD.buffer(-0.45, join_style="mitre").exterior),
    "rounded": lambda: layer(YARD.exterior).to_crs(4326).set_precision(1e-7),
    "side by side": lambda: layer(*sides(YARD.buffer(-0.2).exterior)),
    "panel by panel": lambda: layer(*sides(YARD.buffer(-0.1).exterior.segmentize(2))),
    "running on": lambda: layer(LineString([(-50, 0.2), (150, 0.3)])),
    "with its thickness": lambda: layer(YARD - YARD.buffer(-0.3)),
    "as a polygon": lambda: layer(YARD.buffer(-0.2), barrier=["wall"]),
    "as a named polygon": lambda: layer(YARD.buffer(-0.2), name=["Perimeter fence"]),
}


@pytest.mark.parametrize("obstacles", OWN_FENCES.values(), ids=OWN_FENCES)
def test_a_fence_does_not_hide_itself(obstacles, tmp_path):
    plan = in_the_yard(obstacles())
    assert (plan.status, "own fence" in said(plan)) == ("covered", True)
    plan.to_file(tmp_path / "plan.gpkg")
    again = pg.check(tmp_path / "plan.gpkg")
    assert (again.status, "moved" in said(again)) == ("covered", False)


@pytest.mark.parametrize("seed", range(15))
def test_a_fence_that_is_drawn_roughly_hides_what_the_true_one_does(seed):
    """A star hides some of itself. The plan for the fence that is drawn exactly is the measure."""
    rng = np.random.default_rng(seed)
    corners = rng.uniform(30, 90, 12) * np.exp(2j * np.pi * np.arange(12) / 12)
    star = shapely.Polygon(np.column_stack([corners.real, corners.imag]))
    xy = shapely.get_coordinates(star.segmentize(rng.choice([5, 500])))[:-1]
    xy = np.roll(xy + rng.uniform(-1, 1, xy.shape) * rng.choice([0.005, 0.2]), rng.integers(20), axis=0)
    eye = rng.uniform(-1, 1, 2) * rng.choice([18, 150])
    exact, rough = (in_the_yard(layer(ring), eye, star) for ring in (star.exterior, LineString([*xy, xy[0]])))
    assert rough.uncovered_m == pytest.approx(exact.uncovered_m, abs=0.01)


def test_no_line_slips_where_a_moved_wall_leaves_the_fence():
    """The pen's south side is the fence. From within it, only that side is seen."""
    pen = LineString([(40, 0.4), (60, 0.4), (60, 20), (40, 20), (40, 0.4)])
    for eye in ((50, 10), (50, 0.6)):
        assert np.ravel(hidden_from(eye, [pen])).tolist() == [0, 40, 60, 100]


def test_a_thick_wall_that_the_fence_only_clips_still_hides_all_its_length():
    # Within 0.5 m of the near side all along. The far side is twice as far from the eye.
    wall = LineString([(40, 0), (60, 0.3)]).buffer(0.1, cap_style="flat")
    ((start, end),) = hidden_from((50, 10), [wall], line=[(0, 0), (100, 0), (100, -10), (0, -10)])
    assert (140 - 1.5 < start <= 140, 180 <= end < 180 + 1.5) == (True, True)


def test_other_walls_are_left_where_they_are():
    # It crosses the fence at x = 50, at under 3 degrees.
    assert hidden_from((50, 20), [LineString([(30, 1), (70, -1)])]) == [(28.95, 50)]
    plan = in_the_yard(layer(YARD.buffer(-2).exterior))
    assert (plan.uncovered_m, "about 2.0 m from it" in said(plan)) == (pytest.approx(360), True)
    assert "Walls" not in said(in_the_yard(layer(YARD.exterior, YARD.buffer(2).exterior)))


def test_a_check_takes_the_obstacles_as_the_plan_settled_them(tmp_path):
    """Only their names are saved, and not the tags that outweighed those."""
    hall = layer(box(40, -10, 60, 10), ELSEWHERE, name=["Wall", "Carport"], building=["yes"] * 2, height_agl=[99, 99])
    one_sensor(hall).to_file(tmp_path / "plan.gpkg")
    again = pg.check(tmp_path / "plan.gpkg", sensors_at([(50, 20)], range=[500], height=[2]))
    assert ("inside" in set(again.gaps["cause"]), "sea level" in said(again)) == (True, False)


def test_the_site_itself_among_the_obstacles_is_named(tmp_path):
    plot = layer(YARD, name=["Plot"])
    assert "Plot covers the whole site" in said(in_the_yard(plot))
    assert "whole site" not in said(in_the_yard(plot, eye=(50, -20)))
    assert "whole site" not in said(in_the_yard(plot.assign(building="yes")))
    catalogue = written(tmp_path / "models.csv", "model,cost,range\nradar,1,200\n")
    assert "Plot covers the whole site" in refusal(pg.design, layer(YARD), catalogue, obstacles=plot)


def faces(footprint, height, base=0):
    """The floor, the roof and the walls of a block, as closed rings."""
    xy = shapely.get_coordinates(footprint) + ORIGIN
    low, high = (np.column_stack([xy, np.full(len(xy), z)]) for z in (base, base + height))
    return [low, high, *(np.array([low[i], low[i + 1], high[i + 1], high[i], low[i]]) for i in range(len(xy) - 1))]


def multipatch(path):
    """A shapefile with one feature, whose faces are triangle fans."""
    saved(layer(SHED, height=[6]), path)
    fans = [ring[:-1] for ring in faces(SHED, 6)]
    xyz = np.vstack(fans)
    counts = np.array([len(fans), len(xyz), *range(0, len(xyz), 4), *[1] * len(fans)], "<i4")
    bounds = np.append(xyz[:, :2].min(axis=0), xyz[:, :2].max(axis=0))
    body = b"".join(one.tobytes() for one in (np.int32(31), bounds, counts, xyz[:, :2], np.append([0, 6.0], xyz[:, 2])))
    for ending, rest in {
        ".shp": struct.pack(">ii", 1, len(body) // 2) + body,
        ".shx": struct.pack(">ii", 50, len(body) // 2),
    }.items():
        head = struct.pack(">7i", 9994, *[0] * 5, 50 + len(rest) // 2) + struct.pack(
            "<2i8d", 1000, 31, *bounds, *[0] * 4
        )
        path.with_suffix(ending).write_bytes(head + rest)
    return path


def citygml(path):
    """A building of two parts, on ground at 100 m. Only one part has its height measured."""

    def part(footprint, height, measured):
        rings = (" ".join(map(str, ring.ravel())) for ring in faces(footprint, height, 100))
        surfaces = "".join(
            f"<b:boundedBy><g:Polygon><g:exterior><g:LinearRing><g:posList>{ring}</g:posList></g:LinearRing>"
            "</g:exterior></g:Polygon></b:boundedBy>"
            for ring in rings
        )
        own = f"<b:BuildingPart>{measured}{surfaces}</b:BuildingPart>"
        return f"<b:consistsOfBuildingPart>{own}</b:consistsOfBuildingPart>"

    parts = part(box(45, 5, 50, 10), 6, "") + part(
        box(50, 5, 55, 10), 5, '<b:measuredHeight uom="m">6</b:measuredHeight>'
    )
    return written(
        path,
        '<CityModel xmlns:b="urn:b" xmlns:g="urn:g"><g:boundedBy>'
        f'<g:Envelope srsName="urn:ogc:def:crs,crs:EPSG::{UTM},crs:EPSG::5703"/></g:boundedBy>'
        f"<cityObjectMember><b:Building>{parts}</b:Building></cityObjectMember></CityModel>",
    )


def lines_of_geojson(path, before=""):
    features = layer(SHED, ELSEWHERE, height=[6, 6]).to_crs(4326).iterfeatures()
    text = "".join(f"{before}{json.dumps(feature)}\r\n" for feature in features).encode()
    path.write_bytes(gzip.compress(text) if path.suffix == ".gz" else text)
    return path


def in_a_zip(path):
    zipped(path, citygml(path.with_suffix(".xml")))
    return path


FILES = {
    "multipatch.shp": multipatch,
    "faces.gpkg": lambda path: saved(
        layer(SHED, height=[6]).set_geometry(
            [shapely.multipolygons(list(map(shapely.Polygon, faces(SHED, 6))))], crs=UTM
        ),
        path,
    ),
    "city.gml": citygml,
    "city.zip": in_a_zip,
    "lines.geojson": lines_of_geojson,
    "lines.jsonl": lines_of_geojson,
    "lines.csv": lines_of_geojson,
    "lines.csv.gz": lines_of_geojson,
    "sequence.json": lambda path: lines_of_geojson(path, "\x1e"),
}


@pytest.mark.parametrize("name", FILES)
def test_every_form_gives_the_same_shed(name, tmp_path):
    plan = one_sensor(FILES[name](tmp_path / name))
    assert plan.uncovered_m == pytest.approx(SHADOW_M, abs=1e-3)
    assert (set(plan.obstacles["height_m"]), set(plan.obstacles.geom_type)) == ({6}, {"Polygon"})
    assert "repaired" not in said(plan)


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-20])
    return path


BAD_FILES = {
    "a.geojson": ("line 2", lambda path: cut_short(lines_of_geojson(path))),
    "a.csv.gz": ("cannot be unpacked", lambda path: cut_short(lines_of_geojson(path))),
    "a.gml": ("not valid CityGML", lambda path: cut_short(citygml(path))),
    "a.json": ("footprints", lambda path: written(path, '{"type": "CityJSON", "CityObjects": {}, "vertices": []}')),
    "a.ifc": ("footprints", lambda path: written(path, "ISO-10303-21;")),
    "a.laz": ("point cloud", lambda path: written(path, "LASF")),
    "a.tif": ("`surface`", level),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_file_that_cannot_be_read_gives_the_true_cause(name, tmp_path):
    words, save = BAD_FILES[name]
    assert words in refusal(one_sensor, save(tmp_path / name))


def test_a_gzip_file_may_not_swell_without_limit(tmp_path):
    (tmp_path / "a.geojson.gz").write_bytes(gzip.compress(b" " * 1_000_000) * 51)
    assert "bytes when unpacked" in refusal(one_sensor, tmp_path / "a.geojson.gz")
