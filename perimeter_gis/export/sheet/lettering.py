"""Puts users' text on a picture as it is: never as mathematics, and never as a row of empty boxes."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from ..markup import printable
from ..styles.palette import INK

_log = logging.getLogger(__name__)

_FAMILY = "DejaVu Sans"
_MEASURE = TextToPath()


@dataclass(frozen=True)
class Pen:
    """`reader_has_fonts` is for SVG, whose text is drawn by the program that opens it."""

    reader_has_fonts: bool = False

    def legible(self, text: str) -> str:
        """Text on one line. A letter that no installed font has is given by its code, so ids stay distinct."""
        text = " ".join(printable(text).splitlines()).replace("\t", " ")
        if self.reader_has_fonts or text.isascii():
            return text
        return "".join(letter if _family_with(letter) else f"[U+{ord(letter):04X}]" for letter in text)

    def style(self, text: str, size: float, *, bold: bool = False, colour: str = INK) -> dict[str, Any]:
        """matplotlib's keywords for legible text."""
        return {"fontproperties": _font(text, size, bold), "color": colour, "parse_math": False, "usetex": False}

    def width(self, text: str, size: float, *, bold: bool = False) -> float:
        """The width of legible text, in points."""
        return float(_MEASURE.get_text_width_height_descent(text, _font(text, size, bold), ismath=False)[0])

    def shortened(self, text: str, size: float, room: float, *, bold: bool = False) -> str:
        """Legible text that fits `room` points. It loses its middle, since ids tend to differ at their ends."""
        whole = text = self.legible(text)
        kept = len(whole)
        while kept > 2 and len(text) * size > room and (width := self.width(text, size, bold=bold)) > room:
            kept = max(2, min(kept - 1, int(kept * room / width)))
            text = f"{whole[: kept - kept // 2]}\u2026{whole[-(kept // 2) :]}"
        return text

    def wrapped(self, text: str, size: float, room: float, *, bold: bool = False) -> list[str]:
        """Legible lines that fit `room` points. A number stays with its unit."""
        lines: list[str] = []
        for word in self.legible(text).split():
            if lines and (word in ("m", "m,") or self.width(f"{lines[-1]} {word}  ", size, bold=bold) <= room):
                lines[-1] += f" {word}"
            else:
                lines.append(self.shortened(word, size, room, bold=bold))
        return lines


def _font(text: str, size: float, bold: bool) -> FontProperties:
    needed = {_family_with(letter) for letter in text if not letter.isascii()}
    others = sorted(name for name in needed if name and name != _FAMILY)
    # Another family may have no bold, and matplotlib would complain.
    weight = "bold" if bold and not others else "normal"
    return FontProperties(family=[_FAMILY, *others, "sans-serif"], size=size, weight=weight)


@cache
def _family_with(letter: str) -> str | None:
    for family in _families():
        try:
            font = font_manager.get_font(font_manager.findfont(FontProperties(family=[family])))
        except (OSError, RuntimeError):
            continue
        if font.get_char_index(ord(letter)):
            return family
    _log.warning("No installed font has U+%04X, so PNG and PDF maps give its code. SVG and HTML keep it.", ord(letter))
    return None


@cache
def _families() -> list[str]:
    """Ours, then the system's. matplotlib's others are for mathematics, or draw a placeholder for anything."""
    bundled = Path(matplotlib.get_data_path())
    regular = [font for font in font_manager.fontManager.ttflist if (font.weight, font.style) == (400, "normal")]
    names = {font.name for font in regular if bundled not in Path(font.fname).parents}
    usable = [name for name in names if not any(word in name.replace(" ", "") for word in ("LastResort", "Color"))]
    return [_FAMILY, *sorted(usable, key=lambda name: ("Sans" not in name, name))]
