"""A new user's first visit, in the real desktop on a virtual screen."""

import re
import shutil

import pytest

from tests.export.checks import unavailable
from tests.qgis.harness import Profile


@pytest.fixture(scope="module")
def seen(profile, archive, tmp_path_factory):
    if not shutil.which("xvfb-run"):
        unavailable("Xvfb")
    found = Profile(tmp_path_factory.mktemp("user"), archive).visit(tmp_path_factory.mktemp("screenshots"))
    assert "broke" not in found, found["broke"]
    return found


def test_the_first_visit(seen):
    """One test, since each worker that had a part of it would start a desktop of its own."""
    assert 'href="guides/design.html"' in seen["help"]
    assert seen["dialog_help"]
    assert "There is no plan" in seen["no_plan"][0]
    assert seen["dialog"][:2] == ["Perimeter", "Sensors"]

    sample = seen["sample"]
    cost = re.fullmatch(r"Covered, cost ([\d.]+)", sample["group"])[1]
    assert list(sample["layers"]) == [
        "Sensors on",
        "Stretches seen",
        "Spare sensors",
        "Perimeter",
        "Obstacles (lines)",
        "Obstacles",
        "Detection areas",
        "Terrain",
    ]
    assert all(f"{cost}, proven optimal" in text for text in [*sample["layers"].values(), *sample["bar"]])

    assert len(sample["labels"]) > 5

    assert seen["again"] == ["Sample works", "Sample sensors"]
    assert seen["ground_again"] == ["Sample terrain", 1]
    assert "result of an earlier run" in seen["own_result"]["bar"][0]
    assert "earlier run" not in sample["log"]

    corner = seen["corner"]
    assert corner["group"].startswith("Shrunk")
    assert [is_whole for text, is_whole in corner["labels"].items() if text.startswith("Gap 1: ")] == [True]
    assert (len(seen["layout"]["items"]), seen["layout"]["verdict"]) == (6, corner["bar"][0].partition(" Note: ")[0])
    assert 5_000 < seen["layout"]["scale"] < 10_000
    assert (seen["layout"]["layers"][0], seen["layout"]["layers"][-1]) == ("Sensors on", "dead_corner")

    assert seen["edited"]["group"] == "Out of date: being checked"
    assert seen["edited"]["layout"].startswith("OUT OF DATE")
    assert re.fullmatch(r"Partial, cost [\d.]+, as it stands", seen["checked"]["group"])
    assert re.fullmatch(r"Partial: .* as it stands\..*", seen["checked"]["layout"])
    assert (seen["edited_study"]["group"], seen["edited_study"]["layouts"]) == ("Edited: check it", 0)
    assert "was edited" in seen["edited_study"]["bar"][0]

    assert any(re.match(r"wind 25@\d+: [\d.,]+ m", text) for text in seen["stress"]["labels"])
    assert all(seen["stress"]["labels"].values())
    # The first plan has 12 sensors, and later ones have others.
    assert (seen["steps"], len(seen["replay"]["labels"])) == ([0, True], 12)
