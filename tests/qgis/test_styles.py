"""Results as they look once QGIS has loaded and painted them."""

import numpy as np
import pytest

from perimeter_gis.export.styles import palette
from perimeter_gis.model.layers import LAYERS
from tests.qgis.layers import DEAD_CORNER, EVERY_SINK, TEMPORARY
from tests.sight.helpers import write_raster


@pytest.fixture(scope="module")
def loaded(qgis):
    return qgis.run_and_load("perimeter:solve", DEAD_CORNER | EVERY_SINK)


def solid(colour):
    return (*bytes.fromhex(colour[1:]), 255)


def test_layers_have_their_titles_and_gaps_lie_over_arcs(loaded):
    from_the_top = ("selected", "gaps", "arcs", "spare", "perimeter", "lost", "footprints")
    assert list(loaded) == [LAYERS[name].title for name in from_the_top]


def test_chosen_sensors_are_labelled(loaded):
    assert loaded[LAYERS["selected"].title]["labelled"]
    assert solid(palette.SELECTED) in loaded[LAYERS["selected"].title]["colours"]


def test_arcs_come_in_every_colour(loaded):
    assert {solid(colour) for colour in palette.ARCS} <= set(loaded[LAYERS["arcs"].title]["colours"])


def test_gaps_are_mostly_the_warning_colour(loaded):
    colours = loaded[LAYERS["gaps"].title]["colours"]
    assert max(colours, key=colours.get) == solid(palette.GAP)


@pytest.mark.parametrize("layer", ["footprints", "lost"])
def test_areas_let_the_map_show_through(loaded, layer):
    colours = loaded[LAYERS[layer].title]["colours"]
    assert max(colours, key=colours.get)[3] < 128


def test_a_file_is_styled_too(qgis, tmp_path):
    layers = qgis.run_and_load(
        "perimeter:shrink", DEAD_CORNER | {"OUTPUT": TEMPORARY, "GAPS": f"load:{tmp_path}/g.shp"}
    )
    (gaps,) = (layer for name, layer in layers.items() if name != "Shrunk perimeter")
    assert solid(palette.GAP) in gaps["colours"]


@pytest.mark.parametrize("kind", ["int16", "float32"])
def test_coarse_terrain_in_degrees_is_drawn_without_lines(qgis, tmp_path, kind):
    """An even slope that faces away from the light, in cells of three seconds of arc, as SRTM has them."""
    row, column = np.indices((30, 30))
    heights = (1000 - 12 * row - 8 * column).astype(kind)
    path = write_raster(tmp_path / "srtm.tif", heights, 0, 0, (1 / 1200, 1 / 1200), crs=4326, origin=(9, 48))
    greys = np.array(qgis.greys_of_terrain(str(path), "EPSG:32632"))[5:-5, 5:-5]
    assert greys.min() < 245
    assert max(np.abs(np.diff(greys, axis=axis)).max() for axis in (0, 1)) <= 3
