"""The top and the bottom of each sensor's picture: from a tilt and a vertical opening, or from limits of elevation."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...basics.arrays import Bools, Floats, Objects
from ...basics.wording import listed
from ...model.optics import WIDEST_PINHOLE, picture_within
from ..layer import Layer, attribute_names
from ..tables.column_names import key_of
from .measures import Measure, MeasureReader

_OF_A_DESIGN = {"mountid", "model"}
"""Columns by which a design's own sensors are known. Their tilts are ours, and may well look uphill."""


def read_tilt(reader: MeasureReader, layer: Layer, rows: Bools, warnings: list[str]) -> Measure:
    """Degrees below the horizontal."""
    tilt = reader.measure(None, rows)
    with reader.tolerating("tilt"):
        cure = "`tilt` is in degrees below the horizontal."
        tilt = reader.measure(reader.find("tilt"), rows, cure=cure)
        is_bad = np.abs(tilt.values) > 90
        reader.refuse(tilt, is_bad, "is not from -90 to 90", cure)
        tilt = tilt.without(is_bad)
    reader.pass_over_if_blank(tilt)
    if tilt.given is None or not np.any(tilt.values < 0):
        return tilt

    if key_of(tilt.given.column or "").startswith("cameraang"):
        # OpenStreetMap's angle is from the horizon, and its mappers write a downward one with either sign.
        warnings.append(
            f"{layer.label}: the negative angles in {tilt.given.where} were taken as downward, like the others. "
            "For a camera that looks up, rename the column to tilt."
        )
        return replace(tilt, values=np.abs(tilt.values))
    is_a_design = set(map(key_of, attribute_names(layer.frame))) >= _OF_A_DESIGN
    if not np.any(tilt.values > 0) and not is_a_design:
        warnings.append(
            f"{layer.label}: every tilt in {tilt.given.where} is negative or zero, and was taken as upward, since "
            "`tilt` is in degrees below the horizontal. If these cameras look down, change the sign."
        )
    return tilt


def read_elevation_limits(
    reader: MeasureReader, layer: Layer, rows: Bools, fov: Floats, warnings: list[str]
) -> tuple[Floats, Floats]:
    """The tilt and the vertical opening that keep within a viewshed's limits of elevation. NaN where it has none."""
    upper = lower = reader.measure(None, rows)
    top = bottom = np.full(len(rows), np.nan)
    with reader.tolerating("elevation_to", "elevation_from"):
        upper = reader.measure(reader.find("elevation_to"), rows)
        lower = reader.measure(reader.find("elevation_from"), rows)
        # A limit that is missing is no limit, in ArcGIS as in Visibility Analysis.
        top = np.where(upper.empty, 90, upper.values)
        bottom = np.where(lower.empty, -90, lower.values)
        cure = "Limits of elevation are in degrees from -90 to 90, and negative below the horizontal."
        reader.refuse(upper, np.abs(top) > 90, "is not from -90 to 90", cure)
        reader.refuse(lower, np.abs(bottom) > 90, "is not from -90 to 90", cure)
        reader.refuse(lower if lower.given else upper, bottom >= top, "leaves nothing between the two limits", cure)
    reader.pass_over_if_blank(upper)
    reader.pass_over_if_blank(lower)
    is_limited = (bottom >= -90) & (bottom < top) & (top <= 90) & (top - bottom < 180)
    if not is_limited.any():
        return np.full(len(rows), np.nan), np.full(len(rows), np.nan)

    columns = " and ".join(one.given.where for one in (upper, lower) if one.given)
    if np.all(bottom[is_limited] > 0):
        warnings.append(
            f"{layer.label}: by {columns}, sensors see only above the horizontal. A limit below it is negative."
        )
    if (is_narrow := is_limited & (fov < WIDEST_PINHOLE)).any():
        warnings.append(
            f"{layer.label}: the limits of elevation in {columns} were read as a picture that keeps within them, so "
            f"less is seen towards the sides of {layer.named(is_narrow)}. For a camera, give `tilt` and `vfov`."
        )
    return picture_within(np.where(is_limited, bottom, np.nan), top, fov)


def half_pictures(layer: Layer, ids: Objects, tilt: Measure, vfov: Measure) -> list[str]:
    """A warning for the sensors that have only one of the two that make a picture."""
    warnings = []
    for known, name, other, cure in (
        (tilt, "tilt", vfov, "Give `vfov`, or `pixels` such as 2688x1520."),
        (vfov, "vfov", tilt, "Give `tilt`, in degrees below the horizontal."),
    ):
        is_half = np.isfinite(known.values) & np.isnan(other.values)
        if known.given and is_half.any():
            who = "the sensors have" if is_half.all() else f"{listed(ids[is_half])} {_has(is_half)}"
            warnings.append(
                f"{layer.label}: {who} a {name} ({known.given.where}) but no {'vfov' if name == 'tilt' else 'tilt'}, "
                f"so the top and bottom of the picture were not tested. {cure}"
            )
    return warnings


def _has(rows: Bools) -> str:
    return "has" if rows.sum() == 1 else "have"
