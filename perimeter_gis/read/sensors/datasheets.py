"""Reads what a camera's datasheet says, for sensors and models alike: openings, pixels, stated distances and light.

A column that a plan can do without is tolerated: its bad cells get a warning, and count as empty.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas

from ...basics.arrays import Bools
from ...model.options import Options
from ...model.properties import DETAIL_IS_ASKED_BY
from ...model.units import STATED_LEVELS
from ..layer import Layer
from ..tables.cells import as_cells, clean_text, plain_numbers
from ..tables.column_names import key_of
from ..tables.datasheet_cells import in_two, openings_of, sides_of
from .measures import Measure, MeasureReader, Span
from .property_columns import Given

_MEGAPIXELS = re.compile(r"(?<![a-z])(?:mpx?|mpix|mega ?pixels?)\b")
_FEWEST_PIXELS = 50
"""A bare number below this is a count of megapixels."""
_PIXELS_CURE = "`pixels` is the width of the picture, such as 1920, or both its sides, such as 2688x1520."
_LINES_OF_FULL_HD = 1080
_MOST_PIXELS = 50_000
"""A number above this counts the whole picture."""
_FOV_CURE = "`fov` is the horizontal opening in degrees, not a diagonal or a focal length. Give a row for each lens."
_NO_LAMP = ("none", "no")


def read_openings(reader: MeasureReader, rows: Bools, *, must_make_sense: bool) -> tuple[Span, Span]:
    """The horizontal and the vertical opening. `must_make_sense` is about a column of vertical ones."""
    across = reader.find("fov")
    upright = None
    if across and (halves := in_two(across.cells, openings_of)):
        upright = across.with_cells(halves[1]) if any(halves[1]) else None
        across = across.with_cells(halves[0])
    fov = reader.span(across, rows, cure=_FOV_CURE)

    vfov = reader.span(None, rows)
    with reader.tolerating("vfov", unless=must_make_sense):
        vfov = checked_vfov(reader, reader.span(reader.find("vfov"), rows))
    return fov, vfov.or_else(checked_vfov(reader, reader.span(upright, rows)))


def checked_vfov(reader: MeasureReader, vfov: Span) -> Span:
    """The vertical openings that can be meant. The others are noted."""
    is_bad = (vfov.least.values <= 0) | (vfov.most.values > 180)
    reader.refuse(vfov.least, is_bad, "is not above 0 and at most 180", "`vfov` is in degrees.")
    return vfov.without(is_bad)


def read_pixels(reader: MeasureReader, rows: Bools, options: Options) -> tuple[Measure, Measure]:
    """The picture's width and height. Only a detail that is asked cannot do without them."""
    width = height = reader.measure(None, rows)
    with reader.tolerating("pixels", unless=not options.lacks(DETAIL_IS_ASKED_BY)):
        if given := reader.find("pixels"):
            width, height = _sides(reader, given, rows)
    return width, height


def _sides(reader: MeasureReader, given: Given, rows: Bools) -> tuple[Measure, Measure]:
    widths, heights = in_two(given.cells, sides_of) or (given.cells, None)
    has_height = np.zeros(len(widths), bool) if heights is None else np.asarray(heights != "")
    in_header = bool(_MEGAPIXELS.search(given.unit))
    given = replace(given, unit="") if in_header or given.unit in ("hxv", "wxh") else given

    in_megapixels = ~has_height & (in_header | _says_megapixels(widths)) & np.asarray(widths.notna())
    in_megapixels = rows & in_megapixels
    cause = "is in megapixels, which do not fix a width"
    reader.refuse(Measure(np.zeros(len(rows)), ~rows, given), in_megapixels, cause, _PIXELS_CURE)
    width = reader.measure(given.with_cells(widths), rows & ~in_megapixels, cure=_PIXELS_CURE)
    width = replace(width, empty=width.empty & ~in_megapixels)

    is_tiny = ~has_height & (width.values > 0) & (width.values < _FEWEST_PIXELS)
    reader.refuse(width, is_tiny, "seems to be in megapixels, which do not fix a width", _PIXELS_CURE)
    if np.any(~has_height & (width.values == _LINES_OF_FULL_HD)):
        reader.note(width, "has 1080, which was read as a width. If it is a picture's height, give 1080p or 1920")
    is_whole = width.values > _MOST_PIXELS
    reader.refuse(width, is_whole, "seems to count the whole picture, which does not fix a width", _PIXELS_CURE)
    height = reader.measure(given.with_cells(heights) if has_height.any() else None, rows)
    is_bad = (width.values <= 0) | (width.values % 1 > 0) | (height.values <= 0)
    reader.refuse(width, is_bad & ~is_tiny, "is not a whole number above zero", _PIXELS_CURE)
    return width.without(is_tiny | is_whole | is_bad), height.without(is_bad)


def _says_megapixels(cells: pandas.Series) -> Bools:
    if plain_numbers(cells) is not None:
        return np.zeros(len(cells), bool)
    texts = cells.astype(str)
    saying = [text for text in texts.unique() if _MEGAPIXELS.search(text.casefold())]
    return np.asarray(texts.isin(saying))


def read_stated(reader: MeasureReader, layer: Layer, rows: Bools, reach: Measure, options: Options) -> dict[str, Span]:
    """The distances that the table states for detect, observe, recognise and identify, if a detail is asked."""
    stated = dict.fromkeys(STATED_LEVELS, reader.span(None, rows))
    if options.lacks(DETAIL_IS_ASKED_BY):
        return stated
    for name in reversed(STATED_LEVELS):
        with reader.tolerating(name):
            given = reader.find(name)
            is_alone = not any(one.least.given for one in stated.values())
            if given and is_alone and key_of(given.column or "").startswith("detection"):
                # A radar has a detection range too, which says nothing of pixels.
                del layer.used[name]
                continue
            span = reader.span(given, rows, reach)
            is_bad = span.least.values <= 0
            reader.refuse(span.least, is_bad, "is not above zero", "A stated distance is in metres.")
            span = span.without(is_bad)
            reader.pass_over_if_blank(span.least)
            if np.isfinite(span.least.values).any():
                # A cell that was passed over leaves its row to the other columns.
                stated[name] = Span(replace(span.least, empty=np.isnan(span.least.values)), span.most)
    return stated


def read_night_range(
    reader: MeasureReader, layer: Layer, rows: Bools, reach: Measure, options: Options, warnings: list[str]
) -> Measure:
    """How far each sees by night: of a span, the lesser end. By night no bad cell may pass for an empty one."""
    lit = reader.measure(None, rows)
    with reader.tolerating("night_range", unless=options.night):
        given = reader.find("night_range")
        lit = reader.span(given and _with_zero_for_no_lamp(given), rows, reach).least
        cure = (
            "`night_range` is a distance. Give 0 for a camera that is blind by night, and nothing if it needs no light."
        )
        reader.refuse(lit, lit.values < 0, "is negative", cure)
        lit = lit.without(lit.values < 0)
    is_known = bool(np.isfinite(lit.values).any())
    if options.night and lit.given is None and rows.any():
        warnings.append(f"{layer.label} has no `night_range`, so nothing in it was taken to need light by `night`.")
    if not options.night and is_known and lit.given and lit.given.column:
        warnings.append(
            f"{layer.label}: {lit.given.where} has ranges by night, but this plan is for the day. "
            "Give `night` for one that holds in the dark."
        )
    return lit


def _with_zero_for_no_lamp(given: Given) -> Given:
    if plain_numbers(given.cells) is not None:
        return given
    cells = [0 if clean_text(cell).casefold() in _NO_LAMP else cell for cell in as_cells(given.cells)]
    return given.with_cells(pandas.Series(cells, dtype=object))
