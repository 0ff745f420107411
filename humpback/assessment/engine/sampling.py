"""Draw from one stock's posterior: pilot rounds first, then the weighted draws, on threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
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
    BELOW_FLOOR,
    Runs,
    all_feasible,
    feasible_points,
    new_streams,
    nothing_feasible,
    rerun,
    run,
)
from humpback.assessment.engine.shocks import guided_run
from humpback.assessment.engine.sightings import Sightings
from humpback.assessment.engine.sobol import PILOT_DRAWS, sobol
from humpback.assessment.stock_model import StockModel
from humpback.errors import HumpbackError
from humpback.models.two_sex import FEMALES, MALES

Progress = Callable[[int], object]  # hears of the draws made, and may raise to stop the fit
MOST_PATHS, _MOST_PATH_VALUES = 20_000, 5_000_000

_Batch = tuple[Floats, Years, Floats, dict[str, Floats]]  # points, streams, outcomes and columns


class SteadySampler:
    """Samples a constant environment. Each search for K starts from what the last pilot found."""

    def __init__(self, model: StockModel, rng: np.random.Generator, progress: Progress) -> None:
        self.model = model
        self._log_capacity: Polynomial | None = None

        def trial(points: Floats) -> Floats:
            progress(0)
            return self._pilot(points)

        points, deviance = feasible_points(model, rng)
        found = peaks.climb(model, points, deviance, steps=40, tolerance=1e-4)
        self.proposal = adapt(trial, points, -deviance / 2, peaks.territories(found), rng)
        if any(shape.doubtful for shape in self.proposal.shapes):
            # One polynomial may not follow this ridge to its ends, so fit it piece by piece.
            near, log_weights = pilot(self.proposal, trial, rng)
            starts = np.vstack([points, near]), np.append(-deviance / 2, log_weights)
            self.proposal = adapt(trial, *starts, peaks.territories(found, slices=8), rng)

    def run(self, points: Floats, streams: Years) -> Runs:
        guess = None
        if self._log_capacity:
            guess = np.exp(np.minimum(self._log_capacity(points), 100))
        return run(self.model, points, streams, guess)

    def rerun(self, points: Floats, streams: Years, K: Floats) -> Runs:
        return rerun(self.model, points, streams, K)

    def _pilot(self, points: Floats) -> Floats:
        """Return the log-likelihood of a pilot round, and learn from it where K lies."""
        runs = self.run(points, np.empty(0, np.int64))
        deviance = runs.deviance()
        if (feasible := deviance[runs.feasible]).size:
            plausible = feasible <= np.quantile(feasible, 0.8)
            log_capacity, weights = np.log(runs.values["K"]), plausible / plausible.sum()
            self._log_capacity = Polynomial(points[runs.feasible], log_capacity, weights)
        return -deviance / 2


class VariableSampler:
    """Samples a variable environment, from the anchor year that does best in pilot rounds."""

    def __init__(self, model: StockModel, rng: np.random.Generator, progress: Progress) -> None:
        self.model, self._rng, self._below_floor = model, rng, False

        def trial(points: Floats) -> Floats:
            progress(0)
            return self._pilot(points)

        # The first survey guides the most shocks. But if heavy catches follow it, the stock's
        # later path hangs on K's last digits, and it is better to solve backwards from after them.
        years = np.unique(model.data.surveys.years)
        gap = years[np.diff(years, prepend=years[0]).argmax()]
        tried: list[tuple[float, Sightings, Proposal]] = []
        for anchor in dict.fromkeys([years[0], gap, years[years.size // 2], model.prior_year]):
            self._sightings = Sightings(model, int(anchor))
            if (proposal := self._fit(trial)) is not None:
                log_weights = pilot(proposal, trial, rng)[1] if proposal.shapes else np.zeros(1)
                size = effective_size(normalised(log_weights)) if log_weights.max() > -np.inf else 0
                tried.append((size, self._sightings, proposal))
                if size > 0.15 * PILOT_DRAWS:
                    break
        if not tried:
            raise nothing_feasible(model, self._below_floor)
        _, self._sightings, self.proposal = max(tried, key=lambda each: each[0])

    def _fit(self, trial: Callable[[Floats], Floats]) -> Proposal | None:
        points, logs = np.empty((0, len(self.model.unknowns))), np.empty(0)
        for more in sobol(points.shape[1], 16 * PILOT_DRAWS, PILOT_DRAWS, self._rng):
            points, logs = np.vstack([points, more]), np.append(logs, trial(more))
            if (logs > -np.inf).sum() >= 50:
                break
        if logs.max() == -np.inf:
            return None
        return adapt(trial, points, logs, [(0.0, 1.0)], self._rng, rounds=8)

    def run(self, points: Floats, streams: Years) -> Runs:
        return guided_run(self._sightings, points, streams)

    def rerun(self, points: Floats, streams: Years, K: Floats) -> Runs:
        return guided_run(self._sightings, points, streams, K)

    def _pilot(self, points: Floats) -> Floats:
        runs = self.run(points, new_streams(self._rng, len(points)))
        self._below_floor |= bool((runs.outcome == BELOW_FLOOR).any())
        log_weights = -runs.deviance() / 2
        log_weights[runs.feasible] += runs.log_ratio
        return log_weights


class Sample(NamedTuple):
    """The feasible draws, and all that is needed to run them again."""

    sampler: SteadySampler | VariableSampler
    points: Floats
    streams: Years
    table: pd.DataFrame
    last_sexes: Floats  # the males and females in the model's last year
    least_misfit: float  # the least sum of the observations' squared residuals
    unresolved: float  # the share of draws whose K could not be resolved
    log_marginal_likelihood: float

    @property
    def model(self) -> StockModel:
        return self.sampler.model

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
            runs = self.sampler.rerun(self.points[some], self.streams[some], K[some])
            paths[..., start : start + size] = runs.paths
            parts.append(runs.values)
        values = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return all_feasible(model, values, paths)


def _width(model: StockModel) -> int:
    return max(model.years.size, model.data.count)


def _batch_size(model: StockModel) -> int:
    """It bounds the memory, and does not depend on the number of threads."""
    return 2048 if _width(model) < 1000 else 1024


def sample_posterior(model: StockModel, progress: Progress) -> Sample:
    rng = np.random.default_rng(model.seed)
    sampler = (VariableSampler if model.variable else SteadySampler)(model, rng, progress)

    def weigh(uniform: Floats, streams: Years) -> _Batch:
        points, log_density = sampler.proposal.draw(uniform)
        runs = sampler.run(points, streams)
        kept, squares = runs.feasible, runs.residuals() ** 2
        columns = runs.quantities | {
            "males": runs.paths[MALES, -1].copy(),
            "females": runs.paths[FEMALES, -1].copy(),
            "misfit": squares[: model.data.count].sum(axis=0),
            "weight": runs.log_ratio - squares.sum(axis=0) / 2 - log_density[kept],
        }
        outcomes = runs.outcome[uniform[:, -1] < SHARES[0]]  # of the draws near the posterior
        return points[kept], streams[kept], outcomes, columns

    batches = sobol(len(model.unknowns) + 1, model.draws, _batch_size(model), rng)
    threads = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    parts: list[_Batch] = []
    with ThreadPoolExecutor(threads) as pool:
        while group := list(islice(batches, 2 * threads)):
            parts += pool.map(weigh, group, [new_streams(rng, len(batch)) for batch in group])
            progress(sum(map(len, group)))
    *arrays, tables = zip(*parts, strict=True)
    points, streams, outcomes = map(np.concatenate, arrays)
    if not len(points):
        raise HumpbackError("no draw was feasible: use more draws, or lower the floor")
    columns = {name: np.concatenate([table.pop(name) for table in tables]) for name in [*tables[0]]}
    evidence = logsumexp(columns["weight"]) - np.log(model.draws) + model.data.log_constant
    columns["weight"], misfit = normalised(columns["weight"]), columns.pop("misfit").min()
    unresolved, solved = (outcomes == UNRESOLVED).sum(), (outcomes == SOLVED).sum()
    sexes = np.array([columns.pop("males"), columns.pop("females")])
    return Sample(
        sampler,
        points,
        streams,
        pd.DataFrame(columns, copy=False),
        sexes,
        least_misfit=float(misfit),
        unresolved=float(unresolved / max(unresolved + solved, 1)),
        log_marginal_likelihood=float(evidence),
    )
