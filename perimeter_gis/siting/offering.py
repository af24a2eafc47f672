"""Makes the site of a design's candidates: each model on each mount, at each tilt, and as often as may be of use."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy
import shapely

from ..basics.arrays import Floats, Ints, Objects, as_points, as_xy
from ..basics.geometries import segments_of
from ..basics.limits import check_count
from ..coverage.boundary import Boundary
from ..coverage.optics.view_pieces import Viewers
from ..coverage.sight.line_of_sight import fall_of_the_earth
from ..coverage.sight.terrain.ground_mesh import GroundMesh
from ..coverage.zoning.laid_zones import Zoning
from ..model.equipment import Catalogue, Equipment
from ..model.optics import detail_distance
from ..model.options import Options
from ..model.sensors import Sensors
from ..model.site import Site
from .offered_tilts import GroundSamples, tilts_on_offer

MOST_OFFERS = 1_000_000
"""Candidates, once their tilts are counted."""

_SAMPLES_A_RANGE = 50


def offered(site: Site, equipment: Equipment, options: Options) -> tuple[Site, Equipment]:
    """From a site that has each model once on each mount. Under redundancy, each new sensor is repeated in a row."""
    sensors = site.sensors
    present = np.flatnonzero(equipment.model < 0)
    new = np.flatnonzero(equipment.model >= 0)
    tilt = sensors.tilt[new]
    dead_zone = sensors.min_range[new]
    catalogue = equipment.catalogue
    if np.isfinite(sensors.vfov[new]).any() or len(set(catalogue.names)) < len(catalogue):
        offers = _Offers(site, sensors.take(new), catalogue, equipment.model[new], options)
        camera, tilt, dead_zone = offers.for_every_detail()
        new = new[camera]
    cure = "Give a wider `spacing`, or fewer `mounts` or models, or design the site in parts."
    copies = int(site.zones.most("redundancy", options.redundancy))
    check_count("The design, with its zooms and tilts,", len(new) * copies, MOST_OFFERS, "candidates", cure)
    rows = np.append(present, np.repeat(new, copies))
    everyone = sensors.take(rows).having(
        tilt=np.append(sensors.tilt[present], np.repeat(tilt, copies)),
        min_range=np.append(sensors.min_range[present], np.repeat(dead_zone, copies)),
    )
    return replace(site, sensors=everyone), replace(equipment, mount=equipment.mount[rows], model=equipment.model[rows])


class _Offers:
    """Camera i is the row `model[i]` of the catalogue on some mount. An offer is a camera, a tilt and a dead zone."""

    def __init__(self, site: Site, cameras: Sensors, catalogue: Catalogue, model: Ints, options: Options) -> None:
        self._site = site
        self._cameras = cameras
        self._catalogue = catalogue
        self._model = model
        self._options = options
        self._terrain = None
        if site.ground and site.ground.terrain:
            self._terrain = GroundMesh(site.ground.terrain, cameras.position[0])

    def for_every_detail(self) -> tuple[Ints, Floats, Floats]:
        """The distinct offers, in order of camera."""
        found = [self._for_the_perimeter(), *self._for_the_zones()]
        camera, tilt, dead_zone = map(np.concatenate, zip(*found, strict=True))
        smallest_first = np.argsort(dead_zone, kind="stable")
        _, distinct = np.unique((camera + 1j * np.nan_to_num(tilt))[smallest_first], return_index=True)
        kept = smallest_first[distinct]
        return camera[kept], tilt[kept], dead_zone[kept]

    def _for_the_perimeter(self) -> tuple[Ints, Floats, Floats]:
        perimeter = self._site.perimeter
        lines = np.append(shapely.get_rings(perimeter.polygons), perimeter.lines)
        reach = self._catalogue.values["range"]
        samples = self._samples(lines, reach)
        return self._for(np.arange(len(self._cameras)), reach, samples)

    def _for_the_zones(self) -> Iterator[tuple[Ints, Floats, Floats]]:
        """More detail holds over less distance, where a camera has to look more steeply down, or to zoom in."""
        site = self._site
        if not site.zones.details:
            return
        boundary = Boundary.of(site.perimeter, site.projection)
        zoning = Zoning.of(site.zones, boundary, self._options)
        values = self._catalogue.values
        eyes = as_xy(self._cameras.position)
        for density in np.unique(zoning.detail[zoning.detail > 0]).tolist():
            distance = detail_distance(values, density)
            reach = np.minimum(values["range"], distance)
            stretches = zoning.joined(zoning.detail == density)
            samples = self._samples(boundary.lines(stretches.start, stretches.end), reach)
            to_a_target, _ = scipy.spatial.KDTree(as_xy(samples.place)).query(eyes)
            is_of_use = np.isfinite(distance[self._model]) & (to_a_target <= reach[self._model] + samples.step)
            if is_of_use.any():
                yield self._for(np.flatnonzero(is_of_use), reach, samples)

    def _for(self, rows: Ints, reach: Floats, samples: GroundSamples) -> tuple[Ints, Floats, Floats]:
        """What some cameras offer for some targets, if each row of the catalogue has a `reach`."""
        options = self._options
        cameras = self._cameras.take(rows)
        model = self._model[rows]
        is_shortened = reach[model] < cameras.range
        nearer = self._catalogue.dead_zones(model, cameras.height, options.target_height, reach[model])
        cameras = cameras.having(
            detail_range=np.where(is_shortened, reach[model], cameras.detail_range),
            min_range=np.where(is_shortened, np.minimum(nearer, cameras.min_range), cameras.min_range),
        )
        terrain = self._terrain
        eye_z = cameras.height + (terrain.level(cameras.position) if terrain else 0)
        fall = fall_of_the_earth(options) if terrain else 0.0
        span = options.target_top - options.target_height
        viewers = Viewers(cameras.position, eye_z, terrain, fall, options.target_height, span)
        wider_range = _wider_ranges(self._catalogue, reach)
        if self._site.zones.details:
            # A setting that was kept for some zone's detail may gain nothing here.
            wider_range[wider_range >= reach] = np.inf
        wind_speed = max((wind.speed for wind in options.wind), default=0.0)
        camera, tilt = tilts_on_offer(cameras, viewers, samples, wider_range[model], wind_speed)
        return rows[camera], tilt, cameras.min_range[camera]

    def _samples(self, lines: Objects, reach: Floats) -> GroundSamples:
        options = self._options
        step = float(np.median(reach[self._model])) / _SAMPLES_A_RANGE
        step = max(step, float(shapely.length(lines).sum()) / 50_000)
        lines = shapely.segmentize(shapely.simplify(lines, step / 10), step)
        start, end, _ = segments_of(lines)
        to_the_left = 1j * (end - start) / np.abs(end - start)
        # Which side is inside does not matter here: a picture with room for both has room for either.
        width = max(self._site.zones.most(name, options.value(name)) for name in ("band_inside", "band_outside"))
        beside = [start + side * width * to_the_left for side in (-1, 1) if width]
        place = np.concatenate([as_points(shapely.get_coordinates(lines)), *beside])
        ground = self._terrain.level(place) if self._terrain else np.zeros(len(place))
        return GroundSamples(place, ground + options.target_height, step)


def _wider_ranges(catalogue: Catalogue, reach: Floats) -> Floats:
    """For each zoom setting, the longest `reach` of the same model's wider ones. It is 0 for the widest."""
    fov = catalogue.values["fov"]
    is_wider = (catalogue.names[:, None] == catalogue.names) & (fov[:, None] < fov)
    return np.asarray((is_wider * reach).max(axis=1))
