"""Whatever a file holds is used, is named in a warning, or stops the run."""

import json

import ezdxf
import openpyxl
import pytest
import xlwt
from openpyxl.styles import Font

import perimeter_gis as pg
from tests.read.helpers import PARK, geojson, lon_lat, outline_of, places, refusal, sensors_of, site_of, written
from tests.sites import fence, sensors_at

RING = "<Polygon><outerBoundaryIs><LinearRing><coordinates>{0},50 {0}01,50 {0}01,50.001 {0},50</coordinates></LinearRing></outerBoundaryIs></Polygon>"  # noqa: E501
POINT = "<Point><coordinates>10.0005,50.0002</coordinates></Point>"
LOCAL = {"assume_crs": "local"}


def kml(path, body):
    return written(path / "map.kml", f'<kml xmlns:gx="gx"><Document><name>Map</name>{body}</Document></kml>')


def mark(name, body):
    return f"<Placemark><name>{name}</name>{body}</Placemark>"


def folder(name, *bodies):
    return f"<Folder><name>{name}</name>{''.join(bodies)}</Folder>"


@pytest.mark.parametrize(
    "site",
    [
        mark("site", f"<MultiGeometry>{POINT}{RING.format(10.0)}</MultiGeometry>"),
        mark("site", RING.format(10.0)) + mark("site", POINT),
    ],
)
def test_a_site_with_a_label_is_not_its_own_sensor(site, tmp_path):
    path = kml(tmp_path, site + mark("A", POINT))
    assert site_of(path, path, range=5).sensors.ids.tolist() == ["A"]


def test_naming_a_folder_takes_its_subfolders(tmp_path):
    inner = folder("Annex", mark("b", RING.format(10.1)), folder("Shed", mark("c", RING.format(10.2))))
    body = folder("All", folder("Fence", mark("a", RING.format(10.0)), inner, folder("Gates", mark("g", POINT))))
    path = kml(tmp_path, body + folder("Other", mark("d", RING.format(10.3))))
    counts = [len(outline_of(path, layer=name)[0].polygons) for name in ("All", "Fence", "annex", "Shed", "Other")]
    assert counts == [3, 3, 2, 1, 1]


@pytest.mark.parametrize(
    "attributes",
    [
        "<table><tr><th><b>Range:</b></th><td>50</td></tr><tr><td>status</td><td><i>off</i></td></table>",
        "<table><tr><td><table><tr><td>range<td>50<tr><td>status<td>off&nbsp;</table></td></tr></table>",
        "<table><tr><th>range</th><th>status</th></tr><tr><td>50</td><td>off</td></tr></table>",
        "By the gate: see plan<br><b>Range</b>: 50 m<br/>Status = off",
    ],
)
def test_balloons(attributes, tmp_path):
    sensors, _ = sensors_of(kml(tmp_path, mark("A", f"<description><![CDATA[{attributes}]]></description>{POINT}")))
    assert (sensors.range.tolist(), sensors.offline.tolist()) == ([50], [True])


def test_display_names_and_hidden_placemarks(tmp_path):
    schema = '<Schema><SimpleField name="f2"><displayName><![CDATA[<b>Cost</b>]]></displayName></SimpleField></Schema>'
    data = (
        '<Data name="f1"><displayName>Range</displayName><value>50</value></Data><SimpleData name="f2">7</SimpleData>'
    )
    body = f"<visibility>0</visibility><ExtendedData>{data}</ExtendedData>{POINT}"
    sensors, said = sensors_of(kml(tmp_path, schema + mark("A", body)))
    assert (sensors.range[0], sensors.cost[0], "1 hidden placemark" in said) == (50, 7, True)


def test_a_track_may_have_an_empty_fix(tmp_path):
    track = "<gx:Track><gx:coord/><gx:coord>10 50 0</gx:coord><gx:coord>10 50.001 0</gx:coord></gx:Track>"
    assert outline_of(kml(tmp_path, mark("walk", track)))[0].lines[0].length == pytest.approx(111.23, abs=0.01)


@pytest.mark.parametrize(
    "members",
    [
        {"exceededTransferLimit": True},
        {"numberMatched": 2},
        {"totalFeatures": 9},
        {"remark": "runtime error: Query timed out"},
    ],
    ids=str,
)
def test_a_download_that_is_cut_short(members, tmp_path):
    path = geojson(tmp_path / "a.geojson", PARK.__geo_interface__, **members)
    assert "incomplete" in refusal(outline_of, path)
    assert "incomplete" in sensors_of(path)[1]
    assert "incomplete" in refusal(site_of, lon_lat(PARK), lon_lat(PARK.centroid, range=[5]), obstacles=path)


def test_a_download_that_is_whole(tmp_path):
    path = geojson(tmp_path / "a.geojson", PARK.__geo_interface__, numberMatched=1, exceededTransferLimit=False)
    assert outline_of(path)[2] == ""


def test_esri_json_that_cannot_be_read_whole(tmp_path):
    line = {"attributes": {}, "geometry": {"paths": [[[10, 50], [10, 50.001]]]}}
    curve = {"attributes": {}, "geometry": {"curvePaths": [[[10, 50], {"c": [[10.002, 50], [10.001, 50.001]]}]]}}
    head = {"geometryType": "esriGeometryPolyline", "spatialReference": {"wkid": 4326}, "fields": []}
    for rest, words in (
        ({"features": [line, curve]}, "curves"),
        ({"features": [line], "exceededTransferLimit": True}, "incomplete"),
    ):
        assert words in refusal(outline_of, written(tmp_path / "a.json", json.dumps(head | rest)))


def workbook(path, rows, hidden=(), struck=(), merged=()):
    """Rows and columns count from 0. `merged` has the first row, the last, the first column and the last."""
    cells = [
        (row, column, value)
        for row, values in enumerate(rows)
        for column, value in enumerate(values)
        if value is not None
    ]
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("s")
        for row, column, value in cells:
            sheet.write(row, column, value, xlwt.easyxf(f"font: struck_out {row in struck or (row, column) in struck}"))
        for row in hidden:
            sheet.row(row).hidden = True
        sheet.merged_ranges.extend(merged)
    else:
        book = openpyxl.Workbook()
        for row, column, value in cells:
            book.active.cell(row + 1, column + 1, value).font = Font(strike=row in struck or (row, column) in struck)
        for row in hidden:
            book.active.row_dimensions[row + 1].hidden = True
        for first, last, left, right in merged:
            book.active.merge_cells(None, first + 1, left + 1, last + 1, right + 1)
    book.save(path)
    return path


@pytest.mark.parametrize("name", ["s.xlsx", "s.xls"])
def test_hidden_and_struck_out_rows(name, tmp_path):
    rows = [("id", "x", "y", "range"), *((one, 5, number, 9.5) for number, one in enumerate("ABCD"))]
    sensors, said = sensors_of(workbook(tmp_path / name, rows, hidden=[2], struck=[3, (4, 3)]), **LOCAL)
    assert (sensors.ids.tolist(), sensors.range[0]) == (["A", "B", "D"], 9.5)
    for words in (
        "hidden rows were read like the others: row 3",
        "left out: row 4",
        "cells were read like the others: row 5",
    ):
        assert words in said


@pytest.mark.parametrize("name", ["s.xlsx", "s.xls", "s.csv"])
@pytest.mark.parametrize(
    "header",
    [
        [("id", "Position", None, "Optics", None, "Status"), (None, "x", "y", "Blind zone", "Range", None)],
        [("id", "x", "y", "Range", None, "Status"), (None, None, None, "min", "max", None)],
        [("id", "Position", None, "min_range", "Range", "Status"), (None, "x", "y", "m", "m", None)],
    ],
)
def test_a_header_of_two_rows(header, name, tmp_path):
    rows = [("Cameras", *[None] * 5), *header, ("A", 1, 2, 3, 50, "offline")]
    if name == "s.csv":
        written(tmp_path / name, "\n".join(",".join("" if one is None else str(one) for one in row) for row in rows))
    else:
        workbook(tmp_path / name, rows, merged=[(1, 2, 0, 0)])
    sensors, _ = sensors_of(tmp_path / name, **LOCAL)
    assert (sensors.ids[0], places(sensors), sensors.min_range[0], sensors.range[0]) == ("A", [[1, 2]], 3, 50)
    assert sensors.offline[0]


def test_geoparquet_and_files_that_are_not_what_they_say(tmp_path):
    sensors_at([(50, 0)], range=50, cost=3).to_parquet(tmp_path / "s.parquet")
    assert pg.solve(fence(100), tmp_path / "s.parquet").cost == 3
    for name in ("bad.parquet", "bad.xls"):
        assert name in refusal(sensors_of, written(tmp_path / name, "<html>Sign in</html>"))


@pytest.fixture
def drawing():
    document = ezdxf.new(units=6)
    document.blocks.new("CAM").add_circle((0, 0), 1)
    return document


def saved(document, tmp_path):
    document.saveas(tmp_path / "plan.dxf")
    return tmp_path / "plan.dxf"


def test_the_attributes_of_a_block_are_columns(drawing, tmp_path):
    camera = drawing.modelspace().add_blockref("CAM", (7, 8), {"layer": "CAMS"})
    for tag, value in (("ID", "North gate"), ("RANGE", "110 ft"), ("NOTE", "")):
        camera.add_attrib(tag, value)
    sensors, _ = sensors_of(saved(drawing, tmp_path), **LOCAL)
    assert (sensors.ids.tolist(), places(sensors), sensors.range[0]) == (["North gate"], [[7, 8]], 33.528)


def test_entities_in_a_block_keep_their_own_layers(drawing, tmp_path):
    survey = drawing.blocks.new("SURVEY", base_point=(1, 1))
    survey.add_lwpolyline([(1, 1), (31, 1), (31, 41)], close=True, dxfattribs={"layer": "FENCE"})
    survey.add_lwpolyline([(50, 0), (60, 0)], dxfattribs={"layer": "ROAD"})
    survey.add_blockref("CAM", (11, 1), {"layer": "CAMS"}).add_attrib("RANGE", "30")
    drawing.modelspace().add_blockref("SURVEY", (100, 200), {"layer": "XREF", "rotation": 90, "xscale": 2, "yscale": 2})
    path = saved(drawing, tmp_path)
    site = site_of(path, path, layer="FENCE", **LOCAL)
    assert (site.perimeter.polygons[0].length, len(site.perimeter.lines)) == (pytest.approx(240), 0)
    assert (places(site.sensors)[0], site.sensors.range.tolist()) == (pytest.approx([100, 220]), [30])
    assert 20 in [round(line.length, 6) for line in outline_of(path, layer="XREF", **LOCAL)[0].lines]


@pytest.mark.parametrize("with_points", [False, True])
def test_circles_are_ranges(drawing, with_points, tmp_path):
    for centre, radius in (((0, 0), 50), ((0, 0), 2), ((90, 5), 30)):
        drawing.modelspace().add_circle(centre, radius)
    for centre in [(0, 0), (90, 5)] * with_points:
        drawing.modelspace().add_point(centre)
    sensors, _ = sensors_of(saved(drawing, tmp_path), **LOCAL)
    assert sensors.range.tolist() == pytest.approx([50, 30])
    assert sensors.position.tolist() == pytest.approx([0, 90 + 5j], abs=1e-6)
    assert sensors_of(saved(drawing, tmp_path), assume_crs=2263)[0].range[0] == pytest.approx(15.24, abs=1e-4)


def test_a_piece_of_fence_that_gdal_passes_over_stops_the_run(drawing, tmp_path):
    drawing.modelspace().add_line((0, 0), (9, 0), {"layer": "FENCE"})
    drawing.modelspace().add_line((0, 5), (9, 5), {"layer": "WALL"})
    with drawing.modelspace().add_mesh({"layer": "FENCE"}).edit_data() as mesh:
        mesh.add_face([(0, 0, 0), (1, 0, 0), (1, 1, 0)])
    assert "cannot be read (MESH)" in refusal(outline_of, saved(drawing, tmp_path), layer="FENCE", **LOCAL)
    assert len(outline_of(saved(drawing, tmp_path), layer="WALL", **LOCAL)[0].lines) == 1
