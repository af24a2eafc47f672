"""Takes the manual's screenshots in the real QGIS desktop. Run from the checkout: python -m docs.make_screenshots"""

from __future__ import annotations

import tempfile
from importlib import import_module
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).resolve().parent / "images"
SHOTS = {"tutorial.py": ("dialog", "result", "selection", "gap", "layout"), "visit.py": ("stress", "replay")}

if __name__ == "__main__":
    harness = import_module("tests.qgis.harness")
    for script, shots in SHOTS.items():
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            (folder / "patient").touch()
            seen = harness.Profile(folder / "home", harness.build_zip(folder / "plugin.zip")).visit(folder, script)
            if "broke" in seen:
                raise SystemExit(seen["broke"])
            for name in shots:
                with Image.open(folder / f"{name}.png") as image:
                    fewer_colours = image.convert("RGB").quantize(256, dither=Image.Dither.NONE)
                    fewer_colours.save(IMAGES / f"qgis-{name}.png", optimize=True)
