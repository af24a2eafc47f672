"""PLAN and REPORT: a whole plan in one file, and a sheet to hand out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import parameters
from ..kinds import File
from ..library import module, pg
from ..request import Request
from ..requirements import PICTURE_FLOORS, complaint

if TYPE_CHECKING:
    from perimeter_gis import Plan

_PICTURES = (".pdf", ".png", ".svg")
_DESTINATIONS = {
    "PLAN": (
        "Save the whole plan",
        "Every layer and the summary in one file. A GeoPackage opens styled, also without the plugin.",
        "GeoPackage (*.gpkg);;GeoJSON (*.geojson);;Google Earth (*.kmz);;GPX (*.gpx);;CSV (*.csv);;Shapefiles (*.shp)"
        ";;Picture (*.png *.svg *.pdf);;Web map (*.html);;GraphML (*.graphml)",
    ),
    "REPORT": ("Report", "A map sheet with tables to print, or a web map.", "PDF (*.pdf);;Web map (*.html)"),
}


@dataclass(frozen=True)
class Keeping:
    """The `files` to write, by parameter, and the `inputs` that they must not overwrite."""

    files: dict[str, Path]
    inputs: tuple[Path, ...]

    @staticmethod
    def parameters() -> list[Any]:
        """The two destinations."""
        return [
            parameters.explained(File(name, label, formats), meaning)
            for name, (label, meaning, formats) in _DESTINATIONS.items()
        ]

    @staticmethod
    def of(request: Request) -> Keeping:
        """What a run asks for."""
        files = {name: Path(text) for name in _DESTINATIONS if (text := request.file(name))}
        for name, path in files.items():
            if path.suffix.lower() in _PICTURES and (reason := complaint(PICTURE_FLOORS)):
                raise pg.InputError(f"`{name.lower()}` cannot be drawn. {reason}")
        return Keeping(files, tuple(dict.fromkeys(path for some in request.files().values() for path in some)))

    def check(self) -> None:
        """Refuse a file that cannot be written, before any solving. On the worker thread."""
        for path in self.files.values():
            module("export.plan_files").check_destination(path, self.inputs)

    def write(self, plan: Plan) -> dict[str, str]:
        """Write the files, and return them as outputs. On the worker thread."""
        for path in self.files.values():
            pg.Plan(replace(plan._record, inputs=self.inputs), plan._outcome).to_file(path)
        return {name: str(path) for name, path in self.files.items()}
