"""A plan in words."""

from __future__ import annotations

from .gaps import describe_gaps, metres, share_text
from .layers import Layers
from .outcome import Outcome

_IDS_LISTED = 20


def describe_plan(layers: Layers) -> str:
    """The summary for a terminal."""
    outcome = layers.outcome
    ids = outcome.site.sensors.ids[outcome.chosen].tolist()
    listed = ", ".join(ids[:_IDS_LISTED]) + (", ..." if len(ids) > _IDS_LISTED else "")
    lines = [
        headline(outcome),
        f"Cost:     {cost_and_proof(outcome)}",
        f"Sensors:  {len(ids):,} of {len(outcome.chosen):,} on" + (f": {listed}" if ids else ""),
    ]
    if outcome.status == "shrunk":
        lines.append(f"Given up: {metres(outcome.given_up)} of the fence, its gaps included")
    if outcome.lost:
        lines.append(f"Area:     {share_text(outcome.area_kept or 0)} kept")
    gaps = describe_gaps(layers.gaps, outcome.options.redundancy) if len(outcome.failure.gaps) else []
    lines += [f"{'Gaps:' if not number else '':<10}{gap}" for number, gap in enumerate(gaps)]
    lines.append(f"CRS:      {outcome.site.projection.name}")
    lines += [f"Note:     {warning}" for warning in outcome.warnings]
    return "\n".join(lines)


def headline(outcome: Outcome) -> str:
    """One sentence on the plan's status."""
    whole, short = metres(outcome.asked.boundary.axis.length), metres(outcome.failure.uncovered)
    depth = outcome.options.redundancy
    watched = "watched" if depth == 1 else f"watched by {depth} sensors"
    if outcome.status == "covered":
        return f"Covered: all {whole} of the perimeter are {watched}."
    if outcome.status == "shrunk":
        guarded = metres(outcome.guarded.boundary.axis.length)
        return f"Shrunk: {short} of {whole} cannot be {watched}, so the field is pulled in to {guarded} that are."
    return f"Partial: {short} of {whole} are NOT {watched}."


def cost_and_proof(outcome: Outcome) -> str:
    """The cost, and what is proven of it."""
    if outcome.optimal:
        return f"{outcome.cost:,.10g}, proven optimal"
    return f"{outcome.cost:,.10g}, not proven optimal (lower bound {outcome.lower_bound:,.8g})"
