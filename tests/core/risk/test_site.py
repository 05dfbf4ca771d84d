import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

from fragui import DamageStates, Fragility, HazardCurves, InputError, Notice, TabulatedFragility
from fragui.core.rates import exact_rates
from fragui.core.risk.site import FailureIntegral, failure_probability
from fragui.core.risk.target import required_median
from fragui.core.risk.uncertainty import sampled_rates
from fragui.demo import us_cities

WALL = Fragility(0.5, 0.4)


def power_law(k=2.5, k0=1e-4, **labels):
    levels = np.geomspace(1e-4, 1e4, 9)
    return HazardCurves(levels, k0 * levels**-k, **labels)


def closed_form(median, beta, k=2.5, k0=1e-4):
    return k0 * median**-k * np.exp((k * beta) ** 2 / 2)


@given(k=st.floats(1, 5), median=st.floats(0.1, 3), beta=st.floats(0.05, 0.7))
def test_the_rate_on_a_power_law(k, median, beta):
    parts = FailureIntegral(Fragility(median, beta), power_law(k))
    assert parts.rate == pytest.approx(closed_form(median, beta, k), rel=1e-10, abs=0)


def test_the_running_integral_on_a_power_law():
    parts, x = FailureIntegral(WALL, power_law()), np.array([0.15, 0.3, 0.5, 1.0, 4.0])
    z = np.log(x / 0.5) / 0.4
    expected = closed_form(0.5, 0.4) * norm.cdf(z + 1.0) - norm.cdf(z) * 1e-4 * x**-2.5
    np.testing.assert_allclose(parts.cumulative(x), expected, rtol=1e-10)
    np.testing.assert_allclose(parts.density(x), norm.cdf(z) * 2.5e-4 * x**-2.5, rtol=1e-12)
    assert parts.intensity_at_share(expected[2] / parts.rate) == pytest.approx(0.5, rel=1e-8)


@pytest.mark.parametrize(
    "curve",
    [
        Fragility(0.3, 0.6, no_damage_limit=0.1, max_intensity=0.9),
        TabulatedFragility([0.1, 0.3, 0.8], [0.2, 0.6, 1.0]),
    ],
)
def test_the_running_integral_is_the_area_under_the_density(curve):
    site = us_cities()["Seattle WA"]
    parts = FailureIntegral(curve, site)
    for x in (0.05, 0.1, 0.25, 1.0):
        corners = np.log([c for c in (*site.levels, 0.1, 0.3, 0.8, 0.9) if c < x])
        area = quad(lambda u: parts.density(np.exp(u)), np.log(0.0025), np.log(x), points=corners)
        assert parts.cumulative(x) == pytest.approx(area[0], rel=1e-8, abs=1e-16)
    assert (parts.cumulative(0), parts.cumulative(99)) == (0, parts.rate)


def test_a_site_without_hazard_has_no_failures_to_explain():
    parts = FailureIntegral(WALL, HazardCurves([0.1, 1], [0, 0]))
    assert parts.rate == 0 == parts.cumulative(0.5) == parts.density(0.5)
    assert np.isnan(parts.intensity_at_share(0.5))


def test_one_site_and_one_state_are_asked_for():
    with pytest.raises(InputError, match="one site"):
        FailureIntegral(WALL, us_cities())
    with pytest.raises(InputError, match=r"model\['DS2'\]"):
        FailureIntegral(DamageStates([WALL, Fragility(1, 0.4)]), power_law())


@pytest.mark.parametrize("years", [1, 50, 1e4])
def test_probability_from_the_ccdf(years):
    def integrand(z):  # P(capacity < strongest shaking), integrated over the capacity.
        return norm.pdf(z) * -np.expm1(-years * 1e-4 * (0.5 * np.exp(0.4 * z)) ** -2.5)

    found = failure_probability(WALL, power_law(), years=years)[0]
    assert found == pytest.approx(quad(integrand, -12, 12, epsabs=0, epsrel=1e-12)[0], rel=1e-9)
    assert found < -np.expm1(-years * closed_form(0.5, 0.4))


def test_sampled_curves_each_get_their_rate():
    medians, betas = np.array([0.3, 0.5, 2.0]), np.array([0.2, 0.6, 0.4])
    found = sampled_rates(medians, betas, power_law().levels, power_law().rates)[:, 0]
    np.testing.assert_allclose(found, closed_form(medians, betas), rtol=1e-10)


def test_the_required_median_on_a_power_law_in_the_curves_unit():
    target = -np.log(0.99) / 50
    expected = (1e-4 * np.exp(0.5) / target) ** (1 / 2.5)
    found = required_median(Fragility(7, 0.4, unit="%g"), power_law(unit="g"))
    assert found[0] == pytest.approx(100 * expected, rel=1e-9)


def test_the_required_median_meets_the_target_in_every_city():
    cities = us_cities()
    medians = required_median(Fragility(1, 0.6), cities, probability=0.02, years=100)
    rates = [
        exact_rates(Fragility(m, 0.6), site)[0] for m, site in zip(medians, cities, strict=True)
    ]
    np.testing.assert_allclose(-np.expm1(-100 * np.array(rates)), 0.02, rtol=1e-9)


def test_a_target_that_no_median_meets_is_nan_with_a_notice():
    sites = HazardCurves([0.01, 10], [[1, 1e-7], [1e-5, 1e-9]], names=["Loud", "Calm"])
    with pytest.warns(Notice, match="No median gives 1% in 50 years at Calm"):
        medians = required_median(WALL, sites)
    assert np.isfinite(medians).tolist() == [True, False]


def test_a_required_median_beyond_the_curve_gets_a_notice():
    with pytest.warns(Notice, match="too short"):
        required_median(WALL, HazardCurves([0.01, 0.3], [0.1, 1e-3]))
    with pytest.raises(InputError, match=r"For 2%, give 0\.02"):
        required_median(WALL, power_law(), probability=2)
