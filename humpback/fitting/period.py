"""The years over which a fitted trajectory's rate of increase is taken."""

import numpy as np
from numpy.typing import NDArray

from humpback.arrays import Years
from humpback.errors import HumpbackError
from humpback.observations.columns import within


def within_period(years: Years, first_year: int, last_year: int) -> NDArray[np.bool_]:
    """Which of the modelled `years` lie in a period, both ends included: at least two."""
    period = f"the period {first_year}-{last_year}"
    if not first_year < last_year:
        raise HumpbackError(f"{period} must end after it starts")
    if first_year < years[0] or last_year > years[-1]:
        raise HumpbackError(f"{period} is outside the modelled years, {years[0]}-{years[-1]}")
    inside = within(years, (first_year, last_year))
    if np.count_nonzero(inside) < 2:
        raise HumpbackError(f"{period} must hold the start of at least two years")
    return inside
