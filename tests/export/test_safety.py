"""No write harms an input or an earlier file."""

import itertools
import os
import stat
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import geopandas
import pytest

import perimeter_gis as pg
from perimeter_gis.export.atomic import atomic_write
from perimeter_gis.export.plan_files import EXTENSIONS, check_destination
from tests.export import plans
from tests.export.checks import contents
from tests.sites import SAMPLES, fence, run_cli, sensors_at

EVERY_OUTPUT = ["plan", *(f"plan{extension}" for extension in EXTENSIONS)]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions, links or limits")


@contextmanager
def disk_full_after(size):
    """The system itself refuses to grow any file past a size."""
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def plan_from_files(perimeter, sensors):
    fence(100).to_file(perimeter)
    sensors_at([(50, 0)], range=60).to_file(sensors)
    return pg.solve(perimeter, sensors)


@posix_only
@pytest.mark.parametrize("name", EVERY_OUTPUT)
def test_a_full_disk_leaves_what_was_there(name, tmp_path):
    plans.covered().to_file(tmp_path / name)
    before = contents(tmp_path)
    largest = max(len(content) for content in before.values() if content)
    for share, target in itertools.product((0.3, 0.99), (name, name.replace("plan", "new"))):
        with pytest.raises(pg.OutputError, match="could not be written"), disk_full_after(int(share * largest)):
            plans.covered().to_file(tmp_path / target)
        assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["plan", "plan.shp"])
def test_one_file_that_cannot_be_replaced_leaves_all_as_they_were(name, tmp_path, monkeypatch):
    plans.twice().to_file(tmp_path / name)
    before, replace = contents(tmp_path), Path.replace

    def as_on_windows_with_a_file_open(source, target):
        if "spare" in source.name:
            raise PermissionError(13, "The file is in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows_with_a_file_open)
    with pytest.raises(pg.OutputError, match="in use"):
        plans.covered().to_file(tmp_path / name)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", EVERY_OUTPUT)
def test_a_sensor_beyond_the_reach_of_the_crs_spoils_no_format(name, tmp_path):
    plans.with_a_stray().to_file(tmp_path / name)
    readable = {"plan.gpkg": "plan.gpkg", "plan.shp": "plan_selected.shp", "plan": "plan/selected.geojson"}
    if name in readable:
        which = {"layer": "selected"} if name == "plan.gpkg" else {}
        assert geopandas.read_file(tmp_path / readable[name], **which).sensor_id.tolist() == ["1", "2"]
    assert any(contents(tmp_path).values())


def test_an_interruption_leaves_the_earlier_file(tmp_path):
    (tmp_path / "list.csv").write_text("earlier")
    with pytest.raises(KeyboardInterrupt), atomic_write(tmp_path / "list.csv") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {"list.csv": b"earlier"}


@pytest.mark.parametrize(
    ("perimeter", "output"),
    [
        ("site.gpkg", "site.gpkg"),
        ("site.geojson", "site.geojson"),
        ("site.shp", "site.shp"),
        ("site_perimeter.shp", "site.shp"),
        ("perimeter.geojson", "."),
    ],
)
def test_an_input_is_never_overwritten(perimeter, output, tmp_path):
    plan = plan_from_files(tmp_path / perimeter, tmp_path / "sensors.gpkg")
    before = contents(tmp_path)
    with pytest.raises(pg.InputError, match="never overwritten"):
        plan.to_file(tmp_path / output)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("given", ["site_perimeter.dbf", "site_perimeter.csv", "."])
def test_the_sidecars_of_an_input_are_kept_too(given, tmp_path):
    fence(100).to_file(tmp_path / "site_perimeter.shp")
    with pytest.raises(pg.InputError, match="never overwritten"):
        check_destination(tmp_path / "site.shp", [tmp_path / given])


@posix_only
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_known_under_another_name(link, tmp_path):
    plan = plan_from_files(tmp_path / "site.geojson", tmp_path / "sensors.gpkg")
    link(tmp_path / "site.geojson", tmp_path / "other.geojson")
    with pytest.raises(pg.InputError, match="never overwritten"):
        plan.to_file(tmp_path / "other.geojson")


@posix_only
def test_a_link_and_the_permissions_of_its_file_are_kept(tmp_path):
    (tmp_path / "real.csv").touch(0o600)
    (tmp_path / "link.csv").symlink_to("real.csv")
    plans.twice().to_file(tmp_path / "link.csv")
    assert (tmp_path / "link.csv").is_symlink()
    assert b"S2" in (tmp_path / "real.csv").read_bytes()
    assert stat.S_IMODE((tmp_path / "real.csv").stat().st_mode) == 0o600


@posix_only
@pytest.mark.parametrize("name", ["plan", "plan.gpkg"])
def test_new_outputs_have_ordinary_permissions(name, tmp_path):
    plans.twice().to_file(tmp_path / name)
    (Path.touch if "." in name else Path.mkdir)(tmp_path / "ordinary")
    assert (tmp_path / name).stat().st_mode == (tmp_path / "ordinary").stat().st_mode


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("plan.docx", r"no output format \.docx.*\.gpkg"),
        ("missing/plan.gpkg", "missing does not exist"),
        ("missing/plan.shp", "missing does not exist"),
        ("missing/folder", "missing does not exist"),
        ("file", "is not a folder"),
        ("file/plan.png", "is not a folder"),
        ("folder.pdf", "is not a file"),
        ("kept.csv", "read-only"),
        ("x" * 300 + ".csv", "cannot be written"),
        ("x" * 300 + ".docx", "no output format"),
    ],
    ids=lambda value: value[-20:],
)
def test_an_unusable_path_is_refused(name, cause, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "folder.pdf").mkdir()
    (tmp_path / "kept.csv").touch(0o444)
    with pytest.raises(pg.InputError, match=cause):
        check_destination(tmp_path / name, [])


def test_the_command_reports_an_unusable_path_before_it_reads_anything(tmp_path):
    run = run_cli("solve", "absent.geojson", "absent.shp", "-o", tmp_path / "plan.png", "-o", tmp_path / "no/plan.gpkg")
    assert run.returncode == 2
    assert "plan.gpkg cannot be written" in run.stderr
    assert not contents(tmp_path)


@pytest.mark.parametrize("name", ["PLAN!1.GPKG", "план #2.shp", "plan; v3.gpkg"])
def test_odd_names_are_taken_literally(name, tmp_path):
    folder = tmp_path / "north! 50% (é)"
    folder.mkdir()
    for _ in range(2):
        plans.twice().to_file(folder / name)
    assert all(file.name.startswith(Path(name).stem) for file in folder.iterdir())
    assert len(contents(tmp_path)) == 1 + (7 * 6 + 1 if name.endswith(".shp") else 1)


@pytest.mark.parametrize("name", [name for name in EVERY_OUTPUT if name not in ("plan.gpkg", "plan.shp")])
def test_the_same_plan_gives_the_same_bytes(name, tmp_path):
    plans.twice().to_file(tmp_path / name)
    first = contents(tmp_path)
    plans.twice().to_file(tmp_path / name)
    assert contents(tmp_path) == first


def test_editing_a_layer_changes_neither_the_files_nor_a_later_plan(tmp_path):
    planner = pg.Planner(fence(100), sensors_at([(20, 0)], range=60, note="as given"))
    plan = planner.solve()
    plan.selected.loc[0, ["sensor_id", "note"]] = "edited"
    plan.gaps["length_m"] = 0.0
    plan.to_file(tmp_path / "plan.gpkg")
    assert plan.selected["note"][0] == "edited"
    for layer in (geopandas.read_file(tmp_path / "plan.gpkg", layer="selected"), planner.update().selected):
        assert layer.loc[0, ["sensor_id", "note"]].tolist() == ["S1", "as given"]
    assert geopandas.read_file(tmp_path / "plan.gpkg", layer="gaps")["length_m"].tolist() == pytest.approx([20])


@pytest.mark.parametrize("name", EVERY_OUTPUT)
def test_no_file_tells_of_its_makers_folders(name, tmp_path):
    (private := tmp_path / "private client").mkdir()
    fence(100).to_file(private / "fence.gpkg")
    sensors_at([(50, 0)], range_ft=200).to_file(private / "posts.gpkg")
    plan = pg.solve(private / "fence.gpkg", private / "posts.gpkg", protect=private / "posts.gpkg")
    assert plan.warnings[0].startswith("posts.gpkg: ")
    (out := tmp_path / "out").mkdir()
    plan.to_file(out / name)
    assert not any(content and b"private client" in content for content in contents(out).values())


def test_drafts_are_made_in_folders_that_windows_does_not_lock_to_their_owner(tmp_path):
    """There, `mkdir` with the mode 0o700 gives an access list that a file keeps when it is moved out."""
    script = (
        "import sys, perimeter_gis as pg; plan = pg.solve(*sys.argv[1:3]); made = []\n"
        "sys.addaudithook(lambda event, given: event in ('os.mkdir', 'tempfile.mkstemp') and made.append(given[1:2]))\n"
        "for name in ('a.gpkg', 'a.gpkg', 'a#b.gpkg', 'a.shp', 'a.shp', 'a', 'a', 'a.csv'): plan.to_file(name)\n"
        "print(set(made))"
    )
    site = SAMPLES / "island.geojson", SAMPLES / "island_sensors.geojson"
    (folder := tmp_path / "team#1").mkdir()
    run = subprocess.run([sys.executable, "-B", "-c", script, *site], cwd=folder, capture_output=True, text=True)
    assert run.stdout.strip() == str({(0o777,)}), run.stderr


def test_a_folder_that_denies_access_is_tried_once(tmp_path, monkeypatch):
    plan, tries = plans.twice(), []

    def as_on_windows(path, *_, **__):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "mkdir", as_on_windows)
    with pytest.raises(pg.InputError, match="Access is denied"):
        plan.to_file(tmp_path / "plan.csv")
    assert len(tries) == 1
