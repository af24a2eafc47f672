"""pyogrio and Fiona behind one face. Each is imported only when it is used."""

from __future__ import annotations

import importlib.util
import logging
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas
import pandas
from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely.errors import GEOSException

from ...basics import limits
from ...errors import InputError
from ..layer import HEIGHTS_IGNORED, with_geometries
from ..offline import check_self_contained, offline_settings
from .mappings import compact, frame_of_features, mapping_of_wkb

# GDAL's default of 4 degrees would put a curved fence 0.06% of its radius out of place.
_ALWAYS = {"OGR_ARC_STEPSIZE": "0.25", "OGR_GEOMETRY_ACCEPT_UNCLOSED_RING": "YES"}


class FilterError(Exception):
    """GDAL does not accept an attribute filter."""


@dataclass(frozen=True)
class Opening:
    """How to open a file: `settings` are GDAL configuration options. A file that refers elsewhere is refused."""

    path: Path
    label: str
    encoding: str | None = None
    settings: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_self_contained(self.path, self.label)

    def all_settings(self) -> dict[str, str]:
        """Its own settings, and those for every file."""
        return {**_ALWAYS, **offline_settings(self.path), **self.settings}


class Pyogrio:
    """Reads through pyogrio."""

    def layers(self, opening: Opening) -> list[str]:
        """The names of the layers."""
        with self._session(opening, []) as pyogrio:
            return [str(name) for name, _ in pyogrio.list_layers(opening.path)]

    def describe(self, opening: Opening, layer: str | None) -> tuple[str, int, list[str]]:
        """A layer's declared geometry type, its number of features or -1, and its columns."""
        with self._session(opening, []) as pyogrio:
            info = pyogrio.read_info(opening.path, layer=layer, encoding=opening.encoding)
        return str(info["geometry_type"]), int(info["features"]), list(info["fields"])

    def feature_ids(self, opening: Opening, layer: str | None, where: str | None) -> list[int]:
        """GDAL's ids of the features that pass a filter."""
        with self._session(opening, []) as pyogrio:
            shapes = "OGR_GEOM" in (where or "").upper()
            keywords = {"where": where, "read_geometry": shapes, "return_fids": True, "encoding": opening.encoding}
            return list(pyogrio.raw.read(opening.path, layer=layer, **keywords)[1].tolist())

    def read(self, opening: Opening, layer: str | None, where: str | None, notes: list[str]) -> Any:
        """The features, indexed by GDAL's ids."""
        keywords = {"layer": layer, "where": where, "encoding": opening.encoding}
        with self._session(opening, notes) as pyogrio:
            try:
                return pyogrio.read_dataframe(opening.path, fid_as_index=True, **keywords)
            except (GEOSException, NotImplementedError):
                meta, fids, shapes, columns = pyogrio.raw.read(opening.path, return_fids=True, **keywords)
        frame = pandas.DataFrame(dict(zip(meta["fields"], columns, strict=True)), index=fids)
        try:
            mappings = [mapping_of_wkb(shape)[0] if shape else None for shape in shapes]
        except ValueError as error:
            raise InputError(
                f"{opening.label}: a geometry is unusable: {error}. Save it as lines or polygons."
            ) from error
        crs = CRS.from_user_input(meta["crs"]) if meta["crs"] else None
        mended = frame_of_features([{}] * len(frame), mappings, crs, opening.label, notes)
        return with_geometries(frame, mended.geometry.array, crs)

    @contextmanager
    def _session(self, opening: Opening, notes: list[str]) -> Iterator[Any]:
        import pyogrio.raw

        settings = opening.all_settings()
        before = {name: pyogrio.get_gdal_config_option(name) for name in settings}
        pyogrio.set_gdal_config_options(settings)
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                yield pyogrio
        except UnboundLocalError as error:  # How pyogrio fails on a garbled .prj file.
            raise InputError(f"{opening.label}: its CRS cannot be read. Remove it, and give `assume_crs`.") from error
        except (ValueError, RuntimeError) as error:
            raise _failure(opening, error) from error
        finally:
            pyogrio.set_gdal_config_options(before)
        said = [str(one.message) for one in caught if one.category in (RuntimeWarning, UserWarning)]
        notes += dict.fromkeys(HEIGHTS_IGNORED if "Measured (M)" in text else f"GDAL says: {text}" for text in said[:3])


class Fiona:
    """Reads through Fiona."""

    def layers(self, opening: Opening) -> list[str]:
        """The names of the layers."""
        with self._session(opening, []) as fiona:
            return list(fiona.listlayers(str(opening.path)))

    def describe(self, opening: Opening, layer: str | None) -> tuple[str, int, list[str]]:
        """A layer's declared geometry type, its number of features or -1, and its columns."""
        with self._collection(opening, layer, []) as collection:
            try:
                count = len(collection)
            except TypeError:
                count = -1
            return str(collection.schema["geometry"]), count, list(collection.schema["properties"])

    def feature_ids(self, opening: Opening, layer: str | None, where: str | None) -> list[int]:
        """GDAL's ids of the features that pass a filter."""
        with self._collection(opening, layer, []) as collection:
            return [int(key) for key in collection.keys(where=where)]

    def read(self, opening: Opening, layer: str | None, where: str | None, notes: list[str]) -> Any:
        """The features, indexed by GDAL's ids."""
        with self._collection(opening, layer, notes) as collection:
            return frame_of_collection(collection, where, opening.label, notes)

    @contextmanager
    def _collection(self, opening: Opening, layer: str | None, notes: list[str]) -> Iterator[Any]:
        keywords = {"layer": layer, "encoding": opening.encoding, "allow_unsupported_drivers": True}
        with self._session(opening, notes) as fiona, fiona.open(str(opening.path), **keywords) as collection:
            yield collection

    @contextmanager
    def _session(self, opening: Opening, notes: list[str]) -> Iterator[Any]:
        import fiona
        from fiona._err import CPLE_BaseError
        from fiona.errors import AttributeFilterError, FionaError

        log = _Log(logging.WARNING)
        logging.getLogger("fiona").addHandler(log)
        try:
            with fiona.Env(**opening.all_settings()), warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                yield fiona
        except InputError:
            raise
        except AttributeFilterError as error:
            raise FilterError from error
        except (FionaError, CPLE_BaseError, ValueError, KeyError, OSError, SystemError) as error:
            raise _failure(opening, error if isinstance(error, UnicodeError) else [*log.errors, error][0]) from error
        finally:
            logging.getLogger("fiona").removeHandler(log)
        # Fiona only logs it when GDAL fails on a feature, and goes on without that feature.
        if log.errors:
            raise _failure(opening, log.errors[0])
        said = log.remarks + [str(one.message) for one in caught if issubclass(one.category, UserWarning)]
        notes += dict.fromkeys(f"GDAL says: {text}" for text in said[:3])


class _Log(logging.Handler):
    def __init__(self, level: int) -> None:
        super().__init__(level)
        self.errors: list[str] = []
        self.remarks: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        (self.errors if record.levelno >= logging.ERROR else self.remarks).append(record.getMessage())


def engine_for(asked: str | None) -> Pyogrio | Fiona:
    """The `engine` option, else geopandas' setting, else pyogrio if it is installed."""
    name = asked or getattr(geopandas.options, "io_engine", None)
    installed = [one for one in ("pyogrio", "fiona") if name in (None, one) and importlib.util.find_spec(one)]
    if not installed:
        other = ", or choose the other `engine`" if name else ""
        raise InputError(f"This needs {name or 'pyogrio or fiona'}, which is not installed. Install it{other}.")
    return Pyogrio() if installed[0] == "pyogrio" else Fiona()


def frame_of_collection(collection: Any, where: str | None, label: str, notes: list[str]) -> Any:
    """The features of an open Fiona collection, indexed by GDAL's ids."""
    fids, properties, geometries = [], [], []
    for feature in collection.filter(where=where):
        fids.append(int(feature.id))
        properties.append(dict(feature.properties))
        geometries.append(compact(feature.geometry))
        if len(fids) > limits.MOST_FEATURES:
            limits.check_features(label, len(fids))
    columns = list(collection.schema["properties"])
    frame = frame_of_features(properties, geometries, _crs_of(collection), label, notes, columns).set_axis(fids)
    return pandas.DataFrame(frame.drop(columns="geometry")) if collection.schema["geometry"] == "None" else frame


def _crs_of(collection: Any) -> CRS | None:
    try:
        return CRS.from_wkt(collection.crs_wkt) if collection.crs_wkt else None
    except (UnboundLocalError, CRSError):  # The first is how Fiona fails on a garbled .prj file.
        return None


def _failure(opening: Opening, error: object) -> Exception:
    if "Invalid SQL query" in str(error):
        return FilterError()
    if isinstance(error, UnicodeError):
        return InputError(f"{opening.label}: its text is not in the encoding that it declares. Give its `encoding`.")
    if re.search(r"Geometry type is not supported: [123]?0?1[567]\b", str(error)):
        return InputError(
            f"{opening.label} has a layer of polyhedral surfaces or TINs, as buildings in 3D are, which pyogrio does "
            "not read. Set `engine` to fiona, or export their footprints."
        )
    cause = str(error).replace(str(opening.path), opening.path.name).split("; It might help")[0].rstrip(".")
    return InputError(f"{opening.label} cannot be read: {cause}. It may be damaged; export it again.")
