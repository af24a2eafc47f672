"""A plan's hand-over. Each part is worked out when a file first needs it, and then kept."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas

from ...coverage.what_if.layout import Layout
from ...coverage.what_if.slack import slack_of, tilt_slack
from ...model.display.handover import MOST_SENSORS, CameraView, Crossing, Handover
from ...model.properties import NUMBERS
from ...model.record import Record
from ...pipeline.chosen_layout import chosen_layout
from ...pipeline.outcome import Outcome
from .camera_views import camera_views
from .rounding import Figures, rounded
from .walk_test import walk_test


def is_handed_over(record: Record) -> bool:
    """A design is built, and a check accepted. Of sensors that are only switched on, just tilted cameras are shown."""
    is_tilted = "tilt" in record.options or "tilt" in record.summary.get("columns", ())
    return bool(record.summary["selected"]) and (record.is_design or "checked" in record.summary or is_tilted)


class HandingOver:
    """Gives every copy of one plan's record the same hand-over."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self._handover: Handover | None = None

    def __call__(self, record: Record) -> Handover:
        if self._handover is None:
            self._handover = WorkedOut(self._outcome, record) if is_handed_over(record) else Handover()
        return self._handover


class WorkedOut(Handover):
    """The views and the walk test are those of the figures as they are printed. Places are in the record's CRS."""

    def __init__(self, outcome: Outcome, record: Record) -> None:
        is_too_large = len(record.summary["selected"]) > MOST_SENSORS
        too_large = f"A plan of over {MOST_SENSORS} sensors has no panels and no walk test: check it in parts."
        super().__init__(too_large if is_too_large else None)
        self._outcome = outcome
        self._record = record

    @cached_property
    def settings(self) -> pandas.DataFrame:
        figures = self._figures
        layout = figures.layout
        sensors = layout.sensors
        everyone = np.arange(len(sensors))
        slack = slack_of(sensors, everyone, layout.watch, layout.demand, layout.sight, layout.options)
        columns = {name: sensors.values[name] for name in NUMBERS} | {"range": sensors.rated_range}
        columns |= {"x": figures.at.real, "y": figures.at.imag}
        columns |= {"lon": figures.degrees.real, "lat": figures.degrees.imag}
        columns |= {"slack_deg": slack.turn, "slack_m": slack.range}
        columns["slack_up"], columns["slack_down"] = tilt_slack(layout)
        return pandas.DataFrame(columns)

    @cached_property
    def views(self) -> Sequence[CameraView]:
        ground = self._outcome.state.site.ground
        return () if self.missing else camera_views(self._layout, ground.terrain if ground else None)

    @cached_property
    def crossings(self) -> Sequence[Crossing]:
        return () if self.missing else walk_test(self._layout, self._record.projection.user_crs)

    @property
    def _layout(self) -> Layout:
        return self._figures.layout

    @cached_property
    def _figures(self) -> Figures:
        record = self._record
        layout = chosen_layout(self._outcome)
        exact = Figures.exact(layout, record.positions("selected"))
        return rounded(exact, record.projection.user_crs) if record.is_design else exact
