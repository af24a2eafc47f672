"""The command line: what it prints, and its exit codes."""

import inspect
import json
import re
import subprocess
import sys

import geopandas
import pytest

import perimeter_gis as pg
from perimeter_gis.cli import main
from perimeter_gis.model.options import DESIGN_TOPICS, OPTIONS, TOPICS
from tests.sites import ROOT, fence, run_cli, sensors_at


@pytest.fixture
def site(tmp_path):
    """S1 and S2 share a fence of 130 m."""
    fence(130).to_file(tmp_path / "fence.geojson")
    sensors_at([(10, 0), (120, 0)], reach=100, cost=[1, 2]).to_file(tmp_path / "sensors.shp")
    return [str(tmp_path / "fence.geojson"), str(tmp_path / "sensors.shp")]


def test_json_stands_alone_on_standard_output(site, tmp_path):
    run = run_cli("solve", *site, "--range", "reach", "--json", "-o", tmp_path / "plan.gpkg")
    assert run.returncode == 0
    assert json.loads(run.stdout) == {
        "status": "covered",
        "cost": 3,
        "lower_bound": 3,
        "optimal": True,
        "selected": ["S1", "S2"],
        "perimeter_m": 130,
        "uncovered_m": 0,
        "given_up_m": 0,
        "area_kept": None,
        "crs": "EPSG:32618",
        "warnings": [],
        "columns": {"id": "id", "range": "reach", "cost": "cost"},
        "unused_columns": [],
    }
    assert geopandas.read_file(tmp_path / "plan.gpkg", layer="selected")["sensor_id"].tolist() == ["S1", "S2"]


CHATTY_SOLVER = """
import ctypes, os, perimeter_gis.pipeline.session, perimeter_gis.cli
solve = perimeter_gis.pipeline.session.Session.update

def chatty(*arguments, **keywords):
    os.write(1, b"at once\\n")
    ctypes.CDLL(None).puts(b"from a buffer, at exit")
    return solve(*arguments, **keywords)

perimeter_gis.pipeline.session.Session.update = chatty
perimeter_gis.cli.run()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs the C library of a POSIX system")
@pytest.mark.parametrize("verb", [["solve", "--json"], ["replay", "-"]])
def test_what_a_native_library_prints_stays_out_of_the_json(site, verb):
    command = [sys.executable, "-c", CHATTY_SOLVER, verb[0], *site, verb[1], "--range", "100"]
    run = subprocess.run(command, input='{"event": "plan"}', capture_output=True, text=True, cwd=ROOT)
    assert json.loads(run.stdout)["cost"] == 3
    assert "at once" in run.stderr
    assert "from a buffer" in run.stderr


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        ("--range 100", 0, "3, proven optimal"),
        ("--range 100 --wind-speed 15 --wind-from 270", 0, "1 of 2 on: S1"),
        ("--range 100 --wind 15@W --wind 15@90", 0, "2 of 2 on"),
        ("--range 0.1 --range-unit km --normalize 5", 0, "Covered"),
        ("--range 50", 3, "sensor S1 needs 10.0 m more range"),
        ("--range 100 --budget 1", 3, "20.0 m of 130.0 m are NOT watched"),
        ("--range 100 --target 0.8", 3, "1, proven optimal"),
        ("--range 100 --target 80%", 3, "1, proven optimal"),
        ("--range 100 --redundancy 2", 3, "seen by 1 of 2"),
    ],
)
def test_the_summary_is_readable_and_the_exit_code_tells_the_status(site, capsys, flags, code, words):
    assert main(["solve", *site, *flags.split()]) == code
    assert words in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        ("--range 50 --fallback error", 3, "needs 10.0 m more range"),
        ("", 2, "--range"),
        ("--range raech", 2, "reach"),
        ("--range -5", 2, "-5"),
        ("--range 100 --wind-speed 4", 2, "--wind-from"),
        ("--range 100 --budget 1 --target 1", 2, "--budget and --target"),
        ("--range 100 -o plan.docx", 2, ".gpkg"),
    ],
)
def test_an_error_gives_its_cause_on_standard_error(site, capsys, flags, code, words):
    assert main(["solve", *site, *flags.split()]) == code
    printed = capsys.readouterr()
    assert printed.out == ""
    assert words in printed.err


def test_swapped_or_missing_files_exit_2_without_a_traceback(site):
    for files, words in ((site[::-1], "perimeter"), ([site[0], "absent.shp"], "absent.shp")):
        run = run_cli("solve", *files, "--range", "100")
        assert (run.returncode, "Traceback" in run.stderr, words in run.stderr) == (2, False, True)


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"], ["--version"]])
def test_help_imports_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "perimeter_gis", *arguments]
    run = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert (run.returncode, "argparse" in imported) == (0, True)
    assert not imported & {"geopandas", "scipy", "numpy", "pandas", "shapely"}


@pytest.mark.parametrize(("verb", "topics"), [("solve", TOPICS), ("design", DESIGN_TOPICS)])
def test_every_option_is_in_python_on_the_command_line_and_in_the_docs(verb, topics, capsys):
    with pytest.raises(SystemExit):
        main([verb, "--help"])
    usage, manual = capsys.readouterr().out, (ROOT / "docs/reference/options.md").read_text(encoding="utf-8")
    keywords = inspect.signature(getattr(pg, verb)).parameters
    options = {name: option for name, option in OPTIONS.items() if option.topic in topics}
    assert keywords.keys() - {"perimeter", "sensors", "normalize"} == options.keys()
    assert f"perimeter-gis {verb} fence.gpkg" in usage
    for name, option in options.items():
        assert name == "catalogue" or keywords[name].default == (option.default or None)
        assert name in getattr(pg, verb).__doc__
        assert f"`{name}`" in manual
        assert name in ("progress", "catalogue") or re.search(rf"--{name.replace('_', '-')}[ ,]", usage)
