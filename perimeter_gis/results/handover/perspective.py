"""Draws the site as one camera's picture has it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from ...basics.arrays import Floats, Objects, Points, as_points, as_xy, run_edges
from ...basics.geometries import LINE, POLYGON, mended, parts_of, segment_lines
from ...model.display.handover import FENCE_M, PERSON_M, Label, Shape, Sketch
from .horizons import GroundHorizon, Horizon
from .lenses import Lens
from .scenery import Scenery
from .sketching import areas, lines
from .viewpoints import Viewpoint

_SAMPLES_A_DEPTH = 600
_UNDERFOOT_M = 0.05
"""What is this near in plan has no azimuth to speak of."""

_LABEL_ROOM = 0.022
_COMPASS = {"N": 0, "E": 90, "S": 180, "W": 270}

# The right half of a person who faces us, from the top down, as shares of their height: across + i * up.
_HALF_A_PERSON = np.array([
    0.02 + 1j, 0.05 + 0.97j, 0.052 + 0.91j, 0.028 + 0.865j, 0.03 + 0.84j, 0.125 + 0.81j, 0.155 + 0.47j, 0.118 + 0.465j,
    0.092 + 0.7j, 0.095 + 0.47j, 0.085 + 0.03j, 0.11 + 0j, 0.03 + 0j, 0.012 + 0.44j,
])  # fmt: skip
_PERSON = PERSON_M * np.append(_HALF_A_PERSON, -_HALF_A_PERSON[::-1].conj())


class Perspective:
    """One camera's picture, out to `depth` metres."""

    def __init__(self, viewpoint: Viewpoint, lens: Lens, depth: float) -> None:
        self._viewpoint = viewpoint
        self._lens = lens
        self._depth = depth
        least, _, most, _ = lens.outline.bounds
        self._horizon = Horizon(viewpoint, GroundHorizon(viewpoint, least, most, depth), depth)
        # No shape crosses the azimuth straight behind, once it is cut to this.
        arc = np.exp(1j * np.radians(np.linspace(max(least, -179.99), min(most, 179.99), 65)))
        self._sector = shapely.Polygon(as_xy(np.append(depth * arc, _UNDERFOOT_M * arc[::-1])))

    def sketch(
        self, scenery: Scenery, sensor: int, people: Sequence[tuple[str, complex]], bearing: float, target_height: float
    ) -> Sketch:
        """`people` are a label and a point of the working plane each. `bearing` is from true north."""
        ground = self._horizon.ground
        far_ground = scenery.skyline.beyond(self._viewpoint, ground.azimuth, self._depth)
        frame = shapely.box(0, 0, 1, self._lens.height)
        shapes = [areas("sky", np.array([frame]))]
        shapes += [self._areas("ground", np.array([layer])) for layer in ground.ground(far_ground)]
        shapes += [self._band("band", scenery.band), self._band("own band", scenery.band_of(sensor))]
        shapes += [self._areas("canopy", ground.canopy()), *self._obstacles(), self._posts(scenery.posts)]
        shapes += [self._along("fence", scenery.fence, height) for height in (0, FENCE_M)]
        shapes += [self._along("stretch", scenery.stretch_of(sensor), 0), self._along("gap", scenery.gaps, 0)]
        shapes += self._guides()
        labels = list(self._compass(bearing))
        # The far one is drawn first, and labelled above. The near one is labelled below.
        for (text, point), is_far in zip(people[::-1], (True, False), strict=False):
            person = self._person("person" if is_far else "near person", point, target_height)
            shapes.append(person)
            if person.paths:
                labels.append(Label("person", text, self._beside(np.concatenate(person.paths), is_above=is_far)))
        return Sketch(self._lens.height, [shape for shape in shapes if shape.paths], labels)

    def _obstacles(self) -> Iterator[Shape]:
        faces = self._horizon.faces
        sides = np.where(faces.faces_left, "shaded ", "").astype(object)
        kinds = sides + np.where(faces.is_tall, "tall wall", "wall").astype(object)
        kinds[faces.is_roof & ~faces.is_tall] = "roof"
        for kind in sorted(set(kinds)):
            yield self._areas(kind, faces.shapes[kinds == kind])

    def _band(self, kind: str, polygons: Objects) -> Shape:
        """The obstacles are drawn over it, so only the ground can hide it."""
        parts = self._in_sector(mended(self._viewpoint.around(polygons, self._depth)), POLYGON)
        hidden = self._horizon.ground.hidden_ground
        if len(in_the_way := np.unique(hidden.query(parts, "intersects")[1])):
            out_of_sight = shapely.union_all(hidden.geometries[in_the_way], grid_size=1e-3)
            parts = parts_of(shapely.difference(parts, out_of_sight), POLYGON)

        def on_the_ground(xy: Floats) -> Floats:
            offsets = as_points(xy)
            z = self._viewpoint.ground(offsets)
            directions = self._viewpoint.directions(offsets, np.nan_to_num(z))
            # Beside unknown ground, a vertex takes the elevation of those around it.
            known = np.flatnonzero(~np.isnan(z))
            elevation = np.interp(np.arange(len(z)), known, directions.imag[known]) if len(known) else -90
            return as_xy(directions.real + 1j * elevation)

        return self._areas(kind, shapely.transform(self._sampled(parts), on_the_ground))

    def _along(self, kind: str, on_plane: Objects, height: float) -> Shape:
        """What shows of some lines at a height above the ground."""
        parts = self._in_sector(self._viewpoint.around(on_plane, self._depth), LINE)
        xy, line = shapely.get_coordinates(self._sampled(parts), return_index=True)
        offsets = as_points(xy)
        directions = self._viewpoint.directions(offsets, self._viewpoint.ground(offsets) + height)
        shown = np.flatnonzero(directions.imag >= self._horizon.at(offsets))
        continues = (np.diff(shown, prepend=-2) == 1) & (np.diff(line[shown], prepend=-1) == 0)
        first, last = run_edges(continues)
        runs = [shown[begin : end + 1] for begin, end in zip(first, last, strict=True) if end > begin]
        return self._lines(kind, np.array([shapely.linestrings(as_xy(directions[run])) for run in runs], object))

    def _posts(self, posts: Points) -> Shape:
        offsets = self._viewpoint.offsets(posts)
        offsets = offsets[np.abs(offsets) <= self._depth]
        offsets = offsets[shapely.contains_xy(self._sector, offsets.real, offsets.imag)]
        ground = self._viewpoint.ground(offsets)
        top = self._viewpoint.directions(offsets, ground + FENCE_M)
        low = np.maximum(self._viewpoint.elevations(np.abs(offsets), ground), self._horizon.at(offsets))
        shows = top.imag > low
        return self._lines("post", segment_lines((top.real + 1j * low)[shows], top[shows]))

    def _person(self, kind: str, point: complex, target_height: float) -> Shape:
        """Someone who faces the camera. A wall that the plan sees over hides their legs."""
        viewpoint = self._viewpoint
        offset = viewpoint.offsets(np.array([point]))
        distance = np.maximum(np.abs(offset), _UNDERFOOT_M)
        ground = viewpoint.ground(offset)
        body = viewpoint.directions(distance + 1j * _PERSON.real, ground + _PERSON.imag)
        outline = shapely.Polygon(as_xy(body + np.degrees(np.angle(offset)))).buffer(0)
        (hidden_below,) = self._horizon.at(offset)
        # At the edge of a shadow, the nearest ray may be one that is blocked.
        if hidden_below <= viewpoint.elevations(distance, ground + target_height)[0]:
            outline &= shapely.box(-360, hidden_below, 360, 90)
        # However small, the figure is kept.
        return areas(kind, self._projected(np.array([outline])), finest=0)

    def _beside(self, vertices: Points, is_above: bool) -> complex:
        above = vertices.imag.min() - _LABEL_ROOM
        below = vertices.imag.max() + _LABEL_ROOM
        has_room_above = above > _LABEL_ROOM / 2
        has_room_below = below < self._lens.height - _LABEL_ROOM / 2
        middle = (vertices.real.min() + vertices.real.max()) / 2
        return complex(middle, above if (is_above and has_room_above) or not has_room_below else below)

    def _guides(self) -> list[Shape]:
        """Lines at the thirds, as most cameras can show them, and a cross at the centre."""
        height = self._lens.height
        centre = complex(0.5, height / 2)
        thirds = [np.array([0, 1]) + 1j * height * share for share in (1 / 3, 2 / 3)]
        thirds += [np.array([0, 1j * height]) + share for share in (1 / 3, 2 / 3)]
        cross = [centre + np.array([-arm, arm]) for arm in (0.012, 0.012j)]
        return [Shape("thirds", thirds), Shape("centre", cross)]

    def _compass(self, bearing: float) -> Iterator[Label]:
        lens = self._lens
        for point, towards in _COMPASS.items() if lens.is_panorama else ():
            azimuth = (towards - bearing + 180) % 360 - 180
            if abs(azimuth) <= lens.fov / 2:
                yield Label("note", point, complex(0.5 + azimuth / lens.fov, lens.height))

    def _in_sector(self, shapes: Objects, dimension: int) -> Objects:
        return parts_of(shapely.intersection(shapes, self._sector), dimension)

    def _sampled(self, shapes: Objects) -> Objects:
        return np.asarray(shapely.segmentize(shapes, self._depth / _SAMPLES_A_DEPTH))

    def _areas(self, kind: str, of_directions: Objects) -> Shape:
        # Ground that is seen edge on folds over itself.
        is_folded = ~shapely.is_valid(of_directions)
        valid = np.append(of_directions[~is_folded], parts_of(mended(of_directions[is_folded]), POLYGON))
        return areas(kind, self._projected(valid))

    def _lines(self, kind: str, of_directions: Objects) -> Shape:
        return lines(kind, self._projected(of_directions))

    def _projected(self, of_directions: Objects) -> Objects:
        in_picture = shapely.intersection(of_directions, self._lens.outline)
        return np.asarray(shapely.transform(in_picture, lambda xy: as_xy(self._lens.project(as_points(xy)))))
