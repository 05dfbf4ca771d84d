"""Simulated sites whose true failure rate has a closed form: sums of lognormal ground motions."""

import numpy as np
from scipy.special import ndtr

from fragui import Fragility, HazardCurves


def simulated(seed, count, span=(0.005, 5)):
    """Return a site at `count` levels, a fragility, and the true rate."""
    random = np.random.default_rng(seed)
    sources = random.integers(2, 7)
    rates = 10 ** random.uniform(-3.5, -1, sources)
    medians = np.exp(random.uniform(np.log(0.02), np.log(0.35), sources))
    sigmas = random.uniform(0.55, 0.75, sources)
    curve = Fragility(random.uniform(0.2, 1), random.uniform(0.3, 0.6))
    levels = np.geomspace(*span, count)
    site = HazardCurves(levels, ndtr(np.log(medians / levels[:, None]) / sigmas) @ rates)
    return site, curve, ndtr(np.log(medians / curve.median) / np.hypot(sigmas, curve.beta)) @ rates
