"""The pages of a PDF that follow the map: a design's bill and schedule, the chosen sensors, and the gaps."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import matplotlib
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from ...basics.arrays import Points, as_points
from ...crs.systems import full_turn
from ...model.captions import gap_cures
from ...model.record import Record
from ..lonlat import LonLat
from ..styles.palette import INK, PERIMETER
from .artists import middles
from .lettering import Pen
from .page import crs_name

_WIDTH_PT, _HEIGHT_PT, _MARGIN_PT = 841.89, 595.28, 40.0
_SIZE, _ROW_PT, _ROWS_A_PAGE = 8.0, 12.0, 39
_DIGIT_PT = 0.6 * _SIZE
_STRIPE = "#f0f2f5"


def table_pages(record: Record, pen: Pen) -> Iterator[Figure]:
    """Each page in turn, so that a long table is never all in memory."""
    selected, gaps, lonlat = record.layers["selected"], record.layers["gaps"], LonLat(record)
    if record.is_design and len(selected):
        yield from _for_the_installer(record, pen, lonlat)
    figures = {
        "Cost": _aligned(selected["cost"].tolist()),
        "Sees (m)": [f"{length:,.1f}" for length in selected["covers_m"]],
        "Alone (m)": [f"{length:,.1f}" for length in selected["sole_m"]],
        **_places(record, record.positions("selected"), lonlat),
    }
    yield from _pages(record, pen, "Sensors to switch on", "Sensor", selected["sensor_id"].tolist(), figures)
    centres = as_points(middles(record.on_plane("gaps")))
    figures = {
        "Length (m)": [f"{length:,.3f}" for length in gaps["length_m"]],
        "Seen by": [str(depth) for depth in gaps["depth"]],
        **_places(record, record.projection.points_to_user(centres), lonlat),
    }
    names = [f"Gap {number}: {cure}" for number, cure in enumerate(gap_cures(record), 1)]
    yield from _pages(record, pen, "Gaps, and where their middles lie", "Gap", names, figures)


def _for_the_installer(record: Record, pen: Pen, lonlat: LonLat) -> Iterator[Figure]:
    bill, sensors = record.bill, record.layers["selected"]
    figures = {
        "Count": [*(f"{count:,}" for count in bill["count"]), ""],
        "Each": [*_aligned(bill["unit_cost"].tolist()), ""],
        "Total": _aligned([*bill["total"], record.summary["cost"]]),
    }
    yield from _pages(record, pen, "Bill", "Item", [*bill["item"], "In all"], figures)
    is_new = sensors["model"].notna().to_numpy()
    new = sensors[is_new]
    figures = {
        "Height (m)": [f"{height:.1f}" for height in new["height"]],
        "Bearing": [f"{one.azimuth:.2f}" if one.fov < 360 else "all round" for one in new.itertuples()],
        **_places(record, record.positions("selected")[is_new], lonlat),
    }
    names = [f"{one.mount_id}: {one.sensor_id}, {one.model}" for one in new.itertuples()]
    yield from _pages(
        record, pen, "Schedule, with bearings in degrees from true north", "Mount and sensor", names, figures
    )


def _places(record: Record, at: Points, lonlat: LonLat) -> dict[str, list[str]]:
    in_angles = full_turn(record.projection.user_crs) is not None
    columns: dict[str, list[str]] = {}
    if not (in_angles and lonlat.is_wgs84):
        digits = 6 if in_angles else 2
        columns |= {"x": [f"{x:.{digits}f}" for x in at.real], "y": [f"{y:.{digits}f}" for y in at.imag]}
    if lonlat.exists:
        degrees = lonlat.from_user(at)
        columns |= {"Longitude": [f"{x:.6f}" for x in degrees.real], "Latitude": [f"{y:.6f}" for y in degrees.imag]}
    return columns


def _aligned(costs: Sequence[float]) -> list[str]:
    """With as many decimals as the longest needs, so that the points line up."""
    decimals = max((len(f"{cost:.6f}".rstrip("0").partition(".")[2]) for cost in costs), default=0)
    return [f"{cost:,.{decimals}f}" for cost in costs]


def _pages(
    record: Record, pen: Pen, title: str, heading: str, names: Sequence[str], figures: Mapping[str, list[str]]
) -> Iterator[Figure]:
    # A row's figures are one text in a fixed pitch: a text for each cell takes several times as long.
    widths = [max(map(len, [name, *cells])) + 3 for name, cells in figures.items()]
    header, *rows = (
        "".join(cell.rjust(width) for cell, width in zip(cells, widths, strict=True))
        for cells in [tuple(figures), *zip(*figures.values(), strict=True)]
    )
    longest = max(len(pen.legible(name)) for name in [heading, *names])
    room = min(longest * _SIZE, _WIDTH_PT - 2 * _MARGIN_PT - sum(widths) * _DIGIT_PT)
    note = f"x and y: {crs_name(record.projection)}. " if "x" in figures else ""
    note += "Longitude and latitude: WGS 84." if "Latitude" in figures else ""
    count = math.ceil(len(rows) / _ROWS_A_PAGE)
    for number in range(count):
        page = _Page(pen, room)
        page.write(45, title + (f" ({number + 1} of {count})" if count > 1 else ""), 13, bold=True)
        page.write(_HEIGHT_PT - 26, pen.legible(note), 6.5, colour=PERIMETER)
        page.row(0, heading, header)
        for line, row in enumerate(range(len(rows))[number * _ROWS_A_PAGE :][:_ROWS_A_PAGE], 1):
            page.row(line, names[row], rows[row])
        yield page.page


class _Page(Artist):
    """A page that draws its own text, since laying out thousands of matplotlib's takes half a minute.

    Heights are points from the top. `room` is the width of the names.
    """

    def __init__(self, pen: Pen, room: float) -> None:
        super().__init__()
        self.page = Figure(figsize=(_WIDTH_PT / 72, _HEIGHT_PT / 72))
        self.page.add_artist(self)
        self._pen, self._room = pen, room
        self._stripes: list[tuple[float, float]] = []
        self._texts: list[tuple[float, float, str, FontProperties, str]] = []

    def row(self, line: int, name: str, figures: str) -> None:
        baseline, is_header = 70 + line * _ROW_PT, line == 0
        if line % 2:
            self._stripes.append((baseline + 3, self._room + len(figures) * _DIGIT_PT + 6))
        self.write(baseline, self._pen.shortened(name, _SIZE, self._room), _SIZE, bold=is_header)
        self._texts.append((self._room, baseline, figures, _standard_font("Courier", _SIZE, is_header), INK))

    def write(self, baseline: float, text: str, size: float, *, bold: bool = False, colour: str = INK) -> None:
        font = (
            _standard_font("Helvetica", size, bold)
            if text.isascii()
            else self._pen.style(text, size, bold=bold)["fontproperties"]
        )
        self._texts += [(0, baseline, text, font, colour)] * bool(text)

    def draw(self, renderer: RendererBase) -> None:
        context, place = renderer.new_gc(), Affine2D().translate(_MARGIN_PT - 3, 0)
        context.set_linewidth(0)
        for bottom, width in self._stripes:
            box = Affine2D().scale(width, _ROW_PT).translate(0, _HEIGHT_PT - bottom) + place
            renderer.draw_path(context, Path.unit_rectangle(), box, to_rgba(_STRIPE))
        # Text in the fonts that every PDF reader has needs no work for each letter.
        for is_standard in (True, False):
            with matplotlib.rc_context({"pdf.use14corefonts": is_standard}):
                for indent, baseline, text, font, colour in self._texts:
                    if text.isascii() == is_standard:
                        context.set_foreground(colour)
                        renderer.draw_text(context, _MARGIN_PT + indent, _HEIGHT_PT - baseline, text, font, 0)
        context.restore()


@cache
def _standard_font(family: str, size: float, bold: bool) -> FontProperties:
    return FontProperties(family=[family], size=size, weight="bold" if bold else "medium")
