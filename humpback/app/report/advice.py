"""A stock's status, and the advice on catches, in a report's words."""

from dataclasses import replace

import numpy as np
import pandas as pd

from humpback.app.report.labels import catch_range, last_fitted_year
from humpback.app.stock.advice import Advice, pbr_basis
from humpback.app.stock.requests import Future
from humpback.assessment.assessment import Assessment
from humpback.formatting import percentages, readable

_SHARES_OF_MSY = (0, 0.25, 0.5, 0.75, 1)


def with_catch_options(future: Future, result: Assessment) -> Future:
    """A future with no options of its own gets round catches up to the median MSY, and its own."""
    if future.catch_option:
        return future
    msy = result.summary["median"]["MSY"]
    options = {float(f"{share * msy:.2g}") for share in _SHARES_OF_MSY}
    if len(future.future_catch) == 1:
        options.update(future.future_catch)
    return replace(future, catch_option=tuple(sorted(options)))


def status_in_words(result: Assessment, advice: Advice) -> str:
    """How many whales there are, whether that is enough, and what lies ahead."""
    whales, lower, upper = result.summary.map(readable).loc["abundance"]
    share = percentages(*result.summary.loc["depletion"])
    opening, verb = f"In {result.year} this stock numbered", "was"
    if result.year > last_fitted_year(result):
        opening = f"With no more catches, in {result.year} this stock would number"
        verb = "would be"
    outlook = _outlook(advice) if advice.future.risk is None else _limit(advice, advice.future.risk)
    msyl = "MSYL, at that year's capacity" if result.settings.capacity_change else "MSYL"
    return (
        f"{opening} about {whales} whales (95% interval {lower}–{upper}), which is {share} of its "
        f"original carrying capacity. The chance that it {verb} above its most productive size "
        f"({msyl}) is {_in_words(result.above_msyl)}. {outlook}."
    )


def _outlook(advice: Advice) -> str:
    catch, end = advice.future.catch, advice.projection.iloc[-1]
    taking = f"a catch of {catch_range(catch)} a year" if np.any(catch) else "no catch"
    share = percentages(*end.filter(like="depletion_"))
    words = f"With {taking}, it would be at {share} of that capacity in {advice.end}"
    if end["extinct"] >= 0.005:
        words += f", and the chance that it has died out is {_in_words(end['extinct'])}"
    return words


def _limit(advice: Advice, risk: float) -> str:
    danger = f"the risk of being below that size in {advice.end}"
    if advice.catch_limit is None:
        return f"Even with no catch, {danger} is more than {100 * risk:g}%"
    words = (
        f"The largest yearly catch from {advice.start} that keeps {danger} to {100 * risk:g}% is "
        f"{advice.catch_limit:,.10g}"
    )
    if advice.exceeds_msy:
        words += ", though that is probably more than the stock could sustain"
    return words


def _in_words(probability: float) -> str:
    if probability < 0.005:
        return "under 1%"
    return "over 99%" if probability >= 0.995 else f"{probability:.0%}"


def limit_table(advice: Advice) -> pd.DataFrame:
    """The catch limit and the PBR, where the stock asks for them."""
    rows = []
    if (risk := advice.future.risk) is not None:
        limit = advice.catch_limit
        basis = f"A risk of {100 * risk:g}% of being below MSYL at the end of the projection."
        if limit is None:
            basis += " Even with no catch, the risk is higher."
        elif advice.exceeds_msy:
            basis += " It exceeds the median MSY, so it runs the stock down and could not last."
        rows.append(("Catch limit", np.nan if limit is None else limit, basis))
    if pbr := advice.pbr:
        rows.append(("Potential biological removal", float(f"{pbr['value']:.3g}"), pbr_basis(pbr)))
    return pd.DataFrame(rows, columns=["Rule", "Whales a year", "Basis"])
