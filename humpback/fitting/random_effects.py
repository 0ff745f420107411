"""The mean growth of several populations, which differ by more than their errors.

Each estimate is normal about its population's true rate, and the true rates are normal about a
mean, with a standard deviation that we call the spread. A handful of populations cannot fix the
spread. Its best estimate is often zero, which would hand all the weight to the most precise
record. So we average over it. For a given spread the mean is normal, which makes its posterior
a mixture of normals, and nothing has to be sampled.
"""

from dataclasses import dataclass, field

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy.special import ndtr, softmax

from humpback.arrays import Floats
from humpback.errors import HumpbackError, checked, checked_number

_NODES = 400


@dataclass(frozen=True, eq=False)
class RandomEffectsFit:
    """The posterior of the mean of several populations' instantaneous rates."""

    # One element for each spread that was tried.
    _spread: Floats = field(repr=False)
    _weight: Floats = field(repr=False)
    _mean: Floats = field(repr=False)
    _variance: Floats = field(repr=False)

    @property
    def rate(self) -> float:
        """The median of the mean rate."""
        return self._quantile(0.5, self._variance)

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of the mean rate."""
        return self._quantile(0.025, self._variance), self._quantile(0.975, self._variance)

    @property
    def yearly(self) -> tuple[float, float, float]:
        """`rate` and the two ends of its interval, as yearly increases (0.1 for 10%)."""
        rate, lower, upper = np.expm1([self.rate, *self.interval]).tolist()
        return rate, lower, upper

    @property
    def prediction(self) -> tuple[float, float]:
        """The 95% interval of the true rate of one more population of the same kind."""
        variance = self._variance + self._spread**2
        return self._quantile(0.025, variance), self._quantile(0.975, variance)

    def chance_above(self, other: "RandomEffectsFit") -> float:
        """The probability that this mean exceeds that of an independent group."""
        gap = np.subtract.outer(self._mean, other._mean)
        error = np.sqrt(np.add.outer(self._variance, other._variance))
        return float(self._weight @ ndtr(gap / error) @ other._weight)

    def __repr__(self) -> str:
        return "<A mean growth of {:.1%} a year ({:.1%} to {:.1%})>".format(*self.yearly)

    def _quantile(self, share: float, variance: Floats) -> float:
        error = np.sqrt(variance)
        return float(
            scipy.optimize.brentq(
                lambda rate: self._weight @ ndtr((rate - self._mean) / error) - share,
                np.min(self._mean - 3 * error),
                np.max(self._mean + 3 * error),
            )
        )


def fit_random_effects(
    rate: ArrayLike, se: ArrayLike, *, spread_scale: float = 0.05
) -> RandomEffectsFit:
    """Estimate the mean growth of independent populations, allowing for real differences.

    The prior on the mean is flat. That on the spread, the standard deviation of the populations'
    true rates, is half-normal.

    Parameters
    ----------
    rate, se
        Each population's instantaneous rate, and its standard error. At least two are needed.
    spread_scale
        The scale of the prior on the spread, which is then below twice this with probability
        0.95. The default is wide for whales, whose rates lie between about 0 and 0.13.
    """
    rates, errors = checked("a rate", rate), checked("a standard error", se, above=0)
    scale = checked_number("spread_scale", spread_scale, above=0)
    if rates.ndim != 1 or rates.shape != errors.shape or len(rates) < 2:
        raise HumpbackError(
            "a mean needs two or more rates, each with its standard error; "
            f"there are {rates.size} rates and {errors.size} errors"
        )
    # Even steps in the logarithm resolve a spread of any size, and give each node a width in
    # proportion to itself.
    smallest, largest = min(errors.min(), scale) / 1e5, 8 * max(scale, np.ptp(rates))
    spread = np.geomspace(smallest, largest, _NODES)
    precision = 1 / (errors**2 + spread[:, np.newaxis] ** 2)
    variance = 1 / precision.sum(axis=1)
    mean = variance * (precision @ rates)
    misfit = (precision * (rates - mean[:, np.newaxis]) ** 2).sum(axis=1)
    log_likelihood = (np.log(variance) + np.log(precision).sum(axis=1) - misfit) / 2
    weight = softmax(log_likelihood - (spread / scale) ** 2 / 2 + np.log(spread))
    return RandomEffectsFit(spread, weight, mean, variance)
