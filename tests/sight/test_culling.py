"""The terrain's shadows pass over most edges and targets. Here every ray is tried against every edge."""

import os
import threading

import geopandas
import numpy as np
import pytest
import shapely
from pyproj import Transformer

import perimeter_gis as pg
from perimeter_gis.basics.threads import in_threads
from perimeter_gis.coverage.sight.indexing.pseudo_angles import MOST_ERROR_RADIANS, MOST_STRETCH, pseudo_angle
from perimeter_gis.coverage.sight.spans import Spans
from perimeter_gis.coverage.sight.terrain import ground_shadows
from perimeter_gis.model.ground import Heights
from tests.sight.helpers import is_within, plain_terrain, random_hills, write_raster
from tests.sites import layer, sensors_at

POLAR = 3413
"""Its scale is true at 70 degrees north, where a grid in degrees is plainly bent."""

CELLS = 72
WEST, NORTH = -45.5, 70.14
CELL = (0.011, 0.0039)
TO_METRES = Transformer.from_crs(4326, POLAR, always_xy=True)


def on_the_plane(cells):
    """From column + i row, counted from the first centre, to x + iy."""
    x, y = TO_METRES.transform(WEST + (cells.real + 0.5) * CELL[0], NORTH - (cells.imag + 0.5) * CELL[1])
    return x + 1j * y


def height_at(heights, points):
    degrees = TO_METRES.transform(points.real, points.imag, direction="INVERSE")
    return plain_terrain(heights, WEST, NORTH, CELL).at(np.column_stack(degrees))


def every_edge(heights):
    """The numbers of the cells at the ends of all the triangles' edges, of shape (2, edges)."""
    number = np.arange(heights.size).reshape(heights.shape)
    a, b, c, d = (corner.ravel() for corner in (number[:-1, :-1], number[:-1, 1:], number[1:, :-1], number[1:, 1:]))
    z = heights.ravel()
    return np.hstack([[a, b], [a, c], np.where(z[a] + z[d] > z[b] + z[c], [a, d], [b, c])])


def clearance(edges, centres, z, target, target_z):
    """How far a ray from the origin passes above the edge that comes nearest to blocking it."""
    at = centres * (1 / target)
    is_left = at.imag > 0
    crossed = edges[:, is_left[edges[0]] != is_left[edges[1]]]
    at = at[crossed]
    z = z[crossed]
    share = at[0].imag / (at[0] - at[1]).imag
    along = (at[0] + share * (at[1] - at[0])).real
    return (along * target_z - z[0] - share * (z[1] - z[0]))[(along > 0) & (along < 1)].min(initial=np.inf)


@pytest.mark.parametrize(
    ("relief", "tilt", "refraction"),
    [(20, 0, 0.13), (0.5, 0, 0.13), (1, 150, 1), (0, 0, -1)],
    ids=["hills", "a plain", "a steep slope", "the sea"],
)
def test_on_a_bent_grid_no_edge_that_blocks_a_ray_is_passed_over(relief, tilt, refraction, tmp_path):
    rng = np.random.default_rng(3)
    heights = relief * (random_hills(rng, (CELLS, CELLS), 0.15) - 45) + tilt * np.arange(CELLS) / 2
    terrain = write_raster(tmp_path / "bent.tif", heights, WEST, NORTH, CELL, crs=4326, origin=(0, 0))
    corners = on_the_plane(np.array([2.3 + 3j, 68 + 9.4j, 66.2 + 69j, 30.1 + 40.7j]))
    line = shapely.LineString(np.column_stack([corners.real, corners.imag]))
    # One eye is on the perimeter itself.
    eyes = np.append(on_the_plane(rng.uniform(3, 68, 3) + 1j * rng.uniform(3, 68, 3)), corners[:2].mean())
    mast = np.array([3, 10, 60, 8])
    sensors = geopandas.GeoDataFrame(
        {"id": list("abcd"), "range": 50_000, "height": mast}, geometry=shapely.points(eyes.real, eyes.imag), crs=POLAR
    )
    perimeter = geopandas.GeoDataFrame(geometry=[line], crs=POLAR)
    arcs = pg.solve(perimeter, sensors, terrain=terrain, refraction=refraction, status="required").arcs

    chainage = np.linspace(5, line.length - 5, 500)
    targets = shapely.get_coordinates(shapely.line_interpolate_point(line, chainage)) @ [1, 1j]
    targets_z = height_at(heights, targets) + 1
    centres = on_the_plane(np.arange(CELLS) + 1j * np.arange(CELLS)[:, None]).ravel()
    edges = every_edge(heights)
    fall = (1 - refraction) / (2 * 6_371_000)
    rooms = []
    for name, eye, eye_z in zip("abcd", eyes, height_at(heights, eyes) + mast, strict=True):
        z = heights.ravel() - eye_z - fall * np.abs(centres - eye) ** 2
        ends = zip(targets - eye, targets_z - eye_z - fall * np.abs(targets - eye) ** 2, strict=True)
        room = np.array([clearance(edges, centres - eye, z, *end) for end in ends])
        is_watched = is_within(arcs[arcs["sensor_id"] == name], chainage)
        assert not (is_watched & (room < -0.005)).any()
        assert is_watched[room > 0.005].all()
        rooms.append(room)
    assert 0.05 < np.mean(np.less(rooms, 0)) < 0.95


def test_pseudo_angles_keep_the_order_of_angles_and_stay_close_to_them():
    angle = np.linspace(-np.pi, np.pi, 100_001)
    pseudo = pseudo_angle(7 * np.exp(1j * angle))
    stretch = np.diff(pseudo) / np.diff(angle)
    assert 0.9 < stretch.min() < stretch.max() < MOST_STRETCH
    assert np.abs(pseudo - angle).max() < MOST_ERROR_RADIANS


@pytest.mark.parametrize("sweep", [0, 1e-12, 1, 2, np.pi - 1e-9])
@pytest.mark.parametrize("way", [1, -1])
def test_a_spans_bearings_are_on_the_side_where_it_passes_the_eye(sweep, way):
    start = np.exp(1j * np.linspace(-np.pi, np.pi, 161))
    level = np.zeros(len(start))
    least, most = Spans(level, start, 3 * start * np.exp(1j * way * sweep), level, level).bearings
    assert most - least == pytest.approx(sweep, abs=2 * MOST_ERROR_RADIANS)
    assert np.exp(0.5j * (least + most)) == pytest.approx(start * np.exp(0.5j * way * sweep), abs=MOST_ERROR_RADIANS)


def test_threads_change_nothing_and_never_touch_the_raster(tmp_path, monkeypatch):
    rng = np.random.default_rng(5)
    terrain = write_raster(tmp_path / "hills.tif", random_hills(rng, (140, 140)), -20, 120)
    sensors = sensors_at(rng.uniform(0, 100, (12, 2)), range=150, height=5)
    callers = set()
    for name in ("read", "to_cells", "to_plane"):
        method = getattr(Heights, name)
        monkeypatch.setattr(
            Heights, name, lambda *given, method=method: callers.add(threading.get_ident()) or method(*given)
        )
    monkeypatch.setattr(ground_shadows, "_LARGE_BLOCKS_A_JOB", 30)

    def stretches(cores):
        monkeypatch.setattr(os, "cpu_count", lambda: cores)
        arcs = pg.solve(layer(shapely.box(0, 0, 100, 100)), sensors, terrain=terrain, status="required").arcs
        return arcs[["sensor_id", "start_m", "end_m"]].to_numpy().tolist()

    alone = stretches(1)
    assert len(alone) > 2 * len(sensors)
    assert stretches(2) == alone
    assert callers == {threading.get_ident()}


def test_a_caller_that_stops_leaves_no_thread_and_most_jobs_undone(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    before = threading.active_count()
    done = []
    results = in_threads(lambda job: done.append(np.sort(np.sin(np.arange(job)))), [100_000] * 2000)
    next(results)
    results.close()
    assert threading.active_count() == before
    assert len(done) < 1000
