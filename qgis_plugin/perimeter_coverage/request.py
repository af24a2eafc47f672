"""Turns one run's parameter values into the library's inputs and options."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
)

from .features import as_table, plain, read_features, revived, wkt_of
from .hooks import PART, RESULT
from .kinds import Choice, Number, is_blank
from .library import options, pg
from .parameters import PROPERTIES
from .rasters import RasterLayer
from .suggestions import has_the_fields_of_a_result
from .table import Table, free_name


class Request:
    """What the user asked of an algorithm. `sensors` names the parameter that holds the sensors."""

    def __init__(self, algorithm: Any, values: Mapping[str, Any], context: Any, sensors: str) -> None:
        self.algorithm = algorithm
        self.values = values
        self.context = context
        self._sensors = sensors
        names = [parameter.name() for parameter in algorithm.parameterDefinitions() if parameter.type() == "source"]
        self._sources = {name: self._source(name) for name in names if self.gives(name)}
        self._overrides: dict[str, Any] = {
            name: value for name in PROPERTIES if _varies(value := values.get(name)) and self._has(name)
        }

    @property
    def crs(self) -> Any:
        """The CRS of INPUT, in which results come back. With no INPUT it is not valid."""
        if "INPUT" not in self._sources:
            return QgsCoordinateReferenceSystem()
        return revived(self._sources["INPUT"].sourceCrs())

    @property
    def sensor_fields(self) -> Any:
        """The user's fields, which come along into the results."""
        return self._sources[self._sensors].fields() if self._sensors in self._sources else QgsFields()

    def tables(self, feedback: Any) -> dict[str, Table]:
        """The features of each input layer, by the name of its parameter."""
        return {name: self._table(name, source, feedback) for name, source in self._sources.items()}

    def ground(self, feedback: Any) -> dict[str, list[Table] | RasterLayer]:
        """The options that are lists of layers, or rasters."""
        found: dict[str, list[Table] | RasterLayer] = {}
        for option in options.OPTIONS.values():
            if not (self._has(name := option.name.upper()) and self.gives(name)):
                continue
            if option.kind == "layers":
                found[option.name] = [self._table(name, source, feedback) for source in self._several(name)]
            elif option.kind == "raster":
                found[option.name] = RasterLayer.of(self.raster(name))
        return found

    def raster(self, name: str) -> Any:
        """The raster layer of a parameter."""
        layer = self.algorithm.parameterAsRasterLayer(self.values, name, self.context)
        if layer is None or not layer.isValid():
            raise pg.InputError(self.algorithm.invalidRasterError(self.values, name))
        return layer

    def files(self) -> dict[str, list[Path]]:
        """The files behind the input layers, by parameter. No output may overwrite them."""
        found = {}
        for name, given in self._layers().items():
            parts = (QgsProviderRegistry.instance().decodeUri(one.providerType(), one.source()) for one in given)
            found[name] = [Path(one["path"]) for one in parts if one.get("path")]
        return found

    def _layers(self) -> dict[str, list[Any]]:
        found = {name: [self.layer(name)] for name in (*self._sources, "TERRAIN", "SURFACE") if self.gives(name)}
        if self.gives("OBSTACLES"):
            found["OBSTACLES"] = self.algorithm.parameterAsLayerList(self.values, "OBSTACLES", self.context)
        return {name: [layer for layer in some if layer is not None] for name, some in found.items()}

    def layer_names(self) -> tuple[str, ...]:
        """What the user calls the input layers, the perimeter first."""
        found = [layer for some in self._layers().values() for layer in some]
        # Processing names a layer that it loaded from a path after that path, or not at all.
        names = (
            Path(one.source().split("|")[0]).stem if one.name() in ("", one.source()) else one.name() for one in found
        )
        return tuple(dict.fromkeys(names))

    def layer(self, name: str) -> Any:
        """The layer of a parameter, also where only its selection is used; or None."""
        value = self.values.get(name)
        value = value.source.staticValue() if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        return self.algorithm.parameterAsLayer({name: value}, name, self.context) if self._has(name) else None

    def results_among_inputs(self, meant: Collection[str] = ()) -> list[str]:
        """A warning for each input that an earlier run made, unless that is `meant`. It is easily picked by mistake."""
        return [
            f"`{name.lower()}` is a result of an earlier run, so it may hold only a part of your own layer. "
            "Any proof is for that part alone."
            for name, source in self._sources.items()
            if name not in meant and _is_an_excerpt(source, self.layer(name))
        ]

    def options(self, table: Collection[str] = options.OPTIONS) -> dict[str, Any]:
        """The library's keywords, except those that are layers. None stands for the default."""
        names = [name for name in table if name not in options.INPUT_OPTIONS]
        return {name: self._option(name.upper()) for name in names if self._has(name.upper())}

    def gives(self, name: str) -> bool:
        """Whether the user named an optional layer, be it an input or a destination."""
        return not is_blank(self.values.get(name))

    def file(self, name: str) -> str | None:
        """Where to write an optional file, if anywhere."""
        return self.algorithm.parameterAsFileOutput(self.values, name, self.context) if self.gives(name) else None

    def input_file(self, name: str) -> str | None:
        """The path of an optional file to read."""
        return self.algorithm.parameterAsFile(self.values, name, self.context) if self.gives(name) else None

    def listed(self, name: str) -> list[Any]:
        """The items of a list, or of a text with commas, semicolons or spaces between them."""
        value = self._value(name)
        if isinstance(value, str):
            return [item for item in re.split(r"[,;\s]+", re.sub(r"\s*@\s*", "@", value)) if item]
        return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]

    def _has(self, name: str) -> bool:
        return self.algorithm.parameterDefinition(name) is not None

    def _source(self, name: str) -> Any:
        source = self.algorithm.parameterAsSource(self.values, name, self.context)
        if source is None:
            raise pg.InputError(self.algorithm.invalidSourceError(self.values, name))
        return source

    def _several(self, name: str) -> list[Any]:
        """QGIS's own list would leave out a layer that does not load, and its buildings would block nothing."""
        value = self.values[name]
        items = value if isinstance(value, list | tuple) else [value]
        sources = [QgsProcessingUtils.variantToSource(item, self.context) for item in items]
        if None in sources:
            raise pg.InputError(
                f"`{name.lower()}`: {items[sources.index(None)]} could not be loaded as a vector layer."
            )
        return sources

    def _table(self, name: str, source: Any, feedback: Any) -> Table:
        request = QgsFeatureRequest()
        crs = revived(source.sourceCrs())
        transformations = self.context.transformContext()
        # A datum transformation that the project names decides where the user sees the features.
        if self.crs.isValid() and transformations.hasTransform(crs, self.crs):
            request.setDestinationCrs(crs := self.crs, transformations)
        features = read_features(source, request, feedback)
        # A selection comes in no fixed order, and the default ids are row numbers.
        value = self.values[name]
        if isinstance(value, QgsProcessingFeatureSourceDefinition) and value.selectedFeaturesOnly:
            features.sort(key=lambda feature: feature.id())
        # Features that are not saved yet come first, counting down from -1. In the attribute table they come last.
        features.sort(key=lambda feature: max(-feature.id(), 0))
        overridden = self._overrides if name == self._sensors else {}
        computed = {self._column_for(one): self._evaluator(one, source) for one in overridden}
        return as_table(features, source, crs, computed)

    def _option(self, name: str) -> Any:
        if name in PROPERTIES:
            return self._property(name)
        if name == "WIND":
            return self._winds()
        if name == "DETAIL" and self._value("DETAIL_LEVEL") is not None:
            return self._detail_level()
        value, parameter = self._value(name), self.algorithm.parameterDefinition(name)
        if value is None:
            return None
        if name == "CRS" or isinstance(value, QgsCoordinateReferenceSystem):
            return self._crs(name, value)
        if isinstance(parameter, Choice):
            return parameter.word_for(value)
        return _as_number(value) if isinstance(parameter, Number) else value

    def _value(self, name: str) -> Any:
        value = self.values.get(name)
        if isinstance(value, QgsProperty):
            value, _ = value.value(self.context.expressionContext())
        return None if is_blank(value) else plain(value)

    def _crs(self, name: str, value: Any) -> Any:
        """Text that QGIS makes nothing of goes on to the library, which knows more forms, or refuses it."""
        wkt = wkt_of(self.algorithm.parameterAsCrs(self.values, name, self.context))
        return wkt if wkt or isinstance(value, QgsCoordinateReferenceSystem) else value

    def _property(self, name: str) -> Any:
        value = self._column_for(name) if name in self._overrides else self._value(name)
        field = self._value(f"{name}_FIELD")
        if field is not None and value is not None and field != value:
            raise pg.InputError(f"`{name.lower()}_field` and `{name.lower()}` are both given. Clear one.")
        return value if field is None else field

    def _detail_level(self) -> Any:
        if self._value("DETAIL") is not None:
            raise pg.InputError("`detail_level` and `detail` are both given. Clear one.")
        return self._option("DETAIL_LEVEL")

    def _winds(self) -> list[Any]:
        speed, origin = _as_number(self._value("WIND_SPEED")), self._value("WIND_FROM")
        if speed is None and origin is None:
            return self.listed("WIND")
        if speed is None or (origin is None and speed != 0):
            raise pg.InputError("`wind_speed` and `wind_from` go together. Give both, or neither.")
        return [pg.Wind(speed, origin or 0), *self.listed("WIND")]

    def _column_for(self, name: str) -> str:
        """Where a data-defined property's values go. They come along into the results."""
        return free_name(f"{name.lower()}_x", self.sensor_fields.names())

    def _evaluator(self, name: str, source: Any) -> Callable[[Any], Any]:
        """QGIS's own evaluation turns a failure into NULL, which would pass for "use the default"."""
        expression = QgsExpression(self._overrides[name].asExpression())
        scope = self.algorithm.createExpressionContext(self.values, self.context, source)
        scope.setFields(source.fields())

        def check(where: str) -> None:
            if reason := expression.parserErrorString().strip() or expression.evalErrorString():
                raise pg.InputError(f"The expression for `{name.lower()}` fails{where}: {reason}")

        def evaluate(feature: Any) -> Any:
            scope.setFeature(feature)
            value = expression.evaluate(scope)
            check(f" on feature {feature.id()}")
            return value

        expression.prepare(scope)
        check("")
        return evaluate


def _is_an_excerpt(source: Any, layer: Any) -> bool:
    """Whether a run made an input. A plan's own perimeter, zones and obstacles are there to be used again."""
    if has_the_fields_of_a_result(source.fields().names()):
        return True
    return bool(layer and layer.customProperty(RESULT) and not layer.customProperty(PART))


def _varies(value: Any) -> bool:
    return isinstance(value, QgsProperty) and bool(value.isActive() and (value.field() or value.expressionString()))


def _as_number(value: Any) -> Any:
    """qgis_process passes numbers as text. What is no number goes on to the library, which says so."""
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value
