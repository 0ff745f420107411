"""Climb to the likelihood's peaks.

There can be two: the same surveys may fit a slow stock that is still growing, and a fast one that
has almost recovered.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from humpback.arrays import Floats, Years
from humpback.assessment.engine.runs import Runs, run
from humpback.assessment.stock_model import StockModel

INSIDE = (1e-12, 1 - 1e-12)
_BANDS = 6
_STEP = 1e-6  # of a finite difference, relative to the coordinate
_REACHES = np.geomspace(1e-6, 1e8, 22)  # the longest that each trial step can be
_INFEASIBLE = 1e12  # a residual larger than any real one
_NEGLIGIBLE = 40  # a peak whose deviance is this far above the best one's

# Given feasible runs and the climber that made each, a row of residuals for each observation.
Residuals = Callable[[Runs, Years], Floats]


class Peak(NamedTuple):
    point: Floats
    deviance: float
    width: float  # the SD of the first coordinate
    blocked: bool  # the climb ran into the floor or extinction, and may have stalled there
    settled: bool  # it stopped before its steps ran out


def climb(
    model: StockModel, points: Floats, deviances: Floats, *, steps: int, tolerance: float
) -> list[Peak]:
    """Run least squares from the best of `points` in each band of the first coordinate, r."""

    def residuals_of(runs: Runs, _: Years) -> Floats:
        return runs.residuals()

    bands = np.array_split(np.argsort(points[:, 0]), min(_BANDS, len(points)))
    starts = points[[band[deviances[band].argmin()] for band in bands]]
    return list(climb_from(model, starts, residuals_of, steps=steps, tolerance=tolerance).values())


def climb_from(
    model: StockModel, points: Floats, residuals_of: Residuals, *, steps: int, tolerance: float
) -> dict[int, Peak]:
    """Return the peak that each of `points` climbs to, by the number of that climber.

    This is Levenberg and Marquardt's method. Many runs cost little more than one, so all climb
    together, and each tries steps of every length at once and takes the best. A climber stops
    when its deviance falls by less than the share `tolerance`.
    """
    climbers, K, peaks = np.arange(len(points)), np.zeros(len(points)), {}

    def evaluate(trials: Floats) -> tuple[Floats, Floats]:
        """Return the residuals and K at `trials` (climber, trial, coordinate), or a K of 0."""
        count, each, size = trials.shape
        runs = run(model, trials.reshape(-1, size), guess=np.repeat(K, each))
        found = residuals_of(runs, np.repeat(climbers, each)[runs.feasible])
        residuals = np.full((count * each, len(found)), _INFEASIBLE)
        trial_K = np.zeros(count * each)
        residuals[runs.feasible], trial_K[runs.feasible] = found.T, runs.values["K"]
        return residuals.reshape(count, each, -1), trial_K.reshape(count, each)

    for remaining in reversed(range(steps)):
        residuals, slopes, K = _linearise(evaluate, points)
        trials = _trial_steps(points, residuals, slopes)
        tried, trial_K = evaluate(trials)
        before, after = (residuals**2).sum(axis=-1), (tried**2).sum(axis=-1)
        best = np.arange(len(points)), after.argmin(axis=1)
        rising = (after[best] < before * (1 - tolerance) - 1e-16) & (remaining > 0)
        for i in np.flatnonzero(~rising):
            # The prior, whose variance is 1/12, limits the width where the data say nothing.
            prior = np.sqrt(12) * np.eye(points.shape[1])
            root = np.linalg.qr(np.vstack([slopes[i], prior]), mode="r")
            width, blocked = np.linalg.norm(np.linalg.inv(root)[0]), (trial_K[i] == 0).any()
            peak = Peak(points[i], float(before[i]), float(width), bool(blocked), remaining > 0)
            peaks[int(climbers[i])] = peak
        climbers, points, K = climbers[rising], trials[best][rising], trial_K[best][rising]
        if not rising.any():
            break
    return peaks


def _linearise(
    evaluate: Callable[[Floats], tuple[Floats, Floats]], points: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return each climber's residuals, their slopes (climber, residual, coordinate), and its K."""
    size = points.shape[1]
    step = _STEP * np.where(points < 0.5, np.maximum(points, 1e-4), -points)[:, np.newaxis]
    values, K = evaluate(points[:, np.newaxis] + step * np.eye(size + 1, size, -1))
    slopes = (values[:, 1:] - values[:, :1]).swapaxes(1, 2) / step
    return values[:, 0], slopes * (K[:, np.newaxis, 1:] > 0), K[:, 0]


def _trial_steps(points: Floats, residuals: Floats, slopes: Floats) -> Floats:
    """Return where each would go (climber, trial, coordinate), under more and more damping."""
    gradient = np.einsum("brc,br->bc", slopes, residuals)
    held = np.where(gradient > 0, points <= INSIDE[0], points >= INSIDE[1])
    scale = np.maximum(points, 1e-2) * ~held
    left, sizes, right = np.linalg.svd(slopes * scale[:, np.newaxis], full_matrices=False)
    pull = sizes * np.einsum("brk,br->bk", left, residuals)
    damping = np.outer(np.linalg.norm(pull, axis=1) + 1e-100, 1 / _REACHES)[..., np.newaxis]
    moves = (pull[:, np.newaxis] / (sizes[:, np.newaxis] ** 2 + damping)) @ right
    return np.asarray(np.clip(points[:, np.newaxis] - moves * scale[:, np.newaxis], *INSIDE))


def separate(peaks: list[Peak]) -> list[Peak]:
    """Return the peaks that matter and stand well apart, the highest first."""
    kept: list[Peak] = []
    for peak in sorted(peaks, key=lambda peak: peak.deviance):
        if all(
            peak.deviance < other.deviance + _NEGLIGIBLE
            and abs(peak.point[0] - other.point[0]) > 2 * (peak.width + other.width)
            for other in kept
        ):
            kept.append(peak)
    return kept


def territories(peaks: list[Peak], *, slices: int = 1) -> list[tuple[float, float]]:
    """Divide the first coordinate's range between the peaks, and each peak into `slices`."""
    apart = sorted(separate(peaks), key=lambda peak: peak.point[0])
    places = [peak.point[0] for peak in apart]
    borders = [0.0, *((a + b) / 2 for a, b in pairwise(places)), 1.0]
    cuts = list(borders)
    for peak, (low, high) in zip(apart, pairwise(borders), strict=True):
        ends = np.clip(peak.point[0] + np.array([-4, 4]) * peak.width, low, high)
        cuts += np.linspace(ends[0], ends[1], slices + 1)[1:-1].tolist()
    if slices > 1:  # a faint ridge may run on far from any peak
        cuts += [cut for cut in np.arange(1, slices) / slices if np.abs(cut - cuts).min() > 0.05]
    return list(pairwise(sorted(cuts)))
