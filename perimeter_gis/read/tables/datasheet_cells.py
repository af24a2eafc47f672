"""Cells as makers write them: spans, two openings in one cell, the size of a picture, and prices with notes.

These functions only take text apart. What they do not know comes back whole, for the reader of numbers to judge.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import pandas

from .cells import as_cells, clean_text, plain_numbers

_LONGEST_CELL = 200
_FORMULA = "="
_NUMBER = r"\d+(?:[.,]\d+)*"
_TO = r" ?(?:-|~|to|\.\.+) ?"
_UNIT = r"(?: ?(?!to|e[-+])[a-z°']+)?"
_SPAN = re.compile(rf"({_NUMBER})({_UNIT}){_TO}({_NUMBER})({_UNIT})")
_END_OF_A_ZOOM = re.compile(r" ?\((?:w|t|wide|tele)\)| (?:wide|tele)\b")
_AT_MOST = re.compile(r"^(?:up ?to|bis(?: zu)?|jusqu'[aà]|max(?:imum|\.)?:?|≤|<=?) ?| ?\(?\bmax(?:imum|\.)?\)?$")
_IN_TWO_UNITS = re.compile(r"(.*\d ?m) ?[(/] ?\d[-\d.,~ to]*(?:ft|feet)\.?\)?|(.*\d ?ft)\.? ?[(/] ?\d[-\d.,~ to]*m\)?")

_ANGLE = rf"{_NUMBER}(?: ?(?:°|deg(?:rees?)?))?"
_OPENING = re.compile(rf"{_ANGLE}(?:{_TO}{_ANGLE})?")
_AXIS = re.compile(r"(?<![a-wyz])(?:h(?:or(?:iz(?:ontal)?)?)?|v(?:ert?(?:ical)?)?|d(?:iag(?:onal)?)?)(?![a-wyz])\.?")
_FILLER = re.compile(r"field of view|angle of view|[fa]ov|angle")
_LENS = re.compile(rf"[(@]? ?{_NUMBER}(?:{_TO}{_NUMBER})? ?mm(?: lens)?[):,]?")
_TIMES = "[x\u00d7*]"
_PUNCTUATION = re.compile(rf"(?:[ ,;:=/|()]|{_TIMES})*")

_SIDE = r"(?<![\d.,])(\d{1,2}[,.]\d{3}|\d{2,5})(?![.,]?\d)(?: ?\([hvw]\))?"
_SIZE = re.compile(rf"{_SIDE} ?{_TIMES} ?{_SIDE}")
_SEVERAL_IMAGERS = re.compile(rf"\b\d ?{_TIMES}|{_TIMES} ?\d\b(?![.,]\d{{3}})")
_NAMED_SIZES = {
    "qvga": ("320", "240"),
    "vga": ("640", "480"),
    "720p": ("1280", "720"),
    "1080p": ("1920", "1080"),
    "full hd": ("1920", "1080"),
    "fhd": ("1920", "1080"),
    "1440p": ("2560", "1440"),
    "2160p": ("3840", "2160"),
    "4k": ("3840", "2160"),
    "8k": ("7680", "4320"),
}
_NAMED_SIZE = re.compile(rf"\b(?:{'|'.join(_NAMED_SIZES)})\b")

_TAX = r"(?:\d+(?:[.,]\d+)? ?% ?)?(?:vat|gst|tax|mwst|ust|tva)\b\.?(?: ?(?:@|at)? ?\d+ ?%)?"
_WITHOUT_TAX = re.compile(
    rf"(?:\+|plus|ex(?:cl?|cluding)?|exkl|zzgl|ohne|hors)[-. ]*{_TAX}|(?<![a-z])(?:net|netto|ht)\b"
)
_WITH_TAX = re.compile(rf"(?:in[ck]l?|including|mit)[-. ]*{_TAX}|(?<![a-z])(?:gross|brutto|ttc)\b")
_FOR_ONE = re.compile(r"(?:(?:/|per|pro|je|par) ?(?:unit|piece|pc|stück|stk|st|pièce|unité|ea|each)|each|ea)\b\.?|\*+$")
_OTHER_PRICE = re.compile(r"(?<=.) ?[(/](?=\D{0,4}\d[\d.,' ]*[^%\d.,' ]).*(?:vat|gst|tax|mwst|tva|brutto|ttc)[.)]*$")


def in_two(column: Any, split: Callable[[str], tuple[str, str]]) -> tuple[Any, Any] | None:
    """A column as two, by what `split` makes of each cell of text. None if that changes nothing."""
    if plain_numbers(column) is not None:
        return None
    cells = as_cells(column)
    texts = {cell for cell in cells if isinstance(cell, str)}
    halves = {text: split(text) for text in texts if len(text) <= _LONGEST_CELL}
    if all(first == text for text, (first, _) in halves.items()):
        return None
    # A cell that is no text is split as a plain number is: into both halves, or only into the first.
    is_in_both = bool(split("1")[1])
    pairs = [
        halves[cell] if isinstance(cell, str) and cell in halves else (cell, cell if is_in_both else "")
        for cell in cells
    ]
    first, second = zip(*pairs, strict=True)
    return pandas.Series(first, dtype=object), pandas.Series(second, dtype=object)


def ends_of(cell: str) -> tuple[str, str]:
    """The ends of a span such as "104°-29°" or "30 to 80 m", each with its unit. One value is both ends.

    "Up to 30 m (98 ft)" is one value.
    """
    written = clean_text(cell).casefold()
    text = _AT_MOST.sub("", _END_OF_A_ZOOM.sub("", written))
    # Where there are thousands, the reader of numbers needs both lengths to tell their mark.
    if (in_two_units := _IN_TWO_UNITS.fullmatch(text)) and not re.search(r"[.,]\d{3}", text):
        text = in_two_units[1] or in_two_units[2]
    if span := _SPAN.fullmatch(text):
        first, first_unit, second, second_unit = span.groups()
        return first + (first_unit or second_unit), second + (second_unit or first_unit)
    return (cell, cell) if text == written else (text, text)


def without_at_most(cell: object) -> object:
    """The "30 m" of "Up to 30 m". Any other cell stays as it is."""
    return _AT_MOST.sub("", clean_text(cell).casefold()) if isinstance(cell, str) else cell


def openings_of(cell: str) -> tuple[str, str]:
    """The horizontal and the vertical opening in "H 87°, V 47°" or "87° x 47°". Each may be a span, the second ""."""
    text = _FILLER.sub(" ", _END_OF_A_ZOOM.sub("", clean_text(cell).casefold())).removesuffix(".")
    if text.startswith(_FORMULA):
        return cell, ""
    if len(_LENS.findall(text)) == 1 and "°" in text:
        cell = text = _LENS.sub("", text).strip()
    openings = _OPENING.findall(text)
    between = _OPENING.split(text)
    labels = [[axis[0] for axis in _AXIS.findall(part)] for part in between]
    if not openings or not all(_PUNCTUATION.fullmatch(_AXIS.sub("", part)) for part in between):
        return cell, ""
    if not any(labels):
        is_product = len(openings) in (2, 3) and all(re.fullmatch(_TIMES, part.strip()) for part in between[1:-1])
        return (openings[0], openings[1]) if is_product else (cell, "")
    # Either every label comes before its opening, or every one comes after.
    beside_each = labels[:-1] if labels[0] else labels[1:]
    by_axis = {found[0]: opening for found, opening in zip(beside_each, openings, strict=True) if found}
    if "h" not in by_axis or not len(by_axis) == len(openings) == sum(map(len, labels)):
        return cell, ""
    return by_axis["h"], by_axis.get("v", "")


def sides_of(cell: str) -> tuple[str, str]:
    """The width and the height in pixels of "2688x1520", "4MP (2688 x 1520)" or "1080p". A width alone has ""."""
    text = clean_text(cell).casefold()
    if text.startswith(_FORMULA):
        return cell, ""
    sizes = {(re.sub("[,.]", "", width), re.sub("[,.]", "", height)) for width, height in _SIZE.findall(text)}
    sizes = sizes or {_NAMED_SIZES[name] for name in _NAMED_SIZE.findall(text)}
    return sizes.pop() if len(sizes) == 1 and not _SEVERAL_IMAGERS.search(text) else (cell, "")


def amount_of(cell: str) -> tuple[str, str]:
    """The amount in "£100 + VAT" or "$90 each", and "net" or "gross" if the cell says whether that is with tax.

    Of "£100 (£120 inc VAT)" it is the first.
    """
    written = clean_text(cell)
    text = _OTHER_PRICE.sub("", written.lower())
    basis = "net" if _WITHOUT_TAX.search(text) else "gross" if _WITH_TAX.search(text) else ""
    for note in (_WITHOUT_TAX, _WITH_TAX, _FOR_ONE):
        text = note.sub("", text).replace("()", "").rstrip(" ,")
    # The signs of currencies, such as R$, are known in capitals.
    return (cell, "") if text == written.lower() or not text else (text.strip().upper(), basis)


def first_value_of(cell: str) -> str:
    """The first end of the horizontal opening, or of any other span: enough to tell whether a cell makes sense."""
    return ends_of(openings_of(cell)[0])[0] if len(cell) <= _LONGEST_CELL else cell
