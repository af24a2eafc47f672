"""The attributes in a KML balloon. ArcGIS writes them as a table there and nowhere else, and people type them in."""

from __future__ import annotations

import re
from html.parser import HTMLParser

from ..sensors.property_columns import is_direction, is_property_name
from ..sensors.status import is_status

_LINE = re.compile(r"([^:=]{1,40}?) ?[:=] ?(.+)")
_BREAKS = ("br", "p", "div", "li", "tr")


class _Text(HTMLParser):
    """The `rows` of the innermost tables, and the `lines` outside any."""

    def __init__(self, markup: str) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.lines = [""]
        self._row: list[str] | None = None
        self.feed(markup)
        self.close()

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag == "tr":
            self._row = []
            self.rows.append(self._row)
        elif tag in ("td", "th") and self._row is not None:
            self._row.append("")
        elif tag in _BREAKS:
            self.handle_data("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("tr", "table"):
            self._row = None
        elif tag in _BREAKS:
            self.handle_data("\n")

    def handle_data(self, data: str) -> None:
        (self._row or self.lines)[-1] += data


def without_markup(text: str) -> str:
    """A name as it is shown."""
    return " ".join(" ".join(_Text(text).lines).split()) if "<" in text else text


def attributes_in(description: str) -> dict[str, str | None]:
    """A table of names beside values or over them, and lines such as "Range: 80 m"."""
    if not re.search("[:=]|<t", description, re.IGNORECASE):
        return {}
    text = _Text(description)
    rows = [[" ".join(cell.split()) for cell in row] for row in text.rows if len(row) > 1]
    is_across = (
        len(rows) == 2 and len(rows[0]) == len(rows[1]) and (len(rows[0]) > 2 or all(map(is_property_name, rows[0])))
    )
    pairs = list(zip(*rows, strict=True)) if is_across else [(row[0], " ".join(row[1:]).strip()) for row in rows]
    lines = filter(None, (_LINE.fullmatch(" ".join(line.split())) for line in text.lines[0].splitlines()))
    # Free text is taken only where both the name and the value are plainly ours.
    pairs += [
        line.groups() for line in lines if is_property_name(line[1]) and (is_direction(line[2]) or is_status(line[2]))
    ]
    return {name.rstrip(": "): value or None for name, value in pairs if name.rstrip(": ")}
