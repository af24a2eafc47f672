"""The switch-on list and the network."""

import csv
import re

import networkx
import pandas
import pytest

import perimeter_gis as pg
from perimeter_gis.export.formats.to_csv import write_csv
from tests.export import plans
from tests.sites import fence, sensors_at


def rows_in(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_csv_lists_the_chosen_sensors_with_both_coordinates(tmp_path):
    plan = plans.in_feet()
    plan.to_file(tmp_path / "plan.csv")
    read, degrees = pandas.read_csv(tmp_path / "plan.csv"), plan.selected.to_crs(4326).geometry
    assert read.sensor_id.tolist() == plan.summary()["selected"]
    assert read.cost.sum() == pytest.approx(plan.cost)
    for column, expected in {"x": plan.selected.geometry.x, "y": plan.selected.geometry.y}.items():
        assert read[column].tolist() == pytest.approx(expected.tolist(), abs=1e-6)
    assert [*read.lon, *read.lat] == pytest.approx([*degrees.x, *degrees.y], abs=1e-8)


def test_local_coordinates_have_no_longitude(tmp_path):
    plans.local().to_file(tmp_path / "plan.csv")
    first = rows_in(tmp_path / "plan.csv")[0]
    assert (first["x"], first["y"], first.get("lon")) == ("250.0", "0.0", None)


def test_an_empty_list_still_has_its_header(tmp_path):
    plans.nothing_seen().to_file(tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_bytes().startswith(b"\xef\xbb\xbfsensor_id,cost,")
    assert rows_in(tmp_path / "plan.csv") == []


def test_awkward_values_stay_text(tmp_path):
    plans.awkward().to_file(tmp_path / "plan.csv")
    rows = rows_in(tmp_path / "plan.csv")
    assert [row["sensor_id"] for row in rows] == [name.replace("=1+1", "'=1+1") for name in plans.AWKWARD_IDS]
    assert rows[0]["remark"].startswith("'@SUM")
    assert (float(rows[0]["lon"]), rows[0]["lon_1"]) == (pytest.approx(-75, abs=0.01), "theirs")


def test_formulas_are_disarmed_and_numbers_are_not(tmp_path):
    formulas, harmless = ["=A1", "+A1", "-2+3", "@x", "\t=1", "\r=1", "  =1"], ["-12", "+3.5", "a=b", "two\nlines"]
    write_csv(tmp_path / "table.csv", pandas.DataFrame({"=name": formulas + harmless, "number": -1.5}))
    rows = rows_in(tmp_path / "table.csv")
    disarmed = ["'=A1", "'+A1", "'-2+3", "'@x", "'\t'=1", "'\r'=1", "'  =1"]
    assert [row["'=name"] for row in rows] == disarmed + harmless
    assert {row["number"] for row in rows} == {"-1.5"}


@pytest.mark.parametrize("solved", [plans.covered, plans.two_winds, plans.awkward, plans.nothing_seen])
def test_graphml_is_the_network(solved, tmp_path):
    solved().to_file(tmp_path / "plan.graphml")
    read, network = networkx.read_graphml(tmp_path / "plan.graphml"), solved().network()
    assert read.is_directed()
    assert all(re.fullmatch(r"[A-Za-z0-9._:-]+", name) for name in read)
    read = networkx.relabel_nodes(read, {name: node.pop("label") for name, node in read.nodes(data=True)})
    assert dict(read.nodes(data=True)) == dict(network.nodes(data=True))
    assert set(read.edges(data="weight")) == set(network.edges(data="weight"))


def test_a_control_character_in_an_id_does_not_spoil_graphml(tmp_path):
    pg.solve(fence(10), sensors_at([(5, 0)], id=["a\x07b"], range=6, cost=4)).to_file(tmp_path / "plan.graphml")
    read = networkx.read_graphml(tmp_path / "plan.graphml")
    assert networkx.single_source_dijkstra(read, "source", "sink") == (4, ["source", "a_x0007_b", "sink"])
    assert read.nodes["a_x0007_b"]["label"] == "a\\x07b"


def test_ids_that_look_like_each_others_escapes_stay_apart_in_graphml(tmp_path):
    ids = ["a b", "a_x0020_b", "a_x0020 b"]
    pg.solve(fence(10), sensors_at([(5, 0), (5, 1), (5, 2)], id=ids, range=6)).to_file(tmp_path / "plan.graphml")
    assert sorted(dict(networkx.read_graphml(tmp_path / "plan.graphml").nodes(data="label")).values()) == sorted(
        [*ids, "sink", "source"]
    )


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_whatever_the_list_separator(separator, tmp_path):
    texts = ["north;=1+1;x", "a\t=1", "a\n=1", 'a;"=1', "a; -1", "a,=1", ";@x", "a\r\n+1"]
    write_csv(tmp_path / "table.csv", pandas.DataFrame({"first": texts, "b;=2": texts[::-1], "last": texts}))
    with (tmp_path / "table.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell.lstrip() for row in csv.reader(file, delimiter=separator) for cell in row]
    assert len(cells) > len(texts)
    assert [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))] == []
