"""On G = 1e-4 x⁻ᵏ a family's rate is lognormal, with a dispersion of k βu."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import norm

import fragui
from fragui import Fragility, HazardCurves, InputError, RateDistribution, read_hazard
from fragui.core.rates import exact_rates

LEVELS = np.geomspace(1e-4, 1e3, 15)
LAW = 1e-4 * LEVELS**-2.0
WALL = Fragility(0.5, 0.4)
RATE = 1e-4 / 0.25 * np.exp(0.32)
SHARES = np.array([0.01, 0.05, 0.5, 0.84, 0.95])


def scaled(factors):
    return HazardCurves(LEVELS, np.outer(factors, LAW), unit="g")


@pytest.fixture
def references(shared):
    return shared / "references" / "uncertainty"


def test_the_published_nuclear_example(references):
    pump = Fragility(1.31, 0.24).with_uncertainty(0.38)
    rates = RateDistribution(pump, read_hazard(references / "nuclear_hazard.csv"))
    assert pump.hclpf == pytest.approx(0.47247, rel=1e-4)
    assert rates.mean == pytest.approx([5.0221e-5], rel=1e-4)
    assert rates.fractiles()[0] == pytest.approx([2.5617e-6, 2.5739e-5, 1.7716e-4], rel=1e-4)


def test_the_textbooks_logic_tree(references):
    site = read_hazard(references / "hazard_27_branches.csv", curves_are="branches")
    rates = RateDistribution([Fragility(0.4, 0.4), Fragility(0.6, 0.4)], site, weights=[0.5, 0.5])
    assert rates.mean == pytest.approx([8.2966e-4], rel=1e-4)
    assert [f"{x:.2e}" for x in rates.fractiles()[0]] == ["1.90e-04", "6.36e-04", "2.22e-03"]


def test_the_usgs_calculators_motions(references):
    found = fragui.risk_targeted_motion(read_hazard(references / "rtgm_hazard.csv"), beta=0.8)
    assert (*found.uniform_hazard, *found.motion) == pytest.approx((0.675386, 0.645739), rel=2e-6)
    assert found.coefficient == pytest.approx([0.955951], rel=1e-3)
    assert "not MCE_R" in found.notices[-1]


def test_the_motions_on_a_power_law_and_beyond_a_curve():
    found = fragui.risk_targeted_motion(HazardCurves(LEVELS, [LAW, 1e-9 * LAW]))
    median = np.sqrt(1e-4 * np.exp(0.72) / (-np.log(0.99) / 50))
    assert found.motion[0] == pytest.approx(median * np.exp(0.6 * norm.ppf(0.1)))
    assert found.uniform_hazard[0] == pytest.approx(np.sqrt(1e-4 / (-np.log(0.98) / 50)))
    assert np.isnan(found.coefficient[1])
    assert "no risk coefficient" in " ".join(found.notices)


@given(
    st.floats(0.1, 2),
    st.floats(0.15, 0.8),
    st.floats(0.01, 0.7),
    st.floats(0.01, 0.99),
    st.sampled_from([{}, {"no_damage_limit": 0.1}, {"min_intensity": 0.05, "max_intensity": 1.5}]),
)
def test_the_mean_of_the_family_is_the_rotated_rate_at_every_pivot(median, beta, beta_u, p, limits):
    curve, cities = Fragility(median, beta, **limits), fragui.demo.us_cities()[::10]
    scores = np.linspace(-7, 7, 57)
    family = RateDistribution(curve.with_uncertainty(beta_u, p), cities)
    mean = family.fractiles(norm.cdf(scores)) @ norm.pdf(scores) * 0.25
    assert mean == pytest.approx(exact_rates(curve.rotate(beta_u, p), cities), rel=1e-4)
    assert family.mean == pytest.approx(mean, rel=1e-4)


def test_the_family_lies_around_the_rotated_median():
    family, turned = WALL.with_uncertainty(0.3, p=0.2), 0.5 * np.exp(-0.1 * norm.ppf(0.2))
    assert (family.median, family.beta, family.beta_r) == pytest.approx((turned, 0.5, 0.4))
    assert family.at_confidence(0.95).probability(family.hclpf) == pytest.approx(0.05)
    rates = RateDistribution(family, scaled([1]))
    median = RATE * (0.5 / turned) ** 2
    assert rates.fractiles(SHARES)[0] == pytest.approx(median * np.exp(0.6 * norm.ppf(SHARES)))
    assert rates.confidence(rates.mean)[0] == pytest.approx([norm.cdf(0.3)], abs=1e-6)
    assert family.rotate(0.4, 0.5).beta_u == pytest.approx(0.5)
    assert WALL.rotate(0.3, 0.2).beta_u == 0


@pytest.mark.parametrize("count", [3, 300])
@pytest.mark.parametrize("limits", [{}, {"no_damage_limit": 1e-3}])
def test_branches_and_a_family_mix(count, limits):
    random = np.random.default_rng(count)
    logs, weights = random.normal(0, 0.5, count), random.dirichlet(np.ones(count))
    site = scaled(np.exp(logs)).as_branches(weights)
    rates = RateDistribution(Fragility(0.5, 0.4, **limits).with_uncertainty(0.3), site)
    expected = [
        RATE * np.exp(brentq(lambda y, q=q: weights @ norm.cdf((y - logs) / 0.6) - q, -9, 9))
        for q in SHARES
    ]
    assert rates.fractiles(SHARES)[0] == pytest.approx(expected, rel=1e-4)
    assert rates.mean == pytest.approx([RATE * np.exp(0.18) * weights @ np.exp(logs)])
    variance = np.cov(logs, aweights=weights, ddof=0)
    assert rates.hazard_share == pytest.approx([variance / (variance + 0.36)], rel=1e-4)


def test_branches_alone_give_their_own_rates_even_where_one_has_none():
    site = scaled([0, 1, 4]).as_branches([0.1, 0.4, 0.5])
    rates = RateDistribution(WALL, site)
    found = rates.fractiles([0.05, 0.11, 0.5, 0.51])[0]
    assert found == pytest.approx(RATE * np.array([0, 1, 1, 4]), rel=1e-5)
    assert rates.hazard_share == pytest.approx([1])


def test_fractile_curves_are_lognormal_between_and_beyond():
    listed = np.array([0.84, 0.16, 0.5])
    site = scaled(np.exp(0.8 * norm.ppf(listed))).as_fractiles(listed)
    for beta_u, sigma in ((0, 0.8), (0.3, 1.0)):
        rates = RateDistribution(WALL.with_uncertainty(beta_u), site)
        expected = RATE * np.exp(sigma * norm.ppf(SHARES))
        assert rates.fractiles(SHARES)[0] == pytest.approx(expected, rel=2e-4)
        assert rates.mean == pytest.approx([RATE * np.exp(sigma**2 / 2)], rel=2e-4)
        assert rates.hazard_share == pytest.approx([0.64 / sigma**2], rel=1e-3)
        assert "assumed-correlation" in [notice.code for notice in rates.notices]


def test_branches_follow_their_site_through_units_smoothing_and_pickling():
    site = scaled([1, 4]).as_branches([0.5, 0.5], name="Dam")
    moved = pickle.loads(pickle.dumps(site.to_unit("m/s2").smooth()["Dam"]))
    rates = RateDistribution(Fragility(0.5, 0.4, unit="g"), moved)
    assert rates.fractiles([0.2, 0.8])[0] == pytest.approx([RATE, 4 * RATE], rel=1e-5)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: scaled([1, 2]).as_branches([0.5, 0.3]), "sum to 0.8"),
        (lambda: scaled([1, 2]).as_branches([1]), "need 2 weights"),
        (lambda: scaled([1, 2]).as_branches([1.5, -0.5]), "weight of Site 2"),
        (lambda: scaled([1, 2]).as_fractiles([0.9, 0.1]), "Site 1 lies below Site 2"),
        (lambda: scaled([1, 2]).as_fractiles([0.5, 0.5]), "a fractile of its own"),
        (lambda: RateDistribution([WALL, WALL], scaled([1])), "need their weights"),
        (lambda: RateDistribution(WALL, scaled([1])).fractiles([95]), "divide by 100"),
        (lambda: fragui.beta_u_from(design="E"), "design requirements is 'E'"),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_ratings_combine_as_in_fema_p695():
    assert fragui.beta_u_from(design="a", test_data="B", modelling="B") == pytest.approx(0.3)
    assert fragui.beta_u_from(modelling="D", sampling_error=1.2) == pytest.approx(1.3)


def test_fractile_curves_that_end_early_keep_their_order_and_get_a_notice():
    rates = np.outer([0.3, 1, 3], LAW)
    rates[:2] *= LEVELS < [[0.2], [0.5]]
    site = HazardCurves(LEVELS, rates).as_fractiles([0.05, 0.5, 0.95])
    found = RateDistribution(Fragility(1, 0.2).with_uncertainty(0.1), site)
    low, middle, high = found.fractiles()[0]
    assert low < middle < high
    assert high == pytest.approx(3e-4 * np.exp(0.08), rel=0.3)
    assert 0.05 * high < found.mean[0] < high
    assert "Some of the 3 fractile curves of Site 1 are too short" in " ".join(found.notices)


def test_the_mean_of_branches_that_end_apart_has_their_mean_rate():
    periods = np.array([10, 100, 2500, 10_000])
    curves = HazardCurves(np.sqrt(1e-4 * np.outer([0.5, 1, 3], periods)), [1 / periods] * 3)
    site, own = curves.as_branches([0.3, 0.4, 0.3]), exact_rates(Fragility(1, 0.4), curves)
    assert exact_rates(Fragility(1, 0.4), site) == pytest.approx([own @ [0.3, 0.4, 0.3]], rel=1e-3)
    assert "Some of the 3 branches" in " ".join(RateDistribution(Fragility(1, 0.4), site).notices)
