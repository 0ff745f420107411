"""A report's results as CSV files, at full precision."""

from copy import copy
from dataclasses import replace

import pandas as pd

from humpback.app.report.advice import with_catch_options
from humpback.app.stock.advice import Advice
from humpback.app.stock.comparison import FitComparison
from humpback.app.stock.keys import BASE
from humpback.app.stock.stock import Stock
from humpback.assessment.assessment import Assessment

_OF_BASE = ("summary", "residuals", "draws", "trajectory", "projection", "decisions")
_OF_SCENARIOS = ("scenarios", "scenario_trajectories", "scenario_projections", "scenario_decisions")
_MOST_DRAWS = 100_000


def result_names(stock: Stock) -> list[str]:
    return [f"{name}.csv" for name in (_OF_BASE + _OF_SCENARIOS if stock.scenarios else _OF_BASE)]


def result_files(
    stock: Stock, result: Assessment, scenarios: FitComparison | None
) -> dict[str, bytes]:
    """The contents of each of `result_names`. A weighted average has the base's future."""
    size, seed = min(result.settings.draws, _MOST_DRAWS), result.settings.seed
    draws = result.resample(size, seed=seed, weights=True)
    tables = [result.summary.reset_index(), result.residuals, draws]
    fits = {**scenarios.results, **scenarios.averages} if scenarios else {BASE: result}
    options = with_catch_options(stock.future, result).catch_option
    pasts, futures, decisions = {}, {}, {}
    for name, fit in fits.items():
        future = stock.scenarios.get(name, stock).future
        future = replace(future, catch_option=future.catch_option or options)
        advice = Advice(copy(fit), future)  # a copy, so that no paths are kept
        pasts[name], futures[name] = advice.fit.trajectory, advice.projection
        decisions[name] = advice.decisions
    tables += [pasts[BASE], futures[BASE], decisions[BASE]]
    if scenarios:
        estimates = scenarios.summary.reset_index().join(scenarios.weights, on="fit")
        tables.append(estimates.rename(columns={"fit": "scenario"}))
        for each in (pasts, futures, decisions):
            tables.append(pd.concat(each, names=["scenario"]).reset_index(level=0))
    return dict(zip(result_names(stock), map(_as_csv, tables), strict=True))


def _as_csv(table: pd.DataFrame) -> bytes:
    """With an apostrophe before any text that a spreadsheet would take for a formula."""
    words = list(map(str, table.select_dtypes(exclude="number")))
    table = table.assign(
        **{name: table[name].replace(r"^(?=[-+=@])", "'", regex=True) for name in words}
    )
    text = table.to_csv(index=False, lineterminator="\n")
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
