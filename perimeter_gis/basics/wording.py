"""Small phrases that messages share."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .arrays import Objects

_LONGEST_QUOTE = 60


def counted(count: int, noun: str) -> str:
    """A number and its noun: "1 sensor", "1,200 sensors"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[Any] | Objects, most: int = 5) -> str:
    """The first few items, and how many more there are."""
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def quoted(value: object) -> str:
    """A cell or a name as the user would know it again, on one line."""
    if isinstance(value, float):
        return f"{value:.12g}"
    if not isinstance(value, str):
        return str(value)[:_LONGEST_QUOTE]
    return repr(str(value) if len(value) <= _LONGEST_QUOTE else value[:_LONGEST_QUOTE] + "...")


def mid_sentence(label: str) -> str:
    """An input's label where it does not start the sentence."""
    return f"t{label[1:]}" if label.startswith("The ") and label.endswith(" layer") else label


def distance(metres: float) -> str:
    """A length in the unit that suits it."""
    if metres >= 10_000:
        return f"{metres / 1000:,.0f} km"
    return f"{metres:,.0f} m" if metres >= 100 else f"{metres:.3g} m"


def without_folders(warnings: Iterable[str], paths: Iterable[Path]) -> tuple[str, ...]:
    """Distinct warnings that give each input's name alone, since they go into files that are handed on."""
    names = {str(form): path.resolve().name for path in paths for form in (path, path.absolute(), path.resolve())}
    forms = sorted((form for form in names if Path(form).name not in (form, "")), key=len, reverse=True)
    pattern = re.compile("|".join(map(re.escape, forms)) or "(?!)")
    return tuple(dict.fromkeys(pattern.sub(lambda found: names[found[0]], warning) for warning in warnings))


def metres(length: float) -> str:
    """A length for people, with enough digits that a small one does not read as nothing."""
    if length >= 100_000:
        return f"{length / 1000:,.1f} km"
    return f"{length:,.1f} m" if length >= 1 or length == 0 else f"{length:.2g} m"


def share_text(share: float) -> str:
    """A percentage, rounded down, so that it never claims more than there is."""
    return f"{math.floor(share * 1e4 + 1e-6) / 100:g}%"
