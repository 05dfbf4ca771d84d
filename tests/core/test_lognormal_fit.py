import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import curve_fit
from scipy.stats import lognorm

from fragui import DamageStates, InputError, Notice, TabulatedFragility

LEVELS = [0.2, 0.4, 0.6, 0.8, 1.0, 1.2]
ROUGH = [0.0, 0.0, 0.3, 0.35, 0.4, 0.9]


@given(st.floats(0.05, 20), st.floats(0.15, 1.5))
def test_a_sampled_lognormal_is_recovered(median, beta):
    levels = np.r_[0, np.geomspace(0.02, 10, 40)]
    fit = TabulatedFragility(levels, lognorm.cdf(levels, beta, scale=median)).fit_lognormal()
    assert (fit.curve.median, fit.curve.beta) == pytest.approx((median, beta), rel=1e-6)
    assert fit.misfit < 1e-8


def test_a_rough_table_gets_the_least_squares_curve_and_its_misfit():
    (median, beta), _ = curve_fit(lambda x, m, b: lognorm.cdf(x, b, scale=m), LEVELS, ROUGH)
    fit = TabulatedFragility(LEVELS, ROUGH, unit="g", no_damage_limit=0.1).fit_lognormal()
    assert (fit.curve.median, fit.curve.beta) == pytest.approx((median, beta), rel=1e-3)
    assert fit.misfit == pytest.approx(lognorm.cdf(1.0, beta, scale=median) - 0.4, rel=1e-3)
    assert (fit.misfit_at, fit.curve.unit, fit.curve.no_damage_limit) == (1.0, "g", 0.1)
    assert "poor fit" in fit.notice


def test_a_ramp_is_not_taken_for_a_step():
    fit = TabulatedFragility([0.1, 0.3, 0.5], [0, 0.5, 1]).fit_lognormal()
    assert fit.curve.probability([0.2, 0.4]) == pytest.approx([0.25, 0.75], abs=0.06)
    assert fit.misfit > 0.05


@pytest.mark.parametrize("probabilities", [[0, 0, 0], [1, 1, 1], [0.3] * 3, [0.9, 0.5, 0.1]])
def test_a_table_that_does_not_rise_has_no_fit(probabilities):
    with pytest.raises(InputError, match="hardly rise"):
        TabulatedFragility([1, 2, 3], probabilities).fit_lognormal()


def test_rotating_a_table_fits_first_and_says_so():
    table = TabulatedFragility(LEVELS, lognorm.cdf(LEVELS, 0.4, scale=0.5), name="slight")
    rotated = DamageStates([table]).rotate(beta_u=0.2, p=0.2)
    assert (rotated[0].median, rotated[0].beta) == pytest.approx((0.520268, 0.447214), rel=1e-5)
    assert "slight is a table, so a lognormal was fitted" in rotated.notices[0]
    with pytest.warns(Notice, match="misfit"):
        assert table.rotate(beta_u=0.2) == rotated[0]
