"""The table of options that say how a plan is shown. They do not change the plan."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ..options import Option, checked_value

PAPERS_MM = {
    "a4": (297.0, 210.0),
    "a3": (420.0, 297.0),
    "a2": (594.0, 420.0),
    "a1": (841.0, 594.0),
    "a0": (1189.0, 841.0),
    "letter": (279.4, 215.9),
    "tabloid": (431.8, 279.4),
}
_LARGEST_SCALE = 50
_SMALLEST_SCALE = 100_000_000
"""At this scale the whole Earth is on one page."""

_TABLE = [
    Option("title", "text", "maps", "Title",
        "The title of maps and files. By default the perimeter's name, or its file's."),
    Option("paper", "choice", "maps", "Paper", "The paper of a sheet, which lies on its long side.", "a4",
        choices=tuple(PAPERS_MM), meanings=tuple(f"{wide:g} by {high:g} mm" for wide, high in PAPERS_MM.values())),
    Option("strip_scale", "amount", "maps", "Strip maps along the perimeter, at 1 to",
        "Add pages along the perimeter to a PDF, and an index map. 2000 draws them at 1:2,000."),
    Option("tiles", "text", "maps", "Basemap of a web map",
        "A basemap for the web map: osm, or a URL with {z}, {x} and {y}. Its server learns where the site is."),
]  # fmt: skip
PRESENTATION = {option.name: option for option in _TABLE}


@dataclass(frozen=True)
class Presentation:
    """A format ignores the options that it has no use for, so that one set serves several outputs."""

    title: str | None = None
    paper: str = PRESENTATION["paper"].default
    strip_scale: float | None = None
    tiles: str | None = None

    @staticmethod
    def checked(**given: Any) -> Presentation:
        """From keywords. None stands for the default."""
        shown = Presentation(
            **{name: checked_value(PRESENTATION[name], value) for name, value in given.items() if value is not None}
        )
        if shown.strip_scale is not None and not _LARGEST_SCALE <= shown.strip_scale <= _SMALLEST_SCALE:
            raise InputError(
                f"`strip_scale` is {shown.strip_scale:g}. Give {_LARGEST_SCALE} or more, as 2000 for 1:2,000, "
                f"and at most {_SMALLEST_SCALE:,}."
            )
        return shown
