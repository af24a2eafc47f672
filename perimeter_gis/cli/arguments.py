"""The command line's grammar. It imports nothing heavy, so that `--help` answers at once."""

from __future__ import annotations

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..options import CHOICES, Options
from ..progress import ProgressCallback
from ..version import __version__
from ..wind import Wind

_EXIT_CODES = "Exit codes: 0 covered; 3 not covered as asked; 2 bad input or usage; 1 anything else."

_GROUPS: dict[str, dict[str, tuple[str, type, str]]] = {
    "reading": {
        "layer": ("NAME", str, "the perimeter's layer in a file of several, or * for all that fit"),
        "where": ("SQL", str, "an OGR SQL filter on the perimeter's features"),
        "sensors_layer": ("NAME", str, "the sensors' layer in a file of several, or * for all that fit"),
        "sensors_where": ("SQL", str, "an OGR SQL filter on the sensors"),
        "encoding": ("NAME", str, "the text encoding of files that declare none, such as cp1252"),
        "engine": ("", str, "the library that reads and writes files (default: pyogrio if installed)"),
        "snap": ("METRES", float, "join line ends that are this near each other"),
        "crs": ("CRS", str, "the projected CRS to measure in (default: chosen for the site)"),
        "assume_crs": ("CRS", str, "the CRS of inputs that have none, or 'local' for plain metres"),
    },
    "sensors (each takes a column's name or one value for all)": {
        "id": ("COLUMN", str, "the label in results (default: id or name, else the row number)"),
        "range": ("VALUE", str, "the radius, or an ellipse's semi-major axis"),
        "range_unit": ("", str, "the unit of all ranges (default: m)"),
        "cost": ("VALUE", str, "the running cost (default: 1)"),
        "status": ("VALUE", str, "available, required or offline (default: available)"),
        "range_minor": ("VALUE", str, "the semi-minor axis of an ellipse along the azimuth"),
        "azimuth": ("VALUE", str, "degrees clockwise from true north, or a compass point"),
        "fov": ("VALUE", str, "a sector's opening in degrees (default: 360)"),
        "min_range": ("VALUE", str, "a blind radius (default: 0)"),
        "wind_sensitivity": ("VALUE", str, "the share of range gained downwind per m/s (default: 0.02)"),
    },
    "planning": {
        "fallback": ("", str, "what to do when the sensors do not suffice (default: auto)"),
        "protect": ("FILE", str, "features that a shrunk field has to contain"),
        "holes": ("", str, "guard holes' rings, ignore them, or also detect unseen areas (default: guard)"),
        "min_hole_area": ("M2", float, "the smallest unseen area to detect (default: 1)"),
        "normalise": ("METRES", float, "straighten holes, outward only, by up to this much"),
        "redundancy": ("K", int, "distinct sensors wanted at every point (default: 1)"),
        "budget": ("COST", float, "watch the most length that this cost allows"),
        "target": ("SHARE", float, "watch this share of the length, 0 to 1, at least cost"),
        "time_limit": ("SECONDS", float, "then return the best plan so far with its bound (default: 60)"),
    },
}


def build_parser() -> argparse.ArgumentParser:
    """The parser of every command."""
    parser = argparse.ArgumentParser(
        prog="perimeter-gis",
        description="Find the cheapest set of sensors that watches every metre of a perimeter, and prove it.",
        epilog=_EXIT_CODES,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    formats = ".gpkg, .geojson, .shp, .csv, .kmz, .gpx, .png, .svg, .pdf, .html, .graphml or a folder"
    solve = _add_command(commands, "solve", "find the cheapest plan", formats)
    solve.add_argument(
        "--tiles", metavar="SOURCE", help="a basemap for .html: osm, or a URL; its server learns where the site is"
    )
    replay = _add_command(commands, "replay", "plan again after each event", ".gpkg (layers over time) or .csv (log)")
    replay.add_argument(
        "events", metavar="EVENTS", help="a table of failures, returns and winds, or - for JSON lines on standard input"
    )
    stress = _add_command(
        commands, "stress", "try the loss of each chosen sensor, and other winds", ".gpkg, .csv, .png, .svg or .pdf"
    )
    stress.add_argument(
        "--rose",
        action="append",
        metavar="SPEED[@FROM]",
        help="a wind to try, or a speed from 8 directions; repeatable",
    )
    return parser


def options_of(parsed: argparse.Namespace, progress: ProgressCallback | None) -> dict[str, Any]:
    """The keywords for the library."""
    options = {field.name: getattr(parsed, field.name, None) for field in fields(Options)}
    winds = list(parsed.wind or [])
    if parsed.wind_speed is not None or parsed.wind_from is not None:
        if parsed.wind_speed is None or (parsed.wind_from is None and parsed.wind_speed != 0):
            raise InputError("--wind-speed and --wind-from go together. Give both, or --wind SPEED@FROM.")
        winds.insert(0, Wind(parsed.wind_speed, parsed.wind_from or 0))
    return options | {"wind": winds, "progress": progress}


def _add_command(commands: Any, name: str, purpose: str, formats: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(
        name,
        help=purpose,
        description=f"{purpose[0].upper()}{purpose[1:]}.",
        usage=f"%(prog)s PERIMETER SENSORS{' EVENTS' if name == 'replay' else ''} [-o PATH]... [--json] [options]",
        epilog=_EXIT_CODES,
        # An abbreviation that works today would break when a later option shares its start.
        allow_abbrev=False,
    )
    parser.add_argument("perimeter", metavar="PERIMETER", help="a file of polygons or lines")
    parser.add_argument("sensors", metavar="SENSORS", help="a file or table of sensors")
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        type=Path,
        metavar="PATH",
        help=f"{formats}; repeatable",
    )
    parser.add_argument("--json", action="store_true", help="print the summary as one JSON object")
    parser.add_argument("--debug", action="store_true", help="show a traceback for an unexpected error")
    for title, options in _GROUPS.items():
        group = parser.add_argument_group(title)
        for option, (metavar, kind, meaning) in options.items():
            flags = ["--" + option.replace("_", "-"), *(["--normalize"] if option == "normalise" else [])]
            shown = metavar or "{" + ",".join(CHOICES[option]) + "}"
            group.add_argument(*flags, metavar=shown, type=kind, help=meaning)
    wind = parser.add_argument_group("wind")
    wind.add_argument("--wind-speed", type=float, metavar="M/S", help="the wind's speed")
    wind.add_argument("--wind-from", metavar="DEGREES", help="where it blows from, clockwise from true north")
    wind.add_argument(
        "--wind", action="append", metavar="SPEED@FROM", help="repeatable: the plan holds under every wind"
    )
    return parser
