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
    record = record_table({**summary, **provenance(options)})
    write_geopackage(path.expanduser(), {**frames, "summary": record}, styles, inputs, engine or options.engine)


def joined(ids: Sequence[str]) -> str:
    """Several ids in one cell."""
    return "; ".join(ids)
