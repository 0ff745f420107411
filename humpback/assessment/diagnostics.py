"""Reasons to distrust a fit, each put as a sentence that says what to do."""

import warnings
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from humpback.arrays import Floats
from humpback.assessment.engine.importance import effective_size, quantiles
from humpback.assessment.engine.runs import Runs
from humpback.assessment.engine.sampling import Sample
from humpback.assessment.recommended import RECOMMENDED_ERRORS
from humpback.assessment.stock_model import StockModel
from humpback.assessment.unknowns import ABUNDANCE
from humpback.formatting import readable

FEW_DRAWS = 1_000  # below this, the ends of a 95% interval rest on fewer than 25 draws each


class AssessmentWarning(UserWarning):
    """A fit finished, but there is a reason to distrust it."""


def raise_warnings(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, AssessmentWarning, stacklevel=3)


def posterior_warnings(sample: Sample) -> Iterator[str]:
    model, weights = sample.model, sample.table["weight"].to_numpy()
    if (size := effective_size(weights)) < FEW_DRAWS:
        yield (
            f"Few draws carry the weight: the effective sample size is {size:,.0f} from "
            f"{model.draws:,} draws. Use more draws before quoting the intervals."
        )
    if sample.unresolved > 0.001:
        yield (
            f"For {sample.unresolved:.1%} of draws the trajectory is too sensitive to K to be "
            "computed, because the stock stays on the edge of collapse for so long. They were "
            "given no weight, which favours a low r."
        )
    for name, end in _bounds_pressed(model, sample.table):
        yield from _bound_warning(model, name, end, "that end of its interval")
    _, lowest, _ = quantiles(sample.table["minimum"].to_numpy(), weights)
    yield from _fit_warnings(model, sample.least_misfit, lowest)


def best_fit_warnings(best: Runs, point: Floats, rivalled: bool) -> Iterator[str]:
    """`best` is the run at `point`. It is `rivalled` if a separate peak fits almost as well."""
    model, minimum = best.model, float(best.values["minimum"][0])
    misfit = float((best.residuals()[: model.data.count] ** 2).sum())
    yield from _fit_warnings(model, misfit, minimum)
    for name, quantile in zip(model.unknowns, point, strict=True):
        if min(quantile, 1 - quantile) < 1e-5:
            yield from _bound_warning(model, name, round(quantile), "the estimate")
    if minimum < model.floor * (1 + 1e-4):
        yield "The floor, and not the data, sets the lowest population."
    if best.paths[:, model.years <= model.timeline.end].min() < 1e-4 * minimum:
        yield "The best fit lies at the edge where the catch takes all of one sex."
    if rivalled:
        yield "A quite different r fits almost as well. The posterior shows both."
    if model.data.informative < len(model.unknowns):
        yield "There are fewer observations than unknowns, so other estimates may fit as well."


def _bounds_pressed(model: StockModel, draws: pd.DataFrame) -> Iterator[tuple[str, int]]:
    """Yield each parameter and end (0 or 1) at which the prior cuts off a high posterior density.

    The test is that the outer 2.5% of the posterior lies within a quarter of the interquartile
    range of the bound. A normal posterior fails it when cut off within about two SDs of its mean.
    """
    errors = {"process_error", *model.data.extra_cv_rows.values()}  # a low cap narrows intervals
    for name in model.unknowns:
        if name in {"r", "p", "start_depletion", ABUNDANCE, *model.sea.periods, *errors}:
            lower, first, third, upper = quantiles(
                draws[name].to_numpy(), draws["weight"].to_numpy(), (0.025, 0.25, 0.75, 0.975)
            )
            prior, near = model.priors[name], (third - first) / 4
            if lower - prior.low < near and name not in errors:
                yield name, 0
            if prior.high - upper < near:
                yield name, 1


def _bound_warning(model: StockModel, name: str, end: int, what: str) -> Iterator[str]:
    bound = (model.priors[name].low, model.priors[name].high)[end]
    natural = bound == 0 or (bound == 1 and name in ("p", "start_depletion", "die_off"))
    if name == "r" and bound == 0:
        yield (
            "The data cannot rule out a stock that hardly grows: the lower bound on r (0), and "
            f"not the data, sets {what}."
        )
    elif name == "r" or not natural:
        label = f"abundance in {model.prior_year}" if name == ABUNDANCE else name
        side = ("lower", "upper")[end]
        advice = "Try another bound to see how much it matters."
        if name in RECOMMENDED_ERRORS and bound == RECOMMENDED_ERRORS[name][1]:
            advice = "That is the recommended bound: state it with the result."
        bounded = f"The {side} bound on {label} ({bound:,.12g})"
        yield f"{bounded}, and not the data, sets {what}. {advice}"


def assumptions(model: StockModel) -> str:
    """Say what the intervals leave out, or nothing if they allow for both kinds of error."""
    made = []
    if not model.variable:
        made.append("no other good or bad years" if model.sea.periods else "a constant environment")
    if not model.inflated:
        made.append("exact survey CVs")
    return f"These intervals assume {' and '.join(made)}." if made else ""


def _remedy(model: StockModel) -> str:
    """The errors to allow for in a model that cannot fit."""
    extra_cv = max(map(model.most, model.data.extra_cv_rows.values()), default=0)
    allowed = {"process_error": model.most("process_error"), "extra_cv": extra_cv}
    if any(allowed[name] >= high for name, (_, high) in RECOMMENDED_ERRORS.items()):
        return "a higher process_error or extra_cv (--process-error, --extra-cv)"
    flags = " ".join(
        f"--{name.replace('_', '-')} {low:g} {high:g}"
        for name, (low, high) in RECOMMENDED_ERRORS.items()
    )
    return f"the recommended process_error and extra_cv ({flags})"


def _freedom(model: StockModel) -> int:
    # The catches' unknowns are held by their priors, so they cost no degree of freedom.
    fitted = {"r", "z", "msy_level", "start_depletion", "p", ABUNDANCE, *model.sea.periods}
    return max(model.data.informative - len(fitted.intersection(model.unknowns)), 1)


def misfits(model: StockModel, least_deviance: float) -> bool:
    """Is even the least sum of squared residuals too large to be chance?"""
    return bool(chdtrc(_freedom(model), least_deviance) < 0.01)


def _fit_warnings(model: StockModel, least_deviance: float, minimum: float) -> Iterator[str]:
    """`minimum` is the lowest population, at the low end of its interval."""
    surveys = model.data.surveys
    names, counts = np.unique(surveys.series[surveys.kind == "relative"], return_counts=True)
    for name in sorted(model.data.free_scales.intersection(names[counts == 1].tolist())):
        yield f"The relative series {name!r} has one estimate, so it says nothing about the stock."
    if misfits(model, least_deviance):
        yield (
            "The model cannot fit these data within their stated errors: at best, the squared "
            f"residuals sum to {readable(least_deviance)} where about {_freedom(model)} is "
            "expected. Look at the residuals; the results are less certain than they appear. "
            f"Allow for more error with {_remedy(model)}."
        )
    if minimum < 2:
        yield "The lowest population may be below two whales. Set a floor to rule that out."
