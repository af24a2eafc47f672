"""Collects bad cells, so that one run reports them all."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...basics.arrays import Bools, Objects
from ...basics.wording import counted, listed, quoted
from ...errors import InputError
from .cells import is_missing

_MOST_SHOWN_OF_A_CAUSE = 8
_MOST_SHOWN = 20


class Faults:
    """The bad cells of one table. `names` gives what to call each row, and is called only if one is bad."""

    def __init__(self, label: str, noun: str, names: Callable[[], Objects]) -> None:
        self._label, self._noun, self._names = label, noun, names
        self._found: dict[tuple[int, str], tuple[Any, str]] = {}
        self._unshown = 0
        self._cures: dict[str, None] = {}

    def add(self, where: str, cells: Any, rows: Bools, cause: str, cure: str = "") -> None:
        """Note that some `cells`, a Series, are bad. `where` names their column, and `cause` starts with a verb."""
        if rows.any():
            self.add_each(where, cells, dict.fromkeys(np.flatnonzero(rows).tolist(), cause), cure)

    def add_each(self, where: str, cells: Any, causes: Mapping[int, str], cure: str = "") -> None:
        """Note bad cells with a cause for each."""
        rows = sorted(row for row in causes if (row, where) not in self._found)
        for row in rows[:_MOST_SHOWN_OF_A_CAUSE]:
            self._found[row, where] = cells.iloc[row], causes[row]
        self._unshown += len(rows[_MOST_SHOWN_OF_A_CAUSE:])
        if rows and cure:
            self._cures[cure] = None

    def named(self, rows: Bools) -> str:
        """The first few of some rows, for a message."""
        return listed(self._names()[rows])

    def apart(self) -> Faults:
        """An empty collection for the same table."""
        return Faults(self._label, self._noun, self._names)

    def as_warnings(self) -> list[str]:
        """What was noted, as one warning about cells that were passed over, or none."""
        if not self._found:
            return []
        (row, where), (cell, cause) = min(self._found.items(), key=lambda found: found[0])
        others = len(self._found) + self._unshown - 1
        which = f"It and {counted(others, 'other bad value')} were" if others else "It was"
        fault = f"{self._label}: {self._noun} {self._names()[row]}, {where}: {_shown(cell)} {cause}."
        return [" ".join([fault, f"{which} not read.", *self._cures])]

    def raise_any(self) -> None:
        """Raise one error for everything noted."""
        if not self._found:
            return
        names, count = self._names(), len(self._found) + self._unshown
        lines = [
            f"{self._noun} {names[row]}, {where}: {_shown(cell)} {cause}."
            for (row, where), (cell, cause) in sorted(self._found.items())[:_MOST_SHOWN]
        ]
        cure = " ".join(self._cures) or f"Correct {'it' if count == 1 else 'them'} and run again."
        if count == 1:
            raise InputError(f"{self._label}: {lines[0]} {cure}")
        lines += [f"and {count - len(lines):,} more."] if count > len(lines) else []
        raise InputError("\n  ".join([f"{self._label} has {counted(count, 'bad value')}:", *lines]) + f"\n{cure}")


def _shown(cell: object) -> str:
    return "the cell" if is_missing(cell) or not str(cell).strip() else quoted(cell)
