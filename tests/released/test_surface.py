"""Whatever a release made public still is. Each `surface_*.json` was listed from its release, and never changes."""

import importlib
import inspect
import json
from functools import reduce
from pathlib import Path

import pytest

import perimeter_gis as pg
from perimeter_gis.cli import main
from tests.export import plans

SURFACES = {file.stem: json.loads(file.read_bytes()) for file in sorted(Path(__file__).parent.glob("surface_*.json"))}


def each(part):
    return [(release, name) for release, surface in SURFACES.items() for name in surface[part]]


@pytest.mark.parametrize(("release", "name"), each("python"))
def test_each_name_takes_its_arguments(release, name):
    thing, released = reduce(getattr, name.split("."), pg), (SURFACES[release]["python"][name] or "").split()
    if released:
        now = {key: one for key, one in inspect.signature(thing).parameters.items() if key != "self"}
        by_place = [key for key, one in now.items() if one.kind == one.POSITIONAL_OR_KEYWORD]
        assert set(released) <= set(now)
        assert released[: len(by_place)] == by_place[: len(released)]
        assert all(one.default is not one.empty for key, one in now.items() if key not in released)
    else:
        assert thing is not None


@pytest.mark.parametrize(
    "name",
    ["errors.InputError", "errors.CoverageError", "plan.Plan", "planner.Planner", "wind.Wind", "cli.main", "cli.run"],
)
def test_the_modules_that_people_import_from(name):
    module, _, member = name.partition(".")
    assert callable(getattr(importlib.import_module(f"perimeter_gis.{module}"), member))


@pytest.mark.parametrize(("release", "command"), each("flags"))
def test_each_flag(release, command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(SURFACES[release]["flags"][command].split()) <= set(capsys.readouterr().out.replace(",", " ").split())


@pytest.mark.parametrize("release", SURFACES)
def test_each_key_and_column_in_its_place(release):
    plan = plans.shrunk()
    assert set(SURFACES[release]["summary"].split()) <= set(plan.summary())
    for name, columns in SURFACES[release]["columns"].items():
        assert list(getattr(plan, name).columns)[: len(columns.split())] == columns.split()
