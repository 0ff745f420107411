"""The maximum-likelihood fit, on the same engine as the Bayesian assessment."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy  # its subpackages load on first use

from humpback.arrays import Floats
from humpback.assessment import diagnostics
from humpback.assessment.engine import peaks
from humpback.assessment.engine.runs import feasible_points, rerun, run
from humpback.assessment.settings import AssessmentSettings, takes_settings
from humpback.assessment.stock_model import StockModel
from humpback.assessment.tables import ShownFit, residual_table
from humpback.errors import HumpbackError
from humpback.models.two_sex import surveyed
from humpback.observations import Catches, SexRatios, Surveys, Trend
from humpback.priors import Distribution


@dataclass(frozen=True, eq=False, repr=False)
class BestFit(ShownFit):
    """The result of :func:`maximum_likelihood`.

    Attributes
    ----------
    estimates : dict
        The quantities of :attr:`Assessment.summary`, by name.
    deviance : float
        Minus twice the log-likelihood, plus a constant. With independent, normal or lognormal
        errors and no extra CV, it is the sum of the squared `residuals`.
    trajectory : pandas.DataFrame
        The columns year, abundance, males, females and surveyed.
    residuals : pandas.DataFrame
        As :attr:`Assessment.residuals`, without the intervals.
    warnings : tuple of str
        Reasons to distrust the result.
    year : int
        The year of the reported abundance and depletion.
    notes : tuple of str
        What was assumed, as in :attr:`Assessment.notes`.
    """

    estimates: dict[str, float]
    deviance: float
    trajectory: pd.DataFrame
    residuals: pd.DataFrame
    warnings: tuple[str, ...]
    year: int
    notes: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """Return the estimates as a table."""
        return pd.DataFrame({"estimate": self.estimates}).rename_axis("quantity")

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str], Sequence[str]]:
        heading = f"Maximum-likelihood estimates; abundance and depletion are for {self.year}."
        return heading, self.to_frame(), self.notes, self.warnings


@takes_settings
def maximum_likelihood(
    catches: Catches | Sequence[Catches],
    surveys: Surveys,
    *,
    trend: Trend | Sequence[Trend] | None = None,
    sex_ratios: SexRatios | Sequence[SexRatios] | None = None,
    settings: AssessmentSettings | None = None,
    **options: Any,
) -> BestFit:
    """Return the parameters that fit the data best.

    The arguments are those of :func:`assess`, whose priors serve here only as bounds. An
    uncertain catch is held at its mean multiplier, midway between its low and high series. Every
    other unknown, such as an extra CV or a die-off, is estimated within its bounds. `draws` and
    `seed` play no part.

    Raises
    ------
    HumpbackError
        If `process_error` is on. The shocks must then be integrated out, as :func:`assess` does.

    Warns
    -----
    AssessmentWarning
        For each reason to distrust the result, such as an estimate on a bound.
    """
    settings = replace(settings or AssessmentSettings(), **options)
    fit = best_fit(StockModel(catches, surveys, trend, sex_ratios, settings))
    diagnostics.raise_warnings(fit.warnings)
    return fit


def _within_bounds(model: StockModel) -> StockModel:
    """Return the model with every prior flat, and the catches at their centre."""
    if model.variable:
        raise HumpbackError(
            "maximum likelihood cannot take process_error: with a free shock in every year, the "
            "best fit has no clear meaning. Use the posterior, or leave process_error out"
        )
    flat = copy(model)
    flat.priors, flat.notes = {}, list(model.notes)
    for name, prior in model.priors.items():
        if name in model.history.priors:
            centre = model.history.centres.get(name, prior.mean)
            flat.priors[name] = Distribution(name, centre, 0, np.inf)
            continue
        flat.priors[name] = Distribution(name, (prior.low, prior.high), 0, np.inf)
        if not (prior.uniform or prior.fixed):
            flat.notes.append(f"Maximum likelihood uses only the bounds of the prior on {name}.")
    return flat


def best_fit(model: StockModel) -> BestFit:
    """Fit a checked model. Its warnings are only listed, so threads may call this."""
    model = _within_bounds(model)
    point, rivalled = _best_point(model)
    points = point[np.newaxis]
    runs = rerun(model, points, None, run(model, points).values["K"])
    estimates = {name: float(values[0]) for name, values in runs.quantities.items()}
    messages = tuple(diagnostics.best_fit_warnings(runs, point, rivalled))
    males, females = runs.paths[..., 0]
    trajectory = pd.DataFrame(
        {
            "year": model.years,
            "abundance": males + females,
            "males": males,
            "females": females,
            "surveyed": surveyed(males, females, runs.values["p"]),
        }
    )
    residuals = residual_table(runs, np.ones(1)).drop(columns=["lower", "upper"])
    deviance, notes = float(runs.deviance()[0]), tuple(model.notes)
    return BestFit(estimates, deviance, trajectory, residuals, messages, model.year, notes)


def _best_point(model: StockModel) -> tuple[Floats, bool]:
    """Return the best point, and whether a separate peak fits almost as well."""
    rng = np.random.default_rng(0)  # a fixed scatter of starts: the answer is not random
    points, deviances = feasible_points(model, partial(run, model), rng, batch=128)
    found = peaks.climb(model, points, deviances, steps=300, tolerance=1e-12)
    best, *others = peaks.separate(found)
    if model.inflated or any(peak.blocked for peak in found):
        # Least squares cannot slide along an edge, and is slow to settle on a variance.
        starts = np.vstack([best.point, points[np.argsort(deviances)[:40]]])
        search = scipy.optimize.differential_evolution(
            lambda trials: run(model, trials.T).deviance(),
            [peaks.INSIDE] * best.point.size,
            init=np.resize(starts, (max(len(starts), 5), best.point.size)),
            strategy="rand1bin",
            recombination=0.95,
            tol=1e-10,
            atol=1e-10,
            rng=rng,
            polish=False,
            updating="deferred",
            vectorized=True,
        )
        best = best._replace(point=search.x, deviance=search.fun)
    rivals = [peak for peak in others if not peak.blocked and peak.deviance < best.deviance + 4]
    return best.point, bool(rivals)
