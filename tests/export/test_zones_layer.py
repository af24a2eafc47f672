"""Zones as users see them: their layer, the gaps in them, the verdict, and every format."""

import subprocess
import zipfile
from xml.etree import ElementTree

import geopandas
import numpy as np
import pandas
import pytest
import shapely

import perimeter_gis as pg
from tests.export.checks import assert_same_rows, program
from tests.export.specified import GATE, ZONE_NAMES, with_a_cliff, zoned, zones
from tests.read.saved_files import FORMATS, change_layer, change_summary, with_cell
from tests.sites import fence, layer, sensors_at, square


def test_each_zone_has_a_row_with_what_it_asks():
    found = zoned().zones
    assert found["name"].tolist() == ZONE_NAMES
    assert found["redundancy"].tolist() == [2, 1, 0, 1, 3]
    assert found["band_in"].tolist() == [0, 5, 0, 0, 0]
    assert found["length_m"].tolist() == pytest.approx([20, 30, 50, 4, 0], abs=0.01)
    assert found["gaps_m"].tolist() == pytest.approx([20, 30, 4, 4, 0], abs=0.01)
    assert found["exempt_m"].tolist() == pytest.approx([0, 0, 46, 0, 0], abs=0.01)
    assert found.length[:4].tolist() == pytest.approx([20, 30, 50, 4], abs=0.01)
    assert found.geometry[4] is None
    assert max(map(len, [*found.columns, *zoned().band.columns, *zoned().gaps.columns])) <= 10


def test_a_gap_is_cut_where_its_zone_changes():
    gaps = zoned().gaps
    assert gaps["zone"].fillna("").tolist() == [GATE, "", "Yard", "", "Path"]
    assert gaps["length_m"].tolist() == pytest.approx([20, 10, 30, 20, 4], abs=0.01)
    assert (gaps["depth"].tolist(), gaps["needed"].tolist()) == ([1, 0, 0, 0, 0], [2, 1, 1, 1, 1])
    assert f"in {GATE}, seen by 1 of 2: " in str(zoned())
    assert "in Yard: sensor S1 needs" in str(zoned())


def test_a_zone_beside_a_gap_is_met():
    beside = layer(shapely.box(50, -9, 90, 9), shapely.box(90, -9, 100, 9), redundancy=[1, 2], band_inside=[0, 0])
    plan = pg.solve(fence(200), sensors_at([(45, 0)], range=45), zones=beside)
    assert plan.zones["gaps_m"].tolist() == [0, pytest.approx(10, abs=0.01)]


def test_a_zone_keeps_its_stretches_together_and_one_across_a_rings_start_is_whole():
    drawn = layer(shapely.box(40, -9, 60, 109), shapely.box(90, -9, 109, 10), redundancy=[2, 2])
    found = pg.solve(square(100), sensors_at([(50, 50)], range=99), zones=drawn).zones
    assert shapely.get_num_geometries(found.geometry.array).tolist() == [2, 1]
    assert found.length.tolist() == pytest.approx([40, 20], abs=0.01)


def test_a_band_that_only_a_zone_asks_for_is_drawn_and_named():
    assert zoned().band.area.groupby(zoned().band["watched"]).sum().to_dict() == {False: pytest.approx(300, abs=0.1)}
    assert "Band:     as asked in 1 zone" in str(zoned())


def test_a_plan_without_zones_has_none_of_this():
    plan = pg.solve(fence(200), sensors_at([(45, 0)], range=45), fallback="partial")
    assert (plan.exempt_m, len(plan.zones), "zone" in plan.gaps) == (0, 0, False)


def test_the_layer_can_be_given_back_as_zones():
    again = pg.solve(fence(200), sensors_at([(45, 0)], range=45), zones=zoned().zones[:4])
    assert_same_rows(again.zones, zoned().zones[:4])


def text_in(path):
    if path.suffix == ".kmz":
        with zipfile.ZipFile(path) as archive:
            return archive.read("doc.kml").decode()
    if path.suffix == ".pdf":
        return subprocess.run([program("pdftotext"), "-layout", path, "-"], capture_output=True, text=True).stdout
    return path.read_text(encoding="utf-8")


VERDICT = "Covered: 150.0 m of 200.0 m are watched. The other 50.0 m are EXEMPT."


@pytest.mark.parametrize("name", ["plan.svg", "plan.pdf", "plan.html", "plan.kmz", "plan.gpx"])
def test_every_map_gives_the_exemption_and_names_it(name, tmp_path):
    with_a_cliff().to_file(tmp_path / name)
    text = text_in(tmp_path / name)
    assert VERDICT in text
    assert "Cliff (exempt)" in text
    assert "all 200" not in text


def test_every_text_gives_the_exemption(tmp_path):
    plan = with_a_cliff()
    assert plan.exempt_m == pytest.approx(50, abs=0.01)
    assert VERDICT in str(plan)
    assert VERDICT in plan._repr_html_()
    assert "50.0 m exempt" in repr(plan)
    assert "Another 46.0 m are EXEMPT" in str(zoned())


def test_the_studies_give_the_exemption(tmp_path):
    inputs, cliff = (fence(200), sensors_at([(75, 0), (70, 0)], range=80)), with_a_cliff().zones
    events = pandas.DataFrame({"time": ["2030-01-01"], "event": ["fail"], "sensor_id": ["S1"]})
    replay, stress = pg.replay(*inputs, events, zones=cliff), pg.stress(*inputs, zones=cliff)
    for number, study in enumerate([replay, stress]):
        study.to_file(path := tmp_path / f"{number}.gpkg")
        assert geopandas.read_file(path, layer="zones")["name"].tolist() == ["Cliff"]
    assert "50.0 m exempt" in str(replay)
    for study in stress, pg.tradeoff(*inputs, zones=cliff):
        assert "50.0 m need no watch" in str(study)
        study.to_file(tmp_path / "study.svg")
        assert "exempt" in text_in(tmp_path / "study.svg")


def test_the_pdf_has_a_line_for_each_zone(tmp_path):
    zoned().to_file(tmp_path / "plan.pdf", strip_scale=500)
    text = text_in(tmp_path / "plan.pdf")
    for line in [
        f"{GATE}: 2 sensors; NOT met on 20.0 m.",
        "Yard: 1 sensor, a band of 5 m inside; NOT met on 30.0 m.",
        "Cliff: no watch; 46.0 m are EXEMPT, and other zones ask for the other 4.0 m.",
        "Elsewhere: 3 sensors; it takes no perimeter.",
        "The plan is partial with 46.0 m exempt.",
    ]:
        assert line in text


def test_the_kmz_has_names_as_text_and_a_style_for_everything(tmp_path):
    zoned().to_file(tmp_path / "plan.kmz")
    document = ElementTree.fromstring(text_in(tmp_path / "plan.kmz"))
    folder = document.find(".//{*}Folder[@id='layer-zones']")
    assert [one.text for one in folder.findall("{*}Placemark/{*}name")][:3] == [GATE, "Yard", "Cliff (exempt)"]
    assert [one.text for one in folder.findall(".//{*}styleUrl")][:3] == ["#zones", "#zones", "#exempt"]
    styles = {f"#{one.get('id')}" for one in document.findall(".//{*}Style")}
    assert {"#candidate", *(one.text for one in document.findall(".//{*}styleUrl"))} <= styles


def test_the_axes_of_a_plot_show_zones_in_any_crs():
    site = fence(200).to_crs(4326)
    axes = pg.solve(site, sensors_at([(45, 0)], range=45), zones=zones()).plot()
    assert {"zones", "exempt", "unwatched_band"} <= {one.get_gid() for one in axes.collections}


@pytest.mark.parametrize("engine", ["pyogrio", "fiona"])
@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("solved", [zoned, with_a_cliff])
def test_a_saved_plan_holds_its_zones_and_checks_to_the_same_gaps(solved, name, engine, tmp_path):
    pytest.importorskip(engine)
    plan = solved()
    plan.to_file(tmp_path / name, engine=engine)
    for again in pg.read_plan(tmp_path / name, engine=engine), pg.check(tmp_path / name, engine=engine):
        for one in ("zones", "gaps", "band"):
            assert_same_rows(getattr(again, one), getattr(plan, one))
        assert str(again).splitlines()[0] == str(plan).splitlines()[0]


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize(
    ("change", "said", "uncovered"),
    [
        (with_cell("redundancy", 1), "has another redundancy", 64),
        (with_cell("redundancy", 0, row=1), "zone Yard has another redundancy", 54),
        (lambda rows: rows[rows["name"] != "Cliff"], "zone Cliff was removed", 130),
        # A band of 27 m is in a range of 45 m for 36 m either way, so from 9 m on. The gate is still short.
        (with_cell("band_in", 27.0), "has another band_in", 84),
    ],
)
def test_edited_zones_void_the_verdict_and_count_in_a_check(name, change, said, uncovered, tmp_path):
    zoned().to_file(path := tmp_path / name)
    change_layer(path, "zones", change)
    with pytest.raises(pg.InputError, match=said):
        pg.read_plan(path)
    assert pg.check(path).uncovered_m == pytest.approx(uncovered, abs=0.02)


def test_a_zone_that_was_redrawn_takes_its_new_stretch():
    plan = pg.solve(fence(200), sensors_at([(75, 0)], range=75), zones=with_a_cliff().zones)
    plan.zones.loc[0, "geometry"] = layer(shapely.LineString([(170, 0), (200, 0)])).geometry[0]
    checked = pg.check(plan)
    assert (checked.exempt_m, checked.uncovered_m) == pytest.approx((30, 20), abs=0.01)


def test_a_plan_whose_zones_were_all_deleted_has_no_exemption(tmp_path):
    with_a_cliff().to_file(path := tmp_path / "plan.gpkg")
    change_layer(path, "zones", lambda rows: rows[:0])
    checked = pg.check(path)
    assert (checked.exempt_m, checked.uncovered_m) == pytest.approx((0, 50), abs=0.01)


def test_a_zone_with_no_place_on_the_working_plane_does_not_stop_a_check():
    cliff = with_a_cliff().zones.to_crs(4326).geometry[0]
    drawn = geopandas.GeoDataFrame({"redundancy": [0, 2]}, geometry=[cliff, shapely.Point(15, 0)], crs=4326)
    plan = pg.solve(fence(200), sensors_at([(75, 0)], range=75), zones=drawn)
    assert pg.check(plan).exempt_m == pytest.approx(50, abs=0.01)


def test_what_is_given_to_a_check_overrides_the_plans_own(tmp_path):
    zoned().to_file(path := tmp_path / "plan.gpkg")
    assert pg.check(path, zones=with_a_cliff().zones).uncovered_m == pytest.approx(60, abs=0.01)
    # The yard's cell was empty, so it takes the new option. The path's was not.
    assert pg.check(path, redundancy=2).zones["redundancy"].tolist() == [2, 2, 0, 1, 3]


@pytest.mark.parametrize("exempt", [0, 120, "none"])
def test_a_summary_cannot_change_the_exemption(exempt, tmp_path):
    with_a_cliff().to_file(path := tmp_path / "plan.gpkg")
    change_summary(path, lambda stored: stored.update(exempt_m=exempt))
    with pytest.raises(pg.InputError, match="exempt_m"):
        pg.read_plan(path)


def test_a_band_cannot_be_marked_as_watched_along_a_gap(tmp_path):
    zoned().to_file(path := tmp_path / "plan.gpkg")
    change_layer(path, "band", with_cell("watched", True))
    with pytest.raises(pg.InputError, match="band is watched along a gap"):
        pg.read_plan(path)


@pytest.mark.parametrize("as_a_zone", [False, True])
def test_a_saved_plan_keeps_the_obstacles_in_a_band_that_is_wider_than_its_site(as_a_zone, tmp_path):
    """Two walls stand in the band of a fence of 20 m, and hide its far edge. The third is far away."""
    walls = layer(*(shapely.LineString([(-50, y), (70, y)]) for y in (60, 70, 900)))
    asked = {"zones": layer(shapely.box(-1, -1, 21, 1), band_inside=[80])} if as_a_zone else {"band_inside": 80}
    plan = pg.check(fence(20), sensors_at([(10, -1)], range=200), obstacles=walls, **asked)
    plan.to_file(tmp_path / "plan.gpkg")
    assert len(plan.obstacles) == 2
    assert np.array([plan.uncovered_m, pg.check(tmp_path / "plan.gpkg").uncovered_m]) == pytest.approx(20, abs=0.01)


def test_a_wider_band_than_the_plan_had_asks_for_the_obstacles_that_it_lacks(tmp_path):
    walls = layer(shapely.LineString([(-50, 60), (70, 60)]))
    pg.check(fence(20), sensors_at([(10, -1)], range=200), obstacles=walls).to_file(tmp_path / "plan.gpkg")
    with pytest.raises(pg.InputError, match="Give `obstacles`"):
        pg.check(tmp_path / "plan.gpkg", band_inside=80)
