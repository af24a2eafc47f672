"""Dates as people write them, where they cannot be misread."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

_MONTH_NAMES = (
    "january januar janvier",
    "february februar février fevrier",
    "march märz maerz mrz mars",
    "april avril",
    "may mai",
    "june juni juin",
    "july juli juillet",
    "august août aout",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember décembre",
)
_PART = r"(\d{1,4}|[^\W\d_]{3,9})(?:st|nd|rd|th|er)?"
_DATE = re.compile(
    rf"(?:[^\W\d_]{{2,10}}\.?,? )??{_PART}([-/., ]+){_PART}[-/., ]+(\d{{1,4}})"
    r"(?:(?:T|,? (?:at |um |à |- )?)(\d\d?[:h]\d.*|\d\d? ?[ap]m))?",
    re.IGNORECASE,
)
"""Perhaps a weekday, then three parts with the first separator, then perhaps a time."""


def with_the_year_first(cells: Sequence[str]) -> list[str]:
    """Each date as 2026-03-13, with its time after it. One that is in doubt, and any other text, stays as it is.

    The order of day and month is the one that fits most of the cells. So one 13.03.2026 settles its whole column.
    """
    matches = [_DATE.fullmatch(cell) for cell in cells]
    readings = [_readings(*match.groups()[:4]) if match else {} for match in matches]
    votes = Counter(order for some in readings for order in some if order != "plain")
    most = max(votes.values(), default=0)
    orders = [order for order, count in votes.items() if count == most]
    texts = []
    for cell, match, some in zip(cells, matches, readings, strict=True):
        days = {some["plain"]} if "plain" in some else {some.get(order) for order in orders}
        if match and len(days) == 1 and None not in days:
            clock = re.sub(r"(?<=\d)h(?=\d)", ":", match[5] or "").removesuffix("Uhr")
            texts.append(f"{days.pop()} {clock}".strip())
        else:
            texts.append(cell)
    return texts


def _readings(first: str, separator: str, second: str, third: str) -> dict[str, date]:
    """The day that three parts mean in each order in which they mean one. A "plain" date has only one order."""
    if len(first) == 4 and first.isdecimal():
        orders = {"plain": (first, second, third)}
    elif not first.isdecimal():
        orders = {"plain": (third, first, second)}
    elif not second.isdecimal():
        orders = {"plain": (third, second, first)}
    else:
        orders = {"day first": (third, second, first), "month first": (third, first, second)}
        if len(first) == len(third) == 2 and "." not in separator:
            orders["year first"] = (first, second, third)
    readings = {}
    for order, (year, month, day) in orders.items():
        with suppress(ValueError):
            readings[order] = date(_year(year), _month(month), int(day))
    return readings


def _year(text: str) -> int:
    """0, which is no year, unless it has two digits or four."""
    return {2: 2000 + int(text), 4: int(text)}.get(len(text), 0)


def _month(text: str) -> int:
    """0 unless the text is a number, or begins the name of exactly one month."""
    if text.isdecimal():
        return int(text)
    months = [number for number, names in enumerate(_MONTH_NAMES, 1) if f" {text.casefold()}" in f" {names}"]
    return months[0] if len(months) == 1 else 0
