"""The public functions can be explored: their keywords show, their examples run, and their results read well."""

import doctest
import inspect
import pickle
import shutil

import geopandas
import numpy as np
import pandas
import pytest
import shapely

import perimeter_gis as pg
from perimeter_gis.model.keywords import DesignKeywords, PlanKeywords, SensorKeywords, ShapeKeywords
from perimeter_gis.model.options import DESIGN_TOPICS, OPTIONS, SENSOR_TOPICS, SHAPE_TOPICS, TOPICS

from .sites import SAMPLES, fence, layer, sensors_at, square

ENTRY_POINTS = {
    "solve": TOPICS,
    "design": DESIGN_TOPICS,
    "Planner": TOPICS,
    "replay": TOPICS,
    "stress": TOPICS,
    "tradeoff": TOPICS,
    "footprints": SENSOR_TOPICS,
    "normalise_holes": SHAPE_TOPICS,
    "shrink_perimeter": SHAPE_TOPICS,
}


def names_for(topics):
    return {name for one in OPTIONS.values() if one.topic in topics for name in (one.name, one.alias) if name}


@pytest.mark.parametrize(
    ("keywords", "topics"),
    [
        (SensorKeywords, SENSOR_TOPICS),
        (ShapeKeywords, SHAPE_TOPICS),
        (PlanKeywords, TOPICS),
        (DesignKeywords, DESIGN_TOPICS),
    ],
)
def test_the_typed_keywords_are_those_of_the_table(keywords, topics):
    assert set(keywords.__annotations__) == names_for(topics) - {"catalogue"}


@pytest.mark.parametrize("name", ENTRY_POINTS)
def test_help_shows_every_keyword_that_has_an_effect(name):
    function = getattr(pg, name)
    parameters = inspect.signature(function).parameters
    assert parameters.keys() & names_for(DESIGN_TOPICS) == names_for(ENTRY_POINTS[name])
    assert not any(one.kind == one.VAR_KEYWORD for one in parameters.values())
    text = (function.__init__ if name == "Planner" else function).__doc__
    assert all(keyword in text for keyword in parameters)
    assert "Returns" in text or name == "Planner"


@pytest.mark.parametrize("name", [*ENTRY_POINTS, "read_plan", "Plan", "Wind"])
def test_the_example_in_the_docstring(name, tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        getattr(pg, name).__doc__, {"pg": pg, "geopandas": geopandas}, name, None, 0
    )
    result = doctest.DocTestRunner().run(example)
    assert (result.failed, result.attempted > 0) == (0, True)


def test_an_option_with_no_effect_is_accepted_with_a_warning():
    sensors = sensors_at([(5, 5)], range=20)
    (said,) = pg.footprints(sensors, budget=3, holes="guard", snap=None).attrs["warnings"]
    assert said == "`budget` has no effect on footprints, and was ignored."
    assert "`time_limit`" in pg.shrink_perimeter(square(10), sensors, time_limit=5).attrs["warnings"][0]
    (said,) = pg.normalise_holes(square(10), tolerance=1, holes="ignore", cost=2).attrs["warnings"]
    assert "`cost`" in said


def test_an_unknown_option_is_both_our_error_and_pythons():
    for kind in (pg.InputError, TypeError):
        with pytest.raises(kind, match="Did you mean `budget`"):
            pg.solve(fence(10), sensors_at([(5, 0)], range=9), budgte=1)


def test_chosen_picks_rows_of_the_frame_as_it_was_given():
    shapes = [
        shapely.Point(50, 0),
        None,
        shapely.MultiPoint([(0, 90), (25, 0)]),
        shapely.Point(75, 0),
        shapely.Point(50, 1),
    ]
    sensors = layer(*shapes, range=[60, 60, 25, 25, 60], cost=[9, 0, 1, 1, 0], kind=list("aaaab"))
    sensors.index = pandas.Index(["x", "y", "y", "z", "w"], name="mast")
    plan = pg.solve(fence(100), sensors, sensors_where="kind = 'a'")
    assert plan.chosen.tolist() == [False, False, True, True, False]
    assert plan.chosen.index.equals(sensors.index)
    assert sensors[plan.chosen]["cost"].sum() == plan.cost


@pytest.mark.parametrize("name", ["s.gpkg", "s.geojson", "s.shp"])
def test_chosen_fits_a_file_as_geopandas_reads_it(name, tmp_path):
    sensors_at([(5, 0)] * 4, range=[9, 8, 7, 6], cost=[1, 3, 2, 0]).to_file(tmp_path / name)
    plan = pg.solve(fence(10), tmp_path / name, sensors_where="cost > 1")
    assert geopandas.read_file(tmp_path / name)[plan.chosen]["id"].tolist() == ["S3"]


def test_reprs_say_where_things_stand():
    site = fence(100), sensors_at([(50, 0), (40, 0)], range=[50, 50])
    planner = pg.Planner(*site)
    assert repr(planner) == "<Planner: 2 sensors, no wind, not solved yet>"
    plan = planner.update(offline="S2", wind="0@90")
    assert repr(planner) == f"<Planner: 2 sensors, wind 0@90, 1 offline, {plan!r}>"
    assert repr(pg.stress(*site)) == f"<StressTest: 1 scenarios, 1 open a gap, on {plan!r}>"
    events = pandas.DataFrame({"time": [1], "event": "fail", "sensor_id": "S1"})
    assert repr(pg.replay(*site, events)).startswith("<Replay: 2 plans, 1 not covered, ending in <Plan partial")


def test_a_plan_can_be_pickled():
    plan = pickle.loads(pickle.dumps(pg.solve(fence(100), sensors_at([(40, 0)], range=50))))
    assert np.allclose(plan.gaps["length_m"], 10)
