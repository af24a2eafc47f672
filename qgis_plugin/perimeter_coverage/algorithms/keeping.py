"""PLAN and REPORT: a whole plan in one file, and a sheet to hand out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingOutputLayerDefinition, QgsProcessingUtils

from .. import parameters
from ..destinations import is_in_memory
from ..kinds import File
from ..library import module, pg, presentation
from ..plans.recipe import Recipe
from ..request import Request
from ..requirements import PICTURE_FLOORS, complaint

if TYPE_CHECKING:
    from perimeter_gis import Plan

PLAN_FORMATS = (
    "GeoPackage (*.gpkg);;GeoJSON (*.geojson);;Google Earth (*.kmz);;GPX (*.gpx);;CSV (*.csv);;Shapefiles (*.shp)"
    ";;Picture (*.png *.svg *.pdf);;Web map (*.html);;GraphML (*.graphml)"
)
_PICTURES = (".pdf", ".png", ".svg")
_DESTINATIONS = {
    "PLAN": (
        "Save the whole plan",
        "Every layer and the summary in one file. A GeoPackage opens styled, also without the plugin.",
        PLAN_FORMATS,
    ),
    "REPORT": ("Report", "A map sheet with tables to print, or a web map.", "PDF (*.pdf);;Web map (*.html)"),
}


@dataclass(frozen=True)
class Keeping:
    """The `files` to write, by parameter, and the `inputs` that they must not overwrite.

    `names` are those of the input layers, the perimeter's first, and `shown` the keywords of `to_file`.
    `sources` has the names of the files behind each option, by which a check finds them again.
    `home` is the GeoPackage that the plan's layers are to be loaded from, if any are.
    """

    files: dict[str, Path]
    inputs: tuple[Path, ...]
    names: tuple[str, ...]
    shown: dict[str, Any]
    sources: dict[str, list[str]]
    recipe: Recipe
    home: Path | None

    @staticmethod
    def parameters() -> list[Any]:
        """The two destinations."""
        return [
            parameters.explained(File(name, label, formats), meaning)
            for name, (label, meaning, formats) in _DESTINATIONS.items()
        ]

    @staticmethod
    def options() -> list[Any]:
        """How the files look."""
        return parameters.for_options(["maps"], ["TITLE"])

    @staticmethod
    def of(request: Request) -> Keeping:
        """What a run asks for."""
        files = {name: Path(text) for name in _DESTINATIONS if (text := request.file(name))}
        for name, path in files.items():
            if path.suffix.lower() in _PICTURES and (reason := complaint(PICTURE_FLOORS)):
                raise pg.InputError(f"`{name.lower()}` cannot be drawn. {reason}")
        inputs = tuple(dict.fromkeys(path for some in request.files().values() for path in some))
        sources = {name.lower(): [path.name for path in paths] for name, paths in request.files().items()}
        # A layer of obstacles may be filtered, or one of several in its file, so its file would not give it again.
        rasters = {name: names for name, names in sources.items() if name in ("terrain", "surface")}
        shown = request.options(presentation.PRESENTATION)
        recipe = Recipe.of_run(request, files)
        return Keeping(files, inputs, request.layer_names(), shown, rasters, recipe, _home(request, files.get("PLAN")))

    def check(self) -> None:
        """Refuse a file that cannot be written, before any solving. On the worker thread."""
        presentation.Presentation.checked(**self.shown)
        for path in self.files.values():
            module("export.plan_files").check_destination(path, self.inputs, tiles=self.shown["tiles"])

    def named(self, plan: Plan) -> Plan:
        """The plan with what the library cannot know, since it was given features and not layers."""
        record = plan._record
        about = record.about
        is_untitled = about.title == module("model.origins.provenance").UNTITLED and self.names
        names = tuple(dict.fromkeys([*about.inputs, *self.names])) if record.summary.get("checked") else self.names
        inputs = tuple(dict.fromkeys([*record.inputs, *self.inputs]))
        about = replace(about, title=self.names[0] if is_untitled else about.title, inputs=names)
        record = replace(record, inputs=inputs, about=about, files={**record.files, **self.sources})
        return pg.Plan(record.titled(self.shown["title"]), plan._outcome)

    def write(self, plan: Plan) -> dict[str, str]:
        """Write the files, and return them as outputs. On the worker thread."""
        recipe = replace(self.recipe, warnings=tuple(plan.warnings))
        for path in dict.fromkeys(filter(None, [*self.files.values(), self.home])):
            write_plan(plan, path, recipe, **self.shown)
        return {name: str(path) for name, path in self.files.items()}


def write_plan(plan: Plan, path: Path, recipe: Recipe, **shown: Any) -> None:
    """Write a plan in any format, and in a GeoPackage with its recipe. On the worker thread."""
    if _is_a_geopackage(path):
        plan = module("checking.editing.open_plan").with_recipe(plan, recipe.plain(path))
    plan.to_file(path, **shown)


def _is_a_geopackage(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg"


def _home(request: Request, saved: Path | None) -> Path | None:
    """A plan that is given no GeoPackage gets one, unless only files of the user's own choice are to be loaded."""
    sinks = [request.values.get(one.name) for one in request.algorithm.SINKS]
    loaded = [one for one in sinks if isinstance(one, QgsProcessingOutputLayerDefinition) and one.destinationProject]
    if loaded and saved and _is_a_geopackage(saved):
        return saved.absolute()
    if any(is_in_memory(one, request.context) for one in loaded):
        return Path(QgsProcessingUtils.generateTempFilename("plan.gpkg"))
    return None
