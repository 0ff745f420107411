"""The Bayesian assessment, as the IWC computes it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from humpback.assessment import diagnostics
from humpback.assessment.assessment import Assessment
from humpback.assessment.engine.sampling import Progress, sample_posterior
from humpback.assessment.settings import AssessmentSettings, takes_settings
from humpback.assessment.stock_model import StockModel
from humpback.observations import Catches, SexRatios, Surveys, Trend


@takes_settings
def assess(
    catches: Catches | Sequence[Catches],
    surveys: Surveys,
    *,
    trend: Trend | Sequence[Trend] | None = None,
    sex_ratios: SexRatios | Sequence[SexRatios] | None = None,
    settings: AssessmentSettings | None = None,
    progress: Callable[[int], object] | None = None,
    **options: Any,
) -> Assessment:
    """Fit N' = N + r N (1 - (N/K)^z) - C, or its two-sex form, and return the posterior.

    The priors are on r and on abundance in one year, and K is solved from the two. A trajectory
    that dies out has no weight. By default both priors are uniform, the stock is at K in the
    first year of any data, the environment is constant and the surveys' CVs are exact.

    Parameters
    ----------
    catches
        One series, or several that add up. Years outside a series have none of its catch.
    surveys
        Estimates of abundance, of which at least one is absolute or has a `scale_prior`.
    trend
        Published rates of increase. They should not come from surveys that are also given.
    sex_ratios
        Sex ratios on the survey grounds. They call for the two-sex model, and estimate its p.
    settings
        The options. Each field of :class:`AssessmentSettings`, such as `r_max`, `process_error`
        or `seed`, is also a keyword, which overrides it.
    progress
        Called now and then with the number of draws made since its last call.

    Warns
    -----
    AssessmentWarning
        For each reason to distrust the result. The result's ``warnings`` lists them too.
    """
    settings = replace(settings or AssessmentSettings(), **options)
    result = posterior(StockModel(catches, surveys, trend, sex_ratios, settings), progress)
    diagnostics.raise_warnings(result.warnings)
    return result


def posterior(model: StockModel, progress: Progress | None = None) -> Assessment:
    """Fit a checked model. Its warnings are only listed, so threads may call this."""
    return Assessment(sample_posterior(model, progress or (lambda draws: None)))
