"""Intervals on (ln θ_1 … ln θ_K, β) of one estimate: a row for each, lower and upper bound."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import chdtri, ndtri, stdtrit

from fragui.core.checks import Floats
from fragui.fitting.estimate import LIKELIHOOD, Estimate, model_covariance
from fragui.fitting.likelihood import log_likelihood
from fragui.fitting.newton import maximise, solve, to_parameters

# A bound farther than this many log units from the estimate is reported as no bound.
_FARTHEST = 200.0


def normal_bounds(estimate: Estimate, covariance: Floats, tail: float) -> Floats:
    """Return Wald bounds, taken in the logarithms so that they stay positive."""
    margins = np.outer(np.sqrt(np.diag(covariance)), ndtri([tail, 1 - tail]))
    bounds = estimate.values[:, None] + margins
    with np.errstate(over="ignore"):
        bounds[-1] = estimate.beta * np.exp(margins[-1] / estimate.beta)
    return bounds


def exact_bounds(estimate: Estimate, tail: float) -> Floats:
    """Return Student's and the chi-squared bounds for complete capacities."""
    size, tails = estimate.cells.weight.sum(), np.array([tail, 1 - tail])
    return np.array(
        [
            estimate.log_medians[0] + stdtrit(size - 1, tails) * estimate.beta / np.sqrt(size),
            estimate.beta * np.sqrt((size - 1) / chdtri(size - 1, tails)),
        ]
    )


def profile_bounds(estimate: Estimate, tail: float) -> Floats:
    """Return the values at which the best attainable likelihood falls to the χ²(1) cut-off."""
    profile = _Profile(estimate)
    cutoff = float(-ndtri(tail))
    errors = np.sqrt(np.diag(profile.covariance))
    bounds = []
    for k, log_median in enumerate(profile.log_medians):
        if profile.flat_at_half(k) < cutoff:
            bounds.append([-np.inf, np.inf])
        else:
            distance = lambda value, k=k: profile.at_median(k, value)  # noqa: E731
            bounds.append(_crossings(distance, log_median, errors[k], cutoff))
    logs = _crossings(profile.at_log_beta, np.log(profile.beta), errors[-1] / profile.beta, cutoff)
    return np.array([*bounds, np.exp(logs)])


def _crossings(
    distance: Callable[[float], float], centre: float, error: float, cutoff: float
) -> list[float]:
    from scipy.optimize import brentq

    found = []
    for sign in (-1, 1):

        def excess(reach: float, sign: int = sign) -> float:
            return (distance(centre + sign * reach) if reach else 0.0) - cutoff

        near, far = 0.0, min(1.1 * cutoff * error, 1.0)
        while far < _FARTHEST and excess(far) < 0:
            near, far = far, 2 * far
        reach = brentq(excess, near, far, rtol=1e-7) if far < _FARTHEST else np.inf
        found.append(centre + sign * reach)
    return found


class _Profile:
    """Distances √(2 Δ ln L) from the maximum to the best point under a linear constraint."""

    def __init__(self, estimate: Estimate) -> None:
        self.cells = cells = estimate.cells
        self.log_medians, self.beta = estimate.log_medians, estimate.beta
        self.covariance = estimate.covariance
        if estimate.method != LIKELIHOOD:
            (self.log_medians,), (self.beta,), _ = solve(cells)
            self.covariance = model_covariance(LIKELIHOOD, cells, self.log_medians, self.beta)
        self.best = to_parameters(self.log_medians, self.beta, cells.centre)
        self.peak = log_likelihood(cells, self.best[None])[0]
        self.axes = np.eye(len(self.best))

    def at_median(self, k: int, log_median: float) -> float:
        offset = log_median - self.cells.centre
        basis = np.delete(self.axes, k, axis=1)
        basis[k, -1] = offset
        # Flatten the start as the median moves away, so that no cell lands far in a tail.
        own = self.log_medians[k] - self.cells.centre
        slope = self.best[-1] * min(1.0, (abs(own) + self.beta) / (abs(offset) + 1e-300))
        start = np.append(self.best[:-1] - self.best[k] + slope * offset, slope)
        return self._distance(start, basis)

    def at_log_beta(self, log_beta: float) -> float:
        slope = np.exp(-log_beta)
        start = np.append(self.best[:-1] * max(1.0, slope * self.beta), slope)
        return self._distance(start, self.axes[:, :-1])

    def flat_at_half(self, k: int) -> float:
        """The distance to a level curve at 50%, which has every median."""
        start = np.append(self.best[:-1] - self.best[k], 0.0)
        return self._distance(start, np.delete(self.axes[:, :-1], k, axis=1))

    def _distance(self, start: Floats, basis: Floats) -> float:
        point = maximise(self.cells, start[None], basis) if basis.size else start[None]
        drop = self.peak - log_likelihood(self.cells, point)[0]
        # A falling curve is no fragility. The region is convex, so no rising one is in it either.
        return 100.0 if point[0, -1] < 0 else float(np.sqrt(np.clip(2 * drop, 0, 1e4)))
