"""A plan's summary as HTML, for a notebook and for the side of the web map."""

from __future__ import annotations

from ..captions import facts, longest_gaps, notes, wind_name
from ..layers import Layers
from ..markup import Markup, joined, tag
from ..styles import palette
from ..text import headline

_IDS_LISTED = 30
_LEFT = "text-align:left;vertical-align:top"


def notebook_summary(layers: Layers) -> str:
    """The digest, with the first of the chosen ids."""
    ids = layers.selected["sensor_id"].tolist()
    rest = f" and {len(ids) - _IDS_LISTED:,} more" if len(ids) > _IDS_LISTED else ""
    switch_on = [("Switch on", ", ".join(ids[:_IDS_LISTED]) + rest)] if ids else []
    winds = [("Wind", wind_name(wind)) for wind in layers.outcome.options.wind]
    # These classes keep MathJax from reading an id such as $a$ as a formula.
    return str(tag("div", digest(layers, 5, winds + switch_on), **{"class": "tex2jax_ignore mathjax_ignore"}))


def digest(layers: Layers, most_gaps: int, more_facts: list[tuple[str, str]]) -> Markup:
    """The headline, the figures, the longest gaps and the notes."""
    outcome = layers.outcome
    rows = [*facts(layers), *more_facts]
    gaps = [tag("li", sentence, **{"data-gap": row}) for row, sentence in longest_gaps(layers)[:most_gaps]]
    if len(layers.gaps) > most_gaps:
        gaps.append(tag("li", f"{len(layers.gaps) - most_gaps:,} more: see the gaps layer."))
    colour = palette.FOOTPRINT if outcome.status == "covered" else palette.GAP
    return joined(
        tag("p", tag("strong", headline(outcome)), style=f"border-left:4px solid {colour};padding-left:8px"),
        tag("table", *(tag("tr", tag("th", name, style=_LEFT), tag("td", text, style=_LEFT)) for name, text in rows)),
        _section("Gaps, longest first", gaps),
        _section(
            "Notes", [tag("li", note) for note in [*notes(outcome), f"Working CRS: {outcome.site.projection.name}"]]
        ),
    )


def _section(heading: str, items: list[Markup]) -> Markup | None:
    return joined(tag("h4", heading), tag("ul", *items)) if items else None
