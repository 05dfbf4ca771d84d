"""One estimate of some medians with their common β, and how precise it is."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fragui.core.checks import Floats
from fragui.fitting.arrays import Integers
from fragui.fitting.kinds import kind_of
from fragui.fitting.likelihood import EXACT, Cells, evaluate, scores
from fragui.fitting.newton import Solutions, Verdict, solve, to_parameters
from fragui.fitting.observations import Observations
from fragui.fitting.tally import entries, merge_levels

LIKELIHOOD, LOG_MOMENTS, MOMENTS, BAYESIAN = "likelihood", "log-moments", "moments", "bayesian"


@dataclass(frozen=True, eq=False)
class Estimate:
    """The states that were fitted together. Covariances are of (ln θ_1 … ln θ_K, β).

    `relabel` maps the observed states to those of `cells`, in which every state is present.
    `posterior` holds draws of (ln θ_1 … ln θ_K, β) after a Bayesian update.
    """

    method: str
    cells: Cells
    relabel: Integers
    log_medians: Floats
    beta: float
    covariance: Floats
    posterior: Floats | None = None

    @property
    def parameters(self) -> Floats:
        return to_parameters(self.log_medians, self.beta, self.cells.centre)

    @property
    def parameter_covariance(self) -> Floats:
        back = np.linalg.inv(from_parameters(self.log_medians, self.beta, self.cells.centre))
        return np.asarray(back @ self.covariance @ back.T, dtype=float)

    @property
    def values(self) -> Floats:
        return np.append(self.log_medians, self.beta)


def solve_by(method: str, cells: Cells, near: Floats | None = None) -> Solutions:
    """Estimate every data set of `cells` by one method."""
    if method == LIKELIHOOD:
        return solve(cells, near)
    total = cells.weight.sum(axis=1)
    values = cells.x if method == LOG_MOMENTS else np.exp(cells.x)
    mean = (cells.weight * values).sum(axis=1) / total
    variance = (cells.weight * (values - mean[:, None]) ** 2).sum(axis=1) / np.maximum(total - 1, 1)
    if method == MOMENTS:
        variance = np.log1p(variance / mean**2)
        mean = np.log(mean) - variance / 2
    alike = variance < 1e-24
    return Solutions(
        np.where(alike, np.nan, mean + cells.centre)[:, None],
        np.where(alike, np.nan, np.sqrt(variance)),
        np.where(alike, Verdict.ONE_LEVEL, Verdict.FITTED),
    )


def log_moments(cells: Cells) -> Estimate:
    """Return the log moments of complete capacities, whichever method their fit used."""
    (log_medians,), (beta,), _ = solve_by(LOG_MOMENTS, cells)
    covariance = model_covariance(LOG_MOMENTS, cells, log_medians, beta)
    return Estimate(LOG_MOMENTS, cells, np.arange(2), log_medians, float(beta), covariance)


def solve_states(
    cells: Cells, method: str, separate_betas: bool, near: tuple[Floats, Floats] | None = None
) -> tuple[Floats, Floats]:
    """Return ln θ and β, a row for each set and a column for each state; NaN without a fit.

    `near` is the answer for similar data, in the same form.
    """
    states = np.arange(cells.thresholds)
    log_medians, betas = np.empty((2, cells.sets, cells.thresholds))
    for chosen in states[:, None] if separate_betas else [states]:
        start = None
        if near is not None and np.all(np.diff(near[0][chosen], prepend=-np.inf) > 0):
            start = to_parameters(near[0][chosen], near[1][chosen[0]], cells.centre)
        part = merge_levels(cells.reaching(chosen[0] + 1)) if separate_betas else cells
        solved = solve_by(method, part, start)
        log_medians[:, chosen], betas[:, chosen] = solved.log_medians, solved.beta[:, None]
    return log_medians, np.where(np.isnan(log_medians), np.nan, betas)


def from_parameters(log_medians: Floats, beta: float, centre: float) -> Floats:
    """Return the derivatives of (ln θ, β) by the likelihood's (c, b)."""
    jacobian = beta * np.eye(len(log_medians) + 1)
    jacobian[:, -1] = -beta * np.append(log_medians - centre, beta)
    return jacobian


def model_covariance(method: str, cells: Cells, log_medians: Floats, beta: float) -> Floats:
    """Return the covariance that holds if the lognormal model does."""
    size = cells.weight.sum()
    if method == LOG_MOMENTS:
        return np.diag([beta**2 / size, beta**2 / (2 * (size - 1))])
    if method == MOMENTS:
        products = np.minimum(np.array([[1, 2], [2, 4]]) * beta**2, 600)
        return _from_raw_moments(np.expm1(products) / size, beta)
    parameters = to_parameters(log_medians, beta, cells.centre)
    information = evaluate(cells, parameters[None]).information[0]
    jacobian = from_parameters(log_medians, beta, cells.centre)
    return np.asarray(jacobian @ np.linalg.inv(information) @ jacobian.T, dtype=float)


def _from_raw_moments(covariance: Floats, beta: float) -> Floats:
    """Carry the covariance of (ln E[d], ln E[d²]) over to (ln θ, β)."""
    jacobian = np.array([[2, -0.5], [-1 / beta, 0.5 / beta]])
    return jacobian @ covariance @ jacobian.T


def robust_covariance(estimate: Estimate, observations: Observations, bins: bool) -> Floats:
    """Return the sandwich covariance, which holds even if the model's shape is wrong.

    Each row of counts is one independent unit, so that scatter between rows shows in it.
    """
    cells, unknown = estimate.cells, np.full_like(estimate.covariance, np.nan)
    if estimate.method == BAYESIAN:
        return unknown
    if estimate.method == MOMENTS:
        powers = np.exp(np.outer(cells.x[0], [1, 2]))
        units = powers / np.average(powers, axis=0, weights=cells.weight[0]) - 1
        spread = units.T @ (cells.weight.T * units) / cells.weight.sum() ** 2
        return _from_raw_moments(spread, estimate.beta)
    if kind_of(observations).is_counted:
        units = _row_scores(estimate, observations, bins)
    elif observations.weights is not None:
        # Each building is one unit, and a row stands for `surveyed` of them.
        rows, _, surveyed = observations.entries
        bearing = np.isin(rows, entries(observations, bins)[3])
        units = _row_scores(estimate, observations, bins) / np.sqrt(surveyed[bearing, None])
    else:
        units = np.sqrt(cells.weight.T) * scores(cells, estimate.parameters)
    if kind_of(observations).is_counted and len(units) <= 2:
        return unknown  # The curve passes through both rows, and leaves no scatter to measure.
    information = evaluate(cells, estimate.parameters[None]).information[0]
    bread = from_parameters(estimate.log_medians, estimate.beta, cells.centre)
    bread = bread @ np.linalg.inv(information)
    return bread @ (units.T @ units) @ bread.T


def _row_scores(estimate: Estimate, observations: Observations, bins: bool) -> Floats:
    x, state, count, row = entries(observations, bins)
    state = np.where(state == EXACT, EXACT, estimate.relabel[state])
    order = np.argsort(state, kind="stable")
    cells = replace(
        estimate.cells,
        x=x[None, order] - estimate.cells.centre,
        weight=count[None, order],
        state=state[order],
    )
    each = cells.weight.T * scores(cells, estimate.parameters)
    _, unit = np.unique(row[order], return_inverse=True)
    return np.column_stack([np.bincount(unit, values) for values in each.T])
