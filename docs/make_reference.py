"""Writes the manual's generated tables and its API reference. Run from the checkout: python docs/make_reference.py

They are committed as plain Markdown, which a repository's viewer and the QGIS plugin can show too.
"""

from __future__ import annotations

import inspect
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import perimeter_gis as pg
from perimeter_gis.model.display.presentation import PRESENTATION
from perimeter_gis.model.layers import PLAN_LAYERS
from perimeter_gis.model.options import OPTIONS, Option
from perimeter_gis.model.properties import PROPERTIES

REFERENCE = Path(__file__).resolve().parent / "reference"
_BLOCK = re.compile(r"(<!-- generated: (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)
_SECTION = re.compile(r"^(\w+)\n-+\n", re.MULTILINE)
_FIRST = (
    "solve",
    "design",
    "check",
    "read_plan",
    "Plan",
    "Wind",
    "tradeoff",
    "Tradeoff",
    "Planner",
    "replay",
    "Replay",
    "stress",
    "StressTest",
)


def renewed(page: Path) -> str:
    """A page with each of its generated blocks as the code has it now."""
    return _BLOCK.sub(lambda match: f"{match[1]}\n{_block(match[2])}\n\n{match[3]}", page.read_text(encoding="utf-8"))


def _block(name: str) -> str:
    if name == "api":
        names = [
            *_FIRST,
            *(one for one in reversed(pg.__all__) if one not in (*_FIRST, "__version__", "normalize_holes")),
        ]
        return "\n\n".join(part for one in names for part in _described(one, getattr(pg, one), "##") if part)
    if name == "layers":
        rows = (
            [
                _code([one.name]),
                one.title,
                one.help + (f", with `{'` or `'.join(one.needs)}`" if one.needs else ""),
                _code(one.columns),
            ]
            for one in PLAN_LAYERS.values()
        )
        return _table(["layer", "in QGIS", "what it holds", "columns"], rows)
    if name == "properties":
        rows = ([_code([one.name]), _code([*one.columns, *one.other_columns])] for one in PROPERTIES.values())
        return _table(["option", "its column, less spaces and punctuation"], rows)
    wanted = [one for topic in name.split(", ") for one in (OPTIONS | PRESENTATION).values() if one.topic == topic]
    return _table(["option", "meaning", "unit or choices", "default"], map(_option_row, wanted))


def _option_row(option: Option) -> list[str]:
    default = option.meaning.removeprefix(option.help).removeprefix(" Default: ").removesuffix(".")
    meaning = option.help.replace("*", "`*`")
    return [_code(filter(None, [option.name, option.alias])), meaning, option.unit or _code(option.choices), default]


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def _described(name: str, thing: Any, level: str) -> Iterator[str]:
    yield f"{level} {name}"
    if inspect.isfunction(thing) or thing in (pg.Planner, pg.Wind):
        yield f"`{name}{_signature(thing)}`"
    lead, *sections = _SECTION.split(inspect.getdoc(thing) or "")
    yield lead.strip()
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        yield f"```pycon\n{body.strip()}\n\n```" if title == "Examples" else _entries(title, body)
    members = {key: one for key, one in vars(thing).items() if key[0] != "_"} if inspect.isclass(thing) else {}
    values = [
        [f"`{key}`", " ".join(str(one.__doc__).split())]
        for key, one in members.items()
        if isinstance(one, property | cached_property) or type(one).__module__ == "perimeter_gis.plan"
    ]
    yield _table(["attribute", "meaning"], values) if values else ""
    for key in (key for key, one in members.items() if inspect.isfunction(one)):
        yield from _described(f"{name}.{key}", members[key], "###")


def _signature(function: Any) -> str:
    """Without types, and with the options that many functions share as one."""
    given = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    shares = any(one.name == "assume_crs" for one in given)
    own = [one for one in given if not (shares and one.kind == one.KEYWORD_ONLY and _is_option(one.name))]
    own += [inspect.Parameter("options", inspect.Parameter.VAR_KEYWORD)] * shares
    return str(inspect.Signature([one.replace(annotation=one.empty) for one in own]))


def _is_option(name: str) -> bool:
    return any(name in (one.name, one.alias) for one in OPTIONS.values())


def _entries(title: str, body: str) -> str:
    found = re.findall(r"^(\S.*?)(?: : .*)?\n((?: +.*\n?)*)", body, re.MULTILINE)
    meanings = {one.meaning for one in OPTIONS.values()}
    own = [(name, " ".join(text.split())) for name, text in found if text.strip() not in meanings]
    own += [("**options", "See [the options](options.md).")] * (len(own) < len(found))
    lines = (textwrap.fill(f"- `{name}`: {text}", 120, subsequent_indent="  ") for name, text in own)
    return "\n".join([f"**{title}**\n", *lines])


if __name__ == "__main__":
    for path in REFERENCE.glob("*.md"):
        path.write_text(renewed(path), encoding="utf-8", newline="\n")
