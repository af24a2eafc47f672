"""One "what if?": the plan again, with a sensor lost or under another wind."""

from __future__ import annotations

import pickle  # nosec B403 (only our own objects, on their way to the caller's own workers)
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import geopandas
import numpy as np

from ..basics.arrays import Bools
from ..basics.progress import Deadline, Progress
from ..model.options import INPUT_OPTIONS
from ..pipeline.outcome import Outcome
from ..pipeline.session import decide
from ..pipeline.site_state import SiteState
from ..results.gaps import gaps_layer, shortfalls_explained
from ..solver.search import Search
from ..wind import Wind

Scenario = int | Wind
"""The number of the sensor that is lost, or the wind that comes."""


@dataclass(frozen=True)
class Finding:
    """A row of the table, and the scenario's gaps if it has any."""

    row: dict[str, Any]
    gaps: geopandas.GeoDataFrame | None


@dataclass(frozen=True)
class Baseline:
    """The plan that every scenario starts from. Its perimeter is held fixed, so that costs can be compared."""

    state: SiteState
    search: Search
    on: Bools
    cost: float

    @staticmethod
    def of(outcome: Outcome, search: Search, progress: Progress) -> Baseline:
        """The baseline for a plan, and the search that found it."""
        options = replace(outcome.state.options, fallback="partial", holes="guard", normalise=None, progress=None)
        # Layers and open files have been read by now, and may not survive the trip to a worker.
        unset: dict[str, Any] = dict.fromkeys(INPUT_OPTIONS)
        options = replace(options, **unset)
        state = replace(outcome.state, options=options, shape=outcome.shape, asked=outcome.guarded)
        return Baseline(state, search.branch(Deadline(options.time_limit, progress)), outcome.chosen, outcome.cost)

    def examine(self, scenario: Scenario, progress: Progress) -> Finding:
        """Plan for one scenario."""
        base, options, usable = self.state, self.state.options, self.state.usable.copy()
        if isinstance(scenario, Wind):
            options = replace(options, wind=(scenario,))
            about = _about(f"wind {scenario}", "wind", None, scenario.speed, scenario.from_deg)
        else:
            usable[scenario] = False
            name = base.site.sensors.ids[scenario]
            about = _about(f"loss of {name}", "loss", name, np.nan, np.nan)
        state = SiteState.of(base.site, options, usable, progress, base)
        with shortfalls_explained():
            plan = decide(state, self.search.branch(Deadline(0)), self.on, progress)
        row = about | {
            "status": plan.status,
            "cost": plan.cost,
            "extra_cost": float(f"{plan.cost - self.cost:.10g}"),
            "optimal": plan.choice.optimal,
            "gaps_m": state.demand.uncovered,
            "exposed_m": state.asked.demand(self.on & usable, options.redundancy).uncovered,
            "switch_on": "; ".join(plan.switched_on),
            "switch_off": "; ".join(name for name in plan.switched_off if name != about["sensor_id"]),
            "left_out_m": max(plan.watch.uncovered - state.demand.uncovered, 0.0) if options.settles_for_less else 0.0,
        }
        return Finding(row, gaps_layer(state, state.demand) if len(state.demand.gaps) else None)

    def packed(self) -> bytes:
        """For a worker. Each unpacks its own copy, so threads share no geometry and no projection."""
        return pickle.dumps(self)


def examine_packed(baseline: bytes, scenarios: Sequence[Scenario]) -> list[Finding]:
    """What a worker runs."""
    unpacked: Baseline = pickle.loads(baseline)  # nosec B301 (made by `packed` in the same run)
    return [unpacked.examine(scenario, Progress()) for scenario in scenarios]


def _about(scenario: str, kind: str, sensor_id: str | None, speed: float, from_deg: float) -> dict[str, Any]:
    return {"scenario": scenario, "kind": kind, "sensor_id": sensor_id, "wind_speed": speed, "wind_from": from_deg}
