"""How often 90% intervals hold the true median, β and failure rate, over seeded simulations.

python benchmarks/fit_coverage.py
"""

import numpy as np
from scipy.special import ndtr

from fragui import Fragility, InputError, demo, failure_rate
from fragui.core.risk.uncertainty import sampled_rates
from fragui.fitting.fitter import fit_fragility
from fragui.fitting.observations import Observations

RUNS, MEDIAN, BETA = 1000, 0.75, 0.45
LEVELS = np.array([0.3, 0.45, 0.6, 0.8, 1.0, 1.3, 1.7])


def stripes(random):
    failures = random.binomial(30, ndtr(np.log(LEVELS / MEDIAN) / BETA))
    return Observations.from_counts(LEVELS, failures, 30)


def few_capacities(random):
    return Observations.from_capacities(random.lognormal(np.log(MEDIAN), BETA, 6))


def truncated(random):
    capacity = random.lognormal(np.log(MEDIAN), BETA, 50)
    return Observations.from_capacities(np.minimum(capacity, 0.9), censored=capacity > 0.9)


def buildings(random):
    x = random.lognormal(0, 0.7, 200)
    state = np.searchsorted([MEDIAN, 1.4], x * random.lognormal(0, BETA, 200))
    return Observations.from_states(x, state)


def ten_censored(random):
    capacity = random.lognormal(np.log(MEDIAN), BETA, 10)
    return Observations.from_capacities(np.minimum(capacity, 1.1), censored=capacity > 1.1)


def specimens(random):
    x = np.geomspace(0.38, 1.5, 20)
    return Observations.from_counts(x, random.binomial(1, ndtr(np.log(x / MEDIAN) / BETA)))


def four_stripes(random):
    x = np.array([0.4, 0.6, 0.9, 1.4])
    return Observations.from_counts(x, random.binomial(10, ndtr(np.log(x / MEDIAN) / BETA)), 10)


def rate_coverage(simulate, runs):
    """Return the runs with a fit, and the shares with the true rate inside and above the interval.

    The last two shares are for percentiles over the fit's samples, for comparison.
    """
    site = demo.us_cities()["Los Angeles CA"]
    truth, random, hits = (
        failure_rate(Fragility(MEDIAN, BETA), site)[0],
        np.random.default_rng(7),
        [],
    )
    for _ in range(runs):
        try:
            fit = fit_fragility(simulate(random))
        except InputError:
            continue
        found, curves = fit.rate_intervals(site, draws=400), fit.sample(400)
        kept = np.isfinite(curves.medians[:, 0] * curves.betas[:, 0]) & (curves.medians[:, 0] > 0)
        rates = sampled_rates(
            curves.medians[kept, 0], curves.betas[kept, 0], site.levels, site.rates
        )
        bounds = (found.low[0, 0], found.high[0, 0]), np.quantile(rates, [0.05, 0.95])
        hits.append([hit for low, high in bounds for hit in (low <= truth <= high, truth > high)])
    return len(hits), np.mean(hits, axis=0)


def coverage(simulate, method, runs, draws):
    """Return the share of runs that cover the median, β, and the curve at one intensity."""
    random, hits = np.random.default_rng(7), []
    truths = [MEDIAN, BETA, ndtr(np.log(0.6 / MEDIAN) / BETA)]
    for _ in range(runs):
        fit = fit_fragility(simulate(random))
        found = fit.intervals(0.9, method=method, draws=draws)
        bounds = [found.medians[0], found.betas[0], np.array(fit.band(0.6))[:, 0]]
        hits.append([low < truth < high for (low, high), truth in zip(bounds, truths, strict=True)])
    return np.mean(hits, axis=0)


if __name__ == "__main__":
    print(f"{'Rate at Los Angeles':<20} fits inside  above   by percentiles")
    for simulate in (ten_censored, specimens, four_stripes, few_capacities, stripes, buildings):
        fits, shares = rate_coverage(simulate, 2 * RUNS)
        print(f"{simulate.__name__:<20}{fits:5}{''.join(f'{s:7.1%}' for s in shares)}", flush=True)
    print()
    print(f"{'':<28}median      β   band")
    for simulate in (stripes, few_capacities, truncated, buildings):
        default = "exact" if simulate is few_capacities else "profile"
        for method in (default, "bootstrap", "robust"):
            shares = "".join(f"{share:7.1%}" for share in coverage(simulate, method, RUNS, 400))
            print(f"{simulate.__name__:<16}{method:<11}{shares}", flush=True)
