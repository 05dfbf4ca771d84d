"""Run one BayesFrag chain with its tutorial settings and print the cost as JSON.

`survey.py` starts this with the Python of BayesFrag's own environment.
"""

import json
import sys
import time
from pathlib import Path

import arviz
import bayesfrag
import numpy as np
import numpyro
import pandas as pd

COLUMNS = {
    "coordinates": ["Longitude", "Latitude"],
    **{name: name for name in ("mu_logIM", "tau_logIM", "phi_logIM")},
}


def main(folder: Path) -> None:
    numpyro.enable_validation(False)
    buildings = pd.read_csv(folder / "simulated_4200.csv")
    stations = pd.read_csv(folder / "stations_SA0.3.csv")
    classes, names = pd.factorize(buildings["BuildingClass"], sort=True)
    states = buildings["DamageState"].to_numpy()
    settings = {
        "list_bc": list(names),
        "list_ds": list(range(states.max() + 1)),
        "mcmc": {"num_chains": 1, "num_warmup": 1000, "num_samples": 750, "progress_bar": False},
    }

    wall, cpu = time.perf_counter(), time.process_time()
    field = bayesfrag.GPR(bayesfrag.EspositoIervolino2012("SAT0_300"))
    recorded = stations["obs_logIM"].to_numpy()
    field.fit(bayesfrag.Sites.from_df(stations, COLUMNS), recorded, jitter=1e-4)
    mean, covariance = field.predict(bayesfrag.Sites.from_df(buildings, COLUMNS))
    factor = np.linalg.cholesky(covariance + 1e-6 * np.eye(len(mean)))
    priors = bayesfrag.default_priors(len(names), states.max() + 1)
    sampler = bayesfrag.Bayesian_MCMC(priors, settings)
    sampler.run_mcmc(mean, factor, states, classes)
    draws = {name: np.asarray(value) for name, value in sampler.mcmc.get_samples().items()}
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu

    beta = draws["beta"][..., None]
    thresholds = np.concatenate([draws["eta1"], draws["deltas"]], axis=-1).cumsum(axis=-1)
    parameters = np.concatenate([beta, np.exp(beta * thresholds)], axis=-1).reshape(len(beta), -1)
    report = {
        "wall": wall,
        "cpu": cpu,
        "ess": min(float(arviz.ess(column[None])) for column in parameters.T),
        "mean": parameters.mean(axis=0).tolist(),
        "sd": parameters.std(axis=0).tolist(),
    }
    print(json.dumps(report))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
