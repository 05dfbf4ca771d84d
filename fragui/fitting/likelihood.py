"""The one likelihood behind every fit, evaluated for many data sets at once.

With x the centred log intensity, state k is reached with probability Φ(z_k), z_k = b·x − c_k.
The parameters are (c_1 … c_K, b), where b = 1/β and c_k = ln(θ_k)/β. The log-likelihood is
concave in them, for ordered states and for capacities alike.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from fragui.core.checks import Floats
from fragui.fitting.arrays import Flags, Integers

#: The state of a specimen that failed at its intensity exactly, not at or below it.
EXACT = -1
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True, eq=False)
class Cells:
    """Data sets that share a list of outcomes: a row for each set, a column for each cell.

    `x` or `weight` may have a single row, which then serves every set. Columns are sorted by
    `state`, which runs from 0 to `thresholds` or is `EXACT`.
    """

    x: Floats
    weight: Floats
    state: Integers
    thresholds: int
    centre: float

    @classmethod
    def of(
        cls, x: Floats, weight: Floats, state: Integers, thresholds: int, centre: float
    ) -> Cells:
        """Sort the columns by state."""
        x, weight = np.atleast_2d(x), np.atleast_2d(weight)
        if np.any(state[1:] < state[:-1]):
            order = np.argsort(state, kind="stable")
            x, weight, state = x[:, order], weight[:, order], state[order]
        return cls(x, weight, state, thresholds, centre)

    @property
    def sets(self) -> int:
        return max(len(self.x), len(self.weight))

    @property
    def has_capacities(self) -> bool:
        return bool(self.state[0] == EXACT)

    def blocks(self) -> Iterator[tuple[int, Floats, Floats]]:
        """Yield each state that has cells, with their `x` and `weight`."""
        edges = np.searchsorted(self.state, np.arange(EXACT, self.thresholds + 2))
        for state, (start, stop) in enumerate(pairwise(edges), EXACT):
            if stop > start:
                yield state, self.x[:, start:stop], self.weight[:, start:stop]

    def take(self, sets: Integers) -> Cells:
        """Keep some of the data sets."""
        if len(sets) == self.sets:
            return self
        x, weight = (a if len(a) == 1 else a[sets] for a in (self.x, self.weight))
        return replace(self, x=x, weight=weight)

    def totals(self) -> Floats:
        """Return the weight in each state, a row for each set. Capacities count as state 1."""
        totals = np.zeros((self.sets, self.thresholds + 1))
        for state, _, weight in self.blocks():
            totals[:, abs(state)] += weight.sum(axis=1)
        return totals

    def keep_states(self, present: Flags) -> Cells:
        """Drop the states that are not `present`, and number the rest from 0."""
        if present.all():
            return self
        kept = present[self.state]
        state = (np.cumsum(present) - 1)[self.state[kept]]
        return Cells(self.x[:, kept], self.weight[:, kept], state, present.sum() - 1, self.centre)

    def reaching(self, state: int) -> Cells:
        """Reduce the outcomes to whether `state` was reached."""
        if self.thresholds == 1:
            return self
        return replace(self, state=(self.state >= state).astype(np.intp), thresholds=1)


class Evaluation(NamedTuple):
    """The log-likelihood, its gradient and the observed information of each data set."""

    value: Floats
    gradient: Floats
    information: Floats


def log_probability(upper: Floats, lower: Floats) -> Floats:
    """Return ln(Φ(upper) − Φ(lower)) without cancellation in either tail."""
    flip = lower > 0
    high = log_ndtr(np.where(flip, -lower, upper))
    low = log_ndtr(np.where(flip, -upper, lower))
    return np.asarray(high + np.log(-np.expm1(low - high)))


def _terms(
    state: int, x: Floats, parameters: Floats
) -> tuple[Floats, list[tuple[int, Floats, Floats]]]:
    """Return each cell's log probability, and (k, z_k, its derivative by z_k) for its bounds."""
    slope, last = parameters[:, -1:], parameters.shape[1] - 1
    scaled = slope * x
    if state == EXACT:
        z = scaled - parameters[:, :1]
        return np.log(slope) - 0.5 * z * z - _LOG_ROOT_TWO_PI, [(0, z, -z)]
    sides = [(k, sign) for k, sign in ((state - 1, 1), (state, -1)) if 0 <= k < last]
    bounds = [scaled - parameters[:, k : k + 1] for k, _ in sides]
    log_p = log_probability(*bounds) if len(bounds) == 2 else log_ndtr(sides[0][1] * bounds[0])
    shifted = log_p + _LOG_ROOT_TWO_PI
    return log_p, [
        (k, z, sign * np.exp(-0.5 * z * z - shifted))
        for (k, sign), z in zip(sides, bounds, strict=True)
    ]


def _dot(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", left, right))


def log_likelihood(cells: Cells, parameters: Floats) -> Floats:
    """Return the log-likelihood of each row of `parameters`; −∞ where they are impossible."""
    with np.errstate(all="ignore"):
        value = sum(_dot(w, _terms(state, x, parameters)[0]) for state, x, w in cells.blocks())
    return np.where(np.isnan(value), -np.inf, value)


def evaluate(cells: Cells, parameters: Floats) -> Evaluation:
    """Return the log-likelihood with its first and (negated) second derivatives."""
    sets, size = parameters.shape
    result = Evaluation(np.zeros(sets), np.zeros((sets, size)), np.zeros((sets, size, size)))
    with np.errstate(all="ignore"):
        for state, x, weight in cells.blocks():
            _add_block(result, state, x, weight, parameters)
    result.value[np.isnan(result.value)] = -np.inf
    return result


def _add_block(
    result: Evaluation, state: int, x: Floats, weight: Floats, parameters: Floats
) -> None:
    value, gradient, information = result
    log_p, bounds = _terms(state, x, parameters)
    value += _dot(weight, log_p)
    for k, z, first in bounds:
        score = weight * first
        gradient[:, k] -= score.sum(axis=1)
        gradient[:, -1] += _dot(score, x)
        curvature = weight * np.ones_like(z) if state == EXACT else score * (z + first)
        if len(bounds) == 2:
            other, _, other_first = bounds[0] if k == bounds[1][0] else bounds[1]
            mixed = score * other_first
            curvature += mixed
            coupling = mixed.sum(axis=1)
            information[:, k, other] += coupling
            information[:, k, k] -= coupling
        information[:, k, k] += curvature.sum(axis=1)
        curvature *= x
        cross = curvature.sum(axis=1)
        information[:, k, -1] -= cross
        information[:, -1, k] -= cross
        information[:, -1, -1] += _dot(curvature, x)
    if state == EXACT:
        count, slope = weight.sum(axis=1), parameters[:, -1]
        gradient[:, -1] += count / slope
        information[:, -1, -1] += count / slope**2


def scores(cells: Cells, parameters: Floats) -> Floats:
    """Return the gradient for one specimen of each cell of a single data set, a row a cell."""
    rows = []
    for state, x, _ in cells.blocks():
        block = np.zeros((x.shape[1], len(parameters)))
        for k, _, first in _terms(state, x, parameters[None])[1]:
            block[:, k] -= first[0]
            block[:, -1] += first[0] * x[0]
        if state == EXACT:
            block[:, -1] += 1 / parameters[-1]
        rows.append(block)
    return np.concatenate(rows)
