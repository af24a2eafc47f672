"""What a plan holds that a check can use, be the plan in memory or in files, edited or not."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pyproj import CRS

from ..crs.projection import Projection, choose_projection
from ..crs.systems import is_lon_lat, parse_crs
from ..errors import InputError
from ..model.ground import Ground
from ..model.layers import layers_with
from ..model.options import Options, Source
from ..model.origins.provenance import About
from ..model.origins.snapshot import INPUT_LAYERS, Snapshot
from ..model.record import Record
from ..plan import Plan
from ..read.feature_names import labels_in
from ..read.ground.local_files import LocalRasters
from ..read.layer import geometries_of, with_geometries
from ..read.saved.damage import Damage, damage_explained
from ..read.saved.edits import compared, in_crs
from ..read.saved.files import in_crs_of, plan_path, read_files
from ..read.saved.saved_layers import Layers, check_shapes, unwrapped, whole_layers
from ..read.saved.sensor_options import SavedReading
from ..read.saved_plans import about_in, summary_in
from .earlier_releases import unedited_record

_WANTED = (*INPUT_LAYERS, "lost")
_STRETCHES = ("arcs", "gaps")
_IN_MEMORY = "The plan"


@dataclass(frozen=True)
class HeldPlan:
    """`layers` are the inputs and the lost ground as they now stand, in the CRS that the plan was made in.

    `edits` has phrases for each layer that differs from the `snapshot`. `paths` are the files that the plan came from.
    `original` is the plan's record, where it has no snapshot and shows no edits, or was never saved. In that last case
    it still has its `ground`. Otherwise `rasters` opens what is found beside it. `as_saved` has the layers of
    its files, just as they were read.
    """

    label: str
    summary: Mapping[str, Any]
    options: Mapping[str, Any]
    about: About
    paths: tuple[Path, ...]
    layers: Layers
    snapshot: Snapshot | None
    edits: Mapping[str, list[str]] = field(default_factory=dict)
    original: Record | None = None
    ground: Ground | None = None
    rasters: LocalRasters | None = None
    as_saved: Layers = field(default_factory=dict)

    @staticmethod
    def saved_at(given: Source, options: Options) -> HeldPlan:
        """Its results may be out of date, or gone."""
        path = plan_path(given)
        with damage_explained(path, can_be_checked=False):
            saved = read_files(path, options)
            stored = saved.stored
            layers = whole_layers(saved)
            for name in layers_with(stored["options"]):
                if name in _WANTED and name not in layers:
                    raise Damage(f"the layer {name} is missing")
            held = HeldPlan(
                str(path),
                summary_in(stored),
                stored["options"],
                about_in(stored, path),
                tuple(saved.paths),
                layers,
                Snapshot.of(stored["snapshot"]) if "snapshot" in stored else None,
                as_saved=layers,
            )._at_home()
        with suppress(InputError):
            return held if held.snapshot else replace(held, original=unedited_record(path, options))
        return held

    @staticmethod
    def of(plan: Plan) -> HeldPlan:
        """Its layers count as the user now has them."""
        record = plan._with_snapshot
        names = [name for name in record.layers if name in _WANTED or (not record.snapshot and name in _STRETCHES)]
        with damage_explained(_IN_MEMORY, can_be_checked=False):
            return HeldPlan(
                _IN_MEMORY,
                record.summary,
                record.options,
                record.about,
                record.inputs,
                {name: in_crs_of(plan.perimeter, getattr(plan, name)) for name in names},
                record.snapshot,
                original=record,
                ground=plan._outcome.state.site.ground if plan._outcome else None,
            )._at_home()

    def with_layers(self, edited: Layers) -> HeldPlan:
        """A saved plan with some layers as an editor now has them. They are in the CRS of its files."""
        crs = self.as_saved["perimeter"].crs
        with damage_explained(self.label, can_be_checked=False):
            layers = {name: with_geometries(one, unwrapped(geometries_of(one)), crs) for name, one in edited.items()}
            return replace(self, layers=self.as_saved | layers)._at_home()

    @property
    def crs(self) -> CRS | None:
        """The CRS of the layers."""
        crs: CRS | None = self.layers["perimeter"].crs
        return crs

    @property
    def projection(self) -> Projection:
        """A working plane for the layers."""
        return choose_projection(geometries_of(self.layers["perimeter"]), self.crs, None, [])

    @property
    def reading(self) -> SavedReading:
        """How the plan read its sensors."""
        costs = None
        if "mounts" in self.layers:
            mounts = self.layers["mounts"].reindex(columns=["mount_id", "cost"])
            costs = dict(zip(labels_in(mounts["mount_id"]), mounts["cost"], strict=True))
        selected = (self.snapshot.layers if self.snapshot else self.layers)["selected"]
        return SavedReading(self.summary, self.options, selected, costs)

    def _at_home(self) -> HeldPlan:
        for name in {"perimeter", "obstacles"} & set(self.layers):
            check_shapes(name, self.layers[name])
        if self.layers["perimeter"].empty:
            raise Damage("it has no perimeter")
        if self.snapshot:
            found = compared(self.layers, self.snapshot, self.summary["unused_columns"])
            return replace(self, layers=found.layers, edits=found.edits)
        # An earlier release kept only the working CRS. If that is a grid, the layers were straight on it.
        is_on_a_grid = is_lon_lat(self.crs) and not self.summary["crs"].startswith(("+proj=stere", "local"))
        crs = parse_crs(self.summary["crs"], "crs") if is_on_a_grid and "crs" not in self.options else self.crs
        layers = {name: in_crs(layer, crs, is_moved=True) for name, layer in self.layers.items()}
        return replace(self, layers=layers)
