"""The band's target lines and strips, against rays cut by shapely and against arithmetic."""

import numpy as np
import pytest
import shapely

from perimeter_gis.basics.arrays import as_points, as_xy
from perimeter_gis.basics.geometries import as_objects, segment_lines, segments_of
from perimeter_gis.coverage.band.band_lines import Band
from perimeter_gis.coverage.band.band_widths import Widths
from perimeter_gis.coverage.boundary import Boundary
from perimeter_gis.crs.projection import Projection
from perimeter_gis.model.site import Perimeter
from perimeter_gis.solver.stretches import Stretches

from .. import plain_watch

SQUARE = shapely.box(0, 0, 20, 20)
SEEDS = range(12)


def band_of(parts, widths, solids=()):
    parts = as_objects(parts)
    closed = shapely.get_dimensions(parts) == 2
    perimeter = Perimeter(parts[closed], parts[~closed])
    boundary = Boundary.of(perimeter, Projection(None, None))
    widths = widths if isinstance(widths, Widths) else Widths.everywhere(*widths)
    return boundary, Band.of(boundary, perimeter, widths, as_objects(solids))


def stretches(start, end):
    return Stretches(np.zeros(len(start), int), np.array(start, float), np.array(end, float))


def whole_strip(band):
    return shapely.union_all(band.strips(stretches(band.axis.start, band.axis.end)))


def drawn(lines):
    return shapely.multilinestrings(np.concatenate([segment_lines(line.start, line.end) for line in lines]))


def all_within(points, shape, distance):
    pieces = segment_lines(*segments_of(shapely.get_parts(shape))[:2])
    near, _ = shapely.STRtree(pieces).query(shapely.points(points), "dwithin", distance)
    return len(np.unique(near)) == len(points)


def random_site(seed):
    """A jagged polygon with a hole and a line near it, and buildings. Every third has whole-metre coordinates."""
    rng = np.random.default_rng(seed)
    angle = (np.arange(14) + rng.uniform(0, 1, 14)) * 2 * np.pi / 14
    corners = rng.uniform(6, 25, 14) * np.exp(1j * angle)
    corners = np.insert(corners, 3, corners[2] * np.exp(0.02j * (angle[3] - angle[2])))
    line = 20 + np.cumsum(rng.uniform(-8, 8, 5) + 1j * rng.uniform(-8, 8, 5))
    centres = np.append(rng.choice(corners, 5), rng.uniform(-20, 20, 8) + 1j * rng.uniform(-20, 20, 8))
    turns = np.exp(1j * rng.uniform(0, 6, (13, 1))) if seed % 3 else 1
    boxes = (centres[:, None] + rng.uniform(1, 3, (13, 1)) * turns * np.array([0, 2, 2 + 1j, 1j])).round(9)
    if seed % 3 == 0:
        corners, line, boxes = corners.round(), line.round(), boxes.round()
    origin = complex(500_000, 4_500_000) * (seed % 2)
    corners, line, boxes, hole = (as_xy(x + origin) for x in (corners, line, boxes, np.array([-2, 2 - 1j, 2j])))
    site = shapely.Polygon(corners[:: rng.choice([1, -1])], [hole[:: rng.choice([1, -1])]])
    wall = shapely.LineString(corners[6:8]).buffer(rng.choice([-2, 2]), single_sided=True)
    return shapely.get_parts(site.buffer(0))[0] if not site.is_valid else site, line, [wall, *shapely.polygons(boxes)]


def free_depth(foot, way, width, stops):
    rays = segment_lines(foot + 1e-3 * way, foot + np.maximum(width + 1e-3, 2e-3) * way)
    clear = shapely.distance(shapely.points(as_xy(foot)), shapely.intersection(rays, stops))
    return np.where(clear < 2e-3, 0, np.fmin(width, clear - 1e-3))


def targets_at(line, chainage):
    """The line's point at each chainage, or NaN."""
    segment = np.searchsorted(line.at, chainage, side="right") - 1
    return np.where((segment >= 0) & (chainage < line.until[segment]), line.points_at(chainage), np.nan)


@pytest.mark.parametrize("seed", SEEDS)
def test_cross_sections_end_where_rays_do_and_have_a_target_every_half_metre(seed):
    rng = np.random.default_rng(seed)
    site, line, solids = random_site(seed)
    widths = Widths(np.append(0, np.sort(rng.uniform(0, 250, 19))), *rng.choice([0, 0.3, 2, 3.2, 9], (2, 20)))
    boundary, band = band_of([site, shapely.LineString(line)], widths, solids)
    for one in band.edges + band.parallels:
        assert np.all(one.until - one.at > 9e-7) and np.all(np.abs(one.end - one.start) > 9e-7)
        assert np.all(one.at[1:] >= one.until[:-1])
        assert np.all(one.at >= band.axis.start[one.ring]) and np.all(one.until <= band.axis.end[one.ring])
    segment = rng.integers(0, len(boundary.at), 500)
    chainage = boundary.chainage(segment, rng.uniform(0.001, 0.999, 500))
    foot = boundary.points_at(chainage)
    left = 1j * np.exp(1j * np.angle(boundary.end - boundary.start))[segment]
    closed = boundary.axis.closed[boundary.ring[segment]]
    inward = np.where(~closed | shapely.contains_xy(site, as_xy(foot + 1e-6 * left)), left, -left)
    row = np.searchsorted(widths.at, chainage) - 1
    wider = np.maximum(widths.inside, widths.outside)[row]
    stops = shapely.GeometryCollection([site.boundary, shapely.LineString(line), shapely.union_all(solids)])
    for sections, way, width in (band.inside, inward, widths.inside), (band.outside, -inward, widths.outside):
        width = np.where(closed, width[row], wider)
        expected = np.min([free_depth(foot, way, width, part) for part in stops.geoms], axis=0)
        found = np.nan_to_num((targets_at(sections.edge(band.axis), chainage) - foot) / way)
        assert found == pytest.approx(expected, abs=1e-5)
        offsets = np.array([(targets_at(one, chainage) - foot) / way for one in band.edges + band.parallels])
        on_it = (np.abs(offsets.imag) < 1e-6) & (offsets.real > 0) & (offsets.real < expected + 1e-5)
        depths = np.sort(np.vstack([np.where(on_it, offsets.real, 0), 0 * expected, expected]), axis=0)
        assert np.diff(depths, axis=0).max() < 0.5 + 1e-4


@pytest.mark.parametrize("seed", SEEDS)
def test_fans_and_strips_hold_the_plain_sections_and_no_more(seed):
    site, line, solids = random_site(seed)
    part = shapely.Polygon(site.exterior) if seed % 4 else shapely.LineString(line)
    inside, outside = np.random.default_rng(seed).choice([0.4, 3, 5.2], 2)
    boundary, band = band_of([part], (inside, outside), solids)
    plain = plain_watch.sections(part, 0.4, inside, outside, solids)
    assert all_within(plain.points, drawn([boundary, *band.edges, *band.parallels]), 0.3)
    [strip] = band.strips(stretches(band.axis.start, band.axis.end))
    assert strip.is_valid
    assert shapely.contains_xy(strip.buffer(0.05), plain.points[len(plain.foot) :]).all()
    assert strip.intersection(shapely.union_all(solids).buffer(-0.03)).area == 0
    assert shapely.contains_xy(strip.buffer(0.03), shapely.get_coordinates(drawn(band.edges + band.parallels))).all()
    assert not drawn(band.edges + band.parallels).intersects(shapely.union_all(solids).buffer(-1e-6))
    # Each point of the fans' edge is where a ray from its corner ends.
    edge = band.fans.edge(band.axis)
    tip = (edge.start + edge.end) / 2
    corner = band.fans.sweeps.origin[np.searchsorted(band.fans.sweeps.until, (edge.at + edge.until) / 2)]
    assert np.abs(boundary.points_at(edge.at) - corner).max() < 0.35
    reach = np.abs(tip - corner)
    stops = shapely.union_all([drawn([boundary]), *solids])
    depth = free_depth(corner, (tip - corner) / reach, np.full(len(tip), 9), stops)
    assert np.all(reach <= depth + 1e-3)
    full = [(reach > width - 1e-6) & (reach < width + 0.00501) for width in (inside, outside)]
    assert np.all(full[0] | full[1] | (shapely.distance(shapely.points(as_xy(tip)), stops) < 2e-3))


@pytest.mark.parametrize("site", [SQUARE, SQUARE.reverse()])
def test_a_square_takes_few_lines(site):
    _, band = band_of([site], (3, 2))
    assert len(band.edges) == 3
    assert len(band.parallels) == 5 + 3 + 3
    assert [len(line.at) for line in band.edges[:2]] == [4, 4]
    assert whole_strip(band).area == pytest.approx(400 - 14**2 + 80 * 2 + np.pi * 4, abs=0.06)
    fans = band.edges[2]
    assert (fans.until - fans.at).sum() == pytest.approx(4 * np.pi / 50)
    assert shapely.distance(drawn([fans]), site) == pytest.approx(2)
    assert band.share_cut_by_the_perimeter == 0


def test_a_fan_takes_the_wider_of_its_two_sides():
    _, band = band_of([SQUARE], Widths(np.array([0, 20.0]), np.zeros(2), np.array([2, 0.0])))
    assert whole_strip(band).area == pytest.approx(20 * 2 + 2 * np.pi, abs=0.03)


def test_an_open_line_has_the_wider_width_on_both_sides_and_square_ends():
    _, band = band_of([shapely.LineString([(0, 0), (10, 0)])], (1, 2))
    assert whole_strip(band).bounds == pytest.approx((0, -2, 10, 2), abs=1e-3)


def test_a_line_that_doubles_back_has_a_fan_round_its_tip():
    _, band = band_of([shapely.LineString([(0, 0), (10, 0), (5, 0)])], (2, 0))
    assert whole_strip(band).area == pytest.approx(40 + 2 * np.pi, abs=0.03)


@pytest.mark.parametrize(("south", "lost"), [(0, 4 * 3), (1e-5, 4 * 3), (-1e-5, 4 * 3), (-0.5, 4 * 5), (1, 4 * 2)])
def test_a_building_on_the_fence_takes_the_cross_sections_on_its_side(south, lost):
    _, band = band_of([SQUARE], (3, 2), [shapely.box(8, south, 12, 10)])
    assert whole_strip(band).area == pytest.approx(400 - 14**2 + 80 * 2 + np.pi * 4 - lost, abs=0.06)


def test_a_band_wider_than_the_site_ends_at_the_far_fence():
    _, band = band_of([shapely.box(0, 0, 30, 2)], (5, 0))
    assert band.share_cut_by_the_perimeter == pytest.approx(60 / 64)
    assert len(band.edges) == 1
    assert whole_strip(band).area == pytest.approx(60, abs=0.02)


def test_slight_corners_have_no_fans_and_leave_no_cracks():
    ring = shapely.Polygon(as_xy(500 * np.exp(2j * np.pi * np.arange(5000) / 5000)))
    _, band = band_of([ring], (3, 3))
    assert [len(line.at) for line in band.edges + band.parallels] == [5000] * 12
    assert np.abs(as_points(shapely.get_coordinates(drawn(band.edges[1:])))) == pytest.approx(503, abs=1e-3)
    assert whole_strip(band).area == pytest.approx(np.pi * (503**2 - 497**2), rel=1e-4)
    assert shapely.get_num_interior_rings(whole_strip(band)) == 1


def test_strips_follow_their_stretches_over_the_seam():
    _, band = band_of([SQUARE], (0, 2))
    strips = band.strips(stretches([75, 5, 30], [85, 10, 30]))
    assert shapely.area(strips) == pytest.approx([20 + np.pi, 10, 0], abs=0.02)
    assert len(band.strips(stretches([], []))) == 0


@pytest.mark.parametrize(("widths", "solids"), [((0, 0), []), ((3, 3), [SQUARE.buffer(1)])])
def test_no_width_or_no_open_ground_leaves_no_band(widths, solids):
    _, band = band_of([SQUARE], widths, solids)
    assert band.edges == band.parallels == ()
    assert band.share_cut_by_the_perimeter == 0
    assert whole_strip(band).is_empty
