"""Draws the manual's maps from the samples. Run from the checkout: python docs/make_pictures.py"""

from __future__ import annotations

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


def before_and_after(name: str, picture: str, before: dict[str, Any], after: dict[str, Any]) -> None:
    """Two plans of one site, side by side."""
    figure = Figure(figsize=(13, 5.2), layout="constrained")
    for column, (title, options) in enumerate((("Before", before), ("After", after)), 1):
        plan = pg.solve(*sample(name), **options)
        axes = plan.plot(figure.add_subplot(1, 2, column), labels=False, legend=column == 2)
        axes.set(title=f"{title}: {plan.status}, cost {plan.cost:g}", xticks=[], yticks=[], xlabel="", ylabel="")
    figure.savefig(IMAGES / picture, dpi=110)


def sheet(result: pg.Plan | pg.StressTest, picture: str) -> None:
    """A map sheet at half its size."""
    with tempfile.TemporaryDirectory() as scratch:
        result.to_file(Path(scratch, picture))
        with Image.open(Path(scratch, picture)) as image:
            image.reduce(2).convert("RGB").quantize(256, dither=Image.Dither.NONE).save(IMAGES / picture, optimize=True)


if __name__ == "__main__":
    before_and_after("ragged_hole", "normalised.png", {}, {"normalise": 25})
    before_and_after("dead_corner", "shrunk.png", {"fallback": "partial"}, {})
    sheet(pg.solve(*sample("island")), "island.png")
    sheet(pg.solve(*sample("dead_corner")), "shrunk_sheet.png")
    sheet(pg.stress(*sample("island"), rose=22), "stress.png")
