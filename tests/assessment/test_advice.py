"""Advice, against a plain projection of the same draws."""

import numpy as np
import pandas as pd
import pytest

import humpback as hb
from humpback.assessment.assessment import average_of
from humpback.assessment.posterior import median_msy
from tests.assessment.reference import forward_with_shocks
from tests.assessment.test_assessment import CATCHES, SURVEYS

pytestmark = pytest.mark.filterwarnings("ignore::humpback.AssessmentWarning")


@pytest.fixture(scope="module")
def result():
    return hb.assess(CATCHES, SURVEYS, draws=2000)


@pytest.fixture(scope="module")
def variable():
    return hb.assess(CATCHES, SURVEYS, process_error=(0, 0.1), draws=2000)


def project(result, catch, years=20):
    r, K, N = (result.draws[name].to_numpy() for name in ("r", "K", "abundance"))
    return forward_with_shocks(r, K, [catch] * years, np.zeros(years), start=N / K)


@pytest.mark.parametrize("catch", [0, 60, 130, 250])
def test_a_decision_is_arithmetic_on_the_projected_draws(result, catch):
    N, weights, msyl = project(result, catch), result.draws.weight, result.draws.MSYL.to_numpy()
    [row] = result.decisions(catch).to_dict("records")
    above = msyl <= N
    assert (row["catch"], row["year"]) == (catch, 2020)
    assert row["above_msyl"] == pytest.approx(weights[above[-1]].sum())
    assert row["decline"] == pytest.approx(weights[N[-1] < N[0]].sum())
    assert row["extinct"] == pytest.approx(weights[N[-1] == 0].sum())
    assert row["depletion_median"] == result.project(catch).depletion_median.iloc[-1]
    years = np.where(above[-1], 2000 + above.argmax(axis=0), 9999)
    for end, level in {"lower": 0.025, "median": 0.5, "upper": 0.975}.items():
        year = row[f"recovery_{end}"] or 9999
        assert weights[years < year].sum() < level <= weights[years <= year].sum()


@pytest.mark.parametrize("risk", [0.1, 0.5, 0.95])
def test_the_limit_is_the_largest_catch_that_keeps_to_the_risk(result, risk):
    limit, draws = result.catch_limit(risk), result.draws
    below = [
        draws.weight[project(result, c)[-1] < draws.MSYL].sum() for c in (limit, limit * 1.011)
    ]
    assert below[0] <= risk < below[1]


def test_there_is_no_limit_if_even_no_catch_is_too_risky(result):
    assert result.decisions(0, years=2).above_msyl.item() < 0.9
    assert result.catch_limit(0.1, years=2) is None


def test_every_option_meets_the_same_shocks(variable):
    table = variable.decisions([50, 0, 50, 50.001])
    pd.testing.assert_series_equal(table.iloc[0], table.iloc[2], check_names=False)
    assert 0 < table.depletion_median[0] - table.depletion_median[3] < 1e-4
    assert table.depletion_median[0] == variable.project(50).depletion_median.iloc[-1]
    assert variable.decisions(variable.catch_limit(0.4)).above_msyl.item() >= 0.6


def test_a_catch_of_females_has_the_lower_limit():
    result = hb.assess(CATCHES, SURVEYS, two_sex=hb.TwoSex(), draws=1000)
    limits = [result.catch_limit(0.3, female_share=share) for share in (0.8, 0.5, 0.4)]
    assert limits[0] < limits[1] < limits[2]


def test_the_pbr_has_a_closed_form_for_one_survey():
    """With no catch and a prior uniform in ln N, the posterior is the survey's own lognormal."""
    prior = hb.Prior("log_uniform", low=100, high=100_000)
    data = hb.Catches([2000], [0]), hb.Surveys([2000], [3000], 0.3)
    pbr = hb.assess(*data, r_min=0.04, r_max=0.04, abundance_prior=prior, draws=4000).pbr(0.5)
    n_min = 3000 / np.exp(0.842 * np.sqrt(np.log(1 + 0.3**2)))
    expected = {"value": n_min * 0.02 * 0.5, "n_min": n_min, "r_max": 0.04, "recovery_factor": 0.5}
    assert pbr == pytest.approx(expected, rel=0.003)


def test_the_status_is_against_msy(result):
    status, draws = result.status.set_index("year"), result.resample(20_000)
    assert status.above_msyl[2000] == pytest.approx(result.above_msyl)
    assert status.size_median[1970] == pytest.approx(3.39 ** (1 / 2.39))
    pressure = 400 / draws.K / (draws.MSY / draws.MSYL)
    assert status.pressure_median[1970] == pytest.approx(pressure.median(), rel=0.005)


def test_an_average_of_two_halves_of_a_prior_advises_as_the_whole_does(result):
    prior = {"abundance_prior": result.abundance_prior, "draws": 2000}
    halves = [hb.assess(CATCHES, SURVEYS, r_min=r, r_max=r + 0.059, **prior) for r in (0, 0.059)]
    odds = np.exp([half.log_marginal_likelihood for half in halves])
    average = average_of(halves, odds / odds.sum())
    for method in (lambda fit: fit.trajectory, lambda fit: fit.project(50)):
        pd.testing.assert_frame_equal(method(average), method(result), rtol=0.03, atol=0.002)
    ours, theirs = (fit.decisions([0, 100]).above_msyl for fit in (average, result))
    assert list(ours) == pytest.approx(list(theirs), abs=0.015)
    assert average.catch_limit(0.3) == pytest.approx(result.catch_limit(0.3), rel=0.03)


def test_fits_that_end_in_different_years_are_projected_from_the_same_one(result):
    later = hb.assess(CATCHES, SURVEYS, prior_year=2005, draws=500)
    waited = average_of([later, result], [0, 1]).project(100, years=3).iloc[0]
    assert waited["year"] == 2005
    assert waited["median"] == pytest.approx(result.project(0, years=5)["median"].iloc[-1])
    cut_back = average_of([result, later], [0, 1]).project(0, years=5)
    assert list(cut_back["median"]) == pytest.approx(list(later.trajectory["median"][-6:]))
    assert average_of([result, later], [1 - 1e-9, 1e-9]).catch_limit(0.3) == result.catch_limit(0.3)


def test_msy_follows_a_change_in_capacity_that_is_still_to_come():
    result = hb.assess(CATCHES, SURVEYS, capacity_change=(2001, 2011, 3), draws=300)
    expected = result.summary["median"]["MSY"] * np.array([1, 2, 3])
    assert [median_msy(result, year) for year in (2000, 2006, 2050)] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("method", "argument", "message"),
    [
        ("decisions", [10, -1], "at least 0"),
        ("decisions", [], "from 1 to 100"),
        ("catch_limit", 5, "not 5%"),
        ("catch_limit", 0, "above 0"),
        ("pbr", 0.05, "at least 0.1"),
    ],
)
def test_an_impossible_request_is_refused(result, method, argument, message):
    with pytest.raises(hb.HumpbackError, match=message):
        getattr(result, method)(argument)
