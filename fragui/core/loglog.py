"""Reading values off hazard curves that are straight in log-log between their levels.

Arrays have a row for each site. A curve ends at its last positive rate.
"""

import numpy as np

from fragui.core.checks import Floats


def _bracket(values: Floats, upper: np.ndarray) -> tuple[Floats, Floats]:
    return np.take_along_axis(values, upper - 1, axis=1), np.take_along_axis(values, upper, axis=1)


def _count_below(values: Floats, targets: Floats) -> np.ndarray:
    """Return how many of each row's values lie below each of its targets."""
    if len(values) == 1:
        return np.searchsorted(values[0], targets)
    count = np.zeros(np.broadcast_shapes(targets.shape, (len(values), 1)), dtype=np.intp)
    for column in values.T:
        count += column[:, None] < targets
    return count


def rates_at(levels: Floats, rates: Floats, targets: Floats) -> Floats:
    """Return the rate at each target level: the first rate below a curve, 0 beyond its end.

    `levels` and `targets` may each be one row that all sites share.
    """
    levels, targets = np.atleast_2d(levels), np.atleast_2d(targets)
    below = _count_below(levels, targets)
    upper = np.clip(below, 1, levels.shape[1] - 1)
    (x0, x1), (g0, g1) = _bracket(levels, upper), _bracket(rates, upper)
    with np.errstate(all="ignore"):
        between = g0 * (g1 / g0) ** (np.log(targets / x0) / np.log(x1 / x0))
    inside = np.where(targets == x1, g1, np.where(g1 > 0, between, 0.0))
    return np.where(below == 0, rates[:, :1], np.where(below == levels.shape[1], 0.0, inside))


def curve_ends(levels: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """Return each site's last level with a positive rate, and that rate."""
    last = np.maximum(np.count_nonzero(rates, axis=1) - 1, 0)
    sites = np.arange(len(rates))
    return np.broadcast_to(levels, rates.shape)[sites, last], rates[sites, last]


def levels_at(levels: Floats, rates: Floats, target: float) -> Floats:
    """Return the lowest level at which each curve falls to the rate `target`, or NaN."""
    levels = np.broadcast_to(levels, rates.shape)
    upper = np.clip((rates > target).sum(axis=1, keepdims=True), 1, rates.shape[1] - 1)
    (x0, x1), (g0, g1) = _bracket(levels, upper), _bracket(rates, upper)
    with np.errstate(all="ignore"):
        between = x0 * (x1 / x0) ** (np.log(target / g0) / np.log(g1 / g0))
    inside = (g0 > target) & (g1 <= target) & (g1 > 0)
    return np.where(g0 == target, x0, np.where(inside, between, np.nan))[:, 0]


def densities_at(levels: Floats, rates: Floats, targets: Floats) -> Floats:
    """Return |dG/d ln x| at each target level, and 0 off the curve.

    At a listed level the slope is that of the segment below, except at the first.
    """
    levels, targets = np.atleast_2d(levels), np.atleast_2d(targets)
    past_first = np.maximum(targets, np.nextafter(levels[:, :1], np.inf))
    upper = np.minimum(_count_below(levels, past_first), levels.shape[1] - 1)
    (x0, x1), (g0, g1) = _bracket(levels, upper), _bracket(rates, upper)
    with np.errstate(all="ignore"):
        slopes = np.log(g0 / g1) / np.log(x1 / x0)
        on_curve = np.isfinite(slopes) & (targets >= levels[:, :1])
        return np.where(on_curve, slopes * rates_at(levels, rates, targets), 0.0)
