"""A plan's summary as HTML, for a notebook and for the side of the web map."""

from __future__ import annotations

from ...model.record import Record
from ...model.words.captions import assumptions, facts, headline, notes, provenance, tight_line, wind_name
from ...model.words.gap_wording import longest_gaps
from ..markup import Markup, joined, tag
from ..styles import palette
from ..zone_wording import notable_first, zone_lines

_IDS_LISTED = 30
_LEFT = "text-align:left;vertical-align:top"


def notebook_summary(record: Record) -> str:
    """The digest, with the first of the chosen ids."""
    ids = record.layers["selected"]["sensor_id"].tolist()
    rest = f" and {len(ids) - _IDS_LISTED:,} more" if len(ids) > _IDS_LISTED else ""
    switch_on = [("Switch on", ", ".join(ids[:_IDS_LISTED]) + rest)] if ids else []
    winds = [("Wind", wind_name(wind)) for wind in record.winds]
    # These classes keep MathJax from reading an id such as $a$ as a formula.
    return str(tag("div", digest(record, 5, winds + switch_on), **{"class": "tex2jax_ignore mathjax_ignore"}))


def digest(record: Record, most_gaps: int, more_facts: list[tuple[str, str]]) -> Markup:
    """The headline, the figures, the longest gaps, the zones and the notes."""
    rows = [*facts(record), *more_facts]
    gaps = [tag("li", sentence, **{"data-gap": row}) for row, sentence in longest_gaps(record)[:most_gaps]]
    if len(record.layers["gaps"]) > most_gaps:
        gaps.append(tag("li", f"{len(record.layers['gaps']) - most_gaps:,} more: see the gaps layer."))
    colour = palette.FOOTPRINT if record.status == "covered" else palette.GAP
    return joined(
        tag("p", tag("strong", headline(record)), style=f"border-left:4px solid {colour};padding-left:8px"),
        tag("p", tight) if (tight := tight_line(record)) else None,
        tag("table", *(tag("tr", tag("th", name, style=_LEFT), tag("td", text, style=_LEFT)) for name, text in rows)),
        _section("Gaps, longest first", gaps),
        _section("Zones", _zone_items(record, most_gaps)),
        _section("Notes", [tag("li", note) for note in [*notes(record), f"Measured in {record.projection.in_words}."]]),
        _section("Assumptions", [tag("li", phrase) for phrase in assumptions(record)]),
        tag("p", provenance(record)),
    )


def _zone_items(record: Record, most: int) -> list[Markup]:
    rows, lines = notable_first(record), zone_lines(record)
    items = [tag("li", lines[row]) for row in rows[:most]]
    return items + [tag("li", f"{len(rows) - most:,} more: see the zones layer.")] * (len(rows) > most)


def _section(heading: str, items: list[Markup]) -> Markup | None:
    return joined(tag("h4", heading), tag("ul", *items)) if items else None
