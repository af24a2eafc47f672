"""A time limit that does not depend on the clock."""

import numpy as np

from perimeter_gis.basics.progress import Deadline


class CountedDeadline(Deadline):
    """Passes after it has been looked at so many times."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def left(self):
        self.looks -= 1
        return np.inf if self.looks >= 0 else 0.0

    def portion(self, share):
        return self
