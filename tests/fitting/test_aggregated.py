import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from humpback import Catches, HumpbackError, TwoSex, UnreachableTargetError, pella_tomlinson
from humpback.fitting.aggregated import fit_aggregated

YEARS = np.arange(1900, 1940)
TOTAL = np.where(YEARS < 1910, 90.0, 0.0)


def sexed(share):
    return Catches(YEARS, TOTAL, males=(1 - share) * TOTAL, females=share * TOTAL)


def test_without_growth_the_capacity_is_the_survivors_and_the_catch():
    fit = fit_aggregated(sexed(0.6), (1940, 400), r=0, two_sex=TwoSex())
    assert (fit.K, fit.minimum) == pytest.approx((1300, 400))
    assert fit.female_share[1940] == pytest.approx((650 - 540) / 400)


@settings(max_examples=20)
@given(st.floats(1200, 5000), st.floats(0, 0.12), st.floats(0.4, 0.6), st.booleans())
def test_the_capacity_of_a_forward_run_is_recovered(capacity, r, share, two_sexes):
    two_sex = TwoSex() if two_sexes else None
    reached = pella_tomlinson(sexed(share), r=r, K=capacity, two_sex=two_sex)["abundance"][20]
    fit = fit_aggregated(sexed(share), (1920, reached), r=r, two_sex=two_sex)
    assert pytest.approx(capacity) == fit.K


def test_a_tiny_remnant_grows_at_the_log_of_one_plus_r():
    fit = fit_aggregated(Catches(YEARS, TOTAL), (1920, 2), r=0.1)
    assert fit.rate(1910, 1920) == pytest.approx(math.log(1.1), rel=1e-5)
    assert (fit.female_share == 0.5).all()
    for period in ((1899, 1920), (1920, 1920), (1920, 1941), (1920, 1920.5), (1920.5, 1921.5)):
        with pytest.raises(HumpbackError, match=f"the period {period[0]}-{period[1]} "):
            fit.rate(*period)


def test_the_jump_where_males_run_out_is_not_a_root():
    # The 720 males caught need K = 1,440, which leaves 540 females.
    with pytest.raises(UnreachableTargetError, match="K = 1,440"):
        fit_aggregated(sexed(0.2), (1940, 400), r=0, two_sex=TwoSex())


@pytest.mark.parametrize(
    ("target", "r", "message"),
    [((1941, 400), 0.1, "target's year"), ((1920, 0), 0.1, "target"), ((1920, 9), 10, "not 10%")],
)
def test_impossible_input_is_named(target, r, message):
    with pytest.raises(HumpbackError, match=message):
        fit_aggregated(sexed(0.5), target, r=r)
