"""The tables and warnings of a finished assessment."""

import pickle

import numpy as np
import pytest

import humpback as hb
from tests.assessment.reference import forward
from tests.assessment.test_assessment import CATCH, CATCHES, SURVEYS, YEARS

pytestmark = pytest.mark.filterwarnings("ignore::humpback.AssessmentWarning")
ENDS = ["median", "lower", "upper"]


@pytest.fixture(scope="module")
def result():
    return hb.assess(CATCHES, SURVEYS, draws=4000)


def weighted(values, result):
    weights = result.draws["weight"]
    return np.quantile(values, [0.5, 0.025, 0.975], weights=weights, method="inverted_cdf")


def replay(result, catch):
    return sum(forward(*result.draws[["r", "K"]].to_numpy().T, catch / 2, catch / 2))


def test_trajectory_is_that_of_the_draws(result):
    N, table = replay(result, CATCH), result.trajectory.set_index("year")
    assert table.loc[1983, ENDS].tolist() == pytest.approx(weighted(N[13], result), rel=3e-3)
    assert table.loc[1970, ENDS].tolist() == pytest.approx(result.summary.loc["K"])
    assert table.at[2000, "depletion_lower"] == pytest.approx(
        result.summary.at["depletion", "lower"]
    )


def test_thinning_many_draws_keeps_the_trajectory():
    many = hb.assess(CATCHES, SURVEYS, draws=50_000)
    assert many.trajectory.loc[0, ENDS].tolist() == pytest.approx(many.summary.loc["K"], rel=0.01)


def test_projection_continues_the_draws_and_counts_extinctions(result):
    future = np.linspace(100, 300, 16)
    N = np.nan_to_num(replay(result, np.append(CATCH, future)))
    last = result.project(future).iloc[-1]
    assert last["year"] == 2016
    assert 0.05 < last["extinct"] < 0.5
    assert last["extinct"] == pytest.approx(result.draws["weight"][N[-1] == 0].sum())
    assert last[ENDS].tolist() == pytest.approx(weighted(N[-1], result), rel=0.01)


def test_taking_females_costs_more_than_taking_males():
    two_sex = hb.assess(CATCHES, SURVEYS, two_sex=hb.TwoSex(p=0.5), draws=500)
    males, females = (two_sex.project(40, female_share=share).iloc[-1] for share in (0, 1))
    assert females["median"] < males["median"]
    start = two_sex.trajectory.iloc[0]
    assert start["surveyed_median"] == pytest.approx(0.75 * start["median"])


@pytest.mark.parametrize(
    "options",
    [{"catch": -1}, {"catch": [1, 2], "years": 3}, {"years": 5001}, {"female_share": 0.6}],
)
def test_impossible_projections_are_refused(result, options):
    with pytest.raises(hb.HumpbackError):
        result.project(**options)


def test_residuals_are_in_standard_deviations(result):
    row, predicted = (
        result.residuals.iloc[0],
        result.trajectory.set_index("year").at[1985, "median"],
    )
    assert row["predicted"] == pytest.approx(predicted)
    assert row["residual"] == pytest.approx(
        np.log(900 / predicted) / np.sqrt(np.log(1.0625)), abs=1e-5
    )


def test_resampling_follows_the_weights(result):
    sample = result.resample(20_000, seed=1)
    assert sample["K"].median() == pytest.approx(result.summary.at["K", "median"], rel=1e-3)
    assert "weight" not in sample


def test_prior_is_shown_beside_the_posterior(result):
    row = result.prior_and_posterior.loc["prior_year_abundance"]
    assert row["prior_upper"] == pytest.approx(0.975 * result.abundance_prior[1], rel=1e-3)
    assert row["posterior_upper"] == result.summary.at["prior_year_abundance", "upper"]


def test_a_result_can_be_saved(result):
    assert pickle.loads(pickle.dumps(result)).project(5).equals(result.project(5))


def test_names_stay_text_in_jupyter():
    name = "<b>x</b>"
    surveys = hb.Surveys([2000, 1990], 2000, 0.2, series=["a", name], kind=["absolute", "relative"])
    catches = hb.Catches(YEARS, CATCH, multiplier_sd=0.1, name=name)
    page = hb.assess(catches, surveys, draws=200)._repr_html_()
    assert page.count("&lt;b&gt;x&lt;/b&gt;") == 2  # a row of the table, and a warning
    assert name not in page + surveys._repr_html_()


PRECISE = hb.Surveys([1985, 2000], [900, 2200], 0.05)


def test_informative_data_give_no_warning():
    assert hb.assess(CATCHES, PRECISE, draws=2000).warnings == ()


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"draws": 300}, "Few draws carry the weight"),
        ({"r_max": 0.07}, r"upper bound on r \(0.07\)"),
        ({"r_min": 0.07}, r"lower bound on r \(0.07\)"),
        ({"abundance_prior": (0, 2200)}, "upper bound on abundance in 2000"),
        ({"surveys": hb.Surveys([1999, 2000], [900, 2200], 0.05)}, "cannot fit these data"),
        ({"surveys": hb.Surveys([2000], [3], 0.05)}, "below two whales"),
        ({"surveys": hb.Surveys([2400], [2000], 0.05), "draws": 200}, "too sensitive to K"),
    ],
)
def test_each_doubt_is_raised_as_a_warning(options, warning):
    with pytest.warns(hb.AssessmentWarning, match=warning):
        hb.assess(**{"catches": CATCHES, "surveys": PRECISE, "draws": 2000} | options)


@pytest.mark.parametrize(
    "attempt",
    [
        lambda _, two: hb.assess(CATCHES, SURVEYS, floor=two),
        lambda _, two: hb.assess(CATCHES, SURVEYS, r_max=two),
        lambda _, two: hb.assess(CATCHES, SURVEYS, z=two),
        lambda _, two: hb.Catches(YEARS, CATCH, multiplier=two),
        lambda _, two: hb.Trend(1990, 2000, two, 0.1),
        lambda result, two: result.catch_limit(two),
        lambda result, two: result.pbr(two),
        lambda result, _: result.project(years=[10, 20]),
    ],
)
def test_a_list_in_place_of_a_number_is_refused_by_name(result, attempt):
    with pytest.raises(hb.HumpbackError, match="must be one number"):
        attempt(result, [0.1, 0.2])
