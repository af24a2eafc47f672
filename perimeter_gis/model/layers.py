"""The table of the layers that results have."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class LayerKind:
    """`geometry` is what the layer usually holds, and `or_else` what it holds for some inputs.

    `columns` are ours; a layer of sensors has the user's too. `height` is its place in the drawing order,
    from the bottom. A replay shows the `timed` layers over time. A plan has a layer that `needs` options only if
    one of them was given. A plan that an earlier release saved may lack the `later` columns.
    """

    name: str
    title: str
    help: str
    geometry: str
    columns: Mapping[str, type]
    height: int
    or_else: str | None = None
    timed: bool = True
    needs: tuple[str, ...] = ()
    later: Collection[str] = ()

    def columns_given(self, present: Collection[str]) -> dict[str, type]:
        """Our columns in a saved layer, less the `later` ones that are not `present` in it."""
        return {name: kind for name, kind in self.columns.items() if name in present or name not in self.later}

    @property
    def shapefiles(self) -> list[str]:
        """A shapefile has one kind of geometry, so a layer that has two gets a second file."""
        endings = {"Polygon": "polygons", "LineString": "lines"}
        return [self.name, *([f"{self.name}_{endings[self.or_else]}"] if self.or_else else [])]


CANDIDATE = "candidate"
"""The `role` of a row of `spare` that is no sensor, but a model on a mount that the advice for a gap names."""

ZONE_COLUMNS = {"redundancy": "redundancy", "detail": "detail", "band_inside": "band_in", "band_outside": "band_out"}
"""The column of `zones` for each thing that a zone may ask. Ours have at most 10 characters."""

GAP_ZONE: dict[str, type] = {"zone": object, "needed": int}
"""What `gaps` adds in a plan with zones: the strictest zone there, and how many sensors are wanted."""

SLACK = {"slack_deg": float, "slack_m": float}
_ID = {"sensor_id": object}
_PLACE = {"ring": int, "start_m": float, "end_m": float}
_GAP = {"length_m": float, "nearest_id": object, "extra_m": float, "depth": int, **_PLACE}
_WHY = {"cause": object, "raise_m": float, "blocked_by": object}

# Gaps lie over arcs, since a stretch that is seen once, or in one wind, may still be a gap.
_OF_A_PLAN = [
    LayerKind("selected", "Sensors on", "The chosen sensors", "Point",
        {**_ID, "cost": float, "covers_m": float, "sole_m": float, **SLACK}, 90, "Polygon", later=tuple(SLACK)),
    LayerKind("spare", "Spare sensors", "The other sensors", "Point", {**_ID, "role": object}, 50, "Polygon",
        timed=False),
    LayerKind("arcs", "Stretches seen", "What each chosen sensor sees", "LineString",
        {**_ID, **_PLACE, "length_m": float}, 60),
    LayerKind("footprints", "Detection areas", "Each chosen sensor's detection area", "Polygon", _ID, 10),
    LayerKind("perimeter", "Perimeter", "The parts that the plan guards", "Polygon", {}, 40, "LineString"),
    LayerKind("gaps", "Gaps", "What stays short of cover", "LineString", _GAP | _WHY, 70),
    LayerKind("lost", "Ground given up", "The ground given up", "Polygon", {"reason": object, "area_m2": float}, 20),
    LayerKind("obstacles", "Obstacles", "The buildings and walls near the site", "Polygon",
        {"label": object, "height_m": float}, 30, "LineString", timed=False, needs=("obstacles",)),
    LayerKind("mounts", "Mounts", "The mounts that a design uses", "Point",
        {"mount_id": object, "cost": float, "height": float, "sensors": int}, 80, timed=False, needs=("catalogue",)),
    LayerKind("band", "Band of ground", "The ground that has to be watched, in strips", "Polygon",
        {"watched": bool, **_PLACE}, 15, timed=False, needs=("band_inside", "band_outside", "zones")),
    LayerKind("zones", "Zones", "The stretches that each zone takes, and what it asks", "LineString",
        {"name": object, "redundancy": int, "detail": float, "band_in": float, "band_out": float,
         "length_m": float, "gaps_m": float, "exempt_m": float}, 35, needs=("zones",)),
]  # fmt: skip
PLAN_LAYERS = {kind.name: kind for kind in _OF_A_PLAN}
LAYERS = PLAN_LAYERS | {
    "scenarios": LayerKind("scenarios", "What if", "The scenarios of a stress test", "Point", {}, 95)
}
DRAWING_ORDER = tuple(sorted(PLAN_LAYERS, key=lambda name: LAYERS[name].height))
TIMED_LAYERS = tuple(kind.name for kind in _OF_A_PLAN if kind.timed)
TIMES = ("start_time", "end_time")


def layers_with(options: Collection[str] = ()) -> dict[str, LayerKind]:
    """The layers of a plan that was made with some options."""
    return {name: kind for name, kind in PLAN_LAYERS.items() if not kind.needs or set(kind.needs) & set(options)}
