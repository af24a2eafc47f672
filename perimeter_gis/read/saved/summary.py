"""The summary of a saved plan: its kind, and the type of each value."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...basics.wording import quoted
from ...errors import InputError
from ...model.options import INPUT_OPTIONS, OPTIONS, checked_value
from ...model.record import FORMAT_VERSION
from ...version import __version__
from .damage import Damage

KINDS = "a GeoPackage, a GeoJSON file, a folder or the shapefiles that Perimeter GIS wrote for one plan"
TEXT_KEYS = ("status", "crs", "made_with")

_DEEPEST = 12
_ROUNDING_M = 1e-3

_Test = Callable[[Any], bool]


def parsed_json(text: str) -> Any:
    """JSON, nested no deeper than a plan can be."""
    try:
        value = json.loads(text)
    except RecursionError:
        raise Damage("it is nested too deeply") from None
    level = [value]
    for _ in range(_DEEPEST):
        members = (one.values() if isinstance(one, dict) else one for one in level if isinstance(one, dict | list))
        level = [member for some in members for member in some if isinstance(member, dict | list)]
    if level:
        raise Damage("it is nested too deeply")
    return value


def json_or_text(value: Any) -> Any:
    """A GeoPackage's summary has text as it is, and anything else as JSON."""
    try:
        return parsed_json(value) if isinstance(value, str) else value
    except ValueError:
        return value


def check_kind(stored: Any, path: Path) -> None:
    """Refuse what is no plan of our format."""
    if not isinstance(stored, dict) or "format_version" not in stored:
        raise InputError(f"{path} is not a saved plan: it has no summary of one. Give {KINDS}.")
    version = stored["format_version"]
    if type(version) is not int:
        raise Damage(f"its format_version is {quoted(version)}")
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, from {stored.get('made_with', 'another release')}. "
            f"This is release {__version__}, which reads format {FORMAT_VERSION}. Upgrade it."
        )
    if studies := [name for key, name in (("steps", "a replay"), ("scenarios", "a stress test")) if key in stored]:
        raise InputError(f"{path} holds {studies[0]}, not one plan. Open its layers in a GIS.")


def check_types(stored: dict[str, Any]) -> None:
    """Refuse a summary that lacks a value, or has one of the wrong type."""
    for key, test in (_REQUIRED | _OPTIONAL).items():
        if key not in stored and key in _REQUIRED:
            raise Damage(f"{key!r} is missing")
        if key in stored and not test(stored[key]):
            raise Damage(f"its {key} is {quoted(stored[key])}")
    options = stored["options"]
    for name, value in options.items():
        if name in OPTIONS and not _is_option(name, value):
            raise Damage(f"its option {name} is {quoted(value)}")
    if {"obstacles", "terrain", "surface"} & set(options) and "target_height" not in options:
        raise Damage("its option target_height is missing")
    if ("columns" in stored) != ("unused_columns" in stored):
        raise Damage("its list of columns is missing")


def is_number(value: Any) -> bool:
    """Whether a value is a finite number, and not True or False."""
    return type(value) in (int, float) and abs(value) < 1e308


def _is_length(value: Any) -> bool:
    return is_number(value) and bool(value > -_ROUNDING_M)


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _list_of(test: _Test, length: int | None = None) -> _Test:
    return lambda value: isinstance(value, list) and length in (None, len(value)) and all(map(test, value))


def _mapping_of(test: _Test) -> _Test:
    return lambda value: isinstance(value, dict) and all(map(test, value.values()))


def _having(**tests: _Test) -> _Test:
    return lambda value: isinstance(value, dict) and all(test(value.get(key)) for key, test in tests.items())


def _is_height(value: Any) -> bool:
    return type(value) in (int, float)


def _is_option(name: str, value: Any) -> bool:
    option = OPTIONS[name]
    if name == "time_limit" and value == str(math.inf):
        return True
    if name == "detail" or option.kind in ("amount", "count", "number", "share"):
        has_its_type = is_number(value)
    elif option.kind == "winds":
        has_its_type = _list_of(_is_text)(value)
    else:
        has_its_type = value is not None
    try:
        return has_its_type and (name in INPUT_OPTIONS or checked_value(option, value) is not None)
    except InputError:
        return False


_REQUIRED: dict[str, _Test] = {
    "status": lambda value: value in ("covered", "shrunk", "partial"),
    "cost": lambda value: is_number(value) and value >= 0,
    "lower_bound": is_number,
    "optimal": lambda value: isinstance(value, bool),
    "selected": _list_of(_is_text),
    "perimeter_m": lambda value: is_number(value) and value > 0,
    "uncovered_m": _is_length,
    "area_kept": lambda value: value is None or (is_number(value) and 0 <= value <= 1),
    "crs": _is_text,
    "warnings": _list_of(_is_text),
    "made_with": _is_text,
    "options": _mapping_of(lambda _: True),
}
_READING = {"columns": _mapping_of(_is_text), "unused_columns": _list_of(_is_text)}
_OPTIONAL: dict[str, _Test] = {
    "given_up_m": _is_length,
    "exempt_m": _is_length,
    "length_bound_m": _is_length,
    "checked": lambda value: isinstance(value, bool),
    **_READING,
    "other_inputs": _mapping_of(_having(**_READING)),
    "renamed_columns": _mapping_of(_is_text),
    "about": _having(title=_is_text, date=_is_text, inputs=_list_of(_is_text)),
    "profiles": _list_of(
        _having(
            gap=lambda value: type(value) is int,
            length=is_number,
            eye=is_number,
            target=is_number,
            ground=_list_of(_list_of(_is_height, 2)),
            surface=_list_of(_list_of(_is_height, 2)),
            blocks=_list_of(_list_of(_is_height, 3)),
        )
    ),
    "snapshot": _mapping_of(lambda _: True),
}
