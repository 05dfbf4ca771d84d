"""Closed forms of ∫ G dP over hazard curves that are straight in log-log, on bare arrays.

Levels run along the last axis. A segment without width, or past a curve's end, gives 0.
"""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np
from scipy.special import erfcx, exprel, ndtr

from fragui.core import loglog
from fragui.core.checks import Floats

_ROOT_HALF = math.sqrt(0.5)
# Values in a block of sites: the work stays in the processor's cache, and memory stays flat.
_BLOCK_SIZE = 32_000


class Lognormal(Protocol):
    @property
    def median(self) -> float: ...
    @property
    def beta(self) -> float: ...
    @property
    def bounds(self) -> tuple[float, float, float]: ...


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


def shifted_rates(curve: Lognormal, levels: Floats, rates: Floats, log_shift: Floats) -> Floats:
    """Return λ with the median times exp(`log_shift`), whose last axis is 1 long or the sites."""
    log_median = np.log(curve.median) + log_shift
    result = np.empty((*log_median.shape[:-1], len(rates)))
    per_site = log_median.shape[-1] > 1
    for sites, *block in site_blocks(levels, rates, repeats=result.size // len(rates)):
        block_levels, block_rates, start_rate = _within_limits(curve, *block)
        log_levels = np.log(block_levels)
        medians = log_median[..., sites] if per_site else log_median
        held = np.clip(block_levels[..., 0], *curve.bounds[1:])
        start = ndtr((np.log(held) - medians) / curve.beta) * start_rate
        segments = lognormal_segments(log_levels, block_rates, medians[..., None], curve.beta)
        result[..., sites] = start + segments.sum(axis=-1)
    return result


def site_blocks(
    levels: Floats, rates: Floats, repeats: int
) -> Iterator[tuple[slice, Floats, Floats]]:
    """Yield a few sites at a time, for work that makes `repeats` values for each rate."""
    step = max(_BLOCK_SIZE // (rates.shape[1] * repeats), 32)
    for first in range(0, len(rates), step):
        sites = slice(first, first + step)
        yield sites, levels if levels.ndim == 1 else levels[sites], rates[sites]


def _within_limits(
    curve: Lognormal, levels: Floats, rates: Floats
) -> tuple[Floats, Floats, Floats]:
    """Cut hazard curves to where P changes; also return the rate of shaking with P above 0."""
    limit, lowest, highest = curve.bounds
    lowest = max(limit, lowest)
    if not lowest and highest == np.inf:
        return levels, rates, rates[:, 0]
    first = levels[..., :1]
    last = loglog.curve_ends(levels, rates)[0][:, None]
    cut = np.clip(levels, lowest, np.maximum(max(highest, lowest), first))
    # At a limit on or beyond the curve's end, the shaking that remains counts as harmless.
    start_rate = np.where(limit < last, loglog.rates_at(levels, rates, np.array([limit])), 0.0)
    return cut, loglog.rates_at(levels, rates, cut), start_rate[:, 0]


def tabulated_rates(
    corners: Floats, probabilities: Floats, levels: Floats, rates: Floats
) -> Floats:
    levels = np.atleast_2d(levels)
    start = np.maximum(levels[:, :1], corners[0])
    merged = np.hstack([levels, np.broadcast_to(corners, (len(levels), len(corners)))])
    knots = np.maximum(np.sort(merged, axis=1), start)
    at_knots = loglog.rates_at(levels, rates, knots)
    chance = np.interp(knots, corners, probabilities)
    return chance[:, 0] * at_knots[:, 0] + linear_segments(knots, at_knots, chance).sum(axis=1)
