"""How well the two fits recover the curves that surveys were simulated from.

python benchmarks/survey_recovery.py
"""

import numpy as np
import pandas as pd

from fragui.demo.survey import simulated_survey
from fragui.survey import fit_fixed, sample_posterior


def true_values(survey):
    models = survey.true_curves.values()
    values = np.array([[model[0].beta, *(curve.median for curve in model)] for model in models])
    return values[:, : survey.buildings["state"].max() + 1]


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


def coverage(surveys=100, buildings=400):
    tables = []
    for seed in range(surveys):
        survey = simulated_survey(buildings=buildings, seed=seed)
        table, truth = sample_posterior(survey, seed=seed).parameters, true_values(survey).ravel()
        tables.append(table.assign(held=(table["q05"] < truth) & (truth < table["q95"])))
    table = pd.concat(tables)
    beta = table["parameter"] == "beta"
    print(
        f"{surveys} surveys of {buildings} buildings, {table['converged'].mean():.0%} converged: "
        f"the 90% intervals hold {table['held'][beta].mean():.1%} of the β "
        f"and {table['held'][~beta].mean():.1%} of the medians."
    )


if __name__ == "__main__":
    dispersions()
    coverage()
