"""DXF drawings, with each CAD layer as a layer."""

from __future__ import annotations

import re
from pathlib import Path

import pandas

from ...basics.wording import counted
from ..layer import SENSORS
from .candidate import Candidate, Request, Table, already_read
from .engines import Opening, engine_for

_ANNOTATION = "Text|AcDbDimension|Leader|AcDbAttribute"
_CURVE = "AcDbCircle|AcDbArc|AcDbEllipse|AcDbSpline"
_UNITS = {1: "inches", 2: "feet", 3: "miles", 4: "millimetres", 5: "centimetres", 7: "kilometres", 21: "feet"}


def dxf_layers(path: Path, request: Request) -> list[Candidate]:
    """The entities by layer. For sensors a block is the point where it is inserted, not its artwork."""
    settings = {"DXF_INLINE_BLOCKS": "FALSE"} if request.role is SENSORS else {}
    if request.options.encoding:
        settings["DXF_ENCODING"] = request.options.encoding.upper()
    notes = _unit_notes(path) if str(request.options.assume_crs).strip().lower() == "local" else []
    opening = Opening(path, request.label, "UTF-8", settings)
    remarks: list[str] = []
    frame = engine_for(request.options.engine).read(opening, "entities", None, remarks)
    notes += [remark for remark in remarks if "Skipping field" not in remark]
    if frame.empty:
        return []
    frame.index = pandas.RangeIndex(len(frame))
    kinds = frame["SubClasses"].astype(object).fillna("").astype(str)
    on_paper = frame["PaperSpace"].isin([1, True]) if "PaperSpace" in frame else False
    # GDAL gives a text as a point, which would pass for a sensor.
    is_text = frame["Text"].notna() & (frame.geom_type == "Point")
    annotation = kinds.str.contains(_ANNOTATION) | is_text | on_paper
    columns = [name for name in ("Layer", "EntityHandle", "BlockName", "geometry") if name in frame]
    layers = []
    for name, rows in frame[~annotation].groupby("Layer", sort=False):
        skipped = int((annotation & (frame["Layer"] == name)).sum())
        own = [f"{counted(skipped, 'text')}, dimensions or items on paper were left out"] if skipped else []
        own += ["curves were replaced by short chords"] if kinds[rows.index].str.contains(_CURVE).any() else []
        layers.append(already_read(str(name), Table(rows[columns].copy(), notes + own, drawing=True)))
    return layers


def _unit_notes(path: Path) -> list[str]:
    """The header's unit is so often left at its default that it cannot be obeyed, only mentioned."""
    with path.open("rb") as file:
        declared = re.search(rb"\$INSUNITS\s+70\s+(\d+)", file.read(100_000))
    unit = _UNITS.get(int(declared[1])) if declared else None
    return [f"the drawing says it is in {unit}, but `assume_crs` local reads it as metres"] if unit else []
