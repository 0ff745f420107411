"""Two changes in the sea: a lasting one in its capacity, and a die-off."""

from dataclasses import dataclass

import numpy as np

from humpback.arrays import Floats, Values, Years
from humpback.observations.columns import within


@dataclass(frozen=True)
class Sea:
    """The first and last year of each change, if it happens. Results are by year and draw."""

    capacity_change: tuple[int, int] | None = None
    die_off: tuple[int, int] | None = None

    @property
    def periods(self) -> dict[str, tuple[int, int]]:
        return {name: period for name, period in vars(self).items() if period}

    def capacity(self, years: Years | int, f: Values) -> Floats:
        """Return the capacity as a share of K: a straight line from 1 to `f`, and then level."""
        progress: Values = np.zeros(np.shape(years))
        if self.capacity_change:
            progress = np.interp(years, self.capacity_change, (0, 1))
        return np.asarray(1 + progress[..., np.newaxis] * (f - 1))

    def survival(self, years: Years | int, m: Values) -> Floats:
        """Return the share left after a die-off, which kills `m` after growth and the catch."""
        dying = np.zeros(np.shape(years), bool)
        if self.die_off:
            dying = within(years, self.die_off)
        return np.where(dying[..., np.newaxis], 1 - m, 1.0)
