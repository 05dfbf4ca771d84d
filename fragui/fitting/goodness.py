"""Whether the observations look like draws from the fitted curves."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, ndtr

from fragui.core.checks import Floats
from fragui.core.notices import Caveat
from fragui.fitting.arrays import Flags, Integers
from fragui.fitting.estimate import Estimate, solve_by
from fragui.fitting.likelihood import EXACT, Cells
from fragui.fitting.newton import solve, to_parameters

_SIMULATIONS = 499
_MOST_LEVELS, _GROUPS = 20, 10
_MOST_SIMULATED_CELLS = 1_000
_MOST_SIMULATED_CAPACITIES = 300
STRAIGHTNESS, EVEN_SCATTER = "Straight in log-log (t)", "Even scatter (t)"
_REGRESSION_FAULTS = {
    STRAIGHTNESS: "The cloud bends away from a straight line in log-log",
    EVEN_SCATTER: "The cloud's scatter changes with the intensity",
}


@dataclass(frozen=True)
class GoodnessOfFit:
    """A test of the lognormal shape. A `p_value` under 0.05 speaks against it.

    The p-value is NaN where the curve has as many parameters as the data have proportions.
    """

    states: tuple[str, ...]
    test: str
    statistic: float
    p_value: float

    @property
    def notices(self) -> tuple[Caveat, ...]:
        """A warning if the test speaks against the fit."""
        if not self.p_value < 0.05:
            return ()
        curves = "the curves" if len(self.states) > 1 else f"the curve of {self.states[0]!r}"
        p = "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.2g}"
        text = (
            f"The data depart from {curves} by more than chance explains ({p}), so the "
            "intervals may be too narrow."
        )
        if fault := _REGRESSION_FAULTS.get(self.test):
            text = f"{fault} ({p}), which the regression does not allow for."
        return (Caveat("misfit", text),)


def goodness(
    estimate: Estimate, states: tuple[str, ...], generator: np.random.Generator
) -> GoodnessOfFit:
    """Run the test that suits the data."""
    if estimate.cells.has_capacities:
        return GoodnessOfFit(states, "Kolmogorov-Smirnov", *_capacity_test(estimate, generator))
    return GoodnessOfFit(states, "Pearson chi-squared", *_count_test(estimate, generator))


def by_level(cells: Cells) -> tuple[Floats, Floats, Integers]:
    """Return the distinct x, the counts (state, x) and a group for each x.

    A few levels are their own groups. More are pooled into ten groups of about equal size.
    """
    x, level = np.unique(cells.x[0], return_inverse=True)
    shape = (cells.thresholds + 1, len(x))
    totals = np.bincount(cells.state * len(x) + level, cells.weight[0], np.prod(shape))
    counts = totals.reshape(shape).astype(float)
    trials = counts.sum(axis=0)
    if len(x) <= _MOST_LEVELS and trials.mean() >= 2:
        return x, counts, np.arange(len(x))
    groups = int(np.clip(trials.sum() // 5, 3, _GROUPS))
    rank = (np.cumsum(trials) - trials / 2) / trials.sum()
    return x, counts, np.unique((rank * groups).astype(int), return_inverse=True)[1]


def _shares(x: Floats, parameters: Floats) -> Floats:
    """The probability of ending in each state: (set, state, x)."""
    reached = ndtr(parameters[:, -1:, None] * x - parameters[:, :-1, None])
    return np.maximum(-np.diff(reached, axis=1, prepend=1.0, append=0.0), 0.0)


def _count_test(estimate: Estimate, generator: np.random.Generator) -> tuple[float, float]:
    cells = estimate.cells
    x, counts, group = by_level(cells)
    trials, starts = counts.sum(axis=0), np.flatnonzero(np.diff(group, prepend=-1))

    def pearson(observed: Floats, parameters: Floats) -> Floats:
        expected = np.add.reduceat(trials * _shares(x, parameters), starts, axis=2)
        excess = np.add.reduceat(observed, starts, axis=2) - expected
        return np.asarray((excess**2 / np.maximum(expected, 1e-200)).sum(axis=(1, 2)))

    statistic = float(pearson(counts[None], estimate.parameters[None])[0])
    freedom = (len(starts) - 1) * cells.thresholds - 1
    if freedom < 1:
        return statistic, np.nan
    if counts.size > _MOST_SIMULATED_CELLS:
        return statistic, float(chdtrc(freedom, statistic))
    # Small expected counts are the rule here, and they break the χ² law. So simulate.
    shares = _shares(x, estimate.parameters[None])[0].T
    drawn = generator.multinomial(trials.astype(int), shares, (_SIMULATIONS, len(x)))
    observed = drawn.transpose(0, 2, 1).astype(float)
    simulated = replace(
        cells,
        x=np.tile(x, len(counts))[None],
        weight=observed.reshape(_SIMULATIONS, -1),
        state=np.repeat(np.arange(len(counts)), len(x)),
    )
    log_medians, beta, _ = solve(simulated, estimate.parameters)
    refitted = to_parameters(log_medians, beta, cells.centre)
    return statistic, _p_value(statistic, pearson(observed, refitted))


def _p_value(statistic: float, simulated: Floats) -> float:
    kept = simulated[~np.isnan(simulated)]
    if len(kept) < 19:
        return np.nan
    return float((1 + np.sum(kept >= statistic * (1 - 1e-6))) / (1 + len(kept)))


def kaplan_meier(x: Floats, failed: Flags) -> tuple[Floats, Flags, Floats]:
    """Sort each row of capacities, and return them with their failure marks and the CDF."""
    order = np.lexsort((~failed, x))
    x, failed = np.take_along_axis(x, order, -1), np.take_along_axis(failed, order, -1)
    standing = np.cumprod(1 - failed / np.arange(x.shape[-1], 0, -1), axis=-1)
    return x, failed, np.asarray(1 - standing, dtype=float)


def _distance(x: Floats, failed: Flags, offset: Floats, beta: Floats) -> Floats:
    x, _, after = kaplan_meier(x, failed)
    before = np.column_stack([np.zeros(len(x)), after[:, :-1]])
    fitted = ndtr((x - offset) / beta[:, None])
    return np.asarray(np.maximum(np.abs(after - fitted), np.abs(before - fitted)).max(axis=1))


def _capacity_test(estimate: Estimate, generator: np.random.Generator) -> tuple[float, float]:
    cells, offset = estimate.cells, estimate.log_medians[None] - estimate.cells.centre
    repeats = cells.weight[0].astype(int)
    x, failed = np.repeat(cells.x[0], repeats), np.repeat(cells.state == EXACT, repeats)
    statistic = float(_distance(x[None], failed[None], offset, np.array([estimate.beta]))[0])
    if failed.sum() < 3:
        return statistic, np.nan
    # √N times the distance hardly depends on N, so a smaller sample can stand for a large one.
    size = min(len(x), _MOST_SIMULATED_CAPACITIES)
    # Where the tests would have stopped: the same estimator, with the roles swapped.
    ordered, _, stopped = kaplan_meier(x, ~failed)
    stop = np.searchsorted(stopped, generator.random((_SIMULATIONS, size)), side="right")
    limit = np.append(ordered, np.inf)[stop]
    capacity = generator.normal(offset, estimate.beta, limit.shape)
    seen, broke = np.minimum(capacity, limit), capacity <= limit
    simulated = replace(
        cells,
        x=np.tile(seen, 2),
        weight=np.column_stack([broke, ~broke]).astype(float),
        state=np.repeat([EXACT, 0], size),
    )
    log_medians, beta, _ = solve_by(estimate.method, simulated, estimate.parameters)
    distances = _distance(seen, broke, log_medians - cells.centre, beta)
    return statistic, _p_value(statistic, distances * np.sqrt(size / len(x)))
