"""What `humpback assess` prints, as JSON and as text."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from humpback.app.cli.assess_advice import advice_lines, advice_payload
from humpback.app.stock.advice import Advice
from humpback.app.stock.comparison import QUANTITIES, FitComparison
from humpback.app.stock.stock import Stock, receipt_lines
from humpback.app.tables.messages import listed, quoted
from humpback.assessment.assessment import Assessment, model_of
from humpback.formatting import readable
from humpback.observations import Catches, SexRatios, Surveys, Trend

if TYPE_CHECKING:
    from humpback.assessment.maximum_likelihood import BestFit

Payload = dict[str, Any]


def data_as_read(stock: Stock, notes: Sequence[str]) -> tuple[Payload, str]:
    """For --check: every number that the base would be fitted to."""
    payload = _data(stock) | {"notes": [*stock.notes, *notes]}
    if stock.scenarios:
        payload["scenarios"] = {name: _data(each) for name, each in stock.scenarios.items()}
    parts = ["\n".join(receipt_lines(stock))]
    for kind, tables in _tables(stock).items():
        for number, table in enumerate(tables, 1):
            title = kind.replace("_", " ").capitalize()
            if len(tables) > 1:
                title += f" {number}"
            body = table.to_string(index=False, float_format="{:,.10g}".format, na_rep="")
            parts.append(f"{title}\n{body}")
    also = f" So are those of {listed(map(quoted, stock.scenarios))}." if stock.scenarios else ""
    return payload, "\n\n".join([*parts, f"The settings are valid.{also} Nothing was fitted."])


def _tables(stock: Stock) -> dict[str, list[pd.DataFrame]]:
    data: dict[str, Sequence[Catches | Surveys | SexRatios | Trend]] = {
        "catches": stock.catches,
        "surveys": [stock.surveys],
        "sex_ratios": stock.sex_ratios,
        "trend": stock.trends,
    }
    return {kind: [each.to_frame() for each in items] for kind, items in data.items()}


def _data(stock: Stock) -> Payload:
    rows = {kind: [t.to_dict("records") for t in tables] for kind, tables in _tables(stock).items()}
    # Only catches come as several series, which are not to be mixed.
    flat = {kind: [row for part in parts for row in part] for kind, parts in rows.items()}
    return flat | {"catches": rows["catches"], "receipts": _receipts(stock)}


def _receipts(stock: Stock) -> list[Payload]:
    return [receipt.data for receipt in stock.receipts]


def results_payload(
    stock: Stock, result: Assessment, best: "BestFit | None", scenarios: FitComparison | None
) -> Payload:
    payload, advice = _estimates(stock, result), Advice(result, stock.future)
    if best:
        payload["maximum_likelihood"] = {
            "estimates": best.estimates,
            "deviance": best.deviance,
            "warnings": best.warnings,
        }
    payload |= advice_payload(advice, stock.future.projected)
    if scenarios:
        weights, unweighed = scenarios.weights.to_dict("index"), dict.fromkeys(scenarios.weights)
        payload["scenarios"] = {}
        for name, own in ({scenarios.base: stock} | stock.scenarios).items():
            fit, weight = scenarios.results[name], weights.get(name, unweighed)
            its_advice = advice if own is stock else Advice(fit, own.future)
            ahead = advice_payload(its_advice, _shows_projection(own, stock))
            payload["scenarios"][name] = {**_estimates(own, fit), **weight, **ahead}
        payload["averages"] = {
            name: average.summary.loc[QUANTITIES].to_dict("index")
            | advice_payload(Advice(average, stock.future), stock.future.projected)
            | {"trajectory": average.trajectory.to_dict("records")}
            for name, average in scenarios.averages.items()
        }
        payload["scenario_notes"] = scenarios.notes
    return payload | {"trajectory": result.trajectory.to_dict("records")}


def _estimates(stock: Stock, result: Assessment) -> Payload:
    rows = {str(name): row for name, row in result.summary.to_dict("index").items()}
    of_catches = {name: rows.pop(name) for name in result.catch_parameters}
    if result.extra_cv_rows and "extra_cv" not in rows:
        rows["extra_cv"] = {series: rows.pop(row) for series, row in result.extra_cv_rows.items()}
    if scales := model_of(result).data.scale_rows:
        rows["scale"] = {series: rows.pop(row) for series, row in scales.items()}
    return rows | {
        "above_msyl": result.above_msyl,
        "catch_parameters": of_catches,
        "effective_sample_size": result.effective_sample_size,
        "year": result.year,
        "prior_year": result.prior_year,
        "abundance_prior": result.abundance_prior,
        "seed": stock.options.seed,
        "assumptions": result.assumptions,
        "receipts": _receipts(stock),
        "notes": [*stock.notes, *result.notes],
        "warnings": result.warnings,
    }


def _shows_projection(scenario: Stock, base: Stock) -> bool:
    if scenario.future == base.future:
        return False
    return scenario.future.projected or scenario.projection != base.projection


def results_text(
    stock: Stock, result: Assessment, best: "BestFit | None", scenarios: FitComparison | None
) -> str:
    table, future = result.summary, stock.future
    if best:
        table = table.join(best.to_frame().rename(columns={"estimate": "best fit"}))
    if result.prior_year == result.year:
        table = table.drop("prior_year_abundance")
    names = {name: f"{name} in {result.year}" for name in ("abundance", "depletion")}
    table = table.rename(names | {"prior_year_abundance": f"abundance in {result.prior_year}"})
    ahead = advice_lines(Advice(result, future), future.projected)
    lines = [
        *([stock.name] if stock.output.name else []),
        "Posterior medians and 95% intervals",
        table.to_string(float_format=readable, index_names=False, na_rep=""),
        f"Effective sample size: {result.effective_sample_size:,.0f}",
        f"Probability of being above MSYL in {result.year}: {result.above_msyl:.2f}",
        *ahead,
    ]
    if ahead and (end := model_of(result).timeline.end) < result.year:
        lines.append(f"No catch is taken from {end} until {result.year}, the year to report.")
    futures = [future, *(own.future for own in stock.scenarios.values())]
    if any(each.catch_option or each.risk or each.recovery_factor for each in futures):
        lines.append("Advice is the model's, under its priors, and no procedure of the IWC.")
    if result.assumptions:
        lines.append(result.assumptions)
    if scenarios:
        lines += _scenario_lines(stock, scenarios)
    return "\n".join(lines)


def _scenario_lines(stock: Stock, scenarios: FitComparison) -> list[str]:
    lines = ["", "Scenarios", scenarios.to_frame().to_string(index_names=False)]
    if len(scenarios.weights):
        lines.append("ln ML is the log marginal likelihood, which sets the weights.")
    lines += scenarios.notes
    for name, own in stock.scenarios.items():
        if own.future != stock.future:
            advice = Advice(scenarios.results[name], own.future)
            if ahead := advice_lines(advice, _shows_projection(own, stock)):
                lines += ["", f"In {quoted(name)}:", *ahead]
    for name, average in scenarios.averages.items():
        if ahead := advice_lines(Advice(average, stock.future), stock.future.projected):
            lines += ["", f"{name}:", *ahead]
    return lines
