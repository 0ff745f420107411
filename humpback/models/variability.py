"""Density dependence in a variable environment: equations 1-13 of Cooke (2007)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import lambertw

from humpback._compiled.compilation import equation
from humpback._compiled.vector_math import exp, log
from humpback.arrays import Floats, Values
from humpback.errors import HumpbackError, checked, checked_integer, checked_seed
from humpback.lognormal import cv_from_log_variance

_MOST_SIMULATED_YEARS = 20_000_000  # over all replicates; about 0.6 GB


@equation
def mean_shortfall(depletion: Values, max_rate: float, capacity: float) -> Values:
    """r_max - mean r = r_max (1 - q)^(1 - x/K): equations 6, 10 and 11.

    `capacity` is zbK = -ln(1 - q), which keeps its precision as q nears 1.
    """
    return max_rate * exp(capacity * (depletion - 1.0))


@equation
def mean_rate_slope(depletion: Values, shortfall: Values, capacity: float) -> Values:
    """x dr/dx, the slope of the mean rate against ln x, where `mean_shortfall` is `shortfall`."""
    return -capacity * depletion * shortfall


@equation
def shortfall_factor(environment: Values, spread: float) -> Values:
    """exp(-s nu - s^2 / 2), with s = z sigma: one year's r_max - r over its mean (equation 5)."""
    return exp(-spread * environment - 0.5 * spread * spread)


@equation
def squared_spread(rate_variance: Values, max_rate: float) -> Values:
    """(z sigma)^2, from the variance of r at K: equation 12, solved for the variability."""
    return log(1.0 + rate_variance / max_rate**2)


@dataclass(frozen=True)
class Trajectories:
    """Simulated stocks, one row for each replicate.

    Attributes
    ----------
    depletion : ndarray, shape (replicates, years + 1)
        x/K at the start of each year, and at the end of the last.
    rates : ndarray, shape (replicates, years)
        Each year's instantaneous net recruitment rate r, before any catch.
    environment : ndarray, shape (replicates, years)
        Each year's standard normal nu. Positive years are good.
    """

    depletion: Floats
    rates: Floats
    environment: Floats


@dataclass(frozen=True, kw_only=True)
class Habitat:
    """r = r_max (1 - u^-z), with resources u = exp(a - b x + sigma nu): Cooke's (2007) model.

    Density x is in units of the carrying capacity of medium habitat (q = 1 - 1/e), so that
    zb = 1. The methods take it as depletion, x/K. Rates are instantaneous, per year.

    Parameters
    ----------
    quality : float
        Habitat quality q = r_0 / r_max, between 0 and 1.
    max_rate : float
        r_max, the net recruitment rate with unlimited resources.
    sigma : float
        The standard deviation of log resources from year to year. z sigma is at most 3.
    z : float
        How fast the rate nears r_max as resources grow. The dynamics feel only z sigma.
    correlation : float
        rho, the correlation between the environments of successive years.

    Examples
    --------
    >>> import humpback as hb
    >>> round(hb.Habitat(quality=0.632).msyl, 2)
    0.56
    """

    quality: float
    max_rate: float = 0.1
    sigma: float = 0.0
    z: float = 1.0
    correlation: float = 0.0

    def __post_init__(self) -> None:
        checked("quality", self.quality, at_least=1e-6, below=1)
        checked("max_rate", self.max_rate, above=0, at_most=1)
        checked("sigma", self.sigma, at_least=0)
        checked("z", self.z, above=0)
        checked("z times sigma", self.z * self.sigma, at_most=3)
        checked("correlation", self.correlation, above=-1, below=1)

    @property
    def r0(self) -> float:
        """r_0 = q r_max, the mean rate of a very small stock (equation 7)."""
        return self.quality * self.max_rate

    @property
    def capacity(self) -> float:
        """K = -ln(1 - q), the density at which the mean rate is zero (equations 8 and 9)."""
        return float(-np.log1p(-self.quality))

    @property
    def msyl(self) -> float:
        """MSYL / K = (W(e / (1 - q)) - 1) / -ln(1 - q), where W is Lambert's function."""
        return float((lambertw(np.e / (1 - self.quality)).real - 1) / self.capacity)

    @property
    def msyr(self) -> float:
        """MSYR = r_max (1 - 1 / W(e / (1 - q))), the mean rate at MSYL."""
        return float(self.mean_rate(self.msyl))

    def resources(self, depletion: ArrayLike, environment: ArrayLike = 0.0) -> Floats:
        """u = exp(a - b x + sigma nu), the resources of one whale (equations 3 and 4).

        Equation 8 gives a = bK + z sigma^2 / 2. `environment` is nu, and 0 is a median year.
        """
        impact = self.capacity / self.z  # bK
        production = impact + 0.5 * self.z * self.sigma**2
        weather = self.sigma * checked("environment", environment)
        return np.exp(production - impact * _depletion(depletion) + weather)

    def rate_from_resources(self, resources: ArrayLike) -> Floats:
        """r = r_max (1 - u^-z), where u = 1 breaks even (equations 1 and 2)."""
        return self.max_rate * (1 - checked("resources", resources, above=0) ** -self.z)

    def rate(self, depletion: ArrayLike, environment: ArrayLike = 0.0) -> Floats:
        """r = r_max (1 - exp(-z (a - b x + sigma nu))), the rate in one year (equation 5)."""
        return self._rate(_depletion(depletion), checked("environment", environment))

    def mean_rate(self, depletion: ArrayLike) -> Floats:
        """r_max (1 - (1 - q)^(1 - x/K)), the rate averaged over years (equations 6, 10, 11)."""
        shortfall: Floats = mean_shortfall(_depletion(depletion), self.max_rate, self.capacity)
        return self.max_rate - shortfall

    def rate_sd(self, depletion: ArrayLike) -> Floats:
        """SE(r) = (r_max - mean r) sqrt(exp(z^2 sigma^2) - 1), between years (equation 12)."""
        factor_sd = float(cv_from_log_variance((self.z * self.sigma) ** 2))
        return (self.max_rate - self.mean_rate(depletion)) * factor_sd

    def stock_cv(self, depletion: ArrayLike, *, as_printed: bool = False) -> Floats:
        """CV(x) = SE(r) sqrt((1 + (1 + r') rho) / (-r' (2 + r') (1 - (1 + r') rho))): equation 13.

        This is the first-order CV of a stock that constant fishing mortality holds near
        `depletion`. Here r' = x dr/dx, which agrees with simulation.

        Parameters
        ----------
        depletion : array_like
            The equilibrium x/K, above 0 and at most 1.
        as_printed : bool
            Use the paper's r' = dr/dx, with x in units of medium habitat's carrying capacity.
        """
        level = checked("depletion", depletion, above=0, at_most=1)
        shortfall: Floats = mean_shortfall(level, self.max_rate, self.capacity)
        slope: Floats = mean_rate_slope(level, shortfall, self.capacity)
        if as_printed:
            slope = -shortfall
        if np.any(slope <= -2):
            raise HumpbackError("the stock has no stable equilibrium: lower max_rate or quality")
        memory = (1 + slope) * self.correlation
        return self.rate_sd(level) * np.sqrt((1 + memory) / (-slope * (2 + slope) * (1 - memory)))

    def simulate(
        self,
        years: int,
        *,
        start: float,
        seed: int | np.random.Generator,
        replicates: int = 1,
        fishing_mortality: float = 0.0,
    ) -> Trajectories:
        """Simulate x' = x exp(r - F), with r from equation 5.

        The environment is a stationary first-order autoregression, nu' = rho nu +
        sqrt(1 - rho^2) e. Adding replicates leaves the earlier ones unchanged.

        Parameters
        ----------
        years : int
            The number of yearly steps. Years times replicates is at most 20 million.
        start : float
            The depletion x/K in year 0.
        seed : int or numpy.random.Generator
            The source of the environments.
        replicates : int
            The number of independent stocks.
        fishing_mortality : float
            F, a constant instantaneous rate.
        """
        checked("start", start, above=0, at_most=10)
        checked("fishing_mortality", fishing_mortality, at_least=0)
        environment = self._environments(years, replicates, seed)
        replicates, years = environment.shape
        depletion = np.full((replicates, years + 1), float(start), order="F")
        rates = np.empty((replicates, years), order="F")
        for year in range(years):
            rates[:, year] = self._rate(depletion[:, year], environment[:, year])
            depletion[:, year + 1] = depletion[:, year] * np.exp(rates[:, year] - fishing_mortality)
        return Trajectories(depletion, rates, environment)

    def simulate_fished(
        self,
        depletion: ArrayLike,
        *,
        seed: int | np.random.Generator,
        years: int = 1000,
        replicates: int = 1000,
    ) -> pd.DataFrame:
        """Simulate the stocks that `stock_cv` describes, and measure how much they vary.

        Each starts at `depletion`, and is fished at its mean growth rate there. Every level meets
        the same environments. The first half of the years is discarded, while the stocks settle.

        Parameters
        ----------
        depletion : array_like
            The levels x/K to hold the stocks near, above 0 and at most 1.
        seed, years, replicates
            As in `simulate`.

        Returns
        -------
        pandas.DataFrame
            The ``mean``, ``sd`` and ``cv`` of x/K, indexed by `depletion`.
        """
        levels = np.ravel(checked("depletion", depletion, above=0, at_most=1))
        environment = self._environments(years, replicates, seed)
        factors = shortfall_factor(environment.T, self.z * self.sigma)
        stock = start = levels[:, np.newaxis]
        ceiling = self.max_rate - self.mean_rate(start)  # r_max - F
        means, variances = [], []  # by year and level
        for factor in factors:
            shortfall = mean_shortfall(stock, self.max_rate, self.capacity)
            stock = stock * np.exp(ceiling - shortfall * factor)
            means.append(stock.mean(axis=1))
            variances.append(stock.var(axis=1))
        settled = slice(len(factors) // 2, None)
        mean = np.mean(means[settled], axis=0)
        sd = np.sqrt(np.mean(variances[settled], axis=0) + np.var(means[settled], axis=0))
        index = pd.Index(levels, name="depletion")
        return pd.DataFrame({"mean": mean, "sd": sd, "cv": sd / mean}, index)

    def _environments(self, years: int, replicates: int, seed: int | np.random.Generator) -> Floats:
        most = _MOST_SIMULATED_YEARS
        years = checked_integer("years", years, at_least=1, at_most=most)
        replicates = checked_integer("replicates", replicates, at_least=1, at_most=most)
        checked("years times replicates", years * replicates, at_most=most)
        if not isinstance(seed, np.random.Generator):
            seed = checked_seed(seed)
        environment = np.random.default_rng(seed).standard_normal((replicates, years))
        environment = np.asfortranarray(environment)  # the loops take a year at a time
        for year in range(1, years):
            environment[:, year] *= np.sqrt(1 - self.correlation**2)
            environment[:, year] += self.correlation * environment[:, year - 1]
        return environment

    def _rate(self, depletion: Floats, environment: Floats) -> Floats:
        shortfall: Floats = mean_shortfall(depletion, self.max_rate, self.capacity)
        factor: Floats = shortfall_factor(environment, self.z * self.sigma)
        return self.max_rate - shortfall * factor


def _depletion(value: ArrayLike) -> Floats:
    return checked("depletion", value, at_least=0, at_most=10)
