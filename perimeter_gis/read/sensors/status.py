"""Which sensors are required, and which are offline."""

from __future__ import annotations

import numpy as np
import pandas

from ...basics.arrays import Bools
from ...errors import InputError
from ...model.options import Options
from ..feature_names import label_of, labels_in
from ..layer import Layer, attribute_names
from ..tables.cells import clean_text
from ..tables.column_names import key_of, stem_of, words_of
from ..tables.faults import Faults
from .property_columns import Given, find_property

_SYNONYMS = {
    "available": "available active on online ok okay up working operational operating functional running live "
    "enabled inservice inuse ready standby spare idle optional good normal healthy",
    "required": "required mandatory alwayson must muston forced forcedon compulsory essential",
    "offline": "offline off inactive failed failure fail fault faulty broken down dead disabled defective damaged "
    "unavailable notavailable notworking notactive outofservice outoforder inoperative nonoperational "
    "maintenance undermaintenance repair inrepair underrepair decommissioned deactivated removed retired",
}
_STATES = {word: state for state, words in _SYNONYMS.items() for word in words.split()}
_YES, _NO = ("true", "yes", "y"), ("false", "no", "n")
_CURE = 'A status is available, required or offline. To ignore the column, set `status` to "available".'


def read_status(layer: Layer, options: Options, faults: Faults, warnings: list[str]) -> tuple[Bools, Bools]:
    """Which sensors are required, and which are offline."""
    given = find_property(layer, "status", options.value("status"), lambda text: key_of(text) in _STATES)
    count = len(layer.frame)
    if given is None:
        _warn_of_lookalikes(layer, warnings)
        return np.zeros(count, bool), np.zeros(count, bool)
    meanings = _meanings(given)
    codes, words = pandas.factorize(np.array(labels_in(given.cells), dtype=object))
    states = np.array([_state_of(word, meanings) for word in words])
    unknown, required, offline = (np.resize((states == one)[codes], count) for one in ("", "required", "offline"))
    if given.column is None and unknown.any():
        raise InputError(
            f"`status` is {given.cells.iloc[0]!r}. Give a column's name, or available, required or offline."
        )
    faults.add(given.where, given.cells, unknown, "is not a known status", _CURE)
    return required, offline


def _state_of(word: str, meanings: dict[str, str]) -> str:
    """The state that a cell means, or ""."""
    if not clean_text(word):
        return "available"
    # "Active?" and "-1" are not "active" and "1".
    return "" if "?" in word or word.startswith("-") else meanings.get(key_of(word), "")


def _meanings(given: Given) -> dict[str, str]:
    """Yes and no answer the column's name: yes under "failed" is offline. Under "status", 0 could be either."""
    name = stem_of(given.column or "")
    asked = _STATES.get(name.removeprefix("is"))
    if asked is None and name != "status":
        return _STATES
    yes, no = (_YES, _NO) if asked is None else ((*_YES, "1"), (*_NO, "0"))
    asked = asked or "available"
    return _STATES | dict.fromkeys(yes, asked) | dict.fromkeys(no, "offline" if asked == "available" else "available")


def _warn_of_lookalikes(layer: Layer, warnings: list[str]) -> None:
    """A column that says some sensors are down must not go unread in silence."""
    for name in attribute_names(layer.frame):
        is_flag = stem_of(name).removeprefix("is") in _STATES
        if is_flag or {"status", "state", "condition"} & set(words_of(name)):
            given = Given("status", name, layer.frame[name])
            meanings = _meanings(given)
            states = {_state_of(label_of(word), meanings) for word in set(labels_in(given.cells))}
            if states & {"offline", "required"}:
                warnings.append(
                    f"{layer.label}: column {name!r} looks like a status but was not read, so every sensor "
                    "counts as available. To use it, name it with `status`."
                )
