"""Every example in the README and the manual runs, and every link leads somewhere."""

import doctest
import io
import re
import shlex
import shutil
import sys

import pytest

from docs.make_reference import renewed
from perimeter_gis.cli import main

from .sites import ROOT, SAMPLES

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


TUTORIAL = ROOT / "docs/getting-started/command-line-tutorial.md"
COMMANDS = [
    command
    for page in PAGES
    if page != TUTORIAL
    for block in re.findall(r"^```\w*\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)
    for command in block.replace("\\\n", " ").splitlines()
    if re.match(r"(echo .*\| )?perimeter-gis \w+ sample_data", command)
]


@pytest.fixture
def beside_the_samples(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if ">>>" in text_of(page)], ids=lambda page: page.name)
def test_python_examples_print_what_is_shown(page, beside_the_samples):
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8", optionflags=doctest.ELLIPSIS)
    assert (result.failed, result.attempted > 0) == (0, True)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: " ".join(command.split()[:3]))
def test_commands_run_and_write_their_files(command, beside_the_samples, tmp_path, capsys, monkeypatch):
    piped, _, command = command.rpartition("| ")
    words = shlex.split(command)[1:]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(" ".join(shlex.split(piped)[1:]).encode())))
    code = main(words)
    printed = capsys.readouterr()
    assert code == (3 if "dead_corner" in command else 0), printed.err
    assert printed.out
    assert '"error"' not in printed.out
    assert all((tmp_path / words[at + 1]).stat().st_size for at, word in enumerate(words) if word == "-o")


def test_the_command_line_tutorial_in_its_order(beside_the_samples, tmp_path, capsys):
    page = text_of(TUTORIAL)
    for command in re.findall(r"```sh\nperimeter-gis (.*?)```", page.replace("\\\n", " "), re.DOTALL):
        assert main(shlex.split(command)) == 0
        assert capsys.readouterr().out.startswith(re.search(r"```text\n(.*?)```", page, re.DOTALL)[1])
    assert all((tmp_path / name).stat().st_size for name in re.findall(r"^\| `(\w+\.\w+)`", page, re.MULTILINE))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "<!-- generated" in text_of(page)], ids=lambda page: page.name
)
def test_generated_tables_are_those_of_the_code(page):
    assert text_of(page) == renewed(page), "run python docs/make_reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
