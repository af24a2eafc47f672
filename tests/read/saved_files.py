"""Changes a saved plan as other programs would, in any of its formats."""

import json
import sqlite3
import warnings
from contextlib import closing

import geopandas

FORMATS = ("plan.gpkg", "plan.geojson", "plan", "plan.shp")


def change_summary(path, change):
    """`change` alters the stored summary in place. In a GeoPackage the options are gathered under `options` first."""
    if path.suffix == ".gpkg":
        with closing(sqlite3.connect(path)) as database, database:
            flat = {key: _parsed(value) for key, value in database.execute("SELECT key, value FROM summary")}
            options = {key[7:]: flat.pop(key) for key in list(flat) if key.startswith("option.")}
            change(stored := flat | {"options": options})
            if isinstance(options := stored.pop("options", None), dict):
                stored |= {f"option.{key}": value for key, value in options.items()}
            database.execute("DELETE FROM summary")
            rows = [(key, value if isinstance(value, str) else json.dumps(value)) for key, value in stored.items()]
            database.executemany("INSERT INTO summary (key, value) VALUES (?, ?)", rows)
    elif path.suffix == ".geojson":
        _change_json(path, lambda collection: change(collection["summary"]))
    else:
        _change_json(path.with_name(f"{path.stem}_summary.json") if path.suffix else path / "summary.json", change)


def change_layer(path, name, change, **how):
    """Reads one layer with geopandas, and saves what `change` makes of it."""
    if path.suffix == ".geojson":
        _change_json(path, lambda collection: _change_features(collection, name, change))
        return
    files = {".gpkg": path, ".shp": path.with_name(f"{path.stem}_{name}.shp"), "": path / f"{name}.geojson"}
    layer = {"layer": name} if path.suffix == ".gpkg" else {}
    rows = change(geopandas.read_file(files[path.suffix], **layer))
    with warnings.catch_warnings():
        # With Fiona, geopandas warns when a change leaves no rows.
        warnings.filterwarnings("ignore", "You are attempting to write an empty DataFrame")
        rows.to_file(files[path.suffix], **layer, **how)


def as_an_earlier_release(path):
    """Those saved no snapshot."""
    change_summary(path, lambda stored: stored.pop("snapshot"))


def with_cell(column, value, row=0):
    """A change of one cell."""

    def change(layer):
        cells = layer[column].tolist() if column in layer else [None] * len(layer)
        cells[row] = value
        return layer.assign(**{column: cells})

    return change


def moved(east, north, row=0):
    """A change that moves one row by some metres of UTM 18N."""

    def change(layer):
        shape = layer.geometry.iloc[[row]].to_crs(32618).translate(east, north).to_crs(layer.crs).iloc[0]
        layer = layer.copy()
        layer.loc[layer.index[row], "geometry"] = shape
        return layer

    return change


def _change_features(collection, name, change):
    features = collection["features"]
    layer = geopandas.GeoDataFrame.from_features([one for one in features if one["properties"]["layer"] == name], 4326)
    changed = json.loads(change(layer).assign(layer=name).to_json(drop_id=True))["features"]
    collection["features"] = [one for one in features if one["properties"]["layer"] != name] + changed


def _change_json(path, change):
    change(content := json.loads(path.read_text(encoding="utf-8")))
    path.write_text(json.dumps(content), encoding="utf-8")


def _parsed(text):
    try:
        return json.loads(text)
    except ValueError:
        return text
