"""The obstacles and sensors that the text on a plan's gaps names, so that every kind of map can label them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import geopandas
import numpy as np
import shapely

from ..basics.arrays import Ints, Objects
from ..model.layers import CANDIDATE
from ..model.words.gap_wording import blocker_names

_NAMED_IN = {"spare": "nearest_id", "selected": "nearest_id", "obstacles": "blocked_by"}
"""For each layer, the column of `gaps` that names its features."""


@dataclass(frozen=True)
class AdviceLabel:
    """The `text` for the feature of a `layer` that is known by `name`. `gap` is the longest gap that names it.

    An obstacle in several parts has several `rows`.
    """

    layer: str
    name: str
    text: str
    gap: int
    rows: Ints

    def place(
        self, shapes: Objects, gap: shapely.Geometry, frame: shapely.Geometry | None = None
    ) -> shapely.Point | None:
        """A point on the part nearest to the gap, given the `shapes` of its rows. None if none is in the `frame`."""
        parts = shapely.get_parts(shapes if frame is None else shapely.intersection(shapely.make_valid(shapes), frame))
        parts = parts[~shapely.is_empty(parts)]
        if not len(parts):
            return None
        nearest = parts[np.argmin(shapely.distance(parts, gap))]
        is_a_wall = isinstance(nearest, shapely.LineString)
        return nearest.interpolate(0.5, normalized=True) if is_a_wall else nearest.point_on_surface()


def advice_labels(layers: Mapping[str, geopandas.GeoDataFrame], gap_rows: Ints) -> list[AdviceLabel]:
    """A label for all that some gaps name, in the order of those gaps within each layer."""
    gaps = layers["gaps"].iloc[gap_rows]
    blockers = blocker_names(layers)
    labels = []
    for layer, column in _NAMED_IN.items():
        if layer not in layers or gaps[column].isna().all():
            continue
        features = layers[layer]
        names = features["label" if layer == "obstacles" else "sensor_id"]
        is_named = names.isin(gaps[column].dropna()).to_numpy()
        rows_by_name: dict[str, list[int]] = {}
        for row, name in zip(np.flatnonzero(is_named).tolist(), names[is_named], strict=True):
            rows_by_name.setdefault(name, []).append(row)
        for gap, name in zip(gap_rows.tolist(), gaps[column], strict=True):
            if rows := rows_by_name.pop(name, None):
                is_spare = layer == "spare" and features["role"].iloc[rows[0]] != CANDIDATE
                text = blockers[name] if layer == "obstacles" else f"{name} (spare)" if is_spare else name
                labels.append(AdviceLabel(layer, name, text, gap, np.array(rows)))
    return labels


def longest_first(gaps: geopandas.GeoDataFrame) -> Ints:
    """The rows of some gaps, in the order that the text lists them."""
    return np.argsort(-gaps["length_m"].to_numpy(float), kind="stable")
