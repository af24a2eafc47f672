"""Reads and checks the numbers of a catalogue's models, and gives them at each zoom setting."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...basics.arrays import Bools, Floats, Objects
from ...basics.wording import listed
from ...errors import InputError
from ...model.equipment import Catalogue
from ...model.optics import vfov_from_aspect, with_ranges
from ...model.options import Options
from ...model.properties import LENS_WORDS, NUMBERS
from ...model.units import STATED_LEVELS
from ..feature_names import labels_in
from ..layer import Layer, attribute_names
from ..sensors.datasheets import checked_vfov, read_night_range, read_openings, read_pixels, read_stated
from ..sensors.measures import Measure, MeasureReader, Span
from ..sensors.property_columns import size_column
from ..sensors.ranges import beyond_the_pixels, checked_range, range_by_day
from ..sensors.rules import check_errors, check_shapes
from ..tables.column_names import stem_of, words_of
from .zooms import Settings

_WITH_A_DEFAULT = ("wind_sensitivity", "aim_error", "position_error")
_FIRST_NUMBER = re.compile(r"(?<![\w.,/])\d+(?:[.,]\d+)?(?![\d.,]* ?°)")
_LONGEST_FISHEYE_MM = 2
_A_CAMERA = re.compile(r"(?i)[ck]am[eé]ra|\b(?:bullet|turret|ptz)\b")
_ONE_VALUE_IS_TAKEN = {
    **dict.fromkeys(STATED_LEVELS, "the narrow end's"),
    **dict.fromkeys(("vfov", "min_range"), "the wide end's"),
}


def read_models(
    reader: MeasureReader, layer: Layer, names: Objects, cost: Measure, options: Options, warnings: list[str]
) -> tuple[Catalogue, Bools]:
    """A row for each setting that sees anything, and which rows are a zoom's. Bad cells are noted by the `reader`."""
    everyone = np.ones(len(names), bool)
    spans = _read_spans(reader, layer, everyone, options)
    reach = spans["range"].least
    read = {name: reader.any_kind(name, everyone, reach) for name in ("height", *_WITH_A_DEFAULT)}
    read["cost"] = cost
    read["pixels"], pixels_high = read_pixels(reader, everyone, options)
    read["night_range"] = read_night_range(reader, layer, everyone, reach, options, warnings)

    settings = Settings.of(spans["fov"])
    values = _at_each(settings, read, spans, aspect=pixels_high.values / read["pixels"].values)
    own_range = values["range"]
    values = with_ranges(values, options.least_detail, options.night)
    by_day = range_by_day(values, own_range)
    catalogue = Catalogue(names[settings.model], values)

    read |= {name: span.least for name, span in spans.items()}
    longest = np.full(len(names), np.nan)
    np.fmax.at(longest, settings.model, by_day)
    reach = checked_range(reader, layer, read, longest, ~everyone, options, warnings)
    _check_cells(reader, read, spans, reach)
    is_blind = values["min_range"] >= by_day
    _check_dead_zones(reader, read, catalogue, settings, np.fmin(by_day, values["detail_range"]), is_blind, options)
    lacks_an_opening = _with_only_a_lens(layer, names, read["fov"], warnings)
    warnings += _about_doubtful_cells(layer, names, read, ~lacks_an_opening)
    warnings += _about_zooms(layer, names, spans, read, options) + beyond_the_pixels(layer, catalogue.names, values)
    is_kept = ~is_blind & ~lacks_an_opening[settings.model]
    return some_of(catalogue, is_kept), settings.is_zoom[is_kept]


def some_of(catalogue: Catalogue, rows: Bools) -> Catalogue:
    """Some rows of a catalogue."""
    return Catalogue(catalogue.names[rows], {name: column[rows] for name, column in catalogue.values.items()})


def _read_spans(reader: MeasureReader, layer: Layer, everyone: Bools, options: Options) -> dict[str, Span]:
    """Whatever may change with the zoom."""
    reach = reader.span(reader.find("range"), everyone)
    fov, vfov = read_openings(reader, everyone, must_make_sense=True)
    for end in ("min", "max"):
        with reader.tolerating(f"fov_{end}", unless=fov.least.given is None):
            one_end = reader.span(reader.find(f"fov_{end}"), everyone)
            is_bad = (one_end.least.values <= 0) | (one_end.most.values > 360)
            reader.refuse(one_end.least, is_bad, "is not above 0 and at most 360", "An opening is in degrees.")
            fov = fov.taking_in(one_end.without(is_bad))
        with reader.tolerating(f"vfov_{end}"):
            vfov = vfov.taking_in(checked_vfov(reader, reader.span(reader.find(f"vfov_{end}"), everyone)))
    return {
        "range": reach,
        "fov": fov,
        "vfov": vfov,
        "min_range": reader.span(reader.find("min_range"), everyone, reach.least),
        **read_stated(reader, layer, everyone, reach.least, options),
    }


def _at_each(
    settings: Settings, read: Mapping[str, Measure], spans: Mapping[str, Span], aspect: Floats
) -> dict[str, Floats]:
    values = {name: np.full(len(settings.model), np.nan) for name in NUMBERS}
    values |= {name: one.values[settings.model] for name, one in read.items()}
    values |= {name: np.nan_to_num(values[name], nan=NUMBERS[name].default) for name in _WITH_A_DEFAULT}
    values["fov"] = settings.fov
    # A bad opening is refused later, with whatever else is wrong.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        values["range"] = settings.ranges(spans["range"])
        values["min_range"] = settings.dead_zones(spans["min_range"])
        values |= {name: settings.stated_distances(spans[name]) for name in STATED_LEVELS}
        values["detect"] = settings.without_the_jump(values)
        vfov = settings.vertical_openings(spans["vfov"])
    values["vfov"] = np.where(np.isnan(vfov), vfov_from_aspect(settings.fov, aspect[settings.model]), vfov)
    return values


def _check_cells(reader: MeasureReader, read: Mapping[str, Measure], spans: Mapping[str, Span], reach: Measure) -> None:
    cost, height, fov = read["cost"], read["height"], spans["fov"]
    check_errors(reader, read)
    worst_end = np.where(fov.least.values <= 0, fov.least.values, fov.most.values)
    no_minor_range = reader.measure(None, reach.empty)
    check_shapes(reader, reach, no_minor_range, read["min_range"], replace(fov.least, values=worst_end))
    reader.refuse(cost, cost.empty, "has no value", "Give every model a price, or remove its row.")
    reader.refuse(cost, cost.values < 0, "is negative", "A cost is zero or more.")
    reader.refuse(read["range"], read["range"].values == 0, "is zero", "Give every model a range, or remove its row.")
    reader.refuse(height, height.values < 0, "is negative", "A height is metres above the ground.")
    for name in ("range", "min_range"):
        cure = "Give a span only for a zoom, whose `fov` is one too. The nearest that a model sees is its `min_range`."
        reader.refuse(
            read[name], spans[name].has_two_ends & ~fov.has_two_ends, "is a span, but the lens is fixed", cure
        )


def _check_dead_zones(
    reader: MeasureReader,
    read: Mapping[str, Measure],
    catalogue: Catalogue,
    settings: Settings,
    reach: Floats,
    is_blind: Bools,
    options: Options,
) -> None:
    """Refuse a model whose dead zone, as given or by its `vfov`, leaves nothing at any setting."""

    def at_every_setting(flags: Bools) -> Bools:
        return np.asarray(np.bincount(settings.model, ~flags) == 0)

    given, vfov = read["min_range"], read["vfov"]
    cure = "`min_range` is a blind radius, from zero to less than the range."
    reader.refuse(given, at_every_setting(is_blind) & (given.values > 0), "is not less than the range", cure)

    height = np.nan_to_num(catalogue.values["height"], nan=NUMBERS["height"].default)
    dead_zone = catalogue.dead_zones(np.arange(len(catalogue)), height, options.target_height, reach)
    sees_no_ground = at_every_setting(dead_zone >= reach) & given.empty & np.isfinite(vfov.values)
    cure = "At its height it would see no ground in range. Check `vfov` and `height`, or give `min_range`."
    reader.refuse(vfov, sees_no_ground, "puts the dead zone beyond the range", cure)


def _with_only_a_lens(layer: Layer, names: Objects, fov: Measure, warnings: list[str]) -> Bools:
    """The models with no `fov` whose lens is no fisheye. They are left out: seeing all round, they would win."""
    rows = np.zeros(len(names), bool)
    for column in _lens_columns(layer):
        focal_lengths = (_FIRST_NUMBER.search(cell) for cell in labels_in(layer.frame[column]))
        millimetres = np.array([float(found[0].replace(",", ".")) if found else 0 for found in focal_lengths])
        rows |= fov.empty & (millimetres > _LONGEST_FISHEYE_MM)
    fault = f"{layer.label}: there is a lens but no `fov` for {listed(names[rows])}"
    cure = "A focal length fixes no opening. Give the datasheet's horizontal field of view, in degrees, as fov."
    if rows.all():
        raise InputError(f"{fault}. {cure}")
    if rows.any():
        warnings.append(f"{fault}, which cannot see all round, and so went unused. {cure}")
    return rows


def _lens_columns(layer: Layer) -> list[str]:
    names = [name for name in attribute_names(layer.frame) if set(words_of(name)) & set(LENS_WORDS)]
    return [name for name in names if "angle" not in words_of(name)]


def _about_doubtful_cells(layer: Layer, names: Objects, read: Mapping[str, Measure], is_used: Bools) -> list[str]:
    """Warnings for what would let a model win every design: no opening, no price, or its housing for a mast."""
    fov, cost, height = read["fov"], read["cost"], read["height"]
    has_optics = np.any([np.isfinite(read[name].values) for name in ("pixels", "night_range", *STATED_LEVELS)], axis=0)
    is_called_one = np.array([bool(_A_CAMERA.search(" ".join(map(str, row)))) for row in layer.frame.to_numpy()])
    has_a_column = fov.given is not None or bool(_lens_columns(layer))
    seems_a_camera = has_a_column | has_optics | is_called_one
    warnings = []
    if (rows := fov.empty & seems_a_camera & is_used).any():
        warnings.append(
            f"{layer.label}: there is no `fov` for {listed(names[rows])}, which was taken to mean all round. "
            "Give the opening in degrees, or 360."
        )
    if (rows := (cost.values == 0) & np.any(cost.values > 0) & is_used).any():
        warnings.append(
            f"{layer.label}: the price of {listed(names[rows])} is 0, so any number of them are free. "
            "If it is not known, remove the row."
        )
    neighbour = size_column(layer, NUMBERS["height"])
    if neighbour and height.given and height.is_bare and stem_of(height.given.column or "") == "height":
        warnings.append(
            f"{layer.label}: {height.given.where} was read as metres above the ground. If it is the size of the "
            f"housing, like {neighbour!r}, remove it. If not, rename it to mounting_height."
        )
    return warnings


def _about_zooms(
    layer: Layer, names: Objects, spans: Mapping[str, Span], read: Mapping[str, Measure], options: Options
) -> list[str]:
    """Warnings for what a zoom's row leaves open."""
    is_zoom = spans["fov"].has_two_ends
    warnings = []
    for name, end in _ONE_VALUE_IS_TAKEN.items():
        given = spans[name].least.given
        has_one_value = is_zoom & (spans[name].least.values > 0) & ~spans[name].has_two_ends
        if given and has_one_value.any():
            warnings.append(
                f"{layer.label}: {given.where} has one {name} for the zoom of {listed(names[has_one_value])}. "
                f"To be safe it was taken as {end}. Give both ends as a span."
            )
    has_optics = np.any([np.isfinite(read[name].values) for name in ("pixels", *STATED_LEVELS)], axis=0)
    follows = spans["range"].has_two_ends | (has_optics & (options.detail is not None or bool(options.zone_details)))
    if (is_stuck := is_zoom & ~follows).any():
        warnings.append(
            f"{layer.label}: the range of {listed(names[is_stuck])} cannot follow the zoom, so it was taken to hold "
            "at the widest. Give `detail`, with pixels or stated distances, or give the range as a span."
        )
    return warnings
