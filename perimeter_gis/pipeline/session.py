"""The way from inputs to an outcome, which can be gone again as sensors fail and winds turn."""

from __future__ import annotations

import difflib
import logging
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..basics.arrays import Bools
from ..basics.progress import Deadline, Progress
from ..errors import InputError
from ..model.options import Options, Source
from ..read.site_reader import SiteReader
from ..solver.search import Search
from ..wind import as_winds
from .fallback import perimeter_to_guard
from .objective import choose_sensors
from .outcome import Outcome
from .site_state import SiteState

log = logging.getLogger(__name__)

SensorIds = str | int | Iterable[str | int]


class Session:
    """One site over time. `outcome` is the last one, and `search` remembers how it was proven."""

    def __init__(self, perimeter: Source, sensors: Source, options: Options) -> None:
        if options.catalogue is not None:
            raise InputError(
                "`catalogue` is an input of `design`, which places new sensors. Use that, or leave it out."
            )
        Progress(options.progress).stage(0, "Reading the inputs")
        self._reader = SiteReader(perimeter, sensors, options)
        self.options, self.search = options, Search()
        self.outcome: Outcome | None = None

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each sensor's number, by its id."""
        return {name: number for number, name in enumerate(self._reader.site.sensors.ids)}

    def update(
        self,
        offline: SensorIds | None = None,
        online: SensorIds | None = None,
        wind: object = None,
        perimeter: Source = None,
    ) -> Outcome:
        """Apply some changes on top of all earlier ones, and plan again. If this raises, nothing has changed."""
        last = self.outcome.state if self.outcome else None
        site = last.site if last else self._reader.site
        usable = self._usable_after(last.usable if last else ~site.sensors.offline, offline, online)
        options = self.options if wind is None else replace(self.options, wind=as_winds(wind))
        site = site if perimeter is None else self._reader.with_perimeter(perimeter)

        progress = Progress(options.progress)
        state = SiteState.of(site, options, usable, progress, last)
        outcome = decide(state, self.search, self.outcome.chosen if self.outcome else None, progress)
        progress.stage(1, "Done")
        self.options, self.outcome = options, outcome
        return outcome

    def _usable_after(self, usable: Bools, offline: SensorIds | None, online: SensorIds | None) -> Bools:
        failed, restored = self._find(offline), self._find(online)
        if both := [name for name in failed if name in restored]:
            raise InputError(f"Sensor {both[0]} is given as offline and as online. Give one.")
        usable = usable.copy()
        usable[list(failed.values())], usable[list(restored.values())] = False, True
        return usable

    def _find(self, ids: SensorIds | None) -> dict[str, int]:
        if ids is None:
            return {}
        names = [str(one) for one in ids] if isinstance(ids, Iterable) and not isinstance(ids, str) else [str(ids)]
        for name in (name for name in names if name not in self.numbers):
            closest = difflib.get_close_matches(name, list(self.numbers)[:100_000], n=3)
            hint = (
                f"The closest are {', '.join(closest)}."
                if closest
                else "Check `id`, the column that names the sensors."
            )
            raise InputError(f"There is no sensor {name!r}. {hint}")
        return {name: self.numbers[name] for name in names}


def decide(state: SiteState, search: Search, was_on: Bools | None, progress: Progress) -> Outcome:
    """Settle which perimeter to guard, choose its sensors, and check the choice."""
    shape, guarded = perimeter_to_guard(state, progress)
    progress.found_plan()
    progress.stage(0.6, "Choosing the sensors")
    choice = choose_sensors(state, guarded, search, was_on, Deadline(state.options.time_limit, progress))
    outcome = Outcome(state, shape, guarded, choice, np.zeros_like(state.usable) if was_on is None else was_on)
    # The status comes from the chosen sensors' own stretches. Any gap there has to be one that none can close.
    suspect = outcome.status == "partial" and not state.options.settles_for_less
    if suspect and not guarded.demand(state.usable, state.options.redundancy).is_met_by(outcome.chosen):
        raise RuntimeError("The chosen sensors failed the final check.")
    log.info("%s: %d sensors, cost %s", outcome.status, len(choice.selection.sensors), outcome.cost)
    return outcome
