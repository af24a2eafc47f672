"""Which sensors are required, and which are offline."""

from __future__ import annotations

import numpy as np
import pandas

from ...basics.arrays import Bools
from ...errors import InputError
from ...model.options import Options
from ...model.properties import PROPERTIES
from ..feature_names import label_of, labels_in
from ..layer import Layer
from ..tables.cells import clean_text
from ..tables.column_names import key_of, stem_of, words_of
from ..tables.faults import Faults
from .property_columns import Given, find_property

_SYNONYMS = {
    "available": "available active on online ok okay up working operational operating functional running live "
    "enabled inservice inuse ready standby spare idle optional good normal healthy "
    "existing installed proposed planned new current instock fair excellent "
    "aktiv inbetrieb vorhanden bestand lieferbar verfügbar actif enservice disponible",
    "required": "required mandatory alwayson must muston forced forcedon compulsory essential",
    "offline": "offline off inactive failed failure fail fault faulty broken down dead disabled defective damaged "
    "unavailable notavailable notworking notactive outofservice outoforder inoperative nonoperational "
    "maintenance undermaintenance repair inrepair underrepair decommissioned deactivated removed retired "
    "demolished dismantled abandoned inaktiv defekt ausserbetrieb abgebaut demontiert inactif horsservice enpanne",
}
_STATES = {word: state for state, words in _SYNONYMS.items() for word in words.split()}
_YES, _NO = ("true", "yes", "y"), ("false", "no", "n")
_CURE = 'A status is available, required or offline. To ignore the column, set `status` to "available".'


def read_status(layer: Layer, options: Options, faults: Faults, warnings: list[str]) -> tuple[Bools, Bools]:
    """Which sensors are required, and which are offline."""
    given = find_property(layer, "status", options.value("status"), is_status)
    count = len(layer.frame)
    if given is None:
        return np.zeros(count, bool), np.zeros(count, bool)
    meanings = _meanings(given)
    codes, words = pandas.factorize(np.array(labels_in(given.cells), dtype=object))
    states = np.array([state_of(word, meanings) for word in words])
    unknown, required, offline = (np.resize((states == one)[codes], count) for one in ("", "required", "offline"))
    if given.column is None and unknown.any():
        raise InputError(
            f"`status` is {given.cells.iloc[0]!r}. Give a column's name, or available, required or offline."
        )
    faults.add(given.where, given.cells, unknown, "is not a known status", _CURE)
    if (unbuilt := np.resize(np.isin([key_of(word) for word in words], ["proposed", "planned"])[codes], count)).any():
        warnings.append(f"{layer.label}: proposed sensors count as available: {layer.named(unbuilt)}.")
    return required, offline


def is_status(text: str) -> bool:
    """Whether a word is a state."""
    return key_of(text) in _STATES


def state_of(word: str, meanings: dict[str, str] = _STATES) -> str:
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


def looks_like_a_status(name: str, cells: list[str]) -> bool:
    """Whether a column's name or its words tell a state, and not every sensor is plainly available by it."""
    meanings = _meanings(Given("status", name, None))
    states = [state_of(label_of(cell), meanings) for cell in cells]
    words, says_so = set(words_of(name)), bool({"offline", "required"} & set(states))
    if words & set(PROPERTIES["status"].hints):
        return any(state != "available" for state in states)
    return says_so and (
        "state" in words or stem_of(name).removeprefix("is") in _STATES or states.count("") < len(states) / 4
    )
