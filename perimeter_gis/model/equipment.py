"""What a design chooses from: models, and places to mount them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, Objects, Points


@dataclass(frozen=True)
class Catalogue:
    """`values` has each model's numeric properties. `min_range`, `height` and `vfov` are NaN where they are empty."""

    names: Objects
    values: Mapping[str, Floats]

    def __len__(self) -> int:
        return len(self.names)

    def dead_zones(self, model: Ints, height: Floats, target_height: float, reach: Floats | None = None) -> Floats:
        """The blind radius of some models at some heights: as given, or else from the tilt that their range takes.

        `reach` stands in for the models' own range.
        """
        reach = self.values["range"][model] if reach is None else reach
        given = self.values["min_range"][model]
        # The top of the picture is on a target at full range, and its foot is `vfov` below that.
        steepest = np.arctan2(height - target_height, reach) + np.radians(self.values["vfov"][model])
        with np.errstate(divide="ignore", invalid="ignore"):
            tilted = np.where(steepest <= 0, np.inf, height / np.tan(steepest))
        return np.where(np.isnan(given), np.where(steepest < np.pi / 2, tilted, 0), given)


@dataclass(frozen=True)
class Mounts:
    """Places on the working plane. `height` is NaN where the model's own counts."""

    ids: Objects
    position: Points
    cost: Floats
    height: Floats

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, which: Bools | Ints) -> Mounts:
        return Mounts(self.ids[which], self.position[which], self.cost[which], self.height[which])


@dataclass(frozen=True)
class Equipment:
    """The `mount` and the `model` of each of a site's sensors, both -1 for one that is there already."""

    catalogue: Catalogue
    mounts: Mounts
    mount: Ints
    model: Ints

    def used(self, chosen: Bools) -> Ints:
        """The mounts that some sensors stand on."""
        return np.unique(self.mount[chosen & (self.mount >= 0)])
