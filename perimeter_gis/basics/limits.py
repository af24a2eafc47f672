"""How much input is taken. Each limit is far above real use, and is checked before the costly work."""

from __future__ import annotations

from ..errors import InputError

MOST_FEATURES = 5_000_000
MOST_VERTICES = 10_000_000
MOST_COLUMNS = 5_000
MOST_CELLS = 50_000_000
MOST_BYTES = 1_000_000_000
"""Of a text file, and of an archive once unpacked."""

LONGEST_RANGE_M = 1e9
LARGEST_COORDINATE = 1e11


def check_count(label: str, count: int, limit: int, what: str, cure: str) -> None:
    """Refuse an input that has more than `limit` of something."""
    if count > limit:
        raise InputError(f"{label} has more than the limit of {limit:,} {what}. {cure}")


def check_features(label: str, count: int) -> None:
    """Refuse a layer with too many features."""
    cure = "Pick those of one site with `where` or `sensors_where`, or split the file."
    check_count(label, count, MOST_FEATURES, "features", cure)
