import math
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fragui
from fragui import DamageStates, Fragility, HazardCurves, InputError, RotationEffect

CITIES = fragui.demo.us_cities()
WALL = Fragility(0.5, 0.4)
KEYS = ("aa", "ar", "xa", "na", "xr", "nr", "hr", "lr")
# Computed independently, by quadrature, for θ = 0.5 g, βd = 0.4 and βu = 0.2.
REFERENCE = {
    0.1: (-2.513e-05, -0.03789, 1.889e-06, -2.011e-04, 0.05250, -0.05852, -0.05838, -0.04478),
    0.2: (-7.760e-06, 0.009677, 5.021e-06, -8.106e-05, 0.1396, -0.02920, -0.02353, -0.002681),
    0.5: (2.705e-05, 0.1069, 1.578e-04, 7.673e-07, 0.3254, 0.02859, 0.04582, 0.08268),
}

medians, betas = st.floats(0.05, 3), st.floats(0.1, 1)
added, pivots = st.floats(0.01, 0.8), st.floats(0.01, 0.99)


def power_law(*slopes):
    levels = np.geomspace(1e-8, 1e6, 9)
    return HazardCurves(levels, [1e-4 * levels**-slope for slope in slopes])


@pytest.mark.parametrize("p", REFERENCE)
@pytest.mark.parametrize("by_sd1", [True, False])
def test_the_eight_errors_to_four_figures(p, by_sd1):
    cities = CITIES if by_sd1 else HazardCurves(CITIES.levels, CITIES.rates)
    errors = RotationEffect(WALL, cities, beta_u=0.2, p=p).errors
    assert tuple(errors) == KEYS
    assert tuple(float(f"{value:.4g}") for value in errors.values()) == REFERENCE[p]


def test_the_portfolios_unbiased_pivot():
    assert RotationEffect(WALL, CITIES, beta_u=0.2).unbiased_p == pytest.approx(0.17631, abs=5e-6)


def test_porters_findings_and_the_two_exceptions():
    tornadoes = RotationEffect(WALL, CITIES, beta_u=0.2, p=0.2).tornadoes()
    ranks = {key: [bar.name for bar in t.bars].index("p") + 1 for key, t in tornadoes.items()}
    assert ranks.pop("na") == 3
    assert ranks["ar"] == 1
    assert set(ranks.values()) <= {1, 2}
    bars = {bar.name: bar for bar in tornadoes["ar"].bars}
    assert (bars["median"].at_low, bars["median"].at_high) == pytest.approx(
        (-0.0098, 0.0411), abs=5e-5
    )

    def favoured(key):
        (bar,) = (bar for bar in tornadoes[key].bars if bar.name == "p")
        errors = {0.1: bar.at_low, 0.2: tornadoes[key].baseline, 0.5: bar.at_high}
        return min(errors, key=lambda p: abs(errors[p]))

    assert [favoured(key) for key in KEYS] == [0.2, 0.2, 0.1, 0.5, 0.1, 0.5, 0.2, 0.2]


@given(medians, betas, added, pivots)
def test_both_curves_pass_through_the_pivot(median, beta, beta_u, p):
    pivot = math.exp(NormalDist(math.log(median), beta).inv_cdf(p))
    rotated = Fragility(median, beta).rotate(beta_u, p)
    assert rotated.probability(pivot) == pytest.approx(p, rel=1e-9)
    assert rotated.beta**2 == pytest.approx(beta**2 + beta_u**2)


@given(medians, betas, pivots)
def test_no_added_uncertainty_changes_nothing(median, beta, p):
    effect = RotationEffect(Fragility(median, beta), CITIES, beta_u=0, p=p)
    assert effect.rotated == Fragility(median, beta)
    assert set(effect.errors.values()) == {0}
    assert effect.unbiased_p is None
    assert np.isnan(effect.unbiased_p_by_site).all()
    assert "every pivot p is unbiased" in effect.notices[-1]


@given(medians, betas, added, pivots, st.floats(0.5, 4))
def test_the_power_law_formulas(median, beta, beta_u, p, slope):
    effect = RotationEffect(Fragility(median, beta), power_law(slope), beta_u=beta_u, p=p)
    total = math.hypot(beta, beta_u)
    ratio = math.exp(slope * NormalDist().inv_cdf(p) * (total - beta) + (slope * beta_u) ** 2 / 2)
    best = NormalDist().cdf(-slope * (total + beta) / 2)
    assert effect.ratios[0] == pytest.approx(ratio, rel=1e-8)
    assert fragui.power_law_ratio(slope, beta=beta, beta_u=beta_u, p=p) == pytest.approx(ratio)
    assert fragui.power_law_pivot(slope, beta=beta, beta_u=beta_u) == pytest.approx(best)
    assert effect.unbiased_p == pytest.approx(best, rel=1e-5)


def test_each_site_has_its_own_unbiased_pivot():
    found = RotationEffect(WALL, power_law(1, 2, 3), beta_u=0.2).unbiased_p_by_site
    expected = [NormalDist().cdf(-k * (math.hypot(0.4, 0.2) + 0.4) / 2) for k in (1, 2, 3)]
    assert found == pytest.approx(expected, rel=1e-7)


def test_a_site_without_hazard_is_left_out_and_counted():
    sites = HazardCurves(CITIES.levels, np.vstack([np.zeros(20), CITIES.rates]))
    effect = RotationEffect(WALL, sites, beta_u=0.2, p=0.2)
    assert (effect.errors["ar"], effect.errors["lr"]) == pytest.approx(
        (0.009677, -0.002681), rel=2e-4
    )
    assert effect.errors["aa"] == pytest.approx(-7.760e-06 * 30 / 31, rel=2e-4)
    assert np.isnan([effect.ratios[0], effect.unbiased_p_by_site[0]]).all()
    assert any("zero at 1 of 31 sites (Site 1)" in notice for notice in effect.notices)
    with pytest.raises(InputError, match="zero at every site"):
        RotationEffect(WALL, sites[0], beta_u=0.2)


def test_sd1_ranks_the_sites_where_it_is_given():
    two = power_law(2, 3)
    ranked = HazardCurves(two.levels, two.rates, sd1=[0.9, 0.1])
    gentle, steep = (math.exp((k * 0.2) ** 2 / 2) - 1 for k in (2, 3))
    assert RotationEffect(WALL, ranked, beta_u=0.2, p=0.5).errors["hr"] == pytest.approx(gentle)
    assert RotationEffect(WALL, two, beta_u=0.2, p=0.5).errors["hr"] == pytest.approx(steep)


def test_damage_states_each_keep_their_own_pivot():
    states = DamageStates([Fragility(0.3, 0.3), Fragility(0.9, 0.6, name="collapse")])
    pivots = [math.exp(NormalDist(math.log(s.median), s.beta).inv_cdf(0.1)) for s in states]
    assert np.diag(states.rotate(0.3, 0.1).probability(pivots)) == pytest.approx([0.1, 0.1])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Fragility(0, 0.4), "median θ must be greater than 0, but is 0"),
        (lambda: Fragility(0.5, -0.1), "β must be greater than 0, but is -0.1"),
        (lambda: Fragility(math.nan, 0.4), "median θ must be a finite number"),
        (lambda: Fragility("high", 0.4), "must be a number, but is 'high'"),
        (lambda: WALL.rotate(-0.1), "βu must be 0 or more"),
        (lambda: WALL.rotate(1e4), "beyond any real intensity"),
        (lambda: WALL.rotate(0.2, 1), "p must lie strictly between 0 and 1"),
        (lambda: WALL.rotate(0.2, 20), r"For 20%, give 0\.2"),
        (lambda: WALL.rotate(0.2, math.nan), "p must be a finite number"),
        (lambda: WALL.probability([0.1, math.nan]), "intensity must be 0 or more"),
        (lambda: fragui.demo.us_cities("PGV"), "no curves for PGV"),
    ],
)
def test_bad_values_are_explained(make, message):
    with pytest.raises(InputError, match=message):
        make()
