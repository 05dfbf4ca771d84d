import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fragui import DamageStates, Fragility, InputError
from fragui.demo.observations import example_observations
from fragui.fitting.bayes import update_fragility
from fragui.fitting.fitter import fit_fragility
from fragui.fitting.observations import Observations

PRIOR = Fragility(0.5, 0.4, unit="g", measure="PGA")


@pytest.mark.parametrize("failures", [[0, 0, 0], [0, 0, 10], [1, 4, 9], [10, 10, 10]])
def test_against_integration_on_a_grid(failures):
    levels = np.array([0.3, 0.6, 0.9])
    fit = update_fragility(PRIOR, Observations.from_counts(levels, failures, 10))
    u = np.linspace(-7, 7, 401)
    medians, betas = 0.5 * np.exp(0.3 * u), 0.4 * np.exp(0.2 * u)
    z = np.log(levels / medians[:, None, None]) / betas[None, :, None]
    density = stats.binom.pmf(failures, 10, stats.norm.cdf(z)).prod(axis=2)
    density *= np.outer(stats.norm.pdf(u), stats.norm.pdf(u))
    found = fit.intervals(0.9)
    for axis, grid, centre, (low, high) in (
        (1, medians, fit.medians[0], found.medians[0]),
        (0, betas, fit.betas[0], found.betas[0]),
    ):
        mass = density.sum(axis=axis) / density.sum()
        expected = np.interp([0.05, 0.5, 0.95], np.cumsum(mass) - mass / 2, grid)
        assert (low, centre, high) == approx(expected, rel=0.01)


def test_a_known_beta_gives_the_conjugate_answer():
    logs = np.array([-0.2, 0.1, 0.3, 0.4])
    data = Observations.from_capacities(np.exp(logs))
    fit = update_fragility(PRIOR, data, beta_uncertainty=1e-4)
    precision = 1 / 0.3**2 + 4 / 0.4**2
    mean = (np.log(0.5) / 0.3**2 + logs.sum() / 0.4**2) / precision
    assert np.log(fit.medians) == approx([mean], abs=0.003)
    assert fit.beta_u == approx([precision**-0.5], rel=0.02)


@pytest.mark.parametrize("size", [500, 5000])
def test_many_buildings_outweigh_the_prior(size):
    random = np.random.default_rng(0)
    x = random.lognormal(-0.7, 0.8, size)
    data = Observations.from_states(
        x, np.searchsorted([0.3, 0.7], x * random.lognormal(0, 0.5, size))
    )
    prior = DamageStates([Fragility(0.4, 0.6), Fragility(0.8, 0.6)])
    updated, plain = update_fragility(prior, data), fit_fragility(data)
    assert updated.medians == approx(plain.medians, rel=0.02)
    assert updated.beta_u == approx(plain.beta_u, rel=0.1)
    assert np.all(np.diff(updated.sample().medians) > 0)


def test_the_prior_is_put_in_the_unit_of_the_data():
    in_g = update_fragility(PRIOR, Observations.from_counts([0.5], [1], 8, unit="g"))
    in_percent = update_fragility(PRIOR, Observations.from_counts([50], [1], 8, unit="%g"))
    assert in_percent.medians == approx(100 * in_g.medians)
    unstated = update_fragility(PRIOR, Observations.from_counts([50], [0], 80))
    assert "taken to be in g" in unstated.notices[0]
    assert "The data move the prior" in unstated.notices[1]


def test_states_are_paired_by_name_or_by_order():
    prior = DamageStates([Fragility(0.2, 0.4, name="slight"), Fragility(2, 0.6, name="collapse")])
    one = update_fragility(prior, Observations.from_counts([0.01], [0], 1, states=["collapse"]))
    assert one.medians == approx([2], rel=0.01)
    light = update_fragility(prior, Observations.from_states([0.1, 0.3], [0, 1]))
    assert (light.states, light.separate_betas) == (("slight", "collapse"), True)
    with pytest.raises(InputError, match="curves for slight and collapse"):
        update_fragility(prior, Observations.from_counts([1], [0], 1))
    with pytest.raises(InputError, match=r"on PGA but the observations are on SA\(1.0\)"):
        update_fragility(PRIOR, example_observations("stripes"))
