"""Fitting the model without ages: the carrying capacity that hits one abundance estimate."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd

from humpback.arrays import slope
from humpback.errors import HumpbackError
from humpback.fitting.capacity import checked_target, solve_capacity
from humpback.fitting.period import within_period
from humpback.models.pella_tomlinson import IWC_Z, pella_tomlinson
from humpback.models.two_sex import TwoSex
from humpback.observations import Catches

_AMPLE_CAPACITY = 1e30  # no catch can dent a stock this large


@dataclass(frozen=True, eq=False)
class AggregatedFit:
    """A trajectory of the Pella-Tomlinson model through its target.

    Attributes
    ----------
    K
        The carrying capacity, and so the population, in the first year.
    trajectory
        The whales at the start of each year, as :func:`pella_tomlinson` returns them.
    """

    K: float
    trajectory: pd.DataFrame = field(repr=False)

    @property
    def minimum(self) -> float:
        """The lowest abundance."""
        return float(self.trajectory["abundance"].min())

    @property
    def female_share(self) -> "pd.Series[float]":
        """The share of the whales that are female, indexed by year."""
        whales = self.trajectory.set_index("year")
        return whales.get("females", whales["abundance"] / 2) / whales["abundance"]

    def rate(self, first_year: int, last_year: int) -> float:
        """The least-squares slope of log abundance over a period, both end years included."""
        years, abundance = (self.trajectory[name].to_numpy() for name in ("year", "abundance"))
        inside = within_period(years, first_year, last_year)
        return float(slope(years[inside], np.log(abundance[inside])))


def fit_aggregated(
    catches: Catches,
    target: tuple[int, float],
    *,
    r: float,
    z: float = IWC_Z,
    two_sex: TwoSex | None = None,
) -> AggregatedFit:
    """Solve for the carrying capacity that takes the Pella-Tomlinson model through `target`.

    This is :func:`fit_transient` for the model without ages. To estimate r too, use
    :func:`maximum_likelihood` or :func:`assess`.

    Parameters
    ----------
    catches, r, z, two_sex
        As in :func:`pella_tomlinson`.
    target
        A year, up to the one after the last of `catches`, and the number of whales at its start.

    Raises
    ------
    UnreachableTargetError
        If a stock small enough to hit the target could not have supplied the catches.
    """
    first = int(catches.years[0])
    year, whales = checked_target(target, first, int(catches.years[-1]) + 1)

    @cache  # the last run is of a K that the solver has tried
    def run(capacity: float) -> pd.DataFrame:
        return pella_tomlinson(catches, r=r, K=capacity, z=z, two_sex=two_sex)

    def abundance(capacity: float) -> float:
        try:
            return float(run(capacity)["abundance"].iloc[year - first])
        except HumpbackError:
            return 0.0

    run(_AMPLE_CAPACITY)  # reports impossible settings, so that `abundance` hides only extinction
    capacity = solve_capacity(abundance, (year, whales), catches.killed.sum())
    return AggregatedFit(capacity, run(capacity))
