"""Tells whether the layers that a verdict rests on were edited in the project, since a run loaded them."""

from __future__ import annotations

import hashlib
import json
from typing import Any

from .features import plain

_FINGERPRINT = "perimeter_coverage/fingerprint"
_DECIMALS_OF_A_DEGREE, _DECIMALS_OF_A_LENGTH = 8, 3


def remember(layer: Any) -> None:
    """Keep a layer's fingerprint in the project. A field that is added later does not count."""
    fields = [name for name in layer.fields().names() if name.lower() != "fid"]
    layer.setCustomProperty(_FINGERPRINT, json.dumps({"fields": fields, "digest": _digest(layer, fields)}))


def was_edited(layer: Any) -> bool:
    """Whether a layer differs from its fingerprint, if it has one. Edits that are not saved yet count too."""
    text = layer.customProperty(_FINGERPRINT) if layer is not None else None
    if not text:
        return False
    known = json.loads(text)
    return not set(known["fields"]) <= set(layer.fields().names()) or _digest(layer, known["fields"]) != known["digest"]


def _digest(layer: Any, fields: list[str]) -> str:
    """It holds in any order of the rows, and after a temporary layer was made permanent."""
    decimals = _DECIMALS_OF_A_DEGREE if layer.crs().isGeographic() else _DECIMALS_OF_A_LENGTH
    rows = []
    for feature in layer.getFeatures():
        corners = {(round(one.x(), decimals), round(one.y(), decimals)) for one in feature.geometry().vertices()}
        rows.append(repr([sorted(corners), [_cell(plain(feature[name])) for name in fields]]))
    return hashlib.sha256("\n".join(sorted(rows)).encode(errors="replace")).hexdigest()


def _cell(value: Any) -> str:
    return f"{value:.9g}" if isinstance(value, int | float) else "" if value is None else str(value)
