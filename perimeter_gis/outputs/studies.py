"""Writes the results of a replay or a stress test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas

from ..errors import InputError
from ..options import Options
from .formats.geopackage import check_geopackage, write_geopackage
from .formats.guards import check_file
from .formats.ogr import kind_of
from .formats.record import provenance, record_table
from .styles import GEOMETRIES, qml_for
from .timeline import TIMES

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
    path: Path,
    frames: Mapping[str, pandas.DataFrame],
    summary: Mapping[str, Any],
    options: Options,
    inputs: Sequence[Path],
    engine: str | None,
    temporal: bool = False,
) -> None:
    """Write styled layers, tables and the summary to a GeoPackage."""
    styles = {
        name: qml_for(name, kind_of(np.asarray(frame.geometry.array), GEOMETRIES[name]), temporal=temporal)
        for name, frame in frames.items()
        if name in GEOMETRIES
    }
    if temporal:
        frames = {name: _with_zones(frame) for name, frame in frames.items()}
    record = record_table({**summary, **provenance(options)})
    write_geopackage(path.expanduser(), {**frames, "summary": record}, styles, inputs, engine or options.engine)


def _with_zones(frame: pandas.DataFrame) -> pandas.DataFrame:
    """A GeoPackage has no time without a zone, so the steps' times keep their digits and are marked as UTC."""
    ours = TIMES if TIMES[0] in frame else ("time",)
    return frame.assign(**{name: frame[name].dt.tz_localize("UTC") for name in ours if frame[name].dt.tz is None})


def joined(ids: Sequence[str]) -> str:
    """Several ids in one cell."""
    return "; ".join(ids)
