"""The basemap of a web map, which is there only on request."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...errors import InputError
from ..markup import escaped

_ADDRESS = re.compile(r"https?://(?:[^/\s@]*@)?([^/\s?]+)[/?]\S*")
_PLACEHOLDERS = {"x", "y", "-y", "z", "s", "r"}


@dataclass(frozen=True)
class Basemap:
    """A tile server's address, as Leaflet takes it, and its credit as HTML."""

    address: str
    credit: str

    @property
    def needs_referer(self) -> bool:
        """Whether the server's policy forbids a request that does not say which site it comes from."""
        return re.match(r"https?://[^/]*tile\.openstreetmap\.org/", self.address) is not None


_OPENSTREETMAP = Basemap(
    "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    '&copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors',
)


def basemap_of(tiles: object) -> Basemap | None:
    """The basemap that the option `tiles` names."""
    if tiles is None:
        return None
    text = str(tiles).strip()
    if text.lower() in ("osm", "openstreetmap"):
        return _OPENSTREETMAP
    address, placeholders = _ADDRESS.fullmatch(text), set(re.findall(r"\{([^}]*)\}", text))
    if address and placeholders <= _PLACEHOLDERS and {"x", "y", "z"} <= {name.lstrip("-") for name in placeholders}:
        return Basemap(text, escaped(f"Tiles: {address[1].removeprefix('{s}.')}"))
    raise InputError(f"`tiles` is {tiles!r}. Give osm, or a tile server's address with {{z}}, {{x}} and {{y}} in it.")
