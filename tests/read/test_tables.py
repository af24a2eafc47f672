"""Sensors in CSV files, workbooks and plain DataFrames."""

import datetime

import openpyxl
import pandas
import pytest

from perimeter_gis.model.options import Options
from perimeter_gis.read.tables.plain_tables import read_table
from tests.read.helpers import outline_of, places, refusal, sensors_of, written

CLEAN = "id,lat,lon,range,cost\n007,50.5,-10.25,120.5,3\nÉ8,50.75,-10.5,80,4.5\n"
HEADER, FIRST, SECOND = CLEAN.splitlines()


def assert_is_clean(sensors):
    assert sensors.ids.tolist() == ["007", "É8"]
    assert places(sensors) == [[-10.25, 50.5], [-10.5, 50.75]]
    assert (sensors.range.tolist(), sensors.cost.tolist()) == ([120.5, 80], [3, 4.5])


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    sensors, said = sensors_of(written(tmp_path / "s.csv", CLEAN, encoding))
    assert_is_clean(sensors)
    assert ("`encoding`" in said) == (encoding == "cp1252")


def test_a_code_page_by_name(tmp_path):
    path = written(tmp_path / "s.csv", CLEAN.replace("É", "Ж"), "cp1251")
    assert sensors_of(path, encoding="cp1251")[0].ids[1] == "Ж8"
    assert "line 3 is not utf-8" in refusal(sensors_of, path, encoding="utf-8")
    assert "not known" in refusal(sensors_of, path, encoding="klingon")


def test_one_stray_byte_does_not_garble_the_rest(tmp_path):
    path = tmp_path / "s.csv"
    path.write_bytes("id,lat,lon\nÅÄÖ,1,1\n".encode() + "É,2,2\n".encode("cp1252"))
    assert sensors_of(path, range=1)[0].ids.tolist() == ["ÅÄÖ", "É"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("\n", "\r\n"), ""),
        (CLEAN.replace("\n", "\r"), ""),
        (CLEAN.replace(",", "\t"), ""),
        (CLEAN.replace(",", "|"), ""),
        (CLEAN.replace(FIRST, FIRST + ","), ""),
        (f"{HEADER}\n{FIRST},\n{SECOND},", ""),
        (f"{HEADER},\n{FIRST},a remark\n{SECOND},", ""),
        (CLEAN.replace(",", "   "), ""),
        (CLEAN.replace(",", " , "), ""),
        (CLEAN.replace(",", ";").replace(".", ","), ""),
        ("sep=;\n" + CLEAN.replace(",", ";"), ""),
        (CLEAN.replace("\n", ",\n\n  \n,,,\n"), ""),
        ("\n".join('"' + line.replace(",", '", "') + '"' for line in CLEAN.splitlines()), ""),
        (f"```csv\n{CLEAN}```\n", ""),
        (CLEAN.replace("É", "E\u0301"), ""),
        (CLEAN.replace(HEADER, "ID,Latitude (°),LONGITUDE,Range (m),Cost [EUR]"), ""),
        (CLEAN.replace(HEADER, "Name,gps_lat,gps_lon,radius,cost"), "taken as the coordinates"),
        (CLEAN.replace("-", "").replace("lon", "lon (°W)"), ""),
        (f'{HEADER}\n007,50°30\'N,10°15\'W,120.5,3\nÉ8,"50°45\'00""N",W 10 30,80,4.5', ""),
        (f"Survey; range and cost, 2nd visit\nName:,north lot\n\n{CLEAN}", "above the header"),
        (f"{HEADER}\n,deg,deg,km,$\n{FIRST.replace('120.5', '0.1205')}\n{SECOND.replace('80', '0.08')}", "units"),
        (f"All ranges in feet\n{CLEAN}", "mentions feet"),
        (f"{CLEAN}Total,101.25,-20.75,200.5,7.5\n", "total"),
        (f"{CLEAN}planned,,,50,1\n", "left out: planned"),
        (CLEAN.replace(HEADER, HEADER + ",note"), "line 2, 3"),
        (f'{HEADER},note\n{FIRST},"two\nlines, here"\n{SECOND},', ""),
    ],
)
def test_ways_to_save_a_table(tmp_path, text, words):
    sensors, said = sensors_of(written(tmp_path / "s.CSV", text))
    assert_is_clean(sensors)
    assert words in said


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("120.5", "120,5"), "line 2 has more values"),
        ("lat,lon,range,cost,note\n1,1,5,1,\n2,2,1,200,3,\n3,3,5,1,", "line 3 has more values"),
        (CLEAN.replace("007", '"007'), "not closed"),
        (CLEAN.replace("007", '"007').replace("É8", '"É8') + "9,1,1,1,1\n", "not closed"),
        (CLEAN.replace("50.5", "fifty"), "sensor 007, column 'lat': 'fifty'"),
        (CLEAN.replace("50.5", ""), "sensor 007, column 'lat': the cell is empty"),
        (CLEAN.replace("50.5", "505"), "007"),
        ("lat,lon,range\n10°W,50°N,5", "swapped"),
        (CLEAN.replace("cost", "range"), "could each be the range"),
        (CLEAN.replace("cost", "Latitude"), "could each be the latitude"),
        (CLEAN.replace("lat,lon", "a,b"), "no coordinates. Its columns are id, a, b, range, cost"),
        (CLEAN.replace("lat,lon", "y,x"), "`assume_crs`"),
        (HEADER, "no features"),
        (" \n", "is empty"),
        ("PK\x03\x04", "extension"),
        ('wkt,range\n"POINT (1 2)",5\nPOINT (3),5', "'POINT (3)' is not well-known text"),
    ],
)
def test_refusals(tmp_path, text, words):
    message = refusal(sensors_of, written(tmp_path / "s.csv", text))
    assert words in message
    assert "s.csv" in message


def test_assume_crs_chooses_between_degrees_and_a_grid(tmp_path):
    path = written(tmp_path / "s.csv", "Easting;Northing;lat;lon\n500.000,5;4 500 000;40,651;-75,000\n")
    assert places(sensors_of(path, range=1)[0]) == [[-75, 40.651]]
    assert places(sensors_of(path, range=1, assume_crs=32618)[0]) == [[500_000.5, 4_500_000]]


def test_lat_and_lon_stay_degrees_beside_a_projected_assume_crs(tmp_path):
    assert sensors_of(written(tmp_path / "s.csv", CLEAN), assume_crs=32618)[0].table.crs.to_epsg() == 4326


def test_coordinates_in_another_unit_than_their_crs(tmp_path):
    path = written(tmp_path / "s.csv", "x (ft),y (ft)\n10,20\n")
    assert "is in ft" in refusal(sensors_of, path, range=1, assume_crs="local")


def test_wkt(tmp_path):
    path = written(
        tmp_path / "s.csv", 'id,the_geom\nA,SRID=32618;POINT Z (5 6 7)\nB,"SRID=32618;POLYGON ((0 0, 4 0, 4 4))"'
    )
    sensors, said = sensors_of(path, range=1)
    assert (sensors.table.crs.to_epsg(), places(sensors)[0], sensors.table.area[1]) == (32618, [5, 6], 8)
    assert "ring" in said


def test_a_perimeter_as_wkt_of_any_length(tmp_path):
    vertices = ", ".join(f"{x} 0" for x in range(30_001))
    path = written(tmp_path / "p.csv", f'WKT\n"LINESTRING ({vertices})"\n"CIRCULARSTRING (0 9, 50 59, 100 9)"')
    metres, _, said = outline_of(path, assume_crs="local")
    assert sorted(line.length for line in metres.lines) == pytest.approx([50 * 3.14159265, 30_000], rel=2e-6)
    assert "curves" in said


def test_a_table_of_points_is_no_perimeter(tmp_path):
    assert "look like sensors" in refusal(outline_of, written(tmp_path / "s.csv", CLEAN))


def test_the_users_columns_come_along_as_numbers_or_as_codes(tmp_path):
    path = written(tmp_path / "s.csv", "id;lat;lon;height;poles;zip\n1.10;1;1;2,5;3;02139\n1.1;2;2;;4;10001")
    table = sensors_of(path, range=1)[0].table
    assert (table["id"].tolist(), table["zip"].tolist()) == (["1.10", "1.1"], ["02139", "10001"])
    assert (table["height"][0], table["poles"].tolist()) == (2.5, [3, 4])


def test_a_plain_dataframe():
    frame = pandas.DataFrame({"id": ["007", "É8"], "Lat": [50.5, 50.75], "Lng": [-10.25, -10.5], 3: [0, 0]})
    assert_is_clean(sensors_of(frame.assign(range=[120.5, 80], cost=[3, 4.5]).set_index("id"))[0])


def test_a_workbook_with_notes_and_a_title(tmp_path):
    rows = [[], [None, "Survey"], [None, *HEADER.split(",")], [None, "007", 50.5, -10.25, "120,5", 3], []]
    workbook(tmp_path / "s.xlsx", Notes=[["range and cost"]], Data=[*rows, [None, "É8", "50.75", -10.5, 80, 4.5]])
    sensors, said = sensors_of(tmp_path / "s.xlsx")
    assert_is_clean(sensors)
    assert "layer Data" in said


def test_two_sheets_of_sensors(tmp_path):
    path = tmp_path / "s.xlsx"
    workbook(path, North=[["lat", "lon", "Range"], [2, 1, 5]], South=[["lat", "lon", "range"], [1, 1, 6]])
    assert "'North' (points), 'South' (points)" in refusal(sensors_of, path)
    assert sensors_of(path, sensors_layer="south")[0].range.tolist() == [6]
    assert sensors_of(path, sensors_layer="*")[0].range.tolist() == [5, 6]


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    path = tmp_path / "s.xlsx"
    book = workbook(path, S=[["id", "lat", "lon", "range", "status"], [7, 1, 1, 100, "failed"], [8, 2, 2, 1.125]])
    for row in (2, 3):
        book["S"][f"A{row}"].number_format, book["S"][f"D{row}"].number_format = "000", '0.0 "ft"'
    book["S"].merge_cells("E2:E3")
    book.save(path)
    sensors, _ = sensors_of(path)
    assert (sensors.ids.tolist(), sensors.offline.tolist()) == (["007", "008"], [True, True])
    assert sensors.range.tolist() == pytest.approx([30.48, 1.125 * 0.3048])


def test_a_formula_that_was_never_worked_out_is_not_an_empty_cell(tmp_path):
    workbook(tmp_path / "s.xlsx", S=[["lat", "lon", "range", "fov"], [1, 1, 5, "=2*45"]])
    assert "'=2*45' is not a number" in refusal(sensors_of, tmp_path / "s.xlsx")


def test_a_table_without_geometry(tmp_path):
    expected, said = ["time", "event", "sensor_id", "wind_speed"], []
    text = "Night log\nTime;Event;Sensor ID;Wind speed (km/h)\n22:00;fail;007;\n23:00;wind;;7,5\n"
    table, label = read_table(written(tmp_path / "e.csv", text, "utf-16"), Options(), said, expected)
    assert table.to_dict("list") == {
        "time": ["22:00", "23:00"],
        "event": ["fail", "wind"],
        "sensor_id": ["007", ""],
        "wind_speed": ["", "7,5"],
    }
    assert (table.attrs["units"], label.endswith("e.csv"), "Night log" in said[0]) == (
        {"wind_speed": "km/h"},
        True,
        True,
    )
    workbook(tmp_path / "e.xlsx", A=[["notes"], ["x"]], B=[expected, [datetime.datetime(2024, 5, 1, 22), "fail", 7.0]])
    table, _ = read_table(tmp_path / "e.xlsx", Options(), said, expected)
    assert table.iloc[0].tolist() == ["2024-05-01 22:00:00", "fail", "7", ""]
