"""A simulation study: how well do biopsies estimate p, the share of females that migrate?"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from humpback.arrays import Floats, Years
from humpback.assessment.engine.peaks import climb_from
from humpback.assessment.engine.runs import Runs, run
from humpback.assessment.likelihood import biopsy_residual
from humpback.assessment.settings import AssessmentSettings
from humpback.assessment.stock_model import StockModel
from humpback.assessment.unknowns import ABUNDANCE
from humpback.errors import HumpbackError, checked, checked_integer, checked_seed
from humpback.fitting.aggregated import fit_aggregated
from humpback.lognormal import log_sd
from humpback.models.pella_tomlinson import IWC_Z, check_growth
from humpback.models.two_sex import TwoSex, surveyed
from humpback.observations import Catches, Surveys


def migration_study(
    catches: Catches,
    target: tuple[int, float],
    *,
    r: float,
    p: float,
    survey_years: ArrayLike,
    cv: float,
    biopsies: tuple[int, ...],
    seed: int,
    replicates: int = 100,
    r_max: float = AssessmentSettings.r_max,
) -> pd.DataFrame:
    """Simulate surveys and biopsies of one stock many times, and fit r, K and p to each set.

    The catch is taken as even, so each sex is always half of the stock. The fits are those of
    :func:`maximum_likelihood`, but made all at once, which is much faster, and each climbs only
    from the truth. For a stock near K, or surveys that begin while it is still falling, a higher
    peak may lie elsewhere.

    Parameters
    ----------
    catches, target, r
        The true stock, as in :func:`fit_aggregated`.
    p
        The true share of females that surveys and biopsies can meet.
    survey_years, cv
        The years of the lognormal surveys, at least three, and their CV.
    biopsies
        The sample sizes to try, each with the same surveys. With 0, the fit takes p to be 1.
    seed, replicates
        The source of the random data, and the number of data sets for each sample size.
    r_max
        The upper bound of the estimate of r.

    Returns
    -------
    pandas.DataFrame
        One row for each fit. Its data are ``biopsies``, the ``males`` among them, and a column for
        each survey year. Its estimates are ``r``, ``K``, ``p``, and the ``abundance`` and
        ``depletion`` in the last survey's year.
    """
    check_growth(r_max, IWC_Z, two_sexes=True, name="r_max")
    checked("r", r, at_least=0, at_most=r_max)
    checked("p", p, at_least=0.01, at_most=1)
    years = np.unique(Surveys(survey_years, np.ones(np.shape(survey_years)), cv).years)
    checked("survey_years", years, at_least=catches.years[0], at_most=catches.years[-1] + 1)
    if not 3 <= len(years) == np.size(survey_years):
        raise HumpbackError("survey_years must be at least three years, all different")
    checked("the number of sample sizes", len(biopsies), at_least=1)
    sizes = [checked_integer("biopsies", size, at_least=0, at_most=10**6) for size in biopsies]
    replicates = checked_integer("replicates", replicates, at_least=1, at_most=10_000)
    rng = np.random.default_rng(checked_seed(seed))

    truth = fit_aggregated(catches, target, r=r).trajectory.set_index("year")["abundance"]
    whales = truth[years].to_numpy()
    seen = Surveys(years, surveyed(whales / 2, whales / 2, p), cv)
    errors = rng.standard_normal((replicates, len(years)))
    counts = pd.DataFrame(seen.estimate * np.exp(log_sd(cv) * errors), columns=years)
    # The fits take the catches at their centre, without sexes, and only up to the last survey.
    before = catches.years < years[-1]
    killed = Catches(catches.years[before], catches.killed[before])
    tables = []
    for size in sizes:
        males = rng.binomial(size, 1 / (1 + p), replicates)
        settings = AssessmentSettings(
            two_sex=TwoSex(p=(1e-3, 1) if size else 1),
            r_max=r_max,
            abundance_prior=(0, 100 * counts.to_numpy().max()),
        )
        model = StockModel(killed, seen, None, None, settings)
        start = {"r": r, "p": p, ABUNDANCE: whales[-1]}
        fits = _fit_together(model, start, errors.T, np.array([males, size - males]))
        data = pd.DataFrame({"biopsies": size, "males": males}).join(counts)
        tables.append(data.assign(**fits))
    return pd.concat(tables, ignore_index=True)


def _fit_together(
    model: StockModel, start: dict[str, float], errors: Floats, sexed: Floats
) -> dict[str, Floats]:
    """Fit many data sets, each a column of `errors` and of `sexed`, the males and females sampled.

    The model holds surveys that have no error, so `errors`, in SDs, add to their residuals.
    """

    def residuals(runs: Runs, sets: Years) -> Floats:
        (surveys,) = runs.compare()
        biopsies = biopsy_residual(sexed[:, sets], 1 / runs.values["p"])
        return np.vstack([surveys.residual + errors[:, sets], biopsies])

    bounds = {name: (prior.low, prior.high) for name, prior in model.priors.items()}
    point = [np.interp(start[name], bounds[name], (0, 1)) for name in model.unknowns]
    starts = np.tile(point, (errors.shape[1], 1))
    peaks = climb_from(model, starts, residuals, steps=300, tolerance=1e-12)
    if any(peak.blocked or not peak.settled for peak in peaks.values()):
        raise HumpbackError("the fits did not settle: these surveys say too little about r and K")
    points = np.array([peaks[i].point for i in range(len(starts))])
    runs = run(model, points.round(11))  # so that a bound reads as it was given
    found = runs.values | runs.quantities
    return {name: found[name] for name in ("r", "K", "p", "abundance", "depletion")}
