"""Makes the site of a design's candidates: each model on each mount, at each tilt, and as often as may be of use."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..basics.arrays import Floats, as_points
from ..basics.geometries import segments_of
from ..basics.limits import check_count
from ..coverage.optics.view_pieces import Viewers
from ..coverage.sight.ground_mesh import GroundMesh
from ..coverage.sight.line_of_sight import fall_of_the_earth
from ..model.equipment import Catalogue, Equipment
from ..model.options import Options
from ..model.site import Site
from .tilts import GroundSamples, tilts_on_offer

MOST_OFFERS = 1_000_000
"""Candidates, once their tilts are counted."""

_SAMPLES_A_RANGE = 50


def offered(site: Site, equipment: Equipment, options: Options) -> tuple[Site, Equipment]:
    """From a site that has each model once on each mount. Under redundancy, each new sensor is repeated in a row."""
    sensors = site.sensors
    present = np.flatnonzero(equipment.model < 0)
    new = np.flatnonzero(equipment.model >= 0)
    tilt = sensors.tilt[new]
    wider_range = _wider_ranges(equipment.catalogue)[equipment.model[new]]
    if np.isfinite(sensors.vfov[new]).any() or wider_range.any():
        cameras = sensors.take(new)
        terrain = GroundMesh(site.ground.terrain, cameras.position[0]) if site.ground and site.ground.terrain else None
        eye_z = cameras.height + (terrain.level(cameras.position) if terrain else 0)
        fall = fall_of_the_earth(options) if terrain else 0.0
        span = options.target_top - options.target_height
        viewers = Viewers(cameras.position, eye_z, terrain, fall, options.target_height, span)
        samples = _samples(site, viewers, float(np.median(cameras.range)) / _SAMPLES_A_RANGE, options)
        wind_speed = max((wind.speed for wind in options.wind), default=0.0)
        camera, tilt = tilts_on_offer(cameras, viewers, samples, wider_range, wind_speed)
        new = new[camera]
    cure = "Give a wider `spacing`, or fewer `mounts` or models, or design the site in parts."
    copies = int(site.zones.most("redundancy", options.redundancy))
    check_count("The design, with its zooms and tilts,", len(new) * copies, MOST_OFFERS, "candidates", cure)
    rows = np.append(present, np.repeat(new, copies))
    tilt = np.append(sensors.tilt[present], np.repeat(tilt, copies))
    everyone = sensors.take(rows).having(tilt=tilt)
    return replace(site, sensors=everyone), replace(equipment, mount=equipment.mount[rows], model=equipment.model[rows])


def _wider_ranges(catalogue: Catalogue) -> Floats:
    """For each zoom setting, the longest range of the same model's wider ones. It is 0 for the widest."""
    fov = catalogue.values["fov"]
    is_wider = (catalogue.names[:, None] == catalogue.names) & (fov[:, None] < fov)
    return np.asarray((is_wider * catalogue.values["range"]).max(axis=1))


def _samples(site: Site, viewers: Viewers, step: float, options: Options) -> GroundSamples:
    lines = np.append(shapely.get_rings(site.perimeter.polygons), site.perimeter.lines)
    step = max(step, float(shapely.length(lines).sum()) / 50_000)
    lines = shapely.segmentize(shapely.simplify(lines, step / 10), step)
    start, end, _ = segments_of(lines)
    to_the_left = 1j * (end - start) / np.abs(end - start)
    # Which side is inside does not matter here: a picture with room for both has room for either.
    width = max(site.zones.most(name, options.value(name)) for name in ("band_inside", "band_outside"))
    beside = [start + side * width * to_the_left for side in (-1, 1) if width]
    place = np.concatenate([as_points(shapely.get_coordinates(lines)), *beside])
    ground = viewers.terrain.level(place) if viewers.terrain else np.zeros(len(place))
    return GroundSamples(place, ground + viewers.target_height, step)
