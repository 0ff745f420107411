"""The two sexes: the choices of Butterworth's model, the catch of each, and what a survey sees.

Wherever an array has a row for each sex, the males come first. Two public results have the
females first, and say so: `TransientFit.catch_by_sex` and `two_sex_matrix`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from humpback.arrays import Floats, Values
from humpback.errors import HumpbackError, checked, checked_number
from humpback.observations import LAST_YEAR, Catches
from humpback.observations.columns import checked_period, within

MALES, FEMALES = 0, 1


@dataclass(frozen=True, kw_only=True)
class TwoSex:
    """The choices that the two-sex model needs.

    With g = r (1 - (N/K)^z), males follow N^m' = N^m + g N^f - C^m and females follow
    N^f' = N^f + g N^f - C^f. Each sex starts at K / 2, and a survey sees N^m + p N^f.

    Parameters
    ----------
    ratio_period
        The first and last year of the period whose sexed catches, pooled, give the sex ratio of
        every whale of unknown sex. The default is all years, or an even ratio if none is sexed.
        In a partly sexed year, the sexed whales keep their sex.
    p
        The proportion of females that a survey can see: a fixed value, or the bounds of a uniform
        prior. The default is (0, 1) if there are sex ratios to fit, and otherwise 1.
    as_printed
        Recruit females in proportion to males (g N^m), as equation 3 of the note is printed.
    deaths
        The share d of each sex that dies naturally each year. Each sex then gains (d + g) N^f,
        so a bias in the catch fades. With an even catch the total is the same for any d.
    """

    ratio_period: tuple[int, int] | None = None
    p: float | tuple[float, float] | None = None
    as_printed: bool = False
    deaths: float = 0.0

    def __post_init__(self) -> None:
        if self.ratio_period is not None:
            period = checked_period("ratio_period", self.ratio_period)
            object.__setattr__(self, "ratio_period", period)
        name = "deaths (a yearly share: 0.04, not 4%)"
        deaths = checked_number(name, self.deaths, at_least=0, at_most=0.5)
        object.__setattr__(self, "deaths", deaths)
        object.__setattr__(self, "as_printed", bool(self.as_printed))
        if self.p is not None:
            p = checked("p", self.p, at_least=0, at_most=1)
            if not (p > 0 if p.ndim == 0 else p.shape == (2,) and p[0] < p[1]):
                raise HumpbackError("p must be above 0, or a lower and a higher bound")
            object.__setattr__(self, "p", float(p) if p.ndim == 0 else tuple(p.tolist()))


def surveyed(males: Values, females: Values, p: Values) -> Values:
    """Return N^m + p N^f, the whales that a survey can see."""
    return males + p * females


def female_share(catches: Sequence[Catches], period: tuple[int, int] | None) -> float:
    """Return the share of females among the whales that were sexed in `period`."""
    males = females = 0.0
    for series in catches:
        if series.males is not None and series.females is not None:
            used = within(series.years, period or (0, LAST_YEAR))
            males += series.males[used].sum()
            females += series.females[used].sum()
    if males + females > 0:
        return females / (males + females)
    if period is not None:
        raise HumpbackError(
            f"no catch of {period[0]}-{period[1]} is sexed, so it gives no sex ratio"
        )
    return 0.5


def split_by_sex(catches: Catches, total: Floats, share: Values) -> Floats:
    """Return `total` as rows of males and females, with `share` of the unsexed whales female.

    `share` is one number, or one for each year.
    """
    known = np.zeros((2, total.size))
    if catches.males is not None:
        known[:] = catches.males, catches.females
    unsexed = np.maximum(total - known.sum(axis=0), 0)
    return np.asarray(known + np.array([(1 - share) * unsexed, share * unsexed]))


def killed_by_sex(catches: Catches, share: Values) -> Floats:
    """Return `catches.killed` as rows of males and females, with `share` of the unsexed female."""
    multiplier = catches.mean_multiplier
    return multiplier * split_by_sex(catches, catches.killed / multiplier, share)
