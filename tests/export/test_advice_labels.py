"""Whatever the text on a gap names is on the sheet, and naming it changes nothing that is bought."""

import re

import pytest
import shapely

import perimeter_gis as pg
from tests.export.advised import NAMED, hidden_design, read_back
from tests.sites import fence, layer, sensors_at


def labels_of(plan):
    axes = plan.plot()
    labels = [text.get_text() for text in axes.texts]
    pytest.importorskip("matplotlib.pyplot").close(axes.figure)
    return labels


@pytest.mark.parametrize("name", [None, "saved.gpkg", "saved.geojson", "saved.shp"])
def test_the_sheet_labels_what_the_text_names(name, tmp_path):
    plan = read_back(hidden_design(), tmp_path, name) if name else hidden_design()
    assert re.search("hidden by building 6; raise sensor cam on M84 by", str(plan))
    assert re.search("hidden by wall 7; raise sensor cam on M84 by", str(plan))
    assert sorted(label for label in labels_of(plan) if re.match("building|wall|cam", label)) == NAMED
    assert sorted(plan.gaps["blocked_by"].dropna()) == ["6", "7"]


def test_a_candidate_is_a_name_at_a_place_and_is_not_bought():
    plan = hidden_design()
    assert plan.spare[["sensor_id", "role"]].to_numpy().tolist() == [["cam on M84", "candidate"]]
    assert plan.spare[["cost", "range"]].isna().all(axis=None)
    assert plan.spare.geometry[0].equals_exact(layer(shapely.Point(50, -50)).geometry[0], 1e-6)
    assert plan.mounts["mount_id"].tolist() == plan.selected["mount_id"].tolist() == ["M1"]
    assert plan.bill["total"].sum() == plan.cost == 100


@pytest.mark.parametrize(
    ("columns", "name"),
    [({}, "building 1"), ({"id": ["B7"]}, "building B7"), ({"name": ["Boiler house"]}, "Boiler house")],
)
def test_an_obstacle_is_called_the_same_in_the_text_and_on_the_map(columns, name):
    obstacles = layer(shapely.box(45, -22, 55, -18), height=[5], **columns)
    inputs = fence(100), sensors_at([(50, -40)], range=80)
    plan = pg.solve(*inputs, obstacles=obstacles)
    assert f"hidden by {name}; raise sensor S1" in str(plan)
    assert [labels_of(plan).count(one) for one in (name, "S1")] == [1, 1]
    with pytest.raises(pg.CoverageError, match=f"hidden by {name};"):
        pg.solve(*inputs, obstacles=obstacles, fallback="error")


def test_added_range_is_rounded_up():
    assert "needs 12.4 m more range" in str(pg.solve(fence(100), sensors_at([(0, 0)], range=87.66)))
