"""The web map in headless Chromium, which can resolve no host name, and the notebook's views."""

import os
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.etree import ElementTree

import numpy as np
import pytest

import perimeter_gis as pg
from perimeter_gis.export.formats.kml_styles import icon_png
from perimeter_gis.export.styles import palette
from tests.export import plans, specified
from tests.export.advised import NAMED, hidden_design, read_back
from tests.export.checks import program, unavailable
from tests.sites import sensors_at, square

CHROMIUM_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1300,900",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="module")
def browser():
    try:
        from selenium import webdriver
    except ImportError:
        unavailable("selenium")
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium", "chromium-browser", "google-chrome")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # Chromium refuses to start its sandbox as root.
    for flag in CHROMIUM_FLAGS + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        yield driver


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan. Afterwards, checks that the page raised no error and asked no server for anything unbidden."""
    allowed = []

    def show(plan, tiles=None):
        allowed.extend([tiles.partition("{")[0]] if tiles else [])
        plan.to_file(tmp_path / "plan.html", tiles=tiles)
        browser.get((tmp_path / "plan.html").as_uri())
        return browser

    browser.get("about:blank")
    browser.get_log("performance")
    yield show
    assert browser.get_log("browser") == []
    requests = [entry["message"] for entry in browser.get_log("performance") if "requestWillBeSent" in entry["message"]]
    addresses = re.findall(r'"url":"([^"]*)"', "".join(requests))
    assert addresses
    assert all(address.startswith(("file:", "data:", "about:", *allowed)) for address in addresses)


def find(page, selector):
    return page.find_elements("css selector", selector)


def texts(page, selector):
    return [element.get_attribute("textContent") for element in find(page, selector)]


def boxes(page, selector):
    """The left, top, right and bottom of each shape as it is drawn, without its stroke."""
    script = "return [...document.querySelectorAll(arguments[0])].map(e => e.getBBox())"
    drawn = page.execute_script(f"{script}.map(b => [b.x, b.y, b.x + b.width, b.y + b.height])", selector)
    return np.array(drawn).reshape(-1, 4)


def switch(page, title):
    next(label for label in find(page, "aside label") if title in label.text).click()


def hover(page, element):
    from selenium.webdriver import ActionChains

    ActionChains(page, duration=0).move_to_element(element).perform()
    return dict(zip(texts(page, ".leaflet-tooltip th"), texts(page, ".leaflet-tooltip td"), strict=True))


@pytest.mark.parametrize("solved", [*plans.EVERY_KIND, plans.lonlat_across_the_antimeridian])
def test_every_feature_is_drawn(solved, show):
    plan = solved()
    page = show(plan)
    for name in plans.LAYERS:
        assert len(find(page, f"path.{name}")) == len(getattr(plan, name)), name
    width, height = page.execute_script(
        "const box = document.getElementById('map'); return [box.clientWidth, box.clientHeight]"
    )
    for name in ("selected", "arcs", "perimeter", "gap-dot", "lost"):
        drawn = boxes(page, f"path.{name}")
        assert np.all((drawn > 0) & (drawn < [width, height] * 2)), name
    assert find(page, "aside strong")[0].text.lower().startswith(plan.status)


@pytest.mark.parametrize("solved", [plans.one_metre_gap, plans.local])
def test_a_gap_of_one_metre_is_ringed_in_its_place_and_can_be_visited(solved, show):
    page = show(solved())
    (fence,), (ring,) = boxes(page, "path.perimeter"), boxes(page, "path.gap-ring")
    assert ring[2] - ring[0] > 20
    assert ring[::2].mean() == pytest.approx(fence[::2].mean(), abs=1.5)
    assert texts(page, ".name.gap") == ["Gap 1: 1.0 m"]
    find(page, "li[data-gap]")[0].click()
    (gap,) = boxes(page, "path.gaps")
    assert gap[2] - gap[0] > 10


def test_switches_hide_layers_and_gaps_stay_on_top(show):
    page = show(plans.two_winds())
    switch(page, "from 270")
    (footprint,), (sensor,) = boxes(page, "path.footprints"), boxes(page, "path.selected")
    reach = np.abs(footprint[::2] - sensor[::2].mean())
    assert reach[0] / reach[1] == pytest.approx(180 / 120, rel=0.03)
    switch(page, "Stretches seen")
    assert not find(page, "path.arcs")
    switch(page, "Stretches seen")
    stack = [path.get_attribute("class").split()[0] for path in find(page, "#map path")]
    assert stack.index("gaps") > max(place for place, name in enumerate(stack) if name == "arcs")
    arrows = [arrow.get_attribute("style") for arrow in find(page, ".arrow")]
    assert [float(re.search(r"rotate\((.*)deg", style)[1]) % 360 for style in arrows] == [0, 90, 270]


def test_users_text_stays_text(show):
    page = show(plans.awkward())
    assert set(plans.AWKWARD_IDS[:4]) <= set(texts(page, ".name"))
    for marker, name in zip(find(page, "path.selected"), plans.AWKWARD_IDS, strict=True):
        cells = hover(page, marker)
        assert (cells["sensor_id"], cells["<i>key</i>"]) == (name, "<u>value</u>")
        assert not find(page, "b, i, u, img")


def test_a_large_plan_is_painted_on_a_canvas_with_its_gap(show):
    page = show(plans.crowded())
    count = """
        const canvas = document.querySelector("#map canvas"), [red, green, blue] = arguments[0];
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        const isIt = (_, at) => !(at % 4) && data[at] == red && data[at + 1] == green && data[at + 2] == blue;
        return data.filter(isIt).length;
    """
    page.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    assert page.execute_script(count, palette.channels(palette.GAP)) > 50
    assert texts(page, ".name") == ["Gap 1: 2.0 m", "S1250"]


@pytest.fixture
def tile_server():
    """A server on this machine, its address for Leaflet, each tile's path and Referer, and pages to serve."""
    asked, pages = [], {}

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            is_page = self.path in pages
            asked.extend([] if is_page else [(self.path, self.headers["Referer"])])
            self.send_response(404 if "lacking" in self.path else 200)
            if is_page:
                self.send_header("Content-Type", "text/html; charset=utf-8")
                self.send_header("Referrer-Policy", "no-referrer")
            self.end_headers()
            self.wfile.write(
                pages[self.path].encode() if is_page else b"" if "lacking" in self.path else icon_png("disc")
            )

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}", asked, pages
        server.shutdown()


def test_tiles_come_from_the_server_that_was_named(tile_server, show):
    address, asked, _ = tile_server
    show(plans.covered(), tiles=address)
    assert asked
    for path, _ in asked:
        zoom, x, _ = map(int, path.split("/")[1:])
        assert x / 2**zoom * 360 - 180 == pytest.approx(-74.02, abs=0.05)


def test_a_notebook_tells_the_tile_server_where_it_is(tile_server, browser):
    address, asked, pages = tile_server
    home = address.partition("/{")[0]
    pages["/notebook"] = f'<link rel="icon" href="data:,">{plans.covered().explore(tiles=address)._repr_html_()}'
    browser.get(f"{home}/notebook")
    assert {referer for _, referer in asked} == {f"{home}/"}


def test_the_page_says_why_tiles_are_missing(tile_server, browser, tmp_path):
    plans.covered().to_file(tmp_path / "plan.html", tiles=f"{tile_server[0]}/lacking")
    browser.get((tmp_path / "plan.html").as_uri())
    assert "did not load" in texts(browser, ".notice")[0]
    browser.get_log("browser")


def test_a_file_does_not_ask_openstreetmap_and_says_why(show):
    page = show(plans.covered(), tiles="osm")
    assert "web address" in texts(page, ".notice")[0]
    assert not find(page, "img.leaflet-tile")


def test_tiles_are_only_there_on_request():
    assert "openstreetmap.org" not in plans.covered().explore().html
    assert "tile.openstreetmap.org" in plans.covered().explore(tiles="osm").html
    with pytest.raises(pg.InputError, match=r"\{z\}"):
        plans.covered().explore(tiles="satellite")
    with pytest.raises(pg.InputError, match="local coordinates"):
        plans.local().explore(tiles="osm")


def test_the_map_draws_inside_a_notebook_cell(browser, tmp_path):
    cell = f'<!DOCTYPE html><meta charset="utf-8">{plans.awkward().explore()._repr_html_()}'
    (tmp_path / "cell.html").write_text(cell, encoding="utf-8")
    browser.get((tmp_path / "cell.html").as_uri())
    browser.switch_to.frame(0)
    assert len(find(browser, "path.selected")) == len(plans.AWKWARD_IDS)
    browser.switch_to.default_content()


def test_a_plan_sums_itself_up_in_a_notebook():
    summary = ElementTree.fromstring(plans.awkward()._repr_html_())
    figures = {row[0].text: row[1].text for row in summary.iter("tr")}
    assert figures["Switch on"] == ", ".join(plans.AWKWARD_IDS)
    assert (figures["Status"], figures["Cost"], figures["Gaps"]) == (
        "partial",
        "6, proven optimal",
        "1 (50.0 m in all)",
    )


def test_what_the_advice_names_is_labelled(show, tmp_path):
    page = show(read_back(hidden_design(), tmp_path))
    assert sorted(texts(page, ".name.advice")) == NAMED
    assert any("Advised, not in the plan" in text for text in texts(page, "aside label"))


def test_the_band_is_drawn_with_what_is_unwatched(show):
    page = show(specified.banded())
    assert (len(find(page, "path.band")), len(find(page, "path.band.unwatched"))) == (3, 1)
    switch(page, "Band: not watched")
    assert len(find(page, "path.band")) == 2


def test_zones_are_named_as_text_and_the_stricter_lie_over_the_exempt(show):
    page = show(specified.zoned())
    drawn = [one.get_attribute("class").split()[0] for one in find(page, "path.zones, path.exempt, path.exempt-ground")]
    assert drawn == ["exempt-ground", "exempt", "zones", "zones", "zones"]
    assert {specified.GATE, "Yard", "Cliff (exempt)"} <= set(texts(page, ".name.zone"))


def test_a_pole_names_all_its_sensors_and_a_click_shows_what_each_should_see(show):
    ids = ["N1", "N2", "N3", "N4", "N5", "<b>x</b>"]
    cameras = {"range": 60, "fov": 70, "azimuth": np.arange(6) * 60, "tilt": 9, "vfov": 40, "height": 5, "pixels": 1920}
    page = show(pg.check(square(80), sensors_at([(40, 40)] * 6, id=ids, **cameras)))
    assert texts(page, ".name") == [", ".join(ids)]
    find(page, "path.selected")[-1].click()
    assert texts(page, ".pole button") == ids
    for number, button in enumerate(find(page, ".pole button")):
        page.execute_script("arguments[0].click()", button)
        assert texts(page, ".pole h4") == [ids[number]]
        assert f"{60 * number}° from true north" in texts(page, ".facts td")
        assert len(find(page, ".picture path[data-kind$=person]")) == 2
    assert not find(page, "path.walk_test")
    switch(page, "Walk test")
    assert len(find(page, "path.walk_test")) >= 6
