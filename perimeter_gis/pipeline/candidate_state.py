"""The state of a site in which a design is chosen."""

from __future__ import annotations

from dataclasses import dataclass, fields

from ..model.equipment import Equipment
from .site_state import SiteState


@dataclass(frozen=True, kw_only=True)
class CandidateState(SiteState):
    """Its sensors are those already there, and then each model on each mount, with no azimuth yet.

    The `equipment` tells what each really is, which the advice for a gap has to know.
    """

    equipment: Equipment

    @staticmethod
    def offering(equipment: Equipment, state: SiteState) -> CandidateState:
        """The same state, with the equipment of its sensors."""
        return CandidateState(**{one.name: getattr(state, one.name) for one in fields(state)}, equipment=equipment)
