import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

from fragui import DamageStates, Fragility, HazardCurves, InputError, Notice, TabulatedFragility
from fragui.core.loss.bias import LossBias
from fragui.core.loss.consequences import mean_loss_ratio
from fragui.core.risk.damage import DamageRisk, state_probabilities
from fragui.demo import us_cities

LEVELS = np.geomspace(1e-5, 1e4, 10)
CLOSE_PIVOTS = np.linspace(0.1, 0.3, 1001)
POWER_LAW = HazardCurves(LEVELS, 1e-4 * LEVELS**-2, unit="g")
FRAME = DamageStates([Fragility(0.25, 0.4), Fragility(0.5, 0.4), Fragility(1.0, 0.4)])
FRAME_RATES = 1e-4 * np.array([16, 4, 1]) * np.exp(0.32)
CROSSING = DamageStates([Fragility(0.3, 0.3, unit="g"), Fragility(0.5, 0.9)])
CURVES = st.builds(Fragility, st.floats(0.05, 2), st.floats(0.1, 1.2)) | st.builds(
    TabulatedFragility, st.just([0.1, 0.4, 1.0]), st.lists(st.floats(0, 1), min_size=3, max_size=3)
)


def test_rates_and_lifetime_probabilities_on_a_power_law():
    risk = DamageRisk(FRAME, POWER_LAW, years=100)
    a, b, c = reached = 1 - np.exp(-100 * FRAME_RATES)
    np.testing.assert_allclose(risk.rates, [FRAME_RATES], rtol=1e-10)
    np.testing.assert_allclose(risk.return_periods, [1 / FRAME_RATES], rtol=1e-10)
    np.testing.assert_allclose(risk.probabilities, [reached], rtol=1e-10)
    np.testing.assert_allclose(risk.state_probabilities, [[1 - a, a - b, b - c, c]], rtol=1e-10)
    assert risk.notices == ()


def test_state_probabilities_of_tables_in_another_unit():
    tables = [TabulatedFragility([0.1, 0.5], top, unit="g") for top in ([0, 1], [0, 0.4])]
    found = state_probabilities(DamageStates(tables), [30, 70], unit="%g")
    np.testing.assert_allclose(found, [[0.5, 0.3, 0.2], [0, 0.6, 0.4]], atol=1e-15)


def test_crossing_curves_are_named_and_no_probability_is_negative():
    with pytest.warns(Notice) as caught:
        found = state_probabilities(CROSSING, 0.15)
    assert "cross at 0.2324 g" in str(caught[0].message)
    worse = norm.cdf(np.log(0.3) / 0.9)
    np.testing.assert_allclose(found, [1 - worse, 0, worse], rtol=1e-12)


def test_a_lifetime_with_crossing_curves_follows_the_higher_curve():
    def higher(u):
        return (
            norm.cdf(max((u - np.log(0.3)) / 0.3, (u - np.log(0.5)) / 0.9)) * 2e-4 / np.exp(2 * u)
        )

    crossing = (0.9 * np.log(0.3) - 0.3 * np.log(0.5)) / 0.6
    lighter = quad(higher, np.log(1e-5), 20, points=[crossing], epsabs=0, epsrel=1e-12)[0]
    worse = 4e-4 * np.exp(1.62)
    risk = DamageRisk(CROSSING, POWER_LAW)
    expected = -np.diff([1, 1 - np.exp(-50 * lighter), 1 - np.exp(-50 * worse), 0])
    np.testing.assert_allclose(risk.state_probabilities[0], expected, rtol=1e-9)
    np.testing.assert_allclose(risk.rates[0], [1e-4 / 0.09 * np.exp(0.18), worse], rtol=1e-9)
    assert risk.annual_loss([0.2, 1])[0] == pytest.approx(0.2 * lighter + 0.8 * worse, rel=1e-9)
    assert "cross at 0.2324 g" in risk.notices[0]


@given(
    curves=st.lists(CURVES, min_size=1, max_size=4),
    rule=st.sampled_from(["exact", "midpoint", "openquake"]),
)
def test_state_probabilities_are_a_distribution_for_any_model(curves, rule):
    model = DamageStates(curves)
    with warnings.catch_warnings(action="ignore", category=Notice):
        at_intensity = state_probabilities(model, [0, 0.1, 0.3, 2])
    lifetime = DamageRisk(model, us_cities()[:3], rule=rule).state_probabilities
    for found in (at_intensity, lifetime):
        assert (found >= 0).all()
        np.testing.assert_allclose(found.sum(axis=-1), 1, rtol=1e-12)


def test_annual_loss_is_the_area_under_the_vulnerability_curve():
    ratios = [0.1, 0.5, 1.0]
    expected = FRAME_RATES @ [0.1, 0.4, 0.5]
    assert DamageRisk(FRAME, POWER_LAW).annual_loss(ratios)[0] == pytest.approx(expected, 1e-10)
    area = quad(
        lambda u: mean_loss_ratio(FRAME, np.exp(u), loss_ratios=ratios) * 2e-4 / np.exp(2 * u),
        -8,
        15,
        epsabs=0,
    )
    assert area[0] == pytest.approx(expected, rel=1e-8)


def test_the_bias_of_the_loss_on_a_power_law():
    widening, pivots = np.hypot(0.4, 0.2) - 0.4, np.array([0.1, 0.2, 0.5])
    bias = LossBias(FRAME, POWER_LAW, 0.2, [0.1, 0.5, 1])
    expected = np.exp(2 * norm.ppf(pivots) * widening + 0.08) - 1
    np.testing.assert_allclose(bias.errors(pivots)[:, 0], expected, rtol=1e-8)
    assert bias.unbiased_among(CLOSE_PIVOTS) == pytest.approx(norm.cdf(-(0.8 + widening)), rel=1e-6)
    assert LossBias(FRAME, POWER_LAW, 0, [0.1, 0.5, 1]).unbiased_among(CLOSE_PIVOTS) is None


def test_the_bias_with_crossing_curves_is_that_of_the_rotated_model():
    before, after = (
        DamageRisk(model, us_cities()).annual_loss([0.2, 1])
        for model in (CROSSING, CROSSING.rotate(0.3, 0.1))
    )
    found = LossBias(CROSSING, us_cities(), 0.3, [0.2, 1]).errors([0.1])[0]
    np.testing.assert_allclose(found, after / before - 1, rtol=1e-9)


def test_one_state_has_the_bias_of_its_failure_rate():
    bias = LossBias(DamageStates([Fragility(0.5, 0.4)]), us_cities(), 0.2, [1])
    assert bias.errors([0.2]).mean() == pytest.approx(0.009677, abs=1e-6)
    assert bias.unbiased_among(CLOSE_PIVOTS) == pytest.approx(0.17631, abs=1e-5)


@pytest.mark.parametrize(
    ("ratios", "message"),
    [
        ([0, 0.1, 0.5, 1], "3, not 4. No damage costs nothing"),
        ([2, 10, 50], "DS2 is 10.*percentage"),
        ([1, 0.5, 0.1], "DS2 is below that of DS1"),
        (["a", 0.5, 1], "must be numbers"),
    ],
)
def test_bad_loss_ratios(ratios, message):
    with pytest.raises(InputError, match=message):
        DamageRisk(FRAME, POWER_LAW).annual_loss(ratios)


def test_another_measure_gives_no_rate():
    with pytest.raises(InputError, match=r"on PGA but the hazard is on SA\(1.0\)"):
        DamageRisk(Fragility(0.5, 0.4, measure="PGA"), us_cities())


def test_the_published_answer_of_openquakes_discrete_case():
    """From GEM's check of the classical damage calculator: PoEs in 50 years, risk in 100."""
    levels, poes, *reached = np.transpose(
        [
            (0.05, 0.999999999997518, 0, 0, 0, 0),
            (0.2, 0.077404949, 0.771, 0.5, 0.231, 0.097),
            (0.4, 0.015530587, 0.95, 0.861, 0.636, 0.414),
            (0.6, 0.004201327, 0.989, 0.957, 0.837, 0.661),
            (0.8, 0.001284191, 0.997, 0.985, 0.924, 0.806),
            (1.0, 0.000389925, 0.999, 0.994, 0.962, 0.887),
            (1.2, 0.000127992, 1, 0.997, 0.981, 0.933),
            (1.4, 0.00003035, 1, 0.999, 0.989, 0.959),
        ]
    )
    model = DamageStates([TabulatedFragility(levels, chances) for chances in reached])
    risk = DamageRisk(
        model, HazardCurves(levels, -np.log1p(-poes) / 50), years=100, rule="openquake"
    )
    published = [1.0415184e-9, 1.4577245e-6, 1.9585762e-3, 6.9677521e-2, 9.2836244e-1]
    assert risk.state_probabilities[0] == pytest.approx(published, rel=1e-4)
