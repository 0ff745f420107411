"""Draw from one stock's posterior: pilot rounds first, then the weighted draws, on threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice
from typing import NamedTuple

import numba
import numpy as np
import pandas as pd
from scipy.special import logsumexp

from humpback.arrays import Floats, Years
from humpback.assessment.engine import peaks
from humpback.assessment.engine.backwards import SOLVED, UNRESOLVED
from humpback.assessment.engine.importance import (
    SHARES,
    Polynomial,
    Proposal,
    adapt,
    effective_size,
    normalised,
    pilot,
    systematic,
)
from humpback.assessment.engine.runs import (
    NothingFeasibleError,
    Runs,
    all_feasible,
    feasible_points,
    new_streams,
    rerun,
    run,
)
from humpback.assessment.engine.shocks import guided_run
from humpback.assessment.engine.sightings import Sightings
from humpback.assessment.engine.sobol import PILOT_DRAWS, sobol
from humpback.assessment.stock_model import StockModel
from humpback.errors import HumpbackError

Progress = Callable[[int], object]  # hears of the draws made, and may raise to stop the fit
MOST_PATHS, _MOST_PATH_VALUES = 20_000, 5_000_000


class _Sampler(NamedTuple):
    """What the pilot rounds settle."""

    proposal: Proposal
    run: Callable[[Floats, Years], Runs]  # of points and their random streams
    rerun: Callable[[Floats, Years, Floats], Runs]  # the same, with the K that was found


def _steady_sampler(model: StockModel, rng: np.random.Generator, progress: Progress) -> _Sampler:
    """Sample a constant environment. Each search for K starts from what the last pilot found."""
    log_capacity: Polynomial | None = None

    def run_from_guess(points: Floats, streams: Years | None = None) -> Runs:
        guess = np.exp(np.minimum(log_capacity(points), 100)) if log_capacity else None
        return run(model, points, streams, guess)

    def trial(points: Floats) -> Floats:
        nonlocal log_capacity
        progress(0)
        runs = run_from_guess(points)
        deviance = runs.deviance()
        if (feasible := deviance[runs.feasible]).size:
            plausible = feasible <= np.quantile(feasible, 0.8)
            weights = plausible / plausible.sum()
            log_capacity = Polynomial(points[runs.feasible], np.log(runs.values["K"]), weights)
        return -deviance / 2

    points, deviance = feasible_points(model, run_from_guess, rng)
    found = peaks.climb(model, points, deviance, steps=40, tolerance=1e-4)
    proposal = adapt(trial, points, -deviance / 2, peaks.territories(found), rng)
    if any(shape.doubtful for shape in proposal.shapes):
        # One polynomial may not follow this ridge to its ends, so fit it piece by piece.
        near, log_weights = pilot(proposal, trial, rng)
        starts = np.vstack([points, near]), np.append(-deviance / 2, log_weights)
        proposal = adapt(trial, *starts, peaks.territories(found, slices=8), rng)
    return _Sampler(proposal, run_from_guess, partial(rerun, model))


def _variable_sampler(model: StockModel, rng: np.random.Generator, progress: Progress) -> _Sampler:
    """Sample a variable environment, from the anchor year that does best in pilot rounds."""
    # The first survey guides the most shocks. But if heavy catches follow it, the stock's
    # later path hangs on K's last digits, and it is better to solve backwards from after them.
    years = np.unique(model.data.surveys.years)
    after_longest_gap = years[np.diff(years, prepend=years[0]).argmax()]
    anchors = years[0], after_longest_gap, years[years.size // 2], model.prior_year
    tried = []
    for anchor in dict.fromkeys(anchors):
        try:
            size, sampler = _anchored_sampler(Sightings(model, int(anchor)), rng, progress)
        except NothingFeasibleError as error:
            failure = error
            continue
        if size > 0.15 * PILOT_DRAWS:
            return sampler
        tried.append((size, sampler))
    if not tried:
        raise failure
    return max(tried, key=lambda each: each[0])[1]


def _anchored_sampler(
    sightings: Sightings, rng: np.random.Generator, progress: Progress
) -> tuple[float, _Sampler]:
    """Return the sampler for one anchor year, after the effective size of its last pilot round."""

    def run_at(points: Floats) -> Runs:
        progress(0)
        return guided_run(sightings, points, new_streams(rng, len(points)))

    def trial(points: Floats) -> Floats:
        return -run_at(points).deviance() / 2

    points, deviance = feasible_points(sightings.model, run_at, rng, most=16 * PILOT_DRAWS)
    proposal = adapt(trial, points, -deviance / 2, [(0.0, 1.0)], rng, rounds=8)
    log_weights = pilot(proposal, trial, rng)[1] if proposal.shapes else np.zeros(1)
    size = effective_size(normalised(log_weights)) if log_weights.max() > -np.inf else 0
    guided = partial(guided_run, sightings)
    return size, _Sampler(proposal, guided, guided)


class Sample(NamedTuple):
    """The feasible draws, and all that is needed to run them again."""

    model: StockModel
    rerun_batch: Callable[[Floats, Years, Floats], Runs]
    points: Floats
    streams: Years
    table: pd.DataFrame
    last_sexes: Floats  # the males and females in the model's last year
    least_misfit: float  # the least sum of the observations' squared residuals
    unresolved: float  # the share of draws whose K could not be resolved
    log_marginal_likelihood: float

    @property
    def most_paths(self) -> int:
        """How many trajectories to hold at once."""
        return min(MOST_PATHS, _MOST_PATH_VALUES // _width(self.model))

    def thinned(self, share: float, most: int) -> tuple[Years, Floats]:
        """Return all the rows, or `most` that stand for them, and weights that sum to `share`."""
        weights = self.table["weight"].to_numpy()
        rows = np.arange(weights.size)
        if weights.size > most:
            rows, weights = systematic(weights, most, 0.5), np.ones(most)
        return rows, weights * (share / weights.sum())

    def rerun(self, rows: Years) -> Runs:
        """Return the draws in these `rows`, with every year of their trajectories."""
        model, K, size = self.model, self.table["K"].to_numpy(), _batch_size(self.model)
        paths, parts = np.empty((2, model.years.size, rows.size)), []
        for start in range(0, rows.size, size):
            some = rows[start : start + size]
            runs = self.rerun_batch(self.points[some], self.streams[some], K[some])
            paths[..., start : start + size] = runs.paths
            parts.append(runs.values)
        values = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return all_feasible(model, values, paths)


def _width(model: StockModel) -> int:
    return max(model.years.size, model.data.count)


def _batch_size(model: StockModel) -> int:
    """It bounds the memory, and does not depend on the number of threads."""
    return 2048 if _width(model) < 1000 else 1024


class _Batch(NamedTuple):
    """The feasible draws of one batch."""

    points: Floats
    streams: Years
    quantities: dict[str, Floats]
    log_weights: Floats
    last_sexes: Floats
    least_misfit: float
    outcomes: Floats  # of all the draws near the posterior, feasible or not


def _weigh(sampler: _Sampler, uniform: Floats, streams: Years) -> _Batch:
    points, log_density = sampler.proposal.draw(uniform)
    runs = sampler.run(points, streams)
    kept, squares = runs.feasible, runs.residuals() ** 2
    return _Batch(
        points[kept],
        streams[kept],
        runs.quantities,
        log_weights=runs.log_ratio - squares.sum(axis=0) / 2 - log_density[kept],
        last_sexes=runs.paths[:, -1].copy(),
        least_misfit=squares[: runs.model.data.count].sum(axis=0).min(initial=np.inf),
        outcomes=runs.outcome[uniform[:, -1] < SHARES[0]],
    )


def sample_posterior(model: StockModel, progress: Progress) -> Sample:
    rng = np.random.default_rng(model.seed)
    sampler = (_variable_sampler if model.variable else _steady_sampler)(model, rng, progress)
    uniforms = sobol(len(model.unknowns) + 1, model.draws, _batch_size(model), rng)
    threads = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    batches: list[_Batch] = []
    with ThreadPoolExecutor(threads) as pool:
        while group := list(islice(uniforms, 2 * threads)):
            streams = [new_streams(rng, len(uniform)) for uniform in group]
            batches += pool.map(partial(_weigh, sampler), group, streams)
            progress(sum(map(len, group)))

    log_weights = np.concatenate([batch.log_weights for batch in batches])
    if not log_weights.size:
        raise HumpbackError("no draw was feasible: use more draws, or lower the floor")
    evidence = logsumexp(log_weights) - np.log(model.draws) + model.data.log_constant
    columns = {  # each is popped, so that the draws are never held twice
        name: np.concatenate([batch.quantities.pop(name) for batch in batches])
        for name in list(batches[0].quantities)
    }
    outcomes = np.concatenate([batch.outcomes for batch in batches])
    unresolved, solved = (outcomes == UNRESOLVED).sum(), (outcomes == SOLVED).sum()
    return Sample(
        model,
        sampler.rerun,
        points=np.concatenate([batch.points for batch in batches]),
        streams=np.concatenate([batch.streams for batch in batches]),
        table=pd.DataFrame(columns | {"weight": normalised(log_weights)}, copy=False),
        last_sexes=np.hstack([batch.last_sexes for batch in batches]),
        least_misfit=float(min(batch.least_misfit for batch in batches)),
        unresolved=float(unresolved / max(unresolved + solved, 1)),
        log_marginal_likelihood=float(evidence),
    )
