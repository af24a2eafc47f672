"""Picks the layer to read from a file of several."""

from __future__ import annotations

import difflib
from collections import Counter
from dataclasses import replace
from pathlib import PurePosixPath

import pandas

from ..basics.wording import listed, quoted
from ..errors import InputError
from .formats.candidate import Candidate, Request, Table
from .layer import KEEP_CLEAR, PERIMETER, PROTECT, has_geometry, with_geometries

EVERY_LAYER = "*"

_KINDS = ("points", "lines", "polygons")


def read_chosen(
    layers: list[Candidate], wanted: str | int | None, where: str | None, request: Request
) -> tuple[Table, str]:
    """The layer that is `wanted`, or the only one that fits, and a label that names it."""
    if not layers:
        raise InputError(f"{request.label} has no features. Check that it is the right file.")
    layers = _with_distinct_names(layers)
    if wanted is not None and wanted != EVERY_LAYER:
        chosen = _with_subfolders(layers, wanted, request)
    else:
        chosen = layers if len(layers) == 1 else _fitting(layers, request)
        # The folders of a drawing are only a way of sorting it, so a filter may reach across them.
        takes_all = (
            wanted or request.role in (PROTECT, KEEP_CLEAR) or (where and all(layer.drawing for layer in chosen))
        )
        if len(chosen) > 1 and not takes_all:
            raise InputError(
                f"{request.label} has {len(chosen)} layers that could be the {request.role.name}: {_listed(chosen)}. "
                f'Name one with `{request.role.layer_option}`, or give "{EVERY_LAYER}" for all of them.'
            )
    if len(chosen) > 1:
        return _joined(chosen, where, request), request.label
    table = chosen[0].read(where)
    if len(layers) == 1:
        return table, request.label
    note = [f"this is the only one of {len(layers)} layers that fits the {request.role.name}"] if wanted is None else []
    return replace(table, notes=note + table.notes), f"{request.label} (layer {chosen[0].name})"


def _with_distinct_names(layers: list[Candidate]) -> list[Candidate]:
    seen: Counter[str] = Counter()
    renamed = []
    for layer in layers:
        seen[layer.name] += 1
        renamed.append(layer if seen[layer.name] == 1 else replace(layer, name=f"{layer.name} (#{seen[layer.name]})"))
    return renamed


def _with_subfolders(layers: list[Candidate], wanted: str | int, request: Request) -> list[Candidate]:
    """The layer that is named, and those within its folder that hold something of use."""
    folders = {
        key for layer in layers for name, key in layer.folders if name.casefold() == str(wanted).strip().casefold()
    }
    named = []
    if len(folders) != 1 or any(layer.name == wanted for layer in layers):
        named = [_named(layers, wanted, request)]
        folders = {key for _, key in named[0].folders[-1:]}
    inner = [layer for layer in layers if layer not in named and folders & {key for _, key in layer.folders}]
    useful = frozenset().union(*request.role.dimensions)
    return named + [layer for layer in inner if layer.dimensions() & useful] or inner


def _named(layers: list[Candidate], wanted: str | int, request: Request) -> Candidate:
    text = str(wanted).strip()
    found = []
    if isinstance(wanted, str):
        found = [one for one in layers if one.name == wanted] or [
            one for one in layers if text.casefold() in _short_names(one.name.casefold())
        ]
    if not found and text.isdecimal() and int(text) < len(layers):
        found = [layers[int(text)]]
    if len(found) == 1:
        return found[0]
    closest = difflib.get_close_matches(text, [one.name for one in layers], n=1)
    hint = f"; the closest is {closest[0]!r}" if closest else ""
    raise InputError(
        f"`{request.role.layer_option}` is {wanted!r}, but {request.label} has "
        f"{'several such layers' if found else 'no such layer'}. Its layers are {_listed(layers)}{hint}."
    )


def _short_names(name: str) -> set[str]:
    """A layer in an archive also answers to its file's name, with or without folder and extension."""
    path = PurePosixPath(name)
    return {name, path.name, path.stem, name.removesuffix(path.suffix)}


def _fitting(layers: list[Candidate], request: Request) -> list[Candidate]:
    dimensions = [layer.dimensions() for layer in layers]
    for wanted in request.role.dimensions:
        fitting = [layer for layer, found in zip(layers, dimensions, strict=True) if found & wanted]
        if fitting:
            return fitting
    raise InputError(
        f"{request.label} has no layer that could be the {request.role.name}: {_listed(layers)}. "
        + ("A layer of corners has to be named with `layer`." if request.role is PERIMETER else "Check the file.")
    )


def _listed(layers: list[Candidate]) -> str:
    def described(layer: Candidate) -> str:
        kinds = " and ".join(_KINDS[dimension] for dimension in sorted(layer.dimensions()))
        return f"{quoted(layer.name)} ({kinds})" if kinds else quoted(layer.name)

    return listed([described(layer) for layer in layers[:30]] + layers[30:], 30)


def _joined(layers: list[Candidate], where: str | None, request: Request) -> Table:
    tables = [layer.read(where) for layer in layers]
    systems = [table.frame.crs if has_geometry(table.frame) else "table" for table in tables]
    if any(system != systems[0] for system in systems) or len({table.filtered for table in tables}) > 1:
        raise InputError(
            f"{request.label}: the layers {_listed(layers)} differ in their CRS or their format, so they cannot be "
            "read as one. Merge them in a GIS first."
        )
    # A column that one layer spells Status and another status is one column.
    spelling = {name.casefold(): name for table in reversed(tables) for name in table.frame.columns}
    frames = [pandas.DataFrame(table.frame).astype(object) for table in tables]
    for frame in frames:
        if len({name.casefold() for name in frame.columns}) == frame.shape[1]:
            frame.columns = [spelling[name.casefold()] for name in frame.columns]
    frame = pandas.concat(frames, ignore_index=True).infer_objects()
    if has_geometry(tables[0].frame):
        frame = with_geometries(frame, frame.pop(spelling["geometry"]).to_numpy(), tables[0].frame.crs)
    notes = [f"the layers {listed([quoted(layer.name) for layer in layers])} were read as one"]
    notes += dict.fromkeys(note for table in tables for note in table.notes)
    return replace(tables[0], frame=frame, notes=notes)
