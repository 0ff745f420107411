"""No option may change an answer that it has no business with."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import humpback as hb
from humpback.assessment.catch_history import CatchHistory
from tests.assessment.test_assessment import CATCH, CATCHES, SURVEYS, YEARS

pytestmark = pytest.mark.filterwarnings("ignore::humpback.AssessmentWarning")

MODELS = st.sampled_from(
    [
        {},
        {"floor": 700},
        {"process_error": (0, 0.2), "floor": 500},
        {"extra_cv": (0, 0.3), "die_off": (1990, 1991, 0, 0.2)},
        {"two_sex": hb.TwoSex(deaths=0.04), "capacity_change": (1980, 2020, 0.3, 1.5)},
    ]
)
DESIGN = {"target": (2000, 2200), "survey_years": [1985, 1992, 2000], "cv": 0.2, "seed": 1}


def posterior(catches=CATCHES, **options):
    return hb.assess(catches, SURVEYS, **{"draws": 300} | options).summary


def best_fit(catches=CATCHES, **options):
    options.pop("process_error", None)
    return hb.maximum_likelihood(catches, SURVEYS, **options).to_frame()


def trial(catches=CATCHES, **options):
    stocks = hb.simulate_stocks(catches, hb.Habitat(quality=0.6, sigma=0.3), replicates=2, **DESIGN)
    options = {"abundance_prior": (500, 6000), "draws": 2000} | options
    return hb.assess_simulated({"two": stocks}, **options)[["truth", "median", "lower", "upper"]]


FITTERS = pytest.mark.parametrize("fit", [posterior, best_fit, trial])


def assert_same(one, other):
    shared = one.index.intersection(other.index)
    pd.testing.assert_frame_equal(one.loc[shared], other.loc[shared], rtol=1e-4)


@FITTERS
@settings(max_examples=4)
@given(MODELS, st.floats(0.5, 2), st.booleans())
def test_a_multiplier_equals_scaled_catches(fit, options, multiplier, by_period):
    stated = {"period_multipliers": {(1970, 1990): multiplier}}
    catches = replace(CATCHES, **stated if by_period else {"multiplier": multiplier})
    assert_same(fit(catches, **options), fit(hb.Catches(YEARS, multiplier * CATCH), **options))


@FITTERS
@settings(max_examples=3)
@given(MODELS)
def test_a_stated_default_equals_itself(fit, options):
    defaults = asdict(hb.AssessmentSettings()) | {"r_max": 0.118}
    defaults |= {"prior_year": 2000, "start_year": 1970}
    for name in ("draws", "abundance_prior", "year"):
        del defaults[name]
    assert_same(fit(**defaults | options), fit(**options))


@FITTERS
@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"r_min": 0.02, "r_max": 0.15}, {"r_prior": (0.02, 0.15)}),
        ({"r_prior": (0, 0.2), "r_max": 0.118}, {}),
        ({"r_prior": stats.uniform(0.01, 0.1)}, {"r_prior": (0.01, 0.11)}),
        ({"z": 1}, {"msyl_prior": 0.5}),
        ({"extra_cv": {"absolute": (0, 0.6)}}, {"extra_cv": (0, 0.6)}),
        ({"die_off": (1990, 1991, 0, 0.2)}, {"die_off": (1990, 1991, (0, 0.2))}),
        ({"die_off": (1990, 1991, 0), "capacity_change": (1980, 1990, 1)}, {}),
        ({"two_sex": hb.TwoSex(), "start_depletion": 1}, {}),
    ],
)
def test_an_option_in_two_spellings_gives_one_result(fit, one, other):
    assert_same(fit(**one), fit(**other))


@pytest.mark.parametrize("fit", [posterior, best_fit])
@settings(max_examples=8)
@given(MODELS, st.integers(1900, 2100))
def test_the_year_to_report_changes_no_posterior(fit, options, year):
    of_that_year = ["abundance", "depletion", "MSY", "MSYL"]
    assert_same(fit(year=year, **options).drop(of_that_year), fit(**options))


def test_a_later_year_is_a_projection_with_no_floor():
    data = hb.Catches([1950, 1951, 1952], 500), hb.Surveys([1980, 2000], [600, 650], 0.3)
    options = {"process_error": (0, 0.2), "floor": 400, "draws": 20_000}
    later = hb.assess(*data, year=2050, **options).summary.loc["abundance"]
    projected = hb.assess(*data, **options).project(years=50).iloc[-1]
    assert later["lower"] < 400
    # The two meet different shocks, and between seeds the lower end varies by a tenth.
    assert list(later) == pytest.approx(list(projected[later.index]), rel=0.2)


def test_a_starting_depletion_cannot_be_moved_to_an_earlier_year():
    with pytest.raises(hb.HumpbackError, match="start_depletion is for 1970"):
        posterior(start_depletion=(0.3, 0.5), year=1920)


@given(st.floats(1, 3), st.floats(1, 2), st.floats(0.5, 3))
def test_the_assessment_and_the_other_fits_kill_the_same_whales(range_, usual, early):
    period = {(int(YEARS[0]), int(YEARS[2])): (early, early + 1)}
    catches = replace(CATCHES, high=range_ * CATCH, multiplier=usual, period_multipliers=period)
    history = CatchHistory([catches], None, catches.years)
    means = {name: np.array(prior.mean) for name, prior in history.priors.items()}
    killed = np.einsum("c,csy->y", history.amounts(means), history.components)
    assert killed == pytest.approx(catches.killed)
    assert killed[0] == pytest.approx((early + 0.5) * CATCH[0] * (1 + range_) / 2)


def test_a_priors_own_bound_stands_only_while_r_max_is_not_given():
    assert posterior(r_prior=(0, 0.2)).upper["r"] > 0.118
    cut = hb.assess(CATCHES, SURVEYS, r_prior=(0.1, 0.2), r_max=0.117, draws=300)
    assert cut.notes == ("The prior on r is cut off at 0.1 and 0.117, which removes 83% of it.",)


@pytest.mark.parametrize("options", [{}, {"process_error": (0, 0.1), "draws": 3000}])
def test_resampled_draws_and_trajectories_agree_row_by_row(options):
    result = hb.assess(CATCHES, SURVEYS, **{"draws": 25_000} | options)
    for seed in ({}, {"seed": 7}):
        draws, paths = result.resample(2500, **seed), result.resample_trajectories(2500, **seed)
        found = np.array([paths[1970], paths[2000], paths.min(axis="columns")])
        assert pytest.approx(draws[["K", "abundance", "minimum"]].to_numpy()) == found.T


def test_the_misfit_allows_for_the_fitted_parameters():
    """Five surveys and two parameters leave three degrees of freedom."""
    years, critical = [1982, 1986, 1990, 1995, 2000], stats.chi2(3).isf(0.01)
    estimates = [700, 1100, 1000, 1700, 1900]
    deviance = hb.maximum_likelihood(CATCHES, hb.Surveys(years, estimates, 0.1)).deviance
    for share, warned in ((0.95, False), (1.05, True)):
        cv = np.sqrt(np.expm1(np.log1p(0.01) * deviance / (share * critical)))
        assert hb.assess(CATCHES, hb.Surveys(years, estimates, cv), draws=2000).misfit == warned
