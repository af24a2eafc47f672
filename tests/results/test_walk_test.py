"""The walk test of circles on plain fences, whose weak places follow from arithmetic."""

from xml.etree import ElementTree

import geopandas
import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from tests.export.test_schedule import pdf_text
from tests.sites import ORIGIN, UTM, fence, layer, sensors_at, square


def walk(site, sensors, **options):
    """Each crossing as its place to a centimetre, its reasons, and its sensors' numbers from 1."""
    crossings = pg.check(site, sensors, **options)._record.handover.crossings
    return [
        (complex(np.round(one.at - complex(*ORIGIN), 2)), list(one.reasons), [row + 1 for row in one.sensors])
        for one in crossings
    ]


def places_of(crossings, reason):
    return [at for at, reasons, _ in crossings if any(one.startswith(reason) for one in reasons)]


def test_a_hand_over_is_the_middle_of_an_overlap_and_a_far_end_lies_a_pace_within():
    """S1 sees 0 to 60 m, and S2 40 to 100 m."""
    assert walk(fence(100), sensors_at([(10, 0), (90, 0)], range=50)) == [
        (41, ["far end of S2"], [1, 2]),
        (50, ["hand-over of S1 and S2 (20.0 m shared)"], [1, 2]),
        (59, ["far end of S1"], [1, 2]),
    ]


def test_weak_places_that_lie_together_share_a_crossing():
    reasons = ["hand-over of S1 and S2 (0.0 m shared)", "far end of S1", "far end of S2"]
    assert walk(fence(100), sensors_at([(0, 0), (100, 0)], range=50)) == [(50, reasons, [1, 2])]


def test_a_ring_has_its_corners_and_a_hand_over_across_its_start():
    """Each sees its own side, and 30 m round each corner. The square starts at a corner."""
    crossings = walk(square(80), sensors_at([(40, 0), (80, 40), (40, 80), (0, 40)], range=50))
    corners = {0, 80, 80 + 80j, 80j}
    assert set(places_of(crossings, "corner")) == set(places_of(crossings, "hand-over")) == corners
    assert len(places_of(crossings, "hand-over")) == 4


def test_a_gentle_bend_and_a_wiggle_are_no_corners():
    line = shapely.LineString([(0, 0), (20, 0), (20.3, 0.4), (20.6, 0), (50, 0), (100, 10), (100, 40)])
    assert places_of(walk(layer(line), sensors_at([(0, 0)], range=200)), "corner") == [100 + 10j]


def test_a_sensor_within_anothers_stretch_hands_nothing_over():
    assert places_of(walk(fence(100), sensors_at([(0, 0), (50, 0)], range=[100, 10])), "hand-over") == []


def test_each_zone_is_crossed_where_it_is_watched_and_no_gap_or_exempt_stretch_is():
    boxes = [shapely.box(west, -5, east, 5) for west, east in ((10, 20), (60, 90), (30, 40), (92, 99))]
    zones = layer(*boxes, name=["Gate", "Yard", "Cliff", "Dark"], redundancy=[1, 1, 0, 1])
    crossings = walk(fence(100), sensors_at([(0, 0)], range=70), zones=zones)
    assert crossings == [(15, ["zone Gate"], [1]), (65, ["zone Yard"], [1]), (69, ["far end of S1"], [1])]


def test_a_crossing_names_no_sensor_that_only_some_winds_allow():
    """A wind of 10 m/s moves each circle of 50 m by 10 m, so from 45 to 55 m the wind decides who watches."""
    plan = pg.check(fence(100), sensors_at([(5, 0), (95, 0)], range=50), wind=["10@270", "10@90"])
    assert plan.status == "covered"
    named = {round(one.along): (one.sensors, one.on_the_wind) for one in plan._record.handover.crossings}
    assert named == {40: ([0], False), 44: ([0], False), 56: ([1], False), 60: ([1], False)}


@pytest.mark.parametrize("seed", range(5))
def test_every_sensor_that_is_named_has_its_crossing_in_range(seed):
    rng = np.random.default_rng(seed)
    site = layer(shapely.box(0, 0, 120, 90) - shapely.box(40, 30, 70, 50), shapely.LineString([(130, 0), (140, 80)]))
    xy = rng.uniform(-5, 130, (25, 2))
    reach = rng.uniform(15, 50, 25)
    depth = 1 + seed % 2
    crossings = walk(site, sensors_at(xy, range=reach), redundancy=depth)
    assert len(crossings) > 10
    for at, _, named in crossings:
        sees = np.abs(xy @ [1, 1j] - at) <= reach + 0.01
        assert named
        assert sees[np.subtract(named, 1)].all()
        assert sees.sum() >= depth


def test_the_pdf_and_the_gpx_have_the_same_crossings(tmp_path):
    plan = pg.check(fence(100), sensors_at([(10, 0), (90, 0)], range=50, id=["<a>", "b"]))
    text = " ".join(pdf_text(plan, tmp_path).split())
    assert "Walk test: 3 crossings" in text
    assert "2. <a>, b: Hand-over of <a> and b (20.0 m shared) 50 500050.0 4500000.0" in text
    plan.to_file(tmp_path / "plan.gpx")
    points = ElementTree.parse(tmp_path / "plan.gpx").findall("{*}wpt")
    assert [point.findtext("{*}name") for point in points] == ["<a>", "b", "Walk 1", "Walk 2", "Walk 3"]
    assert points[2].findtext("{*}desc") == "Far end of b. Should be seen by <a>, b."
    places = [shapely.Point(float(point.get("lon")), float(point.get("lat"))) for point in points[2:]]
    east = geopandas.GeoSeries(places, crs=4326).to_crs(UTM).x - ORIGIN[0]
    assert east.tolist() == pytest.approx([41, 50, 59], abs=1e-3)
