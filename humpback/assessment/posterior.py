"""What can be asked of a posterior: its history, its future, and advice on catches."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from humpback.arrays import Floats
from humpback.assessment import advice
from humpback.assessment.engine.importance import quantiles
from humpback.assessment.engine.sampling import Sample
from humpback.assessment.outlook import Outlook
from humpback.assessment.stocks import Census, Stocks, pooled
from humpback.assessment.tables import interval_columns, summarise
from humpback.observations import future_catches


class Posterior:
    """One fit, or a weighted average of several. Every interval is the central 95%.

    Attributes
    ----------
    year : int
        The year of the reported abundance and depletion.
    projected_from : int
        The year of the first future catch. In an average it is that of the first fit: any other
        is cut back to it, or carried on to it with no catch.
    """

    def __init__(self, parts: Sequence[tuple[Sample, float]]) -> None:
        self._parts = [(sample, share) for sample, share in parts if share > 0]
        first = parts[0][0].model
        self.year, self.projected_from = first.year, int(first.years[-1])

    @cached_property
    def _draws(self) -> pd.DataFrame:
        tables = [s.table.assign(weight=s.table["weight"] * share) for s, share in self._parts]
        return pd.concat(tables, join="inner", ignore_index=True)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The median, lower and upper end of each quantity.

        The rows are ``r``, ``K``, ``p`` if it is estimated, ``minimum`` (the lowest population),
        ``abundance`` and ``depletion`` (N and N/K in :attr:`year`), ``MSY`` and ``MSYL`` (in
        whales, at that year's capacity and an even sex ratio), ``prior_year_abundance``, and the
        multipliers and position of each uncertain catch series. Options add ``z`` and
        ``msy_level`` (MSYL/K), ``process_error``, ``start_depletion``, ``extra_cv``,
        ``capacity_change``, ``die_off`` and the ``scale`` of a series.
        """
        return summarise(self._draws.drop(columns="weight"), self._draws["weight"].to_numpy())

    @cached_property
    def above_msyl(self) -> float:
        """The probability that the stock is at or above MSYL in :attr:`year`."""
        draws = self._draws
        return float(np.average(draws["abundance"] >= draws["MSYL"], weights=draws["weight"]))

    @cached_property
    def _histories(self) -> list[Stocks]:
        """Each fit gets its share of the trajectories that there is room for."""
        return [
            Stocks(sample, *sample.thinned(share, math.ceil(share * sample.most_paths)))
            for sample, share in self._parts
        ]

    @property
    def _years(self) -> range:
        """The years that the fits share."""
        spans = [sample.model.years for sample, _ in self._parts]
        return range(max(span[0] for span in spans), min(span[-1] for span in spans) + 1)

    def _census(self, year: int) -> Census:
        return pooled([fit.past(year) for fit in self._histories])

    @cached_property
    def trajectory(self) -> pd.DataFrame:
        """Abundance at the start of each year.

        The columns are year, median, lower and upper; then the same three after ``depletion_``
        (N/K) and after ``surveyed_`` (N^m + p N^f, the whales that a survey can see).
        """
        return pd.DataFrame(_describe(self._census(year)) for year in self._years)

    @cached_property
    def status(self) -> pd.DataFrame:
        """The stock against its reference points in each year, as a Kobe plot shows it.

        The columns are year and ``above_msyl``, a probability; then median, lower and upper
        after ``size_`` (N/MSYL) and after ``pressure_`` (the share of the stock that was killed,
        over the share at MSY).
        """
        rows = []
        pressures = [fit.catch_pressures(self._years) for fit in self._histories]
        for year, *of_each_fit in zip(self._years, *pressures, strict=True):
            now, pressure = self._census(year), np.concatenate(of_each_fit)
            rows.append(
                {"year": now.year, "above_msyl": now.chance(now.whales >= now.msyl)}
                | interval_columns("size_", quantiles(now.whales / now.msyl, now.weights))
                | interval_columns("pressure_", quantiles(pressure, now.weights))
            )
        return pd.DataFrame(rows)

    @cached_property
    def _projected(self) -> list[Stocks]:
        """A projection holds one year at a time, so there is room for more of each fit."""
        return [Stocks(s, *s.thinned(share, s.most_paths)) for s, share in self._parts]

    def _outlook(self, catches: Floats, female_share: float) -> Outlook:
        return Outlook(self._projected, self.projected_from, catches.size, female_share)

    def project(
        self, catch: ArrayLike = 0.0, *, years: int | None = None, female_share: float = 0.5
    ) -> pd.DataFrame:
        """Continue :attr:`trajectory` from its last year, under a future catch.

        With process error the future has shocks too, which the assessment's seed decides. They
        are the same for every catch, so that catches can be compared.

        Parameters
        ----------
        catch
            The whales killed each year, struck and lost included: one number, or one a year.
        years
            How many years to go on. The default is one for each catch, or 20 for one number.
        female_share
            The share of females in that catch. Only the two-sex model can vary it.

        Returns
        -------
        pandas.DataFrame
            The columns of :attr:`trajectory`, and ``extinct``: the probability that the catch
            has by then taken every whale of either sex. Such a stock counts as 0.
        """
        catches = future_catches(catch, years)
        future = self._outlook(catches, female_share).under(catches)
        return pd.DataFrame(
            _describe(now) | {"extinct": now.chance(now.whales == 0)} for now in future
        )

    def decisions(
        self, catch_option: ArrayLike, *, years: int | None = None, female_share: float = 0.5
    ) -> pd.DataFrame:
        """Return a row for each constant yearly catch, with where :meth:`project` ends under it.

        The columns are ``catch`` and the last ``year``; the probabilities that the stock is then
        ``above_msyl``, in ``decline`` (smaller than at the start) and ``extinct``; and median,
        lower and upper after ``depletion_`` and ``recovery_``. Recovery is the projection's first
        year at or above MSYL, for a stock that also ends there. It is missing (``pandas.NA``) if
        it does not come within the projection.
        """
        options = advice.checked_options(catch_option)
        outlook = self._outlook(future_catches(0, years), female_share).kept()
        table = pd.DataFrame(
            {"catch": catch} | advice.outcome(outlook.under(catch)) for catch in options
        )
        return table.astype(dict.fromkeys(table.filter(like="recovery_"), "Int64"))

    def catch_limit(
        self, risk: float, *, years: int | None = None, female_share: float = 0.5
    ) -> float | None:
        """Return the largest constant catch that ends below MSYL with probability at most `risk`.

        It is None if even no catch at all is too risky. The other arguments are as in
        :meth:`project`. A catch above MSY can pass, by running a large stock down to MSYL.
        """
        risk = advice.checked_risk(risk)
        outlook = self._outlook(future_catches(0, years), female_share).kept()
        return advice.largest_catch(outlook, risk, guess=median_msy(self, self.projected_from))

    def pbr(self, recovery_factor: float) -> dict[str, float]:
        """Return the potential biological removal, Nmin Rmax F / 2, as ``value``.

        The other keys are ``n_min``, the 20th percentile of abundance in :attr:`year`; ``r_max``,
        the median of r; and the ``recovery_factor`` F, from 0.1 to 1.
        """
        factor = advice.checked_recovery_factor(recovery_factor)
        n_min = _quantile(self._draws["abundance"], self._draws["weight"], 0.2)
        r_max = _quantile(self._draws["r"], self._draws["weight"], 0.5)
        value = advice.potential_biological_removal(n_min, r_max, factor)
        return {"value": value, "n_min": n_min, "r_max": r_max, "recovery_factor": factor}


def median_msy(fit: Posterior, year: int) -> float:
    """Return the median MSY at the capacity of this year, which may be in the future."""
    yields = []
    for sample, _ in fit._parts:
        model = sample.model
        draws = {str(name): column.to_numpy() for name, column in sample.table.items()}
        yields.append(
            draws["MSY"] * model.capacity(year, draws) / model.capacity(model.year, draws)
        )
    return _quantile(np.concatenate(yields), fit._draws["weight"], 0.5)


def _quantile(values: ArrayLike, weights: ArrayLike, level: float) -> float:
    return float(quantiles(np.asarray(values), np.asarray(weights), [level])[0])


def _describe(now: Census) -> dict[str, float]:
    whales = seen = quantiles(now.whales, now.weights)
    if now.seen is not now.whales:
        seen = quantiles(now.seen, now.weights)
    return (
        {"year": now.year}
        | interval_columns("", whales)
        | interval_columns("depletion_", quantiles(now.whales / now.K, now.weights))
        | interval_columns("surveyed_", seen)
    )
