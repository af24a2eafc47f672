"""Draws a plan's layers on matplotlib axes."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from scipy.spatial import KDTree

from ...basics.arrays import Bools, Floats, Ints, Objects, as_points, as_xy
from ...model.layers import CANDIDATE, PLAN_LAYERS
from ...model.record import Record
from ...model.words.gap_wording import gap_meaning, gap_names
from ..advice_labels import AdviceLabel, advice_labels, longest_first
from ..colours import footprint_opacity, sensor_colours
from ..pictures import hillshade
from ..styles import palette
from .artists import draw_areas, draw_hatching, draw_lines, lengths_on_page, middles, middles_on, outlines
from .furniture import arrow_marker
from .labels import Labeller
from .lettering import Pen
from .view import View, on_page, size_in_points
from .zone_drawing import ZoneDrawing

WIND_DASHES: tuple[Any, ...] = ("solid", (0, (5, 2.5)), (0, (1.2, 2)), (0, (7, 2, 1.2, 2)), (0, (12, 3)))
"""The rims of the footprints under each wind, while there are no more winds than styles."""

_ARC_WIDTH, _GAP_WIDTH, _RING_SIZE = 2.4, 4.6, 17.0
_RINGED_BELOW_PT, _UNSEEN_PT = 30.0, 0.03
_MOST_SENSORS_TOLD_APART, _MOST_GAP_LABELS, _MOST_SPARES_ON_TOP = 250, 15, 1000
_LOST_STYLE: dict[str, Any] = {
    "facecolor": to_rgba(palette.LOST, 0.12),
    "edgecolor": palette.LOST,
    "linewidth": 0.6,
}
_OBSTACLE_STYLE: dict[str, Any] = {
    "facecolor": to_rgba(palette.OBSTACLE, 0.45),
    "edgecolor": palette.OBSTACLE,
    "linewidth": 0.4,
}
_BAND_STYLE: dict[str, Any] = {
    "facecolor": to_rgba(palette.BAND, palette.BAND_OPACITY),
    "edgecolor": palette.BAND,
    "linewidth": 0.3,
}
_UNWATCHED_BAND_STYLE: dict[str, Any] = {
    "facecolor": to_rgba(palette.GAP, palette.UNWATCHED_BAND_OPACITY),
    "edgecolor": palette.GAP,
    "linewidth": 0.7,
}
_CANDIDATE_STYLE: dict[str, Any] = {
    "marker": "D",
    "ms": 4.5,
    "mfc": palette.PAPER,
    "mec": palette.PERIMETER,
    "mew": 0.9,
}
_MOUNT_STYLE: dict[str, Any] = {"marker": "s", "ms": 8, "mfc": palette.PAPER, "mec": palette.INK, "mew": 0.7}


class Drawing:
    """One plan. Whatever falls short is drawn over whatever is watched."""

    def __init__(self, record: Record) -> None:
        self._record, self._colours = record, sensor_colours(record.layers["arcs"])
        self.on_plane = {name: record.on_plane(name) for name in PLAN_LAYERS}
        self.rows = {name: np.arange(len(shapes)) for name, shapes in self.on_plane.items()}

    def within(self, box: shapely.Geometry) -> Drawing:
        """What reaches into a box of the working plane, with the same numbers and colours."""
        return self._with_only({name: shapely.intersects(box, shapes) for name, shapes in self.on_plane.items()})

    def without(self, *layers: str) -> Drawing:
        """The same plan, less some layers."""
        return self._with_only({name: np.full(len(rows), name not in layers) for name, rows in self.rows.items()})

    def _with_only(self, kept: dict[str, Bools]) -> Drawing:
        part = copy.copy(self)
        part.on_plane = {name: self.on_plane[name][keep] for name, keep in kept.items()}
        part.rows = {name: self.rows[name][keep] for name, keep in kept.items()}
        return part

    def _column(self, layer: str, name: str) -> Any:
        return self._record.layer(layer)[name].iloc[self.rows[layer]]

    @property
    def essential(self) -> Objects:
        """What the map has to show: the site, and the chosen or advised sensors that do not reduce it to a speck."""
        site = np.concatenate([self.on_plane[name] for name in ("perimeter", "gaps", "lost", "band")])
        diagonal = shapely.LineString(shapely.total_bounds(site).reshape(2, 2))
        advised = [label.rows[0] for label in self._advice if label.layer == "spare"]
        sensors = np.append(self.on_plane["selected"], self.on_plane["spare"][np.isin(self.rows["spare"], advised)])
        return np.concatenate([site, sensors[shapely.distance(sensors, diagonal.centroid) <= 2 * diagonal.length]])

    def draw(self, axes: Axes, view: View) -> None:
        """Everything but the perimeter's own line, on axes that `view.frame` has set."""
        shapes = {name: view.shapes(on_plane) for name, on_plane in self.on_plane.items()}
        self._draw_ground(axes, view, shapes["obstacles"])
        self._draw_footprints(axes, shapes["footprints"])
        draw_areas(axes, shapes["band"][self._watched], zorder=1.5, gid="band", **_BAND_STYLE)
        draw_areas(axes, shapes["band"][~self._watched], zorder=1.6, gid="unwatched_band", **_UNWATCHED_BAND_STYLE)
        draw_areas(axes, shapes["lost"], zorder=2, gid="lost", **_LOST_STYLE)
        draw_hatching(axes, shapes["lost"], colors=palette.LOST, linewidths=0.5, zorder=2, gid="hatching")
        self._zones(shapes["zones"]).draw(axes)
        self._draw_spares(axes, shapely.get_coordinates(shapes["spare"]))
        colours = [self._colours[sensor] for sensor in self._column("arcs", "sensor_id")]
        draw_lines(axes, shapes["arcs"], colours, linewidths=_ARC_WIDTH, zorder=5, gid="arcs")
        self._draw_mounts(axes, view, shapely.get_coordinates(shapes["mounts"]))
        self._draw_selected(axes, shapely.get_coordinates(shapes["selected"]))
        self._draw_gaps(axes, shapes["gaps"])

    def label(self, axes: Axes, view: View, pen: Pen) -> int:
        """Name the longest gaps, the zones, what their advice names, and the sensors that stand apart.

        Returns how many sensors were not named.
        """
        gaps = view.shapes(self.on_plane["gaps"])
        ids, spots = self._sensors_to_label()
        sensors = shapely.get_coordinates(view.shapes(spots))
        advice = self._advice_on(axes, view)
        labeller = Labeller(axes, pen)
        labeller.avoid(outlines(view.shapes(self.on_plane["perimeter"])))
        labeller.avoid(gaps, always=True)
        labeller.keep_clear(_rings(axes, gaps), _RING_SIZE / 2)
        labeller.keep_clear(sensors, 2.5)
        labeller.keep_clear(np.reshape([xy for label, xy in advice if label.layer == "spare"], (-1, 2)), 2.5)

        names = gap_names(self._record, in_full=False)
        places = middles_on(axes, gaps)
        for row in self._longest_gaps:
            name = names[self.rows["gaps"][row]]
            labeller.place(name, places[row], (6, 10, 17, 26), 7.5, palette.GAP, bold=True, leader=True)
        self._zones(view.shapes(self.on_plane["zones"])).label(axes, labeller)
        is_named = np.zeros(len(ids), bool)
        for label, xy in advice:
            colour = palette.SELECTED if label.layer == "selected" else palette.PERIMETER
            has_room = labeller.place(label.text, xy, (5, 10, 17, 26, 40, 60), 7, colour, leader=True)
            if has_room and label.layer == "selected":
                is_named |= (ids == label.name) & (sensors == xy).all(axis=1)
        unnamed = int(np.count_nonzero(~is_named))
        if self._crowded or not unnamed:
            return unnamed
        return unnamed - self._label_sensors(labeller, ids, sensors, on_page(axes, sensors), is_named)

    def label_sensors(self, axes: Axes, view: View, labeller: Labeller) -> None:
        """Name only the sensors or mounts, in the room that other labels have left."""
        ids, spots = self._sensors_to_label()
        if len(ids) and not self._crowded:
            xy = shapely.get_coordinates(view.shapes(spots))
            self._label_sensors(labeller, ids, xy, on_page(axes, xy), np.zeros(len(ids), bool))

    def legend(self) -> list[Artist]:
        """A handle for each kind of thing that is drawn."""
        present = {name: len(shapes) > 0 for name, shapes in self.on_plane.items()}
        blue = palette.FOOTPRINT
        wash: dict[str, Any] = {"facecolor": to_rgba(blue, palette.FOOTPRINT_OPACITY), "edgecolor": to_rgba(blue, 0.45)}
        several = max(len(self._record.winds), 1) > 1
        whose = "a sensor" if self._crowded else "this colour's sensor"
        seen = f"Seen by {whose}" + (" in some wind" if several else "")
        on = {"ms": 2, "mfc": palette.SELECTED} if self._crowded else {"ms": 5.5, "mfc": blue}
        entries: list[tuple[object, Artist]] = [
            (present["selected"], _symbol("Sensor on", marker="o", mec=palette.SELECTED, mew=0.9, **on)),
            (present["mounts"], _symbol("Mount", **_MOUNT_STYLE)),
            (
                self._record.bearings.any(),
                _symbol("Bearing", marker=arrow_marker(1), ms=10, color=palette.SELECTED, mew=0),
            ),
            (self._free.any(), _symbol("Spare sensor", marker="o", ms=3, mfc=palette.PAPER, mec=palette.SPARE)),
            (self._candidate.any(), _symbol("Advised, not in the plan", **_CANDIDATE_STYLE)),
            (self._offline.any(), _symbol("Offline sensor", marker="x", ms=4, mec=palette.PERIMETER, mew=0.9)),
            (present["arcs"], Line2D([], [], color=blue, lw=_ARC_WIDTH, solid_capstyle="butt", label=seen)),
            (present["footprints"], Patch(label="Detection area", linewidth=0.5, **wash)),
            (self._watched.any(), Patch(label="Band: watched", **_BAND_STYLE)),
            (not self._watched.all(), Patch(label="Band: not watched", **_UNWATCHED_BAND_STYLE)),
            (present["gaps"], _gap_symbol(gap_meaning(self._record))),
            (self._partly_seen.any(), _partly_seen_symbol()),
            (
                present["lost"],
                Patch(label="Ground given up", hatch="////", fc=palette.PAPER, ec=palette.LOST, lw=0.6),
            ),
            (present["obstacles"], Patch(label="Building or wall", **_OBSTACLE_STYLE)),
        ]
        return [handle for shown, handle in entries if shown] + self._zones(self.on_plane["zones"]).legend()

    def _zones(self, lines: Objects) -> ZoneDrawing:
        return ZoneDrawing(self._record, self.rows["zones"], lines)

    def _label_sensors(self, labeller: Labeller, ids: Objects, xy: Floats, page: Floats, is_named: Bools) -> int:
        to_nearest = KDTree(page).query(page, k=2)[0][:, 1]
        size = 7 if len(xy) <= 80 else 5.5
        # Beside a huddle of markers a label could be any one's, so it needs a leader or is left out.
        return sum(
            labeller.place(ids[row], xy[row], (5 if near else 3.2, 10), size, palette.SELECTED, leader=near)
            for row, near in enumerate((to_nearest < 16).tolist())
            if to_nearest[row] > 2 and not is_named[row]
        )

    def _sensors_to_label(self) -> tuple[Objects, Objects]:
        """Names, and points of the working plane."""
        ids = self._column("selected", "sensor_id").to_numpy()
        spots = self.on_plane["selected"]
        if not (self._record.is_design and len(ids)):
            return ids, spots
        # Several sensors share a mount, and it is the mount that an installer looks for.
        old = self._column("selected", "model").isna().to_numpy()
        return np.append(ids[old], self._column("mounts", "mount_id")), np.append(spots[old], self.on_plane["mounts"])

    def _advice_on(self, axes: Axes, view: View) -> list[tuple[AdviceLabel, Floats]]:
        """The labels of the advice that are on the map, each with its place."""
        (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
        frame = shapely.box(west, south, east, north)
        found = []
        for label in self._advice:
            shapes = view.shapes(self.on_plane[label.layer][np.isin(self.rows[label.layer], label.rows)])
            (gap,) = view.shapes(self.on_plane["gaps"][self.rows["gaps"] == label.gap])
            if (place := label.place(shapes, gap, frame)) is not None:
                found.append((label, shapely.get_coordinates(place)[0]))
        return found

    @property
    def _longest_gaps(self) -> Ints:
        """The places in `rows` of the gaps that get a label."""
        return longest_first(self._record.layers["gaps"].iloc[self.rows["gaps"]])[:_MOST_GAP_LABELS]

    @property
    def _advice(self) -> list[AdviceLabel]:
        return advice_labels(self._record.layers, self.rows["gaps"][self._longest_gaps])

    @property
    def _candidate(self) -> Bools:
        return np.asarray(self._column("spare", "role") == CANDIDATE, dtype=bool)

    @property
    def _free(self) -> Bools:
        return np.asarray(~self._offline & ~self._candidate)

    @property
    def _offline(self) -> Bools:
        return np.asarray(self._column("spare", "role") == "offline", dtype=bool)

    @property
    def _watched(self) -> Bools:
        return np.asarray(self._column("band", "watched"), dtype=bool)

    @property
    def _crowded(self) -> bool:
        return len(self.rows["selected"]) > _MOST_SENSORS_TOLD_APART

    @property
    def _partly_seen(self) -> Bools:
        return np.asarray(self._column("gaps", "depth").to_numpy() > 0)

    def _draw_ground(self, axes: Axes, view: View, obstacles: Objects) -> None:
        (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
        if (shade := hillshade(self._record, (west, south, east, north), view.back)) is not None:
            black, where = np.zeros((*shade.shape, 3)), (west, east, south, north)
            axes.imshow(np.dstack([black, shade]), extent=where, aspect=axes.get_aspect(), zorder=0.9, gid="terrain")
        draw_areas(axes, obstacles, zorder=2.5, gid="obstacles", **_OBSTACLE_STYLE)
        walls = shapely.get_parts(obstacles[shapely.get_dimensions(obstacles) == 1])
        draw_lines(axes, walls, palette.OBSTACLE, linewidths=1.5, zorder=2.5, gid="walls")

    def _draw_footprints(self, axes: Axes, shapes: Objects) -> None:
        winds = max(len(self._record.winds), 1)
        if self._crowded:
            shapes = shapely.simplify(shapes, _UNSEEN_PT * np.ptp(axes.get_xlim()) / size_in_points(axes)[0])
        fill = to_rgba(palette.FOOTPRINT, footprint_opacity(self._record))
        rim = to_rgba(palette.FOOTPRINT, palette.FOOTPRINT_RIM_OPACITY if winds == 1 else 0.65)
        wind = self.rows["footprints"] * winds // max(len(self._record.layers["footprints"]), 1)
        for number in range(winds):
            dashes = WIND_DASHES[number if winds <= len(WIND_DASHES) else 0]
            style = {"facecolor": fill, "edgecolor": rim, "linewidth": 0.45, "linestyle": [dashes]}
            draw_areas(axes, shapes[wind == number], zorder=1, gid=f"footprints{number or ''}", **style)

    def _draw_spares(self, axes: Axes, xy: Floats) -> None:
        size = float(np.clip(60 / np.sqrt(len(xy) + 1), 0.7, 3))
        # Thousands would bury the arcs, and a few that stand on the fence would be buried by them.
        style: dict[str, Any] = {
            "ls": "none",
            "zorder": 5.2 if len(xy) <= _MOST_SPARES_ON_TOP else 4,
            "scalex": False,
            "scaley": False,
        }
        free = xy[self._free].T
        offline = xy[self._offline].T
        axes.plot(*free, marker="o", ms=size, mfc=palette.PAPER, mec=palette.SPARE, mew=size / 6, gid="spare", **style)
        axes.plot(*offline, marker="x", ms=size + 1, mec=palette.PERIMETER, mew=size / 3.3, gid="offline", **style)
        if self._candidate.any():
            axes.plot(*xy[self._candidate].T, gid="candidates", **_CANDIDATE_STYLE, **style)

    def _draw_mounts(self, axes: Axes, view: View, xy: Floats) -> None:
        if len(xy):
            axes.plot(*xy.T, ls="none", zorder=5.4, gid="mounts", scalex=False, scaley=False, **_MOUNT_STYLE)
        bearings = self._record.bearings[self.rows["selected"]]
        if len(aimed := np.flatnonzero(bearings)):
            at = as_points(shapely.get_coordinates(self.on_plane["selected"][aimed]))
            start, step = view.move(at), view.move(at + bearings[aimed]) - view.move(at)
            way = as_points(as_xy(step) / view.units_per_metre)
            way, length = way / np.abs(way), 8 if self._crowded else 20
            style: dict[str, Any] = {"units": "inches", "scale": 72 / length, "width": length / 1600, "zorder": 5.3}
            axes.quiver(start.real, start.imag, way.real, way.imag, color=palette.SELECTED, gid="bearings", **style)

    def _draw_selected(self, axes: Axes, xy: Floats) -> None:
        if self._crowded:
            size = max(0.5, 30 / np.sqrt(len(xy)))
            axes.scatter(xy[:, 0], xy[:, 1], s=size**2, c=palette.SELECTED, linewidths=0, zorder=5.5, gid="selected")
        elif len(xy):
            size = min(5.5, 55 / np.sqrt(len(xy)))
            colours = [self._colours[sensor] for sensor in self._column("selected", "sensor_id")]
            style: dict[str, Any] = {"s": size**2, "edgecolors": palette.SELECTED, "linewidths": size / 6}
            axes.scatter(xy[:, 0], xy[:, 1], c=colours, zorder=5.5, gid="selected", **style)
            if size > _GAP_WIDTH:
                # A sensor that stands on a gap shows as a rim, and the gap shows through it.
                axes.scatter(xy[:, 0], xy[:, 1], facecolors="none", zorder=8, **style)

    def _draw_gaps(self, axes: Axes, gaps: Objects) -> None:
        draw_lines(axes, gaps, palette.GAP, linewidths=_GAP_WIDTH, zorder=6, gid="gaps")
        draw_lines(axes, gaps[self._partly_seen], palette.PAPER, linewidths=1, zorder=7, gid="partly_seen")
        style: dict[str, Any] = {"ls": "none", "marker": "o", "zorder": 9, "scalex": False, "scaley": False}
        # A gap may be far thinner than any printer's dot.
        specks = middles(gaps[lengths_on_page(axes, gaps) < _GAP_WIDTH]).T
        axes.plot(*specks, ms=_GAP_WIDTH, mfc=palette.GAP, mew=0, gid="gap_dots", **style)
        rings = _rings(axes, gaps).T
        axes.plot(*rings, ms=_RING_SIZE, mfc="none", mec=palette.GAP, mew=1.5, gid="gap_rings", **style)


def _rings(axes: Axes, gaps: Objects) -> Floats:
    """Where to ring the gaps that are too short to catch the eye. Close neighbours share a ring."""
    places = middles(gaps[lengths_on_page(axes, gaps) < _RINGED_BELOW_PT])
    page, ringed, kept = on_page(axes, places), np.zeros(len(places), bool), []
    for row in range(len(places)):
        if not ringed[row]:
            kept.append(row)
            ringed |= np.hypot(*(page - page[row]).T) < _RING_SIZE
    return places[kept]


def _symbol(label: str, **style: Any) -> Line2D:
    return Line2D([], [], ls="none", label=label, **{"mew": 0.5, **style})


def _gap_symbol(label: str) -> Line2D:
    ring: dict[str, Any] = {"marker": "o", "ms": 10, "mfc": "none", "mew": 1.2}
    return Line2D([], [], color=palette.GAP, lw=_GAP_WIDTH, solid_capstyle="butt", label=label, **ring)


def _partly_seen_symbol() -> Line2D:
    casing = [withStroke(linewidth=_GAP_WIDTH, foreground=palette.GAP)]
    label = "Gap that at least one sensor sees"
    return Line2D([], [], color=palette.PAPER, lw=1, solid_capstyle="butt", path_effects=casing, label=label)
