"""The command line's grammar. It imports nothing heavy, so that `--help` answers at once."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..basics.progress import ProgressCallback
from ..checking.offered import CHECK_OPTIONS
from ..errors import InputError
from ..model.display.presentation import PRESENTATION
from ..model.options import DESIGN_TOPICS, OPTIONS, TOPICS, Option
from ..version import __version__
from ..wind import Wind

_EXIT_CODES = "Exit codes: 0 covered; 3 not covered as asked; 2 bad input or usage; 1 anything else."
_CTRL_C = "Ctrl-C stops the search and keeps the best design so far. A second one cancels."

_EXAMPLES = {
    "solve": "fence.gpkg sensors.csv --range 80 --wind 8@270 -o plan.gpkg -o plan.pdf",
    "design": "fence.gpkg catalogue.csv --mount-cost 1500 --obstacles buildings.shp -o design.gpkg -o design.pdf",
    "check": "fence.gpkg as_built.csv --obstacles buildings.shp -o as_built.pdf\n  perimeter-gis check edited.gpkg",
    "replay": "fence.gpkg sensors.csv events.csv -o day.gpkg",
    "stress": "fence.gpkg sensors.csv --rose 15 -o stress.png",
    "tradeoff": "fence.gpkg sensors.csv -o curve.png -o curve.csv",
    "export": "plan.gpkg -o plan.pdf -o plan.kmz",
}
SHOWN_WITH = {
    **dict.fromkeys(("solve", "design", "check", "export"), tuple(PRESENTATION)),
    "stress": ("title", "paper"),
    "tradeoff": ("title",),
}
"""The options for maps that each command has."""
_TOPIC_TITLES = {"sensors": "sensors (each VALUE is a column's name, or one value for all)"}
_PLACEHOLDERS = {
    "text": "TEXT",
    "crs": "CRS",
    "layer": "FILE",
    "layers": "FILE",
    "raster": "FILE",
    "property": "VALUE",
    "winds": "SPEED@FROM",
}
_INPUTS = {
    "perimeter": "a file of polygons or lines",
    "sensors": "a file or table of sensors",
    "catalogue": "a table of models, with their costs and ranges",
    "events": "a table of failures, returns and winds, or - for JSON lines on standard input",
    "plan": "a saved GeoPackage, GeoJSON file, folder or set of shapefiles",
}


def build_parser() -> argparse.ArgumentParser:
    """The parser of every command."""
    parser = argparse.ArgumentParser(
        prog="perimeter-gis",
        description="Find the cheapest set of sensors that watches every metre of a perimeter, and prove it.",
        epilog=_epilog("solve"),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    formats = ".gpkg, .geojson, .shp, .csv, .kmz, .gpx, .png, .svg, .pdf, .html, .graphml or a folder"
    site = ("perimeter", "sensors")
    _add_command(commands, "solve", site, "find the cheapest plan", formats)
    design = _add_command(commands, "design", ("perimeter", "catalogue"), "say where to put which sensor", formats)
    design.epilog = f"{design.epilog}\n{_CTRL_C}"
    design.add_argument("--sensors", metavar="FILE", help="the sensors that are there already")
    check = _add_command(commands, "check", (), "judge sensors as they stand, or a plan that was edited", formats)
    check.usage = "%(prog)s PERIMETER SENSORS [options]\n       %(prog)s PLAN [SENSORS] [options]"
    check.add_argument("perimeter", metavar="PERIMETER or PLAN", help=f"{_INPUTS['perimeter']}; or {_INPUTS['plan']}")
    check.add_argument("sensors", nargs="?", metavar="SENSORS", help=f"{_INPUTS['sensors']}; by default a plan's own")
    _add_command(
        commands, "replay", (*site, "events"), "plan again after each event", ".gpkg (layers over time) or .csv (log)"
    )
    stress = _add_command(
        commands,
        "stress",
        site,
        "try the loss of each chosen sensor, and other winds",
        ".gpkg, .csv, .png, .svg or .pdf",
    )
    _add_command(commands, "tradeoff", site, "show how much each cost can watch", ".csv, .png, .svg or .pdf")
    _add_command(
        commands, "export", ("plan",), "write a saved plan in other formats", formats.replace(", .graphml", "")
    )
    for name, offered in SHOWN_WITH.items():
        maps = commands.choices[name].add_argument_group("maps")
        for option in offered:
            _add_option(maps, PRESENTATION[option])
    stress.add_argument(
        "--rose",
        action="append",
        metavar="SPEED[@FROM]",
        help="a wind to try, or a speed from 8 directions; repeatable",
    )
    return parser


def options_of(parsed: argparse.Namespace, progress: ProgressCallback | None) -> dict[str, Any]:
    """The keywords for the library."""
    options = {name: getattr(parsed, name, None) for name in OPTIONS}
    winds = list(parsed.wind or [])
    if parsed.wind_speed is not None or parsed.wind_from is not None:
        if parsed.wind_speed is None or (parsed.wind_from is None and parsed.wind_speed != 0):
            raise InputError("--wind-speed and --wind-from go together. Give both, or --wind SPEED@FROM.")
        winds.insert(0, Wind(parsed.wind_speed, parsed.wind_from or 0))
    return options | {"wind": winds, "progress": progress}


def _add_command(
    commands: Any, name: str, inputs: Sequence[str], purpose: str, formats: str
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(
        name,
        help=purpose,
        description=f"{purpose[0].upper()}{purpose[1:]}.",
        usage=f"%(prog)s {' '.join(inputs).upper()} [-o PATH]... [--json] [options]",
        epilog=_epilog(name),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        # An abbreviation that works today would break when a later option shares its start.
        allow_abbrev=False,
    )
    for one in inputs:
        parser.add_argument(one, metavar=one.upper(), help=_INPUTS[one])
    parser.add_argument(
        "-o", "--output", action="append", default=[], type=Path, metavar="PATH", help=f"{formats}; repeatable"
    )
    parser.add_argument("--json", action="store_true", help="print the summary as one JSON object")
    parser.add_argument("--debug", action="store_true", help="show a traceback for an unexpected error")
    if name == "export":
        _add_option(parser, OPTIONS["engine"])
        return parser
    topics = DESIGN_TOPICS if name in ("design", "check") else TOPICS
    groups = {topic: parser.add_argument_group(_TOPIC_TITLES.get(topic, topic)) for topic in topics}
    for option in OPTIONS.values():
        if option.topic in topics and option.kind not in ("function", "table"):
            # A check takes the flags of a search, only to say that it has no use for them.
            is_hidden = name == "check" and option.name not in CHECK_OPTIONS
            _add_option(groups[option.topic], option, is_hidden)
    groups["wind"].add_argument("--wind-speed", type=float, metavar="M/S", help="One wind's speed.")
    groups["wind"].add_argument(
        "--wind-from", metavar="DEGREES", help="Where it blows from, clockwise from true north."
    )
    return parser


def _add_option(group: Any, option: Option, is_hidden: bool = False) -> None:
    meaning = (f"({option.unit}) " if option.unit else "") + option.meaning.replace("%", "%%")
    flags = ["--" + name.replace("_", "-") for name in filter(None, [option.name, option.alias])]
    if option.kind == "flag":
        # --no-night is for a check, where a saved plan may say otherwise.
        group.add_argument(*flags, action=argparse.BooleanOptionalAction, help=meaning)
        return
    group.add_argument(
        *flags,
        action="append" if option.kind in ("winds", "layers", "raster") else "store",
        metavar="{" + ",".join(option.choices) + "}" if option.choices else _PLACEHOLDERS.get(option.kind, "NUMBER"),
        type={"amount": float, "number": float, "count": int}.get(option.kind, str),
        help=argparse.SUPPRESS if is_hidden else meaning,
    )


def _epilog(command: str) -> str:
    return f"example:\n  perimeter-gis {command} {_EXAMPLES[command]}\n\n{_EXIT_CODES}"
