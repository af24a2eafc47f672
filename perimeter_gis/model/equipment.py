"""What a design chooses from: models, and places to mount them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields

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
    """Places on the working plane. `height` and `position_error` are NaN where the model's own count."""

    ids: Objects
    position: Points
    cost: Floats
    height: Floats
    position_error: Floats

    @staticmethod
    def at(ids: Objects, position: Points, cost: Floats | float) -> Mounts:
        """Mounts that leave the height and the error to their models."""
        return Mounts(ids, position, np.full(len(ids), cost, float), *np.full((2, len(ids)), np.nan))

    @staticmethod
    def none() -> Mounts:
        """No mounts."""
        return Mounts.at(np.empty(0, object), np.empty(0, complex), 0)

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, which: Bools | Ints) -> Mounts:
        return Mounts(*(getattr(self, part.name)[which] for part in fields(self)))

    def __add__(self, other: Mounts) -> Mounts:
        return Mounts(*(np.append(getattr(self, part.name), getattr(other, part.name)) for part in fields(self)))


@dataclass(frozen=True)
class Equipment:
    """The `mount` and the `model` of each of a site's sensors, or -1.

    In a design, the sensors that are there already come first and have no `model` from its catalogue. Those that are
    kept from an earlier design have a mount all the same, and their models' names are in `kept_models`.
    """

    catalogue: Catalogue
    mounts: Mounts
    mount: Ints
    model: Ints
    kept_models: tuple[str | None, ...] = ()

    @property
    def model_names(self) -> Objects:
        """The name of each sensor's model, or None."""
        names = np.append(self.catalogue.names, np.array(None))[self.model]
        names[: len(self.kept_models)] = self.kept_models
        return np.asarray(names)

    def used(self, chosen: Bools) -> Ints:
        """The mounts that some sensors stand on."""
        return np.unique(self.mount[chosen & (self.mount >= 0)])
