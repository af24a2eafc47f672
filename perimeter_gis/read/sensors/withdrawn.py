"""Leaves out the models that are no longer sold, and the poles that no longer stand.

Such tables have words of their own for a state, so one that is not known gets a warning and is not refused.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from enum import IntEnum

import numpy as np
import pandas

from ...basics.arrays import Bools, Ints, Objects
from ...basics.wording import listed, quoted
from ...errors import InputError
from ...model.properties import PROPERTIES, spellings
from ..feature_names import labels_in
from ..layer import Layer, attribute_names
from ..tables.cells import says_nothing
from ..tables.column_names import key_of, stem_of, words_of
from .status import state_of

GONE = re.compile(
    r"(?i)(?<!not )(?<!nicht )(?<!non )(?<!for )\b(?:discontinued|obsolete|withdrawn|superseded|phased.out|eol|"
    r"end.of.(?:life|sale)|no longer (?:available|sold|made)|removed|demolished|dismantled|abandoned|decommissioned|"
    r"retired|abgek(?:ü|ue)ndigt|eingestellt|ausgelaufen|nicht mehr lieferbar|abgebaut|demontiert|entfernt|"
    r"obsolète|fin de vie|arrêtée?|déposée?|démontée?|supprimée?)\b"
)
_OF_A_STATE = {*PROPERTIES["status"].hints, *spellings("lifecycle availability verfügbarkeit disponibilité")}
_CAN_IT_BE_HAD = spellings("available usable lieferbar disponible")
_IS_IT_ON = spellings("active enabled current inservice inuse instock stock aktiv actif")
_A_WORD = re.compile(r"[^\W\d]{3}")
_NO = ("no", "n", "false", "0", "nein", "non")
_YES = ("yes", "y", "true", "1", "x", "ja", "oui")


class Verdict(IntEnum):
    """What a cell says of its row. A pole whose lamp is `OFF` still stands, and a model may come back into stock."""

    IN_USE = 0
    UNCLEAR = 1
    OFF = 2
    GONE = 3


def in_use(layer: Layer, noun: str, names: Callable[[], Objects], warnings: list[str]) -> Layer:
    """The rows that no column calls withdrawn. `names` gives what to call each row."""
    verdicts = {column: verdicts_of(layer, column) for column in attribute_names(layer.frame)}
    is_out = np.zeros(len(layer.frame), bool)
    for column, verdict in verdicts.items():
        if (is_withdrawn := verdict == Verdict.GONE).any():
            said = f"{layer.label}: column {column!r} says {_words(layer, column, is_withdrawn)}"
            warnings.append(f"{said}, so these {noun}s were left out: {listed(names()[is_withdrawn])}.")
            layer.used.setdefault("status", column)
            is_out |= is_withdrawn
            if is_out.all():
                raise InputError(f"{said}, which leaves no {noun}. Empty the cells of those that may be used.")
    for column, verdict in verdicts.items():
        if (rows := (verdict != Verdict.IN_USE) & ~is_out).any():
            warnings.append(
                f"{layer.label}: column {column!r} says {_words(layer, column, rows)}, but these {noun}s may be "
                f"chosen like the others: {listed(names()[rows])}. If they may not, remove their rows."
            )
    return replace(layer, frame=layer.frame[~is_out]) if is_out.any() else layer


def verdicts_of(layer: Layer, column: str) -> Ints:
    """The `Verdict` of a column on each row."""
    cells = layer.frame[column]
    is_named_so = _tells_a_state(column) or _says_gone(column) or _asked(column) in _CAN_IT_BE_HAD + _IS_IT_ON
    if not is_named_so and not _mentions_gone(cells):
        return np.full(len(cells), Verdict.IN_USE)
    codes, distinct = pandas.factorize(np.array(labels_in(cells), object))
    return np.asarray(np.array([_verdict(column, cell) for cell in distinct])[codes])


def _mentions_gone(cells: pandas.Series) -> bool:
    if cells.dtype.kind not in "OU":
        return False
    texts = {cell for cell in cells.tolist() if isinstance(cell, str)}
    # Most distinct cells are ids or dates, which are quicker to rule out than to search.
    return bool(GONE.search("\n".join(filter(_A_WORD.search, texts))))


def _tells_a_state(column: str) -> bool:
    return bool(_OF_A_STATE.intersection(words_of(column))) or stem_of(column).endswith(("status", "lifecycle"))


def _says_gone(column: str) -> bool:
    return bool(GONE.search(" ".join(words_of(column))))


def _asked(column: str) -> str:
    return stem_of(column).removeprefix("is")


def _verdict(column: str, cell: str) -> Verdict:
    answer = key_of(cell)
    if says_nothing(cell):
        return Verdict.IN_USE
    if _says_gone(column):
        # Anything but yes or no, such as a date, may lie ahead.
        return Verdict.GONE if answer in _YES else Verdict.IN_USE if answer in _NO else Verdict.UNCLEAR
    if answer in _NO and _asked(column) in _CAN_IT_BE_HAD + _IS_IT_ON:
        return Verdict.GONE if _asked(column) in _CAN_IT_BE_HAD else Verdict.OFF
    if GONE.search(cell):
        # A note may be about something else.
        return Verdict.GONE if _tells_a_state(column) or stem_of(column) == "state" else Verdict.UNCLEAR
    if not _tells_a_state(column) or answer in _YES:
        return Verdict.IN_USE
    return {"offline": Verdict.OFF, "": Verdict.UNCLEAR}.get(state_of(cell), Verdict.IN_USE)


def _words(layer: Layer, column: str, rows: Bools) -> str:
    return listed([quoted(cell) for cell in dict.fromkeys(labels_in(layer.frame[column][rows]))], 3)
