"""Which rows of a price list are models that can be bought, and what each is called."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...basics.arrays import Objects
from ...basics.wording import listed, quoted
from ...errors import InputError
from ...model.options import Options
from ...model.properties import READABLE, spellings
from ...model.units import STATED_LEVELS
from ..feature_names import labels_in, why_not_ids
from ..layer import Layer, attribute_names
from ..sensors.property_columns import has_named_column
from ..sensors.withdrawn import GONE, in_use
from ..tables.cells import says_nothing
from ..tables.column_names import columns_meaning, columns_named, describe_columns, key_of, stem_of
from ..tables.header_row import TOTAL

_NUMBER = "no nr num number code"
_MODEL_NAMES = (
    *spellings("model modelname modell modèle"),
    *spellings("model modell", _NUMBER),
    *spellings("cameramodel name product productname produkt produit"),
    *spellings("part mfrpart manufacturerpart product order article artikel art bestell", f"{_NUMBER} nummer"),
    *spellings("part pn mpn sku référence réf"),
    *spellings("type id typ camera device artikel article bezeichnung désignation description item"),
    *spellings("item", _NUMBER),
)
"""The likeliest first."""

_WHAT_A_MODEL_SEES = ("range", "fov", "fov_min", "fov_max", "pixels", "night_range", *STATED_LEVELS)
_ON_REQUEST = re.compile(r"(?i)\b(?:p\.?o\.?[ar]|tb[acd]|call|ask|request|application|quote|anfrage|demande|devis)\b")


def only_models(layer: Layer, options: Options, warnings: list[str]) -> Layer:
    """The list without its headings, totals and accessories, and without what is discontinued or has no price yet.

    The `options` name the column of prices, unless they give one price for all.
    """
    labels = _labels(layer)
    is_priced = np.ones(len(labels), bool)
    is_on_request = ~is_priced
    if prices := _named_column(layer, options, "cost"):
        cells = _cells(layer, prices)
        is_priced = np.array([any(map(str.isdigit, cell)) for cell in cells])
        is_on_request = ~is_priced & np.array([bool(_ON_REQUEST.search(cell) or GONE.search(cell)) for cell in cells])

    optics = _columns_of_optics(layer, options)
    sees = np.zeros(len(labels), bool)
    for column in optics:
        sees |= _cells(layer, column) != ""
    # One empty cell may be a slip, and with one range for all, a model may have nothing else.
    has_one_range = options.value("range") is not None and not has_named_column(layer, options, "range")
    may_be_an_accessory = len(optics) > 1 and not has_one_range
    is_a_total = np.array([bool(TOTAL.fullmatch(label)) for label in labels])
    is_no_model = ~sees & (~is_priced | is_a_total | may_be_an_accessory)

    is_on_request &= ~is_no_model
    for rows, what in ((is_no_model, "rows that describe no sensor"), (is_on_request, "models with no price")):
        if rows.any():
            warnings.append(f"{layer.label}: {what} were left out: {listed([quoted(one) for one in labels[rows]])}.")
    if headings := [quoted(label) for label in labels[is_no_model] if GONE.search(label)]:
        warnings.append(f"{layer.label}: models under {listed(headings)} may be chosen. If they may not, remove them.")
    is_kept = ~(is_no_model | is_on_request)
    if not is_kept.any():
        raise InputError(f"{layer.label} has no models with a price and a range. Give each a row, not a column.")
    return in_use(replace(layer, frame=layer.frame[is_kept]), "model", lambda: labels[is_kept], warnings)


def model_names(layer: Layer, warnings: list[str]) -> Objects:
    """The names in the likeliest column that has one for each model."""
    columns = _name_columns(layer)
    if not columns:
        columns_there = describe_columns(attribute_names(layer.frame), "model")
        raise InputError(f"{layer.label} has no column model. {columns_there} Rename the one that names the models.")
    column = next((name for name in columns if not why_not_ids(labels_in(layer.frame[name]))), None)
    if why := why_not_ids(labels_in(layer.frame[columns[0]])):
        fault = f"{layer.label}: column {columns[0]!r} {why}"
        if column is None:
            raise InputError(f"{fault}. Give each model one row, and a name of its own.")
        warnings.append(f"{fault}, so column {column!r} names the models.")
    layer.used["model"] = str(column)
    return np.array(labels_in(layer.frame[column]), dtype=object)


def _name_columns(layer: Layer) -> list[str]:
    names = [name for name in attribute_names(layer.frame) if stem_of(name) in _MODEL_NAMES]
    return sorted(names, key=lambda name: _MODEL_NAMES.index(stem_of(name)))


def _labels(layer: Layer) -> Objects:
    """What to call each row: its model, or else its first cell that is filled."""
    labels = np.full(len(layer.frame), "", object)
    for name in (*_name_columns(layer), *attribute_names(layer.frame)):
        labels = np.where(labels == "", np.array(labels_in(layer.frame[name]), object), labels)
    return labels


def _cells(layer: Layer, column: str) -> Objects:
    """A column as text, with "" where it says nothing, or only repeats the header as each page of a list does."""
    cells = labels_in(layer.frame[column])
    empty = {cell for cell in set(cells) if says_nothing(cell) or key_of(cell) == key_of(column)}
    return np.array(["" if cell in empty else cell for cell in cells], object)


def _named_column(layer: Layer, options: Options, option: str) -> str | None:
    if not has_named_column(layer, options, option):
        return None
    return columns_named(attribute_names(layer.frame), options.value(option), loosely=True)[0]


def _columns_of_optics(layer: Layer, options: Options) -> set[str]:
    names, found = attribute_names(layer.frame), set[str]()
    for option in _WHAT_A_MODEL_SEES:
        known = READABLE[option]
        found.update(columns_meaning(names, known.every_name, known.units))
        found.update(filter(None, [_named_column(layer, options, option)]))
    return found
