"""The interactive map: one HTML file that carries Leaflet, and asks the network for nothing."""

from __future__ import annotations

import base64
import hashlib
import json
import os
from dataclasses import dataclass, field
from pathlib import Path

from ...model.origins.provenance import UNTITLED
from ...model.record import Record
from ..atomic import atomic_write
from ..markup import Markup, tag
from .basemaps import basemap_of
from .digest import digest
from .web_data import web_data

_ASSETS = Path(__file__).parent / "assets"
_GAPS_LISTED = 100


@dataclass(frozen=True)
class WebMap:
    """An interactive map of a plan. `html` is the whole page."""

    html: str = field(repr=False)
    _inputs: tuple[Path, ...] = field(default=(), repr=False)
    _has_tiles: bool = field(default=False, repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page, wholly or not at all."""
        with atomic_write(Path(path).expanduser(), self._inputs) as draft:
            draft.write_bytes(self.html.encode())

    def _repr_html_(self) -> str:
        style = "width:100%;height:600px;border:0"
        # A frame with no origin sends no Referer. The page's own policy still lets no script but ours run.
        sandbox = "allow-scripts allow-same-origin" if self._has_tiles else "allow-scripts"
        return str(tag("iframe", srcdoc=self.html, sandbox=sandbox, title=UNTITLED, style=style))


def web_map(record: Record, tiles: str | None) -> WebMap:
    """The map of a plan, with the basemap that `tiles` names, if any."""
    basemap = basemap_of(tiles)
    # With no "<" in it, users' text cannot end the element that holds it.
    data = json.dumps(web_data(record, basemap), separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    leaflet = _asset("leaflet/leaflet.js").replace("//# sourceMappingURL=leaflet.js.map", "")
    scripts = [f"/* Leaflet\n{_asset('leaflet/LICENSE')}*/\n{leaflet}", _asset("panels.js"), _asset("map.js")]
    head = tag(
        "head",
        Markup('<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'),
        Markup(f'<meta http-equiv="Content-Security-Policy" content="{_policy(scripts, basemap is not None)}">'),
        Markup('<link rel="icon" href="data:,">'),
        tag("title", f"{record.about.title}: {record.status}"),
        tag("style", Markup(_asset("leaflet/leaflet.css") + _asset("map.css"))),
    )
    body = tag(
        "body",
        tag("aside", tag("h1", record.about.title), digest(record, _GAPS_LISTED, [])),
        tag("main", tag("noscript", "The map needs JavaScript."), id="map"),
        tag("script", Markup(data), type="application/json", id="plan"),
        *(tag("script", Markup(script)) for script in scripts),
    )
    return WebMap(f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n", record.inputs, basemap is not None)


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _policy(scripts: list[str], has_tiles: bool) -> str:
    """Has the browser itself refuse any other script, and any request but for tiles."""
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    allowed = " ".join(f"'sha256-{one}'" for one in digests)
    images = "data: http: https:" if has_tiles else "data:"
    return f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src {images}"
