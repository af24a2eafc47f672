"""The picture of a tradeoff: the share watched against the cost."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import pandas
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from ...basics.wording import metres
from ...model.origins.provenance import UNTITLED
from ...model.record import Record
from ...model.words.captions import ground_text
from ..styles import palette
from .lettering import Pen
from .page import drawn_to, save_pages


def plot_curve(table: pandas.DataFrame, prices: Mapping[str, int], axes: Axes | None) -> Axes:
    """`prices` are the rows to name, each with what it watches."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=(8, 5), layout="constrained").add_subplot()
    cost, share = table["cost"].to_numpy(), table["share"].to_numpy()
    at_best = table["bound_m"].to_numpy() * share[-1] / (table["watched_m"].iloc[-1] or 1)
    axes.fill_between(cost, share, color=palette.FOOTPRINT, alpha=0.1, linewidth=0)
    axes.plot(cost, share, "o-", color=palette.FOOTPRINT, ms=3, lw=1.6, label="Plans found", gid="plans", clip_on=False)
    if (at_best - share).max() > 0.005:
        axes.plot(cost, at_best, ls="--", color=palette.SPARE, lw=1, label="No plan does better", gid="bound")
        axes.legend(loc="upper left", frameon=False)
    for place, (name, row) in enumerate(reversed([*prices.items()])):
        line = {
            "arrowstyle": "-",
            "color": palette.PERIMETER,
            "linewidth": 0.6,
            "relpos": (1, 0.5),
            "connectionstyle": "angle,angleA=0,angleB=90",
        }
        axes.plot(cost[row], share[row], "o", color=palette.SELECTED, ms=6, clip_on=False)
        text = f"{name[0].upper()}{name[1:]} costs {cost[row]:,.8g}"
        beside = (cost[row] - 0.03 * cost[-1], 0.08 + 0.08 * place)
        axes.annotate(
            text,
            (cost[row], share[row]),
            beside,
            "data",
            ("data", "axes fraction"),
            line,
            ha="right",
            va="center",
            weight="bold",
        )
    axes.set(xlim=(0, cost[-1] * 1.03 or 1), ylim=(0, 1.02), xlabel="Cost", ylabel="Share of the perimeter watched")
    axes.set_title("What money buys", loc="left", weight="bold")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axes.grid(color="#d5d9de", linewidth=0.5)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def write_curve(table: pandas.DataFrame, prices: Mapping[str, int], record: Record, path: Path) -> None:
    """Write a .png, an .svg or a .pdf."""
    with drawn_to(path, record.inputs) as draft:
        figure = Figure(figsize=(8, 5), layout="constrained")
        note = f"Perimeter {metres(record.summary['perimeter_m'])}; {ground_text(record)}"
        note += f"; shares leave out {metres(record.exempt_m)} that are exempt" if record.exempt_m else ""
        plot_curve(table, prices, figure.add_subplot()).set_title(note, loc="right", size=7, color=palette.PERIMETER)
        kind = path.suffix.lower()[1:]
        if record.about.title != UNTITLED:
            title = (pen := Pen(kind == "svg")).shortened(record.about.title, 14, 540, bold=True)
            figure.suptitle(title, **pen.style(title, 14, bold=True))
        save_pages(draft, kind, record.about.title, figure)
