"""What the web map's script needs to know of a hand-over: the same sketches and words as in the PDF."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from ...basics.arrays import Points, as_xy
from ...model.display.handover import Sketch
from ...model.record import Record
from ..handover.panel_wording import camera_panels, picture_note
from ..handover.sketch_styles import SHAPE_STYLES
from ..handover.walk_wording import who_should_see, why_weak

_WIDTH = 2000
"""Of a sketch, in the whole numbers that its paths are written in."""


def panels_data(record: Record) -> dict[str, Any]:
    """The panels by their row of `selected`, and what all of them share."""
    panels = {
        panel.view.row: {
            "title": panel.title,
            "settings": panel.settings,
            "facts": panel.facts,
            "remarks": panel.remarks,
            "picture": _sketch(panel.view.picture),
            "keyMap": _sketch(panel.view.key_map),
        }
        for panel in camera_panels(record)
    }
    styles = {kind: asdict(style) for kind, style in SHAPE_STYLES.items()} if panels else {}
    return {"panels": panels, "styles": styles, "note": picture_note(record), "missing": record.handover.missing}


def walk_test_table(record: Record) -> dict[str, Any]:
    """As the other layers have their attributes."""
    crossings = record.handover.crossings
    return {
        "title": "Walk test",
        "names": [f"Crossing {number}" for number in range(1, len(crossings) + 1)],
        "columns": ["why", "should be seen by"],
        "rows": [[why_weak(crossing), who_should_see(record, crossing)] for crossing in crossings],
    }


def _sketch(sketch: Sketch) -> dict[str, Any]:
    return {
        "size": [_WIDTH, max(1, round(_WIDTH * sketch.height))],
        "shapes": [[shape.kind, "".join(map(_svg_path, shape.paths))] for shape in sketch.shapes],
        "labels": [
            [one.kind, one.text, round(_WIDTH * one.at.real), round(_WIDTH * one.at.imag)] for one in sketch.labels
        ],
    }


def _svg_path(path: Points) -> str:
    return "M" + " ".join(map(str, np.round(_WIDTH * as_xy(path)).astype(int).ravel().tolist()))
