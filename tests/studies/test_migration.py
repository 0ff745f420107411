import numpy as np
import pytest

import humpback as hb
from humpback.studies.migration import migration_study

YEARS = [1982, 1990, 1998, 2006]
DESIGN = {
    "catches": hb.stock_d_catches(),
    "target": (1999, 10_032),
    "r": 0.1,
    "p": 0.7,
    "survey_years": YEARS,
    "cv": 0.2,
    "biopsies": (0, 30, 400),
    "seed": 1,
}


@pytest.fixture(scope="module")
def fits():
    return migration_study(**DESIGN)


@pytest.mark.filterwarnings("ignore::humpback.AssessmentWarning")
def test_fits_are_those_of_maximum_likelihood_even_on_a_bound(fits):
    sampled = fits[fits["biopsies"] > 0]
    assert (sampled["p"].max(), sampled["r"].max()) == (1, 0.118)
    for row in (0, 100, 200, sampled["p"].idxmax(), sampled["r"].idxmax()):
        fit = fits.loc[row]
        counts = {"males": [fit["males"]], "females": [fit["biopsies"] - fit["males"]]}
        ratios = hb.SexRatios([1994], **counts) if fit["biopsies"] else None
        surveys = hb.Surveys(YEARS, fit[YEARS].to_numpy(), 0.2)
        best = {"p": 1} | hb.maximum_likelihood(
            DESIGN["catches"], surveys, sex_ratios=ratios
        ).estimates
        for name in ("r", "K", "p", "abundance", "depletion"):
            assert fit[name] == pytest.approx(best[name], rel=1e-4)


def test_the_data_scatter_about_the_truth_as_asked(fits):
    truth = hb.fit_aggregated(DESIGN["catches"], DESIGN["target"], r=0.1).trajectory
    seen = 0.85 * truth.set_index("year")["abundance"][YEARS].to_numpy()
    large = fits[fits["biopsies"] == 400]
    errors = np.log(large[YEARS].to_numpy() / seen)
    assert errors.mean() == pytest.approx(0, abs=0.03)
    assert errors.std() == pytest.approx(0.198, abs=0.02)
    assert large["males"].mean() == pytest.approx(400 / 1.7, abs=3)
    assert large["p"].std() / 0.7 == pytest.approx(1.7 / np.sqrt(400 * 0.7), rel=0.2)


def test_the_seed_sets_the_data():
    small = DESIGN | {"replicates": 2}
    assert migration_study(**small).equals(migration_study(**small))
    assert not migration_study(**small).equals(migration_study(**small | {"seed": 2}))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"p": 1.5}, "p must"),
        ({"r": 0.2}, "r must"),
        ({"cv": -1}, "(?i)cv"),
        ({"survey_years": [1990, 2000]}, "three years"),
        ({"survey_years": [1990, 2000, 2050]}, "survey_years"),
        ({"biopsies": (10.5,)}, "whole number"),
        ({"biopsies": ()}, "sample sizes"),
        ({"replicates": 0}, "replicates"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(hb.HumpbackError, match=message):
        migration_study(**DESIGN | change)


def test_every_fit_bears_the_multiplied_catch():
    catches = hb.Catches(DESIGN["catches"].years, DESIGN["catches"].total, multiplier=1.5)
    fits = migration_study(**DESIGN | {"catches": catches, "cv": 1e-3, "replicates": 2})
    for fit in fits[fits["biopsies"] == 400].itertuples():
        whales = {1900: fit.K}
        for year, landed in zip(catches.years, catches.total, strict=True):
            now = whales[year]
            whales[year + 1] = now + fit.r * now * (1 - (now / fit.K) ** 2.39) - 1.5 * landed
        assert whales[2006] == pytest.approx(fit.abundance)
        # The surveys are almost exact, so the fit sees what the true stock showed.
        assert whales[1999] * (1 + fit.p) == pytest.approx(10_032 * 1.7, rel=0.01)


@pytest.mark.filterwarnings("ignore::humpback.AssessmentWarning")
def test_surveys_may_begin_before_the_catches_nearly_end_the_stock():
    years = [1900, 1940, 1960, 2007]
    fit = migration_study(**DESIGN | {"survey_years": years, "biopsies": (0,)}).loc[0]
    surveys = hb.Surveys(years, fit[years].to_numpy(), 0.2)
    best = hb.maximum_likelihood(DESIGN["catches"], surveys).estimates
    assert (fit["r"], fit["K"]) == pytest.approx((best["r"], best["K"]), rel=1e-4)
