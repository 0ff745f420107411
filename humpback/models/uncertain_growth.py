"""The errors of measured vital rates, carried through to steady growth."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from humpback.arrays import Floats
from humpback.errors import HumpbackError, checked, checked_integer, checked_seed
from humpback.models.steady import steady_growth_rate
from humpback.observations import NORMAL_95

Estimates = float | Mapping[str, ArrayLike] | pd.DataFrame
_COLUMNS = ["estimate", "se", "lower", "upper", "weight"]


def draw_growth(
    survival: Estimates,
    pregnancy: Estimates,
    first_parturition: Estimates,
    *,
    calf_survival: Estimates | None = None,
    female_fraction: Estimates = 0.5,
    regular_calving: bool = False,
    draws: int = 100_000,
    seed: int = 1,
) -> pd.DataFrame:
    """Draw life histories from vital rates with errors, and solve each for its steady growth.

    The arguments are those of `steady_growth_rate`. Each vital rate is a number, taken as exact,
    or a dict or table with an ``estimate`` and either its ``se`` or the ``lower`` and ``upper``
    ends of its 95% interval, as in ``{"estimate": 0.96, "se": 0.01}``. Of several estimates a
    draw picks one, in proportion to any ``weight``, so the spread holds the differences among
    studies as well as their errors. The vital rates are independent, except that no calf survives
    better than its mother.

    Returns
    -------
    pandas.DataFrame
        One row a draw: the five vital rates; the instantaneous ``rate``; and the same as a
        ``yearly`` increase (0.1 for 10%).
    """
    draws = checked_integer("draws", draws, at_least=1, at_most=10_000_000)
    rng = np.random.default_rng(checked_seed(seed))
    adults = _draw("survival", survival, draws, rng)
    calves = adults if calf_survival is None else _draw("calf_survival", calf_survival, draws, rng)
    rates = {
        "survival": adults,
        "calf_survival": np.minimum(calves, adults),
        "pregnancy": _draw("pregnancy", pregnancy, draws, rng),
        "first_parturition": _draw("first_parturition", first_parturition, draws, rng),
        "female_fraction": _draw("female_fraction", female_fraction, draws, rng),
    }
    rate = steady_growth_rate(**rates, regular_calving=regular_calving)
    return pd.DataFrame(rates | {"rate": rate, "yearly": np.expm1(rate)})


class CheckedEstimates(NamedTuple):
    """The estimates of one vital rate, each with its 95% interval and a weight above 0."""

    lower: Floats
    estimate: Floats
    upper: Floats
    weight: Floats


def checked_estimates(quantity: str, estimates: Estimates) -> CheckedEstimates:
    """An SE gives the interval of 1.96 SEs on either side, as far as the rate's own limits."""
    name = quantity.replace("_", " ")
    given = _columns(name, estimates)

    def column(key: str, default: ArrayLike) -> Floats:
        return np.where(np.isnan(given[key]), default, given[key])

    se = checked(f"the SE of {name}", column("se", 0), at_least=0)
    if quantity == "first_parturition":
        least, most = 1, None
        estimate = checked(name, given["estimate"], at_least=least)
    else:
        least, most = 0, 1
        estimate = checked(name, given["estimate"], above=least, at_most=most)
        if (too_large := se**2 > estimate * (1 - estimate)).any():
            raise HumpbackError(
                f"a share of {estimate[too_large][0]:g} cannot have an SE of {se[too_large][0]:g}: "
                f"give the SE of {name} as a share too, or give its interval"
            )
    if (np.isnan(given["lower"]) != np.isnan(given["upper"])).any():
        raise HumpbackError(f"an interval of {name} has only one end")
    below, above = np.clip([estimate - NORMAL_95 * se, estimate + NORMAL_95 * se], least, most)
    ends = [column("lower", below), column("upper", above)]
    lower, upper = checked(f"an end of the interval of {name}", ends, at_least=least, at_most=most)
    if ((estimate < lower) | (estimate > upper)).any():
        raise HumpbackError(f"an estimate of {name} lies outside its interval")
    weight = checked("an estimate's weight", column("weight", 1), at_least=0)
    if not (used := weight > 0).any():
        raise HumpbackError(f"there is no estimate of {quantity}")
    return CheckedEstimates(lower[used], estimate[used], upper[used], weight[used])


def _columns(name: str, estimates: Estimates) -> dict[str, Floats]:
    """Every column, with NaN for what is not given."""
    columns: dict[str, ArrayLike]
    if isinstance(estimates, pd.DataFrame):
        columns = {column: estimates[column] for column in _COLUMNS if column in estimates}
    elif isinstance(estimates, Mapping):
        if unknown := [key for key in estimates if key not in _COLUMNS]:
            raise HumpbackError(f"{name} takes {', '.join(_COLUMNS)}, not {unknown[0]!r}")
        columns = dict(estimates)
    elif checked(name, estimates).ndim:
        raise HumpbackError(
            f'give {name} as one number, or name its parts: {{"estimate": ..., "se": ...}}'
        )
    else:
        columns = {"estimate": estimates}
    if "estimate" not in columns:
        raise HumpbackError(f"{name} has no 'estimate'")
    try:
        values = (np.array(columns.get(key, np.nan), dtype=float).ravel() for key in _COLUMNS)
        return dict(zip(_COLUMNS, np.broadcast_arrays(*values), strict=True))
    except (TypeError, ValueError):
        raise HumpbackError(f"the estimates of {name} must be numbers, as many of each") from None


def _draw(quantity: str, estimates: Estimates, draws: int, rng: np.random.Generator) -> Floats:
    """Values of one vital rate, with each estimate as their median and its interval as theirs.

    The error is normal on a scale that has no limits, with its own spread on either side.
    """
    lower, middle, upper, weights = checked_estimates(quantity, estimates)
    if len(middle) == 1 and lower == upper:
        return np.full(draws, middle[0])
    is_age = quantity == "first_parturition"
    unbounded = _log_delay if is_age else _log_odds
    picks = rng.choice(len(middle), draws, p=weights / weights.sum())
    low, centre, high = unbounded(np.array([lower, middle, upper]), middle)[:, picks]
    error = rng.standard_normal(draws) / NORMAL_95
    drawn = centre + error * np.where(error < 0, centre - low, high - centre)
    return np.asarray(1 + np.exp(drawn) if is_age else expit(drawn))


def _log_delay(ages: Floats, estimate: Floats) -> Floats:
    """ln(age - 1). An age of 1 would be infinitely far off, so it moves 1% towards the estimate."""
    delays = np.where(ages == 1, (estimate - 1) / 100, ages - 1)
    return np.log(np.maximum(delays, 1e-9))


def _log_odds(shares: Floats, estimate: Floats) -> Floats:
    """ln(share / (1 - share)), where a share of 0 or 1 moves 1% towards the estimate."""
    shares = np.where(shares == 0, estimate / 100, shares)
    shares = np.where(shares == 1, 1 - (1 - estimate) / 100, shares)
    return np.asarray(logit(np.minimum(shares, 1 - 1e-9)))
