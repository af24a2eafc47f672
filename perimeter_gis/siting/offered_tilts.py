"""The tilts that a design offers for each camera on each mount, chosen for the ground that it looks at.

Seen from the eye, the targets in range lie between two elevations, and a picture is a window on those:

    highest  +---------+
             | tilt 1  +---------+
             +---------+ tilt 2  |        Where one window holds them all, one tilt is enough.
    lowest             +---------+        Otherwise windows step down, each hung from a real target.

A zoomed setting is offered only for the targets that the next wider setting cannot reach. All this decides only what
is on offer. What a camera then watches is worked out exactly.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ..basics.arrays import Bools, Floats, Ints, Points, as_xy, slices_of
from ..coverage.footprints.ellipses import MOST_ECCENTRICITY
from ..coverage.optics.view_pieces import Viewers
from ..model.sensors import Sensors

_MARGIN_DEG = 0.06
"""Room at the top and the bottom, so that a tilt can be rounded to a tenth of a degree.

More would cost sensors. `settable_tilts` finds room for the installer afterwards, where that is free.
"""

_MOST_WINDOWS = 12
_NOTICEABLE_SIDE_LOSS = 0.97
_OVERLAP_OF_ZOOMS = 0.9
_PAIRS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class GroundSamples:
    """Targets about `step` metres apart, at the heights `z`."""

    place: Points
    z: Floats
    step: float


@dataclass(frozen=True)
class _Elevations:
    """In degrees, for pairs of a `camera` and a target in its range, at the worst of its errors of place.

    `high` is of the target's top and `low` of its bottom, when they lie straight ahead. At the side of a pinhole's
    picture they seem steeper: `high_aside` and `low_aside`. `is_own` flags the targets that no wider zoom reaches.
    """

    camera: Ints
    high: Floats
    low: Floats
    high_aside: Floats
    low_aside: Floats
    is_own: Bools


def tilts_on_offer(
    cameras: Sensors, viewers: Viewers, samples: GroundSamples, wider_range: Floats, wind_speed: float
) -> tuple[Ints, Floats]:
    """Each offer's camera and tilt, in order of camera. The tilt is NaN for a camera that has no `vfov`.

    `wider_range` is the range of each camera's next wider zoom, or 0. A zoomed camera may get no offer at all.
    """
    gain = np.minimum(np.abs(cameras.wind_sensitivity) * wind_speed, MOST_ECCENTRICITY)
    reach = np.minimum(cameras.rated_range * (1 + gain), np.minimum(cameras.detail_range, cameras.lit_range))
    tree = scipy.spatial.KDTree(as_xy(samples.place))
    counts = tree.query_ball_point(as_xy(viewers.eye), reach + samples.step, return_length=True)
    found = [(np.empty(0, int), np.empty(0))]
    for some in slices_of(counts + 1, _PAIRS_AT_ONCE):
        rows = np.arange(some.start, some.stop)
        near = tree.query_ball_point(as_xy(viewers.eye[rows]), reach[rows] + samples.step)
        camera = np.repeat(rows, counts[rows])
        sample = np.concatenate([np.empty(0, int), *(np.array(one, int) for one in near)])
        offset, rise = viewers.relative(camera, samples.place[sample], samples.z[sample])
        distance = np.abs(offset)
        seen = np.flatnonzero((distance >= cameras.min_range[camera] - samples.step) & ~np.isnan(rise))
        camera = camera[seen]
        # The samples just past the ends of the range stand for those ends.
        distance = np.clip(distance[seen], cameras.min_range[camera], reach[camera])
        is_own = distance >= _OVERLAP_OF_ZOOMS * wider_range[camera]
        found.append(_windows(cameras, _elevations(cameras, camera, distance, rise[seen], viewers.target_span, is_own)))

    # A camera that has nothing in range stays on offer, so that the advice for a gap can name it.
    idle = np.setdiff1d(np.flatnonzero(wider_range == 0), np.concatenate([camera for camera, _ in found]))
    to_the_far_end = np.degrees(np.arctan2(cameras.height - viewers.target_height - viewers.target_span, reach))
    found.append((idle, (to_the_far_end + cameras.vfov / 2 - cameras.aim_error - _MARGIN_DEG)[idle]))

    camera, tilt = map(np.concatenate, zip(*found, strict=True))
    tilt = np.where(np.isnan(cameras.tilt[camera]), np.clip(tilt.round(1), -90, 90) + 0.0, cameras.tilt[camera])
    _, distinct = np.unique(camera + 1j * np.nan_to_num(tilt), return_index=True)
    return camera[distinct], tilt[distinct]


def _elevations(
    cameras: Sensors, camera: Ints, distance: Floats, rise: Floats, span: float, is_own: Bools
) -> _Elevations:
    error = cameras.position_error[camera]
    foreshortening = np.where(cameras.fov < 180, np.cos(np.radians(cameras.fov / 2)), 1)[camera]

    def highest(z: Floats, nearest: Floats) -> Floats:
        return np.asarray(np.degrees(np.arctan2(z, np.where(z > 0, np.maximum(nearest - error, 0), distance + error))))

    return _Elevations(
        camera=camera,
        high=highest(rise + span, distance) + _MARGIN_DEG,
        low=-highest(-rise, distance) - _MARGIN_DEG,
        high_aside=highest(rise + span, distance * foreshortening) + _MARGIN_DEG,
        low_aside=-highest(-rise, distance * foreshortening) - _MARGIN_DEG,
        is_own=is_own,
    )


def _windows(cameras: Sensors, targets: _Elevations) -> tuple[Ints, Floats]:
    """The camera and the tilt of each window."""
    camera, head, number = np.unique(targets.camera, return_index=True, return_inverse=True)
    if not len(camera):
        return camera, np.empty(0)
    height = np.maximum(cameras.vfov - 2 * cameras.aim_error, 0)[camera]
    highest = np.maximum.reduceat(targets.high, head)
    lowest = np.minimum.reduceat(targets.low, head)
    own_highest = np.maximum.reduceat(np.where(targets.is_own, targets.high, -np.inf), head)
    own_lowest = np.minimum.reduceat(np.where(targets.is_own, targets.low, np.inf), head)
    has_own = np.isfinite(own_highest)

    # Where everything fits, the picture's corners should hold as much as they can too.
    fits = has_own & ~(highest - lowest > height)
    steepest = height / 2 - np.minimum(np.maximum.reduceat(targets.high_aside, head), lowest + height)
    flattest = np.minimum(-np.minimum.reduceat(targets.low_aside, head) - height / 2, steepest)
    # A pinhole keeps its full width for a target that is no farther from its axis than from the horizontal.
    widest = np.clip((steepest + flattest) / 2, np.minimum(-2 * highest, 0), np.maximum(-2 * highest, 0))
    best = np.clip(widest, flattest, steepest)
    found = [(camera[fits], best[fits])]

    top = np.minimum(highest, np.maximum(own_highest, own_lowest + height))
    first_tilt = np.where(fits, best, height / 2 - top)
    width_kept = np.cos(np.radians(first_tilt + highest)) / np.cos(np.radians(highest))
    is_narrowed = has_own & (width_kept < _NOTICEABLE_SIDE_LOSS) & (cameras.fov[camera] < 180)
    found.append((camera[is_narrowed], np.maximum(-2 * highest, -highest - height / 2)[is_narrowed]))

    # Every camera's own targets by elevation, on one axis.
    apart = 360.0 * np.arange(len(camera))
    ladder = np.append(-np.inf, np.sort((targets.high + apart[number])[targets.is_own]))
    is_open = has_own & ~fits
    for _ in range(_MOST_WINDOWS):
        found.append((camera[is_open], (height / 2 - top)[is_open]))
        is_open &= top - height > own_lowest + 1e-9
        below_the_middle = (
            ladder[np.searchsorted(ladder, np.nan_to_num(top - height / 2) + apart, side="right") - 1] - apart
        )
        top = np.where(below_the_middle < -180, own_lowest + height, np.maximum(below_the_middle, lowest + height))
    camera, tilt = map(np.concatenate, zip(*found, strict=True))
    return camera, tilt
