"""The small map beside a camera's picture: where it stands, which way it looks, and where the figures are."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ...basics.arrays import Objects, Points, as_points, as_xy
from ...model.display.handover import Label, Shape, Sketch
from .scenery import Scenery
from .sketching import areas, lines

_LEAST_SIDE_M = 40.0
_SHARE_FILLED = 0.7
_DOT = np.exp(2j * np.pi * np.arange(17) / 16)
_BAR_AT = 0.05 + 0.95j


def key_map(
    scenery: Scenery, sensor: int, eye: complex, east: complex, opening: tuple[float, float], people: Points
) -> Sketch:
    """A square with north up. `east` is a metre eastward, and `opening` has the bearing and the field of view.

    `people` are the near and the far end of the stretch, if there is one.
    """
    essential = np.append(as_points(shapely.get_coordinates(scenery.stretch_of(sensor))), eye)
    on_the_ground = as_xy((essential - eye) / east)
    side = max(_LEAST_SIDE_M, np.ptp(on_the_ground, axis=0).max() / _SHARE_FILLED)
    centre = eye + east * complex(*(on_the_ground.min(axis=0) + on_the_ground.max(axis=0)) / 2)
    reach = side * abs(east)
    window = (centre.real - reach, centre.imag - reach, centre.real + reach, centre.imag + reach)

    def placed(points: Points) -> Points:
        return np.asarray(((points - centre) / east / side).conj() + (0.5 + 0.5j))

    def drawn(shapes: Objects) -> Objects:
        moved = shapely.transform(shapely.clip_by_rect(shapes, *window), lambda xy: as_xy(placed(as_points(xy))))
        return np.asarray(shapely.clip_by_rect(moved, 0, 0, 1, 1))

    bearing, fov = opening
    radius = np.abs(people - eye).max(initial=0) or reach / 3
    due_north = radius * 1j * east / abs(east)
    rim_bearings = np.radians(bearing + np.linspace(-fov, fov, 49) / 2)
    rim = eye + due_north * np.exp(-1j * rim_bearings)
    wedge = shapely.Polygon(as_xy(rim if fov >= 360 else np.append(rim, eye)))
    obstacles = drawn(scenery.obstacles.geometries[scenery.obstacles.query(shapely.box(*window))])
    bar_m = _round_length(side / 3)
    camera, *ends = placed(np.append(eye, people))
    shapes = [
        areas("opening", drawn(np.array([wedge]))),
        areas("band", drawn(scenery.band)),
        areas("own band", drawn(scenery.band_of(sensor))),
        areas("building", obstacles),
        lines("thin wall", obstacles),
        lines("fence", drawn(scenery.fence)),
        lines("stretch", drawn(scenery.stretch_of(sensor))),
        lines("gap", drawn(scenery.gaps)),
        Shape("camera", [camera + 0.018 * _DOT]),
        Shape("person", [end + 0.013 * _DOT for end in ends]),
        Shape("centre", [_BAR_AT + np.array([-0.015j, 0, bar_m / side, bar_m / side - 0.015j])]),
    ]
    labels = [Label("note", f"{bar_m:,g} m", _BAR_AT + bar_m / side / 2 - 0.05j), Label("note", "North is up", 1 + 0j)]
    return Sketch(1.0, [shape for shape in shapes if shape.paths], labels)


def _round_length(most: float) -> float:
    power = 10.0 ** math.floor(math.log10(most))
    return max(digit * power for digit in (1, 2, 5) if digit * power <= most * (1 + 1e-9))
