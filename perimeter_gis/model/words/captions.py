"""A plan in words, for the terminal and for every kind of map."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas
import shapely

from ...basics.geometries import LINE
from ...basics.wording import counted, listed, metres, quoted, share_text
from ...wind import COMPASS_POINTS, Wind
from ..properties import PROPERTIES
from ..record import Record
from ..units import DEGREES, METRES
from .gap_wording import blocker_names, describe_gaps
from .slack_wording import errors_from_columns, tightness

_IDS_LISTED = 20
_ZONES_LISTED = 3
_NO_RANGE_M = 5e-4
_DEFAULTS = {"cost": "cost 1", "fov": "all round", "height": f"height {PROPERTIES['height'].default:g} m"}


def describe_plan(record: Record) -> str:
    """The summary for a terminal."""
    summary, ids = record.summary, record.summary["selected"]
    listed = ", ".join(ids[:_IDS_LISTED]) + (", ..." if len(ids) > _IDS_LISTED else "")
    lines = [
        headline(record),
        f"Cost:     {cost_and_proof(record)}",
    ]
    if record.is_design:
        lines += [f"{'Bill:' if not number else '':<10}{item}" for number, item in enumerate(bill_lines(record))]
    else:
        lines.append(f"Sensors:  {len(ids):,} of {record.sensor_count:,} on" + (f": {listed}" if ids else ""))
    if (bands := _bands_text(record)) != band_text(record):
        lines.append(f"Band:     {bands}")
    if zones := _zones_text(record):
        lines.append(f"Zones:    {zones}")
    if exempt := exempt_text(record):
        lines.append(f"Exempt:   {exempt}")
    if record.status == "shrunk":
        lines.append(f"Given up: {metres(summary['given_up_m'])} of the fence, its gaps included")
    if kept := _area_kept(record):
        lines.append(f"Area:     {kept} kept")
    if summary["uncovered_m"]:
        gaps = describe_gaps(record.layers["gaps"], record.redundancy, blocker_names(record.layers))
        lines += [f"{'Gaps:' if not number else '':<10}{gap}" for number, gap in enumerate(gaps)]
    if tight := tightness(record):
        lines.append(f"Tight:    {tight}")
    lines.append(f"Ground:   {ground_text(record)}")
    lines += [f"Read:     {line}" for line in reading_lines(record)]
    lines.append(f"CRS:      {record.projection.in_words}")
    lines += [f"Note:     {warning}" for warning in summary["warnings"]]
    return "\n".join(lines)


def headline(record: Record) -> str:
    """One sentence on the plan's status."""
    whole, short = metres(record.summary["perimeter_m"]), metres(record.summary["uncovered_m"])
    watched = _watched(record)
    if record.exempt_m:
        exempt = metres(record.exempt_m)
        if record.status == "covered":
            rest = metres(record.summary["perimeter_m"] - record.exempt_m)
            return f"Covered: {rest} of {whole} are {watched}. The other {exempt} are EXEMPT."
        return f"Partial: {short} of {whole} are NOT {watched}. Another {exempt} are EXEMPT."
    if record.status == "covered":
        return f"Covered: all {whole} of the perimeter are {watched}."
    if record.status == "shrunk":
        guarded = metres(record.length_of(record.on_plane("perimeter")))
        return (
            f"Shrunk: {short} of {whole} cannot be {watched}. The perimeter is pulled in to {guarded}, all {watched}."
        )
    return f"Partial: {short} of {whole} are NOT {watched}."


def caveats(record: Record) -> list[str]:
    """Sentences without which the `headline` would mislead: on gaps that may be none, and on what was not counted."""
    gaps = record.layers["gaps"]
    sentences = []
    if unknown_m := float(gaps["length_m"][gaps["cause"] == "no_data"].sum()):
        sentences.append(f"For {metres(unknown_m)} of the gaps the terrain is missing.")
    has_ground = "terrain" in record.options
    has_buildings = "obstacles" in record.options or "surface" in record.options
    lacking = ["open"] * (not has_buildings) + ["level"] * (not has_ground)
    if lacking:
        sentences.append(f"This assumes {', '.join(lacking)} ground.")
    return sentences


def status_text(record: Record) -> str:
    """The status, where there is no room for the `headline`."""
    return record.status + (f" with {metres(record.exempt_m)} exempt" if record.exempt_m else "")


def exempt_text(record: Record) -> str | None:
    """How much needs no watch, and which zones say so."""
    if not record.exempt_m:
        return None
    zones = record.layers["zones"]
    names = list(dict.fromkeys(zones["name"][zones["exempt_m"] > 0]))
    return f"{metres(record.exempt_m)} need no watch: {listed(names, _ZONES_LISTED)}"


def _watched(record: Record) -> str:
    """What it means here to be watched."""
    usual = f" by {record.redundancy} sensors" if record.redundancy > 1 else ""
    if band := band_text(record):
        usual += f", with a band of {band}"
    if _asking_zones(record).empty:
        return f"watched{usual}"
    return f"watched{usual}, or as their zone asks" if usual else "watched as asked"


def _asking_zones(record: Record) -> pandas.DataFrame:
    """The zones that take some perimeter, and do not exempt it."""
    zones = record.layer("zones")
    return zones[(zones["redundancy"] > 0) & (zones["length_m"] > 0)]


def _bands_text(record: Record) -> str | None:
    """The options' band, and in how many zones it is another."""
    zones = _asking_zones(record)
    usual = [record.options.get(name, 0) for name in ("band_inside", "band_outside")]
    own = int((zones[["band_in", "band_out"]].to_numpy() != usual).any(axis=1).sum())
    phrases = [band_text(record), f"as asked in {counted(own, 'zone')}" if own else None]
    return ", and ".join(filter(None, phrases)) or None


def _zones_text(record: Record) -> str | None:
    """How many zones ask for a watch, and which of them have gaps."""
    asking = _asking_zones(record)
    if asking.empty:
        return None
    short = asking["name"][asking["gaps_m"] > 0]
    met = f"{len(asking) - len(short):,} of {len(asking):,} met"
    return met + (f"; NOT met: {listed(short.tolist(), _ZONES_LISTED)}" if len(short) else "")


def band_text(record: Record) -> str | None:
    """The widths of the band that the options ask for, if they do."""
    widths = {side: record.options.get(f"band_{side}", 0) for side in ("inside", "outside")}
    if not any(widths.values()):
        return None
    on_rings = " and ".join(f"{width:g} m {side}" for side, width in widths.items() if width)
    on_lines = f"{max(widths.values()):g} m on each side"
    is_open = shapely.get_dimensions(np.asarray(record.layers["perimeter"].geometry.array)) == LINE
    return on_lines if is_open.all() else f"{on_rings} ({on_lines} of open lines)" if is_open.any() else on_rings


def cost_and_proof(record: Record) -> str:
    """The cost, and what is proven of it."""
    summary = record.summary
    cost, bound = summary["cost"], summary["lower_bound"]
    more = summary.get("length_bound_m", 0) - (summary["perimeter_m"] - summary["uncovered_m"] - record.exempt_m)
    if summary.get("checked"):
        proof = "as it stands"
    elif summary["optimal"]:
        proof = "proven optimal, given the sensors that were there" if _keeps_sensors(record) else "proven optimal"
    elif more > _NO_RANGE_M:
        proof = f"not proven optimal: the best plan within the budget watches at most {metres(more)} more"
    elif bound > 0:
        share = (cost / bound - 1) * 100
        step = 10.0 ** min(math.floor(math.log10(max(share, 1e-3))) - (share >= 1), 0)
        proof = f"not proven optimal: at most {max(math.ceil(share / step), 1) * step:,.6g}% dearer than the best"
    else:
        proof = "not proven optimal"
    return f"{cost:,.10g}, {proof}"


def _keeps_sensors(record: Record) -> bool:
    """Whether a design builds on existing sensors. Designed afresh, the site might cost less."""
    return record.is_design and not all(record.layers["selected"].get("new", ()))


def facts(record: Record) -> list[tuple[str, str]]:
    """The headline figures, each with its name."""
    summary, options, gaps = record.summary, record.options, len(record.layers["gaps"])
    listed = {
        "Status": record.status,
        "Cost": cost_and_proof(record),
        "Sensors on": f"{len(summary['selected']):,}" + ("" if record.is_design else f" of {record.sensor_count:,}"),
        "Mounts": f"{len(record.layers['mounts']):,}" if record.is_design else None,
        "Perimeter": metres(summary["perimeter_m"]),
        "Gaps": f"{gaps:,} ({metres(summary['uncovered_m'])} in all)" if gaps else "none",
        "Exempt": exempt_text(record),
        "Zones": _zones_text(record),
        "Given up": f"{metres(summary['given_up_m'])} of fence" if record.status == "shrunk" else None,
        "Area kept": _area_kept(record),
        "Ground": ground_text(record),
        "Band": _bands_text(record),
        "Redundancy": f"{record.redundancy} sensors wanted" if record.redundancy > 1 else None,
        "Budget": f"{options['budget']:,.10g}" if "budget" in options else None,
        "Target": f"{options['target'] * 100:.10g}% of the length" if "target" in options else None,
    }
    return [(name, value) for name, value in listed.items() if value is not None]


def tight_line(record: Record) -> str | None:
    """What a map says of a plan that is tight, less the marks around options' names."""
    tight = tightness(record)
    return f"Tight: {tight.replace('`', '')}" if tight else None


def bill_lines(record: Record) -> list[str]:
    """A line for each item of the bill."""
    return [f"{count:,} x {item} at {each:,.10g}: {total:,.10g}" for item, count, each, total in record.bill.to_numpy()]


def reading_lines(record: Record) -> list[str]:
    """For the sensors and then each other table: what was read from where, what was assumed, and what was not used."""
    summary, options = record.summary, record.options
    if "columns" not in summary:
        return []
    own = {
        name: f"{name} {options[name]} for all"
        for name in PROPERTIES
        if name in options and name not in summary["columns"]
    }
    others = summary.get("other_inputs", {}).items()
    return [
        _as_read(summary, [*own.values()], _defaults(record)),
        *(f"{name}: {_as_read(one, [], [])}" for name, one in others),
    ]


def assumptions(record: Record) -> list[str]:
    """What the plan rests on besides its inputs' own columns, each as a phrase."""
    options, columns = record.options, record.summary.get("columns")
    found = [ground_text(record).replace("assumes ", "")]
    found.append("wind " + " or ".join(map(wind_name, record.winds)) if record.winds else "no wind")
    if bands := _bands_text(record):
        found.append(f"band {bands}")
    if record.exempt_m:
        found.append(f"{metres(record.exempt_m)} are exempt")
    # Release 0.1 did not record which columns it read, so there a number is the only sure sign of a constant.
    for name in (name for name in PROPERTIES if name in options and name not in (columns or ())):
        value, units = options[name], PROPERTIES[name].units
        is_number = bool(re.fullmatch(r"[-+\d.e]+", str(value)))
        length = options.get("range_unit", "m") if PROPERTIES[name].in_range_unit else "m"
        unit = "" if not is_number else f" {length}" if units is METRES else "°" if units is DEGREES else ""
        found += [f"{name.replace('_', ' ')} {value}{unit} for every sensor"] * (is_number or columns is not None)
    if columns is not None and not record.is_design:
        found += [f"{text} by default" for text in _defaults(record)]
        found += [f"sensor heights from {quoted(columns['height'])}"] if "height" in columns else []
    found += errors_from_columns(record)
    phrases = {
        "detail": "{:g} pixels a metre",
        "night": "by night",
        "target_top": "targets in the picture up to {:g} m",
        "obstacle_height": "obstacle heights: {}",
        "terrain_fill": "missing ground at {:g} m",
        "normalise": "holes straightened by up to {:g} m",
    }
    found += [phrase.format(options[name]) for name, phrase in phrases.items() if name in options]
    return found + ["holes are not watched"] * (options.get("holes") == "ignore")


def provenance(record: Record) -> str:
    """When the plan was made, with what, and from which inputs."""
    about = record.about
    when, inputs = f" on {about.date}" if about.date else "", f" from {', '.join(about.inputs)}" if about.inputs else ""
    verb = "Checked" if record.summary.get("checked") else "Planned"
    return f"{verb}{when} with {record.made_with}{inputs}."


def _defaults(record: Record) -> list[str]:
    counts_heights = bool({"obstacles", "terrain"} & set(record.options))
    given = (*record.summary["columns"], *record.options)
    return [text for name, text in _DEFAULTS.items() if name not in given and (name != "height" or counts_heights)]


def _as_read(reading: Mapping[str, Any], constants: list[str], defaults: list[str]) -> str:
    columns = [
        name if name == column else f"{name} from {quoted(column)}" for name, column in reading["columns"].items()
    ]
    parts = {
        "": ", ".join(columns + constants),
        "by default ": ", ".join(defaults),
        "not used: ": listed(reading["unused_columns"], 8),
    }
    return "; ".join(lead + text for lead, text in parts.items() if text) or "no columns"


def notes(record: Record) -> list[str]:
    """The plan's warnings, less the marks around options' names."""
    return [warning.replace("`", "") for warning in record.summary["warnings"]]


def wind_name(wind: Wind) -> str:
    """A wind as a forecast gives it."""
    point = list(COMPASS_POINTS)[round(wind.from_deg / 22.5) % 16]
    return f"{wind.speed:g} m/s from {wind.from_deg:g}° ({point})" if wind.speed else "calm"


def _area_kept(record: Record) -> str | None:
    kept = record.summary["area_kept"]
    return None if kept in (None, 1) else share_text(kept)


def ground_text(record: Record) -> str:
    """A reader who is not told would take it that buildings and hills were counted."""
    counted = [name for name in ("obstacles", "terrain", "surface") if name in record.options]
    if not counted:
        return "assumes open, level ground"
    lacking = "; assumes level ground" if "terrain" not in counted else "; no obstacles" if len(counted) == 1 else ""
    return f"line of sight with {' and '.join(counted)}, to targets {record.options['target_height']:g} m high{lacking}"
