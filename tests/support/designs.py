"""Experiments simulated from one known curve, and how often intervals cover it."""

import numpy as np
from scipy.special import ndtr, ndtri

from fragui import InputError, Observations, Onsets, Responses, fit_fragility, fit_responses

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


# Runs of a structure whose drift has the median 0.02 x^1.1. Each design's true median is MEDIAN.
SLOPE = 1.1
THRESHOLD = 0.02 * MEDIAN**SLOPE


def _drifts(random, x):
    return 0.02 * x**SLOPE * random.lognormal(0, SLOPE * BETA, np.shape(x))


def plain_cloud(random):
    x = random.lognormal(np.log(0.6), 0.7, 30)
    return fit_responses(Responses.from_cloud(x, _drifts(random, x)), [THRESHOLD])


def _capped_cloud(random, method):
    x = random.lognormal(np.log(0.6), 0.7, 60)
    runs = Responses.from_cloud(x, _drifts(random, x))
    return fit_responses(runs, [THRESHOLD], method=method, collapse_from=0.022)


def censored_cloud(random):
    return _capped_cloud(random, "censored")


def counted_cloud(random):
    return _capped_cloud(random, "count")


def collapsing_cloud(random):
    """At MEDIAN a fifth collapse, and 3/8 of the others pass the threshold: a half in all."""
    x = random.lognormal(np.log(0.6), 0.7, 80)
    fell = random.random(80) < 1 / (1 + 4 * (x / MEDIAN) ** -3.5)
    runs = Responses.from_cloud(x, np.where(fell, np.inf, _drifts(random, x)))
    return fit_responses(runs, [THRESHOLD * np.exp(SLOPE * BETA * ndtri(5 / 8))])


def ida_runs(random, records, top):
    """Each record's curve passes THRESHOLD at its own capacity, and collapses at twice that."""
    capacity = random.lognormal(np.log(MEDIAN), BETA, (records, 1))
    x = np.arange(0.1, top + 0.01, 0.1) + 0 * capacity
    drift = np.where(x < 2 * capacity, THRESHOLD * (x / capacity) ** 1.2, np.inf)
    record = np.arange(records)[:, None] + 0 * x
    return Responses.from_ida(x.ravel(), drift.ravel(), record=record.ravel())


def whole_ida(random):
    return fit_responses(ida_runs(random, 20, 4.0), [THRESHOLD])


def short_ida(random):
    return fit_responses(ida_runs(random, 30, 0.9), [THRESHOLD])


def drift_stripes(random):
    x = np.repeat(LEVELS[:6], 20)
    runs = Responses.from_stripes(x, _drifts(random, x))
    return fit_responses(runs, [THRESHOLD], collapse_from=0.04)


def onset_tests(random):
    return fit_responses(Onsets({"cracks": random.lognormal(np.log(MEDIAN), BETA, 10)}))


RESPONSE_DESIGNS = (
    plain_cloud,
    collapsing_cloud,
    censored_cloud,
    counted_cloud,
    whole_ida,
    short_ida,
    drift_stripes,
    onset_tests,
)


def response_coverage(design, runs):
    """Return the runs with a fit, and the shares whose interval and band hold the true median."""
    random, hits = np.random.default_rng(7), []
    for _ in range(runs):
        try:
            fit = design(random)
        except InputError:
            continue
        (low, high), band = fit.intervals(0.9).medians[0], fit.band(MEDIAN, 0.9)
        hits.append([low < MEDIAN < high, band[0][0] < 0.5 < band[1][0]])
    return len(hits), np.mean(hits, axis=0)
