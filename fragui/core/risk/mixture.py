"""The distribution of one site's failure rate over hazard curves and a family of fragilities."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from fragui.core.branches import LEAST_SHARE, Branches
from fragui.core.checks import Floats
from fragui.core.damage_states import Curve
from fragui.core.risk.quadrature import shaking
from fragui.core.segments import shifted_rates

# The normal scores of the family's curves. ln λ is straight between them to 0.03% or so.
_SCORES = np.linspace(-5, 5, 129)
_SCORE_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_HALVINGS = 26
# With more hazard rates than this, one product of matrices is quicker than the closed form.
_MOST_IN_CLOSED_FORM = 1000


class Mixture:
    """Each pair of a hazard curve and a fragility has a rate that rises with the normal score."""

    def __init__(self, curves: Sequence[Curve], weights: Floats, hazard: Branches) -> None:
        tables, shares = zip(*(hazard.weighted(_family(c, hazard)) for c in curves), strict=True)
        rates = np.stack(tables)
        self._by_curve, self._by_branch = weights, shares[0]
        self._weights = np.outer(weights, shares[0]).ravel()
        self.mean = float(self._weights @ (rates @ _SCORE_WEIGHTS).ravel())
        self._least = max(LEAST_SHARE * self.mean, 1e-300)
        logs = np.maximum.accumulate(np.log(np.maximum(rates, self._least)), axis=-1)
        # A slight slope makes a step of a rate that does not vary, so that each row has an inverse.
        self._logs = logs.reshape(-1, len(_SCORES)) + 1e-7 * _SCORES

    @cached_property
    def _in_one_row(self) -> tuple[Floats, Floats, Floats]:
        """The rows end to end, each lifted above the last, so one interpolation serves them all."""
        lifts = (np.ptp(self._logs) + 1) * np.arange(len(self._logs))[:, None]
        return lifts, (self._logs + lifts).ravel(), np.tile(_SCORES, len(lifts))

    def below(self, log_rates: Floats) -> Floats:
        """Return the probability that ln λ is at most each of these."""
        lifts, logs, scores = self._in_one_row
        within = np.clip(log_rates, self._logs[:, :1], self._logs[:, -1:])
        return np.asarray(self._weights @ ndtr(np.interp(within + lifts, logs, scores)))

    def fractiles(self, shares: Floats) -> Floats:
        """Return the lowest rates that are not exceeded with these probabilities."""
        low, high = (np.full(len(shares), end) for end in (self._logs.min(), self._logs.max()))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            # A branch whose weight just reaches the share counts, whatever the rounding.
            is_short = self.below(middle) < shares * (1 - 2e-6)
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        rates = np.exp((low + high) / 2)
        return np.where(rates > 1.01 * self._least, rates, 0.0)

    @cached_property
    def hazard_share(self) -> float:
        """The part of the variance of ln λ that lies between the hazard curves' own means."""
        logs = self._logs.reshape(len(self._by_curve), len(self._by_branch), -1)
        means = self._by_curve @ (logs @ _SCORE_WEIGHTS)
        centre = means @ self._by_branch
        whole = self._weights @ ((self._logs - centre) ** 2 @ _SCORE_WEIGHTS)
        return float((means - centre) ** 2 @ self._by_branch / whole) if whole > 1e-10 else np.nan


def _family(curve: Curve, hazard: Branches) -> Floats:
    """Return λ with a row for each hazard curve and a column for each of `_SCORES`."""
    levels, rates = hazard.levels, hazard.rates
    if not curve.dispersions:
        return np.repeat(curve.rates_on(levels, rates)[:, None], len(_SCORES), axis=1)
    middle, shifts = curve.lognormal.at_confidence(0.5), -curve.lognormal.beta_u * _SCORES
    if levels.ndim > 1 or rates.size <= _MOST_IN_CLOSED_FORM or middle.beta < 0.02:
        return shifted_rates(middle, levels, rates, shifts[:, None]).T
    # The step changes seldom, so that a drag reuses the nodes.
    step = 2.0 ** np.floor(np.log2(min(3 * middle.beta, 0.5)))
    limit, lowest, highest = middle.bounds
    x, weights = hazard.memo(_nodes, hazard, step, middle.bounds)
    scores = (np.log(np.clip(x, lowest, highest) / middle.median)[:, None] - shifts) / middle.beta
    return np.asarray(weights @ (ndtr(scores) * (x > limit)[:, None]))


def _nodes(hazard: Branches, step: float, limits: Sequence[float]) -> tuple[Floats, Floats]:
    first, last = np.log(hazard.levels[[0, -1]])
    corners = np.exp(np.arange(first, last, step))
    nodes = shaking(hazard.levels, hazard.rates, np.r_[corners, limits])
    return nodes.intensities[0], nodes.weights()
