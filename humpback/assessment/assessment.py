"""The result of an assessment, and the tables that describe it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from humpback.arrays import Years
from humpback.assessment import diagnostics
from humpback.assessment.engine.importance import effective_size, systematic
from humpback.assessment.engine.runs import prior_runs
from humpback.assessment.engine.sampling import MOST_PATHS, Sample
from humpback.assessment.engine.sobol import PILOT_DRAWS
from humpback.assessment.outlook import Outlook
from humpback.assessment.posterior import Posterior
from humpback.assessment.stock_model import MAX_DRAWS, StockModel
from humpback.assessment.stocks import Stocks
from humpback.assessment.tables import ShownFit, residual_table, summarise
from humpback.assessment.unknowns import ABUNDANCE
from humpback.errors import checked_integer, checked_seed
from humpback.observations import future_catches


class Assessment(Posterior, ShownFit):
    """What :func:`assess` returns: a :class:`Posterior`, with its draws, data and diagnostics.

    Attributes
    ----------
    draws : pandas.DataFrame
        A column for each quantity of :attr:`summary`, and ``weight``, which sums to 1. Use the
        weights, or :meth:`resample`.
    effective_sample_size : float
        1 / (sum of squared weights): about how many independent draws would be as precise.
    warnings : tuple of str
        Reasons to distrust the result.
    misfit : bool
        Whether one of them is that the model cannot fit the data.
    prior_year : int
        The year of the prior on abundance.
    abundance_prior : tuple of float
        That prior's bounds.
    assumptions : str
        One line that says if the intervals assume a constant environment or exact CVs. It is
        empty if they assume neither.
    notes : tuple of str
        What was left out: catches before the start year, or much of a prior's tail.
    log_marginal_likelihood : float
        The logarithm of the likelihood averaged over the prior, in which a draw that dies out or
        breaks the floor counts as 0. Compare it only between fits to the same observations, with
        the same prior on abundance: the default's width varies with the other settings.
    settings : AssessmentSettings
        The options, as they were given.
    catches, trend, sex_ratios : tuple
        The data, with `surveys`.
    two_sex : TwoSex or None
        The two-sex model's choices, if it was used.
    catch_parameters : tuple of str
        The rows of :attr:`summary` that describe uncertain catches.
    extra_cv_rows : dict
        The row of :attr:`summary` that holds each survey series' extra CV.
    """

    def __init__(self, sample: Sample) -> None:
        super().__init__([(sample, 1.0)])
        self._sample, self._draws = sample, sample.table
        self._model = model = sample.model
        self._weights = sample.table["weight"].to_numpy()
        self.draws = sample.table.copy(deep=False)  # so that edits cannot reach the tables
        self.effective_sample_size = effective_size(self._weights)
        self.log_marginal_likelihood = sample.log_marginal_likelihood
        self.warnings = tuple(diagnostics.posterior_warnings(sample))
        self.misfit = diagnostics.misfits(model, sample.least_misfit)
        self.assumptions = diagnostics.assumptions(model)
        self.notes = tuple(model.notes)
        self.prior_year = model.prior_year
        self.abundance_prior = model.priors[ABUNDANCE].low, model.priors[ABUNDANCE].high
        self.settings, self.two_sex = model.settings, model.two_sex
        self.catches, self.surveys = tuple(model.catches), model.data.surveys
        self.trend, self.sex_ratios = tuple(model.data.trends), tuple(model.data.sex_ratios)
        self.catch_parameters = tuple(n for n in model.unknowns if n in model.history.priors)
        self.extra_cv_rows = dict(model.data.extra_cv_rows)

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of :attr:`summary`."""
        return self.summary.copy()

    def _resampled_rows(self, size: int, seed: int, most: int) -> Years:
        size = checked_integer("size", size, at_least=1, at_most=most)
        rng = np.random.default_rng(checked_seed(seed))
        return rng.permutation(systematic(self._weights, size, rng.random()))

    def resample(self, size: int = 10_000, *, seed: int = 0, weights: bool = False) -> pd.DataFrame:
        """Return `size` draws of equal weight, in random order. Some will be repeats.

        `weights` adds three columns, to show how much less than `size` the rows are worth.
        ``source_row`` is the row of :attr:`draws`. ``weight`` puts all of a repeated draw's weight
        on its first row, so that a summary is the same with the weights and without them.
        ``effective_sample_size`` is the fit's, or that of these weights if it is smaller.
        """
        rows = self._resampled_rows(size, seed, MAX_DRAWS)
        table = self._draws.drop(columns="weight").iloc[rows].reset_index(drop=True)
        if not weights:
            return table
        _, firsts, counts = np.unique(rows, return_index=True, return_counts=True)
        shares = np.bincount(firsts, counts / rows.size, rows.size).astype(float)
        worth = round(min(effective_size(shares), self.effective_sample_size))
        return table.assign(source_row=rows, weight=shares, effective_sample_size=worth)

    def resample_trajectories(
        self, size: int = 2_000, *, depletion: bool = False, seed: int = 0
    ) -> pd.DataFrame:
        """Return the trajectories of ``resample(size, seed=seed)``, with a column for each year.

        They are in whales, or with `depletion` as shares of K.
        """
        runs = self._sample.rerun(self._resampled_rows(size, seed, MOST_PATHS))
        totals = runs.paths.sum(axis=0) / (runs.values["K"] if depletion else 1)
        return pd.DataFrame(totals.T, columns=runs.years)

    def joint_draws(
        self,
        catch: ArrayLike = 0.0,
        *,
        years: int | None = None,
        female_share: float = 0.5,
        size: int | None = None,
        seed: int = 0,
    ) -> pd.DataFrame:
        """Return one table in which each row is one draw throughout.

        It has the columns of ``resample(size, seed=seed, weights=True)``; ``scale (NAME)`` for
        each relative series; ``trajectory[YEAR]`` for each year; and ``projection[YEAR]`` for
        each later year, under the arguments of :meth:`project`. The default `size` is the
        effective sample size, as far as memory allows.
        """
        catches = future_catches(catch, years)
        if size is None:
            size = min(round(self.effective_sample_size), self._sample.most_paths)
        rows, repeats = np.unique(self._resampled_rows(size, seed, MOST_PATHS), return_inverse=True)
        stocks = Stocks(self._sample, rows, self._weights[rows])
        outlook = Outlook([stocks], self.projected_from, catches.size, female_share)

        columns = {}
        rng = np.random.default_rng([seed, 2])
        for one in stocks.history.compare():
            if one.series in self._model.data.free_scales and one.scale is not None:
                # The fit integrated the scale out, so it is drawn here, given the trajectory.
                error = one.scale_sd * rng.standard_normal(rows.size)
                columns[f"scale ({one.series})"] = one.scale * np.exp(error)
        for year, whales in zip(self._years, stocks.history.paths.sum(axis=0), strict=True):
            columns[f"trajectory[{year}]"] = whales
        for now in outlook.under(catches, since=outlook.start + 1):
            columns[f"projection[{now.year}]"] = now.whales
        more = pd.DataFrame(columns).iloc[repeats].reset_index(drop=True)
        return self.resample(size, seed=seed, weights=True).join(more)

    @cached_property
    def prior_draws(self) -> pd.DataFrame:
        """Draws of equal weight from the prior, less those that die out or break the floor."""
        tables: list[pd.DataFrame] = []
        for runs in prior_runs(self._model, 64 * PILOT_DRAWS, PILOT_DRAWS):
            tables.append(pd.DataFrame(runs.quantities))
            if sum(map(len, tables)) >= 4_000:
                break
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def prior_and_posterior(self) -> pd.DataFrame:
        """The summary of :attr:`prior_draws` beside :attr:`summary`: what the data changed."""
        prior = summarise(self.prior_draws, np.ones(len(self.prior_draws)))
        return prior.add_prefix("prior_").join(self.summary.add_prefix("posterior_"))

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """Each observation beside the model.

        The columns are kind, series, year and observed; predicted, lower and upper (the model's
        value, without sampling error); residual (the median, in SDs of the observation); and
        scale (a relative series as a fraction of abundance, and otherwise 1).
        """
        [stocks] = self._histories
        return residual_table(stocks.history, stocks.weights)

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str], Sequence[str]]:
        heading = (
            f"Posterior medians and 95% intervals; abundance and depletion are for {self.year}. "
            f"Effective sample size {self.effective_sample_size:,.0f}."
        )
        remarks = [line for line in (self.assumptions, *self.notes) if line]
        return heading, self.summary, remarks, self.warnings


def model_of(result: Assessment) -> StockModel:
    """The checked model behind a result, from which the application makes its refits."""
    return result._model


def average_of(results: Sequence[Assessment], weights: Sequence[float]) -> Posterior:
    """The mixture of several posteriors."""
    return Posterior([(r._sample, w) for r, w in zip(results, weights, strict=True)])
