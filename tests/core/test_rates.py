import math
import warnings
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import ndtr

import fragui
from fragui import Fragility, HazardCurves, InputError, Notice, failure_rate, failure_rate_details

CITIES = fragui.demo.us_cities()


def quadrature(median, beta, levels, rates):
    """Porter's Eq. 4 as written, ∫ P |dG|, which the product never evaluates in this form."""
    points = [(math.log(x), g) for x, g in zip(levels, rates, strict=True) if g > 0]

    def fails(u):
        return ndtr((u - math.log(median)) / beta)

    total = fails(points[-1][0]) * points[-1][1]
    for (u0, g0), (u1, g1) in pairwise(points):
        k = math.log(g0 / g1) / (u1 - u0)

        def density(u, k=k, g0=g0, u0=u0):
            return fails(u) * k * g0 * math.exp(-k * (u - u0))

        total += quad(density, u0, u1, epsabs=0, epsrel=1e-12, limit=200)[0]
    return total


@pytest.mark.parametrize("measure", ["PGA", "SA(0.2)", "SA(0.3)", "SA(1.0)"])
@pytest.mark.parametrize(("median", "beta"), [(0.5, 0.4), (0.02, 0.1), (4, 0.2), (1, 1.5)])
def test_real_curves_match_quadrature(measure, median, beta):
    cities = fragui.demo.us_cities(measure)
    expected = [quadrature(median, beta, cities.levels, rates) for rates in cities.rates]
    found = failure_rate_details(Fragility(median, beta), cities).rates
    np.testing.assert_allclose(found, expected, rtol=1e-9)


@given(
    slopes=st.lists(st.sampled_from([0, 0.3, 1, 3, 15, 60]), min_size=1, max_size=8),
    zeros=st.integers(0, 3),
    median=st.floats(0.01, 20),
    beta=st.floats(0.3, 2),
)
def test_flat_steep_and_zero_tails_match_quadrature(slopes, zeros, median, beta):
    levels = 0.01 * 2.0 ** np.arange(len(slopes) + zeros + 1)
    rates = np.r_[0.5 * 2.0 ** -np.cumsum([0, *slopes]), np.zeros(zeros)]
    found = failure_rate_details(Fragility(median, beta), HazardCurves(levels, rates)).rates[0]
    assert found == pytest.approx(quadrature(median, beta, levels, rates), rel=1e-9, abs=0)


@pytest.mark.parametrize("count", [2, 8, 50])
def test_a_power_law_gives_its_closed_form_at_any_number_of_levels(count):
    levels = np.geomspace(1e-4, 1e3, count)
    rate = failure_rate(Fragility(0.5, 0.4), HazardCurves(levels, 1e-4 * levels**-3))
    assert rate == pytest.approx(1e-4 * 0.5**-3 * math.exp((3 * 0.4) ** 2 / 2), rel=1e-12)


@given(median=st.floats(0.02, 3), beta=st.floats(0.1, 1), factor=st.floats(1.01, 3))
def test_the_rate_falls_as_the_median_rises(median, beta, factor):
    weak, strong = (
        failure_rate_details(Fragility(m, beta), CITIES) for m in (median, median * factor)
    )
    assert (strong.rates < weak.rates).all()


def test_many_sites_give_what_each_gives_alone():
    many = HazardCurves(CITIES.levels, np.tile(CITIES.rates, (100, 1)))
    expected = [quadrature(0.5, 0.4, CITIES.levels, rates) for rates in CITIES.rates]
    np.testing.assert_allclose(failure_rate(Fragility(0.5, 0.4), many), expected * 100, rtol=1e-9)


def test_a_curve_that_ends_early_gives_a_notice_and_the_bound():
    site = HazardCurves([0.01, 0.5], [1e-1, 1e-3], names=["Short"])
    with pytest.warns(Notice, match="Short is too short.*Add higher levels"):
        failure_rate(Fragility(0.5, 0.4), site)
    assert failure_rate_details(Fragility(0.5, 0.4), site).omitted_bound == pytest.approx(0.5e-3)


def test_a_curve_that_starts_late_gives_a_notice_and_the_share():
    levels, rates = [0.5, 50], [1e-3, 1e-9]
    result = failure_rate_details(Fragility(0.5, 0.4), HazardCurves(levels, rates))
    assert result.first_level_share == pytest.approx(0.5e-3 / quadrature(0.5, 0.4, levels, rates))
    assert "Add lower levels" in result.notices[0]


def test_the_baseline_needs_no_notice():
    with warnings.catch_warnings(action="error"):
        assert failure_rate(Fragility(0.5, 0.4), CITIES).shape == (30,)


def test_units_convert_and_measures_must_agree():
    in_si = Fragility(4.903325, 0.4, measure="Sa(1.0s)", unit="m/s²")
    expected = quadrature(0.5, 0.4, *CITIES.curve("Reno NV"))
    assert failure_rate(in_si, CITIES["Reno NV"]) == pytest.approx(expected, rel=1e-9)
    with pytest.raises(InputError, match=r"SA\(1.0\) but the hazard is on PGA"):
        failure_rate(in_si, fragui.demo.us_cities("PGA"))


def test_swapped_arguments_are_named():
    with pytest.raises(InputError, match="fragility function and then hazard curves"):
        failure_rate(CITIES, Fragility(0.5, 0.4))


def test_probability_over_another_period():
    assert fragui.probability_in(0.00210721, 100) == pytest.approx(0.19, rel=1e-5)
