"""Maximum-likelihood estimates of MSYR and MSYL from the yearly surveys of a recovering stock."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from humpback.arrays import Floats, Values, slope
from humpback.errors import HumpbackError, checked
from humpback.models.constants import IWC_Z
from humpback.models.pella_tomlinson import msy_level, msy_rate
from humpback.studies.msy.likelihood import (
    CENSUS,
    FILTERS,
    GRID,
    KALMAN,
    LEAST_SQUARES,
    LEVEL,
    MSYR,
    NOISE,
    NOISE_UNIT,
    PATH,
    SHAPE,
    START,
    STEPS,
    Problem,
    capacity,
    exponent,
    rate_variance,
)
from humpback.studies.msy.newton import Box
from humpback.studies.msy.search import search

MODELS = TRUE, DETERMINISTIC, FIXED_Z, PROCESS_ERROR = (
    "true",
    "pella-tomlinson",
    "fixed-z",
    "process-error",
)
START_DEPLETION = 0.25

_UNKNOWN_START = (0.05, 0.95)
_LOWEST_TRUE_MSYL = 0.501  # Cooke's MSYL falls to 1/2 only as r_max grows without limit
_PROFILE_POINTS = 5
_SMALLEST_MEAN_SQUARE = 1e-16  # keeps the log-likelihood of a perfect fit finite


@dataclass(frozen=True)
class Estimator:
    """What the estimator knows, and where it may look. `msy_study` documents the fields."""

    known_start: bool = True
    msyr_bounds: tuple[float, float] = (0.001, 0.15)
    msyl_bounds: tuple[float, float] = (0.4, 0.8)
    largest_rate_sd: float = 0.3
    exact: bool = False

    def __post_init__(self) -> None:
        for name, pair, least, most in (
            ("msyr_bounds", self.msyr_bounds, 1e-5, 0.5),
            ("msyl_bounds", self.msyl_bounds, 0.37, 0.9),
        ):
            bounds = checked(name, pair, at_least=least, at_most=most)
            if bounds.shape != (2,) or bounds[0] >= bounds[1]:
                raise HumpbackError(f"{name} must be a lower and a higher number, not {pair}")
        checked("the upper end of msyl_bounds", self.msyl_bounds[1], above=_LOWEST_TRUE_MSYL)
        checked("largest_rate_sd", self.largest_rate_sd, above=0, at_most=1)


def fit(
    model: str, surveys: Floats, cv: float, estimator: Estimator, *, noise_free: bool = False
) -> dict[str, NDArray[Any]]:
    """Fit one model to each row of log `surveys`, and return the columns of `MsyStudy.fits`.

    Data that are `noise_free` have an infinite likelihood at the true path. Least squares finds
    that same path.
    """
    method = _method(model, cv, estimator.exact, noise_free)
    shapes = _shapes(model, *estimator.msyl_bounds)
    largest_noise = math.log(1 + estimator.largest_rate_sd**2 / NOISE_UNIT)
    box = lower, upper = _box(method, estimator, shapes, largest_noise)
    # `log_variance` to the last bit or two. But NumPy's bits depend on the processor, and a change
    # in them sends about one search in a thousand up another peak.
    survey_variance = math.log(1 + cv**2)
    problem = Problem(method, model == TRUE, surveys, survey_variance, largest_noise)
    starts = _starts(method, model, surveys, box, shapes)
    best, least, worst, converged = search(problem, box, shapes, starts)
    if not np.isfinite(least).all():
        raise HumpbackError(f"no parameters within the bounds let the {model} model fit a data set")
    variance = least if method == STEPS else rate_variance(best[:, NOISE])
    if method in LEAST_SQUARES:  # normal errors, with their variance estimated
        mean_squares = np.maximum([least, worst], _SMALLEST_MEAN_SQUARE)
        residuals = surveys.shape[1]
        if method == STEPS:  # which lie between the surveys
            residuals -= 1
        least, worst = 0.5 * residuals * (np.log(2 * np.pi * mean_squares) + 1)

    pressed = (lower < upper) & ((best <= lower) | (best >= upper))
    pressed[:, NOISE] = best[:, NOISE] >= largest_noise  # zero variance is a natural limit
    return {
        "msyr": best[:, MSYR],
        "msyl": _msyl(model, best[:, SHAPE]).round(8),  # so that a bound reads as it was given
        "rate_sd": np.sqrt(variance),
        "log_likelihood": -least,
        "profile_drop": np.maximum(worst - least, 0.0),
        "msyr_on_bound": pressed[:, MSYR],
        "msyl_on_bound": pressed[:, SHAPE],
        "on_bound": np.any(pressed, axis=1),
        "failed": ~converged,
    }


def _method(model: str, cv: float, exact: bool, noise_free: bool) -> int:
    """Which likelihood a model has, for surveys with this CV."""
    if model in (DETERMINISTIC, FIXED_Z):
        return PATH
    if model == PROCESS_ERROR:
        return STEPS if cv == 0 else KALMAN
    if noise_free:
        return PATH
    if cv == 0:
        return CENSUS
    return GRID if exact else KALMAN


def _box(method: int, estimator: Estimator, shapes: Floats, largest_noise: float) -> Box:
    """The bounds of each coordinate, which are equal if it is not searched for."""
    lower, upper = np.zeros(5), np.zeros(5)
    lower[MSYR], upper[MSYR] = estimator.msyr_bounds
    lower[SHAPE], upper[SHAPE] = shapes[0], shapes[-1]
    if estimator.known_start:
        lower[START] = upper[START] = math.log(START_DEPLETION)
    else:
        lower[START], upper[START] = map(math.log, _UNKNOWN_START)
    if method in FILTERS:
        upper[NOISE] = largest_noise
        lower[LEVEL], upper[LEVEL] = -np.inf, np.inf
    return lower, upper


def _msyl(model: str, shape: Values) -> Values:
    """MSYL as a fraction of K. In Cooke's model it is (W - 1) / -ln(1 - q)."""
    return exponent(shape) / capacity(shape) if model == TRUE else msy_level(exponent(shape))


@lru_cache
def _shapes(model: str, lowest: float, highest: float) -> Floats:
    """The SHAPE of evenly spaced MSYLs, from one bound to the other."""
    if model == FIXED_Z:
        return np.array([msy_rate(1.0, IWC_Z)])
    if model == TRUE:
        lowest = max(lowest, _LOWEST_TRUE_MSYL)
    return np.array(
        [
            brentq(lambda shape, msyl: _msyl(model, shape) - msyl, 1e-6, 0.999, (level,), 1e-15)
            for level in np.linspace(lowest, highest, _PROFILE_POINTS)
        ]
    ).round(10)  # the same bits on every processor


def _starts(method: int, model: str, surveys: Floats, box: Box, shapes: Floats) -> Floats:
    """Starting points for each series: its log-linear trend, then the likelihood's other peaks.

    Those are a stock that grew fast and now rests at K, and one that the environment alone moved.
    """
    time = np.arange(surveys.shape[1]) - (surveys.shape[1] - 1) / 2
    rate = slope(time, surveys)
    mean = surveys.mean(axis=1)
    trend, intercept = 0.7 * rate, mean + rate * time[0]  # MSYR is about 0.7 of the early rate
    slow, fast, noisy = 0.002, 0.15, 4.5
    gentle, middle, steep = shapes[0], shapes[len(shapes) // 2], shapes[-1]
    start = math.log(START_DEPLETION)

    # MSYR, SHAPE, START, NOISE and LEVEL, each as one number or as one for each series.
    rows: list[tuple[Values, ...]] = [(trend, gentle, start, 1.5, intercept)]
    if model != TRUE and method in LEAST_SQUARES:
        rows += [(fast, middle, start, 0, 0), (fast, steep, start, 0, 0)]
    elif method in FILTERS:
        rows += [
            (slow, steep, start, 3, mean + start),
            (fast, steep, start, 3, intercept),
            (trend, gentle, start, noisy, mean + start),
            (slow, steep, start, noisy, mean + start),
        ]
    if box[0][START] < box[1][START]:
        low, half, high = map(math.log, (0.05, 0.5, 0.95))
        rows += [
            (fast, middle, high, noisy, mean + high),
            (fast, steep, half, noisy, mean + half),
            (fast, steep, high, 3, mean + high),
            (trend, gentle, high, noisy, intercept),
            (fast, gentle, half, 3, intercept),
            (fast, steep, low, 0, intercept),
        ]
    starts = np.empty((len(rows), len(surveys), 5))
    for points, row in zip(starts, rows, strict=True):
        for coordinate, value in enumerate(row):
            points[:, coordinate] = value
    return np.clip(starts, *box)
