"""How each kind of shape and label of a sketch is drawn, on paper and in the web map."""

from __future__ import annotations

from dataclasses import dataclass

from ..styles import palette


@dataclass(frozen=True)
class Style:
    """`opacity` is that of the fill, and `width` that of the line, in points. Some have a `meaning` for a legend."""

    fill: str | None = None
    opacity: float = 1.0
    line: str | None = None
    width: float = 0.0
    is_dashed: bool = False
    meaning: str | None = None


SHAPE_STYLES = {
    "stretch": Style(line=palette.FOOTPRINT, width=2.0, meaning="Its stretch"),
    "gap": Style(line=palette.GAP, width=2.4, meaning="Gap"),
    "fence": Style(line=palette.PERIMETER, width=0.6, meaning="Perimeter"),
    "post": Style(line=palette.SPARE, width=0.35),
    "own band": Style(palette.BAND, 0.35, meaning="Its band"),
    "band": Style(palette.BAND, 0.14),
    "wall": Style("#b9bdc4", line="#8b9099", width=0.25, meaning="Building or wall"),
    "shaded wall": Style("#9ca1aa", line="#8b9099", width=0.25),
    "roof": Style("#d3d6db", line="#8b9099", width=0.25),
    "tall wall": Style("#d9d3df", line="#b3a9bf", width=0.25, meaning="Obstacle of unknown height"),
    "shaded tall wall": Style("#c9c1d2", line="#b3a9bf", width=0.25),
    "canopy": Style("#a9c3a0", meaning="Trees and roofs of the surface"),
    "ground": Style("#d9cfbd", 0.3, "#cfc5b2", 0.3),
    "sky": Style("#edf4fa", meaning="Sky, or beyond the data"),
    "person": Style(palette.INK, line=palette.INK, width=0.3),
    # The far figure shows through it.
    "near person": Style(palette.INK, 0.55, palette.INK, 0.4),
    "thirds": Style(line=palette.SPARE, width=0.3, is_dashed=True),
    "centre": Style(line=palette.INK, width=0.6),
    "opening": Style(palette.FOOTPRINT, 0.12, palette.FOOTPRINT, 0.3),
    "building": Style(palette.OBSTACLE, 0.45),
    "thin wall": Style(line=palette.OBSTACLE, width=1.0),
    "camera": Style(palette.PAPER, line=palette.SELECTED, width=1.4),
}
