"""Invented stocks that bear a real history of catches, in a variable sea."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from humpback.arrays import Floats, Years
from humpback.errors import HumpbackError, checked, checked_integer, checked_number
from humpback.fitting.capacity import solve_capacity
from humpback.lognormal import log_variance
from humpback.models.constants import IWC_Z
from humpback.models.pella_tomlinson import net_recruits, per_capita_rate
from humpback.models.variability import Habitat, shortfall_factor
from humpback.observations import Catches, Surveys
from humpback.observations.columns import checked_years


@dataclass(frozen=True, eq=False)
class SimulatedStock:
    """What an assessor would have of one invented stock, and the truth.

    Attributes
    ----------
    catches, surveys
        The data.
    K, r : float
        The level at which the mean rate is zero, and the yearly increase of a very small stock.
    abundance : pandas.Series
        The whales at the start of each year, on past the last survey.
    """

    catches: Catches
    surveys: Surveys
    K: float
    r: float
    abundance: "pd.Series[float]"


def simulate_stocks(
    catches: Catches,
    habitat: Habitat,
    *,
    target: tuple[int, float],
    survey_years: ArrayLike,
    cv: float,
    seed: int,
    unreported_cv: float = 0.0,
    z: float | None = IWC_Z,
    future_years: int = 20,
    replicates: int = 200,
) -> list[SimulatedStock]:
    """Simulate stocks that start at K, bear these catches in a variable sea, and are surveyed.

    A year is N' = N exp(rate) - C. The rate falls short of the habitat's limit by its mean
    shortfall times a lognormal factor, as in Cooke's equation 5.

    Parameters
    ----------
    catches
        The same for every stock, and zero after their last year.
    habitat
        The growth of a small stock, its limit, and the variability.
    target
        A year and an abundance. Each stock's K is the one that takes it through them.
    survey_years, cv, unreported_cv
        The surveys state `cv`, but their log variance is ln(1 + cv^2 + unreported_cv^2).
    z
        Mean growth is the assessment's own, Pella-Tomlinson with this shape, so that only the
        noise departs from its model. With None it is the habitat's.
    future_years, replicates, seed
        The years to go on after the last survey, the number of stocks, and the source of both
        their environments and their survey errors.
    """
    seen_in = checked_years("survey_years", survey_years)
    future_years = checked_integer("future_years", future_years, at_least=1, at_most=1000)
    years = np.arange(catches.years[0], seen_in.max() + future_years + 1)
    checked("survey_years", seen_in, at_least=years[0])
    year = checked_integer("the target's year", target[0], at_least=years[0], at_most=years[-1])
    whales = checked_number("the target's abundance", target[1], at_least=1)
    unreported = checked("unreported_cv", unreported_cv, at_least=0)
    variance = log_variance(checked("cv", cv, above=0), unreported)
    shape = None if z is None else checked_number("z", z, above=0)

    killed = pd.Series(catches.killed, catches.years).reindex(years, fill_value=0).to_numpy()
    weather = habitat.simulate(years.size, start=1, seed=seed, replicates=replicates).environment
    factors = shortfall_factor(weather.T, habitat.z * habitat.sigma)
    r = float(np.expm1(habitat.r0))

    def paths_from(K: Floats, stocks: Years, until: int) -> Floats:
        path = [K]
        for catch, factor in zip(killed[: until - years[0]], factors[:, stocks], strict=False):
            level = path[-1] / K
            if shape is None:
                mean = habitat.mean_rate(level)
            else:
                mean = np.log1p(net_recruits(per_capita_rate(level, r, shape), 1, 1))
            rate = habitat.max_rate - (habitat.max_rate - mean) * factor
            path.append(np.maximum(path[-1] * np.exp(rate) - catch, 0))
        return np.array(path)

    stocks = np.arange(replicates)
    K = solve_capacity(
        lambda K, some: paths_from(K, some, year)[-1],
        (year, np.full(replicates, whales)),
        float(killed.sum()),
        args=(stocks,),
    )
    paths = paths_from(K, stocks, years[-1])
    if not paths.all():
        raise HumpbackError(f"some of the stocks cannot have {whales:,g} whales in {year} and last")

    errors = np.random.default_rng([seed, 1]).normal(0, variance**0.5, (replicates, seen_in.size))
    counts = paths[seen_in - years[0]].T * np.exp(errors)
    return [
        SimulatedStock(catches, Surveys(seen_in, seen, cv), path[0], r, pd.Series(path, years))
        for path, seen in zip(paths.T, counts, strict=True)
    ]
