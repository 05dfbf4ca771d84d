"""Intervals, bands and tests of fit: against brute force, and by how often they are right."""

import numpy as np
import pytest
from designs import LEVELS, buildings, coverage, few_capacities, stripes, truncated
from pytest import approx
from scipy import optimize, stats

from fragui import InputError
from fragui.fitting.fitter import fit_fragility
from fragui.fitting.observations import Observations


@pytest.mark.parametrize(
    ("simulate", "method", "runs"),
    [
        (stripes, "profile", 200),
        (stripes, "bootstrap", 300),
        (few_capacities, "exact", 400),
        (truncated, "normal", 400),
        (buildings, "robust", 400),
    ],
)
def test_90_percent_intervals_cover_the_truth(simulate, method, runs):
    shares = coverage(simulate, method, runs, draws=200)
    assert shares == approx([0.9] * 3, abs=3 * np.sqrt(0.09 / runs))


def test_profile_bounds_lie_on_the_cutoff():
    failures = np.array([0, 1, 2, 5, 4, 8, 8])
    fit = fit_fragility(Observations.from_counts(LEVELS, failures, 9))

    def deviance(median, beta):
        chance = stats.norm.cdf(np.log(LEVELS / median) / beta)
        return -2 * stats.binom.logpmf(failures, 9, chance).sum()

    def least(function):
        return optimize.minimize_scalar(function, bounds=(0.2, 2), method="bounded").fun

    found, cutoff = (
        fit.intervals(0.95),
        deviance(*fit.medians, *fit.betas) + stats.chi2.ppf(0.95, 1),
    )
    for median, beta in zip(found.medians[0], found.betas[0], strict=True):
        assert least(lambda other, m=median: deviance(m, other)) == approx(cutoff, abs=1e-4)
        assert least(lambda other, b=beta: deviance(other, b)) == approx(cutoff, abs=1e-4)


def test_a_weak_trend_has_open_intervals():
    fit = fit_fragility(Observations.from_counts([0.4, 0.5, 0.6], [4, 5, 6], 10))
    assert fit.intervals().medians.tolist() == [[0, np.inf]]
    assert fit.intervals().betas[0, 1] == np.inf
    assert any("barely fix the slope" in notice for notice in fit.notices)
    low = fit_fragility(Observations.from_counts([0.4, 0.5, 0.6], [1, 1, 2], 20)).intervals()
    assert 0.6 < low.medians[0, 0] < low.medians[0, 1] == np.inf


def test_failed_refits_are_counted():
    # A resample has a fit only if it keeps both of the two that overlap.
    fit = fit_fragility(Observations.from_counts(np.arange(1, 21), [0] * 9 + [1, 0] + [1] * 9))
    curves = fit.sample(2000)
    assert curves.failed[0] / 2000 == approx(2 * 0.95**20 - 0.9**20, abs=0.035)
    assert f"{curves.failed[0]:,} for 'failure'" in curves.notices[0]
    assert np.isfinite(curves.band([5, 10])).all()


def test_moment_errors_match_simulation():
    random = np.random.default_rng(0)
    samples = random.lognormal(0, 0.3, (400, 500))
    fits = [fit_fragility(Observations.from_capacities(row), method="moments") for row in samples]
    spread = np.std([(*fit.medians, *fit.betas) for fit in fits], axis=0)
    for robust in (False, True):
        errors = np.mean([np.ravel(fit.standard_errors(robust=robust)) for fit in fits], axis=0)
        assert errors == approx(spread, rel=0.1)


@pytest.mark.parametrize("size", [300, 3000])
def test_sampled_curves_have_the_fits_spread(size):
    random = np.random.default_rng(5)
    x = random.lognormal(0, 0.7, size)
    state = np.searchsorted([0.7, 1.4], x * random.lognormal(0, 0.5, size))
    fit = fit_fragility(Observations.from_states(x, state))
    curves = fit.sample(600, seed=1)
    assert np.log(curves.medians).std(axis=0) == approx(fit.beta_u, rel=0.12)
    assert not np.array_equal(curves.medians, fit.sample(600, seed=2).medians)
    assert np.array_equal(curves.medians, fit.sample(600, seed=1).medians)


@pytest.mark.parametrize("simulate", [stripes, few_capacities, truncated])
def test_p_values_are_uniform_when_the_model_is_right(simulate):
    random = np.random.default_rng(11)
    values = [fit_fragility(simulate(random)).goodness_of_fit()[0].p_value for _ in range(80)]
    assert stats.kstest(values, "uniform").pvalue > 0.01


def test_a_wrong_shape_is_found():
    steps = Observations.from_counts(LEVELS, [0, 14, 15, 15, 15, 16, 30], 30)
    two_kinds = Observations.from_capacities(
        np.r_[np.linspace(1, 1.1, 15), np.linspace(3, 3.3, 15)]
    )
    for data in (steps, two_kinds):
        (test,) = fit_fragility(data).goodness_of_fit()
        assert test.p_value < 0.01
        assert "more than chance explains" in test.notices[0]


def test_statistics_are_the_usual_ones():
    data = few_capacities(np.random.default_rng(0))
    fit = fit_fragility(data)
    expected = stats.kstest(data.intensity, fit.model[0].probability).statistic
    assert fit.goodness_of_fit()[0].statistic == approx(expected)
    failures = np.array([0, 1, 2, 5, 4, 8, 8])
    fit = fit_fragility(Observations.from_counts(LEVELS, failures, 9))
    chance = fit.model[0].probability(LEVELS)
    expected = np.sum((failures - 9 * chance) ** 2 / (9 * chance * (1 - chance)))
    assert fit.goodness_of_fit()[0].statistic == approx(expected)


def test_settings_are_checked():
    fit = fit_fragility(stripes(np.random.default_rng(0)))
    for call, words in [
        (lambda: fit.intervals(90), "give 0.9"),
        (lambda: fit.intervals(method="exact"), "It has profile"),
        (lambda: fit.sample(1), "from 10 to"),
        (lambda: fit.sample(seed=-1), "The seed is -1"),
    ]:
        with pytest.raises(InputError, match=words):
            call()
    few = fit_fragility(few_capacities(np.random.default_rng(0)))
    assert "too narrow" in few.intervals(method="bootstrap").notices[-1]
    assert "only 7 rows" in fit.intervals(method="robust").notices[0]
