"""Units as people write them in headers and cells."""

from __future__ import annotations

import math
import re

METRES_PER_UNIT = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344, "nmi": 1852.0}
"""The units that an option can name."""


def _spelled(*groups: tuple[float, str]) -> dict[str, float]:
    return {word: size for size, words in groups for word in words.split()}


METRES = _spelled(
    (1.0, "m metre metres meter meters mtr mtrs"),
    (METRES_PER_UNIT["km"], "km kms kilometre kilometres kilometer kilometers"),
    (METRES_PER_UNIT["ft"], "ft foot feet '"),
    (METRES_PER_UNIT["mi"], "mi mile miles"),
    (METRES_PER_UNIT["nmi"], "nmi nm nauticalmile nauticalmiles"),
    (0.9144, "yd yds yard yards"),
    (0.01, "cm centimetre centimetres centimeter centimeters"),
    (0.001, "mm millimetre millimetres millimeter millimeters"),
)
DEGREES = _spelled(
    (1.0, "° deg degs degree degrees °t degt degtrue degreestrue true"),
    (180 / math.pi, "rad radian radians"),
    (0.9, "gon"),
)
SHARES = _spelled((1.0, "perm/s s/m 1/m/s"), (0.01, "% pct percent %perm/s"))
PIXELS = _spelled((1.0, "px pixel pixels"))
CURRENCIES = _spelled((1.0, "$ € £ ¥ usd eur gbp chf cad aud nzd jpy cny inr sek nok dkk pln czk brl mxn zar"))


def unit_key(text: str) -> str:
    """A unit without its case, spaces, dots, brackets or a leading "in"."""
    return re.sub(r"^\W*in\s+|[\s.()\[\]]", "", text.casefold())
