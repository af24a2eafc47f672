"""Ground that a plan gives up."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Objects


@dataclass(frozen=True)
class LostGround:
    """Polygons given up for one `reason`: "shrunk", "normalised" or "sparse"."""

    reason: str
    pieces: Objects
