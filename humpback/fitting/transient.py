"""Fitting the age-structured model: the carrying capacity that hits one abundance estimate."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from humpback.arrays import Floats, Years, slope
from humpback.errors import HumpbackError, checked, checked_integer, checked_number
from humpback.fitting.capacity import UnreachableTargetError, checked_target, solve_capacity
from humpback.fitting.period import within_period
from humpback.models.age_structured import AgeProjection, AgeStructuredModel
from humpback.models.two_sex import FEMALES, MALES, killed_by_sex
from humpback.models.variants import variant_named
from humpback.observations import MAX_YEARS, Catches

_SWAP_SEXES = [FEMALES, MALES]  # `TransientFit.catch_by_sex` was released with the females first


@dataclass(frozen=True, eq=False)
class TransientFit:
    """A trajectory of the age-structured model through its target.

    Attributes
    ----------
    model
        The parameters, which also give ``m0`` and ``maximum_rate``.
    K
        The carrying capacity, and so the population, in the first year.
    years, numbers_at_age
        The whales at the start of each year (rows) at ages 1 to 100 (columns).
    females_at_age
        The females among them; by default, half.
    catch_by_sex
        The females and the males (columns) killed in each year; by default, none.
    """

    model: AgeStructuredModel
    K: float
    years: Years = field(repr=False)
    numbers_at_age: Floats = field(repr=False)
    females_at_age: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    catch_by_sex: Floats = field(default_factory=lambda: np.empty(0), repr=False)

    def __post_init__(self) -> None:
        if not self.females_at_age.size:
            object.__setattr__(self, "females_at_age", self.numbers_at_age / 2)
        if not self.catch_by_sex.size:
            object.__setattr__(self, "catch_by_sex", np.zeros((len(self.years), 2)))

    @property
    def abundance(self) -> Floats:
        """Whales aged 1 and over at the start of each year."""
        return np.asarray(self.numbers_at_age.sum(axis=1))

    @property
    def minimum(self) -> float:
        """The lowest abundance."""
        return float(self.abundance.min())

    @property
    def female_share(self) -> "pd.Series[float]":
        """The share of the whales aged 1 and over that are female, indexed by year."""
        return pd.Series(self.females_at_age.sum(axis=1) / self.abundance, self.years)

    def restart(
        self, year: int, *, female_share: float, zero_density: bool = False
    ) -> "TransientFit":
        """The trajectory from `year` on, had this share of every age been female in that year.

        The numbers at age in `year`, the carrying capacity and any later catches are kept. Nothing
        is refitted, so the result need not pass through the target. With `zero_density`, K is
        infinite: the vital rates stay at their best however large the stock grows.
        """
        first, last = int(self.years[0]), int(self.years[-1])
        row = checked_integer("the year to restart in", year, at_least=first, at_most=last) - first
        share = checked_number("the female share", female_share, at_least=0, at_most=1)
        whales = self.numbers_at_age[row]
        start = np.array([(1 - share) * whales, share * whales])
        killed = self.catch_by_sex[row:, _SWAP_SEXES]
        capacity = np.inf if zero_density else self.K
        projection = AgeProjection(self.model, self.years[row:], killed)
        return _trajectory(projection, capacity, start)

    def rate(self, first_year: int, last_year: int) -> float:
        """The least-squares slope of log abundance over a period, both end years included."""
        inside = within_period(self.years, first_year, last_year)
        whales = self.numbers_at_age[inside].sum(axis=1)
        return float(slope(self.years[inside], np.log(whales)))

    def to_frame(self) -> pd.DataFrame:
        """The trajectory, with the columns ``year`` and ``abundance``."""
        return pd.DataFrame({"year": self.years, "abundance": self.abundance})

    def _repr_html_(self) -> str:
        summary = {
            "K": f"{self.K:,.0f}",
            "Lowest population": f"{self.minimum:,.0f}",
            "M0": f"{self.model.m0:.3f}",
            "Maximum rate": f"{self.model.maximum_rate:.3f}",
            "First capture": self.model.first_capture,
        }
        return pd.DataFrame([summary]).to_html(index=False)


def fit_transient(
    model: AgeStructuredModel,
    catches: Catches,
    target: tuple[int, float],
    *,
    last_year: int | None = None,
    female_share: ArrayLike = 0.5,
    by_sex: bool = False,
) -> TransientFit:
    """Solve for the carrying capacity that takes the stock through `target`.

    Parameters
    ----------
    model, catches
        The stock starts at carrying capacity in the first year of `catches`, and later catches are
        zero. Their multipliers apply, and an uncertain series is taken at its centre.
    target
        A year, and the number of whales aged 1 and over at its start.
    last_year
        Project at least to this year.
    female_share
        The share of the catch that is female: one number, or one for each year of `catches`. Each
        sex's catch falls evenly on its catchable ages.
    by_sex
        Use the ``males`` and ``females`` of `catches`, which are otherwise ignored.
        `female_share` then applies only to the whales of unknown sex.

    Raises
    ------
    UnreachableTargetError
        If a stock small enough to hit the target could not have supplied the catches of either
        sex.
    """
    start = int(catches.years[0])
    latest = start + MAX_YEARS
    year, whales = checked_target(target, start, latest)
    history = _killed(catches, female_share, by_sex).T
    end = int(catches.years[-1])
    if history[-1].any():
        end += 1  # to show what the last catch left
    end = max(end, year)
    if last_year is not None and not last_year <= end:
        end = checked_integer("the last year", last_year, at_least=start, at_most=latest)
    years = np.arange(start, end + 1)
    killed = np.zeros((len(years), 2))
    killed[: len(history)] = history

    projection = AgeProjection(model, years, killed)
    capacity = fit_capacity(projection, year, whales)
    stock = f"the stock that has {whales:,.0f} whales in {year}"
    return _trajectory(projection, capacity, stock=stock)


def fit_variant(
    name: str,
    catches: Catches,
    *,
    last_year: int | None = None,
    female_share: ArrayLike = 0.5,
    by_sex: bool = False,
) -> TransientFit:
    """Fit one of `VARIANTS` as the journal does: first capture at 4, or at 2 if 4 is impossible.

    The keywords are those of `fit_transient`.
    """
    variant = variant_named(name)
    model, target = variant.model, variant.target
    fit = partial(fit_transient, last_year=last_year, female_share=female_share, by_sex=by_sex)
    try:
        return fit(model, catches, target)
    except UnreachableTargetError:
        return fit(replace(model, first_capture=2), catches, target)


def _killed(catches: Catches, female_share: ArrayLike, by_sex: bool) -> Floats:
    """`killed_by_sex`, with the keywords of `fit_transient`."""
    share = checked("the catch's female share", female_share, at_least=0, at_most=1)
    if share.shape not in ((), catches.years.shape):
        raise HumpbackError(
            f"the catch's female share has {share.size} values for {catches.years.size} years"
        )
    is_sexed = catches.females is not None
    if by_sex and not is_sexed:
        raise HumpbackError("catches by sex were asked for, but these have no males and females")
    if is_sexed and not by_sex:
        catches = replace(catches, males=None, females=None)
    return killed_by_sex(catches, share)


def _trajectory(
    projection: AgeProjection,
    capacity: float,
    start: Floats | None = None,
    stock: str = "the restarted stock",
) -> TransientFit:
    years, numbers = projection.years, projection.numbers
    if failed := projection.run(capacity, len(years), start):
        year, whales = _shortfall(projection, *failed)
        raise UnreachableTargetError(
            f"{stock} cannot supply the later catches: in {year} the catch exceeds the catchable"
            f" {whales}",
            year,
        )
    males, females = numbers[:, MALES], numbers[:, FEMALES]
    killed = projection.catches[:, _SWAP_SEXES]
    fit = TransientFit(projection.model, capacity, years, males + females, females, killed)
    if fit.minimum <= 0:
        raise HumpbackError(f"the stock dies out in {years[fit.abundance.argmin()]}")
    return fit


def _shortfall(projection: AgeProjection, row: int, sex: int) -> tuple[int, str]:
    """The year of a catch that is too large, and which whales ran out."""
    year = int(projection.years[row])
    if np.array_equal(*projection.numbers[row]) and np.array_equal(*projection.catches[row]):
        return year, "whales"
    return year, "females" if sex == FEMALES else "males"


def fit_capacity(projection: AgeProjection, year: int, whales: float) -> float:
    """The K at which `projection` has this many whales in `year`."""
    rows = year - int(projection.years[0]) + 1

    def abundance(capacity: float) -> float:
        if projection.run(capacity, rows):
            return 0.0
        return float(projection.numbers[rows - 1].sum())

    def explain_jump(capacity: float) -> UnreachableTargetError:
        failed = projection.run(capacity * (1 - 1e-10), rows)
        if not failed:  # the misprinted A3 has jumps of its own
            return UnreachableTargetError(
                f"no carrying capacity gives {whales:,.0f} whales in {year}: the abundance"
                f" jumps past that at K = {capacity:,.0f}"
            )
        failing_year, who = _shortfall(projection, *failed)
        fewest = abundance(capacity * (1 + 1e-10))
        remedy = "" if who == "whales" else f", take fewer {who}"
        return UnreachableTargetError(
            f"the stock cannot reach the target of {whales:,.0f} in {year}. With K below"
            f" {capacity:,.0f} the catch of {failing_year} exceeds the catchable {who}; just above"
            f" it, the stock has {fewest:,.0f} in {year}. Raise the target{remedy}, or lower the"
            " age at first capture",
            failing_year,
        )

    killed = float(projection.catches.sum())
    return float(solve_capacity(abundance, (year, whales), killed, explain_jump=explain_jump))
