"""Makes a row of each zoom setting, with every value as it is at that setting.

A datasheet gives the two ends at most. Between them, each value errs to the safe side for any lens from a pinhole
to one that spreads its pixels evenly over the angle.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...model.optics import WIDEST_FLAT_LENS, WIDEST_PINHOLE, view_width, zoom_steps
from ...model.units import STATED_LEVELS
from ..sensors.measures import Span


@dataclass(frozen=True)
class Settings:
    """For each setting: its `model`, its `fov`, and the two ends of its lens. A fixed lens has one setting."""

    model: Ints
    fov: Floats
    narrowest: Floats
    widest: Floats

    @staticmethod
    def of(fov: Span) -> Settings:
        """The settings of every model, each from its widest."""
        widest = np.fmin(fov.most.values, 360)
        narrowest = np.where(fov.least.values > 0, np.fmin(fov.least.values, widest), widest)
        steps = [zoom_steps(low, high) if low < high else [high] for low, high in zip(narrowest, widest, strict=True)]
        model = np.repeat(np.arange(len(steps)), list(map(len, steps)))
        return Settings(model, np.concatenate(steps), narrowest[model], widest[model])

    @property
    def is_zoom(self) -> Bools:
        """Which belong to a zoom lens."""
        return self.narrowest < self.widest

    def ranges(self, span: Span) -> Floats:
        """A distance that is longest at the narrow end. One value holds at every setting."""
        return self._between(span.least.values, span.most.values, self._share(1 / self._ends()))

    def stated_distances(self, span: Span) -> Floats:
        """The same, but one value is taken for the narrow end's, and shrinks as the picture widens."""
        width, at_narrowest, _ = _steady_width(self._ends())
        from_one_value = span.least.values[self.model] * (at_narrowest / width)
        return np.asarray(np.where(self._has_two_ends(span), self.ranges(span), from_one_value))

    def dead_zones(self, span: Span) -> Floats:
        """A dead zone is longest at the narrow end. One value is taken for the wide end's, and grows from there."""
        magnification = 1 / _steady_width(self._ends())
        from_two_ends = self._between(span.least.values, span.most.values, self._share(magnification))
        from_one_value = span.most.values[self.model] * (magnification[0] / magnification[2])
        return np.asarray(np.where(self._has_two_ends(span), from_two_ends, from_one_value))

    def vertical_openings(self, span: Span) -> Floats:
        """The `vfov`. One value is taken for the wide end's, and narrows from there."""
        least, most = span.least.values[self.model], span.most.values[self.model]
        is_pinhole = (self.widest < WIDEST_PINHOLE) & (most < WIDEST_PINHOLE)

        def size(angle: Floats) -> Floats:
            return np.asarray(np.where(is_pinhole, np.tan(np.radians(angle) / 2), angle))

        across = size(self._ends())
        from_two_ends = size(most) + self._share(across) * (size(least) - size(most))
        upright = np.where(self._has_two_ends(span), from_two_ends, size(most) * across[0] / across[2])
        vfov = np.where(is_pinhole, 2 * np.degrees(np.arctan(upright)), upright)
        vfov = np.where(self.fov == self.widest, most, vfov)
        return np.asarray(np.where(self.is_zoom, vfov, least))

    def without_the_jump(self, values: Mapping[str, Floats]) -> Floats:
        """The stated distance for detect, which also keeps a zoom from gaining detail as it opens past 120°."""
        is_unstated = np.all([np.isnan(values[name]) for name in STATED_LEVELS], axis=0)
        has_jumped = (self.narrowest <= WIDEST_FLAT_LENS) & (self.fov > WIDEST_FLAT_LENS)
        capped = values["pixels"] / STATED_LEVELS["detect"] / _steady_width(self.fov)
        return np.asarray(np.where(is_unstated & has_jumped, capped, values["detect"]))

    def _ends(self) -> Floats:
        """The opening at the setting, at the narrow end and at the wide end: (3, setting)."""
        return np.stack([self.fov, self.narrowest, self.widest])

    def _share(self, measures: Floats) -> Floats:
        """How far each setting is from the wide end, at 0, to the narrow one, at 1, by some measure of `_ends`."""
        here, at_narrowest, at_widest = measures
        whole_way = np.where(self.is_zoom, at_narrowest - at_widest, np.inf)
        return np.asarray((here - at_widest) / whole_way)

    def _between(self, at_widest: Floats, at_narrowest: Floats, share: Floats) -> Floats:
        return np.asarray(at_widest[self.model] + share * (at_narrowest - at_widest)[self.model])

    def _has_two_ends(self, span: Span) -> Bools:
        return span.has_two_ends[self.model]


def _steady_width(fov: Floats) -> Floats:
    """`view_width`, but past 120° it goes on from there in proportion to the angle, without a jump."""
    return np.asarray(view_width(np.minimum(fov, WIDEST_FLAT_LENS)) * np.maximum(fov / WIDEST_FLAT_LENS, 1))
