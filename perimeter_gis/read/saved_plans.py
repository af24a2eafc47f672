"""Reads the record of a plan back from the files that it was saved in."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..crs.projection import choose_projection
from ..crs.systems import parse_crs
from ..model.layers import layers_with
from ..model.options import Options, Source
from ..model.origins.provenance import About, Profile
from ..model.origins.snapshot import Snapshot
from ..model.record import Record
from .layer import geometries_of
from .saved.contradictions import contradictions
from .saved.damage import Damage, Edit, damage_explained
from .saved.edits import compared, summary_edits
from .saved.files import SavedFiles, plan_path, read_files
from .saved.saved_layers import Layers, typed_layers, whole_layers

_BESIDE_THE_SUMMARY = ("options", "made_with", "format_version", "about", "profiles", "snapshot")


def read_record(given: Source, options: Options) -> Record:
    """The record that is saved at a path, unless it was edited or disagrees with itself."""
    path = plan_path(given)
    with damage_explained(path):
        saved = read_files(path, options)
        stored = saved.stored
        layers = whole_layers(saved)
        _check_rows(layers, stored)
        snapshot = Snapshot.of(stored["snapshot"]) if "snapshot" in stored else None
        if snapshot:
            edits = compared(layers, snapshot, stored["unused_columns"]).edits
            if edits:
                raise Edit("; ".join(phrase for phrases in edits.values() for phrase in phrases))
        record = _record(saved, typed_layers(layers, stored["options"]), snapshot)
        if contradiction := next(contradictions(record), None):
            raise Damage(contradiction)
        if snapshot and (edit := next(summary_edits(record.summary, record.options, snapshot), None)):
            raise Edit(edit)
    return record


def summary_in(stored: dict[str, Any]) -> dict[str, Any]:
    """A plan's own summary, without what files keep beside it."""
    return {key: value for key, value in stored.items() if key not in _BESIDE_THE_SUMMARY}


def about_in(stored: dict[str, Any], path: Path) -> About:
    """Release 0.1 kept no title, so there the file's name has to do."""
    if "about" in stored:
        return About.of(stored["about"])
    name = path.stem.removesuffix("_summary")
    return About(path.resolve().parent.name if name == "summary" else name)


def _check_rows(layers: Layers, stored: dict[str, Any]) -> None:
    if missing := [name for name in layers_with(stored["options"]) if name not in layers]:
        raise Damage(f"the layer {missing[0]} is missing")
    ids = layers["selected"].get("sensor_id", [])
    if len(ids) != len(layers["selected"]) or sorted(map(str, ids)) != sorted(stored["selected"]):
        raise Damage("its sensors are not those of its summary")
    if layers["perimeter"].empty:
        raise Damage("it has no perimeter")


def _record(saved: SavedFiles, layers: Layers, snapshot: Snapshot | None) -> Record:
    stored, summary = saved.stored, summary_in(saved.stored)
    place = {name: row for row, name in enumerate(stored["selected"])}
    layers["selected"] = layers["selected"].sort_values("sensor_id", key=lambda ids: ids.map(place), ignore_index=True)
    working = None if stored["crs"] == "local" else parse_crs(stored["crs"], "crs")
    perimeter = layers["perimeter"]
    profiles = [Profile.of(one) for one in stored.get("profiles", ())]
    record = Record(
        summary,
        layers,
        stored["options"],
        choose_projection(geometries_of(perimeter), perimeter.crs, working, []),
        sensor_count=len(layers["selected"]) + len(layers["spare"]),
        inputs=tuple(saved.paths),
        made_with=stored["made_with"],
        about=about_in(stored, saved.paths[0]),
        profiles=profiles.copy,
        snapshot=snapshot,
    )
    if "given_up_m" not in summary:
        summary["given_up_m"] = _given_up(record) if record.status == "shrunk" else 0.0
    return record


def _given_up(record: Record) -> float:
    """Release 0.1 did not store it. The outline of what was lost is the fence given up and the new sides."""
    guarded = record.length_of(record.on_plane("perimeter"))
    return float(record.summary["perimeter_m"] + record.length_of(record.asked)) / 2 - guarded
