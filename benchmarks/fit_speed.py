"""The speed of fitting against scipy and statsmodels, and how it grows with the data.

python benchmarks/fit_speed.py

It uses the liquefaction study's events and the L'Aquila buildings in ../shared, or simulated
data of the same size without them.
"""

import time
import tracemalloc
from pathlib import Path

import numpy as np
from scipy import optimize, special, stats
from statsmodels.miscmodels.ordinal_model import OrderedModel

from fragui.demo.observations import example_observations
from fragui.fitting.fitter import fit_fragility
from fragui.fitting.intensity import bin_centres
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.fitting.observations import Observations
from fragui.formats.observations.reader import read_observations

SAMPLES = Path(__file__).parents[2] / "shared" / "samples"


def timed(work, repeats=1):
    """Return the median CPU seconds, which a busy machine disturbs least, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return float(np.median(seconds)), result


def with_scipy_stats(parameters, centres, failures, trials):
    chance = stats.norm.cdf(np.log(centres / parameters[0]) / parameters[1])
    return -stats.binom.logpmf(failures, trials, chance).sum()


def with_ufuncs(parameters, centres, failures, trials):
    z = np.log(centres / parameters[0]) / parameters[1]
    return -(failures @ special.log_ndtr(z) + (trials - failures) @ special.log_ndtr(-z))


def nelder_mead(objective, drawn, state):
    medians = []
    for intensities in drawn:
        centres, index = bin_centres(intensities)
        used, index, trials = np.unique(index, return_inverse=True, return_counts=True)
        for k in range(4):
            data = (centres[used], np.bincount(index, state > k), trials)
            with np.errstate(all="ignore"):
                medians.append(optimize.minimize(objective, (100, 10), data, "Nelder-Mead").x[0])
    return np.reshape(medians, (-1, 4))


def monte_carlo():
    path = SAMPLES / "liquefaction" / "beta_parameters_derived.csv"
    events = read_observations(path)[0] if path.exists() else example_observations("losses")
    fit = fit_fragility(events, bins=True, separate_betas=True)
    ours, curves = timed(lambda: IntensityMonteCarlo(fit).intensity, 21)
    print(f"1,000 draws × 4 states, {events.size} events: {1000 * ours:.1f} ms")
    drawn = np.transpose([IntensityMonteCarlo(fit).event_draws(row) for row in range(events.size)])
    for objective in (with_scipy_stats, with_ufuncs):
        theirs, medians = timed(lambda o=objective: nelder_mead(o, drawn, events.entries[1]))
        same = np.mean(np.abs(medians / curves.medians - 1) < 1e-3)
        print(
            f"  Nelder-Mead {objective.__name__:<17}{theirs:6.1f} s  {theirs / ours:6.0f} ×;"
            f" {same:.1%} of the medians agree to 0.1%"
        )


def buildings(size):
    random = np.random.default_rng(0)
    x = random.lognormal(-1, 0.7, size)
    return x, np.searchsorted([0.4, 0.8, 1.0, 1.5, 2.6], x * random.lognormal(0, 1.2, size))


def ordinal():
    path = SAMPLES / "fitting" / "laquila2009_class_B-L.csv"
    if path.exists():
        x, state = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 2), unpack=True)
    else:
        x, state = buildings(12_395)
    ours, fit = timed(lambda: fit_fragility(Observations.from_states(x, state)), 21)
    print(f"Six states, {len(x):,} buildings: {1000 * ours:.1f} ms, β = {fit.betas[0]:.5f}")
    for method in ("bfgs", "lbfgs", "newton"):
        model = OrderedModel(state.astype(int), np.log(x)[:, None])
        theirs, result = timed(lambda m=method, o=model: o.fit(method=m, disp=0, maxiter=500), 3)
        print(
            f"  OrderedModel {method:<16}{theirs:6.2f} s  {theirs / ours:6.0f} ×;"
            f" β = {1 / result.params[0]:.5f}"
        )


def growth():
    print("Rows, all with different intensities:")
    for size in (10_000, 100_000, 1_000_000):
        data = buildings(size)
        seconds, _ = timed(lambda d=data: fit_fragility(Observations.from_states(*d)), 5)
        tracemalloc.start()
        fit_fragility(Observations.from_states(*data))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"  {size:>9,}  {seconds:6.3f} s  {1e6 * seconds / size:5.2f} µs a row"
            f"  {peak / 1e6:4.0f} MB"
        )


if __name__ == "__main__":
    monte_carlo()
    ordinal()
    growth()
