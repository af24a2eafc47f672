"""The pages of a PDF with a panel for each camera: what it should see, what to set, and a key map."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from ....model.display.handover import Label, Sketch
from ...handover.panel_wording import CameraPanel, camera_panels, picture_note
from ...handover.sketch_styles import SHAPE_STYLES, Style
from ...styles import palette
from ..page import MARGIN_MM, Page, Paper
from ..view import POINTS_PER_MM
from .canvas import Canvas
from .typesetting import running_head

# All in points.
_LEFT = MARGIN_MM * POINTS_PER_MM
_TOP, _FOOT = 42.0, 50.0
_LEAST_PANEL_WIDTH = 700.0
_TITLE_HEIGHT, _REMARKS_HEIGHT, _GUTTER = 17.0, 19.0, 12.0
_FACTS_WIDTH, _NAME_WIDTH, _KEY_MAP_SIDE = 188.0, 62.0, 165.0
_SIZE, _LEADING, _SMALL = 8.5, 14.0, 7.0
_LETTER_WIDTH = 0.53
"""Helvetica's usual letter, as a share of its size."""

_PANEL_ASPECT = 0.31
"""A panel's height over its width."""

_FRAME = Style(line=palette.INK, width=0.7)
_BACKING = Style(palette.PAPER, 0.8)


def camera_pages(paper: Paper) -> list[Page]:
    """Two panels to a page of A4. Larger paper has larger pictures, and from A2 on more of them."""
    panels = camera_panels(paper.record)
    width = paper.room * POINTS_PER_MM
    height = paper.size[1] * POINTS_PER_MM - _TOP - _FOOT
    across = max(1, int(width // _LEAST_PANEL_WIDTH))
    down = max(1, round(height / (_PANEL_ASPECT * width / across)))
    cell = complex((width + _GUTTER) / across, height / down)
    corners = [complex(_LEFT + column * cell.real, _TOP + row * cell.imag) for row, column in np.ndindex(down, across)]
    return [
        partial(_page, paper, panels[first : first + len(corners)], corners, cell - _GUTTER)
        for first in range(0, len(panels), len(corners))
    ]


def _page(paper: Paper, panels: Sequence[CameraPanel], corners: Sequence[complex], size: complex) -> Figure:
    figure = paper.blank()
    canvas = Canvas(paper)
    figure.add_artist(canvas)
    running_head(paper, canvas, "What each camera should see")
    for panel, corner in zip(panels, corners, strict=False):
        _draw_panel(paper, canvas, panel, corner, size)
    foot = paper.size[1] * POINTS_PER_MM - _FOOT
    _draw_legend(canvas, panels, complex(_LEFT, foot + 10))
    for number, line in enumerate(_note_lines(paper)):
        canvas.write(complex(_LEFT, foot + 23 + 8.5 * number), line, 6.5, colour=palette.PERIMETER)
    return figure


def _note_lines(paper: Paper) -> list[str]:
    """The page's number stands at the right."""
    return textwrap.wrap(picture_note(paper.record), int((paper.room * POINTS_PER_MM - 70) / (6.5 * _LETTER_WIDTH)))


def _draw_panel(paper: Paper, canvas: Canvas, panel: CameraPanel, corner: complex, size: complex) -> None:
    canvas.write(corner + 12j, paper.pen.shortened(panel.title, 11, size.real, bold=True), 11, bold=True)
    corner += 1j * _TITLE_HEIGHT
    picture = panel.view.picture
    room = size.real - _FACTS_WIDTH - _KEY_MAP_SIDE - 2 * _GUTTER
    width = min(room, (size.imag - _TITLE_HEIGHT - _REMARKS_HEIGHT) / picture.height)
    _draw_sketch(canvas, picture, corner, width)
    canvas.write(corner + 1j * (width * picture.height + 10), panel.remarks, _SMALL, colour=palette.PERIMETER)

    at = corner + room + _GUTTER + 1j * _SIZE
    for name, value in [*panel.settings, *panel.facts]:
        canvas.write(at, name, _SIZE, colour=palette.PERIMETER)
        for line in textwrap.wrap(value, int((_FACTS_WIDTH - _NAME_WIDTH) / (_SIZE * _LETTER_WIDTH))):
            canvas.write(at + _NAME_WIDTH, line, _SIZE, bold=(name, value) in panel.settings)
            at += 1j * _LEADING
    _draw_sketch(canvas, panel.view.key_map, corner + size.real - _KEY_MAP_SIDE, _KEY_MAP_SIDE)


def _draw_sketch(canvas: Canvas, sketch: Sketch, corner: complex, width: float) -> None:
    size = width * complex(1, sketch.height)
    for shape in sketch.shapes:
        canvas.shape([corner + width * path for path in shape.paths], SHAPE_STYLES[shape.kind])
    for label in sketch.labels:
        _draw_label(canvas, label, corner, size)
    canvas.box(corner, size, _FRAME)


def _draw_label(canvas: Canvas, label: Label, corner: complex, frame: complex) -> None:
    size = complex(len(label.text) * _SMALL * _LETTER_WIDTH + 3, _SMALL + 2)
    start = label.at * frame.real - size / 2
    left = max(1, min(start.real, frame.real - size.real - 1))
    top = max(1, min(start.imag, frame.imag - size.imag - 1))
    canvas.box(corner + complex(left, top), size, _BACKING)
    canvas.write(corner + complex(left + 2, top + _SMALL), label.text, _SMALL, bold=label.kind == "person")


def _draw_legend(canvas: Canvas, panels: Sequence[CameraPanel], at: complex) -> None:
    drawn = {shape.kind.removeprefix("shaded ") for panel in panels for shape in panel.view.picture.shapes}
    for kind, style in SHAPE_STYLES.items():
        if style.meaning and kind in drawn:
            if style.fill:
                canvas.box(at - 6j, 14 + 7j, style)
            else:
                canvas.shape([at - 2.5j + np.array([0, 14])], style)
            canvas.write(at + 18, style.meaning, _SMALL)
            at += 28 + len(style.meaning) * _SMALL * _LETTER_WIDTH
