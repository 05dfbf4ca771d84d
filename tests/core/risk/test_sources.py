"""Two power-law sources, A with λ = 1e-4 x⁻² and B with λ = 2e-5 x⁻³, worked out by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from fragui import (
    DamageStates,
    Fragility,
    HazardCurves,
    InputError,
    Observations,
    TabulatedFragility,
    failure_rate,
    fit_fragility,
    read_fragility,
)
from fragui.core.risk.sources import SourceRisk
from fragui.demo import us_cities
from fragui.demo.sources import seattle_sources

LEVELS = np.geomspace(1e-3, 1e3, 7)
SOURCES = HazardCurves(LEVELS, [1e-4 * LEVELS**-2, 2e-5 * LEVELS**-3], names=["A", "B"])
CURVES = {"B": Fragility(0.25, 0.5), "A": Fragility(0.5, 0.4)}
RISK = SourceRisk(CURVES, SOURCES)


def test_the_rates_of_the_sources_add_up():
    a, b = 1e-4 * 4 * np.exp(0.32), 2e-5 * 64 * np.exp(1.125)
    np.testing.assert_allclose(RISK.rates, [a, b], rtol=1e-10)
    np.testing.assert_allclose(RISK.shares, [a / (a + b), b / (a + b)], rtol=1e-10)
    assert RISK.rate == pytest.approx(a + b, rel=1e-10)
    assert RISK.probability(50) == pytest.approx(1 - np.exp(-50 * (a + b)), rel=1e-10)
    assert RISK.notices == ()


def test_a_known_intensity_weighs_the_sources_by_their_slopes():
    # At 0.5 the slopes are 2e-4 / 0.125 = 1.6e-3 and 6e-5 / 0.0625 = 9.6e-4.
    np.testing.assert_allclose(RISK.weights(0.5), [0.625, 0.375], rtol=1e-12)
    expected = 0.625 * 0.5 + 0.375 * norm.cdf(np.log(2) / 0.5)
    assert RISK.probability_at(0.5) == pytest.approx(expected, rel=1e-12)
    assert RISK.weights([[0.3, 0.5]]).shape == (1, 2, 2)
    assert np.isnan(RISK.probability_at(5e3))


def test_given_source_probabilities():
    # Steps at 0.5 and 0.2 fail exactly when those levels are exceeded: at 4e-4 and 2.5e-3 a year.
    steps = [TabulatedFragility([x, 2 * x], [1, 1]) for x in (0.5, 0.2)]
    risk, alone = SourceRisk(steps, SOURCES), 1 - np.exp([-0.02, -0.125])
    np.testing.assert_allclose(risk.probabilities_alone(50), alone, rtol=1e-10)
    expected = 0.7 * alone[0] + 0.3 * alone[1]
    assert risk.probability_given([0.7, 0.3], 50) == pytest.approx(expected, rel=1e-10)
    assert risk.probability_given({"B": 0.3, "A": 0.7}, 50) == pytest.approx(expected, rel=1e-10)


def test_the_blend_is_the_limit_of_the_sum_as_written():
    edges = np.geomspace(1e-3, 1e3, 400_001)
    x = np.sqrt(edges[1:] * edges[:-1])
    changes = np.diff(np.exp(-50 * np.array([1e-4 * edges**-2, 2e-5 * edges**-3])))
    weights = changes / np.maximum(changes.sum(axis=0), 1e-300)
    chances = norm.cdf([np.log(x / 0.5) / 0.4, np.log(x / 0.25) / 0.5])
    written = ((chances * weights).sum(axis=0) * (changes * weights).sum(axis=0)).sum()
    assert RISK.blended_probability(50) == pytest.approx(written, rel=1e-6)


@given(count=st.integers(1, 5), median=st.floats(0.1, 2))
def test_identical_sources_blend_to_one_but_their_rates_add(count, median):
    site, curve = us_cities()["Memphis TN"], Fragility(median, 0.5)
    one = SourceRisk(curve, site)
    many = SourceRisk(curve, HazardCurves(site.levels, np.tile(site.rates, (count, 1))))
    assert many.blended_probability(50) == pytest.approx(one.probabilities_alone(50)[0], rel=1e-9)
    assert many.rate == pytest.approx(count * one.rate, rel=1e-12)


def test_sources_on_levels_of_their_own():
    levels = np.array([LEVELS, 1.7 * LEVELS])
    own = HazardCurves(levels, [1e-4 * levels[0] ** -2, 2e-5 * levels[1] ** -3], names=["A", "B"])
    risk = SourceRisk(CURVES, own)
    assert risk.blended_probability(50) == pytest.approx(RISK.blended_probability(50), rel=1e-6)
    np.testing.assert_allclose(risk.weights(0.5), [0.625, 0.375], rtol=1e-12)


@pytest.mark.parametrize("measure", ["PGA", "SA(0.2)", "SA(0.3)", "SA(1.0)"])
def test_seattles_sources_add_up_to_seattle(measure):
    sources, seattle = seattle_sources(measure), us_cities(measure)["Seattle WA"]
    np.testing.assert_allclose(sources.rates.sum(axis=0), seattle.rates[0], rtol=1e-7)
    risk = SourceRisk(Fragility(0.5, 0.4), sources)
    # Only between the levels does a sum of straight lines differ from the straight line of a sum.
    assert risk.rate == pytest.approx(failure_rate(Fragility(0.5, 0.4), seattle)[0], rel=0.01)
    assert risk.notices == ()


@pytest.mark.parametrize(
    ("probabilities", "message"),
    [
        ([0.5, 0.4], "sum to 0.9, but must sum to 1"),
        ([60, 40], "probability of A is 60.*percentage"),
        ([1.0], r"2 sources \(A and B\) need 2 probabilities"),
        ({"A": 0.5, "C": 0.5}, "for A and C, but the sources are A and B"),
        ([np.nan, 1], "probability of A is nan"),
    ],
)
def test_bad_source_probabilities(probabilities, message):
    with pytest.raises(InputError, match=message):
        RISK.probability_given(probabilities, 50)


def test_another_measure_is_refused_and_sites_are_not_taken_for_sources():
    with pytest.raises(InputError, match=r"on PGA but the hazard is on SA\(1.0\)"):
        SourceRisk(Fragility(0.5, 0.4, measure="PGA"), seattle_sources())
    assert "different places" in SourceRisk(Fragility(0.5, 0.4), us_cities()[:3]).notices[-1]


def test_only_a_short_curve_that_matters_gets_a_notice():
    rates = [[1, 1e-3, 1e-9], [1e-6, 1e-9, 0], [1e-2, 1e-4, 0]]
    sources = HazardCurves([0.01, 0.3, 10], rates, names=["Long", "Faint", "Short"])
    notice, coarse = SourceRisk(Fragility(0.5, 0.4), sources).notices
    assert notice.startswith("The hazard curve of Short is too short")
    assert "make the rate at Long up to" in coarse


def test_several_times_at_once():
    steps = [TabulatedFragility([x, 2 * x], [1, 1]) for x in (0.5, 0.2)]
    risk, years = SourceRisk(steps, SOURCES), np.array([[1, 50, 100]])
    alone = 1 - np.exp(-years[..., None] * [4e-4, 2.5e-3])
    np.testing.assert_allclose(risk.probabilities_alone(years), alone, rtol=1e-9)
    np.testing.assert_allclose(risk.probability_given([0.7, 0.3], years), alone @ [0.7, 0.3])
    np.testing.assert_allclose(risk.probability(years), 1 - np.exp(-2.9e-3 * years), rtol=1e-9)
    twins = SourceRisk(steps[0], HazardCurves(LEVELS, [1e-4 * LEVELS**-2] * 2))
    np.testing.assert_allclose(twins.blended_probability(years), alone[..., 0], rtol=1e-9)
    assert type(risk.probability(50)) is type(risk.blended_probability(50)) is float
    with pytest.raises(InputError, match="greater than 0"):
        risk.probability([50, 0])


def test_the_models_keep_their_notices():
    model = DamageStates([CURVES["A"]], notices=("Made up.",))
    assert SourceRisk(model, SOURCES).notices == ("Made up.",)
    assert SourceRisk([CURVES["B"], model], SOURCES).notices == ("For B: Made up.",)


def test_a_fit_and_a_files_only_model_count_as_curves():
    fit = fit_fragility(
        Observations.from_capacities(0.5 * np.exp([-0.4, 0, 0.4])), method="log-moments"
    )
    models = read_fragility("state,median,beta\nfall,0.5,0.4\n")
    for fragility in (fit, models, [fit, models], {"B": fit, "A": fit}):
        risk = SourceRisk(fragility, SOURCES)
        assert risk.rates[0] == pytest.approx(4e-4 * np.exp(0.32))
    assert set(fit.notices) <= set(risk.notices)


def test_models_that_are_named_for_each_others_source_get_a_notice():
    swapped = [DamageStates([curve], id=name) for name, curve in CURVES.items()]
    assert "A has the model named 'B'" in SourceRisk(swapped, SOURCES).notices[0]


@pytest.mark.parametrize(
    ("first", "second"),
    [({"unit": "g"}, {"unit": "m/s2"}), ({"measure": "PGA"}, {"measure": "SA(1.0)"})],
)
def test_unlabelled_sources_cannot_be_on_two_scales(first, second):
    with pytest.raises(InputError, match="fragilities that share one"):
        SourceRisk([Fragility(0.5, 0.4, **first), Fragility(5, 0.4, **second)], SOURCES)
