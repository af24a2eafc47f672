"""The pipeline: from a checked site to a plan."""

from __future__ import annotations

from typing import Any

from .cover.search import cheapest_cover
from .errors import CoverageError
from .geometry.boundary import Boundary
from .geometry.footprints import footprints_of
from .geometry.survey import Survey
from .inputs.site import read_site
from .options import Source, checked_options
from .outputs.gaps import describe_gaps, gaps_layer
from .outputs.outcome import Outcome
from .plan import Plan
from .progress import Deadline, Progress


class Planner:
    """Plans for a site."""

    def __init__(self, perimeter: Source, sensors: Source, **options: Any) -> None:
        self._options = checked_options(options)
        self._site = read_site(perimeter, sensors, self._options)

    def solve(self) -> Plan:
        """The cheapest plan."""
        site, options = self._site, self._options
        progress = Progress(options.progress)
        progress.stage(0.1, "Finding what each sensor sees")
        usable = ~site.sensors.offline
        footprints = tuple(footprints_of(site.sensors, wind) for wind in options.wind or [None])
        asked = Survey.of(site.perimeter, Boundary.of(site.perimeter, site.projection), footprints, progress)
        demand = asked.demand(usable, options.redundancy)
        if len(demand.gaps) and options.fallback == "error":
            gaps = gaps_layer(demand, asked.boundary, site.sensors, usable, options)
            raise CoverageError("; ".join(describe_gaps(gaps, options.redundancy)), gaps)
        progress.stage(0.5, "Choosing the sensors")
        required = site.sensors.required & usable
        found = cheapest_cover(demand, site.sensors.cost, required, Deadline(options.time_limit, progress))
        progress.stage(1, "Done")
        return Plan(
            Outcome(site, options, usable, footprints, asked, asked, (), found, found.proven, None, site.warnings)
        )
