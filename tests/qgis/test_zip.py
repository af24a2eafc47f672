"""The zip and its stated requirements. These need no QGIS."""

import ast
import configparser
import re
import zipfile
from pathlib import PurePosixPath

import pytest

import perimeter_gis as pg
from qgis_plugin.perimeter_coverage.requirements import FLOORS, PICTURE_FLOORS, cure
from tests.qgis.harness import build_zip
from tests.sites import ROOT


def contents(path):
    with zipfile.ZipFile(path) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def metadata_of(path):
    parser = configparser.ConfigParser()
    parser.read_string(contents(path)["perimeter_coverage/metadata.txt"].decode())
    return parser["general"]


def test_it_is_what_the_plugin_repository_accepts(archive):
    files, metadata = contents(archive), metadata_of(archive)
    assert {PurePosixPath(name).parts[0] for name in files} == {"perimeter_coverage"}
    assert {f"perimeter_coverage/{name}" for name in ("__init__.py", "LICENSE", metadata["icon"])} <= set(files)
    assert not [name for name in files if re.search(r"__pycache__|/\.|\.(pyc|so|dll|pyd)$", name)]
    assert archive.stat().st_size < 25e6
    assert (metadata["version"], metadata["hasProcessingProvider"]) == (pg.__version__, "yes")
    assert all(f"{name} {floor}" in metadata["about"] for name, floor in (FLOORS | PICTURE_FLOORS).items())


def test_bundled_code_has_no_assert_and_no_absolute_import_of_itself(archive):
    for name, source in contents(archive).items():
        tree = ast.parse(source if name.endswith(".py") else "")
        assert not any(isinstance(node, ast.Assert) for node in ast.walk(tree)), name
        assert not re.search(rb"^(from|import) (perimeter_gis|PyQt\d)", source, re.MULTILINE), name


def test_the_same_source_gives_the_same_zip(archive, tmp_path):
    assert build_zip(tmp_path / "new/again.zip").read_bytes() == archive.read_bytes()


def test_the_publisher_supplies_their_own_details(archive, tmp_path):
    assert not {"email", "homepage", "repository", "tracker"} & set(metadata_of(archive))
    published = metadata_of(build_zip(tmp_path / "published.zip", "--author", "Süd 100%", "--tracker", "a%20b"))
    assert (published["author"], published["tracker"]) == ("Süd 100%", "a%20b")


def test_the_floors_are_the_librarys():
    declared = dict(re.findall(r'"(\w+)>=([\d.]+)', (ROOT / "pyproject.toml").read_text()))
    assert (FLOORS | PICTURE_FLOORS).items() <= declared.items()


def test_the_cure_on_debian_12_is_what_these_tests_run_on():
    pinned = re.findall(r"'\w+==[\d.*]+'", cure(FLOORS, "bookworm"))
    assert len(pinned) == 3
    assert all(
        pin in (ROOT / path).read_text()
        for pin in pinned
        for path in (".ci/install-qgis", "docs/getting-started/install.md")
    )


@pytest.mark.parametrize(
    ("system", "words"),
    [
        ("windows", "OSGeo4W Setup, choose Advanced Install and select python3-scipy"),
        ("debian", "sudo apt install python3-scipy"),
        ("flatpak", 'flatpak run --command=pip3 org.qgis.qgis install --user "scipy>=1.10"'),
    ],
)
def test_the_cure_fits_the_system(system, words):
    assert words in cure({"scipy": "1.10"}, system)
