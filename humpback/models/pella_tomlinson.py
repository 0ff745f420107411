"""The Pella-Tomlinson model, which the IWC uses for Southern Hemisphere humpback whales."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from humpback._compiled.compilation import equation
from humpback._compiled.vector_math import larger, power
from humpback.arrays import Values
from humpback.errors import HumpbackError, checked_number
from humpback.models.constants import IWC_Z as IWC_Z
from humpback.models.two_sex import TwoSex, female_share, killed_by_sex
from humpback.observations import Catches

# Far above K the equation would remove more whales than there are, so crowding is limited to this
# share of either sex in a year. Only a run of good years, or a falling K, takes a stock so high.
MOST_LOST = 0.5

Sexes = tuple[Values, Values]  # males and females


@equation
def per_capita_rate(depletion: Values, r: Values, z: Values) -> Values:
    """Return r (1 - (N/K)^z), the increase per whale at a `depletion` of N/K."""
    return r * (1.0 - power(depletion, z))


@equation
def per_capita_rate_slope(rate: Values, r: Values, z: Values) -> Values:
    """Return the slope of `per_capita_rate` against ln(N/K), where that rate is `rate`."""
    return z * (rate - r)


@equation
def net_recruits(rate: Values, parents: Values, whales: Values) -> Values:
    """Return what `whales` gain in a year, at a per-capita `rate` for each of their `parents`."""
    return larger(rate * parents, -MOST_LOST * abs(whales))


class Growth(NamedTuple):
    """What decides a year's increase. The last two are the choices of :class:`TwoSex`."""

    K: Values
    r: Values
    z: Values
    as_printed: bool
    deaths: float


def next_sexes(sexes: Sexes, growth: Growth, catch: Sexes) -> Sexes:
    """Return next year's males and females. If all is even, their sum is N + g N - C."""
    return sexes_after(sexes, growth, rate_of(sexes, growth), catch)


@equation
def rate_of(sexes: Sexes, growth: Growth) -> Values:
    """Return g, the per-capita rate of a stock with these males and females."""
    return per_capita_rate(larger((sexes[0] + sexes[1]) / growth.K, 0.0), growth.r, growth.z)


@equation
def sexes_after(sexes: Sexes, growth: Growth, rate: Values, catch: Sexes) -> Sexes:
    """Butterworth's equations 2 and 3, at a `rate` g."""
    (males, females), as_printed, deaths = sexes, growth.as_printed, growth.deaths
    parents = males if as_printed else females  # of the females
    # N - d N + (d + g) parents - C, arranged so that d cancels exactly if the sexes are even.
    return (
        males + net_recruits(rate, females, males) - catch[0] + deaths * (females - males),
        females + net_recruits(rate, parents, females) - catch[1] + deaths * (parents - females),
    )


@equation
def sexes_after_derivative(
    sexes: Sexes, growth: Growth, rate: Values, d_sexes: Sexes, d_log_K: Values
) -> Sexes:
    """Return how next year's sexes change, if this year's change by `d_sexes`, and ln K too."""
    (males, females), (d_males, d_females) = sexes, d_sexes
    _, r, z, as_printed, deaths = growth
    d_log_depletion = (d_males + d_females) / (males + females) - d_log_K
    d_rate = per_capita_rate_slope(rate, r, z) * d_log_depletion
    parents, d_parents = (males, d_males) if as_printed else (females, d_females)

    d_new_males = d_rate * females + rate * d_females
    if net_recruits(rate, females, males) > rate * females:
        d_new_males = -MOST_LOST * d_males
    d_new_females = d_rate * parents + rate * d_parents
    if net_recruits(rate, parents, females) > rate * parents:
        d_new_females = -MOST_LOST * d_females
    return (
        d_males + d_new_males + deaths * (d_females - d_males),
        d_females + d_new_females + deaths * (d_parents - d_females),
    )


@equation
def msy_level(z: Values) -> Values:
    """Return MSYL = (1 + z)^(-1/z), the fraction of K at which the yield is greatest."""
    return (1.0 + z) ** (-1.0 / z)


@equation
def msy_rate(r: Values, z: Values) -> Values:
    """Return MSYR = r z / (1 + z), the increase per whale at the MSY level."""
    return r * z / (1.0 + z)


def shape_for_msy_level(level: Values) -> Values:
    """Return the z at which MSYL is `level`, which must be above 1/e: the inverse of msy_level."""
    return scipy.special.lambertw(level * np.log(level), -1, tol=1e-14).real / np.log(level) - 1


def pella_tomlinson(
    catches: Catches, *, r: float, K: float, z: float = IWC_Z, two_sex: TwoSex | None = None
) -> pd.DataFrame:
    """Run N' = N + r N (1 - (N/K)^z) - C, or its two-sex form, forward from K.

    Parameters
    ----------
    catches
        The catches C. An uncertain series is taken at its centre.
    r, K, z
        The greatest yearly increase per whale, the carrying capacity and the shape.
    two_sex
        The two-sex model's choices. Without them the sexes are not told apart.

    Returns
    -------
    pandas.DataFrame
        The columns year and abundance, with males and females for the two-sex model. Numbers
        are for the start of each year, up to the year after the last catch.

    Raises
    ------
    HumpbackError
        If a catch takes every whale, or every whale of one sex.
    """
    check_growth(r, z, two_sex is not None)
    K = checked_number("K", K, above=0)
    if two_sex is None:
        killed, choices = np.array([catches.killed / 2] * 2), TwoSex()
    else:
        killed = killed_by_sex(catches, female_share([catches], two_sex.ratio_period))
        choices = two_sex
    growth = Growth(K, r, z, choices.as_printed, choices.deaths)
    states = [(K / 2, K / 2)]
    for year, catch in zip(catches.years, killed.T.tolist(), strict=True):
        males, females = next_sexes(states[-1], growth, catch)
        if min(males, females) <= 0:
            who = "whales" if two_sex is None else "males" if males <= 0 else "females"
            raise HumpbackError(f"the catch of {year} leaves no {who}, with r = {r:g}, K = {K:g}")
        states.append((males, females))
    numbers = np.array(states)
    years = catches.years[0] + np.arange(len(states))
    frame = pd.DataFrame({"year": years, "abundance": numbers.sum(axis=1)})
    return frame if two_sex is None else frame.assign(males=numbers[:, 0], females=numbers[:, 1])


def greatest_rz(two_sexes: bool) -> int:
    """Return the r z beyond which the population can oscillate about K for ever."""
    return 1 if two_sexes else 2  # a population of females alone grows twice as fast


def check_growth(r: float, z: float, two_sexes: bool, name: str = "r") -> None:
    """Refuse a growth rate at which the population would not settle at K."""
    checked_number("z", z, above=0, at_most=100)
    checked_number(f"{name} (a yearly rate: 0.1, not 10%)", r, at_least=0, at_most=1)
    limit = greatest_rz(two_sexes)
    if r * z >= limit:
        raise HumpbackError(
            f"{name} times z must be below {limit}, not {r * z:.3g}: "
            "beyond that the model can oscillate about K for ever"
        )
