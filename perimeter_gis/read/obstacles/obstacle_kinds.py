"""What a feature's attributes say that it is, where that is not a solid that stands on the ground."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas

from ...basics.arrays import Bools
from ..layer import Layer, attribute_names
from ..tables.column_names import key_of

_OF_A_TYPE = (
    "building|buildingpart|amenity|manmade|(?:building|bldg|structure|feature|feat|sub)?(?:type|class|kind|use)"
    "|category|descr?(?:iption|iptiveterm)?|name|(?:gebaeude|bauwerks)?funktion"
)
_POSITIVE = r"[0.,]*[1-9].*"
_YES = r"yes|true|1(?:\.0)?"
_ANY = r"(?!no$|none$|nan$|false$).+"

# Each kind has patterns for a column's letters and digits, and for its cells. Most are OpenStreetMap's or Overture's.
_SIGNS = {
    "underground": [("location", "underground|underwater"), ("(?:is)?underground", _YES)],
    "perhaps_underground": [
        ("layer", r"-[1-9](?:\.0)?"),
        ("parking", "underground"),
        ("tunnel", _YES),
        (_OF_A_TYPE, r".*\b(?:underground|subterranean|basement|tiefgarage|unterirdisch)(?:\b|_).*"),
    ],
    "raised": [
        ("(?:building)?(?:min(?:height|level|floor)|baseheight|clearance)(?:m|ft)?", _POSITIVE),
        ("building|buildingpart|manmade|class", "roof|bridge"),
        (_OF_A_TYPE, r".*\b(?:canopy|carport|awning|overhang|überdachung|vordach)\b.*"),
    ],
    "barrier": [
        ("barrier", "fence|wall|city_wall|retaining_wall|hedge|guard_rail|wire_fence|chain_link|yes"),
        (f"layer|{_OF_A_TYPE}", "(?:(?:perimeter|boundary|security|site)[ _-])?(?:fence|wall)s?|zaun"),
    ],
    "area": [("area", "yes")],
    "building": [("building", _ANY)],
}
_MOST_NAMES = 2000
"""On a site's plan a name tells what a thing is. In a whole town it does not."""

_COLUMNS_OF_OPENSTREETMAP = {"building", "barrier", "osmid"}


@dataclass(frozen=True)
class Kinds:
    """For each feature of a layer, whether it is of each kind.

    What is `raised` has room below it, as a canopy has. An `enclosure` is a wall or a fence, even if it is drawn as
    the polygon that it goes round.
    """

    underground: Bools
    perhaps_underground: Bools
    raised: Bools
    enclosure: Bools
    building: Bools

    @staticmethod
    def of(layer: Layer) -> Kinds:
        """From the layer's columns."""
        found = _signs_in(layer)
        return Kinds(
            underground=found["underground"],
            perhaps_underground=found["perhaps_underground"] & ~found["underground"],
            raised=found["raised"],
            enclosure=found["barrier"] & ~found["area"] & ~found["building"],
            building=found["building"],
        )


def is_of_a_plan(layer: Layer) -> bool:
    """Whether a layer holds a plan's obstacles, whose meaning was settled when it was made."""
    return bool(layer.frame.attrs.get("of_a_plan"))


def is_of_openstreetmap(layer: Layer) -> bool:
    """Whether a layer has OpenStreetMap's tags, among which a length with no unit is in metres."""
    return not _COLUMNS_OF_OPENSTREETMAP.isdisjoint(map(key_of, attribute_names(layer.frame)))


def _signs_in(layer: Layer) -> dict[str, Bools]:
    """For each kind, the features that have a sign of it."""
    found = {kind: np.zeros(len(layer.frame), bool) for kind in _SIGNS}
    for name in [] if is_of_a_plan(layer) else attribute_names(layer.frame):
        signs = [
            (kind, re.compile(cells, re.IGNORECASE))
            for kind, own in _SIGNS.items()
            for columns, cells in own
            if re.fullmatch(columns, key_of(name))
        ]
        if not signs or (key_of(name) == "name" and len(layer.frame) > _MOST_NAMES):
            continue
        rows = np.flatnonzero(layer.frame[name].notna())
        codes, distinct = pandas.factorize(layer.frame[name].iloc[rows].astype(str))
        cells = [cell.strip() for cell in distinct.tolist()]
        for kind, sign in signs:
            found[kind][rows] |= np.array([bool(sign.fullmatch(cell)) for cell in cells], bool)[codes]
    return found
