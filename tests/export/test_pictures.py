"""The sheet and the plot, judged by their pixels and their text."""

import itertools
import re
import subprocess
import sys
from xml.etree import ElementTree

import geopandas
import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imread
from pyproj import Geod, Transformer

import perimeter_gis as pg
from perimeter_gis.export.colours import sensor_colours
from perimeter_gis.export.styles import palette
from tests.export import plans
from tests.export.checks import program
from tests.sites import ORIGIN, ROOT, fence, sensors_at

WHITE = (255, 255, 255)
GAP = palette.channels(palette.GAP)
ARCS = {palette.channels(colour) for colour in palette.ARCS}


def plotted(plan, **keywords):
    figure = Figure(figsize=(9, 7), dpi=150)
    axes = plan.plot(figure.add_subplot(), **keywords)
    FigureCanvasAgg(figure).draw()
    return axes


def colour_at(axes, x, y):
    """The pixel at a place that is given in metres from the origin."""
    column, height = axes.transData.transform(ORIGIN + np.array([x, y]))
    return tuple(np.asarray(axes.figure.canvas.buffer_rgba())[-1 - int(height), int(column), :3].tolist())


def svg_of(plan, folder):
    plan.to_file(folder / "plan.svg")
    return ElementTree.parse(folder / "plan.svg").getroot()


def texts(svg):
    return ["".join(text.itertext()) for text in svg.findall(".//{*}text")]


def vertices(svg, name, within=""):
    """The first path of a group, as x + iy with y upward."""
    numbers = np.array(re.findall(r"-?[\d.]+", svg.find(f".//*[@id='{name}']//{within}{{*}}path").get("d")), float)
    return numbers[::2] - 1j * numbers[1::2]


def bearing_of_arrow(svg, name):
    """A marker is drawn about its centre, starting from its tip."""
    tip = vertices(svg, name, "{*}defs/")[0]
    return np.degrees(np.arctan2(tip.real, tip.imag)) % 360


@pytest.mark.parametrize("solved", plans.EVERY_KIND)
def test_a_sheet_says_what_the_plan_is(solved, tmp_path):
    plan = solved()
    words = texts(svg_of(plan, tmp_path))
    assert {"Legend", "N", plan.status, f"{plan.cost:,.10g}, proven optimal"} <= set(words)
    assert any(text.startswith("Grid: ") and "+proj" not in text for text in words)
    assert any(text.startswith("Gap:") for text in words) == (plan.status != "covered")
    assert ("Ground given up" in words) == (plan.status == "shrunk")


def test_a_plan_without_proof_is_not_called_optimal(tmp_path):
    island = plans.covered()
    sensors = plans.SAMPLES / "island_sensors.geojson"
    plan = pg.solve(island.perimeter, sensors, budget=island.cost / 2, time_limit=0)
    assert not plan.optimal
    for page in (" ".join(texts(svg_of(plan, tmp_path))), plan.explore().html, plan._repr_html_()):
        assert page.count("proven optimal") == page.count("not proven optimal") == 1


@pytest.mark.parametrize("solved", [plans.one_metre_gap, plans.crowded])
def test_a_tiny_gap_on_five_kilometres_is_ringed_on_the_png(solved, tmp_path):
    solved().to_file(tmp_path / "plan.png")
    pixels = (imread(tmp_path / "plan.png")[..., :3] * 255).round()
    assert pixels.shape[:2] == pytest.approx((210 / 25.4 * 300, 297 / 25.4 * 300), abs=1)
    # The gap is half-way along the fence, so at the middle of the map: 114 mm from the left and 106.5 from the top.
    row, column, reach = (round(mm / 25.4 * 300) for mm in (106.5, 114, 3.4))
    is_gap = np.all(pixels[row - reach : row + reach, column - reach : column + reach] == GAP, axis=-1)
    assert is_gap[reach, reach]
    assert np.ptp(np.flatnonzero(is_gap[:, reach])) / 300 * 25.4 > 5


def test_the_scale_bar_and_the_grid_are_true(tmp_path):
    svg = svg_of(plans.one_metre_gap(), tmp_path)
    start, end = vertices(svg, "perimeter")
    per_metre = abs(end - start) / 5000
    assert "1,000 m" in texts(svg)
    assert np.ptp(np.append(vertices(svg, "scale0"), vertices(svg, "scale1")).real) == pytest.approx(1000 * per_metre)
    (easting,) = (text for text in svg.findall(".//{*}text") if text.text == "502,000")
    assert float(easting.get("x")) == pytest.approx(start.real + 2000 * per_metre, abs=0.01)
    scale = re.search(r"Scale 1:([\d,]+)", " ".join(texts(svg)))[1]
    assert float(scale.replace(",", "")) == pytest.approx(72 / 0.0254 / per_metre, rel=1e-4)


def test_a_far_sensor_does_not_reduce_the_site_to_a_speck(tmp_path):
    plan = pg.solve(fence(100), sensors_at([(50, 20_000)], range=30_000))
    svg = svg_of(plan, tmp_path)
    assert np.ptp(vertices(svg, "perimeter").real) > 300
    assert "off the map" in " ".join(texts(svg))


def test_the_graticule_runs_on_across_the_antimeridian(tmp_path):
    """North of 84° there is no UTM."""
    field = geopandas.GeoSeries([shapely.box(179.8, 85.0, 180.2, 85.02)], crs=4326)
    plan = pg.solve(field, geopandas.GeoSeries([shapely.Point(180.001, 85.01)], crs=4326), range=2500)
    assert {"179.8°E", "180.0°", "179.8°W"} <= set(texts(svg_of(plan, tmp_path)))


def test_arrows_follow_true_north_where_the_grid_does_not(tmp_path):
    site, sensors = (
        frame.set_geometry(frame.translate(200_000, 3e6)) for frame in (fence(100), sensors_at([(50, 0)], range=99))
    )
    lon, lat = site.to_crs(4326).geometry[0].coords[0]
    north = Geod(ellps="WGS84").fwd(lon, lat, 0, 100)[:2]
    x, y = Transformer.from_crs(4326, 32618, always_xy=True).transform(*north)
    bearing = np.degrees(np.arctan2(x - 700_000, y - 7.5e6)) % 360
    assert 350 < bearing < 357
    svg = svg_of(pg.solve(site, sensors, wind=["5@270", "9@0"]), tmp_path)
    drawn = [bearing_of_arrow(svg, name) for name in ("north", "wind 5@270", "wind 9@0")]
    assert drawn == pytest.approx([bearing, bearing + 90 - 360, bearing - 180], abs=0.05)


def test_each_of_many_winds_has_an_arrow(tmp_path):
    directions = range(10, 360, 30)
    plan = pg.solve(fence(100), sensors_at([(50, 0)], range=99), wind=[f"5@{degrees}" for degrees in directions])
    svg = svg_of(plan, tmp_path)
    for degrees in directions:
        assert bearing_of_arrow(svg, f"wind 5@{degrees}") == pytest.approx((degrees + 180) % 360, abs=0.05)


def test_awkward_ids_stay_text_whatever_the_users_settings(tmp_path):
    with matplotlib.rc_context({"text.usetex": True, "figure.facecolor": "black"}):
        assert set(plans.AWKWARD_IDS[:4]) <= set(texts(svg_of(plans.awkward(), tmp_path)))
        plans.awkward().to_file(tmp_path / "plan.png")
    assert imread(tmp_path / "plan.png")[0, 0].tolist() == [1, 1, 1, 1]


def pdf_pages(plan, folder, **shown):
    plan.to_file(folder / "plan.pdf", **shown)
    command = [program("pdftotext"), "-layout", "-enc", "UTF-8", folder / "plan.pdf", "-"]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode().split("\f")[:-1]


def test_the_pdf_lists_every_chosen_sensor_and_every_gap(tmp_path):
    sensors = sensors_at([(5 + 10 * number, 0) for number in range(45)], range=5, cost=2.5)
    sheet, *tables = pdf_pages(pg.solve(fence(460), sensors, fallback="partial"), tmp_path)
    assert "Partial: 10.0 m of 460.0 m" in sheet
    rows = [line.split()[:6] for page in tables for line in page.splitlines() if re.match(r"\s*S\d", line)]
    assert rows == [[f"S{n + 1}", "2.5", "10.0", "10.0", f"{500_005 + 10 * n}.00", "4500000.00"] for n in range(45)]
    assert re.search(r"Gap 1: sensor S45 needs 10.0 m more range\s+10.000\s+0\s+500455.00", tables[-1])


def test_awkward_ids_stay_text_in_the_pdf(tmp_path):
    table = pdf_pages(plans.awkward(), tmp_path)[1]
    for name in plans.AWKWARD_IDS:
        assert name in table or name.replace("北门", "[U+5317][U+95E8]") in table


def test_writing_a_picture_leaves_pyplot_alone(tmp_path):
    script = "import sys; from tests.export import plans; plans.twice().to_file(sys.argv[1]); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "plan.pdf"], capture_output=True, text=True, cwd=ROOT
    )
    assert "matplotlib.figure" in run.stdout.split()
    assert "matplotlib.pyplot" not in run.stdout.split()


def test_a_stretch_that_one_wind_leaves_unseen_is_not_drawn_as_watched():
    axes = plotted(plans.two_winds())
    assert {colour_at(axes, x, 0) for x in (100, 330, 370, 630, 670, 900)} == {GAP}
    assert {colour_at(axes, x, 0) for x in (390, 610)} <= ARCS


def test_a_stretch_seen_too_few_times_is_not_drawn_as_watched():
    axes = plotted(plans.twice())
    assert colour_at(axes, 500, 0) in ARCS
    assert colour_at(axes, 900, 0) == GAP
    for x in (100, 700):
        assert [colour_at(axes, x, y) for y in (-3.4, 0, 3.4)] == [GAP, WHITE, GAP]


def test_blind_discs_holes_and_spare_viewsheds_stay_blank():
    axes = plotted(plans.cameras(), labels=False)
    blind_disc, behind_a_camera, hole, between_parts, spare = (100, 212), (-90, 120), (210, 23), (215, 90), (96, 74)
    assert {colour_at(axes, *xy) for xy in (blind_disc, behind_a_camera, hole, between_parts, spare)} == {WHITE}
    assert WHITE not in {colour_at(axes, *xy) for xy in [(100, 150), (-40, 180), (222, 0), (222, 130)]}


@pytest.mark.parametrize("spacing", [15, 60])
def test_labels_do_not_overlap(spacing):
    along = np.arange(spacing / 2, 1000, spacing)
    sensors = sensors_at(np.column_stack([along, 0 * along]), range=spacing / 2 - 0.5)
    axes = plotted(pg.solve(fence(1000), sensors, fallback="partial"))
    labels = [text for text in axes.texts if text.get_text().startswith(("S", "Gap"))]
    assert len(labels) >= 16
    for first, second in itertools.combinations([label.get_window_extent() for label in labels], 2):
        assert not first.overlaps(second)


def test_neighbouring_sensors_differ_in_colour():
    arcs = plans.shrunk().arcs
    colours = sensor_colours(arcs)
    for first, second in itertools.combinations(arcs.itertuples(), 2):
        if first.sensor_id != second.sensor_id and first.geometry.intersects(second.geometry):
            assert colours[first.sensor_id] != colours[second.sensor_id]


@pytest.mark.parametrize("solved", [plans.covered, plans.in_feet, plans.local])
def test_a_plot_is_in_the_perimeters_crs_and_keeps_circles_round(solved):
    plan = solved()
    axes = plotted(plan)
    (markers,) = (one for one in axes.collections if one.get_gid() == "selected")
    assert np.asarray(markers.get_offsets()) == pytest.approx(plan.selected.get_coordinates().to_numpy(), rel=1e-9)
    (footprints,) = (one for one in axes.collections if one.get_gid() == "footprints")
    width, height = np.ptp(axes.transData.transform(footprints.get_paths()[0].vertices), axis=0)
    assert width / height == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_the_legend_fits_on_the_users_figure_and_off_the_map(layout):
    figure = Figure(figsize=(10, 5), layout=layout)
    axes = plans.shrunk().plot(figure.add_subplot(1, 2, 2))
    FigureCanvasAgg(figure).draw()
    legend = axes.get_legend().get_window_extent()
    assert 0 <= legend.y0 < legend.y1 <= axes.get_window_extent().y0


def test_a_plot_makes_its_own_figure():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    axes = plans.two_winds().plot()
    assert axes is pyplot.gca()
    assert axes.get_title().startswith("Partial: 760.0 m")
    assert "Wind: 10 m/s from 90° (E)" in [text.get_text() for text in axes.get_legend().get_texts()]
    pyplot.close(axes.figure)
