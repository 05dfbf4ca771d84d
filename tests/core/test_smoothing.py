"""Expected values are closed forms: power laws, parabolas in log-log and lognormal motions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lognormal_sites import simulated
from scipy.integrate import trapezoid

import fragui
from fragui import Fragility, HazardCurves, failure_rate_details

WALL = Fragility(0.5, 0.4)


def codes(result):
    return [notice.code for notice in result.notices]


def test_ten_levels_give_the_true_rate_and_the_error_of_straight_lines():
    errors = []
    for seed in range(60):
        site, curve, truth = simulated(seed, 10)
        straight, smooth = (failure_rate_details(curve, each) for each in (site, site.smooth()))
        errors.append(smooth.rates[0] / truth - 1)
        assert straight.interpolation_error == pytest.approx(straight.rates / truth - 1, abs=0.01)
        assert np.isnan(smooth.interpolation_error[0])
        assert "coarse-hazard" not in codes(smooth)
    assert np.abs(errors).max() < 0.005


def test_a_parabola_and_a_power_law_are_kept_on_uneven_levels():
    x = np.log([0.01, 0.02, 0.07, 0.1, 0.4, 1, 3])
    smooth = HazardCurves(np.exp(x), np.exp([-0.2 * (x + 6) ** 2, -2 * x])).smooth()
    close = np.log(smooth.levels)
    assert np.log(smooth.rates[0]) == pytest.approx(-0.2 * (close + 6) ** 2, abs=1e-4)
    assert np.log(smooth.rates[1]) == pytest.approx(-2 * close, abs=1e-9)
    assert smooth.smooth() is smooth
    assert smooth[0].to_unit("g").smooth().levels.size == close.size


DROPS = st.lists(st.sampled_from([0, 0, 1e-3, 0.1, 1, 4, 30, np.inf]), min_size=1, max_size=12)


@given(DROPS, st.integers(0, 99), st.booleans())
def test_a_smooth_curve_stays_between_its_points(drops, seed, is_ragged):
    levels = np.exp(np.cumsum(np.random.default_rng(seed).uniform(0.02, 1.5, len(drops) + 1)) - 5)
    rates = np.exp(-np.cumsum([0, *drops])).round(12)
    given = HazardCurves(levels, rates)
    if is_ragged:
        shorter = np.minimum(np.arange(len(levels)), max(len(levels) - 3, 1))
        given = HazardCurves([levels, 1.1 * levels[shorter]], [rates, rates[shorter]])
    for site, smooth in zip(given, given.smooth(), strict=True):
        (x, g), (close, found) = site.curve(), smooth.curve()
        assert (np.diff(found) <= 0).all()
        assert found[np.isin(close, x)].tolist() == g.tolist()
        assert close[found > 0].max() == x[g > 0].max()
    assert not np.isinf(failure_rate_details(WALL, given).interpolation_error).any()


@pytest.mark.parametrize("count", [8, 20])
def test_every_result_tells_of_levels_that_are_too_few(count):
    x = np.linspace(np.log(0.005), np.log(8), count)
    site = HazardCurves(np.exp(x), np.exp(-0.3 * (x + 6) ** 2))
    table = fragui.TabulatedFragility([0, 0.2, 0.6, 1.5], [0, 0.05, 0.6, 1])
    results = [
        failure_rate_details(WALL, site),
        fragui.DamageRisk(table, site),
        fragui.FailureIntegral(WALL, site),
        fragui.SourceRisk(WALL, site),
        fragui.ResponseRisk(WALL, site, demand=fragui.PowerLawDemand(1, 1, 0.3)),
        fragui.RotationEffect(WALL, site, beta_u=0.2),
        fragui.RateDistribution(WALL, site),
        fragui.risk_targeted_motion(site),
    ]
    # A parabola of curvature c lies c h²/12 above its chords: 5.6% and 0.8%.
    assert ["coarse-hazard" in codes(result) for result in results] == [count == 8] * len(results)
    expected = np.expm1(-0.6 * (x[1] - x[0]) ** 2 / 12)
    assert results[0].interpolation_error == pytest.approx([expected], rel=0.15)
    difference = results[1].rates / fragui.DamageRisk(table, site.smooth()).rates - 1
    assert results[1].interpolation_errors == pytest.approx(difference, rel=0.05)
    assert np.isnan(fragui.DamageRisk(WALL, site, rule="midpoint").interpolation_errors).all()


def test_the_integrand_and_the_weights_have_no_steps():
    sources = fragui.demo.seattle_sources()
    sides = np.outer(sources.levels[4:12], [1 - 1e-6, 1 + 1e-6])

    def largest_steps(hazard):
        density = fragui.FailureIntegral(WALL, hazard[0]).density(sides)
        weights = fragui.SourceRisk(WALL, hazard).weights(sides)
        return np.abs(np.diff(np.log(density))).max(), np.abs(np.diff(weights, axis=1)).max()

    assert min(largest_steps(sources)) > 0.01
    assert max(largest_steps(sources.smooth())) < 1e-3
    parts = fragui.FailureIntegral(WALL, sources.smooth()[0])
    x = np.geomspace(*parts.span, 4000)
    assert trapezoid(parts.density(x), np.log(x)) == pytest.approx(parts.rate, rel=3e-3)
