"""The curve of what money buys, against every subset of some sensors."""

import json

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure

import perimeter_gis as pg
from perimeter_gis.cli import main
from perimeter_gis.solver import tuning
from tests.random_sites import seeds
from tests.sites import SAMPLES, fence, sensors_at

THREE = sensors_at([(25, 0), (70, 0), (95, 0)], range=[25, 20, 5], cost=[2, 3, 7])


@pytest.mark.parametrize("options", [{}, {"few": 0}, {"redundancy": 2}, {"status": "state"}], ids=str)
@pytest.mark.parametrize("seed", seeds(4))
def test_every_row_is_a_real_plan_under_a_true_bound(seed, options, monkeypatch):
    monkeypatch.setattr(tuning, "CURVE_EXACT_COLUMNS", (options := dict(options)).pop("few", 60))
    rng = np.random.default_rng(seed)
    x, reach, cost = rng.uniform(0, 200, 13), rng.uniform(10, 35, 13), rng.uniform(1, 5, 13).round(1)
    sensors = sensors_at(np.c_[x, 0 * x], range=reach, cost=cost, state=["required", "offline", *[""] * 11])
    cuts = np.unique(np.clip([0, 200, *(x - reach), *(x + reach)], 0, 200))
    sees = np.abs((cuts[1:] + cuts[:-1]) / 2 - x[:, None]) <= reach[:, None]
    subsets = (np.arange(2**13)[:, None] >> np.arange(13)) & 1
    subsets = subsets[(subsets[:, :2] == [1, 0]).all(axis=1)] if "status" in options else subsets
    costs, lengths = subsets @ cost, (subsets @ sees >= options.get("redundancy", 1)) @ np.diff(cuts)
    table = pg.tradeoff(fence(200), sensors, **options).table
    for row in table.itertuples():
        (same,) = np.flatnonzero((subsets == sensors["id"].isin(row.selected).to_numpy()).all(axis=1))
        assert (row.cost, row.watched_m, 200 * row.share) == pytest.approx(
            (costs[same], lengths[same], lengths[same]), abs=0.01
        )
        assert row.bound_m >= lengths[costs <= row.cost + 1e-9].max() - 0.01
    assert (table["cost"].iloc[0], table["watched_m"].iloc[-1]) == pytest.approx((costs.min(), lengths.max()), abs=0.01)
    assert (table[["cost", "watched_m"]].diff()[1:] > 0).all(axis=None)


def test_the_prices_are_in_the_text_and_on_the_picture(tmp_path):
    study = pg.tradeoff(fence(100), THREE, budget=1)
    assert study.table[["cost", "watched_m"]].round(2).to_numpy().tolist() == [[0, 0], [2, 50], [5, 90], [12, 100]]
    assert "Watching 90% costs 5.\nWatching 99% costs 12.\nWatching all costs 12." in str(study)
    assert study.warnings == ["`budget` has no effect on a tradeoff, and was ignored."]
    assert {text.get_text() for text in study.plot(Figure().add_subplot()).texts} == {
        "90% costs 5",
        "99% costs 12",
        "All costs 12",
    }
    study.to_file(tmp_path / "curve.svg")
    assert "90% costs 5" in (tmp_path / "curve.svg").read_text(encoding="utf-8")
    with pytest.raises(pg.InputError, match="csv"):
        study.to_file(tmp_path / "curve.gpkg")


def test_sensors_that_see_nothing(tmp_path):
    study = pg.tradeoff(fence(100), sensors_at([(0, 50)], range=5))
    assert study.table[["cost", "share"]].to_numpy().tolist() == [[0, 0]]
    study.to_file(tmp_path / "curve.png")


def test_the_command_line(tmp_path, capsys):
    site = [str(SAMPLES / name) for name in ("island.geojson", "island_sensors.geojson")]
    assert main(["tradeoff", *site, "--json", "-o", str(tmp_path / "curve.csv")]) == 0
    rows, saved = json.loads(capsys.readouterr().out)["table"], pandas.read_csv(tmp_path / "curve.csv")
    assert saved["cost"].tolist() == pytest.approx([row["cost"] for row in rows])
    assert saved["selected"].iloc[-1].split("; ") == rows[-1]["selected"]
    assert 25 < len(rows) < 55


def test_the_price_of_nearly_all_is_not_that_of_all():
    """Each of 80 sensors alone sees its own stretch. The last metre has a dear one to itself."""
    lengths = np.append(np.full(79, 10.0), 1)
    sensors = sensors_at(
        np.column_stack([lengths.cumsum() - lengths / 2, 0 * lengths]), range=lengths / 2, cost=[*[2] * 79, 3]
    )
    table = pg.tradeoff(fence(791), sensors).table
    assert [table["cost"][table["share"] >= share].min() for share in (0.9, 0.99, 1)] == [2 * 72, 2 * 79, 2 * 79 + 3]
