"""Draws a page of a PDF stroke by stroke, since laying out thousands of matplotlib's artists takes half a minute."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from ....basics.arrays import Points, as_xy
from ...handover.sketch_styles import Style
from ...styles.palette import INK
from ..page import Paper
from ..view import POINTS_PER_MM

_DASHES = [2.0, 2.0]


class Canvas(Artist):
    """A place is x + iy, in points from the page's top left corner. Text lies over all shapes."""

    def __init__(self, paper: Paper) -> None:
        super().__init__()
        self._pen = paper.pen
        self._height = paper.size[1] * POINTS_PER_MM
        self._shapes: list[Callable[[RendererBase], None]] = []
        self._texts: list[tuple[complex, str, FontProperties, str]] = []

    def shape(self, paths: Sequence[Points], style: Style) -> None:
        """Rings, if the style has a fill, and otherwise lines."""
        self._shapes.append(partial(self._draw_shape, paths, style))

    def box(self, corner: complex, size: complex, style: Style) -> None:
        """A rectangle."""
        self.shape([corner + np.array([0, size.real, size, 1j * size.imag, 0])], style)

    def write(
        self, at: complex, text: str, size: float, *, bold: bool = False, colour: str = INK, family: str = "Helvetica"
    ) -> None:
        """Legible text, from the left end of its baseline."""
        if _is_standard(text):
            font = _standard_font(family, size, bold)
        else:
            font = self._pen.style(text, size, bold=bold)["fontproperties"]
        self._texts += [(at, text, font, colour)] * bool(text.strip())

    def draw(self, renderer: RendererBase) -> None:
        for draw_shape in self._shapes:
            draw_shape(renderer)
        context = renderer.new_gc()
        # Text in the fonts that every PDF reader has needs no work for each letter.
        for is_standard in (True, False):
            with matplotlib.rc_context({"pdf.use14corefonts": is_standard}):
                for at, text, font, colour in self._texts:
                    if _is_standard(text) == is_standard:
                        context.set_foreground(colour)
                        renderer.draw_text(context, at.real, self._height - at.imag, text, font, 0)
        context.restore()

    def _draw_shape(self, paths: Sequence[Points], style: Style, renderer: RendererBase) -> None:
        context = renderer.new_gc()
        context.set_foreground(style.line or INK)
        context.set_linewidth(style.width)
        context.set_joinstyle("round")
        context.set_dashes(0, _DASHES if style.is_dashed else None)
        vertices = as_xy(np.concatenate(paths))
        codes = np.full(len(vertices), Path.LINETO)
        codes[np.cumsum([0, *map(len, paths[:-1])])] = Path.MOVETO
        upward = Affine2D().scale(1, -1).translate(0, self._height)
        fill = to_rgba(style.fill, style.opacity) if style.fill else None
        renderer.draw_path(context, Path(vertices, codes), upward, fill)
        context.restore()


def _is_standard(text: str) -> bool:
    return text.replace("°", "").isascii()


@cache
def _standard_font(family: str, size: float, bold: bool) -> FontProperties:
    return FontProperties(family=[family], size=size, weight="bold" if bold else "medium")
