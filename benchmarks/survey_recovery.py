"""How well the two fits recover the curves that surveys were simulated from.

python benchmarks/survey_recovery.py
"""

import numpy as np

from fragui.demo.survey import simulated_survey
from fragui.survey import fit_fixed, sample_posterior


def true_values(survey):
    models = survey.true_curves.values()
    return np.array([[model[0].beta, *(curve.median for curve in model)] for model in models])


def dispersions(surveys=8):
    print("β of the three classes on 12,000 buildings (true: 0.59, 0.80, 0.81)")
    rows = []
    for seed in range(surveys):
        survey = simulated_survey(buildings=12_000, seed=seed)
        fixed = [model[0].beta for model in fit_fixed(survey).curves.values()]
        rows.append([fixed, sample_posterior(survey).betas.mean(axis=(0, 1))])
        print(
            f"seed {seed}: fixed {np.round(fixed, 2)}, Bayesian {rows[-1][1].round(2)}", flush=True
        )
    for name, values in zip(("fixed", "Bayesian"), np.swapaxes(rows, 0, 1), strict=True):
        print(f"{name}: mean {values.mean(axis=0).round(2)}, sd {values.std(0, ddof=1).round(2)}")


def coverage(surveys=150, buildings=400):
    covered, converged = [], 0
    for seed in range(surveys):
        survey = simulated_survey(buildings=buildings, seed=seed)
        posterior, truth = sample_posterior(survey, seed=seed), true_values(survey).ravel()
        table = posterior.parameters
        covered.append(((table["q05"] < truth) & (truth < table["q95"])).to_numpy().reshape(3, -1))
        converged += posterior.converged
    shares = np.mean(covered, axis=(0, 1))
    print(
        f"{surveys} surveys of {buildings} buildings, {converged} converged: 90% intervals hold "
        f"{shares[0]:.1%} of the β and {shares[1:].mean():.1%} of the medians."
    )


if __name__ == "__main__":
    dispersions()
    coverage()
