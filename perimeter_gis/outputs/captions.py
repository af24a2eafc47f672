"""The words that maps put on a plan."""

from __future__ import annotations

import numpy as np

from ..wind import COMPASS_POINTS, Wind
from .gaps import cure, metres, share_text
from .layers import Layers
from .outcome import Outcome
from .text import cost_and_proof

TITLE = "Perimeter watch plan"


def facts(layers: Layers) -> list[tuple[str, str]]:
    """The headline figures, each with its name."""
    outcome, options = layers.outcome, layers.outcome.options
    gaps = len(layers.gaps)
    listed = {
        "Status": outcome.status,
        "Cost": cost_and_proof(outcome),
        "Sensors on": f"{outcome.chosen.sum():,} of {len(outcome.chosen):,}",
        "Perimeter": metres(outcome.asked.boundary.axis.length),
        "Gaps": f"{gaps:,} ({metres(outcome.failure.uncovered)} in all)" if gaps else "none",
        "Given up": f"{metres(outcome.given_up)} of fence" if outcome.status == "shrunk" else None,
        "Area kept": share_text(outcome.area_kept) if outcome.lost and outcome.area_kept else None,
        "Redundancy": f"{options.redundancy} sensors wanted" if options.redundancy > 1 else None,
        "Budget": None if options.budget is None else f"{options.budget:,.10g}",
        "Target": None if options.target is None else f"{options.target * 100:.10g}% of the length",
    }
    return [(name, value) for name, value in listed.items() if value is not None]


def gap_meaning(outcome: Outcome) -> str:
    """What a gap is, for a legend."""
    depth = outcome.options.redundancy
    short = "not watched" if depth == 1 else f"seen by fewer than {depth}"
    return f"Gap: {short}" + (" in some wind" if len(outcome.options.wind) > 1 else "")


def gap_names(layers: Layers, *, with_depth: bool = True) -> list[str]:
    """A name for each gap, numbered as in the layer."""
    wanted = layers.outcome.options.redundancy
    return [
        f"Gap {number}: {metres(length)}" + (f", seen by {depth} of {wanted}" if with_depth and wanted > 1 else "")
        for number, (length, depth) in enumerate(zip(layers.gaps["length_m"], layers.gaps["depth"], strict=True), 1)
    ]


def gap_cures(layers: Layers) -> list[str]:
    """What would mend each gap."""
    return [cure(gap, layers.outcome.options.redundancy) for gap in layers.gaps.itertuples()]


def longest_gaps(layers: Layers) -> list[tuple[int, str]]:
    """The row of each gap and a sentence on it, longest first."""
    names, cures = gap_names(layers), gap_cures(layers)
    rows = np.argsort(-layers.gaps["length_m"].to_numpy(), kind="stable").tolist()
    return [(row, f"{names[row]}; {cures[row]}.") for row in rows]


def notes(outcome: Outcome) -> list[str]:
    """The plan's warnings, less the marks around options' names."""
    return [warning.replace("`", "") for warning in outcome.warnings]


def wind_name(wind: Wind) -> str:
    """A wind as a forecast gives it."""
    point = list(COMPASS_POINTS)[round(wind.from_deg / 22.5) % 16]
    return f"{wind.speed:g} m/s from {wind.from_deg:g}° ({point})" if wind.speed else "calm"
