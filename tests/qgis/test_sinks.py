"""Values stay in their columns, whatever they are written to."""

import geopandas
import pytest

from tests import sites
from tests.qgis.layers import fence, solve


@pytest.mark.parametrize("key", ["fid", "FID"])
def test_sensors_from_a_geopackage_keep_their_values_in_another(qgis, key, tmp_path):
    """A GeoPackage's key is one of its fields, and comes along after ours. C26 and C27 see half the fence each."""
    columns = {"id": ["C26", "C27", "C28"], "range": [50.0, 50.0, 100.0], "cost": [2.0, 3.0, 9.0]}
    sensors = sites.layer(*geopandas.points_from_xy([50, 150, 100], [0, 0, 0]), **columns)
    sensors.to_file(tmp_path / "sensors.gpkg", FID=key)
    outputs = {name: str(tmp_path / f"{name}.gpkg") for name in ("OUTPUT", "SPARE")}
    solve(qgis, fence(), str(tmp_path / "sensors.gpkg"), **outputs)

    chosen = geopandas.read_file(outputs["OUTPUT"])
    assert chosen["sensor_id"].tolist() == ["C26", "C27"]
    assert chosen[["cost", "range"]].to_numpy().tolist() == [[2, 50], [3, 50]]
    assert chosen["covers_m"].tolist() == pytest.approx([100, 100])
    spare = geopandas.read_file(outputs["SPARE"])
    assert spare[["sensor_id", "role", "cost", "range"]].to_numpy().tolist() == [["C28", "tracking", 9, 100]]
