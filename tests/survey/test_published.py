"""The authors' posteriors, and the paper's finding."""

import numpy as np
import pandas as pd
import pytest

from fragui.demo.survey import simulated_survey
from fragui.formats.survey.reader import read_survey
from fragui.survey import fit_fixed, sample_posterior


@pytest.mark.slow
def test_the_real_quarter_and_its_map(laquila, published):
    files = laquila / "survey_quarter.csv", laquila / "stations_SA0.3.csv"
    survey = read_survey(*files, measure="SA(0.3)")
    check = pd.read_csv(laquila / "map_check_values.csv").rename(columns=str.lower)
    grid = check.assign(mean=check["mu_logim"], tau=0.50196355, phi=0.667749677)
    posterior = sample_posterior(survey, grid=grid)

    found, expected = posterior.parameters, published("bayes_quarter")
    assert posterior.converged
    assert ((found["mean"] - expected["mean"]) / expected["sd"]).abs().max() < 0.3
    assert found["sd"].tolist() == pytest.approx(expected["sd"], rel=0.15)
    error = np.log(posterior.grid["median"]) - check["posterior_mean_logim"]
    assert np.sqrt((error**2).mean()) < 0.03
    assert error.abs().max() < 0.1
    assert posterior.grid["sd"].tolist() == pytest.approx(check["posterior_sd_logim"], rel=0.1)


def test_the_authors_simulated_survey(laquila, published):
    files = laquila / "simulated_4200.csv", laquila / "stations_SA0.3.csv"
    found = sample_posterior(read_survey(*files, measure="SA(0.3)")).parameters["mean"]
    expected = published("bayes_simulated_4200")
    beta = expected["parameter"] == "beta"
    assert found[beta].tolist() == pytest.approx(expected["mean"][beta].tolist(), abs=0.03)
    assert found[~beta].tolist() == pytest.approx(expected["mean"][~beta].tolist(), rel=0.03)


def test_fixed_intensities_inflate_beta_and_the_bayesian_fit_recovers_it():
    survey, truth = simulated_survey(buildings=12_000), np.array([0.59, 0.80, 0.81])
    fixed = np.array([model[0].beta for model in fit_fixed(survey).curves.values()])
    posterior = sample_posterior(survey, chains=2, max_draws=100)
    assert (fixed > 1.2 * truth).all()
    assert posterior.betas.mean((0, 1)) == pytest.approx(truth, rel=0.12)

    motion, true = posterior.buildings, survey.buildings["true_intensity"]
    before, after = (np.log(motion[column] / true) for column in ("prior_median", "median"))
    assert after.std() < 0.5 * before.std()


def test_90_percent_intervals_cover_about_90_percent():
    covered = []
    for seed in range(12):
        survey = simulated_survey(buildings=300, seed=seed)
        table = sample_posterior(survey, chains=2, max_draws=150, seed=seed).parameters
        worst = survey.buildings["state"].max()
        truth = [
            value
            for model in survey.true_curves.values()
            for value in (model[0].beta, *(curve.median for curve in model.states[:worst]))
        ]
        covered.extend((table["q05"] < truth) & (truth < table["q95"]))
    assert 0.8 < np.mean(covered) < 0.98
