"""How algorithms reach the desktop, if there is one. They never touch the project or the interface themselves."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Protocol

RESULT = "perimeter_coverage/result"
"""The custom property of each layer that a run loads, and of their group."""

PART = "perimeter_coverage/part"
"""The custom property of a layer that is part of a plan's file. It holds the layer's name in that file."""


@dataclass(frozen=True)
class Verdict:
    """A run in words: the `name` of its group, a `headline`, and the whole `text`.

    A replay has its steps' `times`. A plan has the GeoPackage that its layers are loaded from, as its `plan_file`.
    """

    name: str
    headline: str
    text: str
    is_well: bool
    title: str = ""
    facts: str = ""
    times: list[datetime] = field(default_factory=list)
    plan_file: Path | None = None


_WAS_EDITED = "This plan was edited, so its verdict no longer holds. Run Check sensors as they stand."
EDITED = Verdict("Edited: check it", _WAS_EDITED, _WAS_EDITED, False)


class Desktop(Protocol):
    """What the desktop does for the algorithms."""

    def prefill(self, algorithm: Any) -> None:
        """Have an algorithm's dialog start with the site of the current plan."""

    def help_url(self, page: str) -> str:
        """The address of a page of the manual."""

    def follow(self, key: str, verdict: Verdict) -> None:
        """Announce a plan that is being loaded, and check it from now on whenever it is edited."""

    def announce(self, verdict: Verdict) -> None:
        """Tell the user of a result that is being loaded."""


desktop: Desktop | None = None
