"""How often the assessment's intervals hold the truth."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from humpback._compiled.compilation import compiled
from humpback.arrays import Floats, Years
from humpback.assessment.diagnostics import misfits
from humpback.assessment.engine.importance import LEVELS, effective_size, normalised
from humpback.assessment.engine.runs import prior_runs
from humpback.assessment.settings import AssessmentSettings
from humpback.assessment.stock_model import StockModel
from humpback.errors import HumpbackError
from humpback.priors import PriorLike
from humpback.studies.simulated_stocks import SimulatedStock

_BINS = 1000  # of equally many draws, so that no stock's draws have to be sorted
_BATCH = 32  # stocks to a matrix product
_NEGLIGIBLE = 20  # a draw this much worse in deviance has a twenty-thousandth of the best's weight


class _PriorSample(NamedTuple):
    """The surviving draws, beside the first stock's surveys. The draw is the last axis."""

    quantities: dict[str, Floats]
    residuals: Floats
    sd: Floats  # of each log estimate; one column if there is no extra CV
    price: Floats  # the rest of the deviance


def assess_simulated(
    groups: Mapping[str, Sequence[SimulatedStock]],
    *,
    abundance_prior: PriorLike,
    draws: int = 100_000,
    **options: Any,
) -> pd.DataFrame:
    """Assess many simulated stocks, and set each result beside the truth.

    The stocks share their catches and survey design, and so their prior. One sample from it is
    weighted by each stock's surveys in turn. That gives the posterior of :func:`assess`, far
    sooner.

    Parameters
    ----------
    groups
        Lists of stocks, by name.
    abundance_prior, draws, **options
        As in :func:`assess`, but the draws are from the prior, so more are needed.

    Returns
    -------
    pandas.DataFrame
        A row for each ``group``, ``stock`` and ``quantity``: K, r, abundance at the last survey,
        and its projection to the stocks' last year. The other columns are ``truth``, ``median``,
        ``lower``, ``upper``, whether the 95% interval ``held`` the truth, whether :func:`assess`
        would warn of a ``misfit``, and the ``effective_sample_size``.
    """
    stocks = {(name, i): stock for name, group in groups.items() for i, stock in enumerate(group)}
    if len({_design(stock) for stock in stocks.values()}) != 1:
        raise HumpbackError("give one or more stocks, with the same catches, years and survey CVs")
    first = next(iter(stocks.values()))
    surveys, end = first.surveys, int(first.abundance.index[-1])
    settings = AssessmentSettings(abundance_prior=abundance_prior, draws=draws, year=end, **options)
    model = StockModel(first.catches, surveys, None, None, settings)
    if surveys.log_covariance or "relative" in surveys.kind:
        raise HumpbackError("the stocks' surveys must be absolute and independent")
    prior = _prior_sample(model)
    # The first stock's residuals give any other's, which differ by the gap between their surveys.
    order = np.concatenate(list(model.data.rows_of_each_series.values()))
    estimates = np.array([stock.surveys.estimate for stock in stocks.values()])
    ends, least, effective = _posteriors(prior, np.log(estimates / surveys.estimate)[:, order])

    last_survey = int(surveys.years.max() - first.abundance.index[0])
    truths = [(s.K, s.r, *s.abundance.to_numpy()[[last_survey, -1]]) for s in stocks.values()]
    each = len(prior.quantities)
    results = pd.DataFrame(
        [(*key, name) for key in stocks for name in prior.quantities],
        columns=["group", "stock", "quantity"],
    )
    results["truth"] = np.ravel(truths)
    results[["median", "lower", "upper"]] = ends.reshape(len(results), -1)
    results["misfit"] = np.repeat([misfits(model, squares) for squares in least], each)
    results["effective_sample_size"] = np.repeat(effective, each)
    return results.assign(held=results.truth.between(results.lower, results.upper))


def _posteriors(prior: _PriorSample, gaps: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each stock's quantiles, least sum of squared residuals, and effective sample size."""
    # The sum of squares is a quadratic in the gaps, so one matrix product gives many stocks' sums.
    precision = np.broadcast_to(prior.sd**-2.0, prior.residuals.shape)
    terms = np.vstack([(prior.residuals**2).sum(axis=0), 2 * prior.residuals / prior.sd, precision])
    powers = np.column_stack([np.ones(len(gaps)), gaps, gaps**2])
    bins, middles = zip(*map(_binned, prior.quantities.values()), strict=True)
    bins_by_draw = np.column_stack(bins)

    ends, least, effective = [], [], []
    buffer = np.empty((_BATCH, prior.price.size))
    for start in range(0, len(gaps), _BATCH):
        batch = powers[start : start + _BATCH]
        for squares in np.matmul(batch, terms, out=buffer[: len(batch)]):
            least.append(squares.min())
            deviance = np.add(squares, prior.price, out=squares)
            kept = np.flatnonzero(deviance < deviance.min() + _NEGLIGIBLE)
            weights = normalised(deviance.take(kept) / -2)
            effective.append(effective_size(weights))
            shares = np.zeros((len(middles), middles[0].size))
            _add_to_bins(shares, bins_by_draw, kept, weights)
            positions = shares.cumsum(axis=1) - shares / 2
            ends.append([np.interp(LEVELS, *each) for each in zip(positions, middles, strict=True)])
    return np.array(ends), np.array(least), np.array(effective)


@compiled
def _add_to_bins(shares: Floats, bins: NDArray[np.int16], kept: Years, weights: Floats) -> None:
    """Add each kept draw's weight to its bin of every quantity, in one pass over the draws."""
    for i in range(kept.size):
        for quantity in range(shares.shape[0]):
            shares[quantity, bins[kept[i], quantity]] += weights[i]


def _binned(values: Floats) -> tuple[NDArray[np.int16], Floats]:
    """Each value's bin, and the mean of each bin."""
    bins = np.empty(values.size, np.int16)
    bins[values.argsort()] = np.arange(values.size) * min(_BINS, values.size) // values.size
    return bins, np.bincount(bins, values) / np.bincount(bins)


def _design(stock: SimulatedStock) -> tuple[object, ...]:
    catches, surveys = stock.catches, stock.surveys
    arrays = catches.years, catches.killed, surveys.years, surveys.cv, surveys.series, surveys.kind
    return stock.abundance.size, *(array.tobytes() for array in arrays)


def _prior_sample(model: StockModel) -> _PriorSample:
    parts = []
    for runs in prior_runs(model, model.draws, 2048):
        drawn = runs.quantities
        last = runs.paths[:, np.searchsorted(runs.years, model.data.years[-1])].sum(axis=0)
        quantities = np.array([drawn["K"], drawn["r"], last, drawn["abundance"]])
        series = list(runs.compare())
        residuals = np.vstack([one.residual for one in series])
        sd = np.vstack([np.broadcast_to(np.asarray(one.sd), one.residual.shape) for one in series])
        price = np.zeros(last.size) - 2 * sum(one.log_constant for one in series)
        parts.append((quantities, residuals, sd, price))
    quantities, residuals, sd, price = map(np.hstack, zip(*parts, strict=True))
    if not price.size:
        raise HumpbackError("no draw from the prior survives the catches")
    named = dict(zip(("K", "r", "abundance", "projection"), quantities, strict=True))
    return _PriorSample(named, residuals, sd if model.inflated else sd[:, :1], price)
