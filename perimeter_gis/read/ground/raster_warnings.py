"""The files of a raster, where sight lines run: whether they disagree, and whether they stop short."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import shapely

from ...basics.arrays import Objects, as_xy
from ...basics.wording import listed
from ...crs.systems import parse_crs
from ...model.ground import Heights, Piece, Window, shared_window
from .sight_lines import SightLines

_MOST_EYES = 200
_AGREEMENT_M = 0.01
_MOST_OVERLAPS = 100_000
_MOST_CELLS_COMPARED = 100_000_000
_CELLS_AT_ONCE = 2_000_000


def overlap_warnings(heights: Heights, lines: SightLines) -> list[str]:
    """A warning for each mosaic, at any depth, whose files give different heights for a cell at the site."""
    raster = heights.raster
    window = lines.window(heights)
    warnings = _disagreements(heights, window)
    for inner in raster.inner(window):
        crs = heights.crs if inner.crs is None else parse_crs(inner.crs, "terrain")
        warnings += overlap_warnings(replace(heights, raster=inner, crs=crs), lines)
    return list(dict.fromkeys(warnings))


def _disagreements(heights: Heights, window: Window) -> list[str]:
    name = heights.raster.name
    pieces = heights.raster.pieces(window)
    overlaps = list(islice(_overlaps(pieces, window), _MOST_OVERLAPS + 1))
    sizes = np.array([overlap.window[2] * overlap.window[3] for overlap in overlaps])
    rule = "Of tiles the highest counts, and in a VRT the last. Give only the files that show the ground as it is."
    if len(overlaps) > _MOST_OVERLAPS or sizes.sum() > _MOST_CELLS_COMPARED:
        return [f"{name}: its files overlap at the site in too many cells to compare, and may disagree. {rule}"]
    batch = np.cumsum(sizes) // _CELLS_AT_ONCE
    difference_m = np.zeros(len(overlaps))
    for number in np.unique(batch):
        members = np.flatnonzero(batch == number)
        differences = _largest_differences(pieces, [overlaps[member] for member in members])
        difference_m[members] = np.multiply(differences, abs(heights.metres_per_unit))
    at_odds = [overlaps[number] for number in np.flatnonzero(difference_m > _AGREEMENT_M)]
    if not at_odds:
        return []
    files = listed(list(dict.fromkeys(pieces[piece].name for one in at_odds for piece in (one.first, one.second))))
    return [f"{name}: files overlap at the site, and disagree by up to {difference_m.max():,.2f} m: {files}. {rule}"]


class _Overlap(NamedTuple):
    """The numbers of two pieces, and cells that both have: few enough to hold in memory."""

    first: int
    second: int
    window: Window


def _overlaps(pieces: list[Piece], window: Window) -> Iterator[_Overlap]:
    boxes = _boxes([piece.window for piece in pieces])
    for first, second in shapely.STRtree(boxes).query(boxes).T.tolist():
        both = shared_window(pieces[first].window, pieces[second].window) if first < second else None
        if both and (shared := shared_window(both, window)):
            top, column, rows, columns = shared
            rows_at_once = 1 + _CELLS_AT_ONCE // columns
            for row in range(top, top + rows, rows_at_once):
                yield _Overlap(first, second, (row, column, min(rows_at_once, top + rows - row), columns))


def _largest_differences(pieces: list[Piece], overlaps: list[_Overlap]) -> list[float]:
    """Opening a file costs more than reading its edges, so each is opened once."""
    wanted = defaultdict(list)
    for first, second, window in overlaps:
        wanted[first].append(window)
        wanted[second].append(window)
    cells = {
        piece: dict(zip(windows, pieces[piece].alone.read(windows), strict=True)) for piece, windows in wanted.items()
    }
    return [
        np.fmax.reduce(np.abs(cells[first][window] - cells[second][window]), axis=None, initial=0)
        for first, second, window in overlaps
    ]


def leaves_the_files(surface: Heights, lines: SightLines) -> bool:
    """Whether some line runs beyond the files of a raster."""
    window = lines.window(surface)
    covered = _boxes([piece.window for piece in surface.raster.pieces(window)])
    # The buffer lets a line run along the very edge.
    beyond = shapely.difference(_boxes([window])[0], shapely.union_all(covered).buffer(1e-3, join_style="mitre"))
    if beyond.is_empty:
        return False
    shapely.prepare(beyond)
    eye_cells = as_xy(surface.to_cells(lines.eyes))
    target_cells = as_xy(surface.to_cells(lines.targets))
    nearest_first = np.argsort(shapely.distance(shapely.points(eye_cells), beyond), kind="stable")
    longest_first = np.argsort(-lines.reach, kind="stable")
    for eye in np.union1d(nearest_first[:_MOST_EYES], longest_first[:_MOST_EYES]):
        ends = target_cells[np.abs(lines.targets - lines.eyes[eye]) <= lines.reach[eye]]
        segments = shapely.linestrings(np.stack([np.broadcast_to(eye_cells[eye], ends.shape), ends], axis=1))
        if shapely.intersects(beyond, segments).any():
            return True
    return False


def _boxes(windows: list[Window]) -> Objects:
    """Windows as polygons, in the coordinates of `Heights.to_cells`."""
    row, column, rows, columns = np.array(windows, float).reshape(-1, 4).T
    return np.asarray(shapely.box(column - 0.5, row - 0.5, column + columns - 0.5, row + rows - 0.5))
