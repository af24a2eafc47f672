"""The pipeline from a checked site to a plan, and the planner that runs it again as the field changes."""

from __future__ import annotations

import difflib
import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from .arrays import Bools
from .choice import choose_sensors
from .cover.search import Search
from .errors import InputError
from .fallback import perimeter_to_guard
from .inputs.site import read_site, with_perimeter
from .options import Source, checked_options
from .outputs.outcome import Outcome
from .plan import Plan
from .progress import Deadline, Progress
from .scene import Scene
from .wind import Wind, as_winds

log = logging.getLogger(__name__)

SensorIds = str | int | Iterable[str | int]


class Planner:
    """Keeps a plan right as sensors fail, the wind turns or the perimeter moves.

    Takes the arguments of `solve`. After any `update` the plan costs what a cold solve would, with the
    same proof. Whatever the change does not touch is kept, which makes a sensor's failure quick to mend.
    """

    def __init__(self, perimeter: Source, sensors: Source, **options: Any) -> None:
        self._options = checked_options(options)
        Progress(self._options.progress).stage(0, "Reading the inputs")
        self._site = read_site(perimeter, sensors, self._options)
        self._usable: Bools = ~self._site.sensors.offline
        self._search = Search()
        self._scene: Scene | None = None
        self._was_on: Bools | None = None
        self._plan: Plan | None = None

    def solve(self) -> Plan:
        """The cheapest plan for the field as it now is."""
        return self._plan or self.update()

    def update(
        self,
        *,
        offline: SensorIds | None = None,
        online: SensorIds | None = None,
        wind: Wind | str | Sequence[Wind | str] | None = None,
        perimeter: Source = None,
    ) -> Plan:
        """Apply some changes on top of all earlier ones, and plan again.

        Among equally cheap plans, the new one stays close to the last. If this raises, nothing has changed.

        Parameters
        ----------
        offline, online
            The ids of sensors that have failed, and of those that are back.
        wind
            The new wind, or several. Calm is `Wind(0, 0)`.
        perimeter
            A new perimeter, in any form that `solve` takes.
        """
        usable = self._usable_after(offline, online)
        options = self._options if wind is None else replace(self._options, wind=as_winds(wind))
        site = self._site if perimeter is None else with_perimeter(self._site, perimeter, options)

        progress = Progress(options.progress)
        scene = Scene.of(site, options, usable, progress, self._scene)
        outcome = decide(scene, self._search, self._was_on, progress)
        progress.stage(1, "Done")

        self._plan = Plan(outcome, self._was_on)
        self._site, self._options, self._usable = site, options, usable
        self._scene, self._was_on = scene, outcome.chosen
        return self._plan

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self._site.sensors.ids)}

    def _usable_after(self, offline: SensorIds | None, online: SensorIds | None) -> Bools:
        failed, restored = self._find(offline), self._find(online)
        if both := sorted(set(failed) & set(restored)):
            raise InputError(f"Sensor {self._site.sensors.ids[both[0]]} is given as offline and as online. Give one.")
        usable = self._usable.copy()
        usable[failed], usable[restored] = False, True
        return usable

    def _find(self, ids: SensorIds | None) -> list[int]:
        if ids is None:
            return []
        names = [str(one) for one in ids] if isinstance(ids, Iterable) and not isinstance(ids, str) else [str(ids)]
        for name in names:
            if name not in self._numbers:
                raise InputError(unknown_sensor(name, self._numbers))
        return [self._numbers[name] for name in names]


def decide(scene: Scene, search: Search, was_on: Bools | None, progress: Progress) -> Outcome:
    """Settle which perimeter to guard, choose its sensors, and check the choice."""
    shape, guarded = perimeter_to_guard(scene, progress)
    progress.stage(0.6, "Choosing the sensors")
    choice = choose_sensors(scene, guarded, search, was_on, Deadline(scene.options.time_limit, progress))
    outcome = Outcome(
        site=scene.site,
        options=scene.options,
        usable=scene.usable,
        footprints=scene.footprints,
        asked=scene.asked,
        guarded=guarded,
        shape=shape,
        selection=choice.selection,
        optimal=choice.optimal,
        length_bound=choice.length_bound,
        notes=choice.notes,
    )
    # The status comes from the chosen sensors' own stretches. Any gap there has to be one that none can close.
    suspect = outcome.status == "partial" and not scene.options.settles_for_less
    if suspect and not guarded.demand(scene.usable, scene.options.redundancy).is_met_by(outcome.chosen):
        raise RuntimeError("The chosen sensors failed the final check.")
    log.info("%s: %d sensors, cost %s", outcome.status, len(choice.selection.sensors), outcome.cost)
    return outcome


def unknown_sensor(name: str, known: Iterable[str]) -> str:
    """The message for an id that no sensor has."""
    closest = difflib.get_close_matches(name, list(known)[:100_000], n=3)
    hint = f"The closest are {', '.join(closest)}." if closest else "Check `id`, the column that names the sensors."
    return f"There is no sensor {name!r}. {hint}"
