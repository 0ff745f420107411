"""How much a result depends on its assumptions about error, and on each part of its data."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from humpback.app.stock.comparison import FitComparison
from humpback.app.stock.fitting import fit_each
from humpback.app.tables.messages import quoted
from humpback.assessment.assessment import Assessment, model_of
from humpback.assessment.diagnostics import FEW_DRAWS
from humpback.assessment.likelihood import Observations
from humpback.assessment.recommended import RECOMMENDED_ERRORS
from humpback.assessment.stock_model import StockModel
from humpback.assessment.unknowns import ABUNDANCE
from humpback.errors import HumpbackError

_ERRORS = {
    "Neither error": set(),
    "Process error only": {"process_error"},
    "Extra CV only": {"extra_cv"},
    "Both errors": {"process_error", "extra_cv"},
}
_MOST_DRAWS = 10_000
_MOST_SERIES = 12

_Refit = tuple[Observations, dict[str, Any]]  # the data, and the options to change


def assess_sensitivity(
    result: Assessment, *, retrospective: int = 3, executor: Executor | None = None
) -> FitComparison:
    """Fit again with and without each kind of error, without each series, and with fewer years.

    An error that `result` lacks is tried with its prior in `RECOMMENDED_ERRORS`. Every refit keeps
    the years and the prior year of `result`. It has at most 10,000 draws, unless they prove too
    few and `result` had more. One that cannot be made gets a note.

    Parameters
    ----------
    result
        What `assess` returned. It is one of the first four fits, and the comparison's `base`.
    retrospective
        How many of the last survey years to drop in turn, with every later observation.
    executor
        As for `assess_scenarios`.
    """
    model = model_of(result)
    used = {"process_error": model.variable, "extra_cv": model.inflated}
    own = {name for name in used if used[name]}
    base = next(name for name, errors in _ERRORS.items() if errors == own)
    notes = [
        f"The main fit has no {name}, so it is tried with a uniform prior from {low:g} to {high:g}."
        for name, (low, high) in RECOMMENDED_ERRORS.items()
        if name not in own
    ]
    if (series := len(model.data.rows_of_each_series)) > _MOST_SERIES:
        notes.append(f"Of the {series} series, only the first {_MOST_SERIES} are left out in turn.")
    refits = dict([*_other_errors(model, own), *_fewer_data(model, retrospective)])

    fits: dict[str, Assessment | HumpbackError] = {base: result}
    models = {}
    for name, (data, options) in refits.items():
        try:
            if name != base:
                models[name] = model.refit(data, draws=min(model.draws, _MOST_DRAWS), **options)
        except HumpbackError as error:
            fits[name] = error
    fits |= fit_each(models, executor)
    if model.draws > _MOST_DRAWS:
        poor = [name for name in models if _has_few_draws(fits[name])]
        fits |= fit_each({name: models[name].refit(draws=model.draws) for name in poor}, executor)
    results = {name: fit for name in refits if isinstance(fit := fits[name], Assessment)}
    notes += [f"There is no fit {quoted(n)}: {fits[n]}" for n in refits if n not in results]
    for name, fit in results.items():
        if model.settings.abundance_prior is not None and fit.settings.abundance_prior is None:
            notes.append(
                f"In {quoted(name)}, the prior on abundance in {model.prior_year} would be later "
                "information, so a wide one takes its place."
            )
    return FitComparison(results, base, notes=notes)


def _has_few_draws(fit: Assessment | HumpbackError) -> bool:
    return isinstance(fit, Assessment) and fit.effective_sample_size < FEW_DRAWS


def _other_errors(model: StockModel, own: set[str]) -> Iterator[tuple[str, _Refit]]:
    for name, wanted in _ERRORS.items():
        added = {error: RECOMMENDED_ERRORS[error] for error in wanted - own}
        removed = dict.fromkeys(RECOMMENDED_ERRORS.keys() - wanted)
        yield name, (model.data, added | removed)


def _fewer_data(model: StockModel, retrospective: int) -> Iterator[tuple[str, _Refit]]:
    data, prior = model.data, model.priors[ABUNDANCE]
    if len(names := list(data.rows_of_each_series)) > 1:
        for name in names[:_MOST_SERIES]:
            yield f"Without {name}", (data.select(data.surveys.series != name), {})
    mere_bounds = prior.uniform and prior.high > 3 * prior.low
    for year in np.unique(data.surveys.years)[-2::-1][: max(retrospective, 0)]:
        options = {"abundance_prior": None} if model.prior_year > year and not mere_bounds else {}
        yield f"Surveys to {year}", (data.until(year), options)
    if data.trends:
        yield "No published trend", (replace(data, trends=[]), {})
