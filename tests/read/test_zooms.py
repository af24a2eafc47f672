"""A catalogue's zoom lenses, as a row for each setting."""

import math

import numpy as np
import pandas
import pytest

from perimeter_gis.model.options import checked_options
from perimeter_gis.model.properties import DERIVED
from perimeter_gis.read.design.catalogue import read_catalogue
from tests.read.helpers import refusal, with_columns

ZOOM = {"model": "zoom", "cost": 300, "fov": "30-105", "pixels": "3840x2160"}


def settings(*models, **options):
    """The rows of a catalogue, and the warnings."""
    said = []
    catalogue, _, _ = read_catalogue(checked_options({"catalogue": pandas.DataFrame(models), **options}), False, said)
    return pandas.DataFrame({"model": catalogue.names, **catalogue.values}), "\n".join(said)


def half_tangent(degrees):
    return np.tan(np.radians(np.asarray(degrees)) / 2)


@pytest.mark.parametrize(
    "lens",
    [
        {"fov": "30-105"},
        {"fov": "105°~30°"},
        {"fov": None, "fov_min": 30, "fov_max": 105},
        {"fov": None, "FOV (tele)": 30, "FOV (wide)": 105},
        {"fov": 105, "fov_min": 30},
    ],
)
def test_steps_of_at_most_15_percent_with_both_ends(lens):
    rows, said = settings(ZOOM | lens, detail=50)
    fov = rows["fov"].to_numpy()
    assert (fov[0], fov[-1], len(fov), said) == (105, 30, 10, "")
    assert np.all(fov[:-1] / fov[1:] <= 1.15)
    assert rows["range"].tolist() == pytest.approx(3840 / 100 / half_tangent(fov))
    assert half_tangent(rows["vfov"]) == pytest.approx(half_tangent(fov) * 9 / 16)


def test_a_zoom_gains_nothing_from_the_jump_at_120_degrees():
    rows, _ = settings(ZOOM | {"fov": "100-130"}, detail=25)
    assert rows["fov"][0] == 130
    assert rows["range"][0] == pytest.approx(3840 / 50 / math.sqrt(3) * 120 / 130)
    assert rows["range"].is_monotonic_increasing


@pytest.mark.parametrize("spread", [half_tangent, np.asarray], ids=["pinhole", "even"])
def test_between_the_ends_every_value_is_on_the_safe_side(spread):
    def lens(fov):
        vfov = 2 * np.degrees(np.arctan(half_tangent(fov) / 2)) if spread is half_tangent else fov / 2
        return {"detect": 3000 * spread(10) / spread(fov), "min_range": 20 * spread(10) / spread(fov), "vfov": vfov}

    spans = {name: "{:.12f}-{:.12f}".format(*ends) for name, ends in lens(np.array([100, 10])).items()}
    rows, said = settings(ZOOM | spans | {"fov": "10-100", "pixels": None}, detail="detect")
    true = pandas.DataFrame(lens(rows["fov"].to_numpy()))
    ratio = rows[true.columns] / true
    assert said == ""
    assert ratio.iloc[[0, -1]].to_numpy() == pytest.approx(1)
    assert ratio[["detect", "vfov"]].stack().between(0.85, 1 + 1e-9).all()
    assert ratio["min_range"].between(1 - 1e-9, 1.15).all()


def test_one_value_for_a_zoom_is_read_safely_and_said():
    rows, said = settings(ZOOM | {"detect": 200, "vfov": 50, "min_range": 2}, detail="detect")
    times = half_tangent(105) / half_tangent(30)
    assert rows["detect"].iloc[[0, -1]].tolist() == pytest.approx([200 / times, 200])
    assert rows["min_range"].iloc[[0, -1]].tolist() == pytest.approx([2, 2 * times])
    assert half_tangent(rows["vfov"].iloc[[0, -1]]) == pytest.approx(half_tangent(50) / [1, times])
    assert said.count("To be safe") == 3


def test_a_range_that_cannot_follow_leaves_the_widest_setting():
    rows, said = settings(ZOOM | {"range": 80})
    assert rows[["fov", "range"]].to_numpy().tolist() == [[105, 80]]
    assert "cannot follow the zoom" in said
    rows, said = settings(ZOOM | {"range": "20-80 m"})
    assert (rows["range"].iloc[[0, -1]].tolist(), len(rows), said) == ([20, 80], 10, "")


def test_dominated_settings_go_and_fixed_models_stay():
    dearer = ZOOM | {"model": "dearer", "cost": 301}
    twin = ZOOM | {"model": "twin"}
    higher = dearer | {"model": "higher", "height": 6}
    fixed = dearer | {"model": "fixed", "fov": 105}
    rows, _ = settings(dearer, ZOOM, twin, higher, fixed, detail=50)
    assert rows["model"].value_counts().to_dict() == {"zoom": 10, "higher": 10, "fixed": 1}


def test_by_night_no_setting_is_kept_for_detail_far_beyond_the_light():
    rows, _ = settings(ZOOM | {"IR range": 30}, detail=25, night=True)
    assert rows[["fov", "range"]].to_numpy().tolist() == [[105, 30]]


@pytest.mark.parametrize("night", [False, True])
def test_the_rows_read_back_as_sensors(night):
    models = [
        ZOOM | {"fov": "20-135", "night_range": 70},
        ZOOM | {"model": "stated", "cost": 200, "detect": "50-160", "identify": "5-15", "min_range": "1-4"},
        ZOOM | {"model": "rated", "cost": 100, "range": 45, "pixels": 1920},
    ]
    rows, _ = settings(*models, detail=40, night=night)
    columns = rows.drop(columns=[*DERIVED, "model"]).assign(range=rows["rated_range"], azimuth=0, tilt=5)
    sensors, _ = with_columns(columns.to_dict("list"), detail=40, night=night)
    for name in (*DERIVED, "range", "wind_sensitivity"):
        assert sensors.values[name].tolist() == rows[name].tolist()


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"fov": "0-90"}, "'0-90' is not above 0"),
        ({"fov": "30-400"}, "'30-400' is not above 0"),
        ({"fov": "2.8-12 mm"}, "unit that is not known"),
        ({"fov": 60, "range": "10-80"}, "the lens is fixed"),
        ({"range": 20, "min_range": "25-40"}, "not less than the range"),
        ({"pixels": "4MP"}, "2688x1520"),
    ],
)
def test_a_bad_zoom_is_refused(cells, words):
    assert words in refusal(settings, ZOOM | cells, detail=50)


@pytest.mark.parametrize("other", [{"fov": 60}, {"Lens (mm)": 4}])
def test_a_camera_with_no_opening_gets_a_warning(other):
    dome = {"model": "dome", "cost": 1, "range": 50}
    assert "no `fov` for dome" in settings(dome, dome | {"model": "other"} | other)[1]
    assert settings(dome)[1] == ""


def test_a_unit_in_both_the_header_and_a_row_of_units_counts_once(tmp_path):
    (tmp_path / "c.csv").write_text("model,cost,range_m,IR range (m)\n,$,m,m\ncam,5,80,30\n", encoding="utf-8")
    catalogue, _, _ = read_catalogue(checked_options({"catalogue": tmp_path / "c.csv", "night": True}), False, [])
    assert (catalogue.values["rated_range"][0], catalogue.values["lit_range"][0]) == (80, 30)
