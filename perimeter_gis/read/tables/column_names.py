"""Finds a column by what its name means, whatever its case, spacing, unit or cut."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

from ...basics.wording import listed
from ...model.units import CURRENCY_SIGNS, unit_key

SHAPEFILE_NAME_LENGTH = 10

_BRACKETS = re.compile(r"(.+?)[(\[](.*)[)\]]\W*", re.DOTALL)


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """The lower-case words of "Range (m)", "range_m" or "rangeM"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return tuple(re.findall(rf"[^\W_]+|[°%{CURRENCY_SIGNS}]", spaced.casefold()))


def key_of(name: str) -> str:
    """A name with only its letters and digits."""
    return "".join(words_of(name))


def stem_of(name: str) -> str:
    """`key_of` a name, less what it has in brackets at its end."""
    bracketed = _BRACKETS.fullmatch(name)
    return key_of(bracketed[1] if bracketed else name)


def unit_after(name: str, meaning: str, units: Mapping[str, float]) -> str | None:
    """If `name` is the key `meaning` and perhaps a unit: that unit, or "". Otherwise None.

    Whatever is in brackets counts as a unit, known or not, so that an unknown one can be refused.
    """
    key, was_cut = key_of(name), len(name) == SHAPEFILE_NAME_LENGTH
    if not key.startswith(meaning):
        return "" if was_cut and name[-1].isalnum() and len(key) >= 8 and meaning.startswith(key) else None
    bracketed = _BRACKETS.fullmatch(name)
    if bracketed and key_of(bracketed[1]) == meaning:
        return unit_key(bracketed[2])
    rest = key[len(meaning) :]
    for unit in (rest, rest.removeprefix("in")):
        if not rest or unit in units:
            return unit
        completions = [word for word in units if word.startswith(unit)] if was_cut and len(unit) > 1 else []
        if len({units[word] for word in completions}) == 1:
            return completions[0]
    return None


def unit_within(name: str, units: Mapping[str, float]) -> str:
    """The unit that any name mentions, as "reach_ft" does, or ""."""
    bracketed = _BRACKETS.fullmatch(name)
    if bracketed and unit_key(bracketed[2]) in units:
        return unit_key(bracketed[2])
    words = words_of(name)
    pairs = [first + second for first, second in pairwise(words)]
    known = [word for word in (*reversed(pairs), *reversed(words)) if word in units]
    if known and len(words) > 1:
        return known[0]
    return unit_key(bracketed[2]) if bracketed else ""


def columns_meaning(names: Iterable[str], meanings: Sequence[str], units: Mapping[str, float]) -> dict[str, str]:
    """The names that mean one of `meanings`, each with its unit."""
    found = ((name, unit_after(name, one, units)) for name in names for one in _alike(name, tuple(meanings)))
    return {name: unit for name, unit in found if unit is not None}


@lru_cache(maxsize=4096)
def _alike(name: str, meanings: tuple[str, ...]) -> tuple[str, ...]:
    """The meanings that a name begins with, or may have been cut from. That turns most away cheaply."""
    key = key_of(name)
    return tuple(one for one in meanings if key.startswith(one) or one.startswith(key))


def columns_named(names: Sequence[str], wanted: str, *, loosely: bool) -> list[str]:
    """The columns that best answer to a name that the user typed."""
    tests = [lambda name: name == wanted, lambda name: name.strip().casefold() == wanted.strip().casefold()]
    if loosely and key_of(wanted):
        tests += [
            lambda name: key_of(name) == key_of(wanted),
            lambda name: len(name) == SHAPEFILE_NAME_LENGTH and key_of(name) == key_of(wanted[: len(name)]),
            lambda name: stem_of(name) == key_of(wanted),
        ]
    return next((found for test in tests if (found := list(filter(test, names)))), [])


def describe_columns(names: Sequence[str], wanted: str) -> str:
    """A sentence that lists the columns, and the one most like `wanted`."""
    if not names:
        return "It has no columns."
    by_key = {key_of(name): name for name in names}
    closest = [key for key in by_key if key_of(wanted) and key_of(wanted) in key]
    closest += difflib.get_close_matches(key_of(wanted), by_key, n=1, cutoff=0.5)
    hint = f"; the closest is {by_key[closest[0]]!r}" if closest else ""
    return f"Its columns are {listed(names, 40)}{hint}."


def distinct_names(names: Iterable[object]) -> list[str]:
    """Names as text. A repeat gets a space at its end, so that it still means the same and is noticed."""
    distinct: dict[str, None] = {}
    for name in map(str, names):
        while name in distinct:
            name += " "
        distinct[name] = None
    return list(distinct)
