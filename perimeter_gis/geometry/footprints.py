"""The ground that each sensor sees under one wind."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Bools, Floats, Ints, Objects, Points, as_points, as_xy, cross, expand_ranges
from ..inputs.sensors import Sensors
from ..wind import Wind

MOST_ECCENTRICITY = 0.9
TOUCHING = 1e-6
"""Metres. A fence this near a sector's straight edge lies on it, whichever way the rounding went."""

_LARGEST_IGNORED_BEND = 3e-5
_SIDES_OF_A_BENT_OUTLINE = 720


@dataclass(frozen=True)
class Footprints:
    """An ellipse, cut to a sector about the sensor, less a blind disc; or else a polygon.

    The ellipse has the semi-axes `major`, along the unit vector `heading`, and `minor`. The sector has
    its tip at `apex` and opens `half_fov` radians to each side of `facing`. Where `drawn` is set the
    footprint is the one in `polygons`, and the ellipse is only a circle around it.
    """

    centre: Points
    heading: Points
    major: Floats
    minor: Floats
    apex: Points
    facing: Points
    half_fov: Floats
    blind: Floats
    drawn: Bools
    polygons: Objects

    def __len__(self) -> int:
        return len(self.major)

    def take(self, which: Ints | Bools) -> Footprints:
        """Some of the footprints, numbered anew."""
        return Footprints(*(getattr(self, field.name)[which] for field in fields(self)))

    @cached_property
    def cut(self) -> Bools:
        """Which ellipses have a sector or a blind disc cut from them."""
        cut: Bools = ((self.half_fov < np.pi) | (self.blind > 0)) & ~self.drawn
        return cut

    @cached_property
    def all_round(self) -> bool:
        """Whether every ellipse is a circle, which spares the rotations."""
        return bool(np.all(self.major == self.minor))

    @cached_property
    def sees_something(self) -> Bools:
        """Which footprints have any area."""
        farthest = np.abs(self.centre - self.apex) + self.major
        something: Bools = (self.minor > 0) & (self.half_fov > 0) & (self.blind < farthest)
        return something

    def rounded(self, which: Ints, vectors: Points) -> Points:
        """Vectors in the plane where each ellipse is squeezed along its major axis to a circle."""
        if self.all_round:
            return vectors
        along = vectors * self.heading[which].conj()
        along.real *= self.minor[which] / self.major[which]
        return along

    def sector_edges(self, which: Ints) -> tuple[Points, Points]:
        """Unit vectors along each sector's right and left edge."""
        turn = np.exp(1j * self.half_fov[which])
        return self.facing[which] / turn, self.facing[which] * turn

    def clearance(self, which: Ints, points: Points) -> Floats:
        """How far each point is inside its footprint at least, or, negated, outside. Not for polygons."""
        clearance: Floats = self.minor[which] - np.abs(self.rounded(which, points - self.centre[which]))
        if self.cut.any():
            cut = np.flatnonzero(self.cut[which])
            clearance[cut] = np.minimum(clearance[cut], self.sector_clearance(which[cut], points[cut]))
        return clearance

    def sector_clearance(self, which: Ints, points: Points) -> Floats:
        """`clearance` from the sector's edges and the blind disc alone."""
        offset, half_fov, blind = points - self.apex[which], self.half_fov[which], self.blind[which]
        right, left = self.sector_edges(which)
        sides = cross(right, offset), cross(offset, left)
        wedge = np.where(half_fov <= np.pi / 2, np.minimum(*sides), np.maximum(*sides)) + TOUCHING
        hole = np.where(blind > 0, np.abs(offset) - blind + TOUCHING, np.inf)
        return np.minimum(np.where(half_fov < np.pi, wedge, np.inf), hole)

    def outlines(self, sides: int) -> Objects:
        """Each footprint as a polygon that lies within it, with about `sides` sides to a full turn."""
        outlines = np.where(self.drawn, self.polygons, shapely.Polygon())
        conic = self.sees_something & ~self.drawn
        whole, sectors = np.flatnonzero(conic & ~self.cut), np.flatnonzero(conic & self.cut)
        if len(whole):
            turn = np.exp(2j * np.pi * np.arange(sides) / sides)
            outlines[whole] = shapely.polygons(as_xy(self._rim(whole[:, None], turn)))
        if len(sectors):
            outlines[sectors] = self._sector_outlines(sectors, sides)
        return outlines

    def eroded(self, margin: Floats, sides: int) -> Footprints:
        """Footprints that lie at least `margin` inside these. Sectors become polygons of about `sides` sides."""
        scale = np.maximum(1 - margin / np.maximum(self.minor, 1e-300), 0)
        smaller = replace(self, major=self.major * scale, minor=self.minor * scale)
        odd = np.flatnonzero(self.cut | self.drawn)
        return _with_polygons(smaller, odd, shapely.buffer(self.take(odd).outlines(sides), -margin[odd], quad_segs=8))

    def _rim(self, which: Ints, turn: Points) -> Points:
        """The point of each ellipse that is `turn` on the unit circle."""
        stretched = self.major[which] * turn.real + 1j * self.minor[which] * turn.imag
        rim: Points = self.centre[which] + self.heading[which] * stretched
        return rim

    def _turn_towards(self, which: Ints, direction: Points) -> Floats:
        """The angle on the unit circle at which a ray from the apex leaves the ellipse."""
        axes = self.heading[which].conj()
        origin, step = (
            vector.real / self.major[which] + 1j * vector.imag / self.minor[which]
            for vector in ((self.apex[which] - self.centre[which]) * axes, direction * axes)
        )
        step /= np.abs(step)
        relative = origin * step.conj()
        return np.asarray(np.angle(origin + step * (np.sqrt(1 - relative.imag**2) - relative.real)))

    def _sector_outlines(self, which: Ints, sides: int) -> Objects:
        is_wedge = self.half_fov[which] < np.pi
        begin, finish = (self._turn_towards(which, edge) for edge in self.sector_edges(which))
        sweep = np.where(is_wedge, (finish - begin) % (2 * np.pi), 2 * np.pi)
        steps = np.maximum(np.ceil(sweep / (2 * np.pi) * sides), 1).astype(int)
        owner, step = expand_ranges(np.zeros_like(steps), steps + 1 + is_wedge)
        angle = begin[owner] + sweep[owner] * np.where(is_wedge[owner], step, step % steps[owner]) / steps[owner]
        vertices = np.where(step > steps[owner], self.apex[which[owner]], self._rim(which[owner], np.exp(1j * angle)))
        outlines: Objects = shapely.polygons(shapely.linearrings(as_xy(vertices), indices=owner))
        blind = np.flatnonzero(self.blind[which] > 0)
        if len(blind):
            # Drawn around the blind disc, so that what is left is seen.
            around = np.exp(2j * np.pi * np.arange(sides) / sides) / np.cos(np.pi / sides)
            discs = self.apex[which[blind], None] + self.blind[which[blind], None] * around
            outlines[blind] = shapely.difference(outlines[blind], shapely.polygons(as_xy(discs)))
        return outlines


def eccentricities(sensors: Sensors, wind: Wind | None) -> Floats:
    """The share of its range that each sensor gains downwind. Explicit ellipses gain none."""
    gain = sensors.wind_sensitivity * (wind.speed if wind else 0.0)
    return np.where(np.isnan(sensors.range_minor), np.clip(gain, -MOST_ECCENTRICITY, MOST_ECCENTRICITY), 0.0)


def footprints_of(sensors: Sensors, wind: Wind | None) -> Footprints:
    """Every sensor's footprint on the working plane."""
    ground = _on_the_ground(sensors, wind)
    turns = not ground.all_round or ground.cut.any()
    if sensors.projection.on_grid and not turns:
        placed = replace(ground, centre=sensors.position, apex=sensors.position)
    else:
        placed = _on_the_plane(ground, sensors)
    drawn = ~shapely.is_missing(sensors.polygons)
    # An edge that was drawn along the fence still is, after both were reprojected.
    grown = shapely.buffer(sensors.polygons[drawn], 2 * sensors.projection.tolerance, quad_segs=1)
    return _with_polygons(placed, np.flatnonzero(drawn), grown)


def _on_the_ground(sensors: Sensors, wind: Wind | None) -> Footprints:
    """Footprints in metres east and north of their own sensors."""
    explicit = ~np.isnan(sensors.range_minor)
    gain = eccentricities(sensors, wind)
    downwind = -1j * np.exp(-1j * np.radians(wind.from_deg if wind else 0.0))
    facing = np.full(len(sensors), 1j)
    aimed = np.flatnonzero(~np.isnan(sensors.azimuth))
    facing[aimed] *= np.exp(-1j * np.radians(sensors.azimuth[aimed]))
    return Footprints(
        centre=sensors.range * gain * downwind,
        heading=np.where(explicit, facing, downwind),
        major=sensors.range,
        minor=np.where(explicit, sensors.range_minor, sensors.range * np.sqrt(1 - gain**2)),
        apex=np.zeros(len(sensors), complex),
        facing=facing,
        half_fov=np.pi * (sensors.fov / 360),
        blind=sensors.min_range,
        drawn=np.zeros(len(sensors), bool),
        polygons=np.empty(len(sensors), object),
    )


def _on_the_plane(ground: Footprints, sensors: Sensors) -> Footprints:
    """Turn footprints to true north and scale them to the projection.

    Far from the projection's centre a circle is still a circle, drawn a little off its sensor. Other
    shapes bend, and where that is measurable they are carried over as fine polygons.
    """
    east, bend = sensors.local_axes
    scale = np.abs(east)
    circle = (ground.major == ground.minor) & ~ground.cut
    swell = np.where(circle, 1 / (1 - np.abs(bend * ground.major) ** 2), 1)
    shift = np.where(circle, ground.major**2 * bend.conj() * swell, ground.centre)
    placed = replace(
        ground,
        centre=sensors.position + east * shift,
        heading=ground.heading * east / scale,
        major=ground.major * scale * swell,
        minor=ground.minor * scale * swell,
        apex=sensors.position,
        facing=ground.facing * east / scale,
        blind=ground.blind * scale,
    )
    farthest = np.abs(ground.centre) + ground.major
    bent = np.flatnonzero(~circle & ground.sees_something & (np.abs(bend) * farthest > _LARGEST_IGNORED_BEND))
    outlines = shapely.segmentize(ground.take(bent).outlines(_SIDES_OF_A_BENT_OUTLINE), ground.major[bent] / 50)
    xy, outline = shapely.get_coordinates(outlines, return_index=True)
    owner, offset = bent[outline], as_points(xy)
    moved = sensors.position[owner] + east[owner] * offset / (1 - bend[owner] * offset)
    return _with_polygons(placed, bent, shapely.set_coordinates(outlines, as_xy(moved)))


def _with_polygons(footprints: Footprints, which: Ints, polygons: Objects) -> Footprints:
    """The same footprints, with polygons in place of some."""
    if not len(which):
        return footprints
    shapely.prepare(polygons)
    low, high = as_points(np.nan_to_num(shapely.bounds(polygons)).reshape(-1, 2, 2)).T
    changes = {
        "centre": (low + high) / 2,
        "major": np.abs(high - low) / 2,
        "minor": np.abs(high - low) / 2,
        "half_fov": np.pi,
        "blind": 0.0,
        "drawn": True,
        "polygons": polygons,
    }
    columns = {name: getattr(footprints, name).copy() for name in changes}
    for name, values in changes.items():
        columns[name][which] = values
    return replace(footprints, **columns)
