"""The sampler against the model as written: densities, gradients and brute force."""

import os
import threading

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import ndtr

from fragui import DamageStates, Fragility, InputError
from fragui.demo.survey import simulated_survey
from fragui.survey import Priors, Survey, sample_posterior, simulate_survey
from fragui.survey.sampler.approximation import Approximation
from fragui.survey.sampler.hamiltonian import State, evaluate
from fragui.survey.sampler.problem import Problem

PRIORS = Priors(
    beta_shape=9,
    beta_scale=5,
    threshold_mean=-2,
    threshold_sd=0.8,
    increment_shape=3,
    increment_rate=4,
)
QUICK = {"max_draws": 20, "chains": 2}


@pytest.fixture(scope="module")
def small(sites):
    buildings = sites(40).assign(**{"class": ["A", "B"] * 20, "state": np.arange(40) // 2 % 4})
    return Survey(buildings, sites(3, 1).assign(recorded=[0.2, 0.5, 0.3]), measure="PGA")


def state_probability(log_im, beta, thresholds, state):
    reached = ndtr(log_im[..., None] / beta[..., None, None] - thresholds[..., None, :])
    ends = np.ones((*reached.shape[:-1], 1))
    shares = -np.diff(np.concatenate([ends, reached, 0 * ends], axis=-1))
    return shares[..., np.arange(len(state)), state] + 1e-6


def sampler_density(survey, neighbours):
    problem = Problem(survey, PRIORS, None, neighbours, lambda: None)
    approximation = Approximation(problem.sparse, problem.damage, np.random.default_rng(0))
    frame = approximation.fit(lambda: None)
    size, places = len(frame.centre), len(frame.field)

    def at(position):
        state = State(position, np.empty(size + places), np.empty(size), np.empty(places))
        return evaluate(frame, problem.damage, state, np.empty((4, places))), state

    return problem, at, size + places


def numerical_derivative(function, position):
    steps = 1e-5 * np.eye(len(position))
    return np.array([(function(position + h) - function(position - h)) / 2e-5 for h in steps])


def test_gradients_agree_with_finite_differences(small):
    _, at, size = sampler_density(small, neighbours=8)
    for position in np.random.default_rng(1).normal(0, 1.5, (3, size)):
        expected = numerical_derivative(lambda point: at(point)[0], position)
        assert at(position)[1].gradient == pytest.approx(expected, abs=1e-6)


def test_the_prior_is_the_dense_one_when_all_are_neighbours_and_close_with_30(sites, dense):
    buildings = sites(150).assign(**{"class": "A", "state": 1})
    stations = sites(5, 1).assign(recorded=0.3)
    expected = dense(buildings, stations)[1]
    survey = Survey(buildings, stations, measure="PGA")
    for neighbours, tolerance in ((150, 1e-5), (30, 0.004)):
        problem = Problem(survey, PRIORS, None, neighbours, lambda: None)
        within = problem.prior.phi[:, None] * problem.sparse.correlate(np.eye(150))[problem.place]
        found = within @ within.T + np.outer(problem.prior.between, problem.prior.between)
        assert np.abs(found - expected).max() < tolerance


def test_the_posterior_is_that_of_weighted_draws_from_the_dense_prior(sites, dense):
    """Two buildings share a position, one is at a station, and no building is in state 2."""
    states = np.array([0, 0, 1, 3, 1, 0, 3, 3, 0, 1])
    buildings = sites(10).assign(**{"class": "A", "state": states})
    stations, grid = sites(2, 1).assign(recorded=[0.2, 0.5]), sites(3, 2)
    position = ["longitude", "latitude"]
    buildings.loc[1, position] = buildings.loc[0, position]
    buildings.loc[2, position] = stations.loc[0, position]

    random, count = np.random.default_rng(0), 300_000
    log_im = random.multivariate_normal(*dense(pd.concat([buildings, grid]), stations), count)
    beta = stats.invgamma(9, scale=5).rvs(count, random)
    steps = np.c_[random.normal(-2, 0.8, count), random.gamma(3, 1 / 4, (count, 2))]
    weight = state_probability(log_im[:, :10], beta, steps.cumsum(1), states).prod(axis=1)
    values = np.c_[np.log(beta), beta[:, None] * steps.cumsum(1), log_im]
    mean = np.average(values, 0, weight)
    sd = np.sqrt(np.average((values - mean) ** 2, 0, weight))

    survey = Survey(buildings, stations, measure="PGA")
    posterior = sample_posterior(survey, priors=PRIORS, grid=grid, min_ess=4000)
    draws = np.log(np.c_[posterior.betas.ravel(), posterior.medians.reshape(-1, 3)])
    motion = pd.concat([posterior.buildings, posterior.grid])
    assert (np.r_[draws.mean(0), np.log(motion["median"])] - mean) / sd == pytest.approx(
        0, abs=0.07
    )
    assert np.r_[draws.std(0), motion["sd"]] / sd == pytest.approx(1, abs=0.1)
    assert any("no building in state 2" in notice for notice in posterior.notices)


def test_a_few_hundred_buildings_give_the_posterior_of_the_exact_prior():
    survey = simulated_survey(buildings=200)
    exact, sparse = (sample_posterior(survey, neighbours=n, min_ess=800) for n in (200, 30))
    assert (sparse.betas.mean((0, 1)) - exact.betas.mean((0, 1))) / exact.betas.std(
        (0, 1)
    ) == pytest.approx(0, abs=0.15)
    logs = [np.log(posterior.medians) for posterior in (exact, sparse)]
    difference = (logs[1].mean((0, 1)) - logs[0].mean((0, 1))) / logs[0].std((0, 1))
    assert difference == pytest.approx(0, abs=0.15)
    assert logs[1].std((0, 1)) == pytest.approx(logs[0].std((0, 1)), rel=0.12)


def test_the_same_seed_gives_the_same_draws_on_any_number_of_cores(small, monkeypatch):
    first = sample_posterior(small, seed=3, **QUICK)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0}, raising=False)
    again = sample_posterior(small, seed=3, grid=small.grid(cells=4), **QUICK)
    assert np.array_equal(first.medians, again.medians)
    assert first.buildings.equals(again.buildings)
    assert not np.array_equal(first.betas[0], first.betas[1])
    assert not np.array_equal(first.betas, sample_posterior(small, seed=4, **QUICK).betas)


def test_drafts_grow_and_leave_the_draws_as_they_are(small, monkeypatch):
    monkeypatch.setattr("fragui.survey.sampler.run._SECONDS_BETWEEN_DRAFTS", 0)
    drafts = []
    posterior = sample_posterior(small, max_draws=60, draft=drafts.append)
    assert [draft.betas.shape[1] for draft in drafts] == [20, 40]
    assert np.array_equal(drafts[1].betas, posterior.betas[:, :40])
    assert np.array_equal(posterior.betas, sample_posterior(small, max_draws=60).betas)
    assert not drafts[0].converged


def test_damage_that_does_not_follow_the_shaking_is_pointed_out(sites):
    table = sites(600).assign(mean=np.linspace(-4, 1, 600), state=np.arange(600) % 2)
    posterior = sample_posterior(Survey(table.assign(**{"class": "A"}), measure="PGA"), **QUICK)
    assert any("damage hardly follows" in notice for notice in posterior.notices)


def test_an_unconverged_result_says_so_everywhere(small):
    posterior = sample_posterior(small, **QUICK)
    assert not posterior.converged
    assert not posterior.parameters["converged"].any()
    assert posterior.notices[0].startswith("Not converged")
    assert "Not converged" in repr(posterior)
    assert posterior.curves["A"].id == "A (not converged)"
    assert posterior.curves["A"].notices == posterior.notices


def test_raising_in_progress_stops_every_chain(small):
    def cancel(fraction, text):
        if fraction is not None:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sample_posterior(small, min_ess=10**6, max_draws=10**7, progress=cancel)
    assert not [thread for thread in threading.enumerate() if "fragui-chain" in thread.name]


def test_a_median_that_the_data_do_not_bound_is_pointed_out(small):
    table = small.buildings
    intact = table.assign(state=table["state"].where(table["class"] == "A", 0))
    notices = sample_posterior(Survey(intact, measure="PGA"), max_draws=200).notices
    assert any("Class B has no building in state 1, 2 and 3" in notice for notice in notices)
    assert any("hardly bound" in notice and "B, and a few" in notice for notice in notices)


def test_priors_can_differ_by_class(small):
    tight = Priors(beta_shape=2000, beta_scale=600)
    betas = sample_posterior(small, priors={"B": tight}, max_draws=100).betas
    assert betas[..., 1].mean() == pytest.approx(0.3, abs=0.01)
    assert betas[..., 0].std() > 0.1
    with pytest.raises(InputError, match="priors for 'Z'"):
        sample_posterior(small, priors={"Z": tight})


def test_pgv_in_cm_per_second_is_fitted_like_g(small):
    def in_cm(table):
        return table.assign(mean=table["mean"] + np.log(100))

    stations = in_cm(small.stations).assign(recorded=100 * small.stations["recorded"])
    same = {"correlation": type("Range", (), {"correlation": lambda _, h, m: np.exp(-h / 4)})()}
    velocity = Survey(in_cm(small.buildings), stations, measure="PGV", **same)
    acceleration = Survey(small.buildings, small.stations, measure="PGA", **same)
    logs = [np.log(sample_posterior(s).medians).mean((0, 1)) for s in (velocity, acceleration)]
    assert logs[0] - logs[1] == pytest.approx(np.log(100), abs=0.1)


def test_buildings_at_one_position_without_stations_and_with_two_states():
    site = {"longitude": 13.4, "latitude": 42.3, "mean": -1, "tau": 0.3, "phi": 0.5, "class": "A"}
    survey = Survey({**site, "state": [1] * 60 + [0] * 140}, measure="PGA")
    posterior = sample_posterior(survey, priors=PRIORS, grid=survey.grid(cells=3))
    assert posterior.converged
    assert posterior.buildings["median"].nunique() == 1
    # The shared intensity lies Φ⁻¹(0.3) dispersions from the median.
    offset = np.log(posterior.buildings["median"][0] / posterior.curves["A"][0].median)
    assert offset / posterior.betas.mean() == pytest.approx(-0.524, abs=0.05)
    with pytest.raises(InputError, match="Every building is in state 0"):
        sample_posterior(Survey({**site, "state": [0, 0]}, measure="PGA"))


@pytest.mark.parametrize(
    "settings", [{"seed": -1}, {"seed": 0.5}, {"chains": 1}, {"min_ess": 10}, {"neighbours": 0}]
)
def test_bad_settings_are_refused(small, settings):
    with pytest.raises(InputError, match="must be a whole number"):
        sample_posterior(small, **settings)


def test_the_band_holds_the_quantiles_of_the_drawn_curves(small):
    posterior = sample_posterior(small, max_draws=250)
    curves = ndtr(np.log(0.4 / posterior.medians[:, :, 1]) / posterior.betas[:, :, 1, None])
    lower, upper = posterior.band("B", [0, 0.4])
    assert ((curves >= lower[1]) & (curves <= upper[1])).mean((0, 1)) == pytest.approx(
        0.9, abs=0.01
    )
    assert not upper[0].any()


def test_simulated_damage_follows_the_curves_and_the_field_follows_the_stations(sites):
    model = DamageStates([Fragility(20, 0.5, unit="%g"), Fragility(50, 0.5, unit="%g")])
    buildings = sites(4000).assign(**{"class": "A"})
    stations = buildings[:2].assign(recorded=[0.1, 0.9])
    table = simulate_survey({"A": model}, buildings, stations, measure="PGA").buildings
    assert table["true_intensity"][:2].tolist() == pytest.approx([0.1, 0.9], rel=0.04)
    for state, median in ((1, 0.2), (2, 0.5)):
        expected = ndtr(np.log(table["true_intensity"] / median) / 0.5).mean()
        assert (table["state"] >= state).mean() == pytest.approx(expected, abs=0.02)
