"""DXF drawings, with each CAD layer as a layer."""

from __future__ import annotations

import re
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas
import shapely

from ...basics.arrays import Bools, as_points, as_xy
from ...basics.geometries import only
from ...basics.wording import counted, listed
from ...errors import InputError
from ...model.options import Options
from ...model.properties import PROPERTIES
from ...model.units import METRES
from ..declared_crs import assumed_crs
from ..layer import MOUNTS, SENSORS, attribute_names, geometries_of, with_geometries
from ..tables.column_names import columns_meaning
from .candidate import Candidate, Request, Table, dimensions_in, refuse_or_note
from .engines import Opening, engine_for

_ANNOTATION = "Text|AcDbDimension|Leader|AcDbAttribute"
_CURVE = "AcDbCircle|AcDbArc|AcDbEllipse|AcDbSpline"
_UNREADABLE = re.compile(
    rb"\n *0\r?\n(REGION|3DSOLID|BODY|MESH|\w*SURFACE|MPOLYGON|ACAD_PROXY_ENTITY|AECC?_\w+)\r?\n"
    rb"(?: *(?:5|330|360|100|102|67|410)\r?\n.*\n)* *8\r?\n(.*)"
)
_DEEPEST, _SAME_CENTRE = 8, 0.01
_UNITS = {1: "inches", 2: "feet", 3: "miles", 4: "millimetres", 5: "centimetres", 7: "kilometres", 21: "feet"}


def dxf_layers(path: Path, request: Request) -> list[Candidate]:
    """The entities by layer, those within blocks too. For sensors and mounts a block is its insertion point."""
    notes = _unit_notes(path) if str(request.options.assume_crs).strip().lower() == "local" else []
    at_points = request.role in (SENSORS, MOUNTS)
    frame = _entities(path, request, "entities", notes, inline=not at_points)
    if at_points and "BlockName" in frame and frame["BlockName"].notna().any():
        frame = _with_inner_entities(frame, _entities(path, request, "blocks", [], inline=False), request.label)
    unreadable = _unreadable_kinds(path)
    if frame.empty and not unreadable:
        return []
    kinds = frame["SubClasses"].astype(object).fillna("").astype(str)
    on_paper = frame["PaperSpace"].isin([1, True]) if "PaperSpace" in frame else False
    # GDAL gives a text as a point, which would pass for a sensor.
    annotation = kinds.str.contains(_ANNOTATION) | (frame["Text"].notna() & (frame.geom_type == "Point")) | on_paper

    def read(name: str, rows: Any, _: str | None) -> Table:
        own, skipped = list(notes), int((annotation & (frame["Layer"] == name)).sum())
        if name in unreadable:
            missing = f"layer {name!r} has entities that cannot be read ({listed(sorted(unreadable[name]))})"
            refuse_or_note(request, missing, "Explode them to lines, or move them to another layer.", own)
        own += [f"{counted(skipped, 'text')}, dimensions or items on paper were left out"] if skipped else []
        table = _with_attributes(rows)
        if request.role is SENSORS:
            table = _with_circles(table, kinds[rows.index].str.endswith("AcDbCircle").to_numpy(), request.options, own)
        is_curved = kinds[table.index].str.contains(_CURVE) & (table.geom_type != "Point")
        return Table(table, own + ["curves were replaced by short chords"] * bool(is_curved.any()), drawing=True)

    drawn = frame[~annotation]
    groups = {str(name): rows for name, rows in drawn.groupby("Layer", sort=False)}
    layers = [
        Candidate(name, partial(read, name, rows), partial(_dimensions, rows), True) for name, rows in groups.items()
    ]
    # A layer that only holds a block still answers to its name, with all that the block holds.
    holders = _layers_of_blocks(path, request, drawn) if not at_points and drawn["EntityHandle"].count() else {}
    others = dict.fromkeys(unreadable, drawn[:0]) | holders
    return layers + [
        Candidate(name, partial(read, name, rows), set, True) for name, rows in others.items() if name not in groups
    ]


def _entities(path: Path, request: Request, layer: str, notes: list[str], *, inline: bool) -> Any:
    settings = {"DXF_INLINE_BLOCKS": str(inline).upper(), "DXF_MERGE_BLOCK_GEOMETRIES": "FALSE"}
    if request.options.encoding:
        settings["DXF_ENCODING"] = request.options.encoding.upper()
    remarks: list[str] = []
    # Fiona leaves out the scales of blocks.
    engine = engine_for("pyogrio" if find_spec("pyogrio") else request.options.engine)
    frame = engine.read(Opening(path, request.label, "UTF-8", settings), layer, None, remarks)
    notes += [remark for remark in remarks if "Skipping field" not in remark]
    absent = {name: None for name in ("Layer", "SubClasses", "Text", "EntityHandle") if name not in frame}
    return frame.reset_index(drop=True).assign(**absent)


def _dimensions(rows: Any) -> set[int]:
    return dimensions_in(rows[rows["is_group"].ne(True)] if "is_group" in rows else rows)


def _layers_of_blocks(path: Path, request: Request, drawn: Any) -> dict[str, Any]:
    if b"INSERT" not in path.read_bytes():
        return {}
    outer = _entities(path, request, "entities", [], inline=False).dropna(subset="EntityHandle")
    return {
        str(name): rows
        for name, own in outer.groupby("Layer")
        if len(rows := drawn[drawn["EntityHandle"].isin(own["EntityHandle"])])
    }


def _with_inner_entities(frame: Any, blocks: Any, label: str, depth: int = 0) -> Any:
    """Add what lies on layers of its own within a block that is a whole drawing, and not a symbol."""
    is_spot = (
        blocks["BlockName"].notna() | blocks["SubClasses"].astype(str).str.endswith("AcDbPoint") if len(blocks) else []
    )
    own = blocks[~blocks["Layer"].str.lower().isin(["0", "defpoints"])] if len(blocks) else blocks
    wholes = set(own["Block"][is_spot]) if len(own) else set()
    is_group = frame["BlockName"].isin(wholes) & ~frame.get("BlockAttributes", frame["Text"]).map(
        pandas.api.types.is_list_like
    )
    if not is_group.any() or depth > _DEEPEST:
        return frame
    if "BlockScale" not in frame:
        raise InputError(f"{label} has blocks within blocks, which need pyogrio. Install it, or explode them.")
    inner = []
    for group in frame[is_group].itertuples():
        rows = _with_inner_entities(own[own["Block"] == group.BlockName], blocks, label, depth + 1)
        turned = rows.geometry.scale(*group.BlockScale[:2], origin=(0, 0)).rotate(group.BlockAngle, (0, 0))
        mirrored = turned.scale(np.sign(group.BlockOCSNormal[2]), 1, origin=(0, 0))
        inner.append(rows.set_geometry(mirrored.translate(group.geometry.x, group.geometry.y)))
    outer = frame.assign(is_group=is_group)
    return pandas.concat(
        [one.astype(dict.fromkeys(attribute_names(one), object)) for one in (outer, *inner)], ignore_index=True
    )


def _with_attributes(rows: Any) -> Any:
    """Each attribute of a block is its tag, a space and its value."""
    table = rows[[name for name in ("Layer", "EntityHandle", "BlockName", "geometry") if name in rows]].copy()
    lists = [one if pandas.api.types.is_list_like(one) else () for one in rows.get("BlockAttributes", ())]
    cells = pandas.DataFrame([dict(str(one).partition(" ")[::2] for one in row) for row in lists])
    for name in cells:
        table[f"{name} " if name in table else name] = cells[name].replace("", None).to_numpy(object)
    return table


def _with_circles(table: Any, is_circle: Bools, options: Options, notes: list[str]) -> Any:
    """A circle gives the range of the point at its centre. On a layer with no points, it is a sensor itself."""
    shapes = geometries_of(table)
    is_circle = is_circle & shapely.is_closed(shapes)
    rims = [as_points(shapely.get_coordinates(one))[:-1] for one in shapes[is_circle]]
    radii = [np.abs(rim - rim.mean()) for rim in rims]
    if not rims or any(np.ptp(one) > 1e-6 * one.mean() for one in radii):
        return table
    crs = assumed_crs(options)
    unit = crs.axis_info[0].unit_conversion_factor if crs and not options.range_unit else 1
    centres, radius = (
        shapely.points(as_xy(np.array([rim.mean() for rim in rims]))),
        np.round([one.mean() * unit for one in radii], 6),
    )
    is_point = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
    if not is_point.any():
        is_point, shapes = np.zeros(len(shapes), bool), shapes.copy()
        first = np.unique(shapely.get_coordinates(centres).round(3), axis=0, return_index=True)[1]
        is_point[np.flatnonzero(is_circle)[first]], shapes[is_circle] = True, centres
    elif columns_meaning(attribute_names(table), PROPERTIES["range"].columns, METRES):
        return table
    circle, point = shapely.STRtree(only(shapes, is_point)).query_nearest(centres, max_distance=_SAME_CENTRE)
    if not len(circle):
        return table
    reach, used = np.full(len(shapes), np.nan), np.isin(np.arange(len(shapes)), np.flatnonzero(is_circle)[circle])
    np.fmax.at(reach, point, radius[circle])
    notes.append(
        f"{counted(used.sum(), 'circle')} gave a sensor's place and radius; of several about one centre, the largest"
    )
    return with_geometries(table.assign(radius=reach), shapes, None)[is_point | ~used]


def _unreadable_kinds(path: Path) -> dict[str, set[str]]:
    """By layer, the kinds of entity that GDAL passes over without a word."""
    found: dict[str, set[str]] = {}
    for kind, layer in _UNREADABLE.findall(path.read_bytes()):
        found.setdefault(layer.decode(errors="replace").strip(), set()).add(kind.decode())
    return found


def _unit_notes(path: Path) -> list[str]:
    """The header's unit is so often left at its default that it cannot be obeyed, only mentioned."""
    with path.open("rb") as file:
        declared = re.search(rb"\$INSUNITS\s+70\s+(\d+)", file.read(100_000))
    unit = _UNITS.get(int(declared[1])) if declared else None
    return [f"the drawing says it is in {unit}, but `assume_crs` local reads it as metres"] if unit else []
