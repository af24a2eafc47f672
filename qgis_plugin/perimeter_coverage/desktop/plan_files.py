"""The commands that ask for a file: open a plan, save it elsewhere, and locate its terrain."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject, QgsProviderRegistry, QgsRasterLayer
from qgis.PyQt.QtWidgets import QFileDialog

from ..algorithms.keeping import PLAN_FORMATS
from ..library import module
from ..plans.files import attached
from ..plans.group import PlanGroup
from ..plans.recipe import Recipe
from ..plans.references import Reference
from ..styling import shade
from .background import Background
from .checks import copy_as_geopackage
from .live_plan import LivePlan
from .projects import ProjectPlans

_PLANS = "Saved plans (*.gpkg *.geojson *.json *.shp)"


class PlanFiles:
    """`warn` and `tell` show a message."""

    def __init__(
        self, window: Any, plans: ProjectPlans, warn: Callable[[str], None], tell: Callable[[str], None]
    ) -> None:
        self.background = Background()
        self._window = window
        self._plans = plans
        self._warn = warn
        self._tell = tell

    def open(self) -> None:
        """Open a saved plan. One in another format than a GeoPackage is copied into the project."""
        name, _ = QFileDialog.getOpenFileName(self._window, "Open a saved plan", _home(), _PLANS)
        if not name:
            return
        if module("read.saved.peek").peek(Path(name)):
            self._plans.open(Path(name))
            return
        copy = Path(QgsProcessingUtils.generateTempFilename("plan.gpkg"))
        recipe = Recipe(values={"SAVED_PLAN": Reference.to_file(Path(name))})
        job = partial(copy_as_geopackage, Path(name), copy, recipe)
        self.background.run(job, lambda _: self._plans.open(attached(copy, QgsProject.instance())), self._warn)

    def save_as(self, plan: LivePlan) -> None:
        """Write a plan as it stands. A GeoPackage is then opened as a plan of its own."""
        name, chosen = QFileDialog.getSaveFileName(self._window, "Save the plan as", _home(plan), PLAN_FORMATS)
        if not name:
            return
        # Not every platform's dialog adds the ending.
        path = Path(name if Path(name).suffix else name + chosen.partition("(*")[2].split()[0].rstrip(")"))
        if PlanGroup.of_file(plan.group.project, path):
            self._warn(f"{path.name} is open as a plan. Press Save edits to change it, or choose another name.")
        elif not plan.is_current:
            self._warn("The plan is out of date, so it was not written.")
        else:
            recipe = plan.recipe_as_edited()
            recipe = replace(recipe, values={name: one for name, one in recipe.values.items() if name != "PLAN"})
            job = partial(plan.checker.write, path, recipe)
            self.background.run(job, lambda _: self._written(path), self._warn)

    def locate(self, plan: LivePlan) -> None:
        """Ask for the rasters that a plan lacks. They are loaded into its group, so the project remembers them."""
        formats = QgsProviderRegistry.instance().fileRasterFilters()
        for part in plan.lacks:
            name, _ = QFileDialog.getOpenFileName(self._window, f"Locate the plan's {part}", _home(plan), formats)
            if not name:
                return
            layer = QgsRasterLayer(name, part.capitalize(), "gdal")
            if not layer.isValid():
                self._warn(f"{Path(name).name} is no raster. Choose the file of heights that the plan was made with.")
                return
            shade(layer)
            project = plan.group.project
            project.removeMapLayers([one.id() for one in plan.group.layers(part)])
            plan.group.take(project.addMapLayer(layer, False), part)
        plan.check_again()

    def _written(self, path: Path) -> None:
        if path.suffix.lower() == ".gpkg":
            self._plans.open(path)
        self._tell(f"Wrote {path}.")


def _home(plan: LivePlan | None = None) -> str:
    return str(plan.path.parent if plan and not plan.is_attached else QgsProject.instance().homePath())
