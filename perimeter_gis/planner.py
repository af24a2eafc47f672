"""The planner, which keeps a plan right as sensors fail and winds turn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .model.keywords import PlanKeywords, Winds, shows
from .model.options import Source, checked_options
from .pipeline.session import SensorIds, Session
from .plan import Plan
from .results.gaps import shortfalls_explained
from .results.plan_layers import record_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Planner:
    """Keeps a plan right as sensors fail, the wind turns or the perimeter moves.

    After any `update` the plan costs what a cold solve would, with the same proof. Whatever the change does not
    touch is kept, which makes a sensor's failure quick to mend.

    Examples
    --------
    >>> planner = pg.Planner("sample_data/island.geojson", "sample_data/island_sensors.geojson")
    >>> first = planner.solve()
    >>> "S29" in planner.update(offline="S29").switched_off
    True
    """

    @shows(PlanKeywords)
    def __init__(self, perimeter: Source, sensors: Source, **options: Unpack[PlanKeywords]) -> None:
        """Read and check the inputs.

        Parameters
        ----------
        perimeter, sensors
            As for `solve`.
        OPTIONS
        """
        self._session = Session(perimeter, sensors, checked_options(options))
        self._plan: Plan | None = None

    def solve(self) -> Plan:
        """The cheapest plan for things as they now are."""
        return self._plan or self.update()

    def update(
        self,
        *,
        offline: SensorIds | None = None,
        online: SensorIds | None = None,
        wind: Winds = None,
        perimeter: Source = None,
    ) -> Plan:
        """Apply some changes on top of all earlier ones, and plan again. If this raises, nothing has changed.

        Parameters
        ----------
        offline, online
            The ids of sensors that have failed, and of those that are back.
        wind
            The new wind, or several. Calm is `Wind(0, 0)`.
        perimeter
            A new perimeter, in any form that `solve` takes.

        Returns
        -------
        Plan
            Among equally cheap plans, one close to the last.
        """
        with shortfalls_explained():
            outcome = self._session.update(offline, online, wind, perimeter)
        self._plan = Plan(record_of(outcome), outcome)
        return self._plan

    def __repr__(self) -> str:
        outcome, winds = self._session.outcome, ", ".join(map(str, self._session.options.wind))
        state = f"{(~outcome.state.usable).sum():,} offline, {self._plan!r}" if outcome else "not solved yet"
        return f"<Planner: {len(self._session.numbers):,} sensors, {f'wind {winds}' if winds else 'no wind'}, {state}>"
