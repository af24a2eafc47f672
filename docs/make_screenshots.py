"""Takes the manual's screenshots in the real QGIS desktop. Run from the checkout: python -m docs.make_screenshots"""

from __future__ import annotations

import tempfile
from importlib import import_module
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).resolve().parent / "images"
SHOTS = {"dialog": "dialog", "sample": "result", "layout": "layout", "stress": "stress", "replay": "replay"}

if __name__ == "__main__":
    harness = import_module("tests.qgis.harness")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        harness.Profile(folder / "home", harness.build_zip(folder / "plugin.zip")).visit(folder)
        for shot, name in SHOTS.items():
            with Image.open(folder / f"{shot}.png") as image:
                image.convert("RGB").quantize(256, dither=Image.Dither.NONE).save(
                    IMAGES / f"qgis-{name}.png", optimize=True
                )
