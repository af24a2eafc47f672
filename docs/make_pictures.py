"""Draws the manual's maps from the samples. Run from the checkout: python docs/make_pictures.py"""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

import perimeter_gis as pg

IMAGES = Path(__file__).resolve().parent / "images"
SAMPLES = IMAGES.parent.parent / "sample_data"


def sample(name: str) -> tuple[Path, Path]:
    """A sample's perimeter and sensors."""
    return SAMPLES / f"{name}.geojson", SAMPLES / f"{name}_sensors.geojson"


def side_by_side(picture: str, plans: dict[str, pg.Plan]) -> None:
    """Two plans of one site, each under its title."""
    figure = Figure(figsize=(13, 5.2), layout="constrained")
    for column, (title, plan) in enumerate(plans.items(), 1):
        axes = plan.plot(figure.add_subplot(1, 2, column), labels=False, legend=column == 2)
        axes.set(title=f"{title}: {plan.status}, cost {plan.cost:g}", xticks=[], yticks=[], xlabel="", ylabel="")
    figure.savefig(IMAGES / picture, dpi=110)


def sheet(result: pg.Plan | pg.StressTest | pg.Tradeoff, picture: str) -> None:
    """A map sheet at half its size."""
    with tempfile.TemporaryDirectory() as scratch:
        result.to_file(Path(scratch, picture))
        with Image.open(Path(scratch, picture)) as image:
            image.reduce(2).convert("RGB").quantize(256, dither=Image.Dither.NONE).save(IMAGES / picture, optimize=True)


def first_page_with(words: str, plan: pg.Plan, name: str) -> None:
    """A page of a plan's PDF, after its map. It takes poppler."""
    with tempfile.TemporaryDirectory() as scratch:
        plan.to_file(pdf := Path(scratch, "plan.pdf"))
        pages = subprocess.check_output(["pdftotext", pdf, "-"], encoding="utf-8").split("\f")
        number = next(str(number) for number, text in enumerate(pages[1:], 2) if words in text)
        subprocess.run(["pdftoppm", "-png", "-f", number, "-singlefile", "-r", "110", pdf, IMAGES / name], check=True)


def in_a_browser(plan: pg.Plan, picture: str) -> None:
    """The web map. It takes Chromium."""
    with tempfile.TemporaryDirectory() as scratch:
        plan.to_file(page := Path(scratch, "plan.html"))
        chromium = ["chromium", "--headless", "--no-sandbox", "--hide-scrollbars", "--window-size=1400,900"]
        subprocess.run([*chromium, f"--screenshot={IMAGES / picture}", page.as_uri()], check=True, capture_output=True)


def with_and_without_errors() -> None:
    """What errors take from a design that ignores them, beside a design that allows for them."""
    errors: dict[str, Any] = {"aim_error": 2, "position_error": 1}
    inputs = SAMPLES / "works.geojson", SAMPLES / "catalogue.csv"
    buildings = SAMPLES / "works_buildings.geojson"
    ignoring = pg.check(pg.design(*inputs, obstacles=buildings), **errors)
    allowing = pg.design(*inputs, obstacles=buildings, **errors)
    side_by_side("errors.png", {"No errors allowed for, 2° and 1 m out": ignoring, "Designed for them": allowing})


if __name__ == "__main__":
    ragged, corner, works = sample("ragged_hole"), sample("dead_corner"), sample("works")
    ground: dict[str, Any] = {
        "obstacles": SAMPLES / "works_buildings.geojson",
        "terrain": SAMPLES / "works_terrain.tif",
    }
    side_by_side("normalised.png", {"Before": pg.solve(*ragged), "After": pg.solve(*ragged, normalise=25)})
    side_by_side("shrunk.png", {"Before": pg.solve(*corner, fallback="partial"), "After": pg.solve(*corner)})
    blind = pg.solve(works[0], pg.solve(*works).selected, status="required", **ground)
    side_by_side(
        "line_of_sight.png", {"Planned for open ground": blind, "With line of sight": pg.solve(*works, **ground)}
    )
    zones = SAMPLES / "works_zones.geojson"
    # The design of `run.py sample`.
    poles: dict[str, Any] = {"setback": 8, "spacing": 20, "mount_cost": 1300}
    asked: dict[str, Any] = {"aim_error": 1, "position_error": 0.5, "band_inside": 3, "zones": zones}
    design = pg.design(works[0], SAMPLES / "catalogue.csv", **poles, **asked, **ground)
    sheet(design, "design.png")
    first_page_with("What each camera should see", design, "panels")
    with_and_without_errors()
    sheet(pg.solve(*works, band_inside=9, band_outside=6, zones=zones, **ground), "band_and_zones.png")
    sheet(pg.tradeoff(*sample("island")), "curve.png")
    first_page_with("What hides the longest gaps", blind, "profiles")
    sheet(pg.solve(*corner), "shrunk_sheet.png")
    in_a_browser(pg.solve(*corner), "web_map.png")
    sheet(pg.stress(*sample("island"), rose=22), "stress.png")
