"""Several outputs that name one file."""

import geopandas
import pytest

from tests.qgis.harness import RunFailed
from tests.qgis.layers import EVERY_SINK, fence, solve, three_sensors

ROWS = {"selected": 1, "gaps": 6, "spare": 2, "arcs": 1, "footprints": 1, "perimeter": 1, "lost": 0}
SHORT = {"RANGE": 20, "BUDGET": 2}


@pytest.mark.parametrize("name", ["plan.gpkg", "Zoë's plan.gpkg"])
def test_they_become_layers_of_one_geopackage(qgis, tmp_path, name):
    path = tmp_path / name
    for _ in range(2):
        solve(qgis, fence(), three_sensors(), **SHORT, **dict.fromkeys(EVERY_SINK, str(path)))
        assert {layer: len(geopandas.read_file(path, layer=layer)) for layer in ROWS} == ROWS


def test_a_whole_file_does_not_replace_a_layer_in_it(qgis, tmp_path):
    path = tmp_path / "plan.gpkg"
    outputs = {"OUTPUT": f"ogr:dbname='{path}' table=\"on\" (geom)", "GAPS": f"{tmp_path}/../{tmp_path.name}/plan.gpkg"}
    solve(qgis, fence(), three_sensors(), **SHORT, **outputs)
    assert [len(geopandas.read_file(path, layer=layer)) for layer in ("on", "gaps")] == [1, 6]


def test_they_load_as_separate_layers(qgis, tmp_path):
    outputs = dict.fromkeys(("OUTPUT", "GAPS"), f"load:{tmp_path}/plan.gpkg")
    loaded = qgis.run_and_load("perimeter:solve", {"INPUT": fence(), "SENSORS": three_sensors(), **SHORT, **outputs})
    assert sorted(len(layer["shapes"]) for layer in loaded.values()) == [1, 6]


@pytest.mark.parametrize(
    "destination", ["{}/plan.shp", "{}/plan.geojson", "ogr:dbname='{}/plan.gpkg' table=\"a\" (geom)"]
)
def test_any_other_clash_is_refused_before_anything_is_written(qgis, tmp_path, destination):
    with pytest.raises(RunFailed, match="overwrite each other"):
        solve(qgis, fence(), three_sensors(), **dict.fromkeys(("OUTPUT", "GAPS"), destination.format(tmp_path)))
    assert not list(tmp_path.iterdir())
