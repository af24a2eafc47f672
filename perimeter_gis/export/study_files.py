"""Writes the results of a replay or a stress test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas

from ..errors import InputError
from ..model.layers import LAYERS, TIMES
from ..model.record import Record
from .formats.ogr import kind_of
from .formats.to_geopackage import check_geopackage, summary_table, write_geopackage
from .guards import check_file
from .style_keys import style_keys
from .styles import qml_for

TABLES = (".gpkg", ".csv")
PICTURES = (".png", ".svg", ".pdf")


def check_study_destination(path: Path, inputs: Sequence[Path], extensions: Sequence[str]) -> str:
    """Refuse a path that cannot be written, or else return its extension."""
    extension = path.suffix.lower()
    if extension not in extensions:
        raise InputError(f"{path}: end the name of this output in {', '.join(extensions)}.")
    (check_geopackage if extension == ".gpkg" else check_file)(path.expanduser(), inputs)
    return extension


def write_study(
    path: Path, frames: Mapping[str, pandas.DataFrame], record: Record, engine: str | None, temporal: bool = False
) -> None:
    """Write styled layers, tables and the summary to a GeoPackage."""
    keys = style_keys(frames)
    styles = {
        name: qml_for(
            name, kind_of(np.asarray(frame.geometry.array), LAYERS[name].geometry), temporal=temporal, by=keys.get(name)
        )
        for name, frame in frames.items()
        if name in LAYERS
    }
    if temporal:
        frames = {name: _with_zones(frame) for name, frame in frames.items()}
    write_geopackage(
        path,
        {**frames, "summary": summary_table(record)},
        styles,
        record.inputs,
        engine or record.options.get("engine"),
    )


def _with_zones(frame: pandas.DataFrame) -> pandas.DataFrame:
    """A GeoPackage has no time without a zone, so the steps' times keep their digits and are marked as UTC."""
    ours = TIMES if TIMES[0] in frame else ("time",)
    return frame.assign(**{name: frame[name].dt.tz_localize("UTC") for name in ours if frame[name].dt.tz is None})
