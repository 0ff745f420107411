"""Advice on catches, as arithmetic on the projected draws."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from humpback.arrays import Floats
from humpback.assessment.engine.importance import LEVELS, quantiles
from humpback.assessment.outlook import Outlook
from humpback.assessment.stocks import Census
from humpback.assessment.tables import interval_columns
from humpback.errors import HumpbackError, checked, checked_number
from humpback.observations import MAX_COUNT

MOST_OPTIONS = 100
DEFAULT_R_MAX = 0.04  # what the United States' assessments assume for a cetacean


def checked_options(catch_option: ArrayLike) -> Floats:
    options = np.atleast_1d(checked("a catch option", catch_option, at_least=0, at_most=MAX_COUNT))
    if options.ndim > 1 or not 1 <= options.size <= MOST_OPTIONS:
        raise HumpbackError(f"give from 1 to {MOST_OPTIONS} catch options, each one number")
    return options


def checked_risk(risk: float) -> float:
    return checked_number("the risk (a probability: 0.05, not 5%)", risk, above=0, below=1)


def checked_recovery_factor(factor: float) -> float:
    return checked_number("the recovery factor", factor, at_least=0.1, at_most=1)


def outcome(future: Iterator[Census]) -> dict[str, float | int | None]:
    """Return one row of a decision table, from the projection under its catch."""
    start = end = next(future)
    above = start.whales >= start.msyl
    recovered = [above]
    for end in future:
        above = end.whales >= end.msyl
        recovered.append(recovered[-1] | above)
    # A stock that falls back has not recovered.
    by_each_year = [end.chance(by_then & above) for by_then in recovered]
    years = start.year + np.searchsorted(by_each_year, LEVELS)
    recovery = [year if year <= end.year else None for year in years.tolist()]
    return {
        "year": end.year,
        "above_msyl": end.chance(above),
        "decline": end.chance(end.whales < (1 - 1e-9) * start.whales),  # not by rounding alone
        "extinct": end.chance(end.whales == 0),
        **interval_columns("depletion_", quantiles(end.whales / end.K, end.weights)),
        **interval_columns("recovery_", recovery),
    }


def largest_catch(outlook: Outlook, risk: float, guess: float) -> float | None:
    """Return the largest rounded catch that keeps to the `risk`, or None if not even 0 does."""

    @cache
    def too_risky(catch: float) -> bool:
        [end] = outlook.under(catch, since=outlook.end)
        return end.chance(end.whales < end.msyl) > risk

    safe, risky = 0.0, _rounded(max(guess, 1.0))
    if too_risky(risky) and too_risky(safe):
        return None
    while not too_risky(risky):
        safe, risky = risky, _rounded(2 * risky)
    while safe < (middle := _rounded((safe + risky) / 2)) < risky:
        if too_risky(middle):
            risky = middle
        else:
            safe = middle
    return safe


def _rounded(catch: float) -> float:
    """Whole whales, or three digits if that is finer, as far as the fifth decimal place."""
    places = 2 - math.floor(math.log10(catch))
    return round(catch, min(max(places, 0), 5))


def potential_biological_removal(n_min: float, r_max: float, recovery_factor: float) -> float:
    """PBR = Nmin Rmax F / 2, as the United States' Marine Mammal Protection Act defines it."""
    return n_min * r_max / 2 * recovery_factor
