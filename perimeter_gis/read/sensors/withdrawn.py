"""Leaves out the models that are no longer sold, and the poles that no longer stand.

Such tables have words of their own for a state, so one that is not known gets a warning and is not refused.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas

from ...basics.arrays import Bools, Objects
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
_IS_IT_THERE = spellings(
    "active available usable current inservice inuse instock stock aktiv lieferbar actif disponible"
)
_NO = ("no", "n", "false", "0", "nein", "non")
_YES = ("yes", "y", "true", "1", "x", "ja", "oui")


def in_use(layer: Layer, noun: str, names: Callable[[], Objects], warnings: list[str]) -> Layer:
    """The rows that no column calls withdrawn. `names` gives what to call each row."""
    verdicts = {column: withdrawn_by(layer, column) for column in attribute_names(layer.frame)}
    is_out = np.zeros(len(layer.frame), bool)
    for column, (is_withdrawn, _) in verdicts.items():
        if is_withdrawn.any():
            said = f"{layer.label}: column {column!r} says {_words(layer, column, is_withdrawn)}"
            warnings.append(f"{said}, so these {noun}s were left out: {listed(names()[is_withdrawn])}.")
            layer.used.setdefault("status", column)
            is_out |= is_withdrawn
            if is_out.all():
                raise InputError(f"{said}, which leaves no {noun}. Empty the cells of those that may be used.")
    for column, (_, is_in_doubt) in verdicts.items():
        if (rows := is_in_doubt & ~is_out).any():
            warnings.append(
                f"{layer.label}: column {column!r} says {_words(layer, column, rows)}, but these {noun}s may be "
                f"chosen like the others: {listed(names()[rows])}. If they may not, remove their rows."
            )
    return replace(layer, frame=layer.frame[~is_out]) if is_out.any() else layer


def withdrawn_by(layer: Layer, column: str) -> tuple[Bools, Bools]:
    """The rows that a column calls withdrawn, and those that it leaves in doubt."""
    cells = layer.frame[column]
    is_named_so = _tells_a_state(column) or _says_gone(column) or _asked(column) in _IS_IT_THERE
    if not is_named_so and (cells.dtype.kind not in "OU" or not GONE.search("\n".join(set(map(str, cells))))):
        nobody = np.zeros(len(cells), bool)
        return nobody, nobody
    codes, distinct = pandas.factorize(np.array(labels_in(cells), object))
    verdicts = np.array([_is_withdrawn(column, cell) for cell in distinct], float)[codes]
    return verdicts == 1, np.isnan(verdicts)


def _tells_a_state(column: str) -> bool:
    return bool(_OF_A_STATE.intersection(words_of(column))) or stem_of(column).endswith(("status", "lifecycle"))


def _says_gone(column: str) -> bool:
    return bool(GONE.search(" ".join(words_of(column))))


def _asked(column: str) -> str:
    return stem_of(column).removeprefix("is")


def _is_withdrawn(column: str, cell: str) -> bool | None:
    """None if the cell leaves it in doubt."""
    answer = key_of(cell)
    if says_nothing(cell):
        return False
    if _asked(column) in _IS_IT_THERE:
        is_out_of_stock = answer in _NO and _asked(column).endswith("stock")
        return None if is_out_of_stock else answer in _NO or bool(GONE.search(cell))
    if _says_gone(column):
        # Anything but yes or no, such as a date, may lie ahead.
        return True if answer in _YES else False if answer in _NO else None
    if not _tells_a_state(column):
        # A note may be about something else.
        return (True if stem_of(column) == "state" else None) if GONE.search(cell) else False
    state = state_of(cell)
    # A pole with a "lamp status" of "off" still stands.
    if GONE.search(cell) or (state == "offline" and stem_of(column) in ("status", "statut", "availability")):
        return True
    return False if state in ("available", "required") else None


def _words(layer: Layer, column: str, rows: Bools) -> str:
    return listed([quoted(cell) for cell in dict.fromkeys(labels_in(layer.frame[column][rows]))], 3)
