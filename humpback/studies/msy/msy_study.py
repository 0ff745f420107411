"""The simulation study that Cooke (2007) describes: how well are MSYR and MSYL estimated?"""

import itertools
import math
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, NamedTuple

import numba
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from tqdm import tqdm

from humpback.arrays import Floats
from humpback.errors import HumpbackError, checked, checked_integer, checked_seed
from humpback.lognormal import log_variance
from humpback.models.variability import Habitat
from humpback.observations import NORMAL_95
from humpback.studies.msy.fit import DETERMINISTIC, MODELS, START_DEPLETION, TRUE, Estimator, fit

PERCENTILES = (5, 50, 95)

_BLOCK = 250  # replicates in one task; part of the seeding, so changing it changes the results
_MOST_FITS = 20_000_000  # about 5 GB at the peak
_Columns = dict[str, NDArray[Any]]


class Cell(NamedTuple):
    """One combination of the design's factors."""

    q: float
    sigma: float
    cv: float
    years: int


@dataclass(frozen=True, eq=False)
class MsyStudy:
    """The results of :func:`msy_study`. Both tables begin ``q, sigma, cv, years, model``.

    Attributes
    ----------
    summary : pandas.DataFrame
        One row for each cell and model, over all its fits.

        - ``true_msyr``, ``true_msyl``: the values simulated.
        - ``msyr_5``, ``msyr_50``, ``msyr_95``, and the same for ``msyl``: percentiles.
        - ``msyr_5_error`` and so on: Monte Carlo error, as half the width of the percentile's
          95% interval from order statistics. It needs about 100 replicates to mean much.
        - ``on_bound``, ``msyr_on_bound``, ``msyl_on_bound``, ``failed``: shares of the fits.
        - ``zero_variance``: the share with no process error, which is not counted as a bound.
        - ``msyl_undetermined``: the share whose 95% likelihood interval for MSYL spans its bounds.
          It is 1 where z is fixed, since the data then have no say.
    fits : pandas.DataFrame
        One row for each fit.

        - ``replicate``, ``msyr``, ``msyl``, ``log_likelihood``.
        - ``rate_sd``: the estimated standard deviation of r at K.
        - ``profile_drop``: how far the log-likelihood falls below its peak, at worst, over five
          values of MSYL from one bound to the other.
        - ``msyr_on_bound``, ``msyl_on_bound``, and ``on_bound`` for any parameter.
        - ``failed``: the search did not settle. The estimates are then the best that it found.
    """

    summary: pd.DataFrame
    fits: pd.DataFrame

    def _repr_html_(self) -> str:
        return self.summary.to_html(index=False, float_format="{:.3f}".format)


def msy_study(
    *,
    replicates: int = 1000,
    seed: int = 0,
    qualities: Sequence[float] = (0.25, 0.632, 0.9),
    sigmas: Sequence[float] = (0.0, 0.5, 1.0),
    cvs: Sequence[float] = (0.0, 0.2, 0.5),
    years: Sequence[int] = (10, 20, 30),
    models: Sequence[str] = (TRUE, DETERMINISTIC),
    correlation: float = 0.0,
    known_start: bool = Estimator.known_start,
    msyr_bounds: tuple[float, float] = Estimator.msyr_bounds,
    msyl_bounds: tuple[float, float] = Estimator.msyl_bounds,
    largest_rate_sd: float = Estimator.largest_rate_sd,
    exact: bool = Estimator.exact,
    executor: Executor | None = None,
    progress: bool = False,
) -> MsyStudy:
    """Simulate recoveries from 0.25 K, and fit Cooke's model and Pella-Tomlinson to each.

    Stocks follow :class:`Habitat` with r_max = 0.1 and z = 1. They are surveyed in year 0 and
    after every year, with lognormal error. Cooke's model is fitted with its process error, and
    knows the survey CV. Pella-Tomlinson is deterministic. Neither knows K.

    A data set depends only on the seed, its cell and its replicate number. So a smaller study
    holds the first data sets of a larger one, and runs with other estimators are paired.

    Parameters
    ----------
    replicates : int
        Data sets in each cell. A study may hold 20 million fits.
    seed : int
        The seed of all the data sets.
    qualities, sigmas, cvs, years : sequence
        The levels of habitat quality q, environmental variability sigma (0, or 0.01 to 1.5), survey
        CV (0, or 0.01 to 2) and years of recovery (5 to 100). Each combination is a cell.
    models : sequence of str
        What to fit to each data set: ``"true"`` is Cooke's model, and ``"pella-tomlinson"`` is
        deterministic. Two more are Pella-Tomlinson with one change: ``"fixed-z"`` holds z at the
        IWC's 2.39, so that MSYL is 0.6 whatever `msyl_bounds` says, and ``"process-error"`` adds
        normal error of constant variance to each year's rate.
    correlation : float
        rho, between successive years' environments. The estimators always assume 0.
    known_start : bool
        Whether the estimators know the starting depletion. If not, it lies in 0.05 to 0.95.
    msyr_bounds, msyl_bounds : (float, float)
        Where both estimators search. Cooke's MSYL is also never below 0.501.
    largest_rate_sd : float
        The bound on process error, as the standard deviation of r at K.
    exact : bool
        Use a grid filter in place of the extended Kalman filter. It is over 100 times slower,
        and needs each CV to be 0 or at least 0.1.
    executor : concurrent.futures.Executor, optional
        Runs the tasks, and is left open. The default is a thread for each core. The results are
        the same with any.
    progress : bool
        Show a progress bar on standard error.
    """
    replicates = checked_integer("replicates", replicates, at_least=1, at_most=_MOST_FITS)
    seed = checked_seed(seed)
    checked("correlation", correlation, above=-1, below=1)
    estimator = Estimator(known_start, msyr_bounds, msyl_bounds, largest_rate_sd, exact)
    levels: tuple[list[Any], ...] = (
        _levels("qualities", qualities, 0.01, 0.999),
        _levels("sigmas", sigmas, 0.01, 1.5, or_zero=True),
        _levels("cvs", cvs, 0.1 if exact else 0.01, 2, or_zero=True),
        [
            checked_integer("years", n, at_least=5, at_most=100)
            for n in _levels("years", years, 5, 100)
        ],
    )
    models = [models] if isinstance(models, str) else list(models)
    if not (all(model in MODELS for model in models) and 0 < len(models) == len(set(models))):
        raise HumpbackError(f"models must list one or more of {MODELS}, once each, not {models}")
    total = math.prod(map(len, levels)) * len(models) * replicates
    if total > _MOST_FITS:
        raise HumpbackError(
            f"a study may hold {_MOST_FITS:,} fits, not {total:,}: lower replicates"
        )
    cells = [Cell(*factors) for factors in itertools.product(*levels)]
    blocks = [range(i, min(i + _BLOCK, replicates)) for i in range(0, replicates, _BLOCK)]

    with ExitStack() as stack:
        if executor is None:
            threads = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
            executor = stack.enter_context(ThreadPoolExecutor(threads))
        bar = stack.enter_context(tqdm(total=total, unit=" fits", disable=not progress))
        futures = {}
        for cell, block in itertools.product(cells, blocks):
            future = executor.submit(_fit_block, cell, block, seed, correlation, models, estimator)
            stack.callback(future.cancel)  # so that an error or an interrupt ends the run at once
            futures[cell, block] = future
        rows, tables = [], []
        for cell in cells:
            parts = []
            for block in blocks:
                parts.append(futures[cell, block].result())
                bar.update(len(block) * len(models))
            for model in models:
                fits = {
                    name: np.concatenate([part[model][name] for part in parts])
                    for name in parts[0][model]
                }
                labels = {**cell._asdict(), "model": model}
                rows.append(labels | _summarise(fits, Habitat(quality=cell.q)))
                tables.append(pd.DataFrame(labels | {"replicate": np.arange(replicates)} | fits))
    return MsyStudy(pd.DataFrame(rows), pd.concat(tables, ignore_index=True))


def simulate_surveys(cell: Cell, block: range, seed: int, correlation: float = 0.0) -> Floats:
    """Log survey estimates, in units of K, with a row for each replicate in `block`."""
    key = (*(round(1e6 * factor) for factor in cell), block.start)
    weather, observers = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key)).spawn(2)
    habitat = Habitat(quality=cell.q, sigma=cell.sigma, correlation=correlation)
    stocks = habitat.simulate(
        cell.years, start=START_DEPLETION, seed=weather, replicates=len(block)
    )
    variance = log_variance(cell.cv)
    errors = observers.normal(-variance / 2, math.sqrt(variance), stocks.depletion.shape)
    # NumPy's last bit depends on the processor, and could send a search up another peak.
    return np.round(np.log(stocks.depletion) + errors, 10)


def _fit_block(
    cell: Cell, block: range, seed: int, correlation: float, models: list[str], estimator: Estimator
) -> dict[str, _Columns]:
    surveys = simulate_surveys(cell, block, seed, correlation)
    noise_free = cell.sigma == cell.cv == 0
    copies = len(block) if noise_free else 1  # without noise, every replicate is the same
    results = {}
    for model in models:
        fits = fit(model, surveys[::copies], cell.cv, estimator, noise_free=noise_free)
        results[model] = {name: column.repeat(copies) for name, column in fits.items()}
    return results


def _summarise(fits: _Columns, truth: Habitat) -> dict[str, float]:
    row = {"true_msyr": truth.msyr, "true_msyl": truth.msyl}
    shares = np.array(PERCENTILES) / 100
    # The number of estimates below the true percentile is binomial.
    reach = NORMAL_95 * np.sqrt(shares * (1 - shares) / len(fits["msyr"]))
    around = np.clip([shares - reach, shares, shares + reach], 0, 1)
    for name in ("msyr", "msyl"):
        lows, values, highs = np.quantile(fits[name], around)
        for percentile, value, width in zip(PERCENTILES, values, highs - lows, strict=True):
            row[f"{name}_{percentile}"], row[f"{name}_{percentile}_error"] = value, width / 2
    for name in ("on_bound", "msyr_on_bound", "msyl_on_bound", "failed"):
        row[name] = fits[name].mean()
    row["zero_variance"] = np.mean(fits["rate_sd"] == 0)
    row["msyl_undetermined"] = float(np.mean(fits["profile_drop"] < NORMAL_95**2 / 2))
    return row


def _levels(
    name: str, values: Sequence[float], least: float, most: float, *, or_zero: bool = False
) -> list[float]:
    levels = np.atleast_1d(checked(name, values))
    if levels.ndim != 1 or not 0 < len(levels) == len(set(levels)):
        raise HumpbackError(f"{name} must list one or more different numbers, not {values}")
    if or_zero:
        checked(f"{name} other than 0", levels[levels != 0], at_least=least, at_most=most)
    else:
        checked(name, levels, at_least=least, at_most=most)
    return list(levels.tolist())
