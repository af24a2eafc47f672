"""Units as people write them in headers and cells."""

from __future__ import annotations

import math
import re
from functools import lru_cache

METRES_PER_UNIT = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344, "nmi": 1852.0}
"""The units that an option can name."""


def _spelled(*groups: tuple[float, str]) -> dict[str, float]:
    return {word: size for size, words in groups for word in words.split()}


METRES = _spelled(
    (1.0, "m metre metres meter meters mtr mtrs mètre mètres"),
    (METRES_PER_UNIT["km"], "km kms kilometre kilometres kilometer kilometers"),
    (METRES_PER_UNIT["ft"], "ft foot feet '"),
    (METRES_PER_UNIT["mi"], "mi mile miles"),
    (METRES_PER_UNIT["nmi"], "nmi nm nauticalmile nauticalmiles"),
    (0.9144, "yd yds yard yards"),
    (0.0254, 'inch inches "'),
    (0.01, "cm centimetre centimetres centimeter centimeters"),
    (0.001, "mm millimetre millimetres millimeter millimeters"),
)
IMPERIAL = frozenset(METRES[unit] for unit in ("inch", "ft", "yd", "mi"))
"""Whoever measures in one of these may well give a bare height in feet."""

DEGREES = _spelled(
    (1.0, "° deg degs degree degrees °t degt degtrue degreestrue true"),
    (180 / math.pi, "rad radian radians"),
    (0.9, "gon gons grad grads gradian gradians"),
    (360 / 6400, "mil mils"),
)
DOUBTFUL_ANGLES = {
    "grad": "400 to the turn; if it is the German for degrees, rename it to deg",
    **dict.fromkeys(("mil", "mils"), "6400 to the turn"),
}
SHARES = _spelled((1.0, "perm/s s/m 1/m/s"), (0.01, "% pct percent %perm/s"))
PIXELS = _spelled((1.0, "px pixel pixels"))
SENSORS = _spelled((1.0, "sensor sensors camera cameras"))
DENSITIES = _spelled(
    (1.0, "ppm px/m pxm pixel/m pixels/m pixelsm"), (1 / METRES["ft"], "ppf px/ft pxft pixels/ft pixelsft")
)
CURRENCY_SIGNS = "$€£¥₹₩₽₺₪₴₦₫₱฿"
CURRENCIES = _spelled(
    (1.0, " ".join(CURRENCY_SIGNS)),
    (1.0, "usd eur gbp chf cad aud nzd jpy cny inr sek nok dkk pln czk brl mxn zar huf ron bgn isk uah rub ils aed"),
    (1.0, "sar qar egp ngn kes krw sgd hkd twd thb myr idr php vnd pkr ars clp rmb"),
    (1.0, "euro euros dollar dollars pounds kr zł kč lei fr rs rp us$ r$ a$ au$ c$ ca$ nz$ hk$ s$ 元 円"),
)
WITH_A_DECIMAL_POINT = frozenset(["$", "£", "¥", "₹", "usd", "gbp", "us$", "aud", "nzd", "inr"])
"""Currencies in which 1.125 is a rate, and not over a thousand."""

STATED_LEVELS = {"detect": 25.0, "observe": 62.5, "recognise": 125.0, "identify": 250.0}
"""The pixels a metre for which a datasheet states distances (DORI), from the lowest. Each is a property too."""

LEVELS_OF_2025 = {
    "overview": 20.0,
    "outline": 40.0,
    "discern": 80.0,
    "perceive": 125.0,
    "characterise": 250.0,
    "validate": 500.0,
    "scrutinise": 1500.0,
}
"""The densities of IEC 62676-4:2025, second-hand."""


@lru_cache(maxsize=4096)
def unit_key(text: str) -> str:
    """A unit without its case, spaces, dots, brackets, a leading "in" or a last "AGL". By itself, "in" is an inch."""
    key = re.sub(r"^\W*in\s+|[\s.()\[\]]", "", text.casefold())
    return "inch" if key == "in" else re.sub(r",?(?:agl|aboveground)$", "", key)
