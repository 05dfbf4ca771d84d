"""Closed forms of ∫ G dP over each segment of hazard curves that are straight in log-log.

Levels run along the last axis. A segment without width, or past a curve's end, gives 0.
"""

import math

import numpy as np
from scipy.special import erfcx, exprel

from fragui.core.checks import Floats

_ROOT_HALF = math.sqrt(0.5)


def lognormal_segments(
    log_levels: Floats, rates: Floats, log_median: Floats, beta: float | Floats
) -> Floats:
    """Return G_i exp(s z_i + s²/2) [Φ(z_{i+1} + s) − Φ(z_i + s)], with s = kβ.

    Each Φ is written as its nearer tail through erfcx. The large exponential then cancels on
    paper, so that steep segments do not overflow and flat ones lose no digits.
    """
    # In units of √2, which is what erfcx takes.
    z = (log_levels - log_median) * (_ROOT_HALF / beta)
    with np.errstate(all="ignore"):
        s = np.log(rates[..., :-1] / rates[..., 1:])
        s *= (_ROOT_HALF * beta) / np.diff(log_levels)
        weight = rates * (0.5 * np.exp(-z * z))
        lower, upper = z[..., :-1] + s, z[..., 1:] + s
        segments = np.copysign(weight[..., :-1] * erfcx(np.abs(lower)), lower)
        segments -= np.copysign(weight[..., 1:] * erfcx(np.abs(upper)), upper)
        usable = np.isfinite(s)
    # Where the two tails face away from each other, the whole mass between them counts.
    across = np.nonzero(np.signbit(lower) & ~np.signbit(upper) & usable)
    shift = np.broadcast_to(s, segments.shape)[across]
    start = np.broadcast_to(rates[..., :-1], segments.shape)[across]
    segments[across] += start * np.exp(shift * (2 * lower[across] - shift))
    return np.where(usable, segments, 0.0)


def linear_segments(levels: Floats, rates: Floats, probabilities: Floats) -> Floats:
    """Return the rise of a straight P over each segment, times the mean of G on it."""
    with np.errstate(all="ignore"):
        width = np.diff(np.log(levels))
        drop = np.log(rates[..., :-1] / rates[..., 1:])
        mean = rates[..., :-1] * exprel(width - drop) / exprel(width)
    return np.where(np.isfinite(drop), mean * np.diff(probabilities), 0.0)
