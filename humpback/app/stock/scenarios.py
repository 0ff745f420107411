"""Fitting a stock's scenarios, and weighing those that share their observations."""

from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
import pandas as pd

from humpback.app.stock.comparison import FitComparison
from humpback.app.stock.fitting import fit_each
from humpback.app.stock.keys import AVERAGE, BASE
from humpback.app.stock.stock import Stock, in_scenario
from humpback.app.tables.messages import listed, quoted
from humpback.assessment.assessment import Assessment, model_of
from humpback.assessment.settings import AssessmentSettings
from humpback.assessment.stock_model import StockModel
from humpback.errors import HumpbackError


def assess_scenarios(
    stock: Stock,
    *,
    executor: Executor | None = None,
    progress: Callable[[int], object] | None = None,
) -> FitComparison:
    """Fit a stock's base, named "Base", and each of its scenarios.

    Every scenario is checked before any is fitted. Those with the same surveys, trends and sex
    ratios are weighted by their marginal likelihoods and averaged. Others never are. A scenario
    that repeats an earlier one's model, as when it changes only the future, is counted once.

    Parameters
    ----------
    stock
        What `read_stock` returned.
    executor
        Any ``concurrent.futures`` executor, which is left open. The default is a thread for each
        core. The results are the same with any.
    progress
        Called with the number of fits collected since its last call.
    """
    models = scenario_models(stock)
    results = _fit_once_each(models, executor, progress)
    odds = {name: each.prior_weight for name, each in ({BASE: stock} | stock.scenarios).items()}
    # Of those with one model, the first with any prior weight stands for the rest.
    by_weight = sorted(models, key=lambda name: odds[name] == 0)
    twins = _first_alike({name: models[name].fingerprint() for name in by_weight})
    weights, notes = _weighed({n: fit for n, fit in results.items() if twins[n] == n}, odds)
    for name, result in results.items():
        if twins[name] != name:
            notes.append(
                f"{quoted(name)} has the same model and data as {quoted(twins[name])}, so it is "
                "not weighed again."
            )
        own = [text for text in result.notes if text not in results[BASE].notes]
        start, usual = models[name].timeline.start, models[BASE].timeline.start
        if start != usual and result.settings.start_depletion is not None:
            own.append(f"start_depletion is for {start}, and the base starts in {usual}.")
        notes += [f"In {quoted(name)}: {text}" for text in own]
    return FitComparison(results, BASE, weights, notes)


def _fit_once_each(
    models: Mapping[str, StockModel],
    executor: Executor | None,
    progress: Callable[[int], object] | None,
) -> dict[str, Assessment]:
    """Scenarios that would give the very same draws share one fit."""
    sources = _first_alike(
        {
            name: (model.fingerprint(), tuple(model.priors), model.two_sex, model.draws, model.seed)
            for name, model in models.items()
        }
    )
    distinct = {name: models[name] for name in sources.values()}
    fits, results = fit_each(distinct, executor, progress), {}
    if progress and len(distinct) < len(models):
        progress(len(models) - len(distinct))
    for name, source in sources.items():
        if isinstance(fit := fits[source], HumpbackError):
            with in_scenario(name):
                raise fit
        results[name] = fit
    return results


def _first_alike(keys: Mapping[str, Hashable]) -> dict[str, str]:
    """For each name, the first name that has the same key."""
    firsts: dict[Hashable, str] = {}
    return {name: firsts.setdefault(key, name) for name, key in keys.items()}


def scenario_models(stock: Stock) -> dict[str, StockModel]:
    """The checked model of the base and of each scenario, all reporting on the base's year."""
    base = _model(stock, stock.options)
    models = {BASE: base}
    for name, each in stock.scenarios.items():
        options, start = replace(each.options, year=base.year), base.timeline.start
        depletion = options.start_depletion
        inherited = depletion is not None and depletion == stock.options.start_depletion
        with in_scenario(name):
            models[name] = _model(each, options)
            # A depletion that was meant for the base's first year must stay in that year.
            if inherited and options.start_year is None and models[name].timeline.start > start:
                models[name] = _model(each, replace(options, start_year=start))
    return models


def _model(stock: Stock, options: AssessmentSettings) -> StockModel:
    return StockModel(stock.catches, stock.surveys, stock.trends, stock.sex_ratios, options)


def _weighed(
    results: Mapping[str, Assessment], odds: Mapping[str, float]
) -> tuple[pd.DataFrame | None, list[str]]:
    alike: dict[Hashable, list[str]] = {}
    for name, result in results.items():
        alike.setdefault(_observations(result), []).append(name)
    groups = [names for names in alike.values() if len(names) > 1 and any(map(odds.get, names))]
    frames, notes = [], []
    for number, names in enumerate(groups, 1):
        fits = [results[name] for name in names]
        logs, prior = _comparable(fits), np.array([odds[name] for name in names])
        shares = prior * np.exp(np.minimum(logs - logs[prior > 0].max(), 0))
        average = f"{AVERAGE} ({number})" if len(groups) > 1 else AVERAGE
        columns = {"log_marginal_likelihood": logs, "weight": shares / shares.sum()}
        frames.append(pd.DataFrame({"average": average} | columns, names))
        priors = [(fit.prior_year, fit.settings.abundance_prior) for fit in fits]
        if differing := [n for n, each in zip(names, priors, strict=True) if each != priors[0]]:
            notes.append(
                f"The prior on abundance in {listed(map(quoted, differing))} has another year or "
                f"range than in {quoted(names[0])}. A wider prior lowers a weight."
            )
    if len(results) > 1 and (apart := [names[0] for names in alike.values() if len(names) == 1]):
        notes.append(
            f"Not weighted or averaged, as no other fit has the same observations: "
            f"{listed(map(quoted, apart))}."
        )
    return pd.concat(frames) if frames else None, notes


def _comparable(fits: list[Assessment]) -> np.ndarray:
    """Log marginal likelihoods, as if every default prior on abundance were the widest of them.

    That default runs well beyond the posterior, so its width only divides the likelihood.
    """
    logs = np.array([fit.log_marginal_likelihood for fit in fits])
    default = np.array([fit.settings.abundance_prior is None for fit in fits])
    widths = np.array([fit.abundance_prior[1] for fit in fits])[default]
    logs[default] += np.log(widths / widths.max(initial=0))
    return logs


def _observations(result: Assessment) -> Hashable:
    """All that the likelihood is of. Catches are not part of it: they drive the model."""
    free = sorted(model_of(result).data.free_scales)  # whose improper prior has no set height
    trends = [trend.to_frame().drop(columns="df", errors="ignore") for trend in result.trend]
    ratios = [each.to_frame() for each in result.sex_ratios]
    frames = [result.surveys.to_frame(), *trends, *ratios]
    rows = [repr(row) for frame in frames for row in frame.to_dict("records")]
    return *sorted(rows), *free
