"""Hazard curves that bend between their levels: a monotone cubic spline in log-log.

A smooth curve is held as straight lines between close points on that spline, so that every closed
form still serves. The private functions take a row for each level and a column for each site.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from fragui.core import loglog
from fragui.core.checks import Floats

# In ln x. Straight lines this short lose about 0.1% of a rate.
_STEP = 0.105
_MOST_STEPS = 24
# A steeper line is the cliff of a truncated tail, which must not bend the curve above it.
_CLIFF = 8
# Where a curve turns from one source to another, its slope lies outside both neighbours'.
_LEEWAY = 1.1
_RATES_AT_ONCE = 30_000
# Intervals beyond those that matter. A point's pull on the spline falls fourfold with each.
_REACH = 1


class _Points(NamedTuple):
    """Points between listed levels: the interval that each lies in, and its place there."""

    interval: np.ndarray
    place: Floats

    @classmethod
    def between(cls, levels: Floats) -> "_Points":
        widest = np.diff(np.log(np.atleast_2d(levels))).max(axis=0)
        steps = np.clip(np.ceil(widest / _STEP), 1, _MOST_STEPS).astype(int)
        interval = np.repeat(np.arange(len(steps)), steps)
        rank = np.arange(len(interval)) - (np.cumsum(steps) - steps)[interval]
        return cls(interval, (rank / steps[interval])[:, None])

    def levels(self, listed: Floats) -> Floats:
        """Return their levels, and the last listed one."""
        ratios = (listed[1:] / listed[:-1])[self.interval]
        return np.vstack([listed[self.interval] * ratios**self.place, listed[-1:]])

    def log_rates(self, levels: Floats, rates: Floats) -> tuple[Floats, Floats]:
        """Return ln G on the straight lines, and on the spline."""
        least = np.finfo(rates.dtype).tiny ** 0.75
        widths = np.maximum(np.diff(np.log(levels), axis=0), 1e-12).astype(rates.dtype)
        logs = np.log(np.maximum(rates, least))
        alive = ((widths > 1e-9) & (rates[1:] > least)).astype(rates.dtype)
        drops = (logs[:-1] - logs[1:]) * alive
        slopes = drops / widths
        own = _spline_slopes(slopes, alive / (widths * np.maximum(slopes, _CLIFF) ** 2))
        widths = widths * alive
        first, last = drops - own[:-1] * widths, own[1:] * widths - drops
        at, t = self.interval, self.place.astype(rates.dtype)
        # In place, as this is most of the work on a national grid.
        straight, smooth, part = drops[at], first[at], last[at]
        straight *= -t
        straight += logs[at]
        smooth *= t * (1 - t) ** 2
        smooth += np.multiply(part, t**2 * (1 - t), out=part)
        smooth += straight
        return straight, smooth


def _spline_slopes(slopes: Floats, ties: Floats) -> Floats:
    """Return the slope at each level. `ties` weighs each interval, and is 0 where there is none."""
    none = np.zeros_like(ties[:1])
    ties, slopes = (np.concatenate([none, values, none]) for values in (ties, slopes))
    inner = (ties[:-1] * ties[1:] > 0).astype(ties.dtype)
    # With 1 at an end, the last piece is a parabola; the hair keeps a curve of two points regular.
    stiffness = np.maximum(2 * inner, 1.001)
    diagonal, pulls = stiffness * (ties[:-1] + ties[1:]) + 1e-20, ties * slopes
    found = (stiffness + 1) * (pulls[:-1] + pulls[1:])
    for level in range(1, len(found)):
        factor = ties[level] / diagonal[level - 1]
        diagonal[level] -= factor * ties[level]
        found[level] -= factor * found[level - 1]
    found[-1] /= diagonal[-1]
    for level in range(len(found) - 2, -1, -1):
        found[level] = (found[level] - ties[level + 1] * found[level + 1]) / diagonal[level]
    gentle, steep = np.minimum(slopes[:-1], slopes[1:]), np.maximum(slopes[:-1], slopes[1:])
    # Near its neighbours' slopes it hardly rings, and under three times each it cannot rise.
    most = np.minimum(_LEEWAY * steep, 3 * gentle) + (1 - inner) * (3 * steep)
    return np.asarray(np.minimum(np.maximum(found, gentle / _LEEWAY), most))


def _blocks(levels: Floats, rates: Floats) -> Iterator[tuple[slice, Floats, Floats]]:
    size = _RATES_AT_ONCE // rates.shape[1] + 1
    for first in range(0, len(rates), size):
        sites = slice(first, first + size)
        yield sites, levels[:, None] if levels.ndim == 1 else levels[sites].T, rates[sites].T


def smooth_curves(levels: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """Return the close points of hazard curves. The listed points are among them, unchanged."""
    points = _Points.between(levels)
    at, close = points.interval, np.empty((len(rates), len(points.interval) + 1))
    for sites, x, g in _blocks(levels, rates):
        between = np.clip(np.exp(points.log_rates(x, g.copy())[1]), g[at + 1], g[at])
        found = np.where(points.place == 0, g[at], between * (g[at + 1] > 0))
        close[sites] = np.minimum.accumulate(np.vstack([found, g[-1:]])).T
    close_levels = points.levels(np.atleast_2d(levels).T).T
    return close_levels[0] if levels.ndim == 1 else close_levels, close


def added_by_smoothing(chance: Callable[[Any], Floats], levels: Floats, rates: Floats) -> Floats:
    """Return about what smooth curves add to each site's λ, at a fraction of the cost of λ."""
    points, added = _Points.between(levels), np.zeros(len(rates))
    chances = chance(points.levels(np.atleast_2d(levels).T))
    weights, top = np.gradient(chances, axis=0)[:-1], chances.max(axis=0)
    # Far down its tail P still meets common shaking, but far up its rise meets only rare shaking.
    least = np.where(chances[:-1] < top / 2, 1e-9, 1e-3) * top
    kept = np.flatnonzero((np.abs(weights) > least).any(axis=1) & (points.place[:, 0] > 0))
    if not kept.size:
        return added
    first, last = points.interval[kept[[0, -1]]]
    near = slice(max(first - _REACH, 0), last + _REACH + 2)
    points = _Points(points.interval[kept] - near.start, points.place[kept])
    weights = weights[kept].astype(np.float32)
    for sites, x, g in _blocks(levels[..., near], rates[:, near]):
        straight, smooth = points.log_rates(x, g.astype(np.float32, order="C"))
        gaps = np.exp(smooth, out=smooth)
        gaps -= np.exp(straight, out=straight)
        gaps *= weights[:, sites] if weights.shape[1] > 1 else weights
        added[sites] = gaps.sum(axis=0)
    return added


def smooth_densities(levels: Floats, rates: Floats, targets: Floats) -> Floats:
    """Return |dG/d ln x| of smooth curves, whose slope runs on from one short line to the next."""
    found = loglog.densities_at(levels, rates, targets)
    for row, (x, g) in enumerate(zip(np.broadcast_to(levels, rates.shape), rates, strict=True)):
        if (kept := (g > 0) & np.r_[True, np.diff(x) > 0]).sum() > 2:
            x, logs = np.log(x[kept]), np.log(g[kept])
            on_curve = found[row] > 0
            at = np.log(targets[on_curve])
            slopes = np.interp(at, x, -np.gradient(logs, x))
            found[row, on_curve] = slopes * np.exp(np.interp(at, x, logs))
    return found
