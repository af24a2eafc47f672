"""What the pictures and the key maps of all cameras show, on the working plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...basics.arrays import Objects, Points, expand_ranges
from ...coverage.what_if.layout import Layout
from ...model.ground import Heights
from ...solver.stretches import Stretches
from .own_stretches import own_stretches
from .skylines import Skyline

_POST_SPACING_M = 3.0
_MOST_POSTS = 200_000


@dataclass(frozen=True)
class Scenery:
    """`stretches` are the sensors' own. `own_lines` has the line of each, and `own_bands` its ground, if any."""

    fence: Objects
    posts: Points
    band: Objects
    gaps: Objects
    obstacles: shapely.STRtree
    stretches: Stretches
    own_lines: Objects
    own_bands: Objects
    skyline: Skyline

    @staticmethod
    def of(layout: Layout, terrain: Heights | None) -> Scenery:
        boundary = layout.watch.boundary
        axis = boundary.axis
        band = layout.watch.specification.band
        gaps = layout.demand.gaps
        own = own_stretches(layout.demand)
        rings = Stretches(np.zeros(len(axis.start), int), axis.start, axis.end)
        spacing = max(_POST_SPACING_M, axis.length / _MOST_POSTS)
        ring, post = expand_ranges(rings.owner, np.ceil(rings.lengths / spacing - 1e-6).astype(int))
        blockers = layout.sight.blockers if layout.sight else None
        return Scenery(
            fence=boundary.lines(axis.start, axis.end),
            posts=boundary.points_at(axis.start[ring] + post * spacing),
            band=band.strips(rings) if band else np.empty(0, object),
            gaps=boundary.lines(gaps.start, gaps.end),
            obstacles=shapely.STRtree(blockers.obstacles.shapes if blockers else []),
            stretches=own,
            own_lines=boundary.lines(own.start, own.end),
            own_bands=band.strips(own) if band and len(own) else np.full(len(own), shapely.Polygon()),
            skyline=Skyline(terrain, layout.sight, boundary.start),
        )

    def stretch_of(self, sensor: int) -> Objects:
        """The lines that one sensor is there for."""
        return np.asarray(self.own_lines[self.stretches.owner == sensor])

    def band_of(self, sensor: int) -> Objects:
        """The ground beside those."""
        return np.asarray(self.own_bands[self.stretches.owner == sensor])
