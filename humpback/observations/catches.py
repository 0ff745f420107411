"""Catches, past and future."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from humpback.arrays import Floats, Years
from humpback.errors import HumpbackError, checked, checked_integer, checked_number
from humpback.observations.columns import (
    MAX_YEARS,
    Columns,
    checked_period,
    checked_years,
    counts,
    numbers,
    within,
)
from humpback.priors import Distribution, PriorLike

MAX_MULTIPLIER = 100


@dataclass(frozen=True, eq=False, init=False)
class Catches(Columns):
    """One series of yearly catches.

    The whales killed in a year are ``m (total + t (high - total))``. The struck-and-lost
    multiplier m is normal and the position t is uniform on (0, 1). Each takes one value for all
    years, unless a period has its own m, and each series has its own.

    Parameters
    ----------
    years
        Consecutive years.
    total
        The catch in each year, or its low series if `high` is given.
    high
        The high series, where the catch is known only to lie between two.
    males, females
        The part of `total` known to be of each sex. The rest is of unknown sex.
    multiplier, multiplier_sd
        The mean and standard deviation of m, the whales killed for each whale landed.
    period_multipliers
        Another m for each period, by its first and last year: a number, or a prior in any form
        that :class:`AssessmentSettings` takes. For example
        ``{(1771, 1850): Prior("normal", mean=1.6, sd=0.04), (1851, 1973): 1.09}``.
    name
        What results call this series.
    """

    years: Years
    total: Floats
    high: Floats | None
    males: Floats | None
    females: Floats | None
    multiplier: float
    multiplier_sd: float
    name: str
    period_multipliers: Mapping[tuple[int, int], PriorLike]

    def __init__(
        self,
        years: ArrayLike,
        total: ArrayLike,
        *,
        high: ArrayLike | None = None,
        males: ArrayLike | None = None,
        females: ArrayLike | None = None,
        multiplier: float = 1.0,
        multiplier_sd: float = 0.0,
        name: str = "catches",
        period_multipliers: Mapping[tuple[int, int], PriorLike] | None = None,
    ) -> None:
        years = checked_years("the catch years", years)
        if (gaps := np.flatnonzero(np.diff(years) != 1)).size:
            before, after = years[gaps[0] : gaps[0] + 2]
            raise HumpbackError(f"catch years must be consecutive, but {after} follows {before}")
        total = counts("the catch", total, years)
        if high is not None:
            high = counts("the high catch", high, years)
            if (wrong := years[high < total]).size:
                raise HumpbackError(f"the high catch in {wrong[0]} is below the low catch")
        if males is not None and females is not None:
            males = counts("the catch of males", males, years)
            females = counts("the catch of females", females, years)
            if (wrong := years[males + females > total * (1 + 1e-9)]).size:
                raise HumpbackError(f"males and females in {wrong[0]} exceed the total catch")
        elif males is not None or females is not None:
            raise HumpbackError("catches by sex need both males and females")
        mean = checked_number("the catch multiplier", multiplier, above=0, at_most=MAX_MULTIPLIER)
        sd = checked_number("the catch multiplier's SD", multiplier_sd, at_least=0, at_most=mean)
        self._set(years=years, total=total, high=high, males=males, females=females)
        self._set(multiplier=mean, multiplier_sd=sd, name=str(name))
        self._set(period_multipliers=_periods(period_multipliers, years))

    @property
    def mean_multiplier(self) -> Floats:
        """The mean of m in each year."""
        mean = np.full(self.years.size, self.multiplier)
        for period, prior in self.period_multipliers.items():
            mean[within(self.years, period)] = multiplier_prior(prior).mean
        return mean

    @property
    def killed(self) -> Floats:
        """The whales killed in each year, with m at its mean and t at a half."""
        landed = self.total if self.high is None else (self.total + self.high) / 2
        return self.mean_multiplier * landed

    def with_female_share(self, share: ArrayLike) -> "Catches":
        """Return these catches with `share` of them female: one value, or one for each year."""
        female = numbers("the share of females", share, self.years, at_least=0, at_most=1)
        return replace(self, males=(1 - female) * self.total, females=female * self.total)

    def to_frame(self) -> pd.DataFrame:
        """Return the columns year and total, with high, males and females where given."""
        return self._frame(self.years, "total", "high", "males", "females")


def multiplier_prior(given: PriorLike, name: str = "the catch multiplier") -> Distribution:
    prior = Distribution(name, given, 0, MAX_MULTIPLIER)
    checked(name, prior.high, above=0)
    return prior


def _periods(given: object, years: Years) -> dict[tuple[int, int], PriorLike]:
    if not isinstance(given, Mapping | None):
        raise HumpbackError("period_multipliers must map (first year, last year) to a multiplier")
    periods: dict[tuple[int, int], PriorLike] = {}
    for period, prior in (given or {}).items():
        first, last = checked_period("a multiplier's period", period)
        name = f"the catch multiplier for {first}-{last}"
        if last < years[0] or first > years[-1]:
            raise HumpbackError(f"{name} lies outside the catches, of {years[0]}-{years[-1]}")
        for start, end in periods:
            if first <= end and start <= last:
                raise HumpbackError(f"{name} overlaps that for {start}-{end}")
        multiplier_prior(prior, name)
        periods[first, last] = prior
    return dict(sorted(periods.items()))


def future_catches(catch: ArrayLike, years: int | None) -> Floats:
    """Return a catch for each year of a projection, from one number or from one a year."""
    catches = checked("the future catch", catch, at_least=0)
    if years is None:
        years = catches.size if catches.ndim else 20
    years = checked_integer("the years to project", years, at_least=1, at_most=MAX_YEARS)
    if catches.shape not in ((), (years,)):
        raise HumpbackError(f"the future catch has {catches.size} values for {years} years")
    return np.broadcast_to(catches, years)
