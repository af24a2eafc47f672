"""What may be amiss with a raster where sight lines run: files that disagree, and a surface that stops short."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...basics.arrays import Floats, Objects, Points, as_points, as_xy
from ...basics.wording import listed
from ...crs.projection import OFF_THE_MAP
from ...crs.systems import parse_crs
from ...model.ground import Heights, Piece, Window, shared_window
from ...model.sensors import Sensors

_TARGETS = 1000
_BEARINGS = 16
_MOST_EYES = 200
_ENDS_READ = 25
_AGREEMENT_M = 0.01
_MOST_OVERLAPS = 100_000
_MOST_CELLS_COMPARED = 100_000_000
_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class SightLines:
    """The `eyes` that have some perimeter within their `reach`, and `targets` close together along it."""

    eyes: Points
    reach: Floats
    targets: Points

    @staticmethod
    def between(sensors: Sensors, perimeter: Objects) -> SightLines:
        """With no perimeter, the targets are at the end of each sensor's range."""
        looks = shapely.is_missing(sensors.polygons) & (np.abs(sensors.position) < OFF_THE_MAP / 1e3)
        eyes = sensors.position[looks]
        reach = sensors.range[looks]
        if not len(perimeter):
            compass = np.exp(2j * np.pi * np.arange(_BEARINGS) / _BEARINGS)
            return SightLines(eyes, reach, (eyes[:, None] + 0.999 * reach[:, None] * compass).ravel())
        spacing = shapely.length(perimeter).sum() / _TARGETS or 1
        targets = as_points(shapely.get_coordinates(shapely.segmentize(perimeter, spacing)))
        distance, _ = cKDTree(as_xy(targets)).query(as_xy(eyes))
        reaches = distance <= reach + spacing / 2
        return SightLines(eyes[reaches], reach[reaches], targets)

    @property
    def ends(self) -> Points:
        """The eyes and the targets."""
        return np.concatenate([self.eyes, self.targets])

    def window(self, heights: Heights) -> Window:
        """The cells that the lines may depend on. Some may lie beyond the raster."""
        if not len(self.eyes):
            return 0, 0, 0, 0
        cells = as_xy(heights.to_cells(self.ends))
        column, row = np.floor(cells.min(axis=0)) - 1
        last_column, last_row = np.ceil(cells.max(axis=0)) + 1
        return int(row), int(column), int(last_row - row) + 1, int(last_column - column) + 1


def overlap_warnings(heights: Heights, lines: SightLines) -> list[str]:
    """A warning for each mosaic, at any depth, whose files give different heights for a cell at the site."""
    raster = heights.raster
    window = lines.window(heights)
    warnings = _disagreements(heights, window)
    for inner in raster.inner(window):
        crs = heights.crs if inner.crs is None else parse_crs(inner.crs, "terrain")
        warnings += overlap_warnings(replace(heights, raster=inner, crs=crs), lines)
    return list(dict.fromkeys(warnings))


def short_surface_warnings(surface: Heights, lines: SightLines) -> list[str]:
    """A warning if a sight line runs beyond the surface's files, or ends on one of its missing cells."""
    if not len(lines.eyes) or not (_leaves_the_files(surface, lines) or _ends_on_missing_cells(surface, lines)):
        return []
    return [
        f"{surface.raster.name}: the `surface` does not cover all the ground between the sensors and the perimeter in "
        "their range. The rest was taken as bare, so trees and roofs there block nothing."
    ]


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


def _leaves_the_files(surface: Heights, lines: SightLines) -> bool:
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


def _ends_on_missing_cells(surface: Heights, lines: SightLines) -> bool:
    """A surface that was clipped to a shape has missing cells all round. Some ends of lines are enough to show it."""
    eyes = _some(lines.eyes)
    in_range = [target for target in _some(lines.targets) if (np.abs(lines.eyes - target) <= lines.reach).any()]
    cells = np.round(as_xy(surface.to_cells(np.append(eyes, in_range)))).astype(int)
    cells = cells[((cells >= 0) & (cells < [surface.raster.columns, surface.raster.rows])).all(axis=1)]
    windows = [(row, column, 1, 1) for column, row in cells.tolist()]
    return bool(windows) and bool(np.isnan(surface.read(windows)).any())


def _some(points: Points) -> Points:
    evenly_spaced = np.linspace(0, len(points) - 1, _ENDS_READ).astype(int)
    return np.asarray(points[np.unique(evenly_spaced)])


def _boxes(windows: list[Window]) -> Objects:
    """Windows as polygons, in the coordinates of `Heights.to_cells`."""
    row, column, rows, columns = np.array(windows, float).reshape(-1, 4).T
    return np.asarray(shapely.box(column - 0.5, row - 0.5, column + columns - 0.5, row + rows - 0.5))
