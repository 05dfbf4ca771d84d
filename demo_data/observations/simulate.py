"""Write the simulated examples in this folder. Each file's first line gives its true curves."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

FOLDER = Path(__file__).parent


def write(name, truth, columns):
    table = pd.DataFrame(columns).to_csv(index=False, float_format="%.4g", lineterminator="\n")
    (FOLDER / f"{name}.csv").write_text(f"# Simulated data: {truth}\n{table}")


def stripes(random):
    levels = np.array([0.2, 0.3, 0.45, 0.6, 0.8, 1.0, 1.3, 1.7])
    collapses = random.binomial(22, ndtr(np.log(levels / 0.75) / 0.45))
    columns = {"SA(1.0) (g)": levels, "Analyses": 22, "Collapses": collapses}
    write("stripes", "median 0.75 g and beta 0.45", columns)


def capacities(random):
    capacity = random.lognormal(np.log(0.9), 0.4, 30).round(2)
    records = {"Record": np.arange(1, 31)}
    truth = "median 0.9 g and beta 0.4"
    write("capacities", truth, records | {"Collapse SA(1.0) (g)": capacity})
    stopped = {"SA(1.0) (g)": np.minimum(capacity, 1.05), "Censored": (capacity > 1.05).astype(int)}
    write("truncated-ida", f"{truth}; the analyses stop at 1.05 g", records | stopped)


def specimens(random):
    shaking = random.lognormal(np.log(0.5), 0.6, 80).round(2)
    failed = np.where(shaking > random.lognormal(np.log(0.6), 0.5, 80), "yes", "no")
    columns = {"Specimen": np.arange(1, 81), "PGA (g)": shaking, "Failed": failed}
    write("specimens", "median 0.6 g and beta 0.5", columns)


def survey(random):
    masonry = np.arange(600) < 360
    shaking = random.lognormal(np.log(0.45), 0.8, 600).round(3)
    felt = shaking * random.lognormal(0, 0.6, 600) / np.where(masonry, 1, 2)
    names = np.array(["none", "slight", "moderate", "extensive", "complete"])
    columns = {
        "Class": np.where(masonry, "Masonry", "Concrete"),
        "SA(0.3) (g)": shaking,
        "Damage state": names[np.searchsorted([0.2, 0.38, 0.65, 1.1], felt)],
    }
    truth = "beta 0.6; masonry medians 0.2 / 0.38 / 0.65 / 1.1 g and concrete twice those"
    write("survey", truth, columns)


def losses(random):
    htot = np.array([float(f"{x:.3g}") for x in random.lognormal(np.log(25), 2.1, 60)])
    felt = htot * random.lognormal(0, 1.4, 60)
    # The loss passes each threshold where what is felt passes that threshold's median.
    decades = np.interp(np.log(felt), np.log([35, 50, 130, 300, 900, 2e4]), [3, 4, 6, 7, 8, 9])
    columns = {
        "Event": [f"Event {number}" for number in range(1, 61)],
        "Htot (km2)": htot,
        "Htot sd": htot * random.uniform(0.03, 0.2, 60),
        "Hlim": htot * random.uniform(8, 30, 60),
        "Loss (USD)": np.where(felt > 35, 10**decades, 0.0),
    }
    truth = "beta 1.4; medians 50 / 130 / 300 / 900 km2 for losses above 1e4 / 1e6 / 1e7 / 1e8 USD"
    write("losses", truth, columns)


def grid(random):
    shaking = random.lognormal(np.log(0.16), 0.6, 200).round(3)
    probability = 0.45 * ndtr(np.log(shaking / 0.35) / 0.7 + random.normal(-0.4, 0.7, 200))
    # Cells of 2 km, of which the more shaken lie nearer to a river that runs past the epicentre.
    x, y = (side.ravel() for side in np.meshgrid(np.arange(1, 40, 2), np.arange(1, 20, 2)))
    remoteness = np.hypot((x - 16) / 2.5, y - 10 - 4 * np.sin(x / 6))
    place = np.argsort(remoteness, kind="stable")[np.argsort(np.argsort(-shaking, kind="stable"))]
    columns = {"Probability": probability.round(4), "Area (km2)": 4, "PGA (g)": shaking}
    columns |= {"x (km)": x[place], "y (km)": y[place]}
    write("grid", "the cells of one event, for Htot", columns)


def cloud(random):
    shaking = random.lognormal(np.log(0.4), 0.8, 200)
    ratios = random.lognormal(0, [[0.4], [0.5]], (2, 200))
    peak = 0.022 * shaking * random.lognormal(0, 0.35, 200)
    fell = random.random(200) < 1 / (1 + (shaking / 1.4) ** -4.5)
    shares = random.uniform(0.6, 1, (3, 200))
    drifts = np.where(fell, np.nan, peak * shares / shares.max(axis=0))
    columns = {"Record": np.arange(1, 201), "SA(1.0) (g)": shaking}
    columns |= {"PGA (g)": 1.1 * shaking * ratios[0], "SA(0.2) (g)": 2.3 * shaking * ratios[1]}
    columns |= {f"Drift, storey {k}": drift for k, drift in enumerate(drifts, 1)}
    truth = "peak drift 0.022 x with dispersion 0.35; collapse logistic about 1.4 g with slope 4.5"
    write("cloud", truth, columns | {"Collapsed": np.where(fell, "yes", "no")})


def ida(random):
    rows = []
    for record in range(1, 31):
        capacity, stiffness = random.lognormal(np.log(1.4), 0.35), random.lognormal(0, 0.2)
        for level in np.arange(1, 23) / 10:
            share = level / capacity
            drift = 0.017 * level * stiffness * random.lognormal(0, 0.05 * share)
            rows.append(
                (f"GM{record}", level, drift / (1 - 0.6 * share**3) if share < 1 else np.inf)
            )
            if share >= 1:
                break
    columns = pd.DataFrame(rows, columns=["Record", "SA(1.0) (g)", "Peak storey drift"])
    write("ida", "collapse at a median of 1.4 g with beta 0.35; the runs stop at 2.2 g", columns)


def response_stripes(random):
    columns = {"Record": [f"GM{k}" for k in range(1, 21)]}
    for level in (0.2, 0.35, 0.5, 0.75, 1.0, 1.5):
        drifts = 0.022 * level * random.lognormal(0, 0.35, 20)
        fell = level > random.lognormal(np.log(1.4), 0.35, 20)
        columns[f"SA(1.0) = {level} g"] = np.where(fell, "collapse", drifts.round(5))
    truth = "peak storey drift, 0.022 x with dispersion 0.35; collapse at 1.4 g with beta 0.35"
    write("response-stripes", truth, columns)


def onsets(random):
    quality = random.normal(0, 0.3, 16)
    columns = {"Specimen": [f"W{k}" for k in range(1, 17)]}
    for state, median in (("cracking", 0.3), ("spalling", 0.8), ("crushing", 1.6)):
        drift = median * np.exp(quality + random.normal(0, 0.18, 16))
        columns[f"Drift at {state} (%)"] = drift.round(2)
    write("onsets", "medians 0.3, 0.8 and 1.6% with beta 0.35", columns)


if __name__ == "__main__":
    observed = (stripes, capacities, specimens, survey, losses, grid)
    for seed, example in enumerate((*observed, cloud, ida, response_stripes, onsets), 1):
        example(np.random.default_rng(seed))
