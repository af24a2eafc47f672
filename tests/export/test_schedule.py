"""The schedule of a design: its printed figures are typed back in, and have to pass a check."""

import re
import subprocess

import geopandas
import numpy as np
import pandas
import pytest
import shapely

import perimeter_gis as pg
from tests.export.checks import program
from tests.sites import ORIGIN, UTM, fence, layer, sensors_at
from tests.siting.helpers import catalogue

ZOOM = pandas.DataFrame(
    {"model": ["zoom"], "cost": 300, "pixels": "2688x1520", "fov": "104-29", "height": 4.5, "min_range": "1-6"}
)
HEADINGS = ["height", "azimuth", "tilt", "fov", "vfov", "range", "min_range"]


def pdf_text(plan, folder):
    plan.to_file(folder / "plan.pdf")
    command = [program("pdftotext"), "-layout", "-enc", "UTF-8", folder / "plan.pdf", "-"]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode()


def csv_of(plan, folder):
    plan.to_file(folder / "plan.csv")
    return pandas.read_csv(folder / "plan.csv")


def as_sensors(table, x="x", y="y", crs=UTM):
    """Only what someone would type: no results, and one pair of coordinates."""
    columns = table.drop(columns=["x", "y", "lon", "lat", "covers_m", "sole_m"], errors="ignore")
    return geopandas.GeoDataFrame(columns, geometry=geopandas.points_from_xy(table[x], table[y]), crs=crs)


def decimals(values):
    return [len(np.format_float_positional(value).partition(".")[2]) for value in np.ravel(values)]


def on_mounts(xy, **columns):
    """A design's own table, in plain metres, where north is exactly the y axis."""
    names = [f"M{number}" for number in range(len(xy))]
    return sensors_at(xy, crs=None, mount_id=names, model="cam", mount_cost=0, **columns)


def field(seed):
    rng = np.random.default_rng(seed)
    return layer(shapely.Polygon(np.array([(0, 0), (70, 0), (70, 45), (0, 45)]) + rng.uniform(-9, 9, (4, 2))))


def test_the_schedule_has_each_cameras_tilt_and_width_of_view(tmp_path):
    models = pandas.DataFrame({"model": ["cam"], "cost": [1], "range": [60], "fov": [40], "vfov": [24], "height": [4]})
    plan = pg.design(fence(100), models)
    table = csv_of(plan, tmp_path)
    assert list(table)[4:7] == ["azimuth", "tilt", "fov"]
    text = " ".join(pdf_text(plan, tmp_path).split())
    assert "Bearing Tilt down View" in text
    for camera, planned in zip(table.itertuples(), plan.selected.itertuples(), strict=True):
        assert f"{camera.azimuth:g} {planned.tilt:g} 40 24" in text
        assert abs(camera.azimuth - planned.azimuth) <= 0.5
    assert "Sensors to switch on" not in text


def test_the_figures_of_the_pdf_are_those_of_the_csv_and_pass_a_check(tmp_path):
    site = field(0)
    plan = pg.design(site, ZOOM, detail="observe", spacing=17, band_inside=1)
    rows = re.findall(r"^\s*M\d+: N\d+, zoom +(\d.*)$", pdf_text(plan, tmp_path), re.MULTILINE)
    names = [*HEADINGS, "turn", "up", "down", "spare", "x", "y", "lon", "lat"]
    typed = pandas.DataFrame([[float(cell) for cell in row.split()[: len(names)]] for row in rows], columns=names)
    assert len(typed) == len(plan.selected) > 3
    typed = typed[[*HEADINGS, "x", "y", "lon", "lat"]]
    assert typed.equals(csv_of(plan, tmp_path)[typed.columns])
    assert max(decimals(typed[[*HEADINGS, "x", "y"]])) <= 3 < max(decimals(plan.selected["fov"]))
    for sensors in (as_sensors(typed), as_sensors(typed, "lon", "lat", 4326)):
        assert pg.check(site, sensors, pixels=2688, detail="observe", band_inside=1).status == "covered"


@pytest.mark.parametrize(
    ("seed", "crs", "options"),
    [
        (1, UTM, {"setback": 0}),
        (2, 4326, {"aim_error": 1, "position_error": 0.3}),
        (3, 2263, {"redundancy": 2, "wind": ["6@270", "6@90"]}),
        (4, UTM, {"obstacles": layer(shapely.box(25, -12, 33, 9)), "fallback": "partial"}),
    ],
)
def test_the_csv_has_the_gaps_of_its_plan(tmp_path, seed, crs, options):
    models = catalogue(("far", 5, 170 / 3, 100 / 3, 10 / 3), ("near", 3, 70 / 3, 280 / 3, 1 / 3))
    plan = pg.design(field(seed).to_crs(crs), models, spacing=19, **options)
    table = csv_of(plan, tmp_path)
    for sensors in (tmp_path / "plan.csv", as_sensors(table, crs=crs), as_sensors(table, "lon", "lat", 4326)):
        checked = pg.check(plan, sensors)
        assert (checked.status, checked.cost, len(checked.gaps)) == (plan.status, plan.cost, len(plan.gaps))
        assert checked.uncovered_m == pytest.approx(plan.uncovered_m, abs=1e-3 * len(plan.gaps))
    # No sensor is said to do more than it can.
    assert (table["range"] <= plan.selected["range"]).all()
    assert (table["fov"] <= plan.selected["fov"]).all()
    assert (table["min_range"] >= plan.selected["min_range"]).all()
    assert np.median(decimals(table["range"])) == 1
    again = pg.check(plan, as_sensors(table, crs=crs)).selected
    assert table["slack_m"].tolist() == pytest.approx(again["slack_m"].tolist(), abs=2e-3, nan_ok=True)


def test_two_neighbours_do_not_both_spend_one_overlap(tmp_path):
    """Their circles overlap by 0.09 m. Each may lose 0.0666 m of range alone, and not both."""
    sensors = on_mounts([(0, 0), (100.04, 0)], range=50 + 1 / 15)
    plan = pg.check(fence(100, None), sensors, assume_crs="local")
    assert plan.selected["slack_m"].min() > 1 / 15
    assert csv_of(plan, tmp_path)["range"].tolist() == [50.06, 50.06]


@pytest.mark.parametrize(("fov", "printed"), [(92, 180), (90.8, 180.3), (90.7, 180.33)])
def test_a_bearing_has_the_digits_that_its_slack_needs(tmp_path, fov, printed):
    """The fence spans 90°, so the slack is half of the rest, less a third of a degree. Rounding may take half of it."""
    sensors = on_mounts([(20, 20)], range=40, fov=fov, azimuth=180 + 1 / 3)
    plan = pg.check(fence(40, None), sensors, assume_crs="local")
    assert csv_of(plan, tmp_path)["azimuth"].tolist() == [printed]


def test_typed_figures_stay_as_they_are(tmp_path):
    typed = {"range": 60.96, "fov": 107.4, "azimuth": 181.25, "height": 3.6576, "tilt": 12.5, "vfov": 57.35}
    plan = pg.check(fence(40, None), on_mounts([(20.125, 20.5)], **typed), assume_crs="local")
    assert csv_of(plan, tmp_path).iloc[0][[*typed, "x", "y"]].tolist() == [*typed.values(), 20.125, 20.5]


def test_a_narrower_zoom_has_a_lower_picture_and_a_longer_dead_zone(tmp_path):
    sensors = on_mounts([(20, 20)], range=60, fov=100 + 2 / 3, azimuth=180, height=4, tilt=10, vfov=60, min_range=5)
    (row,) = csv_of(pg.check(fence(40, None), sensors, assume_crs="local"), tmp_path).itertuples()
    # tan 50° / tan 50.33° is 0.9883, which makes 59.42° and 5.06 m.
    assert (row.fov, row.vfov, row.min_range) == (100, 59.4, 5.1)


def test_a_long_lens_is_not_narrowed_to_a_whole_degree(tmp_path):
    sensors = on_mounts([(-50, 0)], range=100, fov=8 / 3, azimuth=90)
    assert csv_of(pg.check(fence(40, None), sensors, assume_crs="local"), tmp_path)["fov"].tolist() == [2.6]


def test_the_sensors_of_one_pole_keep_one_place(tmp_path):
    """S1 reaches the fence's end by 3 mm, and S2 has room to spare."""
    place = (30 + 1 / 15, 1 / 3)
    sensors = sensors_at([place] * 2, mount_id="M1", mount_cost=0, model=["a", "b"], azimuth=[270, 90], fov=200)
    sensors["range"] = [round(np.hypot(*place) + 0.003, 3), 50]
    table = csv_of(pg.check(fence(60), sensors), tmp_path)
    assert (table[["x", "y"]].to_numpy() - ORIGIN).ravel() == pytest.approx([30.07, 0.33] * 2, abs=1e-8)


def test_a_design_that_was_checked_by_night_keeps_its_range_by_day(tmp_path):
    sensors = on_mounts([(0, 0)], range=50, night_range=30)
    by_night = pg.check(fence(40, None), sensors, assume_crs="local", night=True)
    assert by_night.uncovered_m == pytest.approx(10, abs=1e-3)
    assert csv_of(by_night, tmp_path)["range"].tolist() == by_night.selected["range"].tolist() == [50]
    assert pg.check(fence(40, None), by_night.selected, assume_crs="local").status == "covered"
