"""How the pivot biases the loss at the 30 cities, and the cost of loss curves for many sites.

python benchmarks/loss.py
"""

import resource
import time

import numpy as np

import fragui
from fragui.core.loss.bias import LossBias

PIVOTS = [0.1, 0.2, 0.5]
PERIODS = np.array([475.0, 2475.0])
TEN_PERIODS = np.geomspace(50, 10_000, 10)
CITIES = fragui.demo.us_cities("PGA")
COSTS = fragui.Consequences(fragui.demo.hazus_consequences().loss_ratios, [0.3, 0.3, 0.3, 0])


def bias():
    print("| βd | Pivot | Annual loss | 475-year loss | 2,475-year loss |")
    for beta in (0.4, 0.64):
        models = [model.rotate(np.sqrt(beta**2 - 0.4**2), 0.5) for model in fragui.demo.hazus_pga()]
        biases = [LossBias(model, CITIES, 0.2, COSTS.loss_ratios) for model in models]
        found = np.array(
            [
                np.c_[b.errors(PIVOTS).mean(axis=1), b.at_periods(PIVOTS, COSTS, PERIODS)]
                for b in biases
            ]
        )
        for p, errors in zip(PIVOTS, found.transpose(1, 2, 0), strict=True):
            cells = (f"{e.mean():+.1%} ({e.min():+.1%} to {e.max():+.1%})" for e in errors)
            print(f"| {beta} | {p} |", " | ".join(cells), "|")
        print(
            "Models that each pivot suits best:",
            [np.bincount(own, minlength=3).tolist() for own in np.abs(found).argmin(axis=1).T],
        )
        print(
            "Unbiased for the annual loss:",
            np.round(
                np.quantile([b.unbiased_among(np.linspace(0.05, 0.4, 36)) for b in biases], [0, 1]),
                2,
            ),
        )


def read_back():
    misses = [
        fragui.loss_curves(fragui.vulnerability_of(model, COSTS), CITIES).annual_loss
        / fragui.DamageRisk(model, CITIES).annual_loss(COSTS.loss_ratios)
        for model in fragui.demo.hazus_pga()
    ]
    print(f"Annual loss from the function: {np.min(misses) - 1:+.2%} to {np.max(misses) - 1:+.2%}")


def speed():
    frame, random = fragui.demo.hazus_pga()["LF.C1.L.MC"], np.random.default_rng(1)
    function = fragui.vulnerability_of(frame, COSTS)
    fragui.loss_curves(function, CITIES)
    for sites in (2500, 5000, 10_000, 20_000):
        rates = CITIES.rates[random.integers(30, size=sites)] ** random.uniform(
            0.9, 1.1, (sites, 1)
        )
        grid, cells = fragui.HazardCurves(CITIES.levels, rates), []
        for name, inputs in (("states", (frame, grid, COSTS)), ("function", (function, grid))):
            times = []
            for _ in range(3):
                start = time.perf_counter()
                fragui.loss_curves(*inputs).losses(TEN_PERIODS)
                times.append(time.perf_counter() - start)
            cells.append(f"{name} {min(times):.2f} s, {1e6 * min(times) / sites:.0f} µs a site")
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{sites:>7,} sites:", "; ".join(cells), f"; peak so far {peak:.0f} MB")


speed()
read_back()
bias()
