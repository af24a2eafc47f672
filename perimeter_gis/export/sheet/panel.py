"""The column of text beside a sheet's map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..styles.palette import INK, PERIMETER
from .lettering import Pen
from .view import size_in_points

_SIZE, _LEADING = 7.5, 10.2
_NAME_WIDTH_PT = 56.0


class Panel:
    """Filled from the top down. Its axes count points from the upper left, downward."""

    def __init__(self, axes: Axes, pen: Pen) -> None:
        self.axes, self._pen, self._used = axes, pen, 0.0
        self.width, self._height = size_in_points(axes)
        axes.set(xlim=(0, self.width), ylim=(self._height, 0))
        axes.set_axis_off()

    @property
    def lines_left(self) -> int:
        """How many more lines of text there is room for."""
        return int((self._height - self._used) / _LEADING)

    def advance(self, points: float) -> float:
        """Take some height, and return where it starts."""
        self._used += points
        return self._used - points

    def heading(self, text: str) -> None:
        """Start a section."""
        top = self.advance(21) + 7 if self._used else self.advance(14)
        self.write(0, top + 7, text, size=8.5, bold=True)
        self.axes.plot([0, self.width], [top + 10.5] * 2, color=PERIMETER, linewidth=0.4, clip_on=False)

    def facts(self, rows: Sequence[tuple[str, str]]) -> None:
        """Names, each with its value."""
        for name, value in rows:
            self.write(0, self._used + _SIZE, name, colour=PERIMETER)
            for line in self._pen.wrapped(value, _SIZE, self.width - _NAME_WIDTH_PT):
                self.write(_NAME_WIDTH_PT, self.advance(_LEADING) + _SIZE, line)

    def paragraphs(self, texts: Sequence[str], more: str, most_lines: int | None = None) -> None:
        """As many texts as fit, and then `more`, formatted with how many did not."""
        room = min(self.lines_left, most_lines or self.lines_left)
        for number, text in enumerate(texts):
            lines = self._pen.wrapped(text, _SIZE, self.width - 6)
            fits = len(lines) + (number < len(texts) - 1) <= room
            for row, line in enumerate(lines if fits else [more.format(len(texts) - number)]):
                self.write(6 if row else 0, self.advance(_LEADING) + _SIZE, line)
            if not fits:
                return
            room -= len(lines)

    def legend(self, handles: Sequence[Artist]) -> None:
        """Each handle's symbol with its label."""
        font = self._pen.style("", _SIZE)["fontproperties"]
        spacing: dict[str, Any] = {"borderpad": 0, "borderaxespad": 0, "labelspacing": 0.6, "handlelength": 2.4}
        corner: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0, self.advance(len(handles) * 12.0) + 2)}
        self.axes.legend(
            handles=handles, bbox_transform=self.axes.transData, frameon=False, prop=font, **spacing, **corner
        )

    def write(
        self,
        x: float,
        y: float,
        text: str,
        *,
        size: float = _SIZE,
        bold: bool = False,
        colour: str = INK,
        ha: str = "left",
    ) -> None:
        """One line of legible text on a baseline."""
        self.axes.text(x, y, text, ha=ha, **self._pen.style(text, size, bold=bold, colour=colour))
