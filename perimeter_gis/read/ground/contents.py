"""Which of a file's bands, and which of a folder's files, hold the heights that an option wants."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
import shapely

from ...basics.arrays import Ints
from ...basics.wording import listed
from ...errors import InputError
from ...model.ground import Raster
from ..tables.column_names import words_of
from .datasets import Header

Content = Literal["terrain", "surface", "above ground", "other", ""]

_WORDS: dict[Content, str] = {
    "other": "msk mask stk num qa quality edm flm hem wbm hillshade hs shade shaded slope aspect ortho orthophoto "
    "orthomosaic rgb intensity density count stdev uncertainty",
    "above ground": "chm ndsm ndom bdsm cdsm mnh hag",
    "surface": "dsm dom bdom mns mds surface",
    "terrain": "dtm dgm dem mnt mdt terrain ground bare",
}
_CONTENT_OF_WORD = {word: content for content, words in _WORDS.items() for word in words.split()}
_BANDS_OF_STATISTICS = {
    "terrain": ("elevation", "height", "z", "mean", "idw", "min"),
    "surface": ("max", "elevation", "height", "z", "mean", "idw"),
}
"""Names of bands that say nothing of their content, as PDAL writes them, the best first."""


def content_named(name: str) -> Content:
    """What the name of a file or a band says that it holds, if anything."""
    words = words_of(re.sub(r"\d+", " ", name.replace("nD", "nd")))
    said = [_CONTENT_OF_WORD[word] for word in words if word in _CONTENT_OF_WORD]
    if "other" in said:
        return "other"
    # The last word counts, as in Copernicus_DSM_10_N50_00_E011_00_DEM.
    return said[-1] if said else ""


def chosen_band(header: Header, option: str, name: str) -> tuple[int, list[str]]:
    """The band to read, counted from 1, and what to say of the choice."""
    bands = {number: text for number, text in enumerate(header.band_names, 1) if number != header.alpha_band}
    if len(bands) < 2 or header.is_picture:
        return 1, []
    fitting = [number for number, text in bands.items() if content_named(text) == option]
    fitting += [number for word in _BANDS_OF_STATISTICS[option] for number in bands if bands[number].lower() == word]
    described = listed([text or f"band {number}" for number, text in bands.items()], 8)
    cure = "save it as a file of its own, as with gdal_translate -b"
    if not fitting and len(bands) > 2:
        raise InputError(
            f"{name} has {len(bands)} bands ({described}), and none is named as the {option}. "
            f"Find the band of heights, and {cure}."
        )
    band = fitting[0] if fitting else 1
    note = f"{name}: of its bands ({described}), band {band} was read as the {option}. If another is meant, {cure}."
    return band, [note + _of_the_tops(option, list(bands.values()))]


def chosen_tiles(tiles: Sequence[Raster], names: Sequence[str], option: str, name: str) -> tuple[list[int], list[str]]:
    """The numbers of the tiles to read, and what to say of the others. `names` may include folders.

    Files that suit the option less are left out, if they show the same ground as some that suit it better.
    """
    rank = np.array([_rank(tile, own, option) for tile, own in zip(tiles, names, strict=True)])
    is_kept = rank == rank.min()
    for worse in np.unique(rank)[1:]:
        if not _share_ground(tiles, np.flatnonzero(is_kept), np.flatnonzero(rank == worse)):
            is_kept |= rank == worse
    kept = np.flatnonzero(is_kept).tolist()
    left_out = [names[number] for number in np.flatnonzero(~is_kept).tolist()]
    if not left_out:
        return kept, []
    note = (
        f"{name}: the {option} was read from {listed([names[number] for number in kept], 3)}. Other files overlap "
        f"it, and by their names or their cells are not the {option}, so they were left out: {listed(left_out)}."
    )
    return kept, [note + _of_the_tops(option, left_out)]


def _of_the_tops(option: str, unread: list[str]) -> str:
    if option == "terrain" and "surface" in map(content_named, unread):
        return " Trees and roofs block sight only if it is also given as `surface`."
    return ""


def _rank(tile: Raster, name: str, option: str) -> int:
    """0 for a tile that suits an option, 1 for the other model of heights, and 2 for anything else."""
    content = content_named(name)
    if tile.content != "heights" or content in ("other", "above ground"):
        return 2
    return 0 if content in (option, "") else 1


def _share_ground(tiles: Sequence[Raster], some: Ints, others: Ints) -> bool:
    """Whether a tile of one group lies over one of the other. Neighbours may share a rim, so that is left off."""
    cores = np.array([_core(tile) for tile in tiles])
    return bool(shapely.STRtree(cores[some]).query(cores[others]).size)


def _core(tile: Raster) -> shapely.Geometry:
    """The diagonal of a tile, less a tenth at each end."""
    grid = np.reshape(tile.transform, (2, 3))
    cells = np.outer([tile.columns, tile.rows], [0.1, 0.9])
    return shapely.LineString((grid[:, :2] @ cells + grid[:, 2:]).T)
