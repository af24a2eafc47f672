"""No write harms an input or an earlier file."""

import os
import stat
from contextlib import contextmanager
from pathlib import Path

import geopandas
import pytest

import perimeter_gis as pg
from perimeter_gis.outputs.files import EXTENSIONS, check_destination
from perimeter_gis.outputs.formats.atomic import atomic_write
from tests.outputs import plans
from tests.outputs.checks import contents
from tests.sites import fence, run_cli, sensors_at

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
@pytest.mark.parametrize("share", [0.3, 0.99])
@pytest.mark.parametrize("name", EVERY_OUTPUT)
def test_a_full_disk_leaves_what_was_there(name, share, tmp_path):
    plans.covered().to_file(tmp_path / name)
    before = contents(tmp_path)
    size = int(share * max(len(content) for content in before.values() if content))
    for target in (name, name.replace("plan", "new")):
        with pytest.raises(pg.OutputError, match="could not be written"), disk_full_after(size):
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
