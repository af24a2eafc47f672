"""What each camera should see: its picture, with a figure at each end of its stretch, and its key map."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ...basics.arrays import Floats, Points
from ...coverage.footprints.ellipses import towards
from ...coverage.optics.cameras import Cameras
from ...coverage.what_if.layout import Layout
from ...model.display.handover import PERSON_M, CameraView, StretchEnd
from ...model.ground import Heights
from ...model.optics import detail_distance, vfov_from_aspect
from ...model.sensors import Sensors
from .key_maps import key_map
from .lenses import Lens
from .own_stretches import near_and_far
from .perspective import Perspective
from .scenery import Scenery
from .viewpoints import Viewpoint

_LEAST_DEPTH_M = 300.0
_DEPTH_OVER_FAR_END = 1.5
_WITHIN_THE_STRETCH_M = 0.01
_USUAL_ASPECT = 9 / 16
_USUAL_PANORAMA_DEG = 90.0
_WIDEST_DEG = 179.0
_DENSITIES = np.geomspace(1e-2, 1e6, 801)


def camera_views(layout: Layout, terrain: Heights | None) -> list[CameraView]:
    """A sensor that sees all round and has no optics is no camera, and nor is a drawn footprint."""
    sensors = layout.sensors
    has_optics = np.isfinite(sensors.vfov) | np.isfinite(sensors.pixels)
    viewers = Cameras.of(sensors, layout.sight, layout.options).viewers
    is_camera = ((sensors.fov < 360) | has_optics) & shapely.is_missing(sensors.polygons) & np.isfinite(viewers.eye_z)
    if not is_camera.any():
        return []
    scenery = Scenery.of(layout, terrain)
    # Shape (sensors, 2): the near end and the far one.
    ends = np.column_stack(near_and_far(layout, scenery.stretches, _WITHIN_THE_STRETCH_M))
    # Shape (sensors, densities).
    reaches = np.column_stack([detail_distance(sensors.values, density) for density in _DENSITIES])
    east, _ = sensors.local_axes
    bearing = np.nan_to_num(sensors.azimuth)
    views = []
    for row in np.flatnonzero(is_camera).tolist():
        ahead = complex(east[row] * towards(bearing[[row]])[0])
        viewpoint = Viewpoint(complex(viewers.eye[row]), float(viewers.eye_z[row]), ahead, layout.sight)
        people = layout.watch.boundary.points_at(ends[row][np.isfinite(ends[row])])
        offsets = viewpoint.offsets(people)
        density = _densities(viewpoint, offsets, reaches[row], layout)
        stretch_ends = [StretchEnd(*one) for one in zip(np.abs(offsets).tolist(), density.tolist(), strict=True)]
        depth = max(_LEAST_DEPTH_M, 100 * math.ceil(_DEPTH_OVER_FAR_END * np.abs(offsets).max(initial=0) / 100))
        perspective = Perspective(viewpoint, _lens(sensors, row, viewpoint, offsets), depth)
        labelled = list(zip(map(_label, ("Near", "Far"), stretch_ends), people.tolist(), strict=True))
        picture = perspective.sketch(scenery, row, labelled, bearing[row], layout.options.target_height)
        beside_it = key_map(scenery, row, viewpoint.eye, east[row], (bearing[row], sensors.fov[row]), people)
        views.append(CameraView(row, picture, beside_it, stretch_ends, depth))
    return views


def _densities(viewpoint: Viewpoint, offsets: Points, reaches: Floats, layout: Layout) -> Floats:
    """The pixels a metre on the farther end of a target at each offset, from the `reaches` of all densities."""
    if not np.isfinite(reaches).all():
        return np.full(len(offsets), np.nan)
    ground = viewpoint.ground(offsets) - viewpoint.z
    rise = np.maximum(np.abs(ground + layout.options.target_height), np.abs(ground + layout.options.target_top))
    distance = np.maximum(np.hypot(np.abs(offsets), rise), 1e-3)
    # Reach falls in proportion to density, which on logarithmic scales is a straight line.
    return np.asarray(np.exp(np.interp(-np.log(distance), -np.log(np.maximum(reaches, 1e-9)), np.log(_DENSITIES))))


def _lens(sensors: Sensors, row: int, viewpoint: Viewpoint, offsets: Points) -> Lens:
    """Where the plan has no `vfov`, the picture has the usual shape. With no tilt, it hangs from the far figure."""
    fov = float(sensors.fov[row])
    vfov = float(sensors.vfov[row])
    if math.isnan(vfov):
        usual = vfov_from_aspect(np.array(fov), np.array(_USUAL_ASPECT))
        vfov = float(usual) if fov < 180 else _USUAL_PANORAMA_DEG
    tilt = float(sensors.tilt[row])
    if math.isnan(tilt):
        heads = viewpoint.elevations(np.abs(offsets), viewpoint.ground(offsets) + PERSON_M)
        tilt = float(np.clip(0.35 * vfov - (heads[-1] if len(heads) else 0), -90, 90))
    return Lens(fov, min(vfov, _WIDEST_DEG), tilt)


def _label(name: str, end: StretchEnd) -> str:
    detail = "" if math.isnan(end.density) else f", {end.density_text}"
    return f"{name}: {end.distance:,.0f} m{detail}"
