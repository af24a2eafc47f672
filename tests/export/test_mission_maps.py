"""What makes a sheet fit to hand out: its title and basis, its grid, and the pages that follow it."""

import datetime
import re
import subprocess
from xml.etree import ElementTree

import mgrs
import numpy as np
import pytest
import shapely
from matplotlib.image import imread
from pyproj import Transformer

import perimeter_gis as pg
from perimeter_gis.cli import main
from perimeter_gis.crs.utm import mgrs_of
from perimeter_gis.export.sheet.booklet.strip_pages import strip_centres
from tests.export import plans
from tests.export.checks import program
from tests.export.test_pictures import pdf_pages, plotted, svg_of, texts, vertices
from tests.random_sites import seeds
from tests.sight.helpers import over_the_ridge, ridge, write_raster
from tests.sites import ORIGIN, fence, layer, sensors_at


def one_sensor(perimeter, **options):
    return pg.solve(perimeter, sensors_at([(50, 0)]), range=80, **options)


def test_the_title_is_the_given_one_or_the_name_or_the_file(tmp_path):
    fence(100).to_file(tmp_path / "north fence.gpkg")
    named, given = one_sensor(fence(100).assign(Name="Depot")), "$a$ <b> & Süd"
    assert "Perimeter watch plan" in texts(svg_of(one_sensor(fence(100)), tmp_path))
    assert "north fence" in texts(svg_of(one_sensor(tmp_path / "north fence.gpkg"), tmp_path))
    assert "Depot" in texts(svg_of(named, tmp_path))
    assert all(given in page for page in pdf_pages(named, tmp_path, title=given))
    assert plotted(named, title=given).get_title().startswith(given)
    assert "<h1>$a$ &lt;b&gt; &amp; Süd</h1>" in named.explore(title=given).html


@pytest.mark.parametrize("saved", ["plan.gpkg", "plan.geojson", "plan.shp", "plan"])
def test_a_saved_plan_keeps_its_title_date_and_inputs(saved, tmp_path, capsys):
    fence(100).to_file(tmp_path / "fence.gpkg")
    first = datetime.date.today()
    one_sensor(tmp_path / "fence.gpkg", wind="8@270").to_file(tmp_path / saved, title="Gate 4")
    words = texts(svg_of(pg.read_plan(tmp_path / saved), tmp_path))
    assert "Gate 4" in words
    assert {str(first), str(datetime.date.today())} & set(words)
    assert any(text.endswith(" from fence.gpkg.") for text in words)
    (assumed,) = (text for text in words if text.startswith("Assumes"))
    assert "open, level ground; wind 8 m/s from 270° (W); range 80 m for every sensor" in assumed
    assert main(["export", str(tmp_path / saved), "--title", "Gate 5", "-o", str(tmp_path / "out.gpx")]) == 0
    assert "<name>Gate 5</name>" in (tmp_path / "out.gpx").read_text(encoding="utf-8")


def test_degrees_get_a_utm_grid_and_a_crs_in_words(tmp_path):
    plan = one_sensor(fence(100).to_crs(4326))
    svg = svg_of(plan, tmp_path)
    start, end = vertices(svg, "perimeter")[[0, -1]]
    tick = next(text for text in svg.findall(".//{*}text") if re.fullmatch(r"500,0[1-9]0", text.text))
    assert float(tick.get("x")) == pytest.approx((start + int(tick.text[4:]) / 100 * (end - start)).real, abs=0.05)
    assert "Grid: WGS 84 / UTM zone 18N (EPSG:32618)" in " ".join(texts(svg))
    assert "CRS:      a local stereographic projection at 40.65° N, 75.00° W" in str(plan)
    assert plan.crs.startswith("+proj=stere")


@pytest.mark.parametrize("seed", seeds(2))
def test_mgrs_is_that_of_another_library(seed):
    rng = np.random.default_rng(seed)
    anywhere = rng.uniform(-180, 180, 200) + 1j * rng.uniform(-80, 84, 200)
    places = np.append(anywhere, rng.uniform(0, 45, 200) + 1j * rng.uniform(55, 84, 200))
    wanted = [mgrs.MGRS().toMGRS(one.imag, one.real) for one in places]
    ours = [one.split() for one in mgrs_of(places)]
    assert [zone + square for zone, square, _, _ in ours] == [one[:5] for one in wanted]
    # That library rounds up within 5 mm of the next metre.
    short = np.array([[one[5:10], one[10:]] for one in wanted], int) - np.array(ours)[:, 2:].astype(int)
    assert set(short.ravel()) <= {0, 1}
    assert short.mean() < 0.02
    assert mgrs_of(np.array([10 + 88j])) == [""]


def test_the_tables_give_mgrs(tmp_path):
    page = pdf_pages(pg.solve(fence(101), sensors_at([(20.5, 3.5)]), range=3.5 / np.cos(1.5)), tmp_path)[-1]
    lon, lat = Transformer.from_crs(32618, 4326, always_xy=True).transform(*ORIGIN + np.array([20.5, 3.5]))
    assert mgrs.MGRS().toMGRS(lat, lon) in page.replace(" ", "")
    assert re.search(r"Gap 1.* 18T WL 00085 00000", page)


def test_a_spare_that_the_advice_names_is_on_the_map(tmp_path):
    plan = pg.solve(fence(100), sensors_at([(20, 0), (80, 40), (0, 60)], range=[30, 35, 5]))
    words = texts(svg_of(plan, tmp_path))
    assert plan.gaps["nearest_id"].tolist() == ["S2"]
    assert [text for text in words if "(spare)" in text] == ["S2 (spare)"]


@pytest.mark.parametrize("count", range(30, 40))
def test_pages_are_numbered_and_none_is_nearly_empty(count, tmp_path):
    sensors = sensors_at([(5 + 10 * number, 0) for number in range(count)])
    pages = pdf_pages(pg.solve(fence(10 * count + 5), sensors, range=5), tmp_path)
    rows = [len(re.findall(r"^\s*(S\d|Gap \d)", page, re.MULTILINE)) for page in pages[1:]]
    assert sum(rows) == count + 1
    assert min(rows) >= 4
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))


def test_hatching_shows_under_poppler(tmp_path):
    plans.shrunk().to_file(tmp_path / "plan.pdf")
    command = [program("pdftoppm"), "-png", "-singlefile", "-r", "150", tmp_path / "plan.pdf", tmp_path / "page"]
    subprocess.run(command, check=True)
    red, green, blue = np.moveaxis(imread(tmp_path / "page.png")[150:, :1200, :3], -1, 0)
    is_amber = (red - blue > 0.35) & (green > 0.5)
    # An outline crosses a row of pixels twice, and hatching many times.
    assert np.median(np.sort((np.diff(is_amber * 1) == 1).sum(axis=1))[-50:]) > 10


@pytest.mark.parametrize(("paper", "millimetres"), [("A3", (420, 297)), ("letter", (279.4, 215.9))])
def test_every_page_has_the_paper_and_the_scale_is_true_on_it(paper, millimetres, tmp_path):
    plan = plans.one_metre_gap()
    sheet = pdf_pages(plan, tmp_path, paper=paper)[0]
    sizes = re.findall(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+)", (tmp_path / "plan.pdf").read_bytes())
    assert np.array(sizes, float) * 25.4 / 72 == pytest.approx(np.array([millimetres] * 2))
    plan.to_file(tmp_path / "plan.svg", paper=paper)
    start, end = vertices(ElementTree.parse(tmp_path / "plan.svg").getroot(), "perimeter")
    scale = float(re.search(rf"Scale 1:([\d,]+) on {paper.capitalize()}", sheet)[1].replace(",", ""))
    assert abs(end - start) * 0.0254 / 72 * scale == pytest.approx(5000, rel=1e-4)


@pytest.mark.parametrize("seed", seeds(5))
def test_strips_hold_all_of_the_perimeter(seed):
    rng, size = np.random.default_rng(seed), np.array([180.0, 130.0])
    lines = shapely.linestrings(rng.normal(0, 60, (3, 20, 2)).cumsum(axis=1))
    centres = strip_centres(lines, size)
    boxes = shapely.box(*(centres - size / 2).T, *(centres + size / 2).T)
    assert shapely.union_all(boxes).covers(lines).all()
    assert len(boxes) <= shapely.length(lines).sum() / 125 + 3


def test_strips_show_each_sensor_and_the_gap_on_their_own_pages(tmp_path):
    """At 1:2,000 a strip holds about 350 m, less its margins."""
    sensors = sensors_at([(50 + 100 * number, 0) for number in range(10) if number != 8])
    pages = pdf_pages(pg.solve(fence(1000), sensors, range=50), tmp_path, strip_scale=2000)
    strips = [page for page in pages if re.search(r"Strip \d of 3", page)]
    assert pages[2:5] == strips
    assert "Gap 1: page 5" in pages[1]
    assert all("Scale 1:2,000 " in page for page in strips)
    assert ["Gap 1: 100.0 m" in page for page in strips] == [False, False, True]
    assert {name for page in strips for name in re.findall(r"\bS\d\b", page)} == set(sensors["id"])
    assert "S9" not in strips[0]


@pytest.mark.parametrize(
    ("shown", "words"),
    [({"paper": "B5"}, "a4, a3"), ({"strip_scale": 0}, "50 or more"), ({"strip_scale": 60}, "over 200 pages")],
)
def test_a_page_setup_that_cannot_be_printed_is_refused(shown, words, tmp_path):
    with pytest.raises(pg.InputError, match=words):
        plans.one_metre_gap().to_file(tmp_path / "plan.pdf", **shown)
    assert not list(tmp_path.iterdir())


def test_the_profile_goes_to_the_point_that_needs_most_height(tmp_path):
    """The wall slants, so at its west end it is nearest the fence: a quarter of the way, at (30, 10)."""
    wall = layer(shapely.LineString([(30, 10), (70, 30)]), name=["Wall"], height=[3])
    line = layer(shapely.LineString([(0, 0), (50, 0)]))
    plan = pg.solve(line, sensors_at([(30, 40)], range=[90], height=[2]), obstacles=wall)
    plan.to_file(tmp_path / "plan.gpkg")
    (profile,) = pg.read_plan(tmp_path / "plan.gpkg")._record.profiles()
    ((start, end, top),) = profile.blocks
    assert (profile.eye, profile.target, top) == (2, 1, 3)
    assert (profile.length, start, end) == pytest.approx((40, 30, 30), abs=0.5)
    assert "Gap 1: 20.0 m; hidden by Wall; raise sensor S1 by 7 m." in pdf_pages(plan, tmp_path)[1]


def test_the_profile_has_the_ground(tmp_path):
    (profile,) = over_the_ridge(write_raster(tmp_path / "ridge.tif", ridge()))._record.profiles()
    distance, height = np.array(profile.ground).T
    assert (height.min(), height.max(), profile.eye) == pytest.approx((100, 103, 102), abs=0.01)
    assert distance[height.argmax()] == pytest.approx(profile.length / 2, abs=0.01)
