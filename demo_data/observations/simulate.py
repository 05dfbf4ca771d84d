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
    columns = {"Probability": probability.round(4), "Area (km2)": 4, "PGA (g)": shaking}
    write("grid", "the cells of one event, for Htot", columns)


if __name__ == "__main__":
    for seed, example in enumerate((stripes, capacities, specimens, survey, losses, grid), 1):
        example(np.random.default_rng(seed))
