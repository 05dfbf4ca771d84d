import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fragui import InputError
from fragui.demo.observations import example_observations
from fragui.fitting.fitter import fit_fragility
from fragui.fitting.intensity import (
    BetaIntensity,
    LognormalIntensity,
    aggregate_liquefaction_hazard,
    bin_centres,
)
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.fitting.observations import Observations


@pytest.fixture(scope="module")
def events():
    return example_observations("losses")


def test_bins_are_closed_on_the_right():
    centres, index = bin_centres(np.array([0, 2.154, 2.155, 10, 10.001, 1000]))
    assert index.tolist() == [0, 0, 1, 2, 3, 8]
    assert centres[[0, 2]] == approx([1.072217, 7.320794])


@pytest.mark.parametrize("bins", [True, False])
@pytest.mark.parametrize("separate_betas", [True, False])
def test_each_draw_equals_a_fit_of_its_own(events, bins, separate_betas):
    options = {"bins": bins, "separate_betas": separate_betas}
    study = IntensityMonteCarlo(fit_fragility(events, **options), draws=12, spread=4)
    drawn = np.transpose([study.event_draws(row) for row in range(events.size)])
    for intensities, medians in zip(drawn, study.intensity.medians, strict=True):
        again = Observations.from_states(intensities, events.entries[1], states=study.fit.states)
        model = fit_fragility(again, **options).model
        expected = [model[s].median if s in model.names else np.nan for s in study.fit.states]
        assert medians == approx(expected, rel=1e-6, nan_ok=True)


def test_draws_follow_their_distribution(events):
    fit = fit_fragility(events)
    beta, x = events.uncertainty, events.intensity
    laws = {
        beta: stats.beta(beta.p[3], beta.q[3], scale=beta.limit[3]),
        LognormalIntensity(x, 0.3): stats.lognorm(0.3, scale=x[3]),
    }
    for given, law in laws.items():
        assert stats.kstest(IntensityMonteCarlo(fit, given).event_draws(3), law.cdf).pvalue > 0.01
        assert given.density(3, x[3] * 1.1) == approx(law.pdf(x[3] * 1.1))
    wider = IntensityMonteCarlo(fit, spread=2).distribution
    law = stats.beta(wider.p[3], wider.q[3], scale=wider.limit[3])
    assert (law.mean(), law.std()) == approx((x[3], 2 * laws[beta].std()))


def test_the_band_of_the_mean_shrinks_with_draws_and_the_spread_does_not(events):
    fit = fit_fragility(events, bins=True)
    few, many = (IntensityMonteCarlo(fit, draws=draws) for draws in (250, 4000))
    assert np.ptp(few.mean_band(100), axis=0) / np.ptp(many.mean_band(100), axis=0) == approx(
        [4] * 4, rel=0.15
    )
    assert few.intensity.moments(100)[1] == approx(many.intensity.moments(100)[1], rel=0.15)


def test_wide_scatter_is_said_to_flatten_the_curves():
    data = example_observations("specimens")
    study = IntensityMonteCarlo(
        fit_fragility(data), LognormalIntensity(data.intensity, 0.5), draws=50
    )
    assert any("do not correct the fit" in notice for notice in study.notices)


def test_missing_or_impossible_distributions_are_refused(events):
    stripes = fit_fragility(example_observations("stripes"))
    with pytest.raises(InputError, match="have no uncertainty"):
        IntensityMonteCarlo(stripes)
    with pytest.raises(InputError, match="8 rows of observations but 60"):
        IntensityMonteCarlo(stripes, events.uncertainty)
    with pytest.raises(InputError, match="standard deviation is 6"):
        BetaIntensity.from_moments([5], [6], [10])


def test_htot_counts_cells_that_reach_both_thresholds():
    probability = [[0.1, 0.005, 0.004], [0.3, np.nan, 0.2]]
    area, shaking = [[1, 2, 4], [8, 16, 32]], [[0.1, 0.5, 0.5], [0.09, 0.5, 0.4]]
    limits = {"shaking_threshold": 0.1, "probability_threshold": 0.005}
    total = aggregate_liquefaction_hazard(probability, area, shaking=shaking, **limits)
    assert total == approx(0.1 + 0.01 + 6.4)
    assert aggregate_liquefaction_hazard(np.ma.masked_less([0.5, -9999], 0), 3) == 1.5
    with pytest.raises(InputError, match="not a percentage"):
        aggregate_liquefaction_hazard([30], 1)
    with pytest.raises(InputError, match="one shape"):
        aggregate_liquefaction_hazard([0.1, 0.2], [1, 2, 3])
    with pytest.raises(InputError, match="together with its threshold"):
        aggregate_liquefaction_hazard([0.1], 1, shaking=[0.3])


def test_a_beta_from_its_median_has_that_median_and_its_deviation_or_shape():
    random = np.random.default_rng(5)
    p, q, limit = 10 ** random.uniform([[-0.7], [-0.7], [-1]], [[3], [5], [4]], (3, 500))
    truth = stats.beta(p, q, scale=limit)
    kept = truth.median() < 0.9999 * limit
    median, deviation = truth.median()[kept], truth.std()[kept]
    for given in ({"deviation": deviation}, {"p": p[kept]}):
        found = BetaIntensity.from_median(median, limit=limit[kept], **given)
        assert found.p == approx(p[kept], rel=1e-6)
        assert found.q == approx(q[kept], rel=1e-6)


def test_a_spread_keeps_the_median_that_was_given():
    wider = BetaIntensity.from_median([10, 80], limit=100, deviation=5).widened(2)
    found = stats.beta(wider.p, wider.q, scale=100)
    assert (found.median(), found.std()) == (approx([10, 80]), approx([10, 10]))
    widest = BetaIntensity.from_median([1e-3, 10, 99], limit=100, deviation=9).widened(5)
    assert stats.beta(widest.p, widest.q, scale=100).median() == approx([1e-3, 10, 99])


@pytest.mark.parametrize(
    ("median", "given", "message"),
    [
        (10, {}, "either the deviation or the shape p"),
        (10, {"p": 2, "deviation": 2}, "either the deviation or the shape p"),
        (100, {"p": 2}, "between 0 and the limit"),
        (10, {"deviation": 50}, "below half the limit"),
        (10, {"p": 0}, "above 0"),
    ],
)
def test_a_median_without_a_beta_is_refused(median, given, message):
    with pytest.raises(InputError, match=message):
        BetaIntensity.from_median([median], limit=100, **given)
