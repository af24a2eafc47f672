"""What the dock has the library do. All of it runs on the worker thread, and gives plain values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..algorithms.keeping import write_plan
from ..algorithms.solve import plan_findings
from ..hooks import Verdict
from ..library import module, pg
from ..plans.files import BILL, NAMES, usual_kind
from ..plans.group import EDITABLE
from ..plans.recipe import Recipe
from ..rasters import RasterLayer, open_with_gdal
from ..table import Table

if TYPE_CHECKING:
    from perimeter_gis import Plan

_KINDS = ("Point", "LineString", "Polygon")


@dataclass(frozen=True)
class Question:
    """A plan as the project has it now: its file, the layers with unsaved edits, and what it does not hold.

    `reading` is another number whenever the file has to be read again.
    """

    path: Path
    reading: int
    edited: Mapping[str, Table]
    ground: Mapping[str, RasterLayer | Path]
    catalogue: Table | Path | None


@dataclass(frozen=True)
class Gap:
    """A line of the dock's list, and its geometry as WKB."""

    text: str
    shape: bytes


@dataclass(frozen=True)
class Look:
    """What the dock and the map show of a plan.

    `tables` has the layers that follow from a check, by name and kind of geometry. It is None where the plan is the
    one in its file. `keys` are for their styles. A first look is not `is_whole`: it lacks the advice for its gaps.
    """

    verdict: Verdict
    bill: list[tuple[str, int, float, float]]
    gaps: list[Gap]
    warnings: list[str]
    tables: dict[tuple[str, str], Table] | None
    keys: dict[str, Any]
    is_whole: bool
    is_design: bool
    summary: Mapping[str, Any]
    options: Mapping[str, Any]
    edited_inputs: list[str]
    models: list[Any] = field(default_factory=list)


@dataclass(frozen=True)
class Share:
    """The library's `Share`, as WKB."""

    areas: list[bytes]
    seen: list[bytes]
    alone: list[bytes]
    seen_m: float
    alone_m: float


class Checker:
    """Keeps one plan open between its checks."""

    def __init__(self) -> None:
        self._opened: Any = None
        self._read_for: object = None
        self._plan: Plan | None = None
        self._is_warm = False

    def looks(self, question: Question, progress: Callable[[float, str], bool]) -> Iterator[Look]:
        """The plan as it stands: first what is quick to tell, and then all of it."""
        opened = self._open(question)
        edited = _frames(question)
        self._plan = None
        plan = opened.as_it_stands(edited, _ground(question) | {"progress": progress})
        if plan is not opened.saved:
            self._plan = first = opened.first_looks.at(plan, _site(question))
            self._is_warm = True
            yield self._look(first, is_whole=False)
            if not progress(1, ""):
                return
            plan = opened.completed(plan, first)
        self._plan = plan
        yield self._look(plan, is_whole=True)

    def warm_up(self, question: Question) -> None:
        """Draw every detection area once, so that the first edit is answered as quickly as the later ones."""
        opened = self._open(question)
        if not self._is_warm:
            opened.first_looks.at(opened.checked(_frames(question), _ground(question)), _site(question))
            self._is_warm = True

    def revision(self, path: Path, recipe: Mapping[str, Any]) -> Any:
        """The last check, ready to take the place of the plan in its file."""
        editing = module("checking.editing.open_plan")
        return editing.Revision(editing.with_recipe(self._whole(), recipe), path)

    def write(self, path: Path, recipe: Recipe) -> None:
        """Write the last check to another file."""
        plan = self._whole()
        inputs = (*plan._record.inputs, self._opened.path)
        write_plan(pg.Plan(replace(plan._record, inputs=inputs), plan._outcome), path, recipe)

    def share(self, ids: list[str]) -> Share | None:
        """What some sensors see in the last check."""
        if self._plan is None:
            return None
        found = module("checking.editing.shares").share_of(self._plan._record, ids)
        drawn = ([shape.wkb for shape in shapes] for shapes in (found.areas, found.seen, found.alone))
        return Share(next(drawn), next(drawn), next(drawn), found.seen_m, found.alone_m)

    def best_tilt(self, question: Question, row: int) -> float:
        """The best tilt for one of the question's sensors."""
        tilting = module("checking.editing.tilting")
        return float(tilting.best_tilt(self._open(question), _frames(question), row, _ground(question)))

    def _whole(self) -> Plan:
        if self._plan is None or "spare" not in self._plan._record.layers:
            raise pg.InputError("The plan is being checked. Try again in a moment.")
        return self._plan

    def _open(self, question: Question) -> Any:
        from ..frames import frame_of

        wanted = question.path, question.reading, question.catalogue
        if wanted != self._read_for:
            catalogue = frame_of(question.catalogue) if isinstance(question.catalogue, Table) else question.catalogue
            earlier = self._opened
            self._opened = module("checking.editing.open_plan").OpenPlan(question.path, _rasters(), catalogue)
            self._read_for = wanted
            self._is_warm = self._is_warm and self._opened.take_over_from(earlier)
        return self._opened

    def _look(self, plan: Plan, *, is_whole: bool) -> Look:
        record = plan._record
        captions = module("model.words.captions")
        wording = module("model.words.gap_wording")
        verdict = plan_findings(plan).verdict or Verdict("", "", "", False)
        if is_whole:
            gaps = wording.longest_gaps(record)
            keys = module("export.style_keys").style_keys(record.layers)
        else:
            gaps = list(enumerate(wording.gap_names(record, in_full=False)))
            keys = module("export.style_keys").style_keys({name: record.layers[name] for name in ("arcs", "selected")})
            verdict = replace(verdict, text=verdict.headline)
        shapes = record.layers["gaps"].geometry
        return Look(
            verdict=verdict,
            bill=[tuple(row) for row in record.bill.to_numpy().tolist()],
            gaps=[Gap(text, shapes.iloc[row].wkb) for row, text in gaps],
            warnings=[*filter(None, [captions.tight_line(record)]), *captions.notes(record)],
            tables=None if plan is self._opened.saved else _tables(record),
            keys=keys,
            is_whole=is_whole,
            is_design=record.is_design,
            summary=plan.summary(),
            options=dict(record.options),
            edited_inputs=self._opened.edited_inputs,
            models=self._opened.models,
        )


def copy_as_geopackage(source: Path, target: Path, recipe: Recipe) -> None:
    """A plan that was saved in another format, as one that QGIS can edit. If it was edited there, it is checked."""
    editing = module("checking.editing.open_plan")
    write_plan(editing.OpenPlan(source, _rasters()).as_it_stands({}, {}), target, recipe)


def _rasters() -> Any:
    # QGIS has no rasterio, to open the terrain that is found beside a plan.
    return module("read.ground.local_files").LocalRasters(open_with_gdal)


def _frames(question: Question) -> dict[str, Any]:
    from ..frames import frame_of

    return {name: frame_of(table) for name, table in question.edited.items()}


def _ground(question: Question) -> dict[str, Any]:
    raster_of = module("read.ground.raster_files").raster_of
    return {
        name: raster_of(raster, name, _rasters()) if isinstance(raster, Path) else raster.opened()
        for name, raster in question.ground.items()
    }


def _site(question: Question) -> object:
    return question.ground, {name: table for name, table in question.edited.items() if name != "selected"}


def _tables(record: Any) -> dict[tuple[str, str], Table]:
    import shapely

    from ..frames import table_of

    tables = {(BILL, "NoGeometry"): table_of(record.bill)} if record.is_design else {}
    for name in (name for name in NAMES if name in record.layers and name not in EDITABLE):
        layer = record.layers[name]
        dimensions = shapely.get_dimensions(layer.geometry.to_numpy())
        kinds = [_KINDS[one] if one >= 0 else usual_kind(name) for one in dimensions]
        for kind in _KINDS:
            tables[name, kind] = table_of(layer.loc[[one == kind for one in kinds]])
    return tables
