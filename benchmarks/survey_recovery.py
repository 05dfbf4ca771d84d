"""How well the two fits recover the curves that surveys were simulated from.

python benchmarks/survey_recovery.py [dispersions] [stations] [felt] [felt-as-exact] [shakemap]
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from fragui import read_survey
from fragui.demo.survey import simulated_survey
from fragui.survey import fit_fixed, sample_posterior, simulate_survey

BUILDINGS, FELT_REPORTS, FELT_SD = 400, 60, 0.8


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


def stations(seed):
    return simulated_survey(buildings=BUILDINGS, seed=seed)


def felt(seed):
    """Five instruments, and reports from among the buildings, with an error in the logarithm."""
    plan = stations(0)
    place = ["longitude", "latitude", "vs30"]
    reports = plan.buildings[place][:FELT_REPORTS].assign(recorded_sd=FELT_SD)
    reports["longitude"] += 0.002
    both = pd.concat([plan.stations[place][:5].assign(recorded_sd=0.0), reports], ignore_index=True)
    return simulate_survey(
        plan.true_curves, plan.buildings, both, measure="SA(0.3)", rupture=plan.rupture, seed=seed
    )


def felt_as_exact(seed):
    survey = felt(seed)
    return replace(survey, stations=survey.stations.drop(columns="recorded_sd"))


def shakemap(seed):
    """The truth has the full covariance. The fit sees only a map's medians and sd, 1 km apart."""
    plan = stations(0)
    survey = simulate_survey(
        plan.true_curves,
        plan.buildings.assign(vs30=480),
        plan.stations.drop(columns="recorded"),
        measure="SA(0.3)",
        rupture=plan.rupture,
        seed=seed,
    )
    nodes = survey.ground_motion(survey.grid(cells=90))
    fields = {"LON": "dd", "LAT": "dd", "PSA03": "g", "STDPSA03": "ln(g)"}
    grid = (
        f'<shakemap_grid><event_specific_uncertainty name="psa03" numsta="{len(plan.stations)}"/>'
        + "".join(
            f'<grid_field index="{index}" name="{name}" units="{unit}"/>'
            for index, (name, unit) in enumerate(fields.items(), 1)
        )
        + f"<grid_data>\n{nodes.to_csv(sep=' ', header=False, index=False)}</grid_data>"
        + "</shakemap_grid>"
    )
    buildings = survey.buildings[["longitude", "latitude", "class", "state"]]
    read = read_survey(buildings, measure="SA(0.3)", shakemap=grid.encode())
    return replace(read, true_curves=survey.true_curves)


def coverage(design, surveys=100):
    tables = []
    for seed in range(surveys):
        survey = design(seed)
        table, truth = sample_posterior(survey, seed=seed).parameters, true_values(survey).ravel()
        tables.append(table.assign(held=(table["q05"] < truth) & (truth < table["q95"])))
    table = pd.concat(tables)
    beta = table["parameter"] == "beta"
    print(
        f"{design.__name__}: {surveys} surveys of {BUILDINGS} buildings, "
        f"{table['converged'].mean():.0%} converged: the 90% intervals hold "
        f"{table['held'][beta].mean():.1%} of the β "
        f"and {table['held'][~beta].mean():.1%} of the medians.",
        flush=True,
    )


if __name__ == "__main__":
    designs = {d.__name__.replace("_", "-"): d for d in (stations, felt, felt_as_exact, shakemap)}
    for name in sys.argv[1:] or ["dispersions", *designs]:
        dispersions() if name == "dispersions" else coverage(designs[name])
