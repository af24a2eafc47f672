"""perimeter:design and perimeter:tradeoff"""

import pytest

from tests.qgis.harness import RunFailed
from tests.qgis.layers import EVERY_SINK, TEMPORARY, fence, memory, points, three_sensors
from tests.sites import SAMPLES

SINKS = EVERY_SINK | {"MOUNTS_USED": TEMPORARY, "BILL": TEMPORARY}


def table(**columns):
    return memory("None", [None] * len(columns["model"]), **columns)


def test_two_cameras_share_a_pole(qgis):
    given = {"CATALOGUE": table(model=["cam"], cost=[400.0], range=[30.0], fov=[80.0]), "MOUNTS": points([(20, 5)])}
    results = qgis.run("perimeter:design", {"INPUT": fence(40), "MOUNT_COST": 1500, **given, **SINKS})
    assert (results["STATUS"], results["COST"], results["OPTIMAL"]) == ("covered", 2300, True)
    assert results["BILL"]["columns"]["total"] == [800, 1500]
    assert results["MOUNTS_USED"]["columns"]["sensors"] == [2]
    assert results["OUTPUT"]["columns"]["model"] == ["cam", "cam"]


def test_the_gap_of_an_installation_is_filled(qgis):
    given = {"CATALOGUE": table(model=["dome"], cost=[5.0], range=[25.0]), "SETBACK": 0, "SPACING": 5}
    present = points([(25, 0)], range=[25.0], cost=[0.0])
    results = qgis.run("perimeter:design", {"INPUT": fence(100), "SENSORS": present, **given, **SINKS})
    assert (results["COST"], results["OUTPUT"]["columns"]["new"]) == (5, [False, True])


def test_a_bad_catalogue_is_refused(qgis):
    twice = table(model=["a", "a"], cost=[1.0, 2.0], range=[9.0, 9.0])
    with pytest.raises(RunFailed, match="each model one row"):
        qgis.run("perimeter:design", {"INPUT": fence(40), "CATALOGUE": twice, **SINKS})


def test_the_sample_loads_styled(qgis):
    given = {"INPUT": str(SAMPLES / "works.geojson"), "CATALOGUE": str(SAMPLES / "catalogue.csv"), "SPACING": 30}
    loaded = qgis.run_and_load("perimeter:design", given | SINKS)
    assert loaded["Mounts"]["colours"]
    assert "Bill" in loaded


def test_what_money_buys(qgis, tmp_path):
    given = {"INPUT": fence(), "SENSORS": three_sensors(), "OUTPUT": TEMPORARY, "PICTURE": str(tmp_path / "curve.png")}
    rows = qgis.run("perimeter:tradeoff", given)["OUTPUT"]["columns"]
    assert (rows["cost"], rows["selected"][-1]) == ([0, 2, 5], "S1; S2")
    assert (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")
