"""The record of a run: all that determines its result."""

import platform
from collections.abc import Iterator, Mapping
from importlib.metadata import version

import numpy as np
import pandas as pd

from humpback.app.report.labels import span
from humpback.app.stock.keys import as_yaml, entries, with_paths
from humpback.app.stock.stock import Stock
from humpback.app.tables.options import FILES
from humpback.assessment.assessment import Assessment, model_of
from humpback.priors import Prior, PriorLike, as_prior

_PACKAGES = ("humpback", "numpy", "scipy", "numba", "pandas", "matplotlib")

# These keys are quoted from the stock file. The rest are put into words, as the fit used them.
_QUOTED = {
    *("catch_option", "risk", "recovery_factor", "species", "maximum_likelihood", "prior_weight")
}
_SEA = {"capacity_change": "Change in capacity, as a multiple of K", "die_off": "Yearly die-off"}

Entries = Iterator[tuple[str, str]]


def run_record(
    result: Assessment, stock: Stock | None = None, *, versions: bool = True
) -> pd.DataFrame:
    """Return the model, priors and seed behind a result, as the columns Setting and Value.

    Parameters
    ----------
    result
        What `assess` returned.
    stock
        The stock that was assessed, which adds its projection, its scenarios, and how each data
        file was read, with its checksum.
    versions
        Whether to list the versions of Python and the main libraries.
    """
    rows = [*_model(result), *_sexes(result), *_catches(result), *_trends(result)]
    rows.append(("Year reported", str(result.year)))
    if stock:
        rows += _future(stock, result)
    rows += [("Draws", str(result.settings.draws)), ("Seed", str(result.settings.seed))]
    if stock:
        rows += _from_the_stock_file(stock)
    if versions:
        used = [f"{package} {version(package)}" for package in _PACKAGES]
        rows.append(("Versions", ", ".join([*used, f"Python {platform.python_version()}"])))
    return pd.DataFrame(rows, columns=["Setting", "Value"])


def _model(result: Assessment) -> Entries:
    settings, model = result.settings, model_of(result)
    sexes = "Two sexes" if result.two_sex else "Sexes together"
    if settings.msyl_prior is not None:
        yield from [("Model", sexes), ("MSY level, as a share of K", _prior(settings.msyl_prior))]
    elif settings.z_prior is not None:
        yield from [("Model", sexes), ("Shape z", _prior(settings.z_prior))]
    else:
        yield "Model", f"{sexes}, with z = {settings.z:g}"
    ends = model.priors["r"].low, model.priors["r"].high
    yield "Prior on r", _prior(ends if settings.r_prior is None else settings.r_prior, ends)
    given = result.abundance_prior if settings.abundance_prior is None else settings.abundance_prior
    yield f"Prior on abundance in {result.prior_year}", _prior(given)
    depletion = 1 if settings.start_depletion is None else settings.start_depletion
    yield f"Depletion in {model.timeline.start}, the first year", _prior(depletion)
    yield "Process error", _prior(settings.process_error)
    yield from _by_series("Extra CV", settings.extra_cv)
    if settings.scale_prior is not None:
        yield from _by_series("Scale", settings.scale_prior)
    for name, period in model.sea.periods.items():
        _, _, *prior = getattr(settings, name)
        size = prior[0] if len(prior) == 1 else tuple(prior)
        yield f"{_SEA[name]}, {span(*period)}", _prior(size)
    for name in result.surveys.log_covariance:
        yield f"Errors of {name}", "Correlated, with the covariance matrix given"
    yield "Floor", f"{settings.floor:.10g} whales" if settings.floor else "None"


def _by_series(title: str, given: PriorLike) -> Entries:
    if isinstance(given, Mapping):
        yield from ((f"{title} of {name}", _prior(prior)) for name, prior in given.items())
    else:
        yield title, _prior(given)


def _sexes(result: Assessment) -> Entries:
    if not (two_sex := result.two_sex):
        return
    period = "–".join(map(str, two_sex.ratio_period or ["all sexed years, or else an even one"]))
    yield "Recruitment of females", "From males" if two_sex.as_printed else "From females"
    yield "Natural deaths", f"{two_sex.deaths:g} a year" if two_sex.deaths else "Not modelled apart"
    yield "Share of females surveyed", _prior(two_sex.p or ((0, 1) if result.sex_ratios else 1))
    yield "Unsexed catches", f"Take the sex ratio of {period}"


def _trends(result: Assessment) -> Entries:
    for trend in result.trend:
        freedom = "" if trend.df is None else f", {trend.df:g} degrees of freedom"
        years = f"{trend.first_year}–{trend.last_year}"
        yield f"Trend in {years}", f"{trend.rate:g} a year (SE {trend.se:g}{freedom})"


def _future(stock: Stock, result: Assessment) -> Entries:
    catches = [f"{catch:.10g}" for catch in np.atleast_1d(stock.projection["catch"])]
    if len(catches) == 1:
        yield "Future catch", f"{catches[0]} a year"
    else:
        yield "Future catch, year by year", "; ".join(catches)
    yield "Years projected", str(stock.projection["years"])
    if result.two_sex:
        yield "Share of females in the future catch", f"{stock.projection['female_share']:g}"


def _from_the_stock_file(stock: Stock) -> Entries:
    settings = with_paths(stock.settings, lambda path: path.name)
    for key, value in settings.items():
        words = key.replace("_", " ")
        if key in FILES:
            for entry in entries(settings, key):
                yield f"Reading of {words}", as_yaml(entry, one_line=True)
        elif key in _QUOTED:
            text = as_yaml({key: value}, one_line=True)
            yield words.capitalize(), text.removeprefix(f"{{{key}: ").removesuffix("}")
    for name, changes in settings.get("scenarios", {}).items():
        yield f"Scenario {name}", as_yaml(changes, one_line=True)
    yield from ((f"SHA-256 of {name}", digest) for name, digest in stock.checksums)


def _catches(result: Assessment) -> Entries:
    for position, series in enumerate(result.catches, 1):
        spread = f" (SD {series.multiplier_sd:g})" if series.multiplier_sd else ""
        yield f"Catch series {position}", f"{series.name}, × {series.multiplier:g}{spread}"
        for (first, last), prior in series.period_multipliers.items():
            yield f"Its multiplier in {first}–{last}", _prior(prior)


def _prior(given: PriorLike, cut: tuple[float, float] | None = None) -> str:
    if given is None:
        return "None"
    prior = as_prior("a prior", given)
    if isinstance(prior, Prior):
        words, (low, high) = _family(prior), cut or (prior.low, prior.high)
    else:
        words, (low, high) = _from_scipy(prior), cut or (None, None)
    if low is not None and low == high:
        return f"Fixed at {low:.10g}"
    ends = [f"{word} {end:.10g}" for word, end in (("from", low), ("to", high)) if end is not None]
    return " ".join([words, *ends])


def _family(prior: Prior) -> str:
    name = prior.family.replace("_", " ").capitalize()
    if prior.family == "histogram":
        return f"{name} of {len(prior.parameters['weights'])} bins"
    values = ", ".join(f"{key} {value:.10g}" for key, value in prior.parameters.items())
    return f"{name} ({values})" if values else name


def _from_scipy(prior: object) -> str:
    name = getattr(getattr(prior, "dist", None), "name", type(prior).__name__)
    keywords = [f"{key}={value}" for key, value in getattr(prior, "kwds", {}).items()]
    return f"SciPy's {name}({', '.join([*map(str, getattr(prior, 'args', ())), *keywords])})"
