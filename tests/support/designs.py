"""Experiments simulated from one known curve, and how often intervals cover it."""

import numpy as np
from scipy.special import ndtr

from fragui import Observations, fit_fragility

MEDIAN, BETA = 0.75, 0.45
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
