"""The edge of the curves that the likelihood allows for one state.

The least and the greatest failure rate along this edge are the rate's profile-likelihood bounds,
on any hazard curve: the region is convex in the likelihood's (c, b), and λ has no peak inside it.
"""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri, stdtrit

from fragui.core.checks import Floats
from fragui.fitting.estimate import Estimate
from fragui.fitting.likelihood import evaluate, log_likelihood
from fragui.fitting.newton import maximise

# The edge is solved along this many rays, and is smooth enough to interpolate between them.
_RAYS, _POINTS = 48, 240
_MOST_STEPS = 40
_TOLERANCE = 1e-4
# Data that cannot rule out a falling curve are bounded by one that is flat for every purpose.
_LEAST_SLOPE = 0.02


def edge(
    estimate: Estimate, threshold: int, tail: float, *, profile: bool
) -> tuple[Floats, Floats]:
    """Return ln θ and β around the edge. Without `profile`, it is the normal approximation's."""
    from scipy.interpolate import CubicSpline

    best, cutoff = estimate.parameters, _cutoff(estimate, tail)
    covariance = estimate.parameter_covariance
    own = [threshold, -1]
    # In these axes the region is nearly a circle whose radius is the cut-off.
    axes = np.linalg.cholesky(covariance[np.ix_(own, own)])

    def directions(angles: Floats) -> Floats:
        return np.column_stack([np.cos(angles), np.sin(angles)]) @ axes.T

    rays, angles = (np.linspace(0, 2 * np.pi, count + 1) for count in (_RAYS, _POINTS))
    radii = np.full(_POINTS, cutoff)
    if profile:
        solved = np.log(_radii(estimate, threshold, directions(rays[:-1]), cutoff))
        radii = np.exp(CubicSpline(rays, np.r_[solved, solved[0]], bc_type="periodic")(angles[:-1]))
    steps = directions(angles[:-1])
    with np.errstate(divide="ignore"):
        to_flat = np.where(
            steps[:, 1] < 0, (min(_LEAST_SLOPE, best[-1] / 2) - best[-1]) / steps[:, 1], np.inf
        )
    cut, slope = (best[own] + np.minimum(radii, to_flat)[:, None] * steps).T
    return np.clip(cut / slope + estimate.cells.centre, -600, 600), 1 / slope


def _cutoff(estimate: Estimate, tail: float) -> float:
    """Outcomes say less than capacities, and with few of them the χ² cut-off covers too little."""
    if estimate.cells.has_capacities:
        return float(-ndtri(tail))
    freedom = estimate.cells.weight.sum() - len(estimate.parameters)
    return float(-stdtrit(max(freedom, 2), tail))


def _radii(estimate: Estimate, threshold: int, directions: Floats, cutoff: float) -> Floats:
    """Find where √(2 Δ ln L), with the other states at their best, meets `cutoff` on each ray."""
    cells, best = estimate.cells, estimate.parameters
    peak = log_likelihood(cells, best[None])[0]
    others = np.delete(np.eye(len(best))[:, :-1], threshold, axis=1)
    # All thresholds start with the same shift, which keeps them in order.
    steps = directions[:, [*[0] * (len(best) - 1), 1]]
    radii = np.full(len(steps), cutoff)
    inside, outside = np.zeros(len(steps)), np.full(len(steps), np.inf)
    rays = np.arange(len(steps))
    for _ in range(_MOST_STEPS):
        points = best + radii[rays, None] * steps[rays]
        if others.size:
            points = maximise(cells, points, others)
        value, gradient, _ = evaluate(cells, points)
        distance = np.sqrt(np.maximum(2 * (peak - value), 1e-300))
        within = distance < cutoff
        inside[rays[within]], outside[rays[~within]] = radii[rays[within]], radii[rays[~within]]
        with np.errstate(all="ignore"):
            newton = radii[rays] + (distance - cutoff) * distance / (gradient * steps[rays]).sum(1)
        halfway = np.minimum((inside + outside) / 2, 2 * radii)[rays]
        going = np.abs(distance - cutoff) > _TOLERANCE
        usable = (newton > inside[rays]) & (newton < outside[rays])
        radii[rays[going]] = np.where(usable, newton, halfway)[going]
        if not len(rays := rays[going]):
            break
    return radii
