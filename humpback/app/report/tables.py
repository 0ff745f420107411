"""A report's tables, rounded and labelled."""

from collections.abc import Callable
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd

from humpback.app.report.advice import limit_table, status_in_words, with_catch_options
from humpback.app.report.labels import catch_range, is_humpback, quantity_labels, span
from humpback.app.stock.advice import Advice
from humpback.app.stock.comparison import FitComparison
from humpback.app.stock.stock import Stock, receipt_lines
from humpback.assessment.assess import posterior
from humpback.assessment.assessment import Assessment, model_of
from humpback.assessment.maximum_likelihood import BestFit, best_fit
from humpback.assessment.settings import AssessmentSettings
from humpback.book.bounds import BOUNDS_IN_USE
from humpback.formatting import chance, interval, interval_cells, percentages, readable
from humpback.models.pella_tomlinson import greatest_rz
from humpback.priors import Prior, as_prior

_WIDEST_R = 0.2
_MOST_WIDE_DRAWS = 20_000
_OTHER_SPECIES = (
    "The stock is not named as one of humpback whales, so a report does not compare r with their "
    "bounds. If it is one, add 'species: humpback whale' to the stock file."
)
_BORROWED_BOUND = (
    "is the default, which suits humpback whales. Another species needs its own r_max."
)


class ReportTables:
    """The tables of a report on `stock`, whose fit is `result`.

    A table is rounded text. With ``plain=True`` it holds numbers instead, one to a cell.

    Attributes
    ----------
    r_max, wide_r_max : float
        The upper bound of the prior on r in `result`, and in :attr:`wide`.
    why_no_wider : str
        Why :attr:`wide` would only repeat `result`. It is empty if that prior is wider.
    future_catch : str
        The yearly catch of the projection, or its range.
    """

    def __init__(self, stock: Stock, result: Assessment) -> None:
        self._stock, self._result = stock, result
        self._advice = cache(partial(Advice, future=with_catch_options(stock.future, result)))
        self.future_catch = catch_range(stock.projection["catch"])
        prior, z = model_of(result).priors["r"], model_of(result).steepest_z
        self.r_max = prior.high
        # Stay a tenth short of the r z at which the model can oscillate for ever.
        steady = 0.9 * greatest_rz(result.two_sex is not None) / z
        self.wide_r_max = max(self.r_max, min(_WIDEST_R, float(f"{steady:.2g}")))
        if self.wide_r_max > self.r_max or prior.low > 0 or not _has_flat_r(result):
            self.why_no_wider = ""
        elif self.r_max >= _WIDEST_R:
            self.why_no_wider = "this fit's prior already runs well past all three"
        else:
            self.why_no_wider = f"with z as high as {z:.3g}, a faster stock would not settle at K"

    @cached_property
    def wide(self) -> Assessment:
        """A second fit, with a uniform prior on r that runs from 0 to past the published bounds."""
        draws = min(self._result.settings.draws, _MOST_WIDE_DRAWS)
        model = model_of(self._result)
        return posterior(model.refit(r_min=0, r_max=self.wide_r_max, r_prior=None, draws=draws))

    @cached_property
    def _best(self) -> BestFit | None:
        wanted = self._stock.output.maximum_likelihood
        return best_fit(model_of(self._result)) if wanted else None

    def interval(self, quantity: str, fit: Assessment | None = None) -> str:
        """One median with its interval in brackets, from `result` or from another fit."""
        return interval(*(fit or self._result).summary.loc[quantity].to_numpy())

    def status(self) -> str:
        """The stock's size, whether it is above MSYL, and its outlook, in three sentences."""
        return status_in_words(self._result, self._advice(self._result))

    def changes_in_the_sea(self) -> str:
        """A sentence on any change in capacity, and one on any die-off."""
        periods, sentences = model_of(self._result).sea.periods, []
        if period := periods.get("capacity_change"):
            sentences.append(
                f"The capacity moves from K in {period[0]} to {self.interval('capacity_change')} "
                f"times K in {period[1]}, and stays there. Depletion still refers to the original "
                "K, while MSY and MSYL follow the capacity."
            )
        if period := periods.get("die_off"):
            when = "In each year of" if period[0] < period[1] else "In"
            share = percentages(*self._result.summary.loc["die_off"])
            sentences.append(f"{when} {span(*period)}, a die-off takes {share} of the stock.")
        return " ".join(sentences)

    def estimates(self, *, plain: bool = False) -> pd.DataFrame:
        """The posterior's summary, with the maximum-likelihood estimates if they were asked for."""
        result, summary = self._result, self._result.summary
        if result.year == result.prior_year:
            summary = summary.drop("prior_year_abundance")
        table = summary.set_axis(["Median", "2.5%", "97.5%"], axis="columns")
        if self._best:
            table["Maximum likelihood"] = pd.Series(self._best.estimates).round(8)  # 0 at a bound
        if not plain:
            table = table.map(readable, na_action="ignore")
        return table.rename(quantity_labels(result)).reset_index(names="Quantity")

    def warnings(self) -> pd.DataFrame:
        """Each reason to distrust the estimates."""
        rows = [("Posterior", message) for message in self._result.warnings]
        rows += [("Maximum likelihood", m) for m in (self._best.warnings if self._best else ())]
        table = pd.DataFrame(rows, columns=["Fit", "Warning"])
        return table if self._best else table[["Warning"]]

    def notes(self) -> pd.DataFrame:
        """What was read from each file, and what was assumed."""
        read = receipt_lines(self._stock)
        notes = [*read, *self._stock.notes, *self._result.notes]
        if not is_humpback(self._stock):
            notes.append(_OTHER_SPECIES)
            if self.r_max == AssessmentSettings.r_max:
                notes.append(f"The upper bound on r ({self.r_max:g}) {_BORROWED_BOUND}")
        return pd.DataFrame({"Note": notes})

    def data(self) -> dict[str, pd.DataFrame]:
        """The tables "catches" and "surveys" and, if there are any, "sex-ratios" and "trends"."""
        result, columns = self._result, []
        for number, series in enumerate(result.catches, 1):
            total = "catch" if series.high is None else "low"
            frame = series.to_frame().set_index("year").rename(columns={"total": total})
            columns.append(frame.add_suffix(f" ({number})") if len(result.catches) > 1 else frame)
        parts = {
            "catches": [pd.concat(columns, axis="columns").sort_index().reset_index()],
            "surveys": [result.surveys.to_frame().round({"cv": 4})],
            "sex-ratios": [each.to_frame() for each in result.sex_ratios],
            "trends": [each.to_frame() for each in result.trend],
        }
        return {name: pd.concat(f).rename(columns=_title) for name, f in parts.items() if f}

    def residuals(self, *, plain: bool = False) -> pd.DataFrame:
        """Each observation beside the model's median and interval."""
        residuals = self._result.residuals
        table = residuals[["series", "year", "residual", "observed"]].rename(columns=_title)
        model = interval_cells("Model", residuals[["predicted", "lower", "upper"]], plain)
        if plain:  # a sample with no females has no ratio
            return table.replace({"Observed": {np.inf: np.nan}}).assign(**model)
        observed = [
            "no females" if np.isinf(value) else f"{float(f'{value:.5g}'):,.10g}"
            for value in residuals["observed"]
        ]
        return table.assign(Observed=observed, **model)

    def comparison(self, fits: FitComparison, *, plain: bool = False) -> pd.DataFrame:
        """A row for each fit of `assess_sensitivity` or `assess_scenarios`, and each average."""
        if plain:
            table = pd.DataFrame(index=fits.summary.index.unique("fit"))
            labels = quantity_labels(self._result)
            for name in ("depletion", "r", "K", "minimum"):
                rows = pd.DataFrame(fits.summary.xs(name, level="quantity"), index=table.index)
                table = table.assign(**interval_cells(labels[name], rows, plain))
            if len(fits.weights):
                table = table.join(fits.weights.rename(columns=_title))
            return table.reset_index(names="Fit")
        table = fits.to_frame().rename(columns={"ln ML": "Log marginal likelihood"})
        first = [*table.filter(["Weight"]), *table.filter(like="Depletion")]
        return table[first].join(table.drop(columns=first)).reset_index(names="Fit")

    def bounds(self, *, plain: bool = False) -> pd.DataFrame:
        """The probability that r exceeds each published bound, in the fit and in :attr:`wide`."""
        fits = {"Chance that r is higher": (self._result, self.r_max)}
        if not self.why_no_wider:
            fits["With the wider prior"] = (self.wide, self.wide_r_max)
        rates = pd.Series([bound.yearly for bound in BOUNDS_IN_USE])
        table = pd.DataFrame({"Bound": [bound.source for bound in BOUNDS_IN_USE]})
        table["Yearly increase"] = rates if plain else rates.map("{:.1%}".format)
        for title, (fit, r_max) in fits.items():
            chances = pd.Series([fit.draws["weight"][fit.draws["r"] > r].sum() for r in rates])
            table[title] = chances if plain else chances.map(chance).where(rates < r_max, "–")
        return table

    def projection(self, *, plain: bool = False) -> pd.DataFrame:
        """Five years of the projection, from its first to its last."""
        future = self._advice(self._result).projection
        shown = np.unique(np.linspace(0, len(future) - 1, 5).round().astype(int))
        return _outlook(future.iloc[shown], plain)

    def decisions(
        self, scenarios: FitComparison | None = None, *, plain: bool = False
    ) -> pd.DataFrame:
        """Where each catch option leads: in the fit, or in each weighted average of `scenarios`.

        A stock with no options of its own gets round catches from 0 to the median MSY.
        """
        return self._of_each(scenarios, lambda advice: advice.decision_table(plain))

    def limits(self, scenarios: FitComparison | None = None) -> pd.DataFrame:
        """The catch limit and the PBR, in the same way. Empty unless the stock asks for one."""
        return self._of_each(scenarios, limit_table)

    def _of_each(
        self, scenarios: FitComparison | None, table: Callable[[Advice], pd.DataFrame]
    ) -> pd.DataFrame:
        """The fit's table, or the averages' tables with their names if there are several."""
        if scenarios is None:
            return table(self._advice(self._result))
        tables = {name: table(self._advice(fit)) for name, fit in scenarios.averages.items()}
        if len(tables) > 1:
            return pd.concat(tables, names=["Fit"]).reset_index(level=0)
        return next(iter(tables.values()), pd.DataFrame())

    def scenario_projections(
        self, scenarios: FitComparison, *, plain: bool = False
    ) -> pd.DataFrame:
        """Where the base ends, beside each scenario with another future. Empty if none has."""
        base, ends = self._stock, []
        others = {n: s for n, s in base.scenarios.items() if s.projection != base.projection}
        if not others:
            return pd.DataFrame()
        for name, stock in ({scenarios.base: base} | others).items():
            end = _outlook(scenarios.results[name].project(**stock.projection).tail(1), plain)
            catch = stock.projection["catch"]
            if plain:
                end.insert(0, "Mean yearly catch", np.mean(catch))
            else:
                end.insert(0, "Yearly catch", catch_range(catch))
            end.insert(0, "Scenario", name)
            ends.append(end)
        return pd.concat(ends)


def _has_flat_r(result: Assessment) -> bool:
    if (given := result.settings.r_prior) is None:
        return True
    prior = as_prior("r_prior", given)
    return isinstance(prior, Prior) and prior.family == "uniform"


def _title(name: str) -> str:
    return name.upper() if name in ("cv", "se") else name.replace("_", " ").capitalize()


def _outlook(future: pd.DataFrame, plain: bool) -> pd.DataFrame:
    extinct = future["extinct"] if plain else future["extinct"].map(chance)
    return pd.DataFrame(
        {
            "Year": future["year"],
            **interval_cells("Abundance (whales)", future[["median", "lower", "upper"]], plain),
            **interval_cells("Depletion", future.filter(like="depletion_"), plain),
            "Probability of extinction": extinct,
        }
    )
