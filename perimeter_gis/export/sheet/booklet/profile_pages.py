"""The page of a PDF that shows why gaps are hidden: a slice from the sensor to the perimeter for each."""

from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....model.origins.provenance import Profile
from ....model.words.gap_wording import longest_gaps
from ...styles import palette
from ..page import MARGIN_MM, Page, Paper
from ..view import POINTS_PER_MM

_EARTH, _TREES = "#d9cfbd", "#b7cfae"
_HEAD_MM, _FOOT_MM = 27, 14
_KEY = (
    "Red dashes: the sight line as it is, to the worst hidden point of the gap. Blue: the line from the raised sensor. "
    "Heights have their own scale, and allow for the curve of the earth."
)


def profile_pages(paper: Paper) -> list[Page]:
    """One page, or none if no gap is hidden."""
    return [partial(_page, paper)] if paper.record.profiles() else []


def _page(paper: Paper) -> Figure:
    profiles, figure = paper.record.profiles(), paper.headed("What hides the longest gaps")
    sentences, gaps = dict(longest_gaps(paper.record)), paper.record.layers["gaps"]
    across = 1 if len(profiles) < 3 else 2
    width, height = paper.room / across, (paper.size[1] - _HEAD_MM - _FOOT_MM) / max(2, -(-len(profiles) // across))
    for number, profile in enumerate(profiles):
        row, column = divmod(number, across)
        left, bottom = MARGIN_MM + column * width + 12, paper.size[1] - _HEAD_MM - (row + 1) * height + 10
        axes, gap = paper.axes_at(figure, left, bottom, width - 16, height - 19), gaps.iloc[profile.gap]
        _draw(axes, profile, float(gap["raise_m"]))
        title = "\n".join(paper.pen.wrapped(sentences[profile.gap], 7.5, (width - 16) * POINTS_PER_MM)[:2])
        axes.set_title(title, loc="left", pad=3, **paper.pen.style(title.replace("\n", " "), 7.5))
        start = paper.pen.shortened(f"Metres from sensor {gap['nearest_id']}", 6.5, 200)
        axes.set_xlabel(start, labelpad=1, **paper.pen.style(start, 6.5, colour=palette.PERIMETER))
    paper.write(figure, 6.5, _KEY, 6.5, spared=22, colour=palette.PERIMETER)
    return figure


def _draw(axes: Axes, profile: Profile, raise_m: float) -> None:
    ground, surface = np.reshape(profile.ground, (-1, 2)), np.reshape(profile.surface, (-1, 2))
    blocks, raised = np.reshape(profile.blocks, (-1, 3)), profile.eye + np.nan_to_num(raise_m)
    heights = np.concatenate([ground[:, 1], surface[:, 1], [profile.eye, raised, profile.target]])
    low, high = heights.min(), heights.max()
    # What is too tall to see over runs off the top.
    high = max(high, blocks[blocks[:, 2] < high + 300, 2].max(initial=high))
    spare = 0.12 * max(high - low, 2)
    floor, ceiling = low - spare, high + spare
    axes.fill_between(surface[:, 0], floor, surface[:, 1], color=_TREES, linewidth=0, zorder=1)
    for start, end, top in blocks:
        axes.fill_between(
            [start, end], floor, min(top, ceiling + spare), color=palette.OBSTACLE, linewidth=1.5, zorder=2
        )
    axes.fill_between(ground[:, 0], floor, ground[:, 1], facecolor=_EARTH, edgecolor="#8c7f68", linewidth=0.6, zorder=3)
    ends, foot = [0, profile.length], ground[0, 1] if len(ground) else floor
    axes.plot(ends, [profile.eye, profile.target], color=palette.GAP, ls="--", lw=1, zorder=5)
    axes.plot([0, 0], [foot, profile.eye], "-o", markevery=[1], color=palette.SELECTED, ms=4, lw=1.2, zorder=6)
    axes.plot(profile.length, profile.target, "s", color=palette.GAP, ms=4, zorder=6)
    if not np.isnan(raise_m):
        style = {"color": palette.FOOTPRINT, "lw": 1, "ms": 4, "mfc": palette.PAPER, "zorder": 5}
        axes.plot([0, *ends], [profile.eye, raised, profile.target], "-o", markevery=[1], **style)  # type: ignore[arg-type]
    axes.set(xlim=(-0.02 * profile.length, 1.02 * profile.length), ylim=(floor, ceiling))
    axes.set_ylabel("Height (m)", size=6.5, color=palette.PERIMETER, labelpad=2)
    axes.tick_params(labelsize=6.5, length=2, width=0.5, colors=palette.PERIMETER)
    axes.ticklabel_format(useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
