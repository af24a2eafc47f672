"""A saved plan that disagrees with itself, or was edited, is never shown under its old verdict."""

import json
import math
import shutil
from functools import cache

import pandas
import pytest
import shapely

import perimeter_gis as pg
from perimeter_gis.basics import limits
from tests.export import plans
from tests.read.saved_files import FORMATS, as_an_earlier_release, change_layer, change_summary, moved, with_cell
from tests.sites import fence, layer, run_cli, sensors_at


@cache
def design():
    """Two cameras at 100 on a pole at 1,000. A shed hides 20 m of the fence from them."""
    catalogue = pandas.DataFrame({"model": ["wide"], "cost": [100], "range": [60], "fov": [120], "height": [3]})
    mounts = layer(shapely.Point(50, 20), id=["A"], cost=[1000])
    shed = layer(shapely.box(45, 8, 55, 10), name=["shed"], height=[6])
    return pg.design(fence(100), catalogue, mounts=mounts, obstacles=shed)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Saves a plan. Each is written once in each format, and then copied."""

    @cache
    def written(plan, name):
        plan.to_file((folder := tmp_path_factory.mktemp("saved")) / name)
        return folder

    def copied(plan, path):
        shutil.copytree(written(plan, path.name), path.parent, dirs_exist_ok=True)
        return path

    return copied


def refusal(path):
    with pytest.raises(pg.InputError) as caught:
        pg.read_plan(path)
    return str(caught.value)


CONTRADICTIONS = [
    (plans.twice, {"status": "covered"}, "status is covered"),
    (plans.twice, {"status": "shrunk"}, "gives up none"),
    (plans.shrunk, {"status": "partial"}, "gives up some"),
    (plans.covered, {"status": "partial"}, "has 0 gaps"),
    (plans.twice, {"cost": 1, "lower_bound": 1}, "sensors cost 2, and its summary says 1"),
    (design, {"cost": 200, "lower_bound": 200}, "sensors and mounts cost 1,200"),
    (plans.twice, {"lower_bound": 3}, "above its cost"),
    (plans.twice, {"lower_bound": 1}, "called optimal"),
    (plans.within_budget, {"length_bound_m": 900}, "called optimal"),
    (plans.twice, {"perimeter_m": 900}, "perimeter is 1,000.0 m long"),
    (plans.twice, {"perimeter_m": 5000}, "arcs watch"),
    (plans.twice, {"uncovered_m": math.nan}, "uncovered_m is nan"),
    (plans.twice, {"perimeter_m": math.inf}, "perimeter_m is inf"),
    (plans.twice, {"cost": True}, "cost is True"),
    (plans.twice, {"area_kept": 2}, "area_kept is 2"),
    (plans.twice, {"optimal": 1}, "optimal is 1"),
]


@pytest.mark.parametrize("name", FORMATS)
def test_a_summary_that_contradicts_itself_or_its_layers(name, saved, tmp_path):
    for number, (solved, change, words) in enumerate(CONTRADICTIONS):
        (folder := tmp_path / str(number)).mkdir()
        as_an_earlier_release(path := saved(solved(), folder / name))
        change_summary(path, lambda stored, change=change: stored.update(change))
        assert words in refusal(path)


def test_gaps_that_were_deleted_with_every_trace_in_the_summary(saved, tmp_path):
    as_an_earlier_release(path := saved(plans.twice(), tmp_path / "plan.gpkg"))
    change_layer(path, "gaps", lambda gaps: gaps.iloc[:0])
    change_summary(path, lambda stored: stored.update(status="covered", uncovered_m=0))
    assert "arcs watch 500.0 m, and its summary says 1,000.0 m" in refusal(path)


@pytest.mark.parametrize("name", FORMATS)
def test_an_option_that_was_changed(name, saved, tmp_path):
    path = saved(plans.one_metre_gap(), tmp_path / name)
    change_summary(path, lambda stored: stored["options"].update(wind=["9@90"]))
    assert "option wind" in refusal(path)


ODD_VALUES = [None, True, "text", -1e308, math.nan, 10**400, [], [[1]], {"a": 1}]


def places_in(value, way=()):
    """The way to every value within some JSON. Of a list, only the first item."""
    members = value.items() if isinstance(value, dict) else enumerate(value[:1]) if isinstance(value, list) else ()
    for key, member in members:
        yield (*way, key)
        yield from places_in(member, (*way, key))


def test_a_value_of_the_wrong_type_anywhere_is_refused_or_does_no_harm(saved, tmp_path):
    path = saved(design(), tmp_path / "plan.geojson")
    text = path.read_text(encoding="utf-8")
    whole = json.loads(text)
    first = {feature["properties"]["layer"]: number for number, feature in enumerate(whole["features"])}
    places = list(places_in(whole["summary"], ("summary",)))
    places += [way for row in first.values() for way in places_in(whole["features"][row], ("features", row))]
    refused = 0
    for number, (*way, last) in enumerate(places):
        member = content = json.loads(text)
        for key in way:
            member = member[key]
        member[last] = ODD_VALUES[number % len(ODD_VALUES)]
        path.write_text(json.dumps(content), encoding="utf-8")
        try:
            plan = pg.read_plan(path)
        except pg.InputError:
            refused += 1
            continue
        assert (plan.status, plan.cost, plan.uncovered_m) == ("partial", 1200, pytest.approx(20))
        assert "20.0 m of 100.0 m" in str(plan)
    assert refused > len(places) / 2


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("layer_name", ["selected", "perimeter", "gaps", "arcs", "obstacles", "mounts"])
def test_a_null_geometry(name, layer_name, saved, tmp_path):
    as_an_earlier_release(path := saved(design(), tmp_path / name))
    change_layer(path, layer_name, with_cell("geometry", None))
    assert "no geometry" in refusal(path)


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("gaps", with_cell("length_m", math.nan), "length_m in gaps is empty"),
        ("gaps", with_cell("depth", 0.5), "depth in gaps is 0.5"),
        ("gaps", moved(0, 30), "gaps do not lie on its perimeter"),
        ("arcs", with_cell("sensor_id", "N9"), "sensor that is not on"),
        ("selected", lambda layer: layer.assign(cost="dear"), "cost in selected is 'dear'"),
        ("mounts", with_cell("mount_id", "B"), "mounts are not those of its sensors"),
        ("mounts", lambda layer: layer.assign(geometry=layer.buffer(1)), "is a Polygon"),
    ],
)
def test_a_layer_with_a_wrong_value(name, change, words, saved, tmp_path):
    as_an_earlier_release(path := saved(design(), tmp_path / "plan.gpkg"))
    change_layer(path, name, change)
    assert words in refusal(path)


EDITS = [
    ("selected", moved(0.05, 0), "sensor N1 was moved"),
    ("selected", with_cell("azimuth", 10.0), "sensor N1 has another azimuth"),
    ("selected", with_cell("status", "offline"), "column 'status' was added"),
    ("perimeter", moved(0, 0.05), "perimeter was moved"),
    ("obstacles", moved(1, 0), "obstacle shed was moved"),
    ("obstacles", with_cell("height_m", 7.0), "obstacle shed has another height_m"),
    ("obstacles", lambda layer: layer.iloc[[0, 0]], "obstacle shed was added"),
    ("mounts", with_cell("cost", 5.0), "mount A has another cost"),
]


@pytest.mark.parametrize("name", FORMATS)
def test_an_edit_is_named(name, saved, tmp_path):
    for number, (layer_name, change, words) in enumerate(EDITS):
        (folder := tmp_path / str(number)).mkdir()
        change_layer(path := saved(design(), folder / name), layer_name, change)
        message = refusal(path)
        assert all(part in message for part in (words, "was edited", "`check`"))


def test_the_command_line_exports_no_edited_plan(saved, tmp_path):
    change_layer(path := saved(design(), tmp_path / "plan.gpkg"), "selected", moved(3, 0))
    run = run_cli("export", path, "-o", tmp_path / "plan.kmz")
    assert (run.returncode, run.stdout, "was edited" in run.stderr) == (2, "", True)
    assert not (tmp_path / "plan.kmz").exists()


@pytest.mark.parametrize("name", FORMATS)
def test_a_harmless_save_is_no_edit(name, saved, tmp_path):
    path = saved(design(), tmp_path / name)
    rounded = {"RFC7946": "YES"} if name == "plan" else {}
    for layer_name in ("selected", "perimeter", "obstacles", "mounts", "gaps"):
        change_layer(path, layer_name, lambda layer: layer.iloc[::-1], **rounded)
    change_layer(path, "selected", lambda layer: layer.assign(remark="seen to"), **rounded)
    if name != "plan.geojson":
        change_layer(path, "obstacles", lambda layer: layer.to_crs(3857))
    assert pg.read_plan(path).summary() == design().summary()


@pytest.mark.parametrize("name", FORMATS)
def test_columns_that_a_format_renames_are_no_edit(name, saved, tmp_path):
    sensors = sensors_at([(50, 0)], Range=[5], range=[80], layer=[3], in_service_now=[True])
    plan = pg.solve(fence(100), sensors, range="range", min_range="layer", status="available")
    pg.read_plan(saved(plan, tmp_path / name)).to_file(tmp_path / "again.gpkg")
    assert pg.read_plan(tmp_path / "again.gpkg").uncovered_m == pytest.approx(6)


@pytest.mark.parametrize("name", FORMATS)
def test_a_design_with_no_sensors(name, saved, tmp_path):
    catalogue = pandas.DataFrame({"model": ["wide"], "cost": [100], "range": [60], "fov": [120]})
    plan = pg.read_plan(saved(pg.design(fence(100), catalogue, budget=1), tmp_path / name))
    assert (plan.cost, len(plan.bill), plan.uncovered_m) == (0, 0, pytest.approx(100))
    assert "100.0 m of 100.0 m are NOT watched" in str(plan)
    for extension in ("csv", "html", "kmz", "svg"):
        plan.to_file(tmp_path / f"again.{extension}")


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("limit", ["MOST_FEATURES", "MOST_VERTICES", "MOST_BYTES"])
def test_the_limits_of_size(name, limit, saved, tmp_path, monkeypatch):
    path = saved(plans.one_metre_gap(), tmp_path / name)
    monkeypatch.setattr(limits, limit, 5)
    assert "limit of 5" in refusal(path)


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("depth", [50, 100_000])
def test_the_limit_of_depth(name, depth, saved, tmp_path):
    path = saved(plans.twice(), tmp_path / name)
    nest = "[" * depth + "]" * depth
    change_summary(path, lambda stored: stored.update(more=nest))
    for file in tmp_path.rglob("*json"):
        file.write_text(file.read_text(encoding="utf-8").replace(f'"{nest}"', nest), encoding="utf-8")
    assert "nested too deeply" in refusal(path)


@pytest.mark.parametrize("scale", [1e300, 1e9, math.inf, math.nan, 10**400, 49, -1, True, "large"])
def test_a_scale_that_no_page_has(scale, tmp_path):
    with pytest.raises(pg.InputError, match="`strip_scale` is"):
        plans.twice().to_file(tmp_path / "plan.pdf", strip_scale=scale)


def test_the_smallest_scale_and_a_very_long_title(tmp_path):
    plans.twice().to_file(tmp_path / "plan.pdf", strip_scale=100_000_000, title="long " * 2000)
    assert (tmp_path / "plan.pdf").read_bytes().startswith(b"%PDF")
