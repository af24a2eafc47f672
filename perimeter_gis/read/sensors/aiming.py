"""Where each sensor looks: a direction and an opening, a span, or a bearing at each edge."""

from __future__ import annotations

import numpy as np

from ...basics.arrays import Bools, Floats, Objects
from ...basics.wording import counted, listed
from ...errors import InputError
from ...model.options import Options
from ..layer import Layer, attribute_names
from ..tables.angles import parse_aims, span_between
from ..tables.cells import Parsed, as_cells, parse_numbers
from ..tables.column_names import describe_columns
from ..tables.datasheet_cells import in_two, openings_of
from .measures import Measure, MeasureReader, Span
from .property_columns import Given, find_property, is_datasheet_value, is_direction

_MOST_AZIMUTH = 720


def read_aim(
    reader: MeasureReader,
    layer: Layer,
    ids: Objects,
    drawn: Bools,
    opening: Span,
    shape: tuple[Bools, Bools],
    warnings: list[str],
) -> tuple[Measure, Measure]:
    """The azimuth and the field of view. `shape` marks the ellipses, and the sensors with a minor range at all."""
    fov = opening.least
    cure = "An installed zoom stands at one setting: give that as its `fov`. Only a catalogue's models have a span."
    reader.refuse(fov, opening.has_two_ends, "is a span, as of a varifocal lens", cure)
    given, parsed, span = reader.direction()
    if given is None or (given.column and not (fov.given and fov.given.column)):
        given, parsed, span = _between_edges(reader, layer, ~drawn) or (given, parsed, span)
    if given is None and fov.given and fov.given.column and not fov.given.is_certain:
        warnings.append(
            f"{layer.label}: {fov.given.where} looks like a field of view, but there is no direction, so every "
            "sensor was taken to see all round. Give one with `azimuth`."
        )
        fov = Measure(np.full(len(ids), np.nan), np.ones(len(ids), bool))
        del layer.used["fov"]
    if given and (spanned := ~np.isnan(span) & ~drawn).any():
        reader.refuse(
            Measure(span, ~spanned, given), spanned & (span == 0), "is a span of no width", "All round is 0-360."
        )
        # A camera may turn through a span that is wider than its own view.
        own = np.fmin(span, fov.values) if fov.given and fov.given.column else span
        fov = Measure(np.where(spanned & (span > 0), own, fov.values), fov.empty & ~spanned, fov.given or given)
        layer.used.update({"fov": given.column} if given.column and "fov" not in layer.used else {})
    aimed = (fov.values < 360) | shape[0]
    if given is None:
        if aimed.any():
            raise InputError(
                f"{layer.label} has no azimuth, which {counted(aimed.sum(), 'sensor')} with a `fov` or a `range_minor` "
                f"cannot do without: {listed(ids[aimed])}. "
                f"{describe_columns(attribute_names(layer.frame), 'direction')} "
                "Name the column, or give one direction for all, with `azimuth`."
            )
        return Measure(parsed.values, np.ones(len(ids), bool)), fov
    # Only sectors and ellipses need their azimuth, so the others may have any.
    if given.column and (unused := [row for row in parsed.faults if not aimed[row]]):
        warnings.append(
            f"{layer.label}: {given.where} is not a direction for {layer.named(np.array(unused))}, "
            "but only sectors and ellipses need one."
        )
    azimuth = reader.checked(given, parsed, aimed | (shape[1] & np.isfinite(parsed.values)))
    cure = "A sector or an ellipse needs an `azimuth`, in degrees clockwise from true north."
    reader.refuse(azimuth, azimuth.empty & aimed, "has no value", cure)
    cure += " For mils, end the column's name in _mils."
    reader.refuse(azimuth, aimed & (np.abs(azimuth.values) > _MOST_AZIMUTH), "is not a direction in degrees", cure)
    lacks_an_opening = np.isfinite(parsed.values) & fov.empty & ~aimed & ~drawn
    _warn_of_no_opening(layer, given, lacks_an_opening, bool(aimed.any()), warnings)
    return azimuth, fov


def _between_edges(reader: MeasureReader, layer: Layer, rows: Bools) -> tuple[Given, Parsed, Floats] | None:
    (first, start, _), (second, end, _) = reader.direction("azimuth_from"), reader.direction("azimuth_to")
    columns = layer.used.pop("azimuth_from", None), layer.used.pop("azimuth_to", None)
    if not (first and second and columns[0] and columns[1]):
        return None
    edges = reader.checked(first, start, rows), reader.checked(second, end, rows)
    for edge, other in (edges, edges[::-1]):
        reader.refuse(edge, edge.empty & ~other.empty, "has no value", "A sector needs a bearing at both its edges.")
    layer.used.update(azimuth=columns[0], fov=columns[1])
    middle, width = span_between(edges[0].values, edges[1].values)
    return first, Parsed(middle), width


def _warn_of_no_opening(layer: Layer, given: Given, rows: Bools, others_have: bool, warnings: list[str]) -> None:
    # One direction for all says nothing of a sensor that was meant to see all round.
    if not rows.any() or (others_have and not (given.column and "fov" in layer.used)):
        return
    who = f"{layer.named(rows)} {'has' if rows.sum() == 1 else 'have'}" if others_have else "the sensors have"
    warnings.append(
        f"{layer.label}: {who} a direction ({given.where}) but no field of view, so they see all round. "
        "Give one with `fov`."
    )


def directions_in_each(layer: Layer, options: Options) -> tuple[str, list[list[object]]] | None:
    """If some cells have several, as OpenStreetMap has for the cameras on one pole: their column, and each row's."""
    given = find_property(layer, "azimuth", options.value("azimuth"), is_direction)
    if given is None or given.column is None or given.cells.dtype.kind not in "OU":
        return None
    cells: list[list[object]] = [[cell] for cell in as_cells(given.cells)]
    rows = [row for row, (cell,) in enumerate(cells) if isinstance(cell, str) and ";" in cell]
    if not rows:
        return None
    fov = find_property(layer, "fov", options.value("fov"), is_datasheet_value)
    if fov and (halves := in_two(fov.cells, openings_of)):
        fov = fov.with_cells(halves[0])
    opening = np.broadcast_to(parse_numbers(fov.cells, thousands=False).values if fov else np.nan, len(cells))
    for row in rows:
        parts = [part.strip() for part in str(cells[row][0]).split(";") if part.strip()]
        # Two that both saw all round would pass for each other's backup.
        if parts and (opening[row] < 360 or np.isfinite(parse_aims(parts)[1]).all()):
            cells[row] = list(dict.fromkeys(parts))
    return given.column, cells
